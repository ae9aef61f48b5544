import { expect, test } from 'vitest';
import { expectClose } from '../support/close.ts';
import { runsAllTests } from '../support/extent.ts';
import { onRanks } from '../support/ranks.ts';

test.runIf(runsAllTests)('two ranks cool two phases, and then pull them by a force', async () => {
  const [first, second] = await onRanks(2, async (_, load) => {
    const { Mesh } = await load('mesh/mesh.ts');
    const { j2 } = await load('materials/public.ts');
    const { simulate } = await load('solver/simulate.ts');
    const { stressCycles, temperatureRamp, uniaxial } = await load('solver/public.ts');
    const run = await simulate({
      mesh: Mesh.box({ cells: [2, 2, 6], size: [1, 1, 6], grains: ([, , z]) => (z < 2 ? 1 : 2) }),
      material: [0, 1e-5].map((thermalExpansion) =>
        j2({ E: 200e3, nu: 0.3, yieldStress: 250, hardening: 5000, thermalExpansion }),
      ),
      phases: [1, 2],
      loading: [
        temperatureRamp({ from: 400, to: 300, duration: 1, steps: 1 }),
        uniaxial({ rate: 1e-3, force: 280, boundary: 'gripped' }),
        stressCycles({
          force: 300,
          ratio: 0.5,
          cycles: 1,
          rate: 100,
          steps: 1,
          boundary: 'gripped',
        }),
      ],
      reactions: { top: 'zmax' },
      threads: 1,
    });
    return run.steps.slice(-4).map((step) => run.averagesAt(step).topForce[2]);
  });
  expect(second).toEqual(first);
  expectClose(first, [280, 300, 150, 300], 1e-4);
});
