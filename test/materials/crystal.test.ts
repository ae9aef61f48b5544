import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import {
  crystal,
  kocksMecking,
  preset,
  voce,
  type CrystalOptions,
} from '../../kernel/materials/public.ts';
import { CUBIC, copper } from '../solver/helpers.ts';
import { expectClose } from '../support/close.ts';
import { chaboche, forest } from './own-laws.ts';
import { plainCrystal, type PlainSlip } from './plain-crystal.ts';
import { pointOf } from './point.ts';

const HEXAGONAL = {
  lattice: 'hcp',
  cOverA: 1.59,
  elastic: { c11: 162e3, c12: 92e3, c13: 69e3, c33: 181e3, c44: 47e3 },
  gruneisenAnisotropy: 0.3,
} as const;
const HEATED = { heatCapacity: 0.05, gruneisen: 1.7 };

function voceCase(m: number, mPrime: number, mSat: number) {
  const [h0, g0, gSat, gammaDotSat] = [900, 40, 120, 1e-3];
  const plain: PlainSlip = {
    initialHardness: g0,
    rate: (tau, g) => Math.sign(tau) * Math.abs(tau / g) ** (1 / m),
    hardening: (g, old, rate, dt) => {
      const saturation = rate > 0 ? gSat * (rate / gammaDotSat) ** mSat : gSat;
      const room = saturation > g0 ? Math.max(saturation - g, 0) / (saturation - g0) : 0;
      return g - old - dt * h0 * room ** mPrime * rate;
    },
  };
  return { slip: voce({ m, h0, g0, gSat, mPrime, mSat, gammaDotSat }), plain };
}

function kocksMeckingCase(isFcc: boolean, c1: number, p: number, q: number, tauA = 30) {
  const law = {
    mu: 45e3,
    referenceTemperature: 300,
    c1,
    tauA,
    p,
    q,
    gammaDotW: 2,
    gammaDotR: 5,
    tauR: 300,
    g0: 20,
    s: 15,
    k1: 100,
    k2: 10,
    nK: 0.05,
    gammaDotK: 1e-3,
    rho0: 0.5,
  };
  const plain: PlainSlip = {
    initialHardness: law.rho0,
    rate: (tau, rho, temperature) => {
      const g = law.g0 + law.s * Math.sqrt(rho);
      const [threshold, barrier] = isFcc ? [law.tauA, g] : [g, law.tauA];
      if (Math.abs(tau) <= threshold) return 0;
      const [forward, backward] = [1, -1].map(
        (sign) => (sign * Math.abs(tau) - threshold) / barrier,
      );
      const jumps = (x: number) =>
        Math.exp(
          ((-c1 * law.mu) / temperature) * Math.max(0, 1 - Math.sign(x) * Math.abs(x) ** p) ** q,
        );
      const thermal =
        (law.gammaDotW / Math.sqrt(rho)) *
        (jumps(forward) - jumps(backward) + 10 * forward ** ((2 * c1 * law.mu * p * q) / 300));
      const drag = -law.gammaDotR * rho * Math.expm1(-(Math.abs(tau) - threshold) / law.tauR);
      return Math.sign(tau) / (1 / thermal + 1 / drag);
    },
    hardening: (rho, old, rate, dt) =>
      Math.log(rho / old) -
      (rate && dt * rate * (law.k1 / Math.sqrt(rho) - law.k2 * (law.gammaDotK / rate) ** law.nK)),
  };
  return { slip: kocksMecking(law), plain, law };
}

const increments = (size: number) =>
  fc.array(
    fc.integer({ min: -1000, max: 1000 }).map((n) => (size * n) / 1000),
    { minLength: 9, maxLength: 9 },
  );

