import { describe, expect, test } from 'vitest';
import { Orientations } from '../../../kernel/crystal/orientations.ts';
import { readOrientations } from '../../../kernel/formats/grains/public.ts';
import {
  elastic,
  Mesh,
  preset,
  simulate,
  stressStrain,
  taylor,
  uniaxial,
} from '../../../kernel/index.ts';
import { crystalsOf } from '../../../kernel/post/crystals.ts';
import { Packer, unpack } from '../../../kernel/studies/jobs/pack.ts';
import { collectNotices, savedAs } from '../../support/files.ts';
import { describePublic, publicFile } from '../../support/reference.ts';
import { scratchFolder } from '../../support/scratch.ts';

const read = (text: string, options = {}) => readOrientations(savedAs('a.txt', text), options);
const near = (row: ArrayLike<number>, digits = 6) =>
  Array.from(row, (x) => expect.closeTo(x, digits));
const ROWS = '100 20 30 3\n40 50 60 1\n';
const vpsc = (letter: string, rows = ROWS) =>
  `A texture\n 1.0 1.0 1.0\n 0. 0. 0.\n${letter}  2\n${rows}`;

describe('weights are read', () => {
  test.each([
    [vpsc('B'), {}, [100, 20, 30]],
    [vpsc('k'), {}, [190, 20, 60]],
    [vpsc('R'), {}, [190, 20, 300]],
    [vpsc('B', '1 2 3 1\n4 5 6 1\n') + vpsc('B'), { table: 2 }, [100, 20, 30]],
    [`phi1 Phi phi2 weight\n${ROWS}`, {}, [100, 20, 30]],
    [`phi1 Phi phi2 weight\n${ROWS}`, { columns: [1, 2, 3] }, [100, 20, 30]],
    [`phi1,Phi,phi2,weight\ndeg,deg,deg,-\n${ROWS}`, {}, [100, 20, 30]],
    [ROWS, { descriptor: 'bunge', weights: 4 }, [100, 20, 30]],
    [
      'Phase,Euler 1 (°),Euler 2 (°),Euler 3 (°),wt\n2,100,20,30,3\n1,9,9,9,5\n2,40,50,60,1',
      { phase: 2 },
      [100, 20, 30],
    ],
    [`% crystal symmetry: "6/mmm", X||a*\n% phi1 Phi phi2 value\n${ROWS}`, {}, [100, 20, 0]],
  ])('%#', async (text, options, first) => {
    collectNotices();
    const found = await read(text, options);
    expect(found.misorientation(Orientations.fromBunge(first), 'hcp')[0]).toBeLessThan(1e-6);
    expect([...found.weights]).toEqual([0.75, 0.25]);
  });

  test('an even density on a grid of Euler angles is no texture', async () => {
    collectNotices();
    const steps = [...Array(10).keys()].map((k) => 10 * k);
    const rows = steps.flatMap((a) => steps.flatMap((b) => steps.map((c) => `${a} ${b} ${c} 1`)));
    const found = await read(`phi1 Phi phi2 ODF\n${rows.join('\n')}`);
    const meanSquare = found
      .asMatrices()
      .reduce((sum, matrix, i) => sum + found.weights[i] * matrix[8] ** 2, 0);
    expect(meanSquare).toBeCloseTo(1 / 3, 2);
  });

  test('or else pointed out', async () => {
    const notices = collectNotices();
    await expect(read(ROWS)).rejects.toThrow("descriptor: 'bunge' and weights: 4");
    await expect(read(ROWS, { descriptor: 'bunge' })).rejects.toThrow('weights: 4');
    await expect(read(vpsc('B') + vpsc('B'))).rejects.toThrow('as in table: 2');
    await expect(read(vpsc('B', '1 2 3 1\n4 5 6 -1\n'))).rejects.toThrow(
      'line 6: a weight cannot be -1',
    );
    await read(ROWS, { descriptor: 'bunge', columns: [1, 2, 3], weights: false });
    expect(notices()).toBe('');
    await read(ROWS, { descriptor: 'bunge', columns: [1, 2, 3] });
    expect(notices()).toContain('column 4 is not read');
  });
});

