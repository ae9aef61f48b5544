// What Slurm and Flux have in common.
import { execFile, type ExecFileOptions } from 'node:child_process';
import { GrainbookError } from '../../base/errors.ts';

/** The script in a batch's folder. Its argument, or else Slurm's task number, picks the job. */
export const SCRIPT = 'job.sh';

export type Standing =
  | { state: 'waiting'; reason?: string }
  | { state: 'running' | 'completed' }
  /** `cause` completes "The job …", and `fault` is the scheduler's own account of it. */
  | { state: 'ended'; cause: string; fault?: string };

export interface Scheduler {
  /** The most jobs that one call of `submit` takes. */
  batchSize(): Promise<number>;
  /**
   * Submits jobs 0 to count − 1 of the batch in `folder`, and gives their ids. `earlier` are the
   * ids of this study that are in the queue. Each job has `ranks` processes.
   */
  submit(folder: string, count: number, earlier: string[], ranks: number): Promise<string[]>;
  /** A job that the scheduler has forgotten is left out. */
  standings(ids: string[]): Promise<Map<string, Standing>>;
  cancel(ids: string[]): Promise<void>;
}

/** The user may have no more jobs in the queue for now. */
export class QueueFull extends GrainbookError {}

/** Runs a scheduler's command, with no shell between, and gives what it prints. */
export function command(
  name: string,
  args: string[],
  options: Pick<ExecFileOptions, 'cwd' | 'env'> = {},
): Promise<string> {
  return new Promise((resolve, reject) => {
    execFile(name, args, { ...options, maxBuffer: 2 ** 28 }, (error, printed, said) => {
      if (!error) return resolve(printed);
      const message =
        error.code === 'ENOENT'
          ? `${name} was not found. Start the study on a machine of the cluster, with ${name} on the PATH.`
          : `${name} failed: ${said.trim().replaceAll('\n', '; ') || error.message}`;
      reject(new GrainbookError(message));
    });
  });
}

/** `--name=value` for each value that is given. */
export const flags = (values: Record<string, string | number | false | undefined>): string[] =>
  Object.entries(values).flatMap(([name, value]) => (value ? `--${name}=${value}` : []));

const IDS_PER_COMMAND = 500;

/** Runs a command on all of `ids`, a command line's worth at a time. */
export async function commandOnIds(name: string, args: string[], ids: string[]): Promise<void> {
  for (let first = 0; first < ids.length; first += IDS_PER_COMMAND) {
    await command(name, [...args, ...ids.slice(first, first + IDS_PER_COMMAND)]);
  }
}
