// Runs of DAMASK's files against what DAMASK computed for them.
import { readdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { readDamask } from '../../../kernel/formats/damask/read.ts';
import { openRun } from '../../../kernel/formats/results/open-run.ts';
import { selfConsistent } from '../../../kernel/solver/self-consistent/self-consistent.ts';
import { simulate } from '../../../kernel/solver/simulate.ts';
import { spectral } from '../../../kernel/solver/spectral/spectral.ts';
import { taylor } from '../../../kernel/solver/taylor.ts';
import { expectClose, relativeError } from '../../support/close.ts';
import { runsAllTests } from '../../support/extent.ts';
import { collectNotices } from '../../support/files.ts';
import { describePublic, fixture, publicFile } from '../../support/reference.ts';
import { scratchFolder } from '../../support/scratch.ts';
import { beside, filesIn, stressesOf } from './support.ts';

const METHODS = { taylor, simulate, spectral, selfConsistent };

async function expectLikeDamask(folder: string, method: keyof typeof METHODS, share: number) {
  collectNotices();
  const run = await METHODS[method]({ ...(await readDamask(filesIn(folder))), threads: 1 });
  const pairs = {
    stress: stressesOf(run, folder),
    time: beside(folder, /^time$/, (step) => [run.times[step]]),
    shears: beside(folder, /^gamma_/, (step) => run.field('accumulatedSlips', step).values),
    strengths: beside(folder, /^xi_/, (step) => run.field('strengths', step).values),
  };
  for (const [name, { ours, theirs }] of Object.entries(pairs))
    expectClose(ours, theirs, name === 'time' ? 1e-6 : share, name);
  const { ours, theirs } = beside(
    folder,
    /^F_/,
    (step) => run.averagesAt(step).deformationGradient,
  );
  const strains = (entries: number[]) =>
    entries.map((entry, i) => entry - Number((i % 9) % 4 === 0));
  expectClose(strains(ours), strains(theirs), share, 'F − I');
  if (run.fieldNames().includes('twinFraction')) {
    const twins = beside(folder, /^twin_/, (step) => run.field('twinFraction', step).values);
    twins.ours.forEach((value, i) => expect(Math.abs(value - twins.theirs[i])).toBeLessThan(0.005));
  }
  return run;
}

test.each([
  ['fcc-matrix-crystal', 'taylor', 0.01],
  ['bcc-two-families', 'taylor', 0.01],
  ['hcp-twin-crystal', 'taylor', 0.01],
  ['rotated', 'simulate', 0.005],
  ['rotated', 'spectral', 0.005],
  ['rotated', 'selfConsistent', 0.005],
  ['load-steps', 'taylor', 0.005],
  ['load-steps', 'simulate', 0.005],
  ['load-steps', 'spectral', 0.005],
  ['isotropic', 'simulate', 0.005],
  ['dilatation', 'taylor', 0.01],
  ['gas-layer', 'simulate', 0.005],
  ['gas-layer', 'spectral', 0.005],
  ['hooke', 'simulate', 1e-4],
  ['heated', 'spectral', 0.02],
] as const)('%s by %s is within %f of DAMASK', async (name, method, share) => {
  await expectLikeDamask(fixture('damask', name), method, share);
});

test.runIf(runsAllTests).each(['non-schmid', 'fcc-twins', 'hcp-twins'])(
  '%s is within 1 % of DAMASK',
  async (name) => void (await expectLikeDamask(fixture('damask', name), 'taylor', 0.01)),
);

test.runIf(runsAllTests)('hexahedra are stiffer than DAMASK, by a few per cent', async () => {
  collectNotices();
  const folder = fixture('damask', 'fcc-matrix-cell');
  const run = await simulate({ ...(await readDamask(filesIn(folder))), saveEvery: 0 });
  const { ours, theirs } = stressesOf(run, folder);
  expect(relativeError(ours, theirs)).toBeLessThan(0.06);
  expect(ours.at(-6)).toBeGreaterThan(theirs.at(-6)!);
});

test.each([simulate, spectral, taylor])('a run resumes within a ramp of P: %#', async (method) => {
  collectNotices();
  const problem = await readDamask(filesIn(fixture('damask', 'load-steps')));
  const [out, stop] = [scratchFolder(), new AbortController()];
  const onStep = ({ steps }) => steps.at(-1) === 130 && stop.abort();
  const options = { ...problem, threads: 1, out, checkpointEvery: 130 };
  await expect(method({ ...options, onStep, signal: stop.signal })).rejects.toThrow('stopped');
  expect((await openRun(out)).steps.at(-1)).toBeLessThan(150);
  const { ours, theirs } = stressesOf(
    await method({ ...options, resume: true }),
    fixture('damask', 'load-steps'),
  );
  expectClose(ours, theirs, 0.005);
});

describePublic("DAMASK's own example materials", () => {
  const names = readdirSync(publicFile('damask-runs')).filter((name) => name.includes('single'));
  test.runIf(runsAllTests).each(names)('%s is within 2 %', async (name) => {
    await expectLikeDamask(publicFile('damask-runs', name), 'taylor', 0.02);
  });
});
