// Fields that follow from the lattice's curvature, and from the slip in a cycle.
import { expect, test } from 'vitest';
import { Orientations } from '../../kernel/crystal/orientations.ts';
import { DEGREE, fromAxisAngle, multiply } from '../../kernel/crystal/rotation.ts';
import { symmetries } from '../../kernel/crystal/symmetry.ts';
import { crystal, voce } from '../../kernel/materials/public.ts';
import { Mesh } from '../../kernel/mesh/mesh.ts';
import {
  fatemiSocie,
  gndDensity,
  kernelMisorientation,
  nyeTensor,
  statistics,
} from '../../kernel/post/public.ts';
import { Recorder } from '../../kernel/results/recorder.ts';
import { Load, cyclic, stressCycles } from '../../kernel/solver/public.ts';
import { simulate } from '../../kernel/solver/simulate.ts';
import { materialPoint } from '../../kernel/solver/taylor.ts';
import { CUBIC } from '../solver/helpers.ts';
import { expectClose } from '../support/close.ts';
import { collectNotices } from '../support/files.ts';

const units = { burgers: 0.25e-9, lengthUnit: 'µm' } as const;
const times = (count, value) => new Array(count).fill(value);

/** A synthetic run whose lattice turns about `axis` along x, stored in any of its symmetric variants. */
function curved(mesh, lattice, axis, perLength) {
  const [group, bases] = [symmetries(lattice), Orientations.random(2, { seed: 5 })];
  const orientation = Float64Array.from(
    [...mesh.attributes].flatMap((grain, element) => {
      const turn = fromAxisAngle(axis, perLength * mesh.elementCenter(element)[0]);
      return multiply(multiply(turn, bases.at(grain - 1)), group[(7 * element) % group.length]);
    }),
  );
  const recorder = Recorder.start({ mesh, order: 1, phases: [{ name: 'a', lattice }] }, {});
  recorder.record({ step: 0, time: 0, timeStep: 0, averages: {}, fields: { orientation } });
  recorder.finish('finished', {});
  return recorder.run;
}

const grains = ([, y]) => (y < 2 ? 1 : 2);
test.each([
  ['voxels', 'fcc', Mesh.box({ cells: [4, 4, 3], size: [8, 4, 1], grains })],
  [
    'tetrahedra',
    'hcp',
    Mesh.box({ cells: [3, 2, 2], size: [8, 4, 4], grains, shape: 'tetrahedron' }),
  ],
  ['one layer', 'bcc', Mesh.box({ cells: [4, 4, 1], size: [8, 4, 1], grains })],
  ['a plane', 'hcp', Mesh.rectangle({ cells: [4, 4], size: [8, 4], grains })],
])(
  "a uniform curvature has Nye's density on %s, right up to the grain boundary",
  (_, lattice, mesh) => {
    const bent = curved(mesh, lattice, [0, 0, 1], 1 / 200);
    const density = 1 / (200e-6 * units.burgers);
    expectClose(gndDensity(bent, units).values, times(mesh.elementCount, density), 1e-3);
    expectClose(nyeTensor(bent).values.slice(0, 9), [0, 0, 1 / 200, 0, 0, 0, 0, 0, 0], 1e-3);
    // A twist is a cross-grid of screws.
    const twisted = nyeTensor(curved(mesh, lattice, [1, 0, 0], 1 / 200));
    expectClose(twisted.values.slice(0, 9), [0, 0, 0, 0, -1 / 200, 0, 0, 0, -1 / 200], 1e-3);
  },
);

