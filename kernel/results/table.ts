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
export function makeTable(columns: Column[], metadata: Metadata = {}): Arrow.Table {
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

/** One column for each component of a quantity whose components lie side by side in `values`. */
export function splitComponents(quantity: Column, labels: readonly string[]): Column[] {
  if (labels.length === 1) return [quantity];
  const { name, values } = quantity;
  const count = labels.length;
  const rows = values.length / count;
  const transposed = new Float64Array(values.length);
  for (let component = 0; component < count; component++) {
    for (let row = 0, to = component * rows; row < rows; row++) {
      transposed[to + row] = values[row * count + component];
    }
  }
  return labels.map((label, component) => ({
    ...quantity,
    name: `${name}_${label}`,
    quantity: name,
    values: transposed.subarray(component * rows, (component + 1) * rows),
  }));
}

/** The inverse of `splitComponents`, for the quantity of that name. */
export function joinComponents(columns: Column[], name: string): Float64Array {
  const parts = columns.filter((column) => (column.quantity ?? column.name) === name);
  return interleave(parts.map(({ values }) => new BufferView(values)));
}
