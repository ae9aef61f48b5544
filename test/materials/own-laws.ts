// Three laws that are not built in, each with the ODE that it gives in a crystal pulled along [001].
// Eight of the twelve systems then slip alike, with the Schmid factor 1/√6, and the lattice stays put.
import { slipLaw } from '../../kernel/materials/public.ts';

export const JUNCTIONS = {
  self: 0.122,
  coplanar: 0.122,
  collinear: 0.625,
  hirth: 0.07,
  glissile: 0.137,
  lomer: 0.127,
};

export const forest = slipLaw({
  name: 'forest',
  parameters: { mu: 45e3, b: 2.56e-7, K: 12, yc: 2e-6, rho0: 1e6, n: 20, a: JUNCTIONS },
  state: { rho: { initial: (p) => p.rho0, logarithmic: true } },
  flow: (tau, _, p, { sum }) => {
    const strength = p.mu * p.b * Math.sqrt(sum(p.a, (other) => other.rho));
    return 1e-3 * Math.sign(tau) * Math.abs(tau / strength) ** p.n;
  },
  evolve: (slipRate, { rho }, p, { sum }) => ({
    rho:
      ((Math.sqrt(sum((other) => other.rho) - rho) / p.K - 2 * p.yc * rho) * Math.abs(slipRate)) /
      p.b,
  }),
  report: (_, p, { sum }) => ({ totalDensity: sum((other) => other.rho) }),
});

export const sinhCreep = slipLaw({
  name: 'sinh creep',
  parameters: { A: 3e4, Q: 2e4, h: 3000, r: 2e-6, g0: 5 },
  pointState: { g: (p) => p.g0 },
  flow: (tau, { g }, p, { temperature }) => p.A * Math.exp(-p.Q / temperature) * Math.sinh(tau / g),
  evolve: (_, { g }, p, { totalSlipRate }) => ({ g: p.h * totalSlipRate - p.r * (g - p.g0) ** 2 }),
});

export const chaboche = slipLaw({
  name: 'Chaboche',
  parameters: { k: 30, K: 40, n: 6, c1: 3e4, d1: 900, c2: 2e3, d2: 40 },
  state: { x1: 0, x2: 0 },
  flow: (tau, { x1, x2 }, p) => {
    const effective = tau - x1 - x2;
    return Math.sign(effective) * (Math.max(Math.abs(effective) - p.k, 0) / p.K) ** p.n;
  },
  evolve: (slipRate, { x1, x2 }, p) => ({
    x1: p.c1 * slipRate - p.d1 * x1 * Math.abs(slipRate),
    x2: p.c2 * slipRate - p.d2 * x2 * Math.abs(slipRate),
  }),
});

export const SCHMID = 1 / Math.sqrt(6);

/** Classical Runge–Kutta from `from` to `to`, in steps no longer than `longest`. */
export function integrate(
  rates: (y: number[]) => number[],
  start: number[],
  duration: number,
  longest: number,
) {
  const count = Math.ceil(duration / longest);
  const h = duration / count;
  const moved = (y: number[], k: number[], share: number) =>
    y.map((value, i) => value + share * h * k[i]);
  let y = start;
  for (let step = 0; step < count; step++) {
    const k1 = rates(y);
    const k2 = rates(moved(y, k1, 0.5));
    const k3 = rates(moved(y, k2, 0.5));
    const k4 = rates(moved(y, k3, 1));
    y = y.map((value, i) => value + (h * (k1[i] + 2 * k2[i] + 2 * k3[i] + k4[i])) / 6);
  }
  return y;
}
