import { GrainbookError } from '../../base/errors.ts';
import { QueueFull, SCRIPT, command, commandOnIds, flags } from './scheduler.ts';
import type { Scheduler, Standing } from './scheduler.ts';
import type { Where } from './where.ts';

const ENDINGS: Record<string, string> = {
  CANCELLED: 'was cancelled',
  TIMEOUT: 'reached its time limit',
  DEADLINE: 'reached its deadline',
  OUT_OF_MEMORY: 'ran out of memory',
  NODE_FAIL: 'lost its node',
  BOOT_FAIL: 'lost its node',
  PREEMPTED: 'was preempted',
  FAILED: 'died',
};

function standingOf(state: string, reason?: string): Standing {
  if (state in ENDINGS) return { state: 'ended', cause: ENDINGS[state] };
  if (state === 'COMPLETED') return { state: 'completed' };
  if (!/^(PENDING|REQUEUE|RESV_DEL_HOLD|CONFIGURING)/.test(state)) return { state: 'running' };
  return { state: 'waiting', reason: reason === 'None' ? undefined : reason };
}

/** Lines of id, state and perhaps reason. sacct writes a state as "CANCELLED by 1000". */
const parsed = (lines: string): [string, Standing][] =>
  [...lines.matchAll(/^\s*(\d+_\d+)\|([A-Z_]+)[^|\n]*(?:\|(.*))?$/gm)].map(
    ([, id, state, reason]) => [id, standingOf(state, reason)],
  );

const arrayOf = (id: string): string => id.split('_')[0];

/** Each batch is a job array. */
export function slurm({
  threads = 1,
  maxJobs,
  timeLimit,
  partition,
  account,
  memory,
  extra = [],
}: Where): Scheduler {
  return {
    async batchSize() {
      const config = await command('scontrol', ['show', 'config']);
      const limits = [...config.matchAll(/(?:^MaxArraySize\s*=\s*|max_array_tasks=)(\d+)/gm)];
      const size = Math.min(1000, ...limits.map(([, limit]) => Number(limit)));
      if (size === 0)
        throw new GrainbookError('This Slurm allows no job arrays: its MaxArraySize is 0.');
      return size;
    },

    async submit(folder, count, earlier) {
      const own = flags({
        array: `0-${count - 1}${maxJobs ? `%${maxJobs}` : ''}`,
        // A limit holds within one array, so limited arrays take turns.
        dependency: !!maxJobs && earlier.length > 0 && `afterany:${arrayOf(earlier.at(-1)!)}`,
        ...{ nodes: 1, ntasks: 1, 'cpus-per-task': threads, partition, account, mem: memory },
        time: timeLimit && Math.ceil(timeLimit / 60),
        // The script keeps its own log, since Slurm would expand a % anywhere in the folder's path.
        output: '/dev/null',
      });
      const args = ['--job-name=grainbook', ...extra, '--parsable', ...own, SCRIPT];
      const printed = await command('sbatch', args, { cwd: folder }).catch((error: Error) => {
        throw /MaxSubmit|GrpSubmit/.test(error.message) ? new QueueFull(error.message) : error;
      });
      const array = /^(\d+)(;.*)?$/m.exec(printed)?.[1];
      if (!array) throw new GrainbookError(`sbatch gave no job id, but printed: ${printed.trim()}`);
      return Array.from({ length: count }, (_, task) => `${array}_${task}`);
    },

    async standings(ids) {
      // A user's SQUEUE_PARTITION and the like would hide jobs.
      const env = Object.fromEntries(
        Object.entries(process.env).filter(([name]) => !name.startsWith('SQUEUE_')),
      );
      const query = ['--me', '--all', '--array', '--states=all', '--noheader', '--format=%i|%T|%r'];
      const known = new Map(parsed(await command('squeue', query, { env })));
      const forgotten = new Set(ids.filter((id) => !known.has(id)).map(arrayOf));
      if (forgotten.size === 0) return known;
      // The queue forgets a job within minutes. The accounts remember, where a site keeps any.
      const past = ['--allocations', '--noheader', '--parsable2', '--format=JobID,State'];
      const recalled = await command('sacct', [...past, `--jobs=${[...forgotten]}`]).catch(
        () => '',
      );
      const ended = parsed(recalled).filter(([, { state }]) => state === 'ended');
      return new Map([...ended, ...known]);
    },

    cancel: (ids) => commandOnIds('scancel', ['--quiet'], ids),
  };
}