describe('weights are used', () => {
  const texture = Orientations.random(2).weighted([3, 1]);
  const loading = uniaxial({ rate: 1e-3, strain: 0.004, steps: 40 });

  test('by the aggregate, pole figures and studies, as if a grain were there three times', async () => {
    const [weighted, repeated] = await Promise.all(
      [texture, texture.weighted().select([0, 0, 0, 1])].map((orientations) =>
        taylor({ material: preset('copper'), orientations, loading }),
      ),
    );
    // Around yield the two runs differ by their time integration, so the flow stress is compared.
    const [own, other] = [weighted, repeated].map((run) => stressStrain(run).stress.at(-1));
    expect(own).toBeCloseTo(other, 5);
    const turned = texture.rotated('z', 10).inverse().reduced('fcc');
    expect(
      crystalsOf(turned, { phase: 1, lattice: 'fcc' }, 'grain').map(({ weight }) => weight),
    ).toEqual([0.75, 0.25]);
    const folder = scratchFolder();
    expect([...unpack(new Packer(folder).pack({ texture }).json, folder).texture.weights]).toEqual([
      0.75, 0.25,
    ]);
    expect([...Orientations.concat(texture, Orientations.random(2)).weights]).toEqual([
      0.375, 0.125, 0.25, 0.25,
    ]);
  });

  test('by a mesh only through resampling, which a notice says', async () => {
    const notices = collectNotices();
    const mesh = Mesh.box({ cells: [2, 1, 1], grains: [1, 2] });
    await simulate({
      mesh,
      orientations: texture,
      material: elastic({ E: 1e5, nu: 0.3 }),
      loading,
    });
    expect(notices()).toContain('orientations.resampled(2)');
    const misses = texture.resampled(100).misorientation(texture.select([0]), 'fcc');
    expect(misses.filter((angle) => angle < 1e-6)).toHaveLength(75);
  });
});

describe('a heading is not given a meaning in silence', () => {
  test('a mention of Kocks does not override the names of the columns', async () => {
    for (const title of [
      '# For a Kocks-Mecking law: Bunge angles',
      '# Converted from Kocks\nphi1 Phi phi2',
    ]) {
      expect((await read(`${title}\n100 20 30`)).asBunge()).toEqual([near([100, 20, 30])]);
    }
  });

  test.each([
    ['# Bunge angles, from Kocks\n100 20 30', 'mentions kocks and bunge'],
    ['# Roe angles\npsi theta phi\n100 20 30', 'other than'],
    ['q1 q2 q3 q4\n1 0 0 0', 'columns: [1, 2, 3, 4] or [4, 1, 2, 3]'],
    ['phase phi1 Phi phi2\n1 100 20 30\n2 10 20 30', 'its phases are 1, 2'],
  ])('%s', (text, question) => expect(read(text)).rejects.toThrow(question));

  test.each([
    ['a b c d\n1 0 0 0', {}, 'scalar first'],
    ['Euler1 Euler2 Euler3\n100 20 30', {}, "taken as Bunge's"],
    ['# passive\n1 0 0 0', {}, "what 'passive' means"],
    ['1 0 0 0', { eulerAxes: ['x', 'y'] }, 'eulerAxes is not used'],
  ])('%s', async (text, options, notice) => {
    const notices = collectNotices();
    await read(text, options);
    expect(notices()).toContain(notice);
  });
});

describePublic('public textures', () => {
  test.each([
    ['Al_roll.tex', 956, [356.54, 137.93, 2.98], 1],
    ['Mg_AZ31B_rolled.tex', 4218, [60.61, 6.36, 26.29], 0.5784 / 0.004],
    ['mtex_odf.txt', 4958, [150, 2.5, 165], 1.29827 / 0.58748],
  ])('%s', async (name, length, first, firstOverLast) => {
    collectNotices();
    const found = await readOrientations(publicFile('textures', name));
    expect([found.length, found.asBunge()[0]]).toEqual([length, near(first)]);
    expect(found.weights[0] / found.weights.at(-1)).toBeCloseTo(firstOverLast, 6);
  });

  test.each(['Cu_roll.wpf', 'ZrTTC76K.gpf'])('%s is no list', (name) =>
    expect(readOrientations(publicFile('textures', name))).rejects.toThrow('pole figures'),
  );
});
