import { encodeArrow } from '../results/folder/arrow-file.ts';
import type { TableKey } from './payload.ts';

type Numbers = Float64Array | Float32Array | Int32Array;

let tablesMade = 0;

/** Columns that travel to the browser as one Arrow table. They must not change once sent. */
export class WireTable<Columns extends Record<string, Numbers | undefined>> {
  readonly key: TableKey = `t${++tablesMade}`;

  constructor(readonly columns: Columns) {}

  /** The table as an Arrow IPC file. */
  toArrow(): Uint8Array {
    const columns = Object.entries(this.columns).flatMap(([name, values]) =>
      values ? { name, values } : [],
    );
    return Buffer.concat(encodeArrow({ columns, metadata: {} }, 'numbers'));
  }
}

export type AnyTable = WireTable<Record<string, Numbers | undefined>>;

/** What a figure holds at one moment: its description, and the tables that this names. */
export interface Content<Spec> {
  spec: Spec;
  tables: AnyTable[];
}

/** One column of the table with this key. */
export function columnOf<Type extends Numbers>(
  { tables }: Content<unknown>,
  key: TableKey | undefined,
  name: string,
): Type | undefined {
  return tables.find((table) => table.key === key)?.columns[name] as Type | undefined;
}
