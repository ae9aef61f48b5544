// Every operation is begun without blocking and then polled, since MPI's own waits spin, which takes
// the core from the very rank that is waited for when there are more ranks than cores.
import type { Communicator, Numbers, Parcel, Traffic } from './communicator.ts';
import type { Handle, MpiLibrary } from './library.ts';

/** How long a rank polls before it begins to sleep between polls, in ms. */
const PATIENCE = { ownCore: 2, sharedCore: 0.05 };
/** A sleep takes this share of the time already waited, so it adds no more than that to the wait. */
const SLEEP_SHARE = 1 / 8;
const LONGEST_SLEEP = 2;
const TAG = 0;

const like = <T extends Numbers>(model: T, length: number): T =>
  new (model.constructor as new (length: number) => T)(length);

export class MpiCommunicator implements Communicator {
  readonly rank: number;
  readonly size: number;
  readonly traffic: Traffic = { messages: 0, bytes: 0, collectives: 0 };
  hasOwnCore = false;
  /** Called now and then during a long wait. */
  whileWaiting?: () => void;
  private readonly call: MpiLibrary['call'];
  private readonly world: Handle;
  private readonly flag = new Int32Array(1);
  private readonly bed = new Int32Array(new SharedArrayBuffer(4));
  /** Room for the handles of the operations under way, and a view of each. */
  private requests: Uint8Array[] = [];
  private pending = 0;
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

  /** Ends MPI, once all ranks have come here. */
  finish(): void {
    this.sum(new Int32Array(1));
    this.call.Finalize();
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
    return values;
  }

  private together(name: keyof MpiLibrary['call'], ...args: unknown[]): void {
    this.call[name](...args, this.world, this.requests[this.pending++]);
    this.traffic.collectives++;
    this.inUse = args;
    this.wait();
  }

  private post(begin: MpiLibrary['call']['Isend'], values: Numbers, rank: number): void {
    if (values.length === 0) return;
    const request = this.requests[this.pending++];
    begin(values, values.length, this.typeOf(values), rank, TAG, this.world, request);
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
        this.whileWaiting?.();
      }
    }
    this.pending = 0;
    this.inUse = undefined;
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
