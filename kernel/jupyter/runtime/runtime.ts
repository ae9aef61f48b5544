import { writeSync } from 'node:fs';
import { GrainbookError } from '../../base/errors.ts';
import { Comm } from '../comm.ts';
import { FROM_RUNTIME_FD, frame } from '../link.ts';
import type { CompiledCell, Execution, FromRuntime, Outcome } from '../link.ts';
import { display, isWorthShowing, keepsUp } from '../output/display.ts';
import { Outlet } from '../output/outlet.ts';
import { represent, withBundle } from '../output/represent.ts';
import type { Broadcast, Header, Json } from '../protocol.ts';
import { Interrupted, Task, currentTask, type Host } from '../task.ts';
import { ShownWidgets } from '../widgets/shown.ts';
import { Declarations } from './globals.ts';
import type { Importer } from './importer.ts';
import { runCell } from './run-cell.ts';
import { reportOf } from './traceback.ts';

/** Runs cells and widget callbacks, and sends what they put out to the server. */
export class Runtime implements Host {
  /** A message is half written, so this is no moment to terminate the thread's code. */
  isSending = false;
  isAttended = true;
  private latest: Task | undefined;
  /** The running cell, if its client can be asked for input. */
  private asking: Task | undefined;
  private lastQuestion: Promise<unknown> = Promise.resolve();
  private takeInput: ((value: string) => void) | undefined;
  /** The output of the latest run of each cell. */
  private readonly outputs = new Map<string, { outlet: Outlet; shown: ShownWidgets }>();

  constructor(private readonly importer: Importer) {}

  /** Written synchronously, so that output shows during a busy loop and is not lost in a crash. */
  send(message: FromRuntime): void {
    const bytes = frame(message);
    this.isSending = true;
    try {
      for (let done = 0; done < bytes.length;) done += writeSync(FROM_RUNTIME_FD, bytes, done);
    } finally {
      this.isSending = false;
    }
  }

  broadcast(message: Broadcast, parent: Header | undefined): void {
    // Through JSON here, so that what JSON cannot hold is the error of the code that sent it.
    const content = JSON.parse(JSON.stringify(message.content));
    this.send({ kind: 'broadcast', parent, message: { ...message, content } });
  }

  latestTask(): Task | undefined {
    return this.latest;
  }

  showError(error: unknown, outlet: Outlet): void {
    outlet.show(() => ({ type: 'error', content: reportOf(error) }));
  }

  /** Shows an error that nothing caught, below the cell that started the code, and goes on. */
  showLateError(error: unknown, heading: string): void {
    const task = currentTask();
    // What a stop cuts short was meant to end.
    if (error instanceof Interrupted || (task?.signal.aborted && error instanceof GrainbookError))
      return;
    task?.outlet.write('stderr', `${heading} ${reportOf(error).traceback.join('\n')}\n`);
  }

  ask(prompt: string, password: boolean, task: Task): Promise<string> {
    const answer = this.lastQuestion.then(async () => {
      if (task !== this.asking) {
        throw new GrainbookError(
          'input needs a running cell, in a client that can ask the user. This one cannot.',
        );
      }
      await task.outlet.drain();
      this.send({ kind: 'ask', prompt, password });
      return new Promise<string>((resolve) => (this.takeInput = resolve));
    });
    this.lastQuestion = answer.catch(() => {});
    return answer;
  }

  receiveInput(value: string): void {
    this.takeInput?.(value);
  }

  /** Lets go of the widgets of cells that have been deleted or are being run again. */
  forget(cellKeys: string[]): void {
    for (const key of cellKeys) {
      this.outputs.get(key)?.shown.clear();
      this.outputs.delete(key);
    }
  }

  async execute(execution: Execution): Promise<Outcome> {
    const { request, cell, cellKey, count, silent } = execution;
    this.forget([cellKey]);
    const outlet = silent ? new Outlet(() => {}) : this.outletFor(request, cellKey);
    const task = new Task(request, outlet);
    if (!silent) [this.latest, this.isAttended] = [task, execution.allowInput];
    this.asking = execution.allowInput ? task : undefined;
    const outcome: Outcome = { expressions: {} };
    const declarations = new Declarations();
    try {
      await task.perform(async () => {
        const [value] = await runCell(cell, this.importer, declarations);
        const isShown = !silent && isWorthShowing(value);
        // JupyterLab can update a display, but not a result.
        if (isShown && keepsUp(value)) display(value);
        else if (isShown) {
          outlet.enqueue(
            withBundle(value, (data) => {
              outcome.resultText = String(data['text/plain']);
              return {
                type: 'execute_result',
                content: { execution_count: count, data, metadata: {} },
              };
            }),
          );
        }
        for (const [key, expression] of Object.entries(execution.expressions)) {
          outcome.expressions[key] = await this.evaluateExpression(expression, declarations);
        }
        await outlet.drain();
      });
    } catch (error) {
      outcome.error = reportOf(error);
      await new Task(request, outlet).perform(() => outlet.drain()).catch(() => {});
    }
    declarations.rollBack();
    this.asking = this.takeInput = undefined;
    this.lastQuestion = Promise.resolve();
    return outcome;
  }

  /**
   * Resolves once the handler has begun. Waiting for its end would hold back a slider's next value.
   */
  deliverComm(request: Header, content: Json, buffers: Uint8Array[]): Promise<void> {
    const task = new Task(request, Comm.homeOf(content.comm_id) ?? this.outletFor(request));
    // Copied, so that typed arrays of any width can be laid over them.
    const aligned = buffers.map((buffer) => new Uint8Array(buffer));
    return new Promise((begun) => {
      task
        .perform(() => {
          const handled = Comm.deliver(request.msg_type, content, aligned);
          begun();
          return handled;
        })
        .catch((error) => this.showError(error, task.outlet))
        .finally(begun);
    });
  }

  private async evaluateExpression(cell: CompiledCell, declarations: Declarations): Promise<Json> {
    try {
      const [value] = await runCell(cell, this.importer, declarations);
      return { status: 'ok', data: await represent(value), metadata: {} };
    } catch (error) {
      return { status: 'error', ...reportOf(error) };
    }
  }

  private outletFor(request: Header, cellKey?: string): Outlet {
    const shown = new ShownWidgets();
    const outlet = new Outlet((event) => {
      shown.note(event);
      this.broadcast(event, request);
    });
    if (cellKey !== undefined) this.outputs.set(cellKey, { outlet, shown });
    return outlet;
  }
}
