import { inner, invertDense, multiplyDense } from '../../array/dense.ts';
import { costOf, type Minimum } from './least-squares.ts';

/** Makes a direction that the data do not see very uncertain, and not singular. */
const RIDGE = 1e-10;

/**
 * The variance of one series' residuals. Where a model misses a curve, neighbouring residuals are
 * alike and count as fewer: n (1 − ρ)/(1 + ρ), with ρ their correlation, and at least one.
 */
function effectiveVariance(residuals: Float64Array): number {
  const [squares, n] = [costOf(residuals), residuals.length];
  const measured = inner(residuals.subarray(1), residuals) / squares;
  // Chance alone gives a correlation of about 1/√n.
  const correlation = measured > 1.5 / Math.sqrt(n) ? measured : 0;
  return (squares / n) * Math.min((1 + correlation) / (1 - correlation), n);
}

/**
 * The covariance of the coordinates, (JᵀJ)⁻¹ JᵀΣJ (JᵀJ)⁻¹, by rows. `lengths` divides the residuals
 * into series, each with a variance of its own in Σ, so it holds whatever weights they were given.
 */
export function covarianceOf({ columns, residuals }: Minimum, lengths: number[]): Float64Array {
  const [n, total] = [columns.length, residuals.length];
  const variances = new Float64Array(total);
  let first = 0;
  for (const length of lengths) {
    const variance = effectiveVariance(residuals.subarray(first, first + length));
    variances.fill((variance * total) / Math.max(total - n, 1), first, (first += length));
  }
  const ridge = RIDGE * (Math.max(...columns.map(costOf)) || 1);
  const meanVariance = variances.reduce((sum, variance) => sum + variance) / total;
  const products = (left: Float64Array[], diagonal: number): number[] =>
    left.flatMap((a, i) => columns.map((b, j) => inner(a, b) + (i === j ? diagonal : 0)));
  const inverse = invertDense(products(columns, ridge), n)!;
  const scatter = products(
    columns.map((column) => column.map((slope, i) => slope * variances[i])),
    ridge * meanVariance,
  );
  return multiplyDense(multiplyDense(inverse, scatter, n), inverse, n);
}