test('the kernel misorientation is the mean angle to the neighbours in the grain', () => {
  const run = curved(
    Mesh.rectangle({ cells: [3, 4], size: [6, 4], grains }),
    'fcc',
    [0, 1, 0],
    DEGREE,
  );
  expectClose(kernelMisorientation(run).values, times(4, [1, 4 / 3, 1]).flat(), 1e-9);
  const byGrain = statistics(run, kernelMisorientation(run), { by: 'grain' });
  expectClose(byGrain.getChild('mean')!.toArray(), [10 / 9, 10 / 9], 1e-9);
  expect(kernelMisorientation(run, { threshold: 1 }).range()[1]).toBeLessThan(1e-6);
  expect(() => gndDensity(run, { burgers: 0.25e-9 } as never)).toThrow('lengthUnit is missing');
  expect(() => gndDensity(run, { ...units, burgers: 0.25 })).toThrow('in metres');
});

test("a crystal that is bent to a radius R has Nye's density 1/(R b), unless it is elastic", async () => {
  collectNotices();
  const radius = 50;
  const bend = (slip, share) =>
    simulate({
      mesh: Mesh.rectangle({ cells: [6, 6], size: [2, 1], origin: [0, -0.5] }),
      material: crystal({ lattice: 'fcc', elastic: CUBIC, slip }),
      orientations: Orientations.fromQuaternions([1, 0, 0, 0]),
      order: 2,
      loading: {
        loads: [
          Load.fixed('xmin', 'x'),
          Load.fixed({ point: [0, 0] }, 'y'),
          Load.displacement('xmax', { x: ([, y], t) => (-2 * y * share * t) / radius }),
        ],
        duration: 1,
        steps: 5,
      },
    });
  const density = 1 / (radius * 1e-6 * units.burgers);
  const plastic = await bend(voce({ m: 0.1, h0: 0, g0: 5, gSat: 5 }), 1);
  expectClose(gndDensity(plastic, units).mean(), density, 0.02);
  expectClose(gndDensity(plastic, { ...units, elasticStrain: true }).mean(), density, 0.03);
  const springy = await bend(undefined, 0.01);
  expectClose(gndDensity(springy, units).mean(), density / 100, 0.01);
  expect(gndDensity(springy, { ...units, elasticStrain: true }).mean()).toBeLessThan(density / 1e4);
});

const MODULUS = ((CUBIC.c11 - CUBIC.c12) * (CUBIC.c11 + 2 * CUBIC.c12)) / (CUBIC.c11 + CUBIC.c12);
const cube = (slipBySystem, m = 0.02) =>
  crystal({
    lattice: 'fcc',
    elastic: CUBIC,
    slip: voce({ m, gammaDot0: 1e-3, h0: 0, g0: 50, gSat: 50 }),
    slipBySystem,
  });

test.each([true, false])(
  'a crystal cycled along [001] has the indicator of its loop',
  async (bySystem) => {
    const run = await materialPoint({
      material: cube(bySystem),
      loading: cyclic({ rate: 1e-3, amplitude: 0.004, cycles: 2, steps: 8 }),
    });
    // Eight systems with the Schmid factor 1/√6 share the plastic strain, and a third of σ acts across each.
    const stress = run.averagesAt().stress[2];
    const shear = ((0.004 - stress / MODULUS) * Math.sqrt(6)) / 8;
    const indicator = fatemiSocie(run, { yieldStress: 100, k: 1, cycle: 2 });
    expectClose(indicator.values, [shear * (1 + stress / 300)], 0.01);
    expect(() => fatemiSocie(run, { yieldStress: 100, cycle: 3 })).toThrow('has 2 full cycles');
    expect(() => kernelMisorientation(run)).toThrow('several elements');
  },
);

test('a cycle of stress takes in its dwell', async () => {
  const run = await materialPoint({
    material: cube(false, 0.1),
    loading: stressCycles({ stress: 100, ratio: 0.1, cycles: 2, frequency: 1, dwell: 5, steps: 4 }),
  });
  const slipAt = (step) => run.field('accumulatedSlip', step).values[0] / 8;
  const expected = (slipAt(28) - slipAt(16)) / 2;
  expectClose(fatemiSocie(run, { yieldStress: 100, k: 0 }).values, [expected], 1e-3);
});
