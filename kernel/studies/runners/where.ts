import { InputError } from '../../base/errors.ts';
import * as check from '../../base/options.ts';
import { MOST_THREADS } from '../../compute/machine.ts';

const SCHEDULERS = ['local', 'slurm', 'flux'] as const;
export type SchedulerName = (typeof SCHEDULERS)[number];

/** Where the simulations of a study run, and what each may use. */
export interface SchedulerOptions {
  /** 'local' is this machine. */
  scheduler: SchedulerName;
  /** The cores of each job. Default: 1, or on this machine its share of the cores. */
  threads?: number;
  /** The most jobs that run at once. Default: as many as there is room for. */
  maxJobs?: number;
  /** For each job: minutes, or text such as '90s', '2h' or '1-12:00:00'. Default: the site's. */
  timeLimit?: number | string;
  /** Slurm's partition or Flux's queue. Default: the site's. */
  partition?: string;
  /** Slurm's account or Flux's bank. Default: your usual one. */
  account?: string;
  /** Slurm: the memory of each job, such as '4G'. Default: the site's. */
  memory?: string;
  /** More arguments for `sbatch` or `flux submit`, such as `['--qos=long']`. Default: none. */
  extra?: readonly string[];
  /** Shell lines to run before each job, such as `['module load gcc']`. Default: none. */
  setup?: readonly string[];
  /** Node.js on the compute nodes. Default: the path of the one that runs here. */
  node?: string;
  /** With false, Stop leaves the jobs in the queue, to be attached to later. Default: true. */
  cancelOnStop?: boolean;
}

/** What all studies take. */
export interface StudyOptions {
  /** Where the simulations run. Default: 'local', the cores of this machine. */
  on?: SchedulerName | SchedulerOptions;
  /**
   * The folder that keeps finished work, which a cluster's nodes must see too. Studies can share
   * one. Default: 'grainbook-studies' in the working folder.
   */
  out?: string;
  /** Stops the study. What has finished is kept. Default: none. */
  signal?: AbortSignal;
}

const SECONDS_IN: Record<string, number> = { s: 1, m: 60, min: 60, h: 3600, d: 86_400 };

/** In seconds. 'h:mm' is refused, since Slurm would read it as minutes and seconds. */
const duration: check.Check<number> = (value, name) => {
  const text = String(value).trim();
  const [, amount, unit = 'm'] = /^(\d+(?:\.\d+)?) ?(s|min|m|h|d)?$/.exec(text) ?? [];
  const [, days = 0, hours, minutes, rest] = /^(?:(\d+)-)?(\d+):(\d\d):(\d\d)$/.exec(text) ?? [];
  const seconds = amount
    ? Number(amount) * SECONDS_IN[unit]
    : ((Number(days) * 24 + Number(hours)) * 60 + Number(minutes)) * 60 + Number(rest);
  if (seconds > 0) return seconds;
  return check.reject(value, name, "minutes, or a time such as '90s', '2h' or '1-12:00:00'");
};

const line = check.satisfying<string>(
  'one line of text',
  (value) => typeof value === 'string' && /^[^\0\r\n]+$/.test(value),
);

const clusterChecks = {
  partition: check.optional(line),
  account: check.optional(line),
  memory: check.optional(line),
  extra: check.optional(check.list(line)),
  setup: check.optional(check.list(check.string)),
  node: check.optional(line),
  cancelOnStop: check.optional(check.boolean),
};

const checkScheduler = check.object({
  scheduler: check.oneOf(SCHEDULERS),
  threads: check.optional(check.integer({ min: 1, max: MOST_THREADS })),
  maxJobs: check.optional(check.integer({ min: 1 })),
  timeLimit: check.optional(duration),
  ...clusterChecks,
});

/** `SchedulerOptions`, checked, with the time limit in seconds. */
export type Where = ReturnType<typeof checkScheduler>;

export const checkWhere: check.Check<Where> = (value = 'local', name) => {
  const given =
    typeof value === 'string' ? { scheduler: check.oneOf(SCHEDULERS)(value, name) } : value;
  const where = checkScheduler(given, name);
  const foreign = { local: Object.keys(clusterChecks), slurm: [], flux: ['memory'] }[
    where.scheduler
  ];
  const unused = foreign.find((key) => where[key as keyof Where] !== undefined);
  if (unused) throw new InputError(`${name}: ${unused} does not apply to '${where.scheduler}'.`);
  return where;
};

/** A kernel that is being restarted is interrupted first, and gone well within this time. */
export const CANCEL_DELAY_MS = 5000;

export const STUDIES_FOLDER = 'grainbook-studies';

export const studyChecks = {
  on: checkWhere,
  out: check.optional(
    check.satisfying<string>('the path of a folder', (path) => typeof path === 'string' && !!path),
    STUDIES_FOLDER,
  ),
  signal: check.optional(check.abortSignal),
  // For a notebook to act on. It is listed here so that a misspelling of it is recognised.
  progress: check.optional(check.boolean),
};
