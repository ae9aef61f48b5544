// Stresses other than the resolved shear stress help or hinder the screw dislocations of bcc metals
// (Gröger, Racherla, Bassani and Vitek 2008). They drive slip, but take no part in its strain.
import { inner, invertDense, multiplyDense } from '../../array/dense.ts';
import { cross, dot, scale, type Vector3 } from '../../array/vector3.ts';
import { InputError } from '../../base/errors.ts';
import { deviatorOf } from '../../compute/hot/laws/deviator.ts';
import { byComponent } from '../../compute/hot/tensor.ts';
import { isTwin, type SlipSystem } from '../../crystal/slip-systems.ts';
import type { Rewrite } from './rewrite.ts';

/** Where the two senses are driven alike, slip turns from one to the other with this slope. */
const STEEPEST = 10;

/** The five components of the deviator of sym(a ⊗ b), and its trace. */
function dyad(a: Vector3, b: Vector3): number[] {
  const mean = (i: number, j: number): number => (i === j ? dot(a, b) / 3 : 0);
  const tensor = byComponent((i, j) => (a[i] * b[j] + a[j] * b[i]) / 2 - mean(i, j));
  return [...deviatorOf(tensor), dot(a, b)];
}

const isScrewSystem = (system: SlipSystem): boolean =>
  !isTwin(system) &&
  system.direction.every((x) => Math.abs(3 * x * x - 1) < 1e-9) &&
  system.normal.some((x) => Math.abs(x) < 1e-9);

/** What the stress is contracted with, besides the Schmid tensor, for slip in one sense. */
function projection(system: SlipSystem, sense: number, coefficients: readonly number[]): number[] {
  // The sign of the normal decides which of the two other {110} planes of the zone counts. It is that of
  // (01-1) with ±[111], and of their images.
  const [x, y, z] = system.direction.map((each, i) => each * system.normal[i]);
  const isLikeFirst = [x - y, y - z, z - x].filter((gap) => gap > 0).length === 1;
  const hand = Math.sign(system.direction.reduce((a, b) => a * b));
  const n = scale(system.normal, isLikeFirst === hand > 0 ? 1 : -1);
  const m = scale(system.direction, sense * Math.sign(dot(n, system.normal)));
  const t = cross(n, m);
  const other = n.map((each, i) => each / 2 - (Math.sqrt(3) / 2) * t[i]) as Vector3;
  const terms = [
    dyad(m, other),
    dyad(t, n),
    dyad(cross(other, m), other),
    dyad(n, n),
    dyad(t, t),
    dyad(m, m),
  ];
  return terms[0].map((_, k) => coefficients.reduce((sum, a, i) => sum + a * terms[i][k], 0));
}

/**
 * Gives the flow rule the stress that drives each {110}<111> system the more, with that sense's sign. The
 * five components of the stress become unknowns of the point, so the terms are implicit.
 */
export function addNonSchmid(
  law: Rewrite,
  systems: SlipSystem[],
  coefficients: readonly number[],
  shearModulus: number,
): void {
  if (!coefficients.some(Boolean)) return;
  const components = [0, 1, 2, 3, 4];
  const schmid = systems.map(({ direction, normal }) => dyad(direction, normal).slice(0, 5));
  const columns = components.flatMap((k) => schmid.map((row) => row[k]));
  const inverse = invertDense(multiplyDense(columns, schmid.flat(), systems.length), 5);
  if (!inverse || !systems.some(isScrewSystem))
    throw new InputError('crystal: nonSchmid needs the {110}<111> systems of bcc.');

  const tau = law.node('tau');
  // An unknown is solved for to a share of its size, so these are kept away from zero.
  const offset = 1e-3 * shearModulus;
  const shift = law.bySystem([offset]);
  const deviator = components.map((k) => {
    const weights = schmid.map((row) => inner(inverse.subarray(5 * k, 5 * k + 5), row));
    const resolved = law.node('sum', [law.product(law.bySystem(weights), tau)]);
    const shifted = law.unknown(`stress${k}`, offset, (own) =>
      law.node('sub', [own, law.total([resolved, shift])]),
    );
    return law.node('sub', [shifted, shift]);
  });
  const stress = [...deviator, law.node('meanStress')];
  const contracted = (tensors: number[][]): number =>
    law.total(stress.map((each, k) => law.product(law.bySystem(tensors.map((q) => q[k])), each)));

  // The senses are driven by ±(τ + odd) + even.
  const [odd, even] = [-1, 1].map((sign) =>
    systems.map((system) => {
      const own = isScrewSystem(system) ? coefficients : [];
      const [forward, back] = [1, -1].map((sense) => projection(system, sense, own));
      return forward.map((entry, k) => (entry + sign * back[k]) / 2);
    }),
  );
  // What is a multiple of τ joins τ itself, which the solver follows best.
  const alongTau = odd.map((q, i) => 2 * inner(schmid[i], q));
  const rest = odd.map((q, i) => q.map((entry, k) => entry - alongTau[i] * (schmid[i][k] ?? 0)));
  const drive = law.total([
    law.product(law.bySystem(alongTau.map((share) => 1 + share)), tau),
    contracted(rest),
  ]);
  const size = law.node('abs', [drive]);
  const helped = law.node('min', [
    law.node('max', [law.total([size, contracted(even)]), law.constant(0)]),
    law.product(law.constant(STEEPEST), size),
  ]);
  law.equations.flow = law.flowAt(law.product(law.node('sign', [drive]), helped));
}
