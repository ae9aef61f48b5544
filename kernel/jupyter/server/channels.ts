import { getHashes } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { Reply, Router, XPublisher } from 'zeromq';
import { GrainbookError, InputError } from '../../base/errors.ts';
import type { Broadcast, Header } from '../protocol.ts';
import { Batch } from './batch.ts';
import { Wire, type Request } from './wire.ts';

export type Channel = 'shell' | 'control' | 'stdin';

const SOCKET_NAMES = ['iopub', 'shell', 'control', 'stdin', 'hb'] as const;

export type Connection = Record<`${(typeof SOCKET_NAMES)[number]}_port`, number> & {
  transport: string;
  ip: string;
  key: string;
  hash: string;
};

export function readConnection(file: string): Connection {
  let given;
  try {
    given = JSON.parse(readFileSync(file, 'utf8'));
  } catch (error) {
    throw new InputError(`cannot be read as a connection file (${(error as Error).message}).`, {
      file,
    });
  }
  const missing = SOCKET_NAMES.find((name) => !Number.isInteger(given?.[`${name}_port`]));
  if (missing) throw new InputError(`the connection file has no ${missing}_port.`, { file });
  const hash = String(given.signature_scheme || 'hmac-sha256').replace(/^hmac-/, '');
  if (!getHashes().includes(hash)) {
    throw new InputError(`the signature scheme ${given.signature_scheme} is unknown.`, { file });
  }
  return { transport: 'tcp', ip: '127.0.0.1', key: '', ...given, hash };
}

// No high-water mark, since ZeroMQ drops messages past it. Floods are cut off at their source.
const OPTIONS = { linger: 500, sendHighWaterMark: 0 };

/** The kernel's five sockets. */
export class Channels {
  private readonly sockets = {
    iopub: new XPublisher({ ...OPTIONS, verbosity: 'allSubs' }),
    // With handover, a client that connects again under its old identity is not ignored.
    shell: new Router({ ...OPTIONS, handover: true }),
    control: new Router({ ...OPTIONS, handover: true }),
    stdin: new Router({ ...OPTIONS, handover: true }),
    hb: new Reply({ linger: 0 }),
  };
  private readonly wire: Wire;
  private readonly batch = new Batch((message, parent) =>
    this.enqueue('iopub', this.wire.encode([Buffer.from(message.type)], message, parent)),
  );
  /** A socket takes one message at a time, and one queue keeps the order across sockets too. */
  private sending: Promise<unknown> = Promise.resolve();
  private hasBroadcast = false;

  constructor(private readonly connection: Connection) {
    this.wire = new Wire(connection.key, connection.hash);
  }

  async bind(): Promise<void> {
    const { transport, ip } = this.connection;
    for (const name of SOCKET_NAMES) {
      const port = this.connection[`${name}_port`];
      const address = `${transport}://${ip}${transport === 'tcp' ? ':' : '-'}${port}`;
      await this.sockets[name].bind(address).catch(({ message }) => {
        throw new GrainbookError(`The kernel cannot listen on ${address}: ${message}.`);
      });
    }
    void this.echoHeartbeats();
    void this.welcomeSubscribers();
  }

  /** Hands on each well-signed message of a channel, until the channel is closed. */
  async listen(channel: Channel, receive: (request: Request) => void): Promise<void> {
    for await (const frames of this.sockets[channel]) {
      const request = this.wire.decode(frames);
      if (request) receive(request);
      else console.error(`Dropped a ${channel} message that was malformed or wrongly signed.`);
    }
  }

  /** Sends a message to the client that made `request`, after all output so far. */
  send(channel: Channel, request: Request, type: string, content: object): void {
    this.batch.flush();
    this.enqueue(channel, this.wire.encode(request.identities, { type, content }, request.header));
  }

  broadcast(message: Broadcast, parent: Header | undefined): void {
    this.hasBroadcast = true;
    this.batch.add(message, parent);
  }

  announce(state: 'starting' | 'busy' | 'idle', parent?: Header): void {
    this.broadcast({ type: 'status', content: { execution_state: state } }, parent);
  }

  /** Resolves when all messages so far have been handed to ZeroMQ. */
  async sent(): Promise<void> {
    this.batch.flush();
    await this.sending;
  }

  async close(): Promise<void> {
    await this.sent();
    // ZeroMQ sends from a thread of its own, and does not tell when the last reply has left.
    await sleep(100);
    for (const name of SOCKET_NAMES) this.sockets[name].close();
  }

  private enqueue(name: Channel | 'iopub', frames: Uint8Array[]): void {
    const socket = this.sockets[name];
    this.sending = this.sending
      .then(() => (socket.closed ? undefined : socket.send(frames)))
      .catch((error) => console.error(`A ${name} message could not be sent: ${error.message}`));
  }

  private async echoHeartbeats(): Promise<void> {
    for await (const frames of this.sockets.hb) await this.sockets.hb.send(frames);
  }

  private async welcomeSubscribers(): Promise<void> {
    for await (const [event] of this.sockets.iopub) {
      if (event[0] !== 1) continue;
      const topic = event.subarray(1);
      const welcome = { type: 'iopub_welcome', content: { subscription: topic.toString() } };
      this.enqueue('iopub', this.wire.encode([topic], welcome, undefined));
      // Before the first subscriber, nobody would have heard it.
      if (!this.hasBroadcast) this.announce('starting');
    }
  }
}
