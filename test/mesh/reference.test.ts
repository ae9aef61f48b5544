import { describe, expect, test } from 'vitest';
import { vectorAt } from '../../kernel/array/vector3.ts';
import { lagrangeBasis } from '../../kernel/mesh/reference/basis.ts';
import { quadrature } from '../../kernel/mesh/reference/quadrature.ts';
import { REFERENCE_ELEMENTS } from '../../kernel/mesh/reference/shapes.ts';

const factorial = (n) => (n < 2 ? 1 : n * factorial(n - 1));
const triples = (flat) => Array.from({ length: flat.length / 3 }, (_, i) => vectorAt(flat, i));

describe.each(REFERENCE_ELEMENTS.slice(1))('$shape', ({ shape, factors, dimension, vertices }) => {
  test('quadrature integrates every monomial up to its exactness', () => {
    for (let exactness = 0; exactness <= 9; exactness++) {
      const { points, weights } = quadrature(shape, exactness);
      let worst = 0;
      for (const powers of triples(lagrangeBasis(shape, exactness).lattice)) {
        const rest = [...powers];
        const exact = factors.reduce((product, d) => {
          const own = rest.splice(0, d);
          const degree = own.reduce((a, b) => a + b);
          return (product * own.reduce((a, b) => a * factorial(b), 1)) / factorial(degree + d);
        }, 1);
        const sum = triples(points).reduce(
          (total, x, q) => total + weights[q] * x.reduce((a, b, i) => a * b ** powers[i], 1),
          0,
        );
        worst = Math.max(worst, Math.abs(sum / exact - 1));
      }
      expect(worst).toBeLessThan(1e-13);
    }
  });

  test.each([1, 2, 3, 8])('order %i reproduces a polynomial and its gradient', (order) => {
    const basis = lagrangeBasis(shape, order);
    const slope = [0.5, -0.3, 0.4].map((c, i) => (i < dimension ? c : 0));
    const linear = (x) => 0.6 + slope[0] * x[0] + slope[1] * x[1] + slope[2] * x[2];
    const nodal = triples(basis.nodes).map((x) => linear(x) ** order);
    const x = [0.21, 0.33, 0.17];
    const { values, gradients } = basis.tabulate(Float64Array.from(x));
    expect(nodal.reduce((sum, u, n) => sum + u * values[n], 0)).toBeCloseTo(linear(x) ** order, 12);
    slope.forEach((c, i) => {
      const derivative = nodal.reduce((sum, u, n) => sum + u * gradients[3 * n + i], 0);
      expect(derivative).toBeCloseTo(order * c * linear(x) ** (order - 1), 11);
    });
    expect(triples(basis.nodes).slice(0, vertices.length)).toEqual(vertices);
  });
});
