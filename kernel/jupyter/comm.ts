import { randomUUID } from 'node:crypto';
import type { Outlet } from './output/outlet.ts';
import type { Json } from './protocol.ts';
import { currentHost, currentTask } from './task.ts';

/** What one end of a comm sends to the other. */
export interface CommMessage {
  data: Record<string, unknown>;
  buffers: Uint8Array[];
}

const open = new Map<string, Comm>();
const targets = new Map<string, (comm: Comm, message: CommMessage) => unknown>();

/** A two-way channel to code in the browser. Widgets are built on these. */
export class Comm {
  /** Called with each message from the browser. */
  onMessage?: (message: CommMessage) => unknown;
  /** Called when the browser closes the channel. */
  onClose?: (message: CommMessage) => unknown;

  /** Where the comm was opened. What its handlers print shows there, and not in a hidden log. */
  private home: WeakRef<Outlet> | undefined;

  private constructor(readonly id: string) {
    open.set(id, this);
  }

  /** Opens a channel to the browser's handler of this name. */
  static open(
    target: string,
    data: Record<string, unknown> = {},
    buffers: Uint8Array[] = [],
    metadata: Record<string, unknown> = {},
  ): Comm {
    const comm = new Comm(randomUUID());
    const outlet = currentTask()?.outlet;
    comm.home = outlet && new WeakRef(outlet);
    comm.broadcast('comm_open', { target_name: target, data }, buffers, metadata);
    return comm;
  }

  /** Accepts the channels that the browser opens to this name. */
  static registerTarget(
    target: string,
    accept: (comm: Comm, message: CommMessage) => unknown,
  ): void {
    targets.set(target, accept);
  }

  /** @internal */
  static homeOf(id: unknown): Outlet | undefined {
    return open.get(String(id))?.home?.deref();
  }

  /** @internal Hands a message from the browser to whatever it is meant for. */
  static deliver(type: string, content: Json, buffers: Uint8Array[]): unknown {
    const id = String(content.comm_id);
    const message = { data: (content.data ?? {}) as Json, buffers };
    if (type === 'comm_open') {
      const accept = targets.get(String(content.target_name));
      return accept ? accept(new Comm(id), message) : new Comm(id).close();
    }
    const comm = open.get(id);
    if (type === 'comm_msg') return comm?.onMessage?.(message);
    open.delete(id);
    return comm?.onClose?.(message);
  }

  send(data: Record<string, unknown>, buffers: Uint8Array[] = []): void {
    if (open.has(this.id)) this.broadcast('comm_msg', { data }, buffers);
  }

  close(): void {
    if (open.delete(this.id)) this.broadcast('comm_close', { data: {} }, []);
  }

  private broadcast(type: string, fields: Json, buffers: Uint8Array[], metadata?: Json): void {
    const content = { comm_id: this.id, ...fields };
    currentHost()?.broadcast({ type, content, buffers, metadata }, currentTask()?.request);
  }
}
