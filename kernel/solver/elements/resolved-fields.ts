// The stress and the state at every material point, in the order of the mesh.
import type { Space } from '../../fem/space.ts';
import { quadrature } from '../../mesh/reference/quadrature.ts';
import { offsetsByShape } from '../../mesh/reference/shapes.ts';
import type { ResolvedFields } from '../../results/record.ts';
import { pointReader } from '../point-reader.ts';
import type { PointSet } from '../point-set.ts';

/** Undefined where each element has one point, so that its means say everything. */
export function resolvedFields(
  { mesh, order }: Space,
  sets: PointSet[],
): ResolvedFields | undefined {
  if (sets.every(({ pointCount }) => pointCount === 1)) return undefined;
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
  sets.forEach(({ elements, pointCount }, set) => {
    const { fields, read } = readers[set];
    const places: number[] = [];
    const targets: Float64Array[] = [];
    for (const [name, { start, width }] of Object.entries(fields)) {
      for (let i = 0; i < width; i++) {
        places.push(start + i);
        targets.push(columns[name].subarray(i * rows));
      }
    }
    elements.forEach((element, slot) => {
      for (let row = offsets[element], point = 0; row < offsets[element + 1]; row++, point++) {
        // The one point of a linear simplex stands for all of the rule's.
        const state = read(slot, pointCount === 1 ? 0 : point);
        for (let i = 0; i < places.length; i++) targets[i][row] = state[places[i]];
      }
    });
  });
  return { exactness, pointCount: rows, columns };
}
