import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { Dual } from '../../kernel/array/dual.ts';
import {
  j2,
  neoHookean,
  umat,
  userMaterial,
  type Material,
} from '../../kernel/materials/public.ts';
import { Mesh } from '../../kernel/mesh/mesh.ts';
import { Load, uniaxial } from '../../kernel/solver/public.ts';
import { materialPoint } from '../../kernel/solver/taylor.ts';
import { simulate } from '../../kernel/solver/simulate.ts';
import { averageOf } from '../solver/helpers.ts';
import { expectClose } from '../support/close.ts';
import { fixture } from '../support/reference.ts';
import { scratchFolder } from '../support/scratch.ts';

const mesh = Mesh.box({ cells: [3, 1, 2], size: [3, 1, 2] });
const I = Dual.identity();
const STEEL = { E: 200e3, nu: 0.3, yieldStress: 200, hardening: 2000 };

/** Shears a block with a clamped foot, so that no two points see the same. */
const sheared = (material: Material, rate: number) =>
  simulate({
    mesh,
    material,
    loading: {
      loads: [Load.fixed('zmin'), Load.velocity('zmax', { x: rate, y: rate / 3 })],
      duration: 1,
      steps: 4,
    },
    solver: { tolerance: 1e-8 },
  });

describe('a function on dual numbers', () => {
  test('gives the built-in neo-Hookean solid at large strain, in as few iterations', async () => {
    const [mu, bulk] = [3, 14];
    const own = userMaterial({
      update: ({ F }) => {
        const J = F.det();
        return F.dot(F.transpose())
          .dev()
          .mul(J.pow(-5 / 3).mul(mu))
          .add(I.mul(J.sub(J.pow(-1)).mul(bulk / 2)));
      },
    });
    const [run, expected] = [await sheared(own, 1), await sheared(neoHookean({ mu, nu: 0.4 }), 1)];
    expectClose(run.field('stress').values, expected.field('stress').values, 1e-6);
    expect(averageOf(run, 'newtonIterations')).toEqual(averageOf(expected, 'newtonIterations'));
  });

  test('carries its state from step to step, and reports it as a field', async () => {
    const [mu, bulk] = [STEEL.E / 2.6, STEEL.E / 1.2];
    const own = userMaterial({
      state: { plasticStrain: 0 },
      update: ({ stress, strainIncrement: e, state }) => {
        const trial = stress.add(e.dev().mul(2 * mu)).add(I.mul(e.trace().mul(bulk)));
        const mises = trial.dev().norm().mul(Math.sqrt(1.5));
        const flow = mises
          .sub(state.plasticStrain.mul(STEEL.hardening).add(STEEL.yieldStress))
          .div(3 * mu + STEEL.hardening);
        if (flow.value <= 1e-12) return trial;
        return {
          stress: trial.sub(trial.dev().mul(flow.mul(3 * mu).div(mises))),
          state: { plasticStrain: state.plasticStrain.add(flow) },
        };
      },
    });
    const run = await materialPoint({
      material: own,
      loading: uniaxial({ rate: 1, strain: 0.011, steps: 10 }),
    });
    const plasticStrain = (0.011 * STEEL.E - STEEL.yieldStress) / (STEEL.E + STEEL.hardening);
    expectClose(run.field('plasticStrain').values, [plasticStrain], 1e-5);
    expectClose(
      averageOf(run, 'stress')[2],
      STEEL.yieldStress + STEEL.hardening * plasticStrain,
      1e-5,
    );
  });

  test.each([
    [() => [1, 2, 3], /callback law returns as the stress must be a 3 × 3/],
    [() => undefined, /callback law returns as the stress is missing/],
    [({ F }: { F: Dual }) => F.sub(I).mul(10), /not symmetric/],
    [() => ({ stress: I, state: { damage: 1 } }), /'damage', which was given no initial value/],
  ])('a wrong result names the callback: %#', async (wrong, message) => {
    const law = (step: never) => wrong(step) as never;
    await expect(sheared(userMaterial({ update: law as never }), 0.1)).rejects.toThrow(message);
  });
});

const hasCompiler = spawnSync('cc', ['--version']).status === 0;

describe.skipIf(!hasCompiler)(
  `a UMAT${hasCompiler ? '' : ' (skipped: there is no C compiler)'}`,
  () => {
    function compiled() {
      const library = join(scratchFolder(), 'umat.so');
      expect(
        spawnSync('cc', ['-shared', '-fPIC', '-O1', '-o', library, fixture('umat', 'j2.c'), '-lm'])
          .status,
      ).toBe(0);
      return library;
    }
    const properties = (longestStep: number) => [...Object.values(STEEL), longestStep];

    test.each(['abaqus', 'exaconstit'] as const)(
      'gives the built-in J2 law, called as in %s',
      async (convention) => {
        const material = umat({
          library: compiled(),
          properties: properties(1),
          state: [0, 0, 0],
          temperature: 400,
          convention,
        });
        const [run, expected] = [await sheared(material, 0.02), await sheared(j2(STEEL), 0.02)];
        // The two differ by the volume ratio, and without rotation by the angle too.
        expectClose(
          run.field('stress').values,
          expected.field('stress').values,
          convention === 'abaqus' ? 3e-3 : 2e-2,
        );
        expectClose(averageOf(run, 'plasticWork'), averageOf(expected, 'plasticWork'), 1e-2);
        const [plasticStrain, temperature, x] = run.field('state').values;
        expectClose([plasticStrain], expected.field('plasticStrain').values.subarray(0, 1), 1e-2);
        expectClose([temperature / 400, x], [1, 0.5], 1e-2);
      },
    );

    test('gets shorter steps when it asks for them', async () => {
      const material = umat({
        library: compiled(),
        properties: properties(1e-3),
        state: [0, 0, 0],
      });
      const run = await materialPoint({
        material,
        loading: uniaxial({ rate: 1, strain: 0.011, steps: 1 }),
      });
      expect(run.steps).toEqual([0, 1]);
      expectClose(averageOf(run, 'stress')[2], 200 + (2000 * 2000) / 202e3, 1e-4);
    });

    test('that cannot be loaded is named', () => {
      const text = join(scratchFolder(), 'umat.f');
      writeFileSync(text, 'subroutine umat');
      expect(() => umat({ library: 'absent.so' })).toThrow(
        'absent.so: there is no such shared library',
      );
      expect(() => umat({ library: text })).toThrow(
        /umat\.f: it cannot be loaded as a shared library/,
      );
      expect(() => umat({ library: compiled(), symbol: 'vumat' })).toThrow(
        /no routine named vumat/,
      );
    });
  },
);
