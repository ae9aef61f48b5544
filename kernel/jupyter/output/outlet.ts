import type { ErrorReport, MimeBundle, StreamName } from '../protocol.ts';
import { OutputLimit } from './limit.ts';

export interface DisplayEvent {
  type: 'display_data' | 'update_display_data' | 'execute_result';
  content: {
    data: MimeBundle;
    metadata: object;
    transient?: { display_id: string };
    execution_count?: number;
  };
}

/** A piece of output, under the name and with the content of its Jupyter message. */
export type OutputEvent =
  | { type: 'stream'; content: { name: StreamName; text: string } }
  | { type: 'error'; content: ErrorReport }
  | { type: 'clear_output'; content: { wait: boolean } }
  | DisplayEvent;

/** Output that may take time to prepare, and may turn out to be nothing. It must not reject. */
export type PendingEvent = OutputEvent | undefined | Promise<OutputEvent | undefined>;

/** Where a task's output goes. It keeps the order of writing, and cuts off a flood. */
export class Outlet {
  private readonly limit = new OutputLimit((text) =>
    this.enqueue({ type: 'stream', content: { name: 'stderr', text } }),
  );
  /** Set while a display is still being prepared, since later output must wait for it. */
  private backlog: Promise<void> | undefined;

  constructor(private readonly deliver: (event: OutputEvent) => void) {}

  write(name: StreamName, text: string): void {
    this.limit.passText(name, text, (allowed) =>
      this.enqueue({ type: 'stream', content: { name, text: allowed } }),
    );
  }

  /** Adds a display or an error. `make` is not called once there have been too many. */
  show(make: () => PendingEvent): void {
    if (this.limit.admitsDisplay()) this.enqueue(make());
  }

  clear(wait: boolean): void {
    this.limit.reset();
    this.enqueue({ type: 'clear_output', content: { wait } });
  }

  /** Adds output that no limit applies to. */
  enqueue(event: PendingEvent): void {
    if (!this.backlog && !(event instanceof Promise)) return event && this.deliver(event);
    const backlog = Promise.all([event, this.backlog]).then(([ready]) => {
      if (this.backlog === backlog) this.backlog = undefined;
      if (ready) this.deliver(ready);
    });
    this.backlog = backlog;
  }

  /** Resolves when all that was written has been delivered. */
  async drain(): Promise<void> {
    this.limit.reportOmitted();
    while (this.backlog) await this.backlog;
  }

  /** Stops waiting for displays that are still being prepared. */
  skipBacklog(): void {
    this.backlog = undefined;
    this.limit.reportOmitted();
  }
}
