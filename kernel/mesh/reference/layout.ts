import { invertDense, multiplyDense } from '../../array/dense.ts';
import { vectorAt } from '../../array/vector3.ts';
import { InputError } from '../../base/errors.ts';
import { lagrangeBasis } from './basis.ts';
import { offsetsByShape, referenceElement, SHAPES, type Shape } from './shapes.ts';

/** Values at the nodes of each element in turn, as another code lays them out. */
export interface LaidOutValues {
  order: number;
  /**
   * The reference coordinates of an element's nodes, three each, in the order of its values. Any
   * points that fix a polynomial of this order will do, and so will the 8, 15 and 20 nodes of
   * quadratic serendipity elements.
   */
  layout: (shape: Shape) => ArrayLike<number>;
  /** Element by element, node by node, component by component. */
  values: ArrayLike<number>;
  components: number;
}

/** Monomials of degree 2 in at most one of the shape's factors, at each point. */
function serendipityTable(shape: Shape, points: Float64Array): Float64Array {
  const { lattice, size } = lagrangeBasis(shape, 2);
  const powers = Array.from({ length: size }, (_, node) => vectorAt(lattice, node)).filter(
    (power) => {
      const rest = [...power];
      const degrees = referenceElement(shape).factors.map((dimension) =>
        rest.splice(0, dimension).reduce((sum, each) => sum + each),
      );
      return degrees.filter((degree) => degree === 2).length <= 1;
    },
  );
  return Float64Array.from({ length: (points.length / 3) * powers.length }, (_, at) => {
    const [x, y, z] = vectorAt(points, Math.floor(at / powers.length));
    const [i, j, k] = powers[at % powers.length];
    return x ** i * y ** j * z ** k;
  });
}

/** The matrix from values at `points` to values at the nodes of the Lagrange basis. */
function conversion(shape: Shape, order: number, points: Float64Array): Float64Array {
  const basis = lagrangeBasis(shape, order);
  const count = points.length / 3;
  let matrix: Float64Array | undefined;
  if (count === basis.size) {
    matrix = invertDense(basis.tabulate(points).values, count);
  } else if (order === 2) {
    const table = serendipityTable(shape, points);
    const inverse = table.length === count * count ? invertDense(table, count) : undefined;
    matrix = inverse && multiplyDense(serendipityTable(shape, basis.nodes), inverse, count);
  }
  if (!matrix) throw new InputError(`${count} nodes do not define a ${shape} of order ${order}.`);
  // Where the two layouts share a node, its value is copied exactly.
  return matrix.map((entry) =>
    Math.abs(entry - Math.round(entry)) < 1e-13 ? Math.round(entry) : entry,
  );
}

/** The same polynomials as values at the nodes of `lagrangeBasis`, element by element. */
export function fromLayout(shapes: Uint8Array, given: LaidOutValues): Float64Array {
  const { order, layout, values, components } = given;
  const matrices: Float64Array[] = [];
  const source = offsetsByShape(shapes, (shape) => {
    const points = Float64Array.from(layout(shape));
    matrices[SHAPES.indexOf(shape)] = conversion(shape, order, points);
    return points.length / 3;
  });
  const needed = source[shapes.length] * components;
  if (values.length !== needed) {
    throw new InputError(`Elements of order ${order} need ${needed} values, not ${values.length}.`);
  }
  const target = offsetsByShape(shapes, (shape) => lagrangeBasis(shape, order).size);
  const result = new Float64Array(target[shapes.length] * components);
  for (let element = 0; element < shapes.length; element++) {
    const matrix = matrices[shapes[element]];
    for (let to = target[element], entry = 0; to < target[element + 1]; to++) {
      for (let from = source[element]; from < source[element + 1]; from++) {
        const weight = matrix[entry++];
        if (weight === 0) continue;
        for (let c = 0; c < components; c++) {
          result[to * components + c] += weight * values[from * components + c];
        }
      }
    }
  }
  return result;
}
