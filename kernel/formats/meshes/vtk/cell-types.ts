import type { Vector3 } from '../../../array/vector3.ts';
import { lagrangeBasis, MAX_ORDER } from '../../../mesh/reference/basis.ts';
import type { Shape } from '../../../mesh/reference/shapes.ts';
import { boundaryPoints, innerPoints, lexicographic } from '../lattice.ts';
import { Layout } from '../layout.ts';
import { entry } from '../lists.ts';

const HEXAHEDRON_EDGES = '01 12 23 30 45 56 67 74 04 15 26 37';
const WEDGE_EDGES = '01 12 20 34 45 53 03 14 25';

/** The cells of fixed order, each by the lists of vertices that its further nodes lie amid. */
const FIXED = new Map<number, [Shape, string?]>([
  [1, ['point']],
  [3, ['segment']],
  [5, ['triangle']],
  [9, ['quadrilateral']],
  [10, ['tetrahedron']],
  [12, ['hexahedron']],
  [13, ['wedge']],
  [21, ['segment', '01']],
  [22, ['triangle', '01 12 20']],
  [23, ['quadrilateral', '01 12 23 30']],
  [24, ['tetrahedron', '01 12 20 03 13 23']],
  [25, ['hexahedron', HEXAHEDRON_EDGES]],
  [26, ['wedge', WEDGE_EDGES]],
  [28, ['quadrilateral', '01 12 23 30 0123']],
  [29, ['hexahedron', `${HEXAHEDRON_EDGES} 0374 1265 0154 3267 0123 4567 01234567`]],
  [32, ['wedge', `${WEDGE_EDGES} 0143 1254 2035`]],
]);

/** The edges and faces of the cells of any order, in the order of their type numbers. */
const ANY_ORDER = new Map<Shape, string>([
  ['segment', ''],
  ['triangle', '01 12 20'],
  ['quadrilateral', '01 12 32 03'],
  ['tetrahedron', '01 12 20 03 13 23 013 231 032 021'],
  ['hexahedron', '01 12 32 03 45 56 76 47 04 15 26 37 0374 1265 0154 3267 0123 4567'],
  ['wedge', `${WEDGE_EDGES} 012 345 0143 1254 2035`],
]);

const [POLYGON, PIXEL, VOXEL, CUBIC_LINE, FIRST_LAGRANGE, FIRST_BEZIER] = [7, 8, 11, 35, 68, 75];
export const PYRAMID_TYPES = [14, 27, 37, 74, 81];
/** Vertices and lines in any number. They bound no solid, and are passed over. */
export const CHAIN_TYPES = [0, 2, 4];

/** Triangles and tetrahedra order their inner nodes as smaller copies of themselves. */
function vtkOrdering(shape: Shape, order: number, entities = ANY_ORDER.get(shape)!): Vector3[] {
  const inner = shape === 'triangle' || shape === 'tetrahedron' ? vtkOrdering : lexicographic;
  return [...boundaryPoints(shape, order, entities, inner), ...innerPoints(shape, order, inner)];
}

/** Before VTK 9, Lagrange hexahedra listed their last two edges the other way round. */
export function oldHexahedron(order: number): Layout {
  const entities = ANY_ORDER.get('hexahedron')!.replace('26 37', '37 26');
  return new Layout('hexahedron', order, vtkOrdering('hexahedron', order, entities));
}

export const isLagrangeHexahedron = (type: number): boolean => type === FIRST_LAGRANGE + 4;

function makeLayout(type: number, size: number): Layout | undefined {
  const fixed = FIXED.get(type === POLYGON ? [5, 9][size - 3] : type);
  if (fixed) return Layout.ofMidpoints(...fixed);
  if (type === PIXEL || type === VOXEL) {
    const shape = type === PIXEL ? 'quadrilateral' : 'hexahedron';
    return new Layout(shape, 1, lexicographic(shape, 1));
  }
  const isBezier = type >= FIRST_BEZIER;
  const index = type === CUBIC_LINE ? 0 : type - (isBezier ? FIRST_BEZIER : FIRST_LAGRANGE);
  const shape = [...ANY_ORDER.keys()][index];
  for (let order = 1; shape && order <= MAX_ORDER; order++) {
    const found = lexicographic(shape, order).length;
    if (found > size) break;
    if (found === size)
      return new Layout(
        shape,
        order,
        vtkOrdering(shape, order),
        isBezier ? 'bernstein' : undefined,
      );
  }
  return undefined;
}

const layouts = new Map<string, Layout | undefined>();

/** The layout of a cell of this type with `size` points; undefined if it is not supported. */
export const vtkLayout = (type: number, size: number): Layout | undefined =>
  entry(layouts, `${type} ${size}`, () => makeLayout(type, size));

/** ParaView 5.11 integrates these wedges and this hexahedron to a wrong volume. */
const MISINTEGRATED = [13, 29, 32];

/**
 * The cell that is written for an element: one of the widely known types if there is one, unless
 * it is `forParaview` and would be integrated wrongly there.
 */
export function vtkCell(
  shape: Shape,
  order: number,
  forParaview = false,
): { type: number; layout: Layout } {
  const { size } = lagrangeBasis(shape, order);
  const type =
    [...FIXED.keys()].find(
      (each) =>
        FIXED.get(each)![0] === shape &&
        vtkLayout(each, size)!.size === size &&
        !(forParaview && MISINTEGRATED.includes(each)),
    ) ?? FIRST_LAGRANGE + [...ANY_ORDER.keys()].indexOf(shape);
  // The file says version 1.0, for which VTK expects the old order.
  return {
    type,
    layout: isLagrangeHexahedron(type) ? oldHexahedron(order) : vtkLayout(type, size)!,
  };
}
