// Ready paths and automatic steps, at their defaults, against an independent integration or a run
// with listed steps that are several times shorter.
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { Dual } from '../../kernel/array/dual.ts';
import { Orientations } from '../../kernel/crystal/orientations.ts';
import { elastic, j2, neoHookean, preset, userMaterial } from '../../kernel/materials/public.ts';
import { Mesh } from '../../kernel/mesh/mesh.ts';
import type { Run } from '../../kernel/results/run.ts';
import {
  Load,
  biaxial,
  creep,
  cyclic,
  rateJump,
  relaxation,
  shear,
  torsion,
  uniaxial,
  type Stage,
} from '../../kernel/solver/public.ts';
import { simulate } from '../../kernel/solver/simulate.ts';
import { materialPoint } from '../../kernel/solver/taylor.ts';
import { expectClose } from '../support/close.ts';
import { collectNotices } from '../support/files.ts';
import { cubeCrystal } from './cube-crystal.ts';
import { averageOf, copper, copperWith, historyOf } from './helpers.ts';

const HOUR = 3600;
const strainAt = (run: Run, step: number) =>
  Math.log(averageOf(run, 'deformationGradient', step)[8]);
const isCreep = ({ loads }) => loads[0]?.action.controls[2] === 'hold';

describe('against the equations of a [001] crystal', () => {
  const legOf = (stage) => ({
    rate: isCreep(stage) ? undefined : stage.loads[0].action.rate[8],
    steps: stage.steps,
  });

  async function expectToFollow(loading: Stage[], deform = materialPoint, m = 0.02) {
    const run = await deform({ material: copperWith({ m }), loading, saveEvery: 0 });
    const exact = cubeCrystal(loading.map(legOf), m);
    expectClose(
      historyOf(run, 'stress', 2),
      exact.map(({ stress }) => stress),
      0.005,
    );
    let end = 0;
    for (const stage of loading) {
      const start = end;
      end += (stage.steps as number[]).length;
      const crept = exact[end].strain - exact[start].strain;
      if (isCreep(stage) && Math.abs(crept) > 1e-6)
        expectClose(strainAt(run, end) - strainAt(run, start), crept, 0.02);
    }
  }

  const onMesh = (options) =>
    simulate({
      mesh: Mesh.box({ cells: [2, 1, 1] }),
      orientations: Orientations.fromQuaternions([1, 0, 0, 0]),
      ...options,
    });

  test.each([
    ['a point', materialPoint],
    ['a mesh', onMesh],
  ])('rates that fall and rise by 1e5, and long holds, on %s', async (_, deform) => {
    const jumps = rateJump({ rates: [1e-1, 1e-6, 1e-1], strains: [0.01, 0.005, 0.005] });
    await expectToFollow(
      [...jumps, creep({ duration: 1000 * HOUR }), ...jumps, relaxation({ duration: 24 * HOUR })],
      deform,
    );
  });

  test('random histories', async () => {
    const power = (from: number, to: number) =>
      fc.integer({ min: 10 * from, max: 10 * to }).map((n) => 10 ** (n / 10));
    const straining = fc
      .tuple(power(-6, -1), power(-3, -2), fc.constantFrom(1, -1))
      .map(([rate, size, sign]) => uniaxial({ rate, strain: sign * size }));
    const hold = fc
      .tuple(fc.constantFrom(creep, relaxation), power(0, 6.5))
      .map(([path, duration]) => path({ duration }));
    await fc.assert(
      fc.asyncProperty(
        straining,
        fc.array(fc.oneof(straining, hold), { minLength: 3, maxLength: 3 }),
        fc.constantFrom(0.01, 0.02, 0.05),
        (first, rest, m) => expectToFollow([first, ...rest], materialPoint, m),
      ),
      { seed: 1, numRuns: Number(process.env.GRAINBOOK_HISTORIES ?? 12), endOnFailure: true },
    );
  });

  test('automatic steps follow a fall of the rate', async () => {
    const leg = (rate: number) => ({
      loads: [Load.mean({ rate: { zz: rate } })],
      duration: 0.01 / rate,
    });
    const run = await materialPoint({ material: copper, loading: [leg(1e-2), leg(1e-6)] });
    const steps = run.times.slice(1).map((time, i) => time - run.times[i]);
    const fast = run.times.findIndex((time) => time > 1 - 1e-9);
    const exact = cubeCrystal([
      { rate: 1e-2, steps: steps.slice(0, fast) },
      { rate: 1e-6, steps: steps.slice(fast) },
    ]);
    expectClose(
      historyOf(run, 'stress', 2),
      exact.map(({ stress }) => stress),
      0.005,
    );
  });

  test('a stress that is put on at once creeps as if it had been', async () => {
    const stage = creep({ duration: 100 * HOUR, stress: 80 });
    const run = await materialPoint({ material: copper, loading: stage });
    const loading = { rate: 1e20, steps: [80 / 66_688 / 1e20] };
    const exact = cubeCrystal([loading, { steps: stage.steps as number[] }]);
    expectClose(exact[1].stress, 80, 1e-3);
    for (const step of [1, 30]) expectClose(strainAt(run, step), exact[step + 1].strain, 0.02);
  });
});

