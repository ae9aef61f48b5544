// DAMASK's result file, DADF5: a group for each increment, in it one for each phase, and a table that
// says where each cell's values are.
import { InputError } from '../../../base/errors.ts';
import { Field } from '../../../fem/field.ts';
import { Space } from '../../../fem/space.ts';
import type { RunHeader, RunPhase } from '../../../results/record.ts';
import { PEARSON_SYMBOLS } from '../../damask/constituents.ts';
import { readPhaseFacts } from '../../damask/phase.ts';
import { PASCALS_PER_MPA } from '../../damask/values.ts';
import { readDamaskGrid } from '../../grains/damask.ts';
import { meshOf } from '../../grains/grain-map.ts';
import { cellCount, checkGrid, type VoxelGrid } from '../../grains/voxels.ts';
import { withHdf5, type Hdf5File } from '../../hdf5/file.ts';
import { startOf } from '../../text.ts';
import { VtkXml } from '../../vtk/xml-reader.ts';
import { yamlSection } from '../../yaml.ts';
import { chosenSteps, type Import, type ImportedStep } from '../imported.ts';
import { inOurTerms, type Datasets } from './quantities.ts';

/** The cells of each phase or homogenization, and their rows in its datasets. */
type Members = Map<string, { cells: number[]; rows: number[] }>;
const GROUPS = ['phase', 'homogenization'] as const;

interface Layout {
  grid: VoxelGrid;
  members: Record<(typeof GROUPS)[number], Members>;
  increments: { group: string; step: number; time: number }[];
}

export const isDamaskResult = async (file: string): Promise<boolean> =>
  startOf(file).startsWith('\x89HDF') &&
  withHdf5(file, (hdf5) =>
    ['DADF5_version_major', 'DADF5-major'].some((name) => hdf5.attribute('/', name)),
  );

function readMembers(hdf5: Hdf5File, path: string, count: number): Members {
  const [labels, rows] = ['label', 'entry'].map((member) => hdf5.content(path, member));
  if (!Array.isArray(labels) || !(rows instanceof Float64Array) || rows.length !== count)
    hdf5.fail(`${path} does not place each of the ${count} cells.`);
  const members: Members = new Map();
  labels.forEach((padded, cell) => {
    const label = padded.trim();
    const own = members.get(label) ?? members.set(label, { cells: [], rows: [] }).get(label)!;
    own.cells.push(cell);
    own.rows.push(rows[cell]);
  });
  return members;
}

function readLayout(hdf5: Hdf5File, file: string): Layout {
  const numbers = (path: string, name: string): number[] => {
    const values = hdf5.attribute(path, name);
    return values instanceof Float64Array ? [...values] : [];
  };
  if (!hdf5.kind('cell_to/phase'))
    hdf5.fail('this is a result of DAMASK 2 or of an early DAMASK 3, whose layout is not read.');
  const [cells, size, origin] = ['cells', 'size', 'origin'].map((name) =>
    hdf5.kind(`geometry/${name}`)
      ? [...hdf5.numbers(`geometry/${name}`)]
      : numbers('geometry', name),
  );
  if (cells.length === 0)
    hdf5.fail(
      "this is a result of DAMASK's mesh solver or of Marc. Only the grid solver's are read.",
    );
  const grid = checkGrid({ cells, origin, spacing: size.map((x, axis) => x / cells[axis]) }, file);
  const [, constituents = 1] = hdf5.shape('cell_to/phase');
  if (constituents > 1)
    hdf5.fail(
      `its cells have ${constituents} constituents, as with isostrain or RGC. Only one is read.`,
    );
  const [phase, homogenization] = GROUPS.map((name) =>
    readMembers(hdf5, `cell_to/${name}`, cellCount(grid)),
  );
  const increments = hdf5
    .keys('/')
    .filter((group) => /^increment_\d+$/.test(group))
    .map((group) => ({
      group,
      step: Number(group.split('_')[1]),
      time: numbers(group, 't/s')[0] ?? NaN,
    }))
    .sort((a, b) => a.step - b.step);
  if (increments.length === 0) hdf5.fail('it holds no increment.');
  return { grid, members: { phase, homogenization }, increments };
}

