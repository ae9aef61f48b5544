// From the frames of a VisIt, ParaView or Blueprint collection to the steps of a run.
import type { Vector3 } from '../../array/vector3.ts';
import { InputError } from '../../base/errors.ts';
import { notice } from '../../base/notice.ts';
import * as check from '../../base/options.ts';
import { LATTICES } from '../../crystal/lattice.ts';
import { Field } from '../../fem/field.ts';
import { Space } from '../../fem/space.ts';
import { Mesh } from '../../mesh/mesh.ts';
import { isPerElement } from '../../results/element-values.ts';
import { NODAL } from '../../results/quantities.ts';
import type { RunHeader, RunPhase } from '../../results/record.ts';
import { inFile } from '../meshes/build.ts';
import { fieldOn, resized } from '../meshes/element-values.ts';
import { carriedOver, movedMesh } from './deformation.ts';
import { fromExaconstit, isExaconstit } from './exaconstit/field-names.ts';
import type { Import, ImportedStep } from './imported.ts';
import type { AverageRow, Frame, FrameArray, Origin, Series } from './series.ts';

function fieldOf(mesh: Mesh, name: string, array: FrameArray): Field {
  const { exactness, components, values } = array;
  if (exactness === undefined) return fieldOn(mesh, array, name);
  const shape = components === 1 ? [] : components === 9 ? [3, 3] : [components];
  return new Field(Space.quadrature(mesh, exactness), values, { name, shape });
}

/** What a field of this name and size means to a run. Another program may mean something else. */
const MEANINGS: [name: string, components: number, meaning: string][] = [
  ['stress', 6, 'the Cauchy stress, 11 22 33 23 13 12'],
  ['elasticStrain', 6, 'in the crystal frame, 11 22 33 23 13 12 with tensor shears'],
  ['orientation', 4, 'a quaternion from crystal to sample, scalar first'],
];

function noticeMeanings({ file, arrays, origin }: Frame): void {
  if (origin !== undefined || isExaconstit([...arrays.keys()])) return;
  const taken = MEANINGS.filter(
    ([name, components]) => arrays.get(name)?.components === components,
  );
  if (taken.length === 0) return;
  const list = taken.map(([name, , meaning]) => `${name} is taken as ${meaning}`).join('; ');
  notice(`${file} was written by another program. Its ${list}.`);
}

/** Turns frames into fields. The first frame gives the mesh, and the conventions of all. */
class FrameReader {
  readonly #isExaconstit: boolean;

  constructor(
    private readonly first: Frame,
    private readonly mesh: Mesh,
    private readonly moves: boolean,
  ) {
    this.#isExaconstit = isExaconstit([...first.arrays.keys()]);
  }

  /** ExaConstit writes the deformed mesh beside the displacement. Others write one or the other. */
  undeformedMesh(): Mesh {
    const displacement =
      this.#isExaconstit && !this.first.isUndeformed
        ? this.fields(this.first).get('displacement')
        : undefined;
    if (!displacement) return this.mesh;
    const mesh = movedMesh(displacement, -1);
    // The sides of the box are found anew, now that they are flat.
    return this.first.isUntagged ? new Mesh({ ...mesh.asData(), faceGroups: [] }) : mesh;
  }