describe('against a converged run', () => {
  const PARTS = 4;
  /** The first step of a stage holds a transient, so its parts grow from very short ones. */
  const partsOf = (length: number, step: number): number[] =>
    step > 0
      ? new Array(PARTS).fill(length / PARTS)
      : Array.from({ length: 50 }, (_, i) => (length * 0.2 * 1.2 ** i) / (1.2 ** 50 - 1));

  /** Backward Euler's error goes with the step, so two runs extrapolate to the converged one. */
  async function expectConverged(
    deform: (loading: Stage[]) => Promise<Run>,
    loading: Stage[],
    name = 'stress',
  ) {
    const run = await deform(loading);
    const parts = loading.map(({ steps }) => (steps as number[]).map(partsOf));
    const references = [];
    for (const split of [1, 2]) {
      const halved = (lengths: number[]) =>
        lengths.flatMap((length) => new Array(split).fill(length / split));
      const finer = await deform(
        loading.map(({ loads }, stage) => ({ loads, steps: halved(parts[stage].flat()) })),
      );
      let step = 0;
      references.push({
        finer,
        steps: [0, ...parts.flat().map(({ length }) => (step += split * length))],
      });
    }
    const converged = (of: (run: Run, step: number) => number, step: number) => {
      const [coarse, fine] = references.map(({ finer, steps }) => of(finer, steps[step]));
      return 2 * fine - coarse;
    };
    expect(run.steps).toHaveLength(parts.flat().length + 1);
    expectClose(
      run.steps.flatMap((step) => averageOf(run, name, step)),
      run.steps.flatMap((step) =>
        averageOf(run, name, step).map((_, i) =>
          converged((each, at) => averageOf(each, name, at)[i], step),
        ),
      ),
      0.005,
    );
    let end = 0;
    for (const [index, stage] of loading.entries()) {
      const start = end;
      end += parts[index].length;
      const crept = converged(strainAt, end) - converged(strainAt, start);
      if (isCreep(stage) && Math.abs(crept) > 1e-6)
        expectClose(strainAt(run, end) - strainAt(run, start), crept, 0.02);
    }
  }

  const LAWS = Object.entries({
    Voce: copper,
    'Voce with latent hardening and a back stress': copperWith({
      m: 0.05,
      latent: 1.4,
      backStress: { c: 1e4, d: 300 },
    }),
    'Kocks–Mecking': preset('inconel625'),
    J2: j2({ E: 200e3, nu: 0.3, yieldStress: 200, hardening: 500, saturation: { Q: 100, b: 50 } }),
  });
  const pull = uniaxial({ rate: 1e-3, strain: 0.01 });
  const dwell = [
    pull,
    relaxation({ duration: 1000 * HOUR }),
    uniaxial({ rate: 1e-3, strain: -0.02 }),
    creep({ duration: 1 }),
  ];
  const PATHS = Object.entries({
    'biaxial, and relaxation for 1 s': [
      biaxial({ rate: 1e-3, strain: 0.02, ratio: 0 }),
      relaxation({ duration: 1 }),
    ],
    shear: [shear({ rate: 1e-3, strain: 0.05 })],
    'rate jumps': rateJump({ rates: [1e-1, 1e-6, 1e-1], strains: [0.01, 0.005, 0.005] }),
    cycles: cyclic({ rate: 1e-3, amplitude: 0.005, cycles: 1 }),
    'creep for 1000 h': [pull, creep({ duration: 1000 * HOUR })],
    'a dwell cycle': dwell,
  });
  const grains = (cells: number[]) => ({
    mesh: Mesh.box({
      cells,
      size: cells,
      grains: Array.from({ length: cells[0] * cells[2] }, (_, i) => i + 1),
    }),
    orientations: Orientations.random(4, { seed: 3 }),
    saveEvery: 0,
  });

  describe.each(LAWS)('%s', (_, material) => {
    test.each(PATHS)('%s, on a point', async (_, loading) => {
      collectNotices();
      const orientation = Orientations.random(1, { seed: 3 });
      await expectConverged(
        (loading) => materialPoint({ material, orientation, loading, saveEvery: 0 }),
        loading,
      );
    });

    test('a dwell cycle, on a mesh', async () => {
      collectNotices();
      await expectConverged(
        (loading) => simulate({ ...grains([2, 1, 1]), material, loading }),
        dwell,
      );
    });

    test('torsion', async () => {
      collectNotices();
      const bar = { ...grains([1, 1, 2]), material, reactions: { top: 'zmax' } };
      await expectConverged(
        (loading) => simulate({ ...bar, loading }),
        [torsion({ angle: 20, rate: 0.1 })],
        'topMoment',
      );
    });
  });

  test.each([elastic({ E: 200e3, nu: 0.3 }), neoHookean({ mu: 1, nu: 0.4 })])(
    'an elastic law has no error to control',
    async (material) => {
      for (const [, loading] of PATHS) {
        const inOne = loading.map(({ loads, steps }) => ({
          loads,
          steps: [(steps as number[]).reduce((a, b) => a + b)],
        }));
        const [run, direct] = [
          await materialPoint({ material, loading }),
          await materialPoint({ material, loading: inOne }),
        ];
        expectClose(averageOf(run, 'stress'), averageOf(direct, 'stress'), 1e-5);
      }
    },
  );
});

