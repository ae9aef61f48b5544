// What all EBSD files share: a list of measured points.
import { cross } from '../../../array/vector3.ts';
import { InputError } from '../../../base/errors.ts';
import { notice } from '../../../base/notice.ts';
import { Orientations } from '../../../crystal/orientations.ts';
import { fromMatrix, multiply, quaternionAt } from '../../../crystal/rotation.ts';
import { BYTES_PER_ELEMENT, checkSize } from '../../../mesh/size-limit.ts';
import { inFile } from '../../meshes/build.ts';
import type { SignedAxis } from '../options.ts';
import type { IndexedPhase } from '../segmentation.ts';

/** The grid that a header describes. A step that it does not give is NaN. */
export interface PromisedGrid {
  points: number;
  cells: number[];
  steps: number[];
}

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
  promised?: PromisedGrid;
  /** A sentence on the `eulerAxes` that this file is likely to need. */
  axesHint: string;
  lengthUnit?: string;
}

/** Column `index` of rows that each have `columns` values. */
export const columnOf = (values: Float64Array, columns: number, index: number): Float64Array =>
  new Float64Array(values.length / columns).map((_, row) => values[row * columns + index]);

/** Three lists of angles as one, point after point. */
export const interleaved = (lists: Float64Array[]): Float64Array =>
  new Float64Array(3 * lists[0].length).map((_, at) => lists[at % 3][Math.floor(at / 3)]);

/** Refuses a number of points that memory cannot hold, before anything is allocated for them. */
export const checkPointCount = (count: number, file: string): void =>
  void inFile(file, () => checkSize('Its map', count, 'points', BYTES_PER_ELEMENT));

/** The positions of points that are stored row by row, from the origin. */
export function rasterCoordinates(count: number, columns: number, steps: number[]): Float64Array[] {
  const zeros = new Float64Array(count);
  return [
    zeros.map((_, point) => (point % columns) * steps[0]),
    zeros.map((_, point) => Math.floor(point / columns) * steps[1]),
    zeros,
  ];
}

/** Orientations turned from the axes of a scan's Euler angles into those of its map. */
export function inMapAxes(
  points: Orientations,
  { file, axesHint }: Pick<Scan, 'file' | 'axesHint'>,
  eulerAxes?: readonly SignedAxis[],
): Orientations {
  if (!eulerAxes) {
    notice(
      `${file}: the Euler angles are taken in the axes of the map. If the instrument's differ, ` +
        `give eulerAxes (on the command line, --euler-axes). ${axesHint}`,
    );
    return points;
  }
  const [xAxis, yAxis] = eulerAxes;
  if (xAxis.at(-1) === yAxis.at(-1)) {
    throw new InputError(`eulerAxes must be at right angles, but they are ${xAxis} and ${yAxis}.`);
  }
  const [x, y] = eulerAxes.map((axis) =>
    [...'xyz'].map((name) => (axis === name ? 1 : axis === `-${name}` ? -1 : 0)),
  );
  const turn = fromMatrix([0, 1, 2].flatMap((row) => [x[row], y[row], cross(x, y)[row]]));
  const turned = points.quaternions.slice();
  for (let point = 0; point < points.length; point++) {
    turned.set(multiply(turn, quaternionAt(turned, point)), 4 * point);
  }
  return Orientations.read(turned, { descriptor: 'quaternion' });
}
