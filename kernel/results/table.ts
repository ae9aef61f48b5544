// Tables of numbers as plain columns, and their passage to and from Arrow.
import { createRequire } from 'node:module';
import type * as Arrow from 'apache-arrow';
import { BufferView, interleave } from './collection/tree.ts';

/** A column of numbers. NaN stands for a missing value, and becomes null in Arrow. */
export interface Column {
  name: string;
  values: Float64Array | Int32Array;
  unit?: string;
  description?: string;
  /** If there are several, `values` has these components one after another, to be a column each. */
  labels?: readonly string[];
  /** True if no value is missing, which saves looking. */
  isComplete?: boolean;
  /** The quantity of which this column is one component. */
  quantity?: string;
}

export type Metadata = Record<string, string | undefined>;

export interface PlainTable {
  columns: Column[];
  metadata: Metadata;
}

/** The Arrow library. It takes a fifth of a second to load, so that waits until it is needed. */
export function arrow(): typeof Arrow {
  return createRequire(import.meta.url)('apache-arrow');
}

export function definedEntries(metadata: Metadata): [string, string][] {
  return Object.entries(metadata).filter((entry): entry is [string, string] => !!entry[1]);
}

export function columnMetadata({ unit, description, quantity }: Column): [string, string][] {
  return definedEntries({ unit, description, quantity });
}

/** Arrow's validity bitmap for values in which NaN marks a gap. It is empty if there is none. */
export function validity(values: Column['values']): { nullCount: number; nullBitmap: Uint8Array } {
  if (!values.includes(NaN)) return { nullCount: 0, nullBitmap: new Uint8Array() };
  const nullBitmap = new Uint8Array(Math.ceil(values.length / 8));
  let nullCount = 0;
  values.forEach((value, row) => {
    if (Number.isNaN(value)) nullCount++;
    else nullBitmap[row >> 3] |= 1 << (row & 7);
  });
  return { nullCount, nullBitmap };
}

/** An Arrow table over the columns' own arrays. */
export function makeTable(given: Column[], metadata: Metadata = {}): Arrow.Table {
  const columns = given.flatMap(splitComponents);
  const { Field, Float64, Int32, RecordBatch, Schema, Struct, Table, makeData } = arrow();
  const children = columns.map(({ values }) =>
    values instanceof Int32Array
      ? makeData({ type: new Int32(), data: values })
      : makeData({ type: new Float64(), data: values, ...validity(values) }),
  );
  const fields = columns.map(
    (column, i) => new Field(column.name, children[i].type, true, new Map(columnMetadata(column))),
  );
  const schema = new Schema(fields, new Map(definedEntries(metadata)));
  const length = columns[0]?.values.length ?? 0;
  const data = makeData({ type: new Struct(fields), length, children });
  return new Table(schema, new RecordBatch(schema, data));
}

/** The transpose of a matrix that is stored by rows. */
export function transposed(values: Float64Array, rows: number): Float64Array {
  const result = new Float64Array(values.length);
  const width = values.length / rows;
  for (let column = 0, to = 0; column < width; column++) {
    for (let from = column; from < values.length; from += width) result[to++] = values[from];
  }
  return result;
}

/** One column for each of a column's `labels`. */
export function splitComponents({ labels = [], ...column }: Column): Column[] {
  if (labels.length < 2) return [column];
  const { name, values } = column;
  const rows = values.length / labels.length;

  return labels.map((label, component) => ({
    ...column,
    name: `${name}_${label}`,
    quantity: name,
    values: values.subarray(component * rows, (component + 1) * rows),
  }));
}

/** The inverse of `splitComponents`, for the quantity of that name. */
export function joinComponents(columns: Column[], name: string): Float64Array {
  const parts = columns.filter((column) => (column.quantity ?? column.name) === name);
  return interleave(parts.map(({ values }) => new BufferView(values)));
}
