// The kernel is two processes. The server owns the sockets and the compiler, and so answers
// whatever the user's code does; the runtime runs that code. These are the messages between them.
import type { Readable } from 'node:stream';
import { deserialize, serialize } from 'node:v8';
import type { SourceMapPayload } from 'node:module';
import type { Broadcast, ErrorReport, Header, Json } from './protocol.ts';

/** The library whose exports are the notebook's globals. */
export interface Library {
  /** The name by which cells import it, which is also the kernel's. */
  name: string;
  version: string;
  /** The paths of its entry module and of that module's declarations. */
  module: string;
  types: string;
}

/** From `column` on, this line of the runnable code lies `by` columns right of what tsc wrote. */
export interface Shift {
  line: number;
  column: number;
  by: number;
}

/** The name by which a compiled cell knows its `CellContext`. */
export const CELL_CONTEXT = '__cell';

export interface CompiledCell {
  /** What stack traces call it, such as `In[3]`. */
  name: string;
  source: string;
  /** A function expression that takes the runtime's `CellContext`, and runs the cell. */
  code: string;
  /** The global names that it declares. */
  names: string[];
  /**
   * How likely a type error is: in mere arithmetic, in other code, or in code that states types.
   */
  style: 'arithmetic' | 'untyped' | 'typed';
  map: SourceMapPayload;
  shifts: Shift[];
}

export interface Execution {
  kind: 'execute';
  request: Header;
  cell: CompiledCell;
  /** The same whenever the same cell of the notebook is run. */
  cellKey: string;
  /** The `n` of `Out[n]`. */
  count: number;
  silent: boolean;
  allowInput: boolean;
  expressions: Record<string, CompiledCell>;
}

export interface Outcome {
  error?: ErrorReport;
  resultText?: string;
  expressions: Json;
}

export type Question =
  | Execution
  | { kind: 'comm'; request: Header; content: Json; buffers: Uint8Array[] }
  | { kind: 'properties'; path: string[] }
  | { kind: 'names'; subjects: string[][]; callee: string }
  | { kind: 'interrupt' };

export type ToRuntime =
  | (Question & { id: number })
  | { kind: 'input'; value: string }
  | { kind: 'forget'; cellKeys: string[] }
  | { kind: 'shutdown' };

export type FromRuntime =
  | { kind: 'started' }
  | { kind: 'broadcast'; parent: Header | undefined; message: Broadcast }
  | { kind: 'ask'; prompt: string; password: boolean }
  | { kind: 'answer'; id: number; answer: unknown };

/** The runtime's file descriptors for the two directions. */
export const TO_RUNTIME_FD = 3;
export const FROM_RUNTIME_FD = 4;

const LENGTH_BYTES = 6;

export function frame(message: ToRuntime | FromRuntime): Buffer {
  const body = serialize(message);
  const length = Buffer.alloc(LENGTH_BYTES);
  length.writeUIntLE(body.length, 0, LENGTH_BYTES);
  return Buffer.concat([length, body]);
}

export function readFrames<Message>(stream: Readable, receive: (message: Message) => void): void {
  let chunks: Buffer[] = [];
  let buffered = 0;
  let needed = LENGTH_BYTES;
  stream.on('data', (chunk: Buffer) => {
    chunks.push(chunk);
    buffered += chunk.length;
    if (buffered < needed) return;
    let rest = Buffer.concat(chunks);
    for (;;) {
      needed = LENGTH_BYTES + (rest.length < LENGTH_BYTES ? 0 : rest.readUIntLE(0, LENGTH_BYTES));
      if (rest.length < needed) break;
      receive(deserialize(rest.subarray(LENGTH_BYTES, needed)));
      rest = rest.subarray(needed);
    }
    chunks = [rest];
    buffered = rest.length;
  });
}
