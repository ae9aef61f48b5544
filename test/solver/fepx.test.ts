import { expect, test } from 'vitest';
import { readMicrostructure } from '../../kernel/formats/meshes/public.ts';
import { openRun } from '../../kernel/formats/results/public.ts';
import { crystal, voce } from '../../kernel/materials/public.ts';
import { Load } from '../../kernel/solver/public.ts';
import { simulate } from '../../kernel/solver/simulate.ts';
import { expectClose } from '../support/close.ts';
import { describePublic, publicFile } from '../support/reference.ts';
import { averageOf } from './helpers.ts';

describePublic("FEPX's tutorial", () => {
  test('gives its mean stress within 1 %, and its element stresses within 3 % RMS', async () => {
    const folder = publicFile('fepx', 'tutorial_simple.sim');
    const theirs = await openRun(folder);
    const loads = [
      Load.fixed('z0', 'z'),
      Load.velocity('z1', { z: 1e-3 }),
      Load.fixed('x0y0z0', 'xy'),
      Load.fixed('x1y0z0', 'y'),
    ];
    const ours = await simulate({
      ...(await readMicrostructure(
        publicFile('fepx', 'tutorial_simple.sim', 'inputs', 'simulation.msh'),
      )),
      material: crystal({
        lattice: 'fcc',
        elastic: { c11: 245e3, c12: 155e3, c44: 62.5e3 },
        slip: voce({ m: 0.05, h0: 200, g0: 210, gSat: 330 }),
      }),
      loading: { loads, duration: 10, steps: 10 },
      saveEvery: 5,
    });
    const norm = (tensors: Float64Array) =>
      Math.sqrt(tensors.reduce((sum, x, i) => sum + (i % 6 < 3 ? 1 : 2) * x * x, 0));
    for (const step of [1, 2]) {
      expectClose(averageOf(ours, 'stress', 5 * step), averageOf(theirs, 'stress', step), 0.01);
      const expected = theirs.field('stress', step).values;
      const difference = ours.field('stress', 5 * step).values.map((x, i) => x - expected[i]);
      expect(norm(difference) / norm(expected)).toBeLessThan(0.03);
    }
  });
});
