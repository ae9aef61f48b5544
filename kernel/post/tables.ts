import type { Table, Vector } from 'apache-arrow';
import { arrow, makeTable, type Column, type Metadata } from '../results/table.ts';

type Notes = Pick<Column, 'unit' | 'description'>;

/** Marks a column of `tableOfRows` that holds whole numbers. */
export const COUNT = { isCount: true };

/**
 * A table from one object for each row. `columns` gives the order of the columns, with their
 * units; those that hold text come first. NaN and undefined become null.
 */
export function tableOfRows<Row extends object>(
  rows: readonly Row[],
  columns: { [Name in keyof Row]?: 'text' | (Notes & { isCount?: boolean }) },
  metadata: Metadata = {},
): Table {
  const { Table, Utf8, vectorFromArray } = arrow();
  const texts: Record<string, Vector> = {};
  const numbers: Column[] = [];
  for (const name of Object.keys(columns) as (keyof Row & string)[]) {
    const notes = columns[name];
    const values = rows.map((row) => row[name]);
    if (notes === 'text') {
      texts[name] = vectorFromArray(
        values.map((value) => value ?? null),
        new Utf8(),
      );
    } else if (notes) {
      const Type = notes.isCount ? Int32Array : Float64Array;
      numbers.push({ ...notes, name, values: new Type(values as number[]) });
    }
  }
  const table = makeTable(numbers, metadata);
  return Object.keys(texts).length === 0 ? table : new Table(texts).assign(table);
}
