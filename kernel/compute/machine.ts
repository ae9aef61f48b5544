import { availableParallelism } from 'node:os';
import {
  CACHE_LINE,
  type Address,
  type Backend,
  type Engine,
  type LoadedProgram,
  type View,
  type ViewType,
} from './engine.ts';
import * as core from './hot/core.ts';
import type { Fields, Task } from './hot/language.ts';
import { BOARD, LINE, POSTING, SIGNALS } from './hot/pool.ts';
import { coreProgram, type Program } from './program.ts';
import { SharedRecord, Slots, type FieldValues } from './record.ts';

export const MOST_THREADS = 128;
/** Tasks of one job at the most. */
const MOST_TASKS = 1024;
const TASKS_PER_THREAD = 32;
const MOST_JOB_FIELDS = 32;
/**
 * How long a thread looks for work before it sleeps. With a core of its own, that outlasts most of the
 * caller's work between two jobs; without, it is far shorter than a time slice.
 */
const SPIN_MICROSECONDS = { ownCore: 170, sharedCore: 25 };

/**
 * The threads to use when the user names no number: one per core, as far as the work can feed them.
 */
export function threadsFor(shares: number): number {
  return Math.max(1, Math.min(availableParallelism(), MOST_THREADS, Math.floor(shares)));
}

/** Machines whose threads are running. Those must end before their memory and their code go. */
const running = new Set<Machine>();

/** One shared memory, the loaded programs, and the threads that run them. */
export class Machine {
  private static idle?: Machine;

  /** How many elements are taken at a time. Their numbers alternate in the arrays of lanes. */
  readonly lanes: number;
  private readonly engine: Engine;
  private readonly programs = new Map<string, LoadedProgram>();
  private readonly routines: Map<object, Address>;
  private readonly board: SharedRecord<typeof BOARD>;
  private readonly posting: SharedRecord<typeof POSTING>;
  private readonly job: Slots;
  private sharedRoom?: Float64Array;
  private frameBytes = 0;
  private scratchBytes = 0;
  private isReleased = false;

  private constructor(
    readonly backend: Backend,
    readonly threads: number,
  ) {
    const engine = (this.engine = backend.newEngine());
    this.lanes = backend.lanes;
    this.job = new Slots(engine, MOST_JOB_FIELDS);
    const blank = { routine: 0, items: 0, tasks: 0, scratch: 0, scratchStride: 0, revision: 0 };
    this.posting = this.record(POSTING, { ...blank, job: this.job.address });
    const signals = this.array(Int32Array, SIGNALS.size + threads * LINE);
    const patience =
      SPIN_MICROSECONDS[threads <= availableParallelism() ? 'ownCore' : 'sharedCore'];
    this.board = this.record(BOARD, {
      threads,
      spins: patience * engine.spinsPerMicrosecond,
      signals,
      posting: this.posting.address,
      partials: this.array(Float64Array, MOST_TASKS),
    });
    engine.keepAllocated();
    const routines = this.load(coreProgram());
    this.routines = new Map(Object.entries(core).map(([name, task]) => [task, routines[name]]));
    for (let thread = 1; thread < threads; thread++)
      engine.startThread(
        routines.serve,
        this.board.address,
        thread,
        signals.subarray(SIGNALS.isBroken),
      );
    if (backend.name === 'native') {
      if (running.size === 0) process.once('exit', Machine.closeAll);
      running.add(this);
    }
  }

  /** An empty machine. Call `release` when done with it. */
  static acquire(backend: Backend, threads: number): Machine {
    const { idle } = Machine;
    Machine.idle = undefined;
    if (idle?.backend === backend && idle.threads === threads) {
      idle.isReleased = false;
      idle.layOutScratch();
      return idle;
    }
    idle?.close();
    return new Machine(backend, threads);
  }

  private static closeAll(): void {
    for (const machine of running) machine.close();
  }

