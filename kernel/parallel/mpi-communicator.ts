// Every operation is begun without blocking and then polled, since MPI's own waits spin, which takes
// the core from the very rank that is waited for when there are more ranks than cores.
import {
  Stopped,
  type Communicator,
  type Numbers,
  type Parcel,
  type Traffic,
} from './communicator.ts';
import type { Handle, MpiLibrary } from './library.ts';

/** How long a rank polls before it begins to sleep between polls, in ms. */
const PATIENCE = { ownCore: 2, sharedCore: 0.05 };
/** A sleep takes this share of the time already waited, so it adds no more than that to the wait. */
const SLEEP_SHARE = 1 / 8;
const LONGEST_SLEEP = 2;
/** Only a wait of this many ms may be one for a rank that has failed. */
const LONG_WAIT = 500;
const REDUCTIONS_BETWEEN_VOTES = 32;
const TAGS = { data: 0, note: 1 };
const NOTE_BYTES = 4000;

const like = <T extends Numbers>(model: T, length: number): T =>
  new (model.constructor as new (length: number) => T)(length);

export class MpiCommunicator implements Communicator {
  readonly rank: number;
  readonly size: number;
  readonly traffic: Traffic = { messages: 0, bytes: 0, collectives: 0 };
  hasOwnCore = false;
  /** Called often during a long wait. If it throws, the ranks are out of step for good. */
  whileWaiting?: () => void;
  private readonly call: MpiLibrary['call'];
  private readonly world: Handle;
  private readonly flag = new Int32Array(1);
  private readonly bed = new Int32Array(new SharedArrayBuffer(4));
  /** Room for the handles of the operations under way, and a view of each. */
  private requests: Uint8Array[] = [];
  private pending = 0;
  private readonly notes: Uint8Array[] = [];
  private watched?: { signal: AbortSignal; reductions: number };
  private fault?: unknown;
  /** MPI reads its buffers until the wait is over, and this keeps the collector from them. */
  private inUse?: unknown;

  /** Starts MPI. */
  constructor(private readonly library: MpiLibrary) {
    const { call, abi } = library;
    this.call = call;
    this.world = abi.handles.world;
    call.Init_thread(null, null, abi.funneled, this.flag);
    call.Comm_rank(this.world, this.flag);
    this.rank = this.flag[0];
    call.Comm_size(this.world, this.flag);
    this.size = this.flag[0];
    this.reserve(1);
  }

  sum<T extends Numbers>(values: T): T {
    return this.reduce(values, 'sum');
  }

  max<T extends Numbers>(values: T): T {
    return this.reduce(values, 'max');
  }

  min<T extends Numbers>(values: T): T {
    return this.reduce(values, 'min');
  }

  broadcast<T extends Numbers>(values: T, root = 0): T {
    if (values.length > 0)
      this.together('Ibcast', values, values.length, this.typeOf(values), root);
    return values;
  }

  gather<T extends Numbers>(values: T, root = 0): T[] {
    const lengths = new Int32Array(this.size);
    const { int } = this.library.abi.handles;
    this.together('Igather', Int32Array.of(values.length), 1, int, lengths, 1, int, root);
    const nothing = like(values, 0);
    if (this.rank !== root) {
      this.exchange([{ rank: root, send: values, receive: nothing }]);
      return [];
    }
    return this.swap(lengths, (rank) => (rank === root ? values : nothing));
  }

  allGather<T extends Numbers>(values: T): T[] {
    const lengths = new Int32Array(this.size);
    const { int } = this.library.abi.handles;
    this.together('Iallgather', Int32Array.of(values.length), 1, int, lengths, 1, int);
    let total = 0;
    const starts = lengths.map((length) => (total += length) - length);
    const [all, type] = [like(values, total), this.typeOf(values)];
    if (total > 0)
      this.together('Iallgatherv', values, values.length, type, all, lengths, starts, type);
    return Array.from(starts, (start, rank) => all.subarray(start, start + lengths[rank]) as T);
  }

  allToAll<T extends Numbers>(outgoing: readonly T[]): T[] {
    if (outgoing.length !== this.size) throw new Error('allToAll needs an array for each rank.');
    const lengths = new Int32Array(this.size);
    const { int } = this.library.abi.handles;
    const own = Int32Array.from(outgoing, ({ length }) => length);
    this.together('Ialltoall', own, 1, int, lengths, 1, int);
    return this.swap(lengths, (rank) => outgoing[rank]);
  }

  exchange(parcels: readonly Parcel[]): void {
    if (!this.isInStep) throw this.fault;
    this.reserve(2 * parcels.length);
    for (const { rank, receive } of parcels)
      if (rank !== this.rank) this.post(this.call.Irecv, receive, rank);
    for (const { rank, send, receive } of parcels) {
      if (rank === this.rank) receive.set(send);
      else if (send.length > 0) {
        this.post(this.call.Isend, send, rank);
        this.traffic.messages++;
        this.traffic.bytes += send.byteLength;
      }
    }
    this.inUse = parcels;
    this.wait();
  }

