import { expect, test } from 'vitest';
import { openRun } from '../../kernel/formats/results/open-run.ts';
import { latticeModuli, statistics, stressStrain } from '../../kernel/post/public.ts';
import { grainbook } from '../support/cli.ts';
import { collectNotices } from '../support/files.ts';
import { fixture } from '../support/reference.ts';

const output = fixture('cases', 'visit-output', 'expected');

test("the fields of ExaConstit's output give the curve that its averages do", async () => {
  const notices = collectNotices();
  const run = await openRun(output, { lattice: 'fcc' });
  const [averaged, fromFields] = [stressStrain(run), stressStrain(run, { phase: 1 })];
  expect([averaged.stress.length, fromFields.stress.length]).toEqual([11, 3]);
  expect(fromFields.stress[2] / averaged.stress[10]).toBeCloseTo(1, 5);
  expect(fromFields.strain[2] / averaged.strain[10]).toBeCloseTo(1, 3);
  expect(statistics(run, 'stress', { component: 33 }).get(0).mean).toBeCloseTo(
    fromFields.stress[2],
    12,
  );

  latticeModuli(run.latticeStrains({ hkl: '311', direction: 'z', tolerance: 15 }));
  expect(notices()).toContain('rests on one step');
});

test('grainbook lattice-strain prints a row for each saved step, with gaps', async () => {
  collectNotices();
  const args = [
    'lattice-strain',
    output,
    '--hkl',
    '111,200',
    '--direction',
    '-1,0,0',
    '--tolerance',
    '15',
  ];
  const { stdout, stderr } = grainbook([...args, '--lattice', 'fcc']);
  const table = (await openRun(output)).latticeStrains({
    hkl: '111',
    direction: 'x',
    tolerance: 15,
    lattice: 'fcc',
  });
  const rows = table.toArray().map((row) => `${row.step},${row['111']},`);
  expect(stdout.trimEnd().split('\n')).toEqual(['step,111,200', ...rows]);
  expect(rows).toHaveLength(3);
  expect(stderr).toContain('No crystal has a {200} normal');

  const refused = grainbook(args);
  expect([refused.status, refused.stdout]).toEqual([1, '']);
  expect(refused.stderr).toContain('lattice is needed');
});