describe("a user's law, a Maxwell body in shear", () => {
  const [mu, time] = [1000, 50];
  const material = userMaterial({
    update: ({ stress, strainIncrement: e, dt }) =>
      stress
        .add(e.mul(2 * mu))
        .add(Dual.identity().mul(e.trace().mul(mu)))
        .mul(1 / (1 + dt / time)),
  });
  const sheared = shear({ rate: 1, strain: 0.001, steps: 1 });
  const hold = relaxation({ duration: 4 * time, steps: 4 });
  const worstError = (run: Run) =>
    Math.max(
      ...historyOf(run, 'stress', 4)
        .slice(1)
        .map((stress, i) => Math.abs(stress - Math.exp(-run.times[i + 1] / time))),
    );

  test('relaxes exponentially in however few steps', async () => {
    const notices = collectNotices();
    const run = await materialPoint({ material, loading: [sheared, hold] });
    expect(run.steps).toHaveLength(6);
    expect(worstError(run)).toBeLessThan(0.005);
    expect(notices()).toBe('');
  });

  test('takes listed steps as given, and says how wrong they are', async () => {
    const notices = collectNotices();
    const run = await materialPoint({
      material,
      loading: [sheared, { ...hold, steps: new Array(8).fill(time / 2) }],
    });
    expectClose(averageOf(run, 'stress')[4], 1.5 ** -8, 1e-3);
    const [, estimate] = /too long to trust.* stress is estimated at about (\S+) %/.exec(
      notices(),
    )!;
    expectClose(Number(estimate) / 100, worstError(run), 0.15);
  });
});

test('listed steps get a notice only if they are too long', async () => {
  const notices = collectNotices();
  const pull = uniaxial({ rate: 1e-3, strain: 0.01 });
  const listed = (stage: Stage, duration: number, steps: number) => ({
    loads: stage.loads,
    duration,
    steps,
  });
  await materialPoint({
    material: copper,
    loading: [listed(pull, 10, 200), listed(creep({ duration: 1 }), 1, 100)],
  });
  expect(notices()).toBe('');
  await materialPoint({
    material: copper,
    loading: [pull, listed(creep({ duration: 1 }), HOUR, 1)],
  });
  expect(notices()).toMatch(/too long to trust.*creep strain/);
});
