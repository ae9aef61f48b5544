// Copper pulled along [001], from the documented equations alone. Eight systems slip alike, so it is an
// ordinary differential equation in the stress, the strength and the plastic strain.
import { CUBIC } from './helpers.ts';

const { c11, c12 } = CUBIC;
const MODULUS = c11 - (2 * c12 ** 2) / (c11 + c12);
const SCHMID = 1 / Math.sqrt(6);
const [H0, G0, G_SAT] = [400, 17, 122.4];

/** A leg at a strain rate, or without one at the stress reached. */
export interface Leg {
  rate?: number;
  steps: number[];
}

/** The stress and the strain at the start and after each step, by Heun's explicit method. */
export function cubeCrystal(legs: Leg[], m = 0.02) {
  let [stress, slip, strain] = [0, 0, 0];
  const strength = (total: number) => G_SAT - (G_SAT - G0) * Math.exp((-H0 * total) / (G_SAT - G0));
  const flow = (s: number, total: number) =>
    8 * SCHMID * Math.sign(s) * Math.abs((SCHMID * s) / strength(total)) ** (1 / m);
  const history = [{ stress, strain }];
  for (const { rate, steps } of legs) {
    const stressRate = (plastic: number) => (rate === undefined ? 0 : MODULUS * (rate - plastic));
    for (let left of steps) {
      while (left > 0) {
        const first = flow(stress, slip);
        // Short against the time in which the flow changes e-fold, by the stress or by hardening.
        const stiffness = (rate === undefined ? 0 : MODULUS) + H0 / SCHMID ** 2;
        const pace = stiffness * Math.abs(first) + Math.abs(stressRate(first));
        const dt = Math.min(
          left,
          ((rate ? 0.5 : 0.05) * m * Math.max(Math.abs(stress), G0)) / pace,
        );
        const second = flow(
          stress + dt * stressRate(first),
          slip + (dt * Math.abs(first)) / SCHMID,
        );
        stress += dt * stressRate((first + second) / 2);
        slip += (dt * (Math.abs(first) + Math.abs(second))) / 2 / SCHMID;
        strain += dt * (rate ?? (first + second) / 2);
        left -= dt;
      }
      history.push({ stress, strain });
    }
  }
  return history;
}
