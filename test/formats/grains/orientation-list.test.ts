import { describe, expect, test } from 'vitest';
import { Orientations } from '../../../kernel/crystal/orientations.ts';
import { readOrientations } from '../../../kernel/formats/grains/public.ts';
import { savedAs } from '../../support/files.ts';
import { describePublic, publicFile } from '../../support/reference.ts';

const truth = Orientations.random(6, { seed: 4 });
const lines = (rows: number[][], separator = ' ') =>
  rows.map((row) => row.join(separator)).join('\n');
const numbered = (rows: number[][]) => rows.map((row, index) => [index + 1, ...row]);
const quaternions = truth.asQuaternions();
const read = (text: string, options = {}) => readOrientations(savedAs('a.ori', text), options);

describe('readOrientations', () => {
  test.each([
    ['quaternions', lines(quaternions), {}],
    ['numbered quaternions', lines(numbered(quaternions), '\t'), {}],
    ['decimal commas', lines(quaternions, ';').replaceAll('.', ','), {}],
    [
      'scalar last',
      'qx,qy,qz,qw\n' +
        lines(
          quaternions.map(([w, ...v]) => [...v, w]),
          ',',
        ),
      {},
    ],
    [
      'chosen columns',
      lines(quaternions.map(([w, ...v]) => [9, ...v, w])),
      { columns: [5, 2, 3, 4] },
    ],
    ['a heading', 'grain phi1 Phi phi2\n' + lines(numbered(truth.asBunge())), {}],
    [
      'a heading in another order',
      'phi2 PHI phi1\n' + lines(truth.asBunge().map((row) => row.toReversed())),
      {},
    ],
    ['radians', '# Bunge (rad)\n' + lines(truth.asBunge({ unit: 'radians' })), {}],
    ['a count', '6\n' + lines(truth.asKocks()), { descriptor: 'kocks' }],
    ['Rodrigues vectors', lines(truth.asRodrigues()), { descriptor: 'rodrigues' }],
    ['matrices g', lines(truth.inverse().asMatrices()), { rotation: 'sampleToCrystal' }],
  ])('%s', async (_, text, options) => {
    const found = await read(text, options);
    expect(Math.max(...found.misorientation(truth, 'hcp'))).toBeLessThan(1e-9);
  });

  test.each([
    [lines(truth.asBunge()), {}, "Give descriptor: 'bunge'"],
    [lines(truth.asMatrices()), {}, 'Give rotation'],
    ['0.1 0.2 0.3', { descriptor: 'bunge' }, 'Give unit'],
    ['1 2 3\n\n10 20 30', { descriptor: 'bunge', unit: 'radians' }, /line 3: .*in degrees\?/],
    ['1 0 0 0\n1 0 0\n1 0 0 0', {}, 'line 2: expected 4 numbers'],
    ['1 0 0 0\n0 0 0 0', {}, 'line 2: Orientation 2: a quaternion must have length 1'],
    ['7\n' + lines(quaternions), {}, 'promises 7 orientations, but 6'],
  ])('questions %#', async (text, options, message) => {
    await expect(read(text, options)).rejects.toThrow(message);
  });
});

describePublic('public orientation lists', () => {
  test('are read', async () => {
    expect(await readOrientations(publicFile('exaconstit', 'voce_quats.ori'))).toHaveLength(500);
    const options = { rotation: 'sampleToCrystal' } as const;
    expect(await readOrientations(publicFile('neper', 'n3-id1.ori'), options)).toHaveLength(3);
    const eclogite = publicFile('ebsd', 'eclogite.ctf');
    await expect(readOrientations(eclogite)).rejects.toThrow('5 (Omphacite)');
    const omphacite = await readOrientations(eclogite, { phase: 'omphacite' });
    expect(omphacite.asBunge()[0]).toEqual(
      [154.97, 31.121, 128.41].map((x) => expect.closeTo(x, 9)),
    );
  });
});