  /** The routines of a program, by name. */
  load(program: Program): Record<string, Address> {
    if (!this.programs.has(program.key)) {
      const loaded = this.engine.load(program);
      this.programs.set(program.key, loaded);
      // A task calls a law, and the frames of both lie before the scratch space.
      this.frameBytes = Math.max(this.frameBytes, 2 * loaded.frameBytes);
      this.layOutScratch();
    }
    return this.programs.get(program.key)!.routines;
  }

  /** A typed array in the shared memory, of a given length or with given values. */
  array<T extends View>(type: ViewType<T>, content: number | ArrayLike<number>): T {
    const view = this.engine.allocate(type, typeof content === 'number' ? content : content.length);
    if (typeof content !== 'number') view.set(content);
    return view;
  }

  /**
   * An array with no set content, for work that reads only what it has just written. All such arrays lie
   * in the same place, as far as they fit there.
   */
  temporary<T extends View>(type: ViewType<T>, length: number): T {
    const doubles = Math.ceil((length * type.BYTES_PER_ELEMENT) / 8);
    if (!this.sharedRoom || this.sharedRoom.length < doubles)
      this.sharedRoom = this.array(Float64Array, doubles);
    return new type(
      this.sharedRoom.buffer as SharedArrayBuffer,
      this.sharedRoom.byteOffset,
      length,
    );
  }

  addressOf(view: View): Address {
    return this.engine.addressOf(view);
  }

  record<F extends Fields>(fields: F, values: FieldValues<F>): SharedRecord<F> {
    return new SharedRecord(this.engine, fields, values);
  }

  /** The place of a list of these records' addresses. */
  addressList(records: readonly Slots[]): Address {
    const list = new Slots(this.engine, records.length);
    records.forEach(({ address }, index) => list.setWhole(index, address));
    return list.address;
  }

  /** Makes sure that each thread has this much work space. */
  reserveScratch(bytes: number): void {
    if (bytes <= this.scratchBytes) return;
    this.scratchBytes = bytes;
    this.layOutScratch();
  }

  /**
   * Runs a task of the core over `items` items, at least `grain` to a thread at a time, and returns the
   * sum of what its parts return.
   */
  run<F extends Fields>(
    task: Task<F>,
    items: number,
    grain: number,
    values: FieldValues<F>,
  ): number {
    const routine = this.routines.get(task);
    if (routine === undefined)
      throw new Error('kernel/compute/hot/core.ts does not export this task.');
    return this.runRoutine(routine, task.job, items, grain, values);
  }

  /** The same for a routine of any loaded program, whose job has these fields. */
  runRoutine<F extends Fields>(
    routine: Address,
    fields: F,
    items: number,
    grain: number,
    values: FieldValues<F>,
  ): number {
    const { threads, engine } = this;
    let tasks = Math.min(Math.floor(items / grain), threads * TASKS_PER_THREAD, MOST_TASKS);
    if (tasks > threads && grain > 1) tasks -= tasks % threads;
    if (threads === 1 || tasks < 1) tasks = 1;
    this.job.write(fields, values);
    this.posting.set({ routine, items, tasks, revision: engine.revision });
    return engine.call(this.routines.get(core.runPosted)!, this.board.address);
  }

  /**
   * Gives the memory back. A machine whose caller may have been cut off in the middle of a job is
   * not `reusable`.
   */
  release(reusable = true): void {
    if (this.isReleased) return;
    this.isReleased = true;
    this.scratchBytes = 0;
    this.sharedRoom = undefined;
    if (this.engine.clear() && reusable && !Machine.idle) Machine.idle = this;
    else this.close();
  }

  private layOutScratch(): void {
    const [frame, rest] = [this.frameBytes, this.scratchBytes].map(
      (bytes) => Math.ceil(bytes / CACHE_LINE + 1) * CACHE_LINE,
    );
    const stride = (frame + rest) / Int32Array.BYTES_PER_ELEMENT;
    const room = this.array(Int32Array, this.threads * stride);
    this.posting.set({ scratch: this.addressOf(room) + frame, scratchStride: stride });
  }

  private close(): void {
    this.engine.call(this.routines.get(core.closePool)!, this.board.address);
    this.engine.close();
    running.delete(this);
    if (running.size === 0) process.off('exit', Machine.closeAll);
  }
}
