import { expect, test } from 'vitest';
import {
  Orientations,
  compare,
  preset,
  readLatticeStrains,
  taylor,
  uniaxial,
} from '../../kernel/index.ts';
import { collectNotices, savedAs } from '../support/files.ts';

test('a reflection in which no crystal diffracts is not taken for a slip in the unit', async () => {
  collectNotices();
  const run = await taylor({
    material: preset('copper'),
    orientations: Orientations.fromBunge([[0, 0, 0]]),
    loading: uniaxial({ rate: 1e-3, strain: 4e-4, steps: 4 }),
  });
  const simulated = run.latticeStrains({ hkl: ['111', '200'], direction: 'z' });
  const text = 'Stress (MPa),111 (µε),200 (µε)\n0,0,0\n10,60,150\n20,120,300\n';
  const { parts } = compare(simulated, await readLatticeStrains(savedAs('LD.csv', text)));
  expect(parts.numRows).toBe(1);
});