describe('the tuned update gives the stress of the plain one', () => {
  const fcc = { lattice: 'fcc', elastic: CUBIC } as const;
  test.each<[string, CrystalOptions, ReturnType<typeof voceCase>]>([
    ['fcc, Voce', fcc, voceCase(0.02, 1, 0)],
    ['fcc, linear viscosity', fcc, voceCase(1, 1, 0)],
    [
      'bcc, an exponent that is no whole number',
      { ...fcc, lattice: 'bcc', ...HEATED },
      voceCase(0.073, 2.5, 0.005),
    ],
    ['hcp, Voce', { ...HEXAGONAL, ...HEATED }, voceCase(0.1, 1, 0)],
    [
      'fcc, Kocks–Mecking with reverse jumps',
      { ...fcc, ...HEATED },
      kocksMeckingCase(true, 0.02, 0.8, 1.4, 2),
    ],
    ['bcc, Kocks–Mecking', { ...fcc, lattice: 'bcc' }, kocksMeckingCase(false, 0.5, 1, 1)],
    ['hcp, Kocks–Mecking', { ...HEXAGONAL, ...HEATED }, kocksMeckingCase(false, 0.2, 0.5, 1.5)],
  ])('%s', (_, options, { slip, plain }) => {
    const material = crystal({ ...options, slip });
    for (const laggedHardening of [true, false]) {
      fc.assert(
        fc.property(fc.nat(1000), increments(1.5e-3), increments(1.5e-3), (seed, first, second) => {
          fc.pre(Math.hypot(...first) > 1e-3);
          const point = pointOf(material, seed, 1e-10, { endKinematics: true, laggedHardening });
          const plainStep = plainCrystal(material, plain, point.orientation);
          for (const increment of [first, first, second]) {
            const tuned = point.update(increment, 1);
            // If hardening with our slip rate leads to that same rate, it is the implicit solution.
            const { stress, totalRate } = plainStep(
              increment,
              1,
              laggedHardening ? undefined : tuned.totalRate,
            );
            expectClose(tuned.stress, stress, 1e-7);
            expect(Math.abs(tuned.totalRate - totalRate)).toBeLessThan(1e-9);
            point.commit();
          }
        }),
        { seed: laggedHardening ? 1 : 2, numRuns: 6, endOnFailure: true },
      );
    }
  });
});

test.each<[string, CrystalOptions['slip'], 'fcc' | 'bcc' | 'hcp']>([
  ['Voce', voceCase(0.02, 1, 0).slip, 'fcc'],
  ['Voce with a low exponent', voceCase(0.29, 1, 0).slip, 'bcc'],
  ['Voce with an exponent below two', voceCase(0.7, 1, 0).slip, 'hcp'],
  [
    'a back stress',
    voce({ m: 0.05, h0: 100, g0: 30, gSat: 60, backStress: { c: 2e4, d: 500 } }),
    'fcc',
  ],
  ['Kocks–Mecking', kocksMeckingCase(false, 0.5, 1, 1).slip, 'hcp'],
  ['Kocks–Mecking with a shaped barrier', kocksMeckingCase(true, 1, 0.5, 1.5).slip, 'fcc'],
  ['Kocks–Mecking with reverse jumps', kocksMeckingCase(true, 0.06, 0.8, 1.4).slip, 'fcc'],
])('stopping early keeps the stress within the tolerance: %s', (_, slip, lattice) => {
  const material = crystal({
    ...(lattice === 'hcp' ? HEXAGONAL : { lattice, elastic: CUBIC }),
    slip,
  });
  fc.assert(
    fc.property(fc.nat(1000), increments(1e-3), increments(3e-5), (seed, increment, correction) => {
      const [loose, tight] = [1e-5, 1e-11].map((tolerance) => {
        const point = pointOf(material, seed, tolerance);
        return [0, 1, 2, 3, 4].map((step) => {
          point.update(increment, 1);
          const { stress } = point.update(
            increment.map((x, i) => x + (-1) ** step * correction[i]),
            1,
            true,
          );
          point.commit();
          return stress.map((x, i) => (i < 3 ? x - (stress[0] + stress[1] + stress[2]) / 3 : x));
        });
      });
      expectClose(loose.flat(), tight.flat(), 1e-5);
    }),
    { seed: 3, numRuns: 100, endOnFailure: true },
  );
});

