import { GrainbookError } from '../../base/errors.ts';
import {
  SCRIPT,
  command,
  commandOnIds,
  flags,
  type Scheduler,
  type Standing,
} from './scheduler.ts';
import type { Where } from './where.ts';

const STANDINGS: Record<string, Standing> = {
  RUN: { state: 'running' },
  CLEANUP: { state: 'running' },
  COMPLETED: { state: 'completed' },
  FAILED: { state: 'ended', cause: 'died' },
  CANCELED: { state: 'ended', cause: 'was cancelled' },
  TIMEOUT: { state: 'ended', cause: 'reached its time limit' },
};

function standingOf(status: string, note: string): Standing {
  const standing = STANDINGS[status] ?? { state: 'waiting' };
  if (standing.state !== 'ended' || !note) return standing;
  const remedy = /unsatisfiable/i.test(note)
    ? ' (no node of the queue has what the job asks for; check threads, partition and extra)'
    : '';
  return { ...standing, fault: note + remedy };
}

/** Flux has no arrays, so each job is submitted by itself. */
export function flux({
  threads = 1,
  maxJobs,
  timeLimit,
  partition,
  account,
  extra = [],
}: Where): Scheduler {
  return {
    batchSize: async () => 1,

    async submit(folder, _, earlier, ranks) {
      const after = maxJobs && earlier.at(-maxJobs);
      const own = flags({
        ...{ ntasks: ranks, 'cores-per-task': threads, queue: partition },
        setopt: ranks > 1 && 'exit-on-error',
        setattr: account && `bank=${account}`,
        'time-limit': timeLimit && `${timeLimit}s`,
        dependency: after && `afterany:${after}`,
      });
      // No path is among the arguments, where Flux would expand its {{templates}}.
      const args = ['submit', '--job-name=grainbook', ...extra, ...own, 'sh', SCRIPT, '0'];
      const printed = await command('flux', args, { cwd: folder });
      // An id starts with ƒ or f, by the locale.
      const id = /^[ƒf](\w+)$/m.exec(printed)?.[1];
      if (!id)
        throw new GrainbookError(`flux submit gave no job id, but printed: ${printed.trim()}`);
      return [`f${id}`];
    },

    async standings() {
      const format = '--format={id.f58plain} {status} {exception.note}';
      const printed = await command('flux', ['jobs', '-a', '--count=0', '--no-header', format]);
      const rows = [...printed.matchAll(/^\s*(f\w+) +([A-Z]+)\b(.*)/gm)];
      return new Map(rows.map(([, id, status, note]) => [id, standingOf(status, note.trim())]));
    },

    cancel: (ids) => commandOnIds('flux', ['cancel'], ids),
  };
}
