// The stress and the state at every material point, in the order of the mesh.
import type { Space } from '../../fem/space.ts';
import { quadrature } from '../../mesh/reference/quadrature.ts';
import { offsetsByShape } from '../../mesh/reference/shapes.ts';
import type { ResolvedFields } from '../../results/record.ts';
import { pointReader, type PointReader } from '../point-reader.ts';
import type { PointSet } from '../point-set.ts';

/** `offsets` has the first row of each element. */
function fillColumns(
  columns: Record<string, Float64Array>,
  offsets: Int32Array,
  { elements, pointCount }: PointSet,
  { fields, read }: PointReader,
): void {
  const rows = offsets.at(-1)!;
  const places: number[] = [];
  const targets: Float64Array[] = [];
  for (const [name, { start, width }] of Object.entries(fields)) {
    for (let i = 0; i < width; i++) {
      places.push(start + i);
      targets.push(columns[name].subarray(i * rows));
    }
  }
  // A whole element is gathered first, so that each column is written in runs.
  const size = read(0, 0).length;
  const states = new Float64Array(pointCount * size);
  // The one point of a linear simplex stands for all of the rule's.
  const stride = pointCount === 1 ? 0 : size;
  const fillElement = (element: number, slot: number): void => {
    for (let point = 0; point < pointCount; point++) states.set(read(slot, point), point * size);
    const [first, end] = [offsets[element], offsets[element + 1]];
    for (let i = 0; i < places.length; i++) {
      const target = targets[i];
      for (let row = first, at = places[i]; row < end; row++, at += stride)
        target[row] = states[at];
    }
  };
  elements.forEach(fillElement);
}

export function resolvedFields({ mesh, order }: Space, sets: PointSet[]): ResolvedFields {
  const exactness = 2 * order + 1;
  const offsets = offsetsByShape(mesh.shapes, (shape) => quadrature(shape, exactness).size);
  const rows = offsets[mesh.elementCount];
  const readers = sets.map(pointReader);
  const columns: Record<string, Float64Array> = {};
  for (const name of new Set(readers.flatMap(({ fields }) => Object.keys(fields)))) {
    const widths = readers.map(({ fields }) => fields[name]?.width ?? 0);
    columns[name] = new Float64Array(rows * Math.max(...widths));
    // What only some phases have is a gap in the others.
    if (widths.some((width) => width !== widths[0])) columns[name].fill(NaN);
  }
  sets.forEach((points, set) => fillColumns(columns, offsets, points, readers[set]));
  return { exactness, pointCount: rows, columns };
}
