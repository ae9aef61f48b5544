// What .ang and .ctf files share: a list of measured points, which is laid on a grid of cells.
import { InputError } from '../../base/errors.ts';
import { significant } from '../../base/format.ts';
import { notice } from '../../base/notice.ts';
import { Orientations } from '../../crystal/orientations.ts';
import { fromMatrix, multiply, type Quaternion } from '../../crystal/rotation.ts';
import { cross } from '../../array/vector3.ts';
import type { GrainMapSettings, SignedAxis } from './options.ts';
import { findGrains, type IndexedPhase } from './segmentation.ts';
import { cellCount, checkGrid, type VoxelMap } from './voxels.ts';

/** The points of an EBSD scan, in the order of its file. */
export interface Scan {
  file: string;
  /** x, y and z of the points, each as a list. */
  coordinates: Float64Array[];
  /** In our crystal axes, and in the sample axes of the file's Euler angles. */
  points: Orientations;
  /** From 1; 0 for a point that was not indexed. */
  pointPhases: Int32Array;
  phases: IndexedPhase[];
  /** How many points the header promises, if it does. */
  promised?: number;
}

/** Evenly spaced lines of points along one axis. */
interface Lines {
  first: number;
  step: number;
  count: number;
}

/** How far from its line a point may lie, in steps, since files round their coordinates. */
const OFF_LINE = 0.2;

/** Column `index` of rows that each have `columns` values. */
export const columnOf = (values: Float64Array, columns: number, index: number): Float64Array =>
  Float64Array.from({ length: values.length / columns }, (_, row) => values[row * columns + index]);

function findLines(coordinates: Float64Array): Lines | undefined {
  const distinct = Float64Array.from(new Set(coordinates)).sort();
  const [first, span] = [distinct[0], distinct.at(-1)! - distinct[0]];
  if (span === 0) return { first, step: NaN, count: 1 };
  const gaps = distinct.subarray(1).map((x, i) => x - distinct[i]);
  const usual = gaps.toSorted()[gaps.length >> 1];
  const steps = gaps.reduce((sum, gap) => sum + Math.round(gap / usual), 0);
  const step = span / steps;
  const isOnLine = (x: number): boolean =>
    Math.abs((x - first) / step - Math.round((x - first) / step)) < OFF_LINE;
  return distinct.every(isOnLine) ? { first, step, count: steps + 1 } : undefined;
}

const indicesOn = ({ first, step }: Lines, coordinates: Float64Array): Int32Array =>
  Int32Array.from(coordinates, (x) => Math.round((x - first) / step) || 0);

function turnIntoMap([xAxis, yAxis]: SignedAxis[]): Quaternion {
  if (xAxis.at(-1) === yAxis.at(-1)) {
    throw new InputError(`eulerAxes must be at right angles, but they are ${xAxis} and ${yAxis}.`);
  }
  const [x, y] = [xAxis, yAxis].map((axis) =>
    [...'xyz'].map((name) => (axis === name ? 1 : axis === `-${name}` ? -1 : 0)),
  );
  return fromMatrix([0, 1, 2].flatMap((row) => [x[row], y[row], cross(x, y)[row]]));
}

/** The grains of a scan. Alternate rows of a hexagonal grid are moved by half a step. */
export function mapOfScan(scan: Scan, settings: GrainMapSettings): VoxelMap {
  const { file, coordinates, phases, promised = 0 } = scan;
  const count = scan.pointPhases.length;
  if (count < promised) {
    const cause = `its header promises ${promised} points, but it has ${count}. Is it cut short?`;
    throw new InputError(cause, { file });
  }
  const lost = coordinates[0].findIndex(
    (x, p) => !Number.isFinite(x + coordinates[1][p] + coordinates[2][p]),
  );
  if (lost >= 0) throw new InputError(`point ${lost + 1} has no position.`, { file });
  const lines = coordinates.map(findLines).filter((axis) => axis !== undefined);
  if (lines.length < 3 || lines[0].count * lines[1].count * lines[2].count > 20 * count) {
    const cause = 'its points are scattered, not on a grid, so they make no mesh.';
    throw new InputError(`${cause} readOrientations reads them as a texture.`, { file });
  }
  const [i, j, k] = lines.map((axis, index) => indicesOn(axis, coordinates[index]));
  const isHexagonal =
    lines[0].count > 2 &&
    lines[1].count > 1 &&
    i.every((_, p) => (i[p] + j[p] + i[0] + j[0]) % 2 === 0);
  if (isHexagonal) {
    i.forEach((index, point) => (i[point] = index >> 1));
    lines[0] = { ...lines[0], step: 2 * lines[0].step, count: Math.ceil(lines[0].count / 2) };
  }
  const usualStep = lines.map(({ step }) => step).find(Number.isFinite) ?? 1;
  const spacing = lines.map(({ step }) => significant(step || usualStep, 12));
  const cells = lines.map((axis) => axis.count);
  const origin = lines.map(({ first }, axis) => first - spacing[axis] / 2);
  const grid = checkGrid({ cells, spacing, origin }, file);

  if (!settings.eulerAxes) {
    notice(
      `${file}: the Euler angles are taken in the axes of the map. If the instrument's differ, ` +
        "give eulerAxes, such as ['-y', '-x'] for EDAX's setting 2.",
    );
  }
  const turn = turnIntoMap(settings.eulerAxes ?? ['x', 'y']);
  const quaternions = new Float64Array(4 * cellCount(grid)).map((_, at) => Number(at % 4 === 0));
  const pointPhases = new Int32Array(cellCount(grid));
  const isMeasured = new Uint8Array(cellCount(grid));
  let repeats = 0;
  for (let point = 0; point < count; point++) {
    const cell = i[point] + cells[0] * (j[point] + cells[1] * k[point]);
    repeats += isMeasured[cell];
    isMeasured[cell] = 1;
    pointPhases[cell] = scan.pointPhases[point];
    quaternions.set(multiply(turn, scan.points.at(point)), 4 * cell);
  }
  if (repeats > 0) notice(`${file}: ${repeats} points repeat a position; the last one counts.`);
  // The short rows of a hexagonal grid lack their last cell.
  for (let last = cells[0] - 1; isHexagonal && last < pointPhases.length; last += cells[0]) {
    if (isMeasured[last]) continue;
    pointPhases[last] = pointPhases[last - 1];
    quaternions.copyWithin(4 * last, 4 * last - 4, 4 * last);
  }

  const points = Orientations.read(quaternions, { descriptor: 'quaternion' });
  const map = findGrains({ ...grid, points, pointPhases, phases }, settings);
  if (cells[2] > 1) return map;
  const extruded = checkGrid({ ...grid, cells: cells.with(2, settings.layers) }, file);
  const grains = new Int32Array(cellCount(extruded));
  for (let at = 0; at < grains.length; at += map.grains.length) grains.set(map.grains, at);
  return { ...map, ...extruded, origin: origin.with(2, 0), grains };
}
