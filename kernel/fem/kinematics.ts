// What a displacement field says of the deformation, at the points of a quadrature rule.
import { determinant, invert, multiply } from '../array/matrix3.ts';
import { STORED, henckyStrain } from '../array/symmetric.ts';
import { ElementMap } from '../mesh/element-map.ts';
import { quadrature } from '../mesh/reference/quadrature.ts';
import type { Interpolant } from './interpolant.ts';

/** Visits the points element by element, with F by rows and the deformed volume that each stands for. */
export function forEachDeformedPoint(
  displacement: Interpolant,
  exactness: number,
  visit: (gradient: Float64Array, volume: number, element: number) => void,
): void {
  const { mesh, space, components } = displacement;
  const { spaceDimension } = mesh;
  const map = new ElementMap(mesh);
  const gradient = new Float64Array(9);
  for (let element = 0; element < mesh.elementCount; element++) {
    const shape = mesh.shape(element);
    const { points, weights } = quadrature(shape, exactness);
    const geometry = map.setElement(element).basis.tabulate(points);
    const table = space.basis(shape).tabulate(points);
    for (let point = 0; point < weights.length; point++) {
      const du = displacement.combineGradient(map.atTabulated(geometry, point), table, point);
      for (let i = 0; i < 3; i++) {
        for (let j = 0; j < 3; j++) {
          const isKnown = i < components && j < spaceDimension;
          gradient[3 * i + j] = (i === j ? 1 : 0) + (isKnown ? du[spaceDimension * i + j] : 0);
        }
      }
      visit(gradient, weights[point] * Math.abs(map.determinant) * determinant(gradient), element);
    }
  }
}

const [less, more, inverse, ratio, square] = [0, 1, 2, 3, 4].map(() => new Float64Array(9));
let [power, nextPower] = [new Float64Array(9), new Float64Array(9)];
/** Up to this squared norm of Z the series below is quicker than finding the principal axes. */
const SERIES_REACH = 0.2;

/** Writes ½ ln(F Fᵀ) = artanh Z, with Z = (F Fᵀ − I)(F Fᵀ + I)⁻¹, to six entries of `out`. */
export function logarithmicStrain(F: ArrayLike<number>, out: Float64Array, at = 0): void {
  for (let i = 0; i < 9; i += 3) {
    for (let j = 0; j < 9; j += 3) {
      const product = F[i] * F[j] + F[i + 1] * F[j + 1] + F[i + 2] * F[j + 2];
      less[i + j / 3] = product - (i === j ? 1 : 0);
      more[i + j / 3] = product + (i === j ? 1 : 0);
    }
  }
  multiply(less, invert(more, inverse), ratio);
  multiply(ratio, ratio, square);
  const size = square[0] + square[4] + square[8];
  if (size > SERIES_REACH) return out.set(henckyStrain(F), at);
  power.set(ratio);
  for (let k = 0; k < 6; k++) out[at + k] = ratio[STORED[k]];
  for (let exponent = 3, left = size; left > 1e-16; exponent += 2, left *= size) {
    multiply(power, square, nextPower);
    [power, nextPower] = [nextPower, power];
    for (let k = 0; k < 6; k++) out[at + k] += power[STORED[k]] / exponent;
  }
}
