// The life of a rank. Rank 0 speaks for all, and whatever befalls one rank ends all with one message.
import { appendFileSync, closeSync, existsSync, openSync, rmSync, writeFileSync } from 'node:fs';
import { constants, devNull, hostname } from 'node:os';
import { GrainbookError } from '../base/errors.ts';
import { machineId, pause, startOf } from '../base/processes.ts';
import type { MpiCommunicator } from './mpi-communicator.ts';
import { placement } from './placement.ts';
import { POST, postFile, type Post } from './post.ts';
import { joinWorld, leaveWorld, membership, stepAside } from './world.ts';

const LOOK_INTERVAL_MS = 100;
/** How long a rank that has failed leaves it to rank 0, which may be busy, to say so. */
const SPEAKER_PATIENCE_MS = 15_000;
/** How long rank 0 waits to hear that all ranks have failed, in which case they end in good order. */
const AGREEMENT_MS = 3000;
/** How long the launcher has to end a job of which a rank is gone. */
const LAUNCHER_PATIENCE_MS = 3000;
/** How long ranks that were asked to stop may take over it. */
const STOP_PATIENCE_MS = 20_000;

/** A failure that has come from another rank. */
class Reported extends GrainbookError {}

const textOf = (error: unknown): string =>
  error instanceof GrainbookError ? error.message : String(Object(error).stack ?? error);

export const printFailure = (error: unknown): void =>
  void process.stderr.write(`grainbook: ${textOf(error)}\n`);

type Write = (text: string | Uint8Array) => boolean;

export class Rank {
  readonly #stop = new AbortController();
  readonly #post?: Post = process.env[POST] ? JSON.parse(process.env[POST]) : undefined;
  readonly #isNearLauncher = this.#post?.machine === machineId();
  readonly #number = placement()?.rank ?? 0;
  readonly #speak: Record<'stdout' | 'stderr', Write>;
  #status = 1;
  #lookedAt = 0;
  #stoppedAt = Infinity;
  #bereftAt?: number;
  #timer?: NodeJS.Timeout;

  /** `tell` gives the cause of a failure to the user. It is called on one rank only. */
  constructor(private readonly tell: (error: unknown) => void) {
    const post = this.#post;
    const voiceOf = (name: 'stdout' | 'stderr'): Write =>
      post
        ? (text) => (appendFileSync(postFile(post, name), text), true)
        : process[name].write.bind(process[name]);
    this.#speak = { stdout: voiceOf('stdout'), stderr: voiceOf('stderr') };
    for (const name of ['stdout', 'stderr'] as const)
      process[name].write = this.#number === 0 ? this.#speak[name] : () => true;
    if (post) process.stderr.isTTY = post.isTerminal;
    for (const name of ['SIGINT', 'SIGTERM'] as const)
      process.on(name, () => this.#askToStop(128 + constants.signals[name]));
  }

  /** Joins the job if need be, and does `work`. If that fails on any rank, all of them exit. */
  async run<T>(work: (signal: AbortSignal) => Promise<T>): Promise<T> {
    try {
      await joinWorld();
      const { mpi } = membership();
      mpi!.whileWaiting = () => this.#look(mpi!, true);
      this.#timer ??= setInterval(() => this.#lookOrFail(mpi!), LOOK_INTERVAL_MS).unref();
      return await work(this.#stop.signal);
    } catch (error) {
      return this.#fail(error);
    } finally {
      stepAside();
    }
  }

  /** Every rank calls this after its last work. */
  leave(): void {
    try {
      leaveWorld();
      clearInterval(this.#timer);
      if (this.#post && this.#number === 0) writeFileSync(postFile(this.#post, 'done'), '');
    } catch (error) {
      this.#fail(error);
    }
  }

  #askToStop(status: number): void {
    if (this.#stop.signal.aborted) return;
    [this.#status, this.#stoppedAt] = [status, performance.now()];
    this.#stop.abort();
  }

  #lookOrFail(mpi: MpiCommunicator): void {
    try {
      this.#look(mpi, false);
    } catch (error) {
      this.#fail(error);
    }
  }

  /** Throws if the job cannot go on. Rank 0 hears of others' failures only once it waits for them. */
  #look(mpi: MpiCommunicator, isWaiting: boolean): void {
    const note = isWaiting && mpi.rank === 0 ? mpi.takeNote() : undefined;
    if (note !== undefined) throw new Reported(note);
    const [now, post] = [performance.now(), this.#post];
    if (now - this.#lookedAt < LOOK_INTERVAL_MS / 2) return;
    this.#lookedAt = now;
    if (post && this.#isNearLauncher && startOf(post.pid) !== post.started) {
      rmSync(post.folder, { recursive: true, force: true, maxRetries: 2 });
      process.exit(1);
    }
    if (post && mpi.rank === 0 && existsSync(postFile(post, 'stop'))) this.#askToStop(1);
    if (now - this.#stoppedAt > STOP_PATIENCE_MS)
      throw new GrainbookError('The simulation was stopped. Its finished steps are kept.');
    // srun leaves the other ranks waiting for ever, unless it is told otherwise.
    const { neighbour } = membership();
    if (!isWaiting || !neighbour || startOf(neighbour.pid) !== undefined) return;
    if (now - (this.#bereftAt ??= now) > LAUNCHER_PATIENCE_MS)
      throw new GrainbookError(
        `Rank ${neighbour.rank} on ${hostname()} died, as happens when memory runs out. The finished steps are kept.`,
      );
  }

  #fail(error: unknown): never {
    const { mpi, neighbour } = membership();
    const isSpeakerDead = neighbour?.rank === 0 && startOf(neighbour.pid) === undefined;
    if (this.#number > 0 && !isSpeakerDead) {
      mpi?.sendNote(0, textOf(error));
      // The ranks give up one after another, and the first to do so ends the rest.
      const patience = SPEAKER_PATIENCE_MS + Math.min(500 * this.#number, 8000);
      if (this.#hears(mpi, 1, patience)) this.#end(mpi, true);
    }
    for (const name of ['stdout', 'stderr'] as const)
      if (this.#number > 0) process[name].write = this.#speak[name];
    this.tell(error);
    if (this.#post) writeFileSync(postFile(this.#post, 'told'), '');
    const isAgreed =
      this.#number === 0 && !!mpi?.isInStep && this.#hears(mpi, mpi.size - 1, AGREEMENT_MS);
    for (let rank = 1; isAgreed && rank < mpi!.size; rank++) mpi!.sendNote(rank, '');
    this.#end(mpi, isAgreed);
  }

  #hears(mpi: MpiCommunicator | undefined, count: number, milliseconds: number): boolean {
    const deadline = performance.now() + milliseconds;
    while (count > 0 && performance.now() < deadline) {
      if (mpi?.takeNote() === undefined) pause(5);
      else count--;
    }
    return count === 0;
  }

  #end(mpi: MpiCommunicator | undefined, isAgreed: boolean): never {
    if (isAgreed) mpi!.finish();
    else if (mpi) {
      // A launcher drops what it has not yet passed on.
      pause(200);
      // MPI would add a line of its own.
      closeSync(2);
      openSync(devNull, 'w');
      mpi.abort(this.#status);
    }
    process.exit(this.#status);
  }
}
