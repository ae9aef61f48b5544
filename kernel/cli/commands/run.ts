import { Command } from 'commander';
import { GrainbookError, InputError } from '../../base/errors.ts';
import { formatNumber } from '../../base/format.ts';
import { integer } from '../../base/options.ts';
import { MOST_THREADS } from '../../compute/machine.ts';
import type { DeckRunOptions } from '../../formats/exaconstit/run-deck.ts';
import { placement } from '../../parallel/placement.ts';
import type { Run } from '../../results/run.ts';
import { damaskJobOf, usualSpelling, addDamaskFlags, type DamaskFlags } from '../damask-flags.ts';
import { stopOnSignals } from '../signals.ts';

/** A terminal has one line that is rewritten; a log gets a new line now and then. */
const clearLine = (): string => (process.stderr.isTTY ? '\x1b[K' : '');

function describeStep({ records }: Run): string {
  const { step, time } = records.at(-1)!;
  return `step ${step}, time ${formatNumber(time)}`;
}

function progressReporter(): DeckRunOptions['onStep'] {
  let shownAt = performance.now();
  return (run, progress) => {
    if (performance.now() - shownAt < (process.stderr.isTTY ? 100 : 5000)) return;
    shownAt = performance.now();
    const line = `${Math.floor(100 * progress)} %: ${describeStep(run)}`;
    process.stderr.write(`${clearLine()}${line}${process.stderr.isTTY ? '\r' : '\n'}`);
  };
}

const countOf =
  (flag: string, max?: number) =>
  (text: string): number =>
    integer({ min: 1, max })(/^\d+$/.test(text) ? Number(text) : text, flag);

type Flags = DeckRunOptions & DamaskFlags;

async function runFiles(
  file: string | undefined,
  flags: Flags,
  signal: AbortSignal,
): Promise<{ run: Run; written: string[] }> {
  const [job, { umat, ...options }] = damaskJobOf({ ...flags, signal, onStep: progressReporter() });
  if (options.out === '') throw new InputError('--out must name a folder, but it is empty.');
  if (job) {
    if ((file ?? umat) !== undefined)
      throw new InputError(
        `'${file ?? umat}' does not go with DAMASK's flags. Each of them takes one file.`,
      );
    return (await import('../../formats/damask/run.ts')).runDamask({ ...job, ...options });
  }
  if (options.resume && options.out === undefined) {
    throw new GrainbookError('--resume needs --out, with the folder that holds the run.');
  }
  const { runDeck } = await import('../../formats/exaconstit/run-deck.ts');
  return runDeck(file ?? 'options.toml', { ...options, umat });
}

async function solve(file: string | undefined, flags: Flags, signal: AbortSignal): Promise<void> {
  const { run, written } = await runFiles(file, flags, signal).finally(() =>
    process.stderr.write(clearLine()),
  );
  const stress = run.averagesAt().stress.map(formatNumber).join(' ');
  const { backend, ranks } = Object((run.facts.restarts.at(-1) ?? run).inputs);
  console.error(`Solved ${ranks ? `on ${ranks} ranks ` : ''}with ${backend}.`);
  console.log(`Finished at ${describeStep(run)}.`);
  console.log(`Mean stress (11 22 33 23 13 12): ${stress}`);
  for (const path of written) console.log(`Wrote ${path}`);
}

/** ExaConstit names its options file after -opt or --option. */
export const translateArguments = (args: string[]): string[] =>
  args.filter((arg) => !['-opt', '--opt', '--option'].includes(arg)).map(usualSpelling);

export const command = new Command('run')
  .description("Run an ExaConstit options file and write its averages, or run DAMASK's files.")
  .argument('[options.toml]', 'the options file; -opt FILE works too; default: options.toml')
  .option('--out <folder>', 'write into this folder, which then also opens as a run')
  .option(
    '--ranks <count>',
    'MPI processes that share the mesh; default: 1, or those of mpiexec or srun',
    countOf('--ranks'),
  )
  .option(
    '--threads <count>',
    'of each rank; default: its share of the cores',
    countOf('--threads', MOST_THREADS),
  )
  .option('--resume', 'go on from the last checkpoint of the run in --out')
  .option('--overwrite', 'replace the results of an earlier run')
  .option('--umat <library>', 'the shared library of a UMAT that the file does not name')
  .action(async (file: string | undefined, { ranks, ...options }: Flags & { ranks?: number }) => {
    const work = (signal: AbortSignal): Promise<void> => solve(file, options, signal);
    if (ranks === 1 || (ranks === undefined && !placement())) return work(stopOnSignals());
    await (await import('../ranks.ts')).onRanks(ranks, work);
  });

addDamaskFlags(command);