test.each([
  ['copper', copper],
  [
    'a nearly rate-independent crystal',
    crystal({
      lattice: 'fcc',
      elastic: CUBIC,
      slip: voce({ m: 0.002, h0: 100, g0: 30, gSat: 60 }),
    }),
  ],
  [
    'a crystal with a back stress',
    crystal({
      lattice: 'bcc',
      elastic: CUBIC,
      slip: voce({ m: 0.02, h0: 100, g0: 30, gSat: 60, backStress: { c: 2e4, d: 500 } }),
    }),
  ],
  [
    'saturated drag',
    crystal({
      lattice: 'bcc',
      elastic: CUBIC,
      slip: kocksMecking({
        ...kocksMeckingCase(false, 2, 1, 1).law,
        tauA: 0.4,
        gammaDotR: 2e-3,
        tauR: 30,
      }),
    }),
  ],
  [
    'steep Kocks–Mecking slip',
    crystal({ ...HEXAGONAL, slip: kocksMeckingCase(false, 20, 1, 1).slip }),
  ],
  // Over 3 % of strain its densities grow a thousandfold, and a run may have to divide such a step.
  ['a forest matrix', crystal({ lattice: 'fcc', elastic: CUBIC, slip: forest }), 3e-3],
  [
    'two back stresses above a threshold',
    crystal({ lattice: 'fcc', elastic: CUBIC, slip: chaboche }),
  ],
  ...(['aluminium', 'inconel625', 'ferrite', 'titanium'] as const).map(
    (name) => [name, preset(name)] as const,
  ),
])(
  'the update of %s converges for long steps, reversals and jumps in rate',
  (_, material, longest = 3e-2) => {
    const step = fc.tuple(
      fc.oneof(increments(1e-4), increments(longest)),
      fc.constantFrom(0.1, 1, 1e4),
    );
    fc.assert(
      fc.property(fc.nat(1000), fc.array(step, { minLength: 4, maxLength: 4 }), (seed, steps) => {
        const point = pointOf(material, seed);
        for (const [increment, timeStep] of steps) {
          expect(point.update(increment, timeStep).stress.every(Number.isFinite)).toBe(true);
          point.commit();
        }
      }),
      { seed: 2, numRuns: 200, endOnFailure: true },
    );
  },
);

test.each([
  [
    () => crystal({ lattice: 'fcc', elastic: { c11: 100, c12: 120, c44: 50 } }),
    /unstable.*c11 > c12/,
  ],
  [
    () => crystal({ lattice: 'fcc', elastic: { c11: 100, c12: -60, c44: 50 } }),
    /unstable.*c11 \+ 2 c12 > 0/,
  ],
  [() => crystal({ ...HEXAGONAL, elastic: { ...HEXAGONAL.elastic, c13: 160e3 } }), /unstable/],
  [() => crystal({ ...HEXAGONAL, elastic: CUBIC }), /needs c13 and c33/],
  [() => crystal({ lattice: 'hcp', elastic: HEXAGONAL.elastic }), /needs cOverA/],
  [
    () => crystal({ ...HEXAGONAL, slip: voce({ m: 0.1, h0: 1, g0: 1, gSat: 2, ratios: [1, 2] }) }),
    /2 values.*basal/,
  ],
  [
    () => voce({ m: 0.02, h0: 400, g0: 17, gsat: 122 } as never),
    /no option 'gsat'. Did you mean 'gSat'/,
  ],
  [
    () => voce({ m: 50, h0: 400, g0: 17, gSat: 122 }),
    /m must be a number of at least 0.001 and up to 1/,
  ],
  [() => preset('aluminum' as never), /Did you mean 'aluminium'/],
])('a bad material is refused: %#', (make, message) => {
  expect(make).toThrow(message);
});

test('a preset shows its source', () => {
  expect(String(preset('copper'))).toMatch(/c11 168400[^]*source +ExaConstit/);
});
