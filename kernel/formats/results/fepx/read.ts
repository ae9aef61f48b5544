// FEPX's results: in a .sim folder, a file of rows for each quantity at each step.
import { join } from 'node:path';
import { InputError } from '../../../base/errors.ts';
import { Field } from '../../../fem/field.ts';
import { isOldVersion, neperDescriptor } from '../../meshes/gmsh/neper-orientations.ts';
import { readGmshMesh, type GmshFile } from '../../meshes/gmsh/read-mesh.ts';
import { readBytes, readNumberRows, readText, type NumberRows } from '../../text.ts';
import { intoFrame } from '../../../results/frames.ts';
import { chosenSteps, type Import, type ImportedStep } from '../imported.ts';
import { namesIn } from '../kinds.ts';
import { phasesOf, readSimFolder, stepsOf, type SimFolder } from './sim-folder.ts';

/** Results that are not listed keep FEPX's name. Its slip systems are in an order of its own. */
const NAMES = new Map(
  Object.entries({ disp: 'displacement', vel: 'velocity', work_pl: 'plasticWork' }),
);
/** These follow from others. */
const SKIPPED = ['stress_eq', 'elt_vol'];

interface ResultFile {
  name: string;
  isNodal: boolean;
  file: string;
}

function resultFiles(folder: string, sim: SimFolder): Map<number, ResultFile[]> {
  const steps = new Map<number, ResultFile[]>();
  for (const entity of ['nodes', 'elts']) {
    const parent = join(folder, 'results', entity);
    for (const name of namesIn(parent).filter(
      (each) => !SKIPPED.includes(each) && !each.includes('.') && sim.lists(each),
    )) {
      for (const file of namesIn(join(parent, name))) {
        const step = Number(/\.step(\d+)(\.gz)?$/.exec(file)?.[1]);
        const result = { name, isNodal: entity === 'nodes', file: join(parent, name, file) };
        if (step >= 0) steps.set(step, [...(steps.get(step) ?? []), result]);
      }
    }
  }
  if (steps.size === 0)
    throw new InputError('it has no results of nodes or elements.', { file: folder });
  return new Map([...steps].sort(([a], [b]) => a - b));
}

/** Phases may differ in their number of slip systems. Short rows are filled up with gaps. */
function readRows(
  file: string,
  count: number,
  noun: string,
): Pick<NumberRows, 'values' | 'columns' | 'lineOf'> {
  const rows = readNumberRows(file);
  if (rows.rowCount !== count) {
    throw new InputError(`it has ${rows.rowCount} rows, but the mesh has ${count} ${noun}.`, {
      file,
    });
  }
  if (rows.columns > 0) return rows;
  const lengths = readText(file)
    .trim()
    .split(/\s*\n\s*/)
    .map((line) => line.split(/\s+/).length);
  const columns = lengths.reduce((a, b) => Math.max(a, b));
  if (!/crss|rss|slip/.test(file.split(/[\\/]/).at(-1)!) || lengths.length !== count) {
    return readNumberRows(file, { columns: 'same' });
  }
  const values = new Float64Array(count * columns).fill(NaN);
  for (let row = 0, at = 0; row < count; row++)
    values.set(rows.values.subarray(at, (at += lengths[row])), row * columns);
  return { ...rows, values, columns };
}

/** Without the index, the results are written as the mesh file writes its orientations. */
function orientationReader(
  sim: SimFolder,
  { neperVersion }: GmshFile,
  file: string,
): ReturnType<typeof neperDescriptor> {
  if (sim.descriptor) return neperDescriptor(sim.descriptor, sim.isOld, { file });
  const label = /\$El\w+Orientations\s+\d+\s+(\S+)/.exec(
    readBytes(sim.meshFile).toString('latin1'),
  )?.[1];
  if (label) return neperDescriptor(label, isOldVersion(neperVersion), { file: sim.meshFile });
  throw new InputError('neither the index .sim nor the mesh says how orientations are written.', {
    file,
  });
}

function readFields(results: ResultFile[], sim: SimFolder, source: GmshFile): Map<string, Field> {
  const { mesh, points } = source;
  const fields = new Map<string, Field>();
  for (const { name, isNodal, file } of results) {
    const { values, columns, lineOf } = isNodal
      ? readRows(file, points.length / 3, 'nodes')
      : readRows(file, mesh.elementCount, 'elements');
    const expect = (size: number): void => {
      if (columns !== size)
        throw new InputError(`a row has ${columns} numbers, but needs ${size}.`, { file });
    };
    if (['coo', 'disp'].includes(name)) expect(3);
    if (['stress', 'strain_el'].includes(name)) expect(6);
    if (name === 'coo') {
      // The files are read in the order of their names, so disp, which has more digits, follows.
      fields.set(
        'displacement',
        source.nodeField(
          values.map((x, at) => x - points[at]),
          3,
        ),
      );
    } else if (name === 'ori') {
      const { size, read } = orientationReader(sim, source, file);
      expect(size);
      const { quaternions } = read(values, (row) => ({ file, line: lineOf(row * size) }));
      fields.set('orientation', Field.ofElements(mesh, quaternions));
    } else {
      const shape = columns === 9 ? [3, 3] : undefined;
      const field = isNodal
        ? source.nodeField(values, columns)
        : Field.ofElements(mesh, values, { shape });
      fields.set(name === 'crss' && columns === 1 ? 'hardness' : (NAMES.get(name) ?? name), field);
    }
  }
  const [strain, orientation] = [fields.get('strain_el'), fields.get('orientation')];
  if (strain && orientation) {
    fields.delete('strain_el');
    fields.set(
      'elasticStrain',
      Field.ofElements(mesh, intoFrame('crystal', strain.values, orientation.values)),
    );
  }
  return fields;
}

export function importFepx(folder: string, wanted?: readonly number[]): Import {
  const sim = readSimFolder(folder);
  const source = readGmshMesh(readBytes(sim.meshFile), sim.meshFile, { periodic: false });
  const { mesh, phases: grainPhases } = source;
  const phases = phasesOf(sim, grainPhases?.reduce((a, b) => Math.max(a, b), 1) ?? 1);
  const known = stepsOf(folder, sim);
  const chosen = chosenSteps([...resultFiles(folder, sim)], ([step]) => step, wanted);
  function* steps(): Generator<ImportedStep> {
    for (const [step, results] of chosen) {
      const { time = NaN, averages = {} } = known.get(step) ?? {};
      const fields = readFields(results, sim, source);
      // The initial coordinates are the mesh's, though printed with fewer digits.
      if (step === 0) fields.get('displacement')?.values.fill(0);
      yield { step, time, averages, fields };
    }
  }
  return { header: { mesh, order: mesh.order, phases, grainPhases }, steps: steps() };
}
