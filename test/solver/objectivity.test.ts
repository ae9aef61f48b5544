// Turns and great strains, at the default kinematics.
import { describe, expect, test } from 'vitest';
import { determinant, multiply } from '../../kernel/array/matrix3.ts';
import { rotateTensor } from '../../kernel/array/symmetric.ts';
import { Dual } from '../../kernel/array/dual.ts';
import { Orientations } from '../../kernel/crystal/orientations.ts';
import { fromAxisAngle, toMatrix } from '../../kernel/crystal/rotation.ts';
import { j2, preset, userMaterial } from '../../kernel/materials/public.ts';
import { Mesh } from '../../kernel/mesh/mesh.ts';
import { Load, uniaxial } from '../../kernel/solver/public.ts';
import { simulate } from '../../kernel/solver/simulate.ts';
import { materialPoint } from '../../kernel/solver/taylor.ts';
import { expectClose } from '../support/close.ts';
import { collectNotices } from '../support/files.ts';
import { averageOf, copper } from './helpers.ts';

const everywhere = () => true;
const cube = {
  mesh: Mesh.box({ cells: [1, 1, 1] }),
  orientations: Orientations.random(1, { seed: 2 }),
};
const turn = (angle: number) => toMatrix(fromAxisAngle([2 / 7, 3 / 7, 6 / 7], angle));

/** Moves every node to F(t) X. */
function following(F: (t: number) => ArrayLike<number>) {
  const along = (i: number) => (X, t) => X.reduce((sum, x, j) => sum + F(t)[3 * i + j] * x, -X[i]);
  return [Load.displacement(everywhere, { x: along(0), y: along(1), z: along(2) })];
}

test.each([
  ['Voce', copper],
  ['Kocks–Mecking', preset('inconel625')],
  ['hcp', preset('titanium')],
  ['J2', j2({ E: 200e3, nu: 0.3, yieldStress: 100 })],
  [
    "a user's",
    userMaterial({
      update: ({ stress, strainIncrement: e }) =>
        stress.add(e.mul(2e3)).add(Dual.identity().mul(e.trace())),
    }),
  ],
])(
  'the stress of %s law turns with the body, up to half a turn in each step',
  async (_, material) => {
    collectNotices();
    const strained = (t: number) => [
      1 - 0.004 * t,
      0.006 * t,
      0,
      0,
      1 - 0.003 * t,
      0,
      0,
      0,
      1 + 0.007 * t,
    ];
    const stressAfter = async (angle: number) => {
      const loads = following((t) => multiply(turn(angle * t), strained(t)));
      return averageOf(
        await simulate({ ...cube, material, loading: { loads, duration: 3, steps: 3 } }),
        'stress',
      );
    };
    const still = await stressAfter(0);
    for (const angle of [0.5, material.law.update ? 3 : Math.PI])
      expectClose(await stressAfter(angle), rotateTensor(turn(3 * angle), still), 1e-6);
  },
);

test.each([
  [
    'a velocity gradient',
    Load.velocityGradient(
      everywhere,
      [
        [0, -1, 0],
        [1, 0, 0],
        [0, 0, 0],
      ],
      { origin: [0, 0, 0] },
    ),
    1e-12,
  ],
  ['a velocity', Load.velocity(everywhere, { x: ([, y]) => -y, y: ([x]) => x, z: 0 }), 5e-3],
])('a spin that is given as %s strains nothing', async (_, load, lag) => {
  const run = await simulate({
    ...cube,
    material: copper,
    loading: { loads: [load], duration: Math.PI / 2, steps: 10 },
  });
  expect(Math.hypot(...averageOf(run, 'stress'))).toBeLessThan(1e-6);
  expectClose(averageOf(run, 'deformationGradient'), [0, -1, 0, 1, 0, 0, 0, 0, 1], lag);
});

describe('compression to half the height', () => {
  const sample = {
    mesh: Mesh.voronoi({ cells: [3, 3, 3], grains: 8, seed: 1 }),
    orientations: Orientations.random(8, { seed: 1 }),
    material: copper,
  };
  const { loads } = uniaxial({ rate: -1, strain: -Math.LN2, boundary: 'periodic' });
  const loading = { loads, duration: Math.LN2, steps: 12 };

  test('keeps the volume, and its mean F follows the corners', async () => {
    collectNotices();
    const run = await simulate({ ...sample, loading });
    const [origin, ...corners] = [
      [0, 0, 0],
      [1, 0, 0],
      [0, 1, 0],
      [0, 0, 1],
    ].map((at) => run.field('displacement').at(at));
    const F = Array.from(
      { length: 9 },
      (_, k) => corners[k % 3][Math.floor(k / 3)] - origin[Math.floor(k / 3)] + Number(k % 4 === 0),
    );
    expectClose(averageOf(run, 'deformationGradient'), F, 1e-10);
    const [xx, yy, zz] = averageOf(run, 'stress');
    expectClose(determinant(F), 1 + (xx + yy + zz) / (168.4e3 + 2 * 121.4e3), 1e-4);
    expectClose(averageOf(run, 'volume'), determinant(F), 1e-10);
  });

  test("with ExaConstit's kinematics says how much volume it has gained", async () => {
    const notices = collectNotices();
    const run = await simulate({ ...sample, loading, kinematics: 'end' });
    const [, estimate] = /the volume by about (\S+) %/.exec(notices())!;
    expectClose(Number(estimate) / 100, averageOf(run, 'volume')[0] - 1, 0.4);
  });
});

test("ExaConstit's lag gets a notice where it matters, with the size of its effect", async () => {
  const notices = collectNotices();
  const leg = (rate: number, strain: number) => uniaxial({ rate, strain, boundary: 'minimal' });
  await simulate({
    ...cube,
    material: copper,
    loading: leg(1e-2, 0.01),
    hardening: 'lagged',
    kinematics: 'end',
  });
  expect(notices()).toBe('');
  const loading = [leg(1e-2, 0.01), leg(1e-4, 0.005)];
  const [lagged, right] = await Promise.all(
    (['lagged', 'implicit'] as const).map(
      async (hardening) =>
        averageOf(await simulate({ ...cube, material: copper, loading, hardening }), 'stress')[2],
    ),
  );
  const [, estimate] = /Hardening lags.* by about (\S+) %/.exec(notices())!;
  expectClose(Number(estimate) / 100, 1 - right / lagged, 0.2);
});

test('the equivalent plastic strain of a [001] crystal is its plastic strain along the axis', async () => {
  const run = await materialPoint({
    material: copper,
    loading: uniaxial({ rate: 1e-3, strain: 0.02 }),
  });
  const plastic = 0.02 - run.field('elasticStrain').values[2];
  expectClose(run.field('plasticStrain').values, plastic, 1e-4);
  expectClose(run.field('accumulatedSlip').values, Math.sqrt(6) * plastic, 1e-4);
});