  fields(frame: Frame): Map<string, Field> {
    const { mesh, first } = this;
    if (frame.positions.values.length !== first.positions.values.length) {
      throw new InputError(
        `its mesh is not that of ${first.file}. Choose cycles that share one with the option steps.`,
        { file: frame.file },
      );
    }
    let fields = new Map<string, Field>();
    for (const [name, array] of frame.arrays) {
      fields.set(
        name.replaceAll('/', '_'),
        inFile(frame.file, () => fieldOf(mesh, name, array)),
      );
    }
    if (this.#isExaconstit) fields = fromExaconstit(fields, frame.origin !== undefined);
    if (fields.get('stress')?.components === 6)
      for (const derived of ['vonMises', 'hydrostatic']) fields.delete(derived);
    for (const [name, field] of fields) {
      const isShort = NODAL.includes(name) && field.components === mesh.spaceDimension;
      if (isShort)
        fields.set(name, new Field(field.space, resized(field.values, field.components, 3)));
    }
    if (!fields.has('displacement')) {
      const values = frame.positions.values.map((x, at) => x - first.positions.values[at]);
      const isNeeded = this.#isExaconstit || (this.moves && values.some(Boolean));
      if (isNeeded) fields.set('displacement', fieldOn(mesh, { ...frame.positions, values }));
    }
    // ExaConstit leaves the stress out of its initial state.
    if (this.#isExaconstit && frame.cycle === 0 && !fields.has('stress')) {
      fields.set('stress', Field.ofElements(mesh, new Float64Array(6 * mesh.elementCount)));
    }
    return fields;
  }

  correctsStrain({ arrays, origin }: Frame): boolean {
    return (
      this.#isExaconstit &&
      !origin &&
      ['XtalElasticStrain', 'Elastic Strains'].some((name) => arrays.has(name))
    );
  }
}

const vector = check.list(check.number(), 3) as check.Check<Vector3>;
const checkSystem = check.object({
  normal: vector,
  direction: vector,
  family: check.string,
  label: check.string,
  twinShear: check.optional(check.positive),
});

const checkOrigin = check.object({
  phases: check.list(
    check.object({
      name: check.string,
      lattice: check.optional(check.oneOf(LATTICES)),
      cOverA: check.optional(check.positive),
      stiffness: check.optional(check.list(check.number(), 36)),
      systems: check.optional(check.list(checkSystem)),
    }),
  ),
  stressUnit: check.optional(check.string),
});

function originOf({ origin, file }: Frame): Origin | undefined {
  if (origin === undefined) return undefined;
  try {
    const parsed = JSON.parse(origin);
    // A later version may know more, so only what is read here is checked.
    const phases = parsed.phases.map(({ name, lattice, cOverA, stiffness, systems }: RunPhase) => ({
      name,
      lattice,
      cOverA,
      stiffness,
      systems,
    }));
    if (phases.length > 0) return checkOrigin({ phases, stressUnit: parsed.stressUnit }, 'origin');
  } catch {
    notice(`${file}: its note on the phases is damaged, and is passed over.`);
  }
}

function headerOf(first: Frame, mesh: Mesh, fields: Map<string, Field>): RunHeader {
  const origin = originOf(first);
  const phases = [...(origin?.phases ?? [{ name: 'phase 1' }])];
  const grainPhases: number[] = [];
  const phase = origin && fields.get('phase');
  if (phase && isPerElement(phase.space)) {
    mesh.attributes.forEach((grain, element) => (grainPhases[grain - 1] = phase.values[element]));
  }
  const displacement = fields.get('displacement');
  const order = displacement?.space.kind === 'continuous' ? displacement.order : mesh.order;
  return { mesh, order, phases, grainPhases, stressUnit: origin?.stressUnit };
}

/**
 * Numbers rows that know their time as the frame at that time is numbered. Later versions of
 * ExaConstit may write a row only at every few steps.
 */
function renumber(rows: AverageRow[], { cycle, time }: Frame): void {
  const match = rows.find((row) => row.step > 0 && Math.abs(row.time - time) <= 1e-5 * time);
  const stride = match ? cycle / match.step : 1;
  if (Number.isInteger(stride) && stride > 1) for (const row of rows) row.step *= stride;
}

/** The frames of a series, with the rows of averages that go with them and lie between them. */
export async function importSeries(series: Series, rows: AverageRow[] = []): Promise<Import> {
  const first = await series[0].read();
  const reader = new FrameReader(first, await first.mesh(), series.length > 1);
  noticeMeanings(first);
  const mesh = reader.undeformedMesh();
  const header = headerOf(first, mesh, reader.fields(first));

  async function* steps(): AsyncGenerator<ImportedStep> {
    let [next, isNumbered, hasNoticed] = [0, false, false];
    for (const entry of series) {
      const frame = entry === series[0] ? first : await entry.read();
      if (!isNumbered && frame.cycle > 0) renumber(rows, frame);
      isNumbered = frame.cycle > 0;
      if (!hasNoticed && reader.correctsStrain(frame)) {
        notice(
          `${frame.file}: ExaConstit adds ln V, and not a third of it, to each normal component ` +
            'of the elastic strain. That is corrected here.',
        );
        hasNoticed = true;
      }
      while (rows[next]?.step < frame.cycle) yield rows[next++];
      const row = rows[next]?.step === frame.cycle ? rows[next++] : undefined;
      const fields = reader.fields(frame);
      if (frame.origin) fields.delete('phase');
      for (const [name, field] of fields) fields.set(name, carriedOver(field, mesh));
      const time = Number.isNaN(row?.time ?? NaN) ? frame.time : row!.time;
      yield { step: frame.cycle, time, averages: row?.averages ?? {}, fields };
    }
    yield* rows.slice(next);
  }
  return { header, steps: steps() };
}
