import type { Library } from '../link.ts';
import { OutputLimit } from '../output/limit.ts';
import type { Broadcast, Json, StreamName } from '../protocol.ts';
import type { Channels } from './channels.ts';
import { RuntimeProcess, type RuntimeDied } from './runtime-process.ts';
import type { Request } from './wire.ts';

/** The process that holds the user's variables and comms, and its replacement when it dies. */
export class Session {
  /** Called when the variables have been lost. */
  onLoss: (error: RuntimeDied) => void = () => {};
  private process: RuntimeProcess;
  /** The cell that was run last, which gets input requests and output of unknown origin. */
  private latest: Request | undefined;
  private readonly commTargets = new Map<string, string>();
  private readonly rawLimit = new OutputLimit((text) => this.print('stderr', text));

  constructor(
    private readonly library: Library,
    private readonly channels: Channels,
  ) {
    this.process = this.start();
  }

  get runtime(): RuntimeProcess {
    // Not at once after a death: a process that dies on starting would be restarted for ever.
    if (!this.process.isAlive) this.process = this.start();
    return this.process;
  }

  beginCell(request: Request): void {
    this.latest = request;
    this.rawLimit.reset();
  }

  /** Prints below the latest cell, or in Jupyter's log if there has been none. */
  print(name: StreamName, text: string): void {
    if (!this.latest) return void process.stderr.write(text);
    this.channels.broadcast({ type: 'stream', content: { name, text } }, this.latest.header);
  }

  /** Keeps track of a comm's opening or closing, by either side. */
  noteComm(type: string, content: Json): void {
    const id = String(content.comm_id);
    if (type === 'comm_open') this.commTargets.set(id, String(content.target_name));
    if (type === 'comm_close') this.commTargets.delete(id);
  }

  comms(target: unknown): Json {
    const matching = [...this.commTargets].filter(([, name]) => !target || name === target);
    return Object.fromEntries(matching.map(([id, name]) => [id, { target_name: name }]));
  }

  shutDown(): Promise<void> {
    return this.process.shutDown();
  }

  private start(): RuntimeProcess {
    return new RuntimeProcess(this.library, {
      onMessage: (message) => {
        if (message.kind === 'broadcast') {
          this.noteComm(message.message.type, message.message.content as Json);
          this.channels.broadcast(message.message, message.parent);
        } else if (this.latest) {
          const { prompt, password } = message;
          this.channels.send('stdin', this.latest, 'input_request', { prompt, password });
        }
      },
      onRawOutput: (name, text) =>
        this.rawLimit.passText(name, text, (allowed) => this.print(name, allowed)),
      onDeath: (error) => {
        for (const id of this.commTargets.keys()) {
          const closing: Broadcast = { type: 'comm_close', content: { comm_id: id, data: {} } };
          this.channels.broadcast(closing, this.latest?.header);
        }
        this.commTargets.clear();
        this.onLoss(error);
      },
    });
  }
}
