// The self-consistent method against the outputs that are published with VPSC 8.
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { henckyStrain, vonMises } from '../../kernel/array/symmetric.ts';
import {
  Load,
  Orientations,
  crystal,
  readOrientations,
  selfConsistent,
  temperatureRamp,
  voce,
  type Run,
} from '../../kernel/index.ts';
import { relativeError } from '../support/close.ts';
import { runsAllTests } from '../support/extent.ts';
import { collectNotices } from '../support/files.ts';
import { describePublic, publicFile } from '../support/reference.ts';

const vpsc = (path: string) => publicFile(`vpsc/${path}`);
const rowsOf = (path: string) =>
  readFileSync(vpsc(path), 'latin1')
    .trim()
    .split('\n')
    .slice(1)
    .map((line) => line.trim().split(/\s+/).map(Number));

const lastStrains = (run: Run, hkl: string[], direction: 'x' | 'z', tolerance: number) => {
  const table = run.latticeStrains({ hkl, direction, tolerance });
  return hkl.map((each) => table.get(table.numRows - 1)![each] as number);
};

const STEEL = { c11: 205e3, c12: 138e3, c44: 126e3 };

describePublic('VPSC', () => {
  test.each([
    ['sobol', 'rand1000_sobol.tex'],
    ['bar', 'Zr_bar.tex'],
  ])('cooled zirconium has its expansion and its lattice strains: %s', async (name, texture) => {
    collectNotices();
    const run = await selfConsistent({
      material: crystal({
        lattice: 'hcp',
        cOverA: 1.594,
        elastic: { c11: 143.5e3, c12: 72.5e3, c13: 65.4e3, c33: 164.9e3, c44: 32.1e3 },
        thermalExpansion: { a: 5.7e-6, c: 10.3e-6 },
      }),
      orientations: await readOrientations(vpsc(`ex01_elast/${texture}`)),
      loading: temperatureRamp({ from: 900, to: 300, duration: 1, steps: 2 }),
    });
    const last = rowsOf(`ex01_elast/Zr_cool/DIF_STR_PH1.${name}`).at(-1)!;
    const strain = henckyStrain(run.averagesAt().deformationGradient).slice(0, 3);
    expect(relativeError(strain, last.slice(0, 3))).toBeLessThan(0.01);
    const strains = (['x', 'z'] as const).flatMap((axis) =>
      lastStrains(run, ['10-10', '0002'], axis, 7.5),
    );
    expect(relativeError(strains, last.slice(7))).toBeLessThan(0.01);
  });

  test('rolled steel, with flat grains, has its moduli', async () => {
    collectNotices();
    const body = {
      material: crystal({ lattice: 'fcc', elastic: STEEL }),
      orientations: await readOrientations(vpsc('ex01_elast/FCC_roll/TEX_PH1.OUT')),
      grainShape: [Math.E, 1, 1 / Math.E],
    };
    const under = (load: object) =>
      selfConsistent({ ...body, loading: { loads: [Load.mean(load)], duration: 1, steps: 1 } });
    const held = { xx: 0, yy: 0, zz: 0, yz: 0, xz: 0, xy: 0 };
    const columnOf = async (rate: object) =>
      (await under({ rate: { ...held, ...rate } })).averagesAt().stress.map((x) => x / 1e-6 / 1e3);
    const [x, z] = [await columnOf({ xx: 1e-6 }), await columnOf({ zz: 1e-6 })];
    const [c11, , c33, c23, c13, c12] = rowsOf('ex01_elast/FCC_roll/EL-TH-MODULI.OUT')
      .at(-1)!
      .slice(1);
    expect(
      relativeError([x[0] / c11, x[1] / c12, x[2] / c13, z[1] / c23, z[2] / c33], [1, 1, 1, 1, 1]),
    ).toBeLessThan(0.01);
  });

  const noShear = { xy: 0, xz: 0, yz: 0 };
  const affine = [
    ['tens_extr', 't1', { xx: -0.5, yy: -0.5, zz: 1, ...noShear }],
    ['compr_extr', 'c1', { xx: 0.5, yy: 0.5, zz: -1, ...noShear }],
    ['tens_axial', 't1', { zz: 1, ...noShear }],
    ['shear', 'OUT', { ...noShear, xy: 1 }],
  ] as const;
  test.each(runsAllTests ? affine : affine.slice(0, 1))(
    'the affine fcc run %s has its stresses and its texture',
    async (folder, ending, rate) => {
      collectNotices();
      const strength = 10;
      const rows = rowsOf(`ex02_FCC/${folder}/STR_STR.${ending}`);
      const orientations = await readOrientations(vpsc('ex02_FCC/rand500.tex'));
      const slip = voce({ m: 1 / 20, gammaDot0: 1, h0: 0, g0: strength, gSat: 2 * strength });
      const run = await selfConsistent({
        material: crystal({ lattice: 'fcc', elastic: STEEL, slip }),
        orientations,
        loading: { loads: [Load.mean({ rate })], duration: rows[50][15], steps: 50 },
        saveEvery: 50,
      });
      const ratios = rows
        .slice(1)
        .map((row, k) => vonMises(run.averagesAt(k + 1).stress) / strength / row[1]);
      expect(
        relativeError(
          ratios,
          ratios.map(() => 1),
        ),
      ).toBeLessThan(0.005);

      const theirs = await readOrientations(vpsc(`ex02_FCC/${folder}/TEX_PH1.${ending}`));
      const meanAngleTo = (list: Orientations) =>
        list.misorientation(theirs, 'fcc').reduce((sum, angle) => sum + angle) / list.length;
      const own = meanAngleTo(Orientations.fromQuaternions(run.field('orientation').values));
      // As a share of how far the grains have turned.
      expect(own / meanAngleTo(orientations)).toBeLessThan(0.05);
    },
  );
});
