import { Worker } from 'node:worker_threads';
import type { CompiledCell, Library } from '../link.ts';
import type { MimeBundle } from '../protocol.ts';
import type { Completions } from './complete.ts';
import type { Service } from './worker.ts';

/**
 * How long a cell's reply waits for its type warnings. Later ones follow on their own. The author
 * of a typed cell cares about them, so that cell waits even for a checker that is still loading.
 */
const PATIENCE_MS = { arithmetic: 0, untyped: 250, typed: 3000 };

/** The TypeScript language service, which runs in a thread so that it holds nothing else up. */
export class LanguageClient {
  private worker: Worker | undefined;
  private readonly waiting = new Map<number, (result: unknown) => void>();
  private lastId = 0;
  private isWarm = false;

  constructor(private readonly library: Library) {
    void this.call('warmUp').then(() => (this.isWarm = true));
  }

  /** Makes a cell's declarations known, and passes its type errors, if any, to `warn`. */
  addCell(cell: CompiledCell, warn: (text: string) => void): { briefly(): Promise<void> } {
    const checked = this.call('addCell', cell.name, cell.source).then((text) => text && warn(text));
    const patience = this.isWarm || cell.style === 'typed' ? PATIENCE_MS[cell.style] : 0;
    const deadline = performance.now() + patience;
    return {
      briefly: () =>
        new Promise((resolve) => {
          const timer = setTimeout(resolve, Math.max(0, deadline - performance.now()));
          void checked.then(() => resolve(clearTimeout(timer)));
        }),
    };
  }

  forgetCells(): void {
    void this.call('forgetCells');
  }

  async complete(code: string, cursor: number): Promise<Completions> {
    return (await this.call('complete', code, cursor)) ?? { start: cursor, items: [] };
  }

  inspect(code: string, cursor: number, withSource: boolean): Promise<MimeBundle | undefined> {
    return this.call('inspect', code, cursor, withSource);
  }

  /** Undefined if the service failed, which must never fail a cell. */
  private call<Name extends keyof Service>(
    method: Name,
    ...args: Parameters<Service[Name]>
  ): Promise<ReturnType<Service[Name]> | undefined> {
    const id = ++this.lastId;
    this.worker ??= this.start();
    this.worker.postMessage({ id, method, args });
    return new Promise((resolve) => this.waiting.set(id, resolve as (result: unknown) => void));
  }

  private start(): Worker {
    return new Worker(new URL('worker.js', import.meta.url), { workerData: this.library })
      .on('message', ({ id, result }) => {
        this.waiting.get(id)?.(result);
        this.waiting.delete(id);
      })
      .on('error', (error) => console.error('The language service failed:', error))
      .on('exit', () => {
        this.worker = undefined;
        for (const settle of this.waiting.values()) settle(undefined);
        this.waiting.clear();
      });
  }
}
