// The spectral method against DAMASK and EVPFFT.
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { Orientations } from '../../../kernel/crystal/orientations.ts';
import { readDamask } from '../../../kernel/formats/damask/read.ts';
import { crystal, slipLaw } from '../../../kernel/materials/public.ts';
import { Mesh } from '../../../kernel/mesh/mesh.ts';
import { Load } from '../../../kernel/solver/public.ts';
import { spectral } from '../../../kernel/solver/spectral/spectral.ts';
import { filesIn, stressesOf } from '../../formats/damask/support.ts';
import { expectClose } from '../../support/close.ts';
import { runsAllTests } from '../../support/extent.ts';
import { collectNotices } from '../../support/files.ts';
import { describePublic, fixture, publicFile } from '../../support/reference.ts';

const rowsOf = (file: string, skipped = 1) =>
  readFileSync(file, 'utf8')
    .trim()
    .split('\n')
    .slice(skipped)
    .map((line) =>
      line
        .trim()
        .split(/[,\s]+/)
        .map(Number),
    );

/** The least over the six components of the correlation between our voxels' stresses and a file's. */
function leastCorrelation(stress: Float64Array, file: string) {
  const rows = rowsOf(file);
  const mean = (values: number[]) => values.reduce((sum, x) => sum + x) / values.length;
  const covariance = (a: number[], b: number[]) =>
    mean(a.map((x, k) => x * b[k])) - mean(a) * mean(b);
  return Math.min(
    ...[0, 1, 2, 3, 4, 5].map((i) => {
      const [ours, theirs] = [
        rows.map((_, voxel) => stress[6 * voxel + i]),
        rows.map((row) => row[i]),
      ];
      return (
        covariance(ours, theirs) / Math.sqrt(covariance(ours, ours) * covariance(theirs, theirs))
      );
    }),
  );
}

async function runCell(folder: string) {
  collectNotices();
  const run = await spectral({ ...(await readDamask(filesIn(folder))), saveEvery: 1000 });
  const { ours, theirs } = stressesOf(run, folder);
  expectClose(ours, theirs, 0.02);
  return run.field('stress').values;
}

test("a cell is within 2 % of DAMASK, and its voxels follow DAMASK's with the same derivative", async () => {
  const stress = await runCell(fixture('damask', 'fcc-matrix-cell'));
  const file = fixture('spectral', 'same-derivative.csv');
  expect(leastCorrelation(stress, file)).toBeGreaterThan(0.9999);
  expectClose(stress, rowsOf(file).flat(), 0.01);
});

test.runIf(runsAllTests)('a cell that twins is within 2 % of DAMASK', async () => {
  await runCell(fixture('damask', 'hcp-twin-cell'));
});

describePublic('other programs', () => {
  test
    .runIf(runsAllTests)
    .each(['Cu-poly16-tensionX', 'Mg-poly16-tensionX', 'ferrite-poly16-shearXY'])(
    '%s is within 2 % of DAMASK',
    async (name) => {
      const stress = await runCell(publicFile('damask-runs', name));
      const file = publicFile('damask-runs', name, 'expected', 'voxel_stress_final.csv');
      expect(leastCorrelation(stress, file)).toBeGreaterThan(0.8);
    },
  );

  test("EVPFFT's copper is within 6 % through yield, on its coarse grid", async () => {
    collectNotices();
    const voxels = rowsOf(publicFile('evpfft', 'random_microstructure_8x8x8.txt'), 0);
    const expected = rowsOf(publicFile('evpfft', 'str_str.out'));
    const grains = new Int32Array(voxels.length);
    voxels.forEach(
      ([, , , i, j, k], row) => (grains[i - 1 + 8 * (j - 1) + 64 * (k - 1)] = row + 1),
    );
    // The extended Voce law, in the sum of the slip.
    const slip = slipLaw({
      parameters: { tau0: 9, tau1: 5, theta0: 400, theta1: 250, n: 10 },
      pointState: { total: () => 0 },
      flow: (tau, { total }, p) => {
        const strength =
          p.tau0 + (p.tau1 + p.theta1 * total) * (1 - Math.exp((-total * p.theta0) / p.tau1));
        return Math.sign(tau) * Math.abs(tau / strength) ** p.n;
      },
      evolve: (_, __, ___, { totalSlipRate }) => ({ total: totalSlipRate }),
    });
    const run = await spectral({
      mesh: Mesh.box({ cells: [8, 8, 8], grains }),
      material: crystal({
        lattice: 'fcc',
        elastic: { c11: 168.4e3, c12: 121.4e3, c44: 75.4e3 },
        slip,
      }),
      orientations: Orientations.fromBunge(
        voxels.map((row) => row.slice(0, 3)),
        { unit: 'degrees' },
      ),
      loading: {
        loads: [Load.mean({ rate: { zz: 1, yz: 0, xz: 0, xy: 0 } })],
        duration: 30 * 5e-5,
        steps: 30,
      },
      saveEvery: 0,
    });
    // EVPFFT lets the shortest waves of an even grid carry no stress. On 8³ they are a third of all, and
    // make it softer: by 3.5 % while it is elastic.
    const ours = expected.flatMap((_, step) => [...run.averagesAt(step + 1).stress]);
    expectClose(
      ours,
      expected.flatMap((row) => row.slice(6, 12)),
      0.06,
    );
    const [xx, , , , yy] = run.averagesAt().deformationGradient;
    expectClose([xx, yy].map(Math.log), expected.at(-1)!.slice(0, 2), 0.02);
  });
});
