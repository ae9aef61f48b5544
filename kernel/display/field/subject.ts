import { InputError } from '../../base/errors.ts';
import * as check from '../../base/options.ts';
import type { Lattice } from '../../crystal/lattice.ts';
import type { Orientations } from '../../crystal/orientations.ts';
import { Domain } from '../../fem/domain.ts';
import { Field } from '../../fem/field.ts';
import { Mesh } from '../../mesh/mesh.ts';
import { DataCollection } from '../../results/collection/collection.ts';
import { Run } from '../../results/run.ts';
import { isVector } from './components.ts';
import type { CheckedOptions } from './options.ts';

/** All that `view` can show. The last is a mesh with its crystals, as the readers give it. */
export type Viewable =
  Mesh | Domain | Field | Run | DataCollection | { mesh: Mesh; orientations?: Orientations };

/** The name that shows no field. */
export const NO_FIELD = 'none';

/** The mesh of a view, with the steps and the named fields that it has. */
export class Subject {
  readonly mesh: Mesh;
  readonly run?: Run;
  /** What the thing itself asks for, where the user's options are silent. */
  readonly implied: CheckedOptions = {};
  /** Fields that were handed over, and so are the same at every step. */
  private readonly given = new Map<string, Field>();
  private orientations?: Orientations;

  constructor(source: Viewable) {
    const expected = 'a mesh, a domain, a field or a run';
    if (source instanceof Promise)
      check.reject(source, 'view: the first argument', `${expected} (is an await missing?)`);
    const mesh: unknown = source instanceof Mesh ? source : source?.mesh;
    if (!(mesh instanceof Mesh)) check.reject(source, 'view: the first argument', expected);
    this.mesh = mesh;
    if (source instanceof Run) this.run = source;
    else if (source instanceof Domain) this.implied = { domain: source };
    else if (source instanceof Field) this.implied = { field: source, arrows: isVector(source) };
    else if (source instanceof DataCollection) {
      for (const name of source.fieldNames) this.given.set(name, source.field(name));
    } else if ('orientations' in source) this.implied = { orientations: source.orientations };
  }

  get steps(): number[] {
    const saved = this.run?.savedSteps ?? [];
    return saved.length > 0 ? saved : [0];
  }

  /**
   * Takes in the fields and orientations among the options, and gives the fields' names instead.
   */
  adopt(options: CheckedOptions): CheckedOptions {
    const { field, arrows, displacement, domain, orientations } = options;
    for (const [name, part] of Object.entries({ field, arrows, displacement, domain })) {
      if (typeof part !== 'object' || part.mesh === this.mesh) continue;
      throw new InputError(`view: ${name} lies on another mesh than the one that is shown.`);
    }
    if (displacement && !isVector(displacement)) {
      throw new InputError(
        `view: displacement must be a vector field, but '${displacement.name}' is not.`,
      );
    }
    if (displacement) this.given.set('displacement', displacement);
    if (orientations && orientations !== this.orientations) this.orient(orientations);
    return {
      ...options,
      ...(field instanceof Field && { field: this.nameOf(field) }),
      ...(arrows instanceof Field && { arrows: this.nameOf(arrows) }),
    };
  }

  names(step: number): string[] {
    const stored = this.run?.fieldNames(this.saved(step)) ?? [];
    const unused = this.run && this.run.phases.length > 1 ? '' : 'phase';
    const all = [
      ...this.given.keys(),
      ...stored.filter((name) => name !== unused),
      'grain',
      NO_FIELD,
    ];
    return [...new Set(all)];
  }

  /** Undefined if this step lacks it. */
  field(name: string, step: number): Field | undefined {
    const { run, mesh, given } = this;
    if (given.has(name)) return given.get(name);
    if (name === 'grain') return Field.ofElements(mesh, mesh.attributes, { name });
    return run?.fieldNames(this.saved(step)).includes(name)
      ? run.field(name, this.saved(step))
      : undefined;
  }

  /** The lattice of each phase. */
  lattices(given: Lattice | undefined): (Lattice | undefined)[] {
    const phases = this.run?.phases ?? [{ lattice: undefined }];
    const areKnown = phases.some(({ lattice }) => lattice);
    return phases.map(({ lattice }) => (areKnown ? lattice : (given ?? 'fcc')));
  }

  private saved(step: number): number | undefined {
    return this.run!.savedSteps.length > 0 ? step : undefined;
  }

  private nameOf(field: Field): string {
    const known = [...this.given].find(([, each]) => each === field);
    if (known) return known[0];
    let name = field.name;
    for (let n = 2; this.given.has(name) || name === NO_FIELD; n++) name = `${field.name} ${n}`;
    this.given.set(name, field);
    return name;
  }

  private orient(orientations: Orientations): void {
    const { grains, attributes } = this.mesh;
    if (grains[0] < 1 || grains.at(-1)! > orientations.length) {
      throw new InputError(
        `view: the mesh has grains from ${grains[0]} to ${grains.at(-1)}, but there are ${orientations.length} orientations.`,
      );
    }
    const values = new Float64Array(4 * attributes.length).map(
      (_, at) => orientations.quaternions[4 * (attributes[at >> 2] - 1) + (at & 3)],
    );
    this.given.set('orientation', Field.ofElements(this.mesh, values, { name: 'orientation' }));
    this.orientations = orientations;
  }
}
