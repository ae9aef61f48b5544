import { sizeOf } from '../array/nd-array.ts';
import type { Point } from '../geometry/point.ts';
import { Domain } from './domain.ts';
import { defaultExactness } from './integrate.ts';
import type { Interpolant } from './interpolant.ts';
import { QuadratureWalk } from './quadrature-walk.ts';
import { ValueReader } from './value.ts';

export const NORMS = ['L1', 'L2', 'H1', 'max'] as const;
export type Norm = (typeof NORMS)[number];

/** The shears of a symmetric tensor are stored once but occur twice. */
const multiplicity = (shape: readonly number[], component: number): number =>
  component >= 3 && shape.length === 1 && shape[0] === 6 ? 2 : 1;

/** The sum of squares of a value that starts at `at`, with `width` numbers for each component. */
export function squaredMagnitude(
  numbers: Float64Array,
  at: number,
  shape: readonly number[],
  width = 1,
): number {
  const count = width * sizeOf(shape);
  let sum = 0;
  for (let i = 0; i < count; i++)
    sum += multiplicity(shape, Math.floor(i / width)) * numbers[at + i] ** 2;
  return sum;
}

/** An integral norm of a field, or of its difference from `exact`. */
export function fieldNorm(field: Interpolant, kind: Norm, exact?: (x: Point) => unknown): number {
  const { mesh, shape } = field;
  const exactness = defaultExactness(Domain.ofElements(mesh), [field.space]);
  const reader = new ValueReader('field.distanceTo: the function', { shape });
  const walk = new QuadratureWalk(mesh, 'elements');
  let sum = 0;
  for (let element = 0; element < mesh.elementCount; element++) {
    walk.enter(element, exactness);
    for (let q = 0; q < walk.size; q++) {
      const [site] = walk.goTo(q).sites;
      const { position: x } = site.map;
      // First, since the function may evaluate this very field.
      const subtracted = exact && reader.read(exact([x[0], x[1], x[2]]), x);
      const numbers = field.numbersAt(site);
      subtracted?.forEach((value, c) => (numbers[c] -= value));
      let square = squaredMagnitude(numbers, 0, shape);
      if (kind === 'H1')
        square += squaredMagnitude(field.gradientNumbersAt(site), 0, shape, mesh.spaceDimension);
      sum += walk.weight * (kind === 'L1' ? Math.sqrt(square) : square);
    }
  }
  return kind === 'L1' ? Math.abs(sum) : Math.sqrt(Math.abs(sum));
}
