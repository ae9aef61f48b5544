import { join } from 'node:path';
import { Command } from 'commander';
import { GrainbookError, InputError } from '../../base/errors.ts';
import { makeFolder, writeAtomically } from '../../results/folder/files.ts';
import { arrow } from '../../results/table.ts';
import { Runner } from '../../studies/runners/runner.ts';
import { checkWhere, type Where } from '../../studies/runners/where.ts';
import type { Sweep } from '../../studies/sweep-result.ts';
import { runCases } from '../../studies/sweep.ts';
import { flagOf, reworded } from '../flags.ts';
import { stopOnSignals } from '../signals.ts';

const count = (text: string): number | string => (/^\d+$/.test(text) ? Number(text) : text);
const gather = (text: string, earlier: string[] = []): string[] => [...earlier, text];

function whereOf(scheduler: string, options: object): Where {
  try {
    return checkWhere({ ...checkWhere(scheduler, '--on'), ...options }, '--on');
  } catch (error) {
    return reworded(error, /^--on: (\w+)/, (_, option) => flagOf(option));
  }
}

/** Tells of each job when it begins and when it ends. */
function reporter(files: string[]): (sweep: Sweep) => void {
  const told = files.map(() => 'waiting');
  return ({ entries }) =>
    entries.forEach(({ status, job }, place) => {
      if (status === told[place]) return;
      told[place] = status;
      if (!job?.wasKept) process.stderr.write(`${place} ${files[place]}: ${status}\n`);
    });
}

async function sweepFiles(
  files: string[],
  { out, on, ...options }: { out: string; on: string },
): Promise<void> {
  if (out === '') throw new InputError('--out must name a folder, but it is empty.');
  const where = whereOf(on, options);
  makeFolder(out);
  const runner = new Runner({ on: where, out: join(out, '.sweep'), signal: stopOnSignals() }, {});
  const result = await runCases(
    files.map((file) => ({ values: {}, labels: { file } })),
    (_, place) =>
      runner.store.optionsFile(files[place], { name: `${place}`, out: join(out, `${place}`) }),
    runner,
    { onChange: reporter(files) },
  );
  const table = arrow().tableToIPC(result.table, 'file');
  writeAtomically(join(out, 'results.arrow'), [table], { isShared: true });
  result.entries.forEach(({ status, job }, place) => {
    console.log([join(out, `${place}`), job?.wasKept ? 'kept' : status, files[place]].join('\t'));
  });
  const { failures } = result;
  if (failures.length === 0) return;
  const causes = failures.map(
    ({ job, message }) =>
      `\n  ${job}: ${message.includes(files[job]) ? '' : `${files[job]}: `}${message}`,
  );
  throw new GrainbookError(`${failures.length} of ${files.length} jobs failed.${causes.join('')}`);
}

export const command = new Command('sweep')
  .description(
    'Run many options files into DIR/0, DIR/1, …; run again, it does only what is missing.',
  )
  .argument('<files...>', 'ExaConstit options files')
  .requiredOption('--out <DIR>', 'the folder of the results')
  .option('--on <scheduler>', 'local, slurm or flux', 'local')
  .option('--threads <count>', 'the cores of each job', count)
  .option('--max-jobs <count>', 'the most jobs that run at once', count)
  .option('--time-limit <time>', 'for each job, such as 30m, 2h or 1-12:00:00')
  .option('--partition <name>', "Slurm's partition or Flux's queue")
  .option('--account <name>', "Slurm's account or Flux's bank")
  .option('--memory <size>', 'Slurm: the memory of each job, such as 4G')
  .option(
    '--extra <argument>',
    'for sbatch or flux submit, as in --extra=--qos=long; repeatable',
    gather,
  )
  .option('--setup <line>', 'a shell line to run before each job; repeatable', gather)
  .option('--node <path>', 'Node.js on the compute nodes')
  .action(sweepFiles);
