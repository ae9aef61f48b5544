import type { Vector } from 'apache-arrow';
import { arrow } from '../results/table.ts';
import type { TableKey } from './payload.ts';

type Numbers = Float64Array | Float32Array | Int32Array;

let tablesMade = 0;

/** Columns that travel to the browser as one Arrow table. They must not change once sent. */
export class WireTable<Columns extends Record<string, Numbers | undefined>> {
  readonly key: TableKey = `t${++tablesMade}`;

  /** With a `width` above 1, each row is a list of that many numbers. */
  constructor(
    readonly columns: Columns,
    private readonly width = 1,
  ) {}

  /** The table in Arrow's IPC stream format. */
  toArrow(): Uint8Array {
    const { Field, FixedSizeList, Table, makeData, makeVector, tableToIPC } = arrow();
    const vectors = Object.entries(this.columns).flatMap(([name, numbers]): [string, Vector][] => {
      if (!numbers) return [];
      const flat = makeVector(numbers as Float64Array);
      if (this.width === 1) return [[name, flat]];
      const type = new FixedSizeList(this.width, new Field('item', flat.type));
      const length = numbers.length / this.width;
      return [[name, makeVector(makeData({ type, length, child: flat.data[0] }))]];
    });
    return tableToIPC(new Table(Object.fromEntries(vectors)));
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
