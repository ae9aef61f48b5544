// Lays the points of a scan on a grid of cells.
import { InputError } from '../../../base/errors.ts';
import { significant } from '../../../base/format.ts';
import { Orientations } from '../../../crystal/orientations.ts';
import { fitLine, peakOf } from '../../../post/line-fit.ts';
import type { OrientationMap } from '../segmentation.ts';
import { cellCount, checkGrid, type VoxelGrid } from '../voxels.ts';
import type { PromisedGrid, Scan } from './scan.ts';

/** Evenly spaced lines of points along one axis, and the line that each point is on. */
interface Lines {
  first: number;
  step: number;
  count: number;
  indices: Int32Array;
}

/** How far from its line a point may lie, in steps. */
const OFF_LINE = 0.2;
/** Oxford writes five digits, so far from the origin a coordinate is off by up to this share. */
const ROUNDING = 5e-5;
/** A file of this many rows is hardly ever cut just before its last. */
const MANY_ROWS = 20;

/** The lines that put each point at its index, if there are such. */
function linesThrough(
  coordinates: Float64Array,
  indices: Int32Array,
  stated = NaN,
): Lines | undefined {
  const count = indices.reduce((most, index) => Math.max(most, index), 0) + 1;
  const [start, rounding] = [coordinates[0], ROUNDING * peakOf(coordinates)];
  if (count === 1) {
    return coordinates.every((x) => x === start)
      ? { first: start, step: stated, count, indices }
      : undefined;
  }
  const fitted = fitLine(indices, coordinates).slope;
  const isAsStated = Math.abs(fitted - stated) * (count - 1) <= 2 * rounding;
  const step = isAsStated ? stated : significant(fitted, 6);
  const offsets = coordinates.map((x, point) => x - step * indices[point]);
  const middle = offsets.reduce((sum, offset) => sum + offset, 0) / offsets.length;
  const farthest = peakOf(offsets.map((offset) => offset - middle));
  if (!(step > 0 && farthest < OFF_LINE * step + rounding)) return undefined;
  return { first: offsets[indices.indexOf(0)], step, count, indices };
}

function findLines(coordinates: Float64Array, stated?: number): Lines | undefined {
  const distinct = Float64Array.from(new Set(coordinates)).sort();
  const gaps = distinct.subarray(1).map((x, i) => x - distinct[i]);
  const usual = gaps.toSorted()[gaps.length >> 1];
  const indexOf = new Map([[distinct[0], 0]]);
  gaps.forEach((gap, i) => {
    indexOf.set(distinct[i + 1], indexOf.get(distinct[i])! + Math.round(gap / usual));
  });
  if (!(indexOf.get(distinct.at(-1)!)! < 2 ** 30)) return undefined;
  return linesThrough(
    coordinates,
    Int32Array.from(coordinates, (x) => indexOf.get(x)!),
    stated,
  );
}

/** The lines of a file that has all its points in the header's order, however it rounds them. */
function promisedLines({ coordinates, promised }: Scan): Lines[] | undefined {
  if (!promised || cellCount({ cells: promised.cells }) !== coordinates[0].length) return undefined;
  const { cells, steps } = promised;
  const strides = [1, cells[0], cells[0] * cells[1]];
  const lines = coordinates.map((list, axis) => {
    const indices = new Int32Array(list.length).map(
      (_, p) => Math.floor(p / strides[axis]) % cells[axis],
    );
    return linesThrough(list, indices, steps[axis]);
  });
  return lines.every((axis) => axis !== undefined) ? lines : undefined;
}

/**
 * Whether a map with fewer points than promised lacks its end. One that was thinned, cropped or
 * filtered under the old header is narrower, or has holes, or still reaches the far side.
 */
