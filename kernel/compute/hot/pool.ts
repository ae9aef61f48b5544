// The thread pool. The calling thread posts a job, cut into tasks, and works on it too. Each thread
// has a queue of neighbouring tasks, which keeps data in its cache, and takes from the others' when
// its own is empty. The caller waits for tasks and never for threads, so a thread that is still
// starting, or has no free core, holds nothing up. No result depends on who runs a task.
import {
  atomicAdd,
  atomicLoad,
  atomicStore,
  atomicSwap,
  catchUp,
  invokeAt,
  layout,
  open,
  pause,
  task,
  trap,
  wait,
  waitBriefly,
  wake,
  type Opened,
} from './language.ts';

/** Whole numbers in a cache line, or in the two that some processors fetch together. */
export const LINE = 32;

/** Words that threads contend for. */
export const SIGNALS = layout({
  /** Counts the jobs posted. Workers sleep on it. */
  generation: LINE,
  /** Counts the tasks not yet done. */
  unfinished: 1,
  isCallerAsleep: LINE - 1,
  sleepers: LINE,
  isClosed: 1,
  /** Set by a worker that trapped, so that the caller does not wait for its task for ever. */
  isBroken: LINE - 1,
  /** A line for each thread: (the end of its tasks << 16) | its next task. */
  queues: 0,
});

/** The job at hand. */
export const POSTING = {
  routine: 'routine',
  job: 'real[]',
  items: 'int',
  tasks: 'int',
  scratch: 'int[]',
  scratchStride: 'int',
  /** Counts the times that the memory has grown or a program has been loaded. */
  revision: 'int',
} as const;

export const BOARD = {
  threads: 'int',
  /** How long a worker looks for the next job before it sleeps. */
  spins: 'int',
  signals: 'int[]',
  posting: 'real[]',
  /** What each task returned, to be added in a fixed order. */
  partials: 'real[]',
} as const;
type Board = Opened<typeof BOARD>;

/** Looks at a word until `isDone` holds of it, and says whether that came in time. */
function spinOn(word: Board['signals'], spins: number, isDone: (seen: number) => boolean): boolean {
  for (let spin = 0; spin < spins; spin++) {
    if (isDone(atomicLoad(word))) return true;
    pause();
  }
  return false;
}

/** Runs tasks until none is left. Returns the revision that this thread has caught up with. */
function drainQueues(board: Board, thread: number, known: number): number {
  const { signals } = board;
  const unfinished = signals.from(SIGNALS.unfinished);
  let revision = known;
  for (let offset = 0; offset < board.threads; offset++) {
    const queue = signals.from(SIGNALS.queues + ((thread + offset) % board.threads) * LINE);
    for (let word = atomicLoad(queue); (word & 0xffff) < word >> 16; word = atomicLoad(queue)) {
      if (atomicSwap(queue, word, word + 1) !== word) continue;
      // The job is read only after the claim, so a late thread cannot act on an old one.
      const posting = open(POSTING, board.posting);
      if (thread > 0 && posting.revision !== revision) catchUp();
      revision = posting.revision;
      const index = word & 0xffff;
      const [first, end] = [index, index + 1].map(
        (each) => ((each / posting.tasks) * posting.items + 0.5) | 0,
      );
      const scratch = posting.scratch.from(thread * posting.scratchStride);
      board.partials[index] = invokeAt(posting.routine, posting.job, first, end, scratch);
      const wasLast = atomicAdd(unfinished, -1) === 1;
      if (wasLast && atomicLoad(signals.from(SIGNALS.isCallerAsleep)) !== 0) wake(unfinished);
    }
  }
  return revision;
}

function awaitTasks({ signals, spins }: Board): void {
  const unfinished = signals.from(SIGNALS.unfinished);
  if (spinOn(unfinished, spins, (left) => left === 0)) return;
  atomicStore(signals.from(SIGNALS.isCallerAsleep), 1);
  for (let left = atomicLoad(unfinished); left !== 0; left = atomicLoad(unfinished)) {
    if (atomicLoad(signals.from(SIGNALS.isBroken)) !== 0) trap();
    waitBriefly(unfinished, left);
  }
  atomicStore(signals.from(SIGNALS.isCallerAsleep), 0);
}

/** Runs the posted job, and returns the sum of what its tasks return. */
export const runPosted = task(BOARD, (board) => {
  const { threads, signals } = board;
  const { routine, job, items, tasks, scratch } = open(POSTING, board.posting);
  if (tasks === 1) return invokeAt(routine, job, 0, items, scratch);
  atomicStore(signals.from(SIGNALS.unfinished), tasks);
  for (let owner = 0; owner < threads; owner++) {
    const [first, end] = [owner, owner + 1].map(
      (each) => ((tasks * each + threads - 1) / threads) | 0,
    );
    atomicStore(signals.from(SIGNALS.queues + owner * LINE), (end << 16) | first);
  }
  atomicAdd(signals.from(SIGNALS.generation), 1);
  if (atomicLoad(signals.from(SIGNALS.sleepers)) > 0) wake(signals.from(SIGNALS.generation));
  drainQueues(board, 0, 0);
  awaitTasks(board);
  let sum = 0;
  for (let index = 0; index < tasks; index++) sum += board.partials[index];
  return sum;
});

/** A worker's whole life: it returns when the pool is closed. */
export const serve = task(BOARD, (board, thread) => {
  const { signals } = board;
  const generation = signals.from(SIGNALS.generation);
  let revision = -1;
  for (;;) {
    const seen = atomicLoad(generation);
    if (atomicLoad(signals.from(SIGNALS.isClosed)) !== 0) return 0;
    revision = drainQueues(board, thread, revision);
    if (spinOn(generation, board.spins, (now) => now !== seen)) continue;
    atomicAdd(signals.from(SIGNALS.sleepers), 1);
    wait(generation, seen);
    atomicAdd(signals.from(SIGNALS.sleepers), -1);
  }
});

export const closePool = task(BOARD, ({ signals }) => {
  atomicStore(signals.from(SIGNALS.isClosed), 1);
  atomicAdd(signals.from(SIGNALS.generation), 1);
  wake(signals.from(SIGNALS.generation));
});
