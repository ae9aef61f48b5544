// A job of several ranks. The worker that gets it starts them, and each is a worker again.
import { execFileSync } from 'node:child_process';
import { basename } from 'node:path';
import { GrainbookError } from '../../base/errors.ts';
import { findMpi } from '../../parallel/installations.ts';
import { launch } from '../../parallel/launch.ts';
import { localLauncher, type Launcher } from '../../parallel/launcher.ts';
import { Rank } from '../../parallel/rank.ts';
import { failureOf, readJobFile, writeJobFile, type Order } from './files.ts';

/** Among a worker's arguments, this is followed by the folder of the job that it is a rank of. */
export const AS_RANK = '--rank';

function hasPmix(): boolean {
  try {
    return /pmix/.test(execFileSync('sh', ['-c', 'srun --mpi=list 2>&1'], { encoding: 'utf8' }));
  } catch {
    return false;
  }
}

/** Starts the ranks on the nodes of this Slurm job, with the MPI that its set-up lines have loaded. */
async function slurmLauncher({
  ranks,
  threads = 1,
}: Order): Promise<Pick<Launcher, 'command' | 'env'>> {
  const { family, library, launcher } = await findMpi(() => true, 'MPI');
  const env = { ...process.env, GRAINBOOK_MPI: library };
  const srun = ['srun', `--ntasks=${ranks}`, `--cpus-per-task=${threads}`, '--kill-on-bad-exit=1'];
  // Cray's MPI goes with the site's default.
  if (process.env.SLURM_MPI_TYPE || /cray|gnu/.test(basename(library)))
    return { command: srun, env };
  if (family === 'mpich') return { command: [...srun, '--mpi=pmi2'], env };
  if (!launcher || hasPmix()) return { command: [...srun, '--mpi=pmix'], env };
  return { command: [launcher, '--bind-to', 'none', '-n', String(ranks)], env };
}

/** Runs the ranks of the order in `folder` to their end. `isBatch` is true in a scheduler's job. */
export async function launchRanks(
  folder: string,
  order: Order,
  { signal, isBatch }: { signal: AbortSignal; isBatch: boolean },
): Promise<void> {
  const start = performance.now();
  try {
    const spansNodes = isBatch && Number(process.env.SLURM_JOB_NUM_NODES) > 1;
    const launcher = await (spansNodes ? slurmLauncher(order) : localLauncher(order.ranks!));
    const command = [process.execPath, process.argv[1], AS_RANK, folder];
    const hasSucceeded = await launch(launcher, command, { signal, parent: folder });
    if (!hasSucceeded && !readJobFile(folder, 'outcome'))
      throw new GrainbookError('The ranks were stopped by a signal. The finished steps are kept.');
  } catch (error) {
    if (!signal.aborted) writeJobFile(folder, 'outcome', failureOf(order, start, error));
  }
}

export async function performAsRank(folder: string, order: Order): Promise<void> {
  const start = performance.now();
  let stop: AbortSignal | undefined;
  const rank = new Rank((error) => {
    if (!stop?.aborted) writeJobFile(folder, 'outcome', failureOf(order, start, error));
  });
  const { perform } = await import('./perform.ts');
  await rank.run((signal) => perform(folder, (stop = signal)));
  rank.leave();
}