function isCutShort(
  { cells, spacing }: VoxelGrid,
  isMeasured: Uint8Array,
  promised: PromisedGrid,
): boolean {
  const firstHole = isMeasured.indexOf(0);
  if (firstHole >= 0) return firstHole > isMeasured.lastIndexOf(1);
  // Some of EDAX's exports count one row more than they have.
  if (cells[2] === promised.cells[2] && cells[1] >= MANY_ROWS && cells[1] + 1 === promised.cells[1])
    return false;
  const isSpanned = (axis: number): boolean =>
    cells[axis] === promised.cells[axis] ||
    (cells[axis] + 0.9) * spacing[axis] >= promised.cells[axis] * promised.steps[axis];
  if (cells[1] === 1) return promised.cells[1] > 1 || !isSpanned(0);
  return isSpanned(0) && !(isSpanned(1) && isSpanned(2));
}

/** Alternate rows of a hexagonal grid are moved by half a step. `remarks` are for a notice each. */
export function layOnGrid(scan: Scan, isPartial: boolean): OrientationMap & { remarks: string[] } {
  const { file, coordinates, phases, promised } = scan;
  const fail = (cause: string): never => {
    throw new InputError(cause, { file });
  };
  const count = scan.pointPhases.length;
  const lost = coordinates[0].findIndex(
    (x, p) => !Number.isFinite(x + coordinates[1][p] + coordinates[2][p]),
  );
  if (lost >= 0) fail(`point ${lost + 1} has no position.`);
  const lines =
    promisedLines(scan) ??
    coordinates
      .map((list, axis) => findLines(list, promised?.steps[axis]))
      .filter((axis) => axis !== undefined);
  if (lines.length < 3 || lines[0].count * lines[1].count * lines[2].count > 20 * count) {
    fail(
      'its points are scattered, not on a grid, so they make no mesh. readOrientations reads them as a texture.',
    );
  }
  const [i, j, k] = lines.map(({ indices }) => indices);
  const isHexagonal =
    lines[0].count > 2 &&
    lines[1].count > 1 &&
    i.every((_, p) => (i[p] + j[p] + i[0] + j[0]) % 2 === 0);
  if (isHexagonal) {
    i.forEach((index, point) => (i[point] = index >> 1));
    lines[0] = { ...lines[0], step: 2 * lines[0].step, count: Math.ceil(lines[0].count / 2) };
  }
  const usualStep = lines.map(({ step }) => step).find((step) => step > 0) ?? 1;
  const spacing = lines.map(({ step }) => (step > 0 ? step : usualStep));
  const cells = lines.map((axis) => axis.count);
  const origin = lines.map(({ first }, axis) => first - spacing[axis] / 2);
  const grid = checkGrid({ cells, spacing, origin }, file);

  const quaternions = new Float64Array(4 * cellCount(grid)).map((_, at) => Number(at % 4 === 0));
  const pointPhases = new Int32Array(cellCount(grid));
  const isMeasured = new Uint8Array(cellCount(grid));
  let repeats = 0;
  for (let point = 0; point < count; point++) {
    const cell = i[point] + cells[0] * (j[point] + cells[1] * k[point]);
    repeats += isMeasured[cell];
    isMeasured[cell] = 1;
    pointPhases[cell] = scan.pointPhases[point];
    quaternions.set(scan.points.quaternions.subarray(4 * point, 4 * point + 4), 4 * cell);
  }
  // The short rows of a hexagonal grid lack their last cell.
  for (let last = cells[0] - 1; isHexagonal && last < pointPhases.length; last += cells[0]) {
    if (isMeasured[last] || !isMeasured[last - 1]) continue;
    isMeasured[last] = 1;
    pointPhases[last] = pointPhases[last - 1];
    quaternions.copyWithin(4 * last, 4 * last - 4, 4 * last);
  }

  const remarks = repeats > 0 ? [`${repeats} points repeat a position; the last one counts.`] : [];
  if (promised && count < promised.points) {
    const lack = `its header promises ${promised.points} points, but it has ${count}.`;
    if (!isPartial && isCutShort(grid, isMeasured, promised)) {
      fail(`${lack} Is it cut short? To read what there is, give partial: true (--partial).`);
    }
    const size = cells.slice(0, cells[2] > 1 ? 3 : 2).join(' × ');
    remarks.push(
      `${lack} They are read by their positions, as ${size} cells of step ${spacing[0]}.`,
    );
  }
  const points = Orientations.read(quaternions, { descriptor: 'quaternion' });
  return { ...grid, points, pointPhases, phases, remarks };
}
