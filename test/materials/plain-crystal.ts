// The crystal's equations written out plainly, with full tensors and a numerical Jacobian, to hold
// the tuned kernel against. It finds each step by continuation in the size of the increment.
import fc from 'fast-check';
import { invertDense, multiplyDense } from '../../kernel/array/dense.ts';
import { IDENTITY, multiply, transformTransposed, transpose } from '../../kernel/array/matrix3.ts';
import { FULL, STORED } from '../../kernel/array/symmetric.ts';
import { fromAxisAngle, toMatrix } from '../../kernel/crystal/rotation.ts';
import { slipSystems } from '../../kernel/crystal/slip-systems.ts';
import type { Material } from '../../kernel/materials/material.ts';

type Tensor = ArrayLike<number>;
const mix = (a: Tensor, x: number, b: Tensor = a, y = 0) =>
  Array.from(a, (entry, i) => x * entry + y * b[i]);
const trace = (a: Tensor) => a[0] + a[4] + a[8];
const dev = (a: Tensor) => mix(a, 1, IDENTITY, -trace(a) / 3);
const sym = (a: Tensor) => mix(a, 0.5, transpose(a), 0.5);
const axial = (a: Tensor) => [(a[7] - a[5]) / 2, (a[2] - a[6]) / 2, (a[3] - a[1]) / 2];
const contract = (a: Tensor, b: Tensor) =>
  Array.from(a).reduce((sum, entry, i) => sum + entry * b[i], 0);
const turned = (r: Tensor, a: Tensor) => multiply(multiply(r, a), transpose(r));

export interface PlainSlip {
  initialHardness: number;
  rate(tau: number, hardness: number, temperature: number): number;
  /** Zero at the hardness after one backward-Euler step. */
  hardening(next: number, old: number, totalRate: number, dt: number): number;
}

export function plainCrystal(material: Material, slip: PlainSlip, orientation: Tensor) {
  const { lattice, cOverA, stiffness } = material.phase;
  const {
    temperature,
    heatCapacity = Infinity,
    gruneisen = 0,
    gruneisenAnisotropy = 0,
  } = material.parameters as Record<string, number>;
  const schmid = slipSystems(lattice!, cOverA).map(({ direction, normal }) =>
    multiplyDense(direction, normal, 1),
  );
  const hooke = (strain: Tensor) => {
    const stress = multiplyDense(
      stiffness!,
      STORED.map((entry, i) => strain[entry] * (i < 3 ? 1 : 2)),
      6,
    );
    return FULL.map((component) => stress[component]);
  };
  const zero = mix(IDENTITY, 0);
  let old = {
    e: zero,
    R: toMatrix(orientation) as Tensor,
    h: slip.initialHardness,
    rate: 0,
    V: 1,
    u: 0,
    stress: zero,
  };

  /** The hardness advances with `totalRate`, which is by default that of the last step. */
  return (increment: Tensor, dt: number, totalRate = old.rate) => {
    let [low, high] = [old.h / 2, old.h * 4];
    for (let i = 0; i < 60; i++) {
      if (slip.hardening((low + high) / 2, old.h, totalRate, dt) > 0) high = (low + high) / 2;
      else low = (low + high) / 2;
    }
    const evaluate = (x: number[], share: number) => {
      const V = old.V * Math.exp(share * trace(increment));
      const a = Math.cbrt(V);
      const u = old.u + ((V - old.V) * trace(old.stress)) / 3;
      const e = [x[0], x[2], x[3], x[2], x[1], x[4], x[3], x[4], -x[0] - x[1]];
      const angle = Math.hypot(x[5], x[6], x[7]);
      const R =
        angle > 0
          ? multiply(old.R, toMatrix(fromAxisAngle(mix(x.slice(5), 1 / angle), angle)))
          : old.R;
      const elastic = dev(hooke(mix(e, 1 / a, IDENTITY, Math.log(V) / 3)));
      const tau = mix(
        elastic,
        1,
        [-1, 0, 0, 0, -1, 0, 0, 0, 2],
        (-V * u * gruneisenAnisotropy) / Math.sqrt(6),
      );
      const rates = schmid.map((s) =>
        slip.rate(contract(s, tau), low, temperature + old.u / heatCapacity),
      );
      const flow = schmid.reduce(
        (sum: number[], s, i) => mix(sum, 1, s, share * dt * rates[i]),
        zero,
      );
      const change = mix(e, 1, old.e, -1);
      const strain = mix(
        mix(change, 1 / a, sym(flow), 1),
        1,
        turned(transpose(R), dev(sym(increment))),
        -share,
      );
      const spin = mix(transformTransposed(R, axial(increment)), share, axial(flow), -1);
      const turn = mix(
        spin,
        1,
        axial(mix(multiply(change, e), 1, multiply(e, change), -1)),
        0.5 / a ** 2,
      );
      const pressure = (trace(hooke(IDENTITY)) / 9) * (1 / V - 1) + gruneisen * u;
      const stress = mix(turned(R, tau), 1 / V, IDENTITY, trace(hooke(e)) / (3 * a * V) - pressure);
      const work = ((old.V + V) / 4) * contract(mix(old.stress, 1, stress, 1), dev(sym(increment)));
      const rate = rates.reduce((sum, each) => sum + Math.abs(each), 0);
      const residual = [...[0, 4, 1, 2, 5].map((i) => strain[i]), ...mix(x.slice(5), 1, turn, -1)];
      return { residual, state: { e, R, h: low, rate, V, u: u + work, stress } };
    };
    let x = [...[0, 4, 1, 2, 5].map((i) => old.e[i]), 0, 0, 0];
    for (const share of [0.1, 0.2, 0.4, 0.7, 1]) {
      for (let iteration = 0; iteration < 300; iteration++) {
        const { residual } = evaluate(x, share);
        const size = Math.hypot(...residual);
        if (size < 1e-13) break;
        const columns = x.map((_, j) =>
          mix(evaluate(x.with(j, x[j] + 1e-11), share).residual, 1e11, residual, -1e11),
        );
        const step = multiplyDense(
          invertDense(
            x.flatMap((_, i) => columns.map((column) => column[i])),
            8,
          )!,
          residual,
          8,
        );
        let length = 1;
        while (
          length > 1e-9 &&
          !(Math.hypot(...evaluate(mix(x, 1, step, -length), share).residual) < size)
        )
          length /= 2;
        x = mix(x, 1, step, -length);
      }
    }
    const { residual, state } = evaluate(x, 1);
    // Its damped Newton method can stall on a threshold, and then it is no reference.
    fc.pre(Math.hypot(...residual) < 1e-11);
    old = state;
    return { stress: STORED.map((entry) => old.stress[entry]), totalRate: old.rate };
  };
}
