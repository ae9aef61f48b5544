// The grains of one EBSD map, or of a stack of them.
import { basename } from 'node:path';
import { InputError } from '../../../base/errors.ts';
import { notice } from '../../../base/notice.ts';
import { Orientations } from '../../../crystal/orientations.ts';
import type { GrainMapSettings } from '../options.ts';
import { findGrains, type IndexedPhase, type OrientationMap } from '../segmentation.ts';
import { cellCount, checkGrid, extruded, type VoxelMap } from '../voxels.ts';
import { readScan, scanFormatOf, type ScanFormat } from './formats.ts';
import { layOnGrid } from './grid.ts';
import { checkPointCount, inMapAxes, type Scan } from './scan.ts';

type Slice = OrientationMap & { file: string };

/** Two slices have one step if theirs differ by less than this share. */
const SAME_STEP = 1e-3;

export async function readEbsdMap(
  format: ScanFormat,
  file: string,
  settings: GrainMapSettings,
): Promise<VoxelMap> {
  const scan = await readScan(format, file, settings);
  const map = layOnGrid(scan, settings.partial);
  for (const remark of map.remarks) notice(`${file}: ${remark}`);
  const points = inMapAxes(map.points, scan, settings.eulerAxes);
  const grains = findGrains({ ...map, points }, settings);
  return { ...extruded(grains, settings.layers, file), lengthUnit: scan.lengthUnit };
}

/** The number in `known` of each of a slice's phases, which are added if they are new. */
function mergePhases(known: IndexedPhase[], phases: IndexedPhase[]): number[] {
  const numbers: number[] = [];
  for (const phase of phases) {
    const found = known.findIndex(
      ({ name, laue }, k) => name === phase.name && laue === phase.laue && !numbers.includes(k + 1),
    );
    numbers.push(found + 1 || known.push(phase));
  }
  return numbers;
}

/** The slices on top of one another, each where its coordinates put it. */
function stacked(slices: Slice[], thickness: number, name: string): OrientationMap {
  const [first] = slices;
  const steps = first.spacing.slice(0, 2);
  for (const { file, spacing, cells } of slices) {
    if (cells[2] > 1) throw new InputError('this is a 3-D map, not a slice.', { file });
    if (steps.every((step, axis) => Math.abs(spacing[axis] / step - 1) < SAME_STEP)) continue;
    const cause = `its step is ${spacing[0]} × ${spacing[1]}, but that of ${basename(first.file)} is ${steps.join(' × ')}.`;
    throw new InputError(cause, { file });
  }
  const corner = steps.map((_, axis) => Math.min(...slices.map(({ origin }) => origin[axis])));
  const shifts = slices.map(({ origin }) =>
    steps.map((step, axis) => Math.round((origin[axis] - corner[axis]) / step)),
  );
  const [nx, ny] = steps.map((_, axis) =>
    Math.max(...slices.map(({ cells }, k) => shifts[k][axis] + cells[axis])),
  );
  if (slices.every(({ cells }) => 4 * cells[0] * cells[1] < nx * ny)) {
    throw new InputError('the coordinates of its slices lie far apart, so they make no stack.', {
      file: name,
    });
  }
  const grid = checkGrid(
    { cells: [nx, ny, slices.length], spacing: [...steps, thickness], origin: [...corner, 0] },
    name,
  );
  const quaternions = new Float64Array(4 * cellCount(grid)).map((_, at) => Number(at % 4 === 0));
  const pointPhases = new Int32Array(cellCount(grid));
  const phases: IndexedPhase[] = [];
  slices.forEach((slice, k) => {
    const numbers = [0, ...mergePhases(phases, slice.phases)];
    const [width, height] = slice.cells;
    for (let row = 0; row < height; row++) {
      const [from, to] = [row * width, shifts[k][0] + nx * (shifts[k][1] + row + ny * k)];
      pointPhases.set(
        slice.pointPhases.subarray(from, from + width).map((phase) => numbers[phase]),
        to,
      );
      quaternions.set(slice.points.quaternions.subarray(4 * from, 4 * (from + width)), 4 * to);
    }
  });
  return {
    ...grid,
    pointPhases,
    phases,
    points: Orientations.read(quaternions, { descriptor: 'quaternion' }),
  };
}

/** Flat maps from z = 0 upward. `name` stands for them all in messages. */
export async function readEbsdStack(
  files: readonly string[],
  name: string,
  settings: GrainMapSettings,
): Promise<VoxelMap> {
  const slices: Slice[] = [];
  const remarks = new Map<string, string[]>();
  let last!: Scan;
  let count = 0;
  for (const file of files) {
    const format = await scanFormatOf(file);
    if (!format) throw new InputError('a slice must be an EBSD map, and this is none.', { file });
    const scan = await readScan(format, file, settings);
    const map = layOnGrid(scan, settings.partial);
    checkPointCount((count += cellCount(map)), name);
    slices.push({ ...map, file });
    last = scan;
    for (const remark of map.remarks) remarks.set(remark, [...(remarks.get(remark) ?? []), file]);
  }
  for (const [remark, [file, ...others]] of remarks) {
    notice(`${file}${others.length > 0 ? `, like ${others.length} more` : ''}: ${remark}`);
  }
  const thickness = settings.sliceSpacing ?? slices[0].spacing[0];
  if (!settings.sliceSpacing) {
    notice(
      `${name}: the slices are taken to lie ${thickness} apart, like the points in them. ` +
        'Give their distance as sliceSpacing (on the command line, --slice-spacing).',
    );
  }
  const map = stacked(slices, thickness, name);
  const points = inMapAxes(map.points, { ...last, file: name }, settings.eulerAxes);
  return { ...findGrains({ ...map, points }, settings), lengthUnit: last.lengthUnit };
}
