// The thread pool. The calling thread posts a job, cut into tasks, and works on it too. Each thread
// has a queue of neighbouring tasks, which keeps data in its cache, and takes from the others' when
// its own is empty. The caller waits for tasks and never for threads, so a thread that is still
// starting, or has no free core, holds nothing up. No result depends on who runs a task.
import { Span } from './span';

/** Does the items from `first` up to `end` of a job. */
export type Task = (job: usize, first: i32, end: i32) => void;

/** Tasks of one job at the most; per-task results need this many places. */
const MOST_TASKS = 1024;
const TASKS_PER_THREAD = 32;
/**
 * Some tens of microseconds: longer than the gaps within a solve, far shorter than a time slice.
 */
const SPINS_BEFORE_SLEEP = 60_000;
/** Outlasts most of the caller's own work between two jobs. More would slow a shared computer. */
const SPINS_ON_OWN_CORE = 400_000;
const CACHE_LINE: usize = 128;

@unmanaged
class Board {
  threads: i32;
  /** A cache line for each word that threads contend for: three signals, then the queues. */
  lines: usize;
  scratch: usize;
  scratchStride: usize;
  /** Room for the arguments of the job at hand. */
  arguments: usize;
  /** One number per task, which `total` adds in a fixed order. */
  partials: Span<f64>;
  /** The size to which the host has grown the memory. */
  pages: i32;
  /** Whether there is a core for each thread. */
  hasCores: i32;
  closed: i32;
  broken: i32;
  task: usize;
  job: usize;
  items: i32;
  tasks: i32;
}

// Globals belong to an instance, so each thread has its own.
let board = changetype<Board>(0);
let thread = 0;
let currentTask = 0;
/** Counts the jobs posted. Workers sleep on it. */
let generation: usize = 0;
/** Counts the tasks not yet done. The next word says whether the caller sleeps on it. */
let unfinished: usize = 0;
let sleepers: usize = 0;
/** For each thread: (the end of its tasks << 16) | its next task. */
let queues: usize = 0;

export function join(boardAddress: usize, index: i32): void {
  board = changetype<Board>(boardAddress);
  thread = index;
  generation = board.lines;
  unfinished = generation + CACHE_LINE;
  sleepers = unfinished + CACHE_LINE;
  queues = sleepers + CACHE_LINE;
}

/** This thread's own work space. */
export function scratch(): usize {
  return board.scratch + <usize>thread * board.scratchStride;
}

export function newJob<T>(): T {
  return changetype<T>(board.arguments);
}

export function contribute(value: f64): void {
  board.partials[currentTask] = value;
}

/** The sum of what the last job's tasks contributed. */
export function total(): f64 {
  let sum = 0.0;
  for (let task = 0; task < board.tasks; task++) sum += board.partials[task];
  return sum;
}

function runTask(task: i32): void {
  // V8 tells other threads of a growth late, or never if they were still starting. Growing by
  // nothing brings this thread's bounds up to date.
  if (memory.size() < board.pages) memory.grow(0);
  const items = <i64>board.items;
  const first = <i32>((items * task) / board.tasks);
  const end = <i32>((items * (task + 1)) / board.tasks);
  currentTask = task;
  changetype<Task>(board.task)(board.job, first, end);
}

function drainQueues(): void {
  for (let offset = 0; offset < board.threads; offset++) {
    const queue = queues + <usize>((thread + offset) % board.threads) * CACHE_LINE;
    for (let word = atomic.load<i32>(queue); (word & 0xffff) < word >> 16;) {
      // The job is read only after the claim, so a late thread cannot act on an old one.
      if (atomic.cmpxchg<i32>(queue, word, word + 1) == word) {
        runTask(word & 0xffff);
        const wasLast = atomic.sub<i32>(unfinished, 1) == 1;
        if (wasLast && atomic.load<i32>(unfinished, 4) != 0) atomic.notify(unfinished, 1);
      }
      word = atomic.load<i32>(queue);
    }
  }
}

function awaitTasks(): void {
  for (let spin = 0; spin < SPINS_BEFORE_SLEEP; spin++) {
    if (atomic.load<i32>(unfinished) == 0) return;
  }
  atomic.store<i32>(unfinished, 1, 4);
  for (let left = atomic.load<i32>(unfinished); left != 0; left = atomic.load<i32>(unfinished)) {
    if (board.broken) unreachable();
    atomic.wait<i32>(unfinished, left, 100_000_000);
  }
  atomic.store<i32>(unfinished, 0, 4);
}

/** Runs `task` over `items` items, at least `grain` to a task, and returns when all are done. */
export function parallel<T>(task: Task, job: T, items: i32, grain: i32): void {
  const threads = board.threads;
  let tasks = min(items / grain, min(threads * TASKS_PER_THREAD, MOST_TASKS));
  if (tasks > threads && grain > 1) tasks -= tasks % threads;
  board.task = changetype<usize>(task);
  board.job = changetype<usize>(job);
  board.items = items;
  board.tasks = tasks = threads == 1 ? 1 : max(tasks, 1);
  if (tasks == 1) {
    runTask(0);
    return;
  }
  atomic.store<i32>(unfinished, tasks);
  for (let owner = 0; owner < threads; owner++) {
    const first = (tasks * owner + threads - 1) / threads;
    const end = (tasks * (owner + 1) + threads - 1) / threads;
    atomic.store<i32>(queues + <usize>owner * CACHE_LINE, (end << 16) | first);
  }
  atomic.add<i32>(generation, 1);
  if (atomic.load<i32>(sleepers) > 0) atomic.notify(generation, tasks - 1);
  drainQueues();
  awaitTasks();
}

/** A worker's whole life: it returns when the pool is closed. */
export function serve(): void {
  const spins = board.hasCores ? SPINS_ON_OWN_CORE : SPINS_BEFORE_SLEEP;
  while (true) {
    const seen = atomic.load<i32>(generation);
    if (board.closed) return;
    drainQueues();
    let spin = 0;
    while (spin < spins && atomic.load<i32>(generation) == seen) spin++;
    if (spin < spins) continue;
    atomic.add<i32>(sleepers, 1);
    atomic.wait<i32>(generation, seen, -1);
    atomic.sub<i32>(sleepers, 1);
  }
}

export function close(): void {
  board.closed = 1;
  atomic.add<i32>(generation, 1);
  atomic.notify(generation, -1);
}

/** Called by a worker that trapped, so that the caller does not wait for its task for ever. */
export function reportBroken(): void {
  board.broken = 1;
}
