import process from 'node:process';
import { StringDecoder } from 'node:string_decoder';
import { inspect } from 'node:util';
import { clearOutput } from '../output/display.ts';
import { representArrow } from '../output/table.ts';
import { currentTask } from '../task.ts';

/** Sends all that JavaScript prints to the output of the task that printed it. */
export function captureConsole(): void {
  for (const name of ['stdout', 'stderr'] as const) {
    const decoder = new StringDecoder();
    // Replaced outright: a stream's own bookkeeping would not survive a stop in mid-write.
    process[name].write = (chunk: string | Uint8Array, ...rest: unknown[]): boolean => {
      const text = typeof chunk === 'string' ? chunk : decoder.write(Buffer.from(chunk));
      currentTask()?.outlet.write(name, text);
      const callback = rest.at(-1);
      if (typeof callback === 'function') callback();
      return true;
    };
    process[name].setMaxListeners(0);
  }
  const { log } = console;
  const readable = (value: unknown): unknown => representArrow(value)?.['text/plain'] ?? value;
  console.log = (...values) => log(...values.map(readable));
  console.clear = () => clearOutput();

  // Following tasks through awaits leaves marks on every promise, which are not the user's concern.
  Object.defineProperty(Promise.prototype, inspect.custom, {
    configurable: true,
    writable: true,
    value(this: object): object {
      for (const mark of Object.getOwnPropertySymbols(this)) {
        Reflect.defineProperty(this, mark, { enumerable: false });
      }
      return this;
    },
  });
}
