// Symmetric tensors in an orthonormal basis: the five deviators of laws/deviator.ts, and then I/√3. So
// incompressible flow has the first five components, and elasticity all six. The host may call this.
import { list, type Span } from '../language.ts';
import { tensorOf } from '../laws/deviator.ts';
import { applyTriangle, byComponent, contract, dot, triangle, triangleIndex } from '../tensor.ts';

/** How many components a medium has. */
export const FLOW_SIZE = 5;
export const ELASTIC_SIZE = 6;

export const triangleSize = (size: number): number => (size * (size + 1)) / 2;

export const fromBasis = (components: number[]): number[] =>
  tensorOf(components, components[5] / Math.sqrt(3));

export const BASIS = list(6, (k) => fromBasis(list(6, (i) => (i === k ? 1 : 0))));

export const inBasis = (tensor: number[]): number[] => BASIS.map((unit) => contract(unit, tensor));

/** Of sym(a ⊗ b). */
export const dyadInBasis = (a: number[], b: number[]): number[] =>
  inBasis(byComponent((i, j) => (i === j ? a[i] * b[i] : (a[i] * b[j] + a[j] * b[i]) / 2)));

/** R M Rᵀ for a symmetric M, both as upper triangles, given the rows of R. */
export function transformTriangle(rows: number[][], upper: number[]): number[] {
  const half = rows.map((row) => applyTriangle(upper, row));
  return triangle(rows.length, (i, j) => dot(half[i], rows[j]));
}

/** Of a stiffness for engineering shears. */
export const stiffnessInBasis = (upper: number[]): number[] =>
  transformTriangle(
    BASIS.map((unit) => unit.map((entry, i) => (i < 3 ? entry : 2 * entry))),
    upper,
  );

export const traceOf = (size: number, upper: number[]): number =>
  list(size, (i) => upper[triangleIndex(size, i, i)]).reduce((total, entry) => total + entry, 0);

export function accumulate(sums: Span, weight: number, values: number[]): void {
  values.forEach((value, i) => (sums[i] += weight * value));
}

/** Adds the weighted products of all pairs of values, as an upper triangle. */
export function accumulatePairs(sums: Span, weight: number, values: number[]): void {
  const weighted = values.map((value) => weight * value);
  for (let i = 0; i < values.length; i++)
    for (let j = i; j < values.length; j++)
      sums[triangleIndex(values.length, i, j)] += weighted[i] * values[j];
}