  async stoppable<T>(signal: AbortSignal | undefined, work: () => Promise<T>): Promise<T> {
    this.watched = signal && { signal, reductions: 0 };
    try {
      this.vote();
      return await work();
    } finally {
      this.watched = undefined;
    }
  }

  /** Whether no operation was cut short. */
  get isInStep(): boolean {
    return this.fault === undefined;
  }

  /** Sends a short text that is no part of the ranks' common course, and does not wait. */
  sendNote(rank: number, text: string): void {
    const note = new Uint8Array(NOTE_BYTES);
    new TextEncoder().encodeInto(text, note);
    const request = new Uint8Array(8);
    this.notes.push(note, request);
    this.call.Isend(note, NOTE_BYTES, this.typeOf(note), rank, TAGS.note, this.world, request);
  }

  /** A note that has come, if any. */
  takeNote(): string | undefined {
    const { anySource, ignoreStatuses } = this.library.abi;
    this.call.Iprobe(anySource, TAGS.note, this.world, this.flag, ignoreStatuses);
    if (!this.flag[0]) return undefined;
    const note = Buffer.alloc(NOTE_BYTES);
    const type = this.typeOf(note);
    this.call.Recv(note, NOTE_BYTES, type, anySource, TAGS.note, this.world, ignoreStatuses);
    return note.toString().replace(/\0+$/, '');
  }

  /** Ends MPI. All ranks must come here. */
  finish(): void {
    this.call.Finalize();
  }

  /** Has the launcher end all ranks. */
  abort(status: number): void {
    this.call.Abort(this.world, status);
  }

  /** All ranks count the same reductions, so they all vote at the same place. */
  private vote(): void {
    const { watched } = this;
    if (!watched || watched.reductions++ % REDUCTIONS_BETWEEN_VOTES !== 0) return;
    const [votes] = this.max(Int32Array.of(Number(watched.signal.aborted)));
    if (votes > 0) throw new Stopped();
  }

  private swap<T extends Numbers>(lengths: Int32Array, outgoing: (rank: number) => T): T[] {
    const parcels = Array.from(lengths, (length, rank) => {
      const send = outgoing(rank);
      return { rank, send, receive: like(send, length) };
    });
    this.exchange(parcels);
    return parcels.map(({ receive }) => receive);
  }

  private reduce<T extends Numbers>(values: T, operation: 'sum' | 'max' | 'min'): T {
    const { inPlace, handles } = this.library.abi;
    const type = this.typeOf(values);
    if (values.length > 0)
      this.together('Iallreduce', inPlace, values, values.length, type, handles[operation]);
    this.vote();
    return values;
  }

  private together(name: keyof MpiLibrary['call'], ...args: unknown[]): void {
    if (!this.isInStep) throw this.fault;
    this.call[name](...args, this.world, this.requests[this.pending++]);
    this.traffic.collectives++;
    this.inUse = args;
    this.wait();
  }

  private post(begin: MpiLibrary['call']['Isend'], values: Numbers, rank: number): void {
    if (values.length === 0) return;
    const request = this.requests[this.pending++];
    begin(values, values.length, this.typeOf(values), rank, TAGS.data, this.world, request);
  }

  private wait(): void {
    const { call, flag, pending, library } = this;
    const patience = PATIENCE[this.hasOwnCore ? 'ownCore' : 'sharedCore'];
    for (const start = performance.now(); pending > 0;) {
      call.Testall(pending, this.requests[0], flag, library.abi.ignoreStatuses);
      if (flag[0]) break;
      const waited = performance.now() - start;
      if (waited < patience) library.yieldCore();
      else {
        Atomics.wait(this.bed, 0, 0, Math.min(waited * SLEEP_SHARE, LONGEST_SLEEP));
        if (waited > LONG_WAIT) this.lookAround();
      }
    }
    this.pending = 0;
    this.inUse = undefined;
  }

  private lookAround(): void {
    try {
      this.whileWaiting?.();
    } catch (error) {
      throw (this.fault = error);
    }
  }

  private reserve(count: number): void {
    if (count <= this.requests.length) return;
    const bytes = this.library.abi.handle === 'int' ? 4 : 8;
    const room = new ArrayBuffer(count * bytes);
    this.requests = Array.from({ length: count }, (_, at) => new Uint8Array(room, at * bytes));
  }

  private typeOf(values: Numbers): Handle {
    const { handles } = this.library.abi;
    if (values.BYTES_PER_ELEMENT === 8) return handles.double;
    if (values.BYTES_PER_ELEMENT === 1) return handles.byte;
    return values instanceof Int32Array ? handles.int : handles.float;
  }
}
