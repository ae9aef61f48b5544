// Each option of Voce against its documented equation, in a crystal of no special orientation.
import { expect, test } from 'vitest';
import { transform } from '../../kernel/array/matrix3.ts';
import { FULL } from '../../kernel/array/symmetric.ts';
import { dot } from '../../kernel/array/vector3.ts';
import { toMatrix } from '../../kernel/crystal/rotation.ts';
import {
  Load,
  Orientations,
  crystal,
  materialPoint,
  slipSystems,
  voce,
} from '../../kernel/index.ts';
import { CUBIC } from '../solver/helpers.ts';
import { expectClose } from '../support/close.ts';

const HEXAGONAL = {
  lattice: 'hcp',
  cOverA: 1.59,
  elastic: { c11: 162e3, c12: 92e3, c13: 69e3, c33: 181e3, c44: 47e3 },
} as const;
const base = {
  m: 0.1,
  gammaDot0: 2e-3,
  h0: 900,
  g0: 30,
  gSat: 90,
  mPrime: 1.5,
  mSat: 0.02,
  gammaDotSat: 1e-2,
};
const byFamily = [1, 1.3, 1.7, 2.4];
const [STEPS, DT] = [20, 0.25];

test.each([
  [
    'ratios by family',
    HEXAGONAL,
    { ratios: byFamily },
    [3, 3, 6, 12].flatMap((count, i) => new Array(count).fill(byFamily[i])),
  ],
  [
    'ratios by system',
    { lattice: 'bcc', elastic: CUBIC },
    { ratios: Array.from({ length: 12 }, (_, i) => 1 + i / 20), gInitial: 35 },
    undefined,
  ],
  ['latent hardening', { lattice: 'fcc', elastic: CUBIC }, { latent: 1.6 }, undefined],
  [
    'latent hardening with a back stress',
    { lattice: 'fcc', elastic: CUBIC },
    { latent: 0.5, backStress: { c: 8e3, d: 300 } },
    undefined,
  ],
] as const)('%s', async (_, lattice, given, spread) => {
  const options = {
    ...base,
    latent: 1,
    backStress: undefined,
    gInitial: base.g0,
    ratios: undefined,
    ...given,
  };
  const systems = slipSystems(lattice.lattice, lattice['cOverA']);
  const ratios = spread ?? options.ratios ?? systems.map(() => 1);
  const rate = {
    xx: -7e-4,
    yy: -3e-4,
    zz: 1e-3,
    xy: 4e-4,
    yx: 0,
    xz: 0,
    zx: 2e-4,
    yz: -3e-4,
    zy: 0,
  };
  const run = await materialPoint({
    material: crystal({ ...lattice, slip: voce(options) }),
    orientation: Orientations.fromBunge([[17, 41, 68]]),
    loading: { loads: [Load.mean({ rate })], steps: new Array(STEPS).fill(DT) },
    saveEvery: 1,
  });
  const at = (name: string, step: number) => [...run.field(name, step).values];
  const strengthsAt = (step: number) =>
    options.latent === 1 ? systems.map(() => at('hardness', step)[0]) : at('strengths', step);
  const backAt = (step: number) =>
    options.backStress ? at('backStresses', step) : systems.map(() => 0);
  expect(strengthsAt(0)).toEqual(systems.map(() => options.gInitial));

  for (const step of [STEPS / 2, STEPS]) {
    const [rates, strengths, back] = [at('slipRates', step), strengthsAt(step), backAt(step)];
    const [rotation, stress] = [
      toMatrix(at('orientation', step)),
      FULL.map((i) => at('stress', step)[i]),
    ];
    const flow = systems.map(({ direction, normal }, i) => {
      const tau =
        dot(transform(rotation, direction), transform(stress, transform(rotation, normal))) -
        back[i];
      return (
        base.gammaDot0 * Math.sign(tau) * Math.abs(tau / (ratios[i] * strengths[i])) ** (1 / base.m)
      );
    });
    expectClose(rates, flow, 1e-5);

    const saturation = base.gSat * (at('slipRate', step)[0] / base.gammaDotSat) ** base.mSat;
    const gains = systems.map(({ normal }, i) => {
      const weights = systems.map((other) =>
        Math.abs(dot(normal, other.normal)) > 0.999 ? 1 : options.latent,
      );
      const slip = DT * weights.reduce((sum, weight, k) => sum + weight * Math.abs(rates[k]), 0);
      return base.h0 * ((saturation - strengths[i]) / (saturation - base.g0)) ** base.mPrime * slip;
    });
    expectClose(
      strengths.map((g, i) => g - strengthsAt(step - 1)[i]),
      gains,
      1e-5,
    );
    expectClose(
      at('hardness', step),
      [strengths.reduce((sum, g) => sum + g) / systems.length],
      1e-12,
    );
    if (!options.backStress) continue;
    const { c, d } = options.backStress;
    expectClose(
      back.map((chi, i) => chi - backAt(step - 1)[i]),
      rates.map((slipRate, i) => DT * (c * slipRate - d * back[i] * Math.abs(slipRate))),
      1e-5,
    );
  }
});
