import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import { compile } from '../cells/compile.ts';
import { helpTopic } from '../cells/syntax.ts';
import { red } from '../excerpt.ts';
import type { LanguageClient } from '../language/client.ts';
import type { CompiledCell, Outcome } from '../link.ts';
import type { ErrorReport, Header, Json } from '../protocol.ts';
import type { Channel, Channels } from './channels.ts';
import { History } from './history.ts';
import { RuntimeDied } from './runtime-process.ts';
import type { Session } from './session.ts';
import type { Request } from './wire.ts';

/** "Run all" sends its cells one by one. Those still on their way when one fails must not run. */
const STRAGGLER_MS = 50;
const UNRESPONSIVE_MS = 3000;

/** A request, and the channel that it came by and is answered on. */
type Queued = Request & { channel: Channel };

/** Runs execute requests, one at a time and in order. */
export class Executor {
  readonly history = new History();
  /** The request that is being run. */
  running: Header | undefined;
  private readonly queue: Queued[] = [];
  private count = 0;
  private uncounted = 0;
  private wasInterrupted = false;
  /** A death between cells, which the next cell repeats in case its notice went unseen. */
  private untoldDeath: string | undefined;

  constructor(
    private readonly channels: Channels,
    private readonly session: Session,
    private readonly language: LanguageClient,
  ) {
    session.onLoss = ({ message }) => {
      language.forgetCells();
      this.untoldDeath = `${message}\n`;
      if (!this.running) session.print('stderr', this.untoldDeath);
    };
  }

  submit(request: Queued): void {
    this.queue.push(request);
    if (!this.running) void this.runQueue();
  }

  interrupt(): void {
    this.wasInterrupted = true;
    const text =
      'The code is inside a call that cannot be interrupted. Wait, or restart the kernel.\n';
    const timer = setTimeout(() => this.session.print('stderr', text), UNRESPONSIVE_MS).unref();
    const done = (): void => clearTimeout(timer);
    this.session.runtime.interrupt().then(done, done);
  }

  private async runQueue(): Promise<void> {
    for (let request; (request = this.queue.shift());) {
      const { header, content } = request;
      this.running = header;
      this.wasInterrupted = false;
      this.channels.announce('busy', header);
      // Sent before compiling, since a console that hears nothing for 50 ms stops showing output.
      await this.channels.sent();
      const reply = await this.execute(request).catch((error: Error) =>
        this.fail(request, {
          ename: error.name,
          evalue: error.message,
          traceback: [`${red(error.name)}: ${error.message}`],
        }),
      );
      const failed = reply.status === 'error' || this.wasInterrupted;
      const abortsQueue = failed && content.stop_on_error !== false && !content.silent;
      if (abortsQueue) await sleep(STRAGGLER_MS);
      this.finish(request, reply);
      for (const queued of abortsQueue ? this.queue.splice(0) : []) {
        this.channels.announce('busy', queued.header);
        this.finish(queued, { status: 'aborted' });
      }
    }
    this.running = undefined;
  }

  private finish(request: Queued, reply: Json): void {
    this.channels.send(request.channel, request, 'execute_reply', {
      ...reply,
      execution_count: this.count,
    });
    this.channels.announce('idle', request.header);
  }

  private fail({ header, content }: Request, error: ErrorReport): Json {
    if (!content.silent) this.channels.broadcast({ type: 'error', content: error }, header);
    return { status: 'error', ...error };
  }

  private async execute(request: Request): Promise<Json> {
    const { header, content } = request;
    const code = String(content.code ?? '');
    const silent = Boolean(content.silent);
    const isCounted = !silent && content.store_history !== false;
    const entry = isCounted ? this.history.add(++this.count, code) : undefined;
    if (!silent) {
      this.session.beginCell(request);
      const input = { code, execution_count: this.count };
      this.channels.broadcast({ type: 'execute_input', content: input }, header);
      if (this.untoldDeath) this.session.print('stderr', this.untoldDeath);
      this.untoldDeath = undefined;
    }
    const topic = helpTopic(code);
    if (topic) return this.help(topic, code.includes('??'));

    const cell = compile(isCounted ? `In[${this.count}]` : this.uncountedName(), code);
    if ('ename' in cell) return this.fail(request, cell);
    const check = this.language.addCell(cell, (text) => {
      if (!silent)
        this.channels.broadcast({ type: 'stream', content: { name: 'stderr', text } }, header);
    });
    const { error, resultText, expressions } = await this.run(request, cell);
    if (entry) entry.output = resultText ?? null;
    const reply = error
      ? this.fail(request, error)
      : { status: 'ok', payload: [], user_expressions: expressions };
    if (!silent && !this.wasInterrupted && this.queue.length === 0) await check.briefly();
    return reply;
  }

  private async run({ header, content, metadata }: Request, cell: CompiledCell): Promise<Outcome> {
    const expressions: Record<string, CompiledCell> = {};
    const unreadable: Json = {};
    for (const [key, code] of Object.entries(content.user_expressions ?? {})) {
      const compiled = compile(this.uncountedName(), String(code));
      if ('ename' in compiled) unreadable[key] = { status: 'error', ...compiled };
      else expressions[key] = compiled;
    }
    const { runtime } = this.session;
    if (Array.isArray(metadata.deletedCells) && metadata.deletedCells.length > 0) {
      runtime.tell({ kind: 'forget', cellKeys: metadata.deletedCells.map(String) });
    }
    try {
      const asked = runtime.ask<Outcome>({
        kind: 'execute',
        request: header,
        cell,
        cellKey: String(metadata.cellId ?? cell.source),
        count: this.count,
        silent: Boolean(content.silent),
        allowInput: Boolean(content.allow_stdin),
        expressions,
      });
      // A stop that came before the runtime had the cell found nothing to end.
      if (this.wasInterrupted) this.interrupt();
      const outcome = await asked;
      // What a subprocess printed comes through other pipes, which may be read a turn later.
      await nextTurn();
      return { ...outcome, expressions: { ...outcome.expressions, ...unreadable } };
    } catch (error) {
      if (error instanceof RuntimeDied && !content.silent) this.untoldDeath = undefined;
      throw error;
    }
  }

  /** `name?` shows what Shift-Tab would. */
  private async help(topic: string, withSource: boolean): Promise<Json> {
    const found = await this.language.inspect(topic, topic.length, withSource);
    const data = found ?? { 'text/plain': `Nothing is known of ${topic}.` };
    return { status: 'ok', payload: [{ source: 'page', data, start: 0 }], user_expressions: {} };
  }

  private uncountedName(): string {
    return `Run[${++this.uncounted}]`;
  }
}