/** The datasets of one phase or homogenization at an increment, with stresses in MPa. */
function readDatasets(hdf5: Hdf5File, group: string, rows: number[]): Datasets {
  const datasets: Datasets = new Map();
  for (const part of hdf5.kind(group) === 'group' ? hdf5.keys(group) : []) {
    for (const name of hdf5.kind(`${group}/${part}`) === 'group'
      ? hdf5.keys(`${group}/${part}`)
      : []) {
      const path = `${group}/${part}/${name}`;
      const stored = hdf5.kind(path) === 'dataset' && hdf5.content(path);
      if (!(stored instanceof Float64Array)) continue;
      const [count] = hdf5.shape(path);
      if (!rows.every((row) => row >= 0 && row < count))
        hdf5.fail(`the dataset ${path} has fewer rows than its cells need.`);
      const width = stored.length / count;
      const unit = hdf5.attribute(path, 'unit') === 'Pa' ? PASCALS_PER_MPA : 1;
      const values = new Float64Array(rows.length * width);
      rows.forEach((row, at) => {
        for (let i = 0; i < width; i++) values[at * width + i] = stored[row * width + i] / unit;
      });
      datasets.set(name, { width, values });
    }
  }
  return datasets;
}

/** Where a phase lacks a quantity, or has fewer systems than another, there are gaps. */
function readIncrement(
  hdf5: Hdf5File,
  layout: Layout,
  group: string,
  phases: RunPhase[],
): Datasets {
  const whole: Datasets = new Map();
  for (const kind of GROUPS) {
    const parts = [...layout.members[kind]].flatMap(([label, { cells, rows }]) => {
      const phase = kind === 'phase' ? phases.find(({ name }) => name === label) : undefined;
      const own = inOurTerms(readDatasets(hdf5, `${group}/${kind}/${label}`, rows), phase);
      return [...own].map(([name, dataset]) => ({ name, cells, ...dataset }));
    });
    // With one constituent, a homogenization repeats its phase's values.
    for (const name of new Set(parts.map((part) => part.name))) {
      const named = parts.filter((part) => part.name === name);
      const width = Math.max(whole.get(name)?.width ?? 0, ...named.map((part) => part.width));
      if (whole.get(name)?.width !== width)
        whole.set(name, {
          width,
          values: new Float64Array(width * cellCount(layout.grid)).fill(NaN),
        });
      const { values } = whole.get(name)!;
      for (const part of named) {
        part.cells.forEach((cell, at) => {
          for (let i = 0; i < part.width; i++)
            values[cell * width + i] = part.values[at * part.width + i];
        });
      }
    }
  }
  return whole;
}

/** The text of the input file that has this description, which DAMASK copies into its results. */
function setupText(hdf5: Hdf5File, description: string): string | undefined {
  const paths = hdf5.kind('setup') ? hdf5.keys('setup').map((name) => `setup/${name}`) : [];
  const path = paths.find((each) =>
    String(hdf5.attribute(each, 'description')).startsWith(description),
  );
  return path && hdf5.strings(path).join('');
}

/** What the file says of its phases without the material file. */
function phasesOf(hdf5: Hdf5File, { members, increments }: Layout): RunPhase[] {
  return [...members.phase.keys()].map((name) => {
    const path = `${increments[0].group}/phase/${name}/mechanical/O`;
    const ratio = hdf5.attribute(path, 'c/a');
    const lattice = PEARSON_SYMBOLS.get(hdf5.attribute(path, 'lattice'));
    return { name, lattice, cOverA: lattice === 'hcp' && ratio ? Number(ratio[0]) : undefined };
  });
}

/** Without the grid, a grain is the cells of one phase that start with the same orientation. */
function grainsByOrientation(hdf5: Hdf5File, layout: Layout, phases: RunPhase[]): Int32Array {
  const first = readIncrement(hdf5, layout, layout.increments[0].group, phases).get('orientation');
  const [grains, known] = [new Int32Array(cellCount(layout.grid)), new Map<string, number>()];
  for (const [label, { cells }] of layout.members.phase) {
    for (const cell of cells) {
      const key = `${label} ${first?.values.subarray(4 * cell, 4 * cell + 4).map(Math.fround)}`;
      grains[cell] = known.get(key) ?? known.set(key, known.size + 1).size;
    }
  }
  return grains;
}

