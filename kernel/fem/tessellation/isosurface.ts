import type { Shape } from '../../mesh/reference/shapes.ts';
import { type Heights, LevelSheet, innerGrid, samplerOf } from './level-sheet.ts';
import type { Placement, Scalar, Sheet } from './sheet.ts';

/** The body is divided into about this many small cubes, if it has fewer elements. */
const CELLS = 60_000;
const MOST_PARTS = 12;

function heightsOf({ field, pick }: Scalar, shape: Shape, factor: number): Heights {
  const sampler = samplerOf(field.basis(shape), innerGrid(shape, factor).points);
  const { components } = field;
  const tuple = new Float64Array(components);
  let nodal: Float64Array | undefined;
  return (element, out) => {
    nodal = field.ofElement(element, nodal);
    for (let point = 0; point < out.length; point++) {
      if (typeof pick === 'number') out[point] = sampler.at(point, nodal, components, pick);
      else {
        for (let k = 0; k < components; k++) tuple[k] = sampler.at(point, nodal, components, k);
        out[point] = pick(tuple);
      }
    }
  };
}

/**
 * The surfaces on which a scalar takes each of these levels, within the shown elements. Each edge
 * of an element is divided into `parts`: by default as many as are affordable.
 */
export function isoSheets(
  placement: Placement,
  scalar: Scalar,
  levels: readonly number[],
  { parts, shown }: { parts?: number; shown?: Uint8Array },
): Sheet[] {
  const { mesh } = placement;
  const byShape = new Map<Shape, number[]>();
  for (let element = 0; element < mesh.elementCount; element++) {
    if (shown?.[element] === 0) continue;
    const shape = mesh.shape(element);
    (byShape.get(shape) ?? byShape.set(shape, []).get(shape)!).push(element);
  }
  const affordable = (cells: number): number =>
    Math.max(1, Math.min(MOST_PARTS, Math.floor(Math.cbrt(cells / mesh.elementCount))));
  const least = Math.min(scalar.field.order, affordable(16 * CELLS));
  const factor = parts
    ? Math.min(parts, affordable(16 * CELLS))
    : Math.max(least, affordable(CELLS));
  return [...byShape]
    .map(
      ([shape, elements]) =>
        new LevelSheet(
          placement,
          shape,
          elements,
          factor,
          heightsOf(scalar, shape, factor),
          levels,
        ),
    )
    .filter((sheet) => sheet.elements.length > 0);
}
