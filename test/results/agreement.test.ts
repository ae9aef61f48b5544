import { join } from 'node:path';
import { expect, test } from 'vitest';
import { openRun } from '../../kernel/formats/results/open-run.ts';
import { grainbook } from '../support/cli.ts';
import { expectClose } from '../support/close.ts';
import { collectNotices } from '../support/files.ts';
import { fixture } from '../support/reference.ts';
import { scratchFolder } from '../support/scratch.ts';
import { column } from './synthetic.ts';

/**
 * Shares of the largest value. A slip rate goes as the 50th power of a stress. In the elastic
 * strain ExaConstit takes the logarithm of an element's mean V, where we take the mean of ln V.
 */
const TOLERANCES = {
  ...{ grain: 0, volume: 1e-7, orientation: 1e-6, displacement: 2e-5, velocity: 1e-4 },
  ...{ stress: 2e-5, vonMises: 2e-5, elasticStrain: 1e-4, hardness: 2e-5, accumulatedSlip: 2e-5 },
  ...{ slipRate: 1e-3, slipRates: 1e-3 },
};

test.each([
  ['visit', join('visit', 'exaconstit_000010.mfem_root')],
  ['paraview', join('paraview', 'exaconstit', 'exaconstit.pvd')],
])(
  "ExaConstit's %s output agrees with our run of its input, and with our files",
  async (name, root) => {
    collectNotices();
    const out = scratchFolder();
    const { status, stderr } = grainbook([
      'run',
      fixture('cases', `${name}-output`, 'options.toml'),
      '--out',
      out,
    ]);
    expect(status, stderr).toBe(0);
    const theirs = await openRun(fixture('cases', `${name}-output`, 'expected', root), {
      lattice: 'fcc',
    });
    const stored = await openRun(out);
    // The ranks list the elements in another order, so they are matched by position.
    const places = Array.from({ length: 27 }, (_, element) => stored.mesh.elementCenter(element));
    const exported = await openRun(join(out, root));
    for (const ours of [stored, exported]) {
      expect(ours.savedSteps).toEqual(theirs.savedSteps);
      for (const step of [5, 10]) {
        const sampled = (run, field) => places.flatMap((x) => run.field(field, step).at(x));
        for (const [field, share] of Object.entries(TOLERANCES)) {
          expectClose(
            sampled(ours, field),
            sampled(theirs, field),
            share,
            `${field} at step ${step}`,
          );
        }
        if (ours === exported)
          expectClose(sampled(ours, 'centroid'), sampled(theirs, 'centroid'), 1e-7);
      }
      const [a, b] = [ours, theirs].map((run) =>
        run.latticeStrains({ hkl: ['111', '311'], direction: 'z', tolerance: 25 }),
      );
      for (const key of ['111', '311', '311_count', 'stress', 'strain'])
        expectClose(column(a, key), column(b, key), TOLERANCES.elasticStrain, key);
    }
  },
);