async function readHeader(file: string): Promise<{ layout: Layout; header: RunHeader }> {
  const { layout, geometry, material, ...found } = await withHdf5(file, (hdf5) => {
    const layout = readLayout(hdf5, file);
    const [geometry, material] = ['geometry', 'material'].map((what) => setupText(hdf5, what));
    const phases = phasesOf(hdf5, layout);
    return {
      layout,
      geometry,
      material,
      phases,
      grains: geometry ? undefined : grainsByOrientation(hdf5, layout, phases),
    };
  });
  const grains =
    found.grains ?? (await readDamaskGrid(file, new VtkXml(Buffer.from(geometry!), file))).grains;
  if (grains.length !== cellCount(layout.grid))
    throw new InputError('the grid in its group setup is not that of its results.', { file });
  let { phases } = found;
  if (material) {
    const described = (await yamlSection(material, file)).section('phase');
    const order = Object.keys(described.values);
    phases = phases
      .map((phase) => ({ ...phase, ...readPhaseFacts(described, phase.name) }))
      .sort((a, b) => order.indexOf(a.name) - order.indexOf(b.name));
  }
  const mesh = meshOf({ ...layout.grid, grains }, file);
  const grainPhases = new Int32Array(mesh.grains.at(-1)!).fill(1);
  phases.forEach(({ name }, index) => {
    for (const cell of layout.members.phase.get(name)!.cells)
      grainPhases[grains[cell] - 1] = index + 1;
  });
  return { layout, header: { mesh, order: 1, phases, grainPhases, stressUnit: 'MPa' } };
}

export async function importDamask(file: string, wanted?: readonly number[]): Promise<Import> {
  const { layout, header } = await readHeader(file);
  const chosen = chosenSteps(layout.increments, ({ step }) => step, wanted);
  const mesh = header.mesh!;
  const [nodes, voxelVolume] = [
    Space.continuous(mesh, 1),
    layout.grid.spacing.reduce((a, b) => a * b),
  ];
  function readStep(
    hdf5: Hdf5File,
    { group, step, time }: Layout['increments'][number],
  ): ImportedStep {
    const datasets = readIncrement(hdf5, layout, group, header.phases);
    datasets
      .get('volume')
      ?.values.forEach((ratio, at, values) => (values[at] = ratio * voxelVolume));
    const fields = new Map<string, Field>();
    const averages: ImportedStep['averages'] = {};
    for (const [name, { width, values }] of datasets) {
      // A stress that only some phases put out would give a mean of part of the body.
      if (['stress', 'volume'].includes(name) && values.some(Number.isNaN)) {
        if (name === 'stress') fields.set('stressWhereGiven', Field.ofElements(mesh, values));
        continue;
      }
      const isTensor = width === 9 && !/^(strengths|accumulatedSlips|twinFractions)$/.test(name);
      fields.set(name, Field.ofElements(mesh, values, { shape: isTensor ? [3, 3] : undefined }));
      if (name !== 'deformationGradient' || values.some(Number.isNaN)) continue;
      const mean = new Array<number>(9).fill(0);
      values.forEach((entry, at) => (mean[at % 9] += entry / mesh.elementCount));
      averages.deformationGradient = mean;
    }
    if (hdf5.kind(`${group}/geometry/u_n`)) {
      const displacement = hdf5.numbers(`${group}/geometry/u_n`);
      if (displacement.length !== 3 * nodes.nodeCount)
        hdf5.fail(`${group}/geometry/u_n does not fit the grid.`);
      fields.set('displacement', new Field(nodes, displacement));
    }
    return { step, time, averages, fields };
  }
  async function* steps(): AsyncGenerator<ImportedStep> {
    for (const increment of chosen) yield await withHdf5(file, (hdf5) => readStep(hdf5, increment));
  }
  return { header, steps: steps() };
}
