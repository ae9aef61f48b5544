// A small Jupyter client that shares no code with the kernel. Python's own clients test it too.
import { spawn } from 'node:child_process';
import { createHmac, randomUUID } from 'node:crypto';
import { EventEmitter, once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import { Dealer, Request, Subscriber } from 'zeromq';
import { packagePath } from '../../kernel/base/paths.ts';
import { freePorts } from './ports.ts';

/* eslint-disable @typescript-eslint/no-explicit-any -- messages are whatever the kernel sent */
export interface Message {
  channel: string;
  type: string;
  parent: string | undefined;
  metadata: any;
  content: any;
  buffers: Buffer[];
}

interface SendOptions {
  channel?: 'shell' | 'control' | 'stdin';
  metadata?: object;
  buffers?: Uint8Array[];
  key?: string;
}

const NAMES = ['shell', 'control', 'stdin', 'iopub', 'hb'] as const;

/** Socket files where there are any, since a free port can be taken before the kernel binds it. */
async function endpoints(folder: string) {
  if (process.platform !== 'win32') {
    return { transport: 'ipc', ip: join(folder, '.k'), ports: [1, 2, 3, 4, 5], joint: '-' };
  }
  return { transport: 'tcp', ip: '127.0.0.1', ports: await freePorts(NAMES.length), joint: ':' };
}

/** Starts the built kernel in a scratch folder. Call `stop` in `afterAll`. */
export async function startKernel(env: Record<string, string> = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'grainbook kernel-'));
  const { transport, ip, ports, joint } = await endpoints(folder);
  const key = randomUUID();
  const portFields = Object.fromEntries(NAMES.map((name, i) => [`${name}_port`, ports[i]]));
  const file = join(folder, 'connection.json');
  writeFileSync(file, JSON.stringify({ transport, ip, key, ...portFields }));
  const command = packagePath('kernel', 'setup', 'grainbook.mjs');
  const child = spawn(process.execPath, [command, 'kernel', file], {
    cwd: folder,
    env: { ...process.env, ...env },
    stdio: ['ignore', 'ignore', 'pipe'],
  });
  let log = '';
  child.stderr.on('data', (text) => (log += text));
  const exited = once(child, 'exit');

  const options = { linger: 0, reconnectInterval: 10, receiveHighWaterMark: 0 };
  const dealer = () => new Dealer({ ...options, routingId: key });
  const sockets = {
    shell: dealer(),
    control: dealer(),
    stdin: dealer(),
    iopub: new Subscriber(options),
    hb: new Request(options),
  };
  NAMES.forEach((name, i) => sockets[name].connect(`${transport}://${ip}${joint}${ports[i]}`));
  sockets.iopub.subscribe();

  const messages: Message[] = [];
  const arrivals = new EventEmitter().setMaxListeners(0);
  for (const channel of ['shell', 'control', 'stdin', 'iopub'] as const) {
    void (async () => {
      for await (const frames of sockets[channel]) {
        const at = frames.findIndex((frame) => String(frame) === '<IDS|MSG>') + 2;
        const parts = frames.slice(at, at + 4).map((frame) => JSON.parse(String(frame)));
        const [{ msg_type: type }, { msg_id: parent }, metadata, content] = parts;
        messages.push({ channel, type, parent, metadata, content, buffers: frames.slice(at + 4) });
        arrivals.emit('message');
      }
    })();
  }
  void exited.then(() => setTimeout(() => arrivals.emit('message', 'gone'), 1000).unref());

  /** The first message, past or future, that passes `test`. */
  async function next(test: (message: Message) => unknown) {
    for (let seen = 0; ;) {
      while (seen < messages.length) if (test(messages[seen++])) return messages[seen - 1];
      const [gone] = await once(arrivals, 'message');
      if (gone) throw new Error(`The kernel exited.\n${log}`);
    }
  }

  let sending: Promise<unknown> = Promise.resolve();
  /** Sends a message and returns its id. */
  function send(type: string, content: object, given: SendOptions = {}) {
    const header = { msg_id: randomUUID(), msg_type: type, session: key, version: '5.3' };
    const parts = [header, {}, given.metadata ?? {}, content].map((part) => JSON.stringify(part));
    const signature = createHmac('sha256', given.key ?? key)
      .update(parts.join(''))
      .digest('hex');
    const frames = ['<IDS|MSG>', signature, ...parts, ...(given.buffers ?? [])];
    sending = sending.then(() => sockets[given.channel ?? 'shell'].send(frames));
    return header.msg_id;
  }

  const reply = async (id: string) =>
    (await next((m) => m.parent === id && m.type.endsWith('_reply'))).content;
  const idle = (id: string) => next((m) => m.parent === id && m.content.execution_state === 'idle');

  /** All that a request has put out so far. */
  function output(id: string) {
    const outputs = messages.filter(
      (m) =>
        m.parent === id && m.channel === 'iopub' && !['status', 'execute_input'].includes(m.type),
    );
    const printed = (name: string) =>
      outputs
        .map((m) => (m.type === 'stream' && m.content.name === name ? m.content.text : ''))
        .join('');
    const data = outputs.find((m) => m.type === 'execute_result')?.content.data;
    const error = outputs.find((m) => m.type === 'error')?.content;
    return {
      outputs,
      data,
      text: data?.['text/plain'] as string | undefined,
      stdout: printed('stdout'),
      stderr: stripVTControlCharacters(printed('stderr')),
      traceback: error && stripVTControlCharacters(error.traceback.join('\n')),
    };
  }

  /** Starts a cell. `done` resolves with its reply and its output. */
  function start(code: string, content: object = {}, metadata: object = {}) {
    const id = send('execute_request', { code, allow_stdin: true, ...content }, { metadata });
    const done = Promise.all([reply(id), idle(id)]).then(([reply]) => ({
      id,
      reply,
      ...output(id),
    }));
    // A test may leave a cell unfinished on purpose.
    done.catch(() => {});
    const printed = (text: string) =>
      next((m) => m.parent === id && m.type === 'stream' && m.content.text.includes(text));
    return { id, done, printed };
  }

  await next((message) => message.type === 'iopub_welcome');
  return {
    folder,
    pid: child.pid!,
    exited,
    messages,
    ...{ next, send, reply, idle, output, start },
    run: (...args: Parameters<typeof start>) => start(...args).done,
    request: (...args: Parameters<typeof send>) => reply(send(...args)),
    interrupt: () => reply(send('interrupt_request', {}, { channel: 'control' })),
    async heartbeat(text: string) {
      await sockets.hb.send(text);
      return String((await sockets.hb.receive())[0]);
    },
    async stop() {
      child.kill('SIGTERM');
      await exited;
      for (const name of NAMES) sockets[name].close();
      rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
    },
  };
}

export type Kernel = Awaited<ReturnType<typeof startKernel>>;
