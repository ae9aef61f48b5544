import { cpSync } from 'node:fs';
import { expect, test } from 'vitest';
import { Load, Orientations, openRun, preset, sweep } from '../../kernel/index.ts';
import { collectNotices } from '../support/files.ts';
import { fixture } from '../support/reference.ts';
import { scratchFolder } from '../support/scratch.ts';
import { column } from './support.ts';

// The first release wrote the fixture with these options. Its hardening lagged after the fall of the rate.
const simulation = ({ slow }) => ({
  material: preset('copper'),
  orientations: Orientations.fromQuaternions([1, 0, 0, 0]),
  loading: [1e-2, slow].map((zz) => ({
    loads: [Load.mean({ rate: { zz } })],
    duration: 0.002 / zz,
    steps: 4,
  })),
  saveEvery: 0,
});

test('a study of the first release still opens, and its jobs are run again once, with a notice', async () => {
  const notices = collectNotices();
  const out = scratchFolder();
  cpSync(fixture('results', 'format-1-study'), out, { recursive: true });
  const again = () => sweep({ over: { slow: [1e-5] }, simulation, out });
  const [first, second] = [await again(), await again()];
  expect([first, second].map(({ entries }) => entries[0].job.wasKept)).toEqual([false, true]);
  expect(notices.each().filter((text) => /another revision.*run again/.test(text))).toHaveLength(1);
  expect(column(second.table, 'finalStress')[0]).toBeLessThan(60);
  expect(
    (await openRun(`${out}/jobs/3b64e6f2ca7bcde1b278/run`)).averagesAt().stress[2],
  ).toBeCloseTo(172.29, 2);
});
