// Arrow IPC files of columns of numbers. They are read with the Arrow library, but framed
// here: loading the library and writing 40 steps with it costs half of a typical one-second run.
// The numbered slots are those of the tables in Arrow's Schema.fbs, Message.fbs and File.fbs.
import { Builder } from 'flatbuffers';
import { bytesOf } from '../../base/bytes.ts';
import type { Column, PlainTable } from '../table.ts';
import { arrow, columnMetadata, definedEntries, splitComponents, validity } from '../table.ts';

/**
 * `rows` is an ordinary table, and `numbers` one whose NaNs are not made null. `lists` is one row
 * in which each column holds a whole array.
 */
export type Layout = 'rows' | 'numbers' | 'lists';

/** A column may also be of single precision. */
type AnyColumn = Omit<Column, 'values'> & { values: Column['values'] | Float32Array };

const MAGIC = Buffer.from('ARROW1');
const END_OF_STREAM = Buffer.from([255, 255, 255, 255, 0, 0, 0, 0]);
const VERSION_5 = 4;
const TYPE = { int: 2, floatingPoint: 3, list: 12 };
const HEADER = { schema: 1, recordBatch: 3 };

const padding = (length: number): number => -length & 7;

function offsetVector(builder: Builder, offsets: number[]): number {
  builder.startVector(4, offsets.length, 4);
  for (const offset of offsets.toReversed()) builder.addOffset(offset);
  return builder.endVector();
}

/** A vector of structs whose members are all 64-bit integers. */
function structVector(builder: Builder, structs: number[][]): number {
  builder.startVector(8 * (structs[0]?.length ?? 1), structs.length, 8);
  for (const value of structs.flat().reverse()) {
    builder.writeInt32(Math.floor(value / 2 ** 32));
    builder.writeInt32(value | 0);
  }
  return builder.endVector();
}

function keyValues(builder: Builder, entries: [string, string][]): number {
  const pairs = entries.map((entry) => {
    const [key, value] = entry.map((text) => builder.createSharedString(text));
    builder.startObject(2);
    builder.addFieldOffset(0, key, 0);
    builder.addFieldOffset(1, value, 0);
    return builder.endObject();
  });
  return offsetVector(builder, pairs);
}

function typeTable(builder: Builder, kind: number, bytes: number): number {
  builder.startObject(2);
  // The precision is 1 for single and 2 for double.
  if (kind === TYPE.floatingPoint) builder.addFieldInt16(0, bytes / 4, 0);
  if (kind === TYPE.int) {
    builder.addFieldInt32(0, 32, 0);
    builder.addFieldInt8(1, 1, 0);
  }
  return builder.endObject();
}

function schema(builder: Builder, table: PlainTable, layout: Layout): number {
  // Fields share the parts that are alike, such as the metadata of a tensor's components.
  const parts = new Map<unknown, number>();
  const shared = (key: unknown, build: () => number): number =>
    parts.get(key) ?? parts.set(key, build()).get(key)!;
  const field = (column: Column, isList: boolean): number => {
    const children = isList
      ? offsetVector(builder, [field({ name: 'item', values: column.values }, false)])
      : shared(null, () => offsetVector(builder, []));
    const name = builder.createString(column.name);
    const metadata = shared(column.quantity ?? column, () =>
      keyValues(builder, columnMetadata(column)),
    );
    const numberType = column.values instanceof Int32Array ? TYPE.int : TYPE.floatingPoint;
    const kind = isList ? TYPE.list : numberType;
    const bytes = column.values.BYTES_PER_ELEMENT;
    const type = shared(`${kind} ${bytes}`, () => typeTable(builder, kind, bytes));
    builder.startObject(7);
    builder.addFieldOffset(0, name, 0);
    builder.addFieldInt8(1, 1, 0);
    builder.addFieldInt8(2, kind, 0);
    builder.addFieldOffset(3, type, 0);
    builder.addFieldOffset(5, children, 0);
    builder.addFieldOffset(6, metadata, 0);
    return builder.endObject();
  };
  const fields = offsetVector(
    builder,
    table.columns.map((column) => field(column, layout === 'lists')),
  );
  const metadata = keyValues(builder, definedEntries(table.metadata));
  builder.startObject(4);
  builder.addFieldOffset(1, fields, 0);
  builder.addFieldOffset(2, metadata, 0);
  return builder.endObject();
}

function message(builder: Builder, kind: number, content: number, bodyLength: number): Buffer {
  builder.startObject(5);
  builder.addFieldInt16(0, VERSION_5, 0);
  builder.addFieldInt8(1, kind, 0);
  builder.addFieldOffset(2, content, 0);
  builder.addFieldInt64(3, BigInt(bodyLength), 0n);
  builder.finish(builder.endObject());
  const bytes = builder.asUint8Array();
  const framed = Buffer.alloc(8 + bytes.length + padding(bytes.length));
  framed.writeInt32LE(-1);
  framed.writeInt32LE(framed.length - 8, 4);
  framed.set(bytes, 8);
  return framed;
}

/** Returns the number of bytes added. */
function addPadded(chunks: Uint8Array[], buffer: ArrayBufferView): number {
  const gap = padding(buffer.byteLength);
  if (buffer.byteLength > 0) chunks.push(bytesOf(buffer));
  if (gap > 0) chunks.push(new Uint8Array(gap));
  return buffer.byteLength + gap;
}

/** The buffers of the file's one record batch, with their places and the length of each array. */
class Body {
  readonly chunks: Uint8Array[] = [];
  readonly buffers: [offset: number, length: number][] = [];
  readonly nodes: [length: number, nullCount: number][] = [];
  length = 0;

  addArray(length: number, nullCount: number, buffers: ArrayBufferView[]): void {
    this.nodes.push([length, nullCount]);
    for (const buffer of buffers) {
      this.buffers.push([this.length, buffer.byteLength]);
      this.length += addPadded(this.chunks, buffer);
    }
  }
}

function batchMessage(body: Body): Buffer {
  const builder = new Builder();
  const nodes = structVector(builder, body.nodes);
  const buffers = structVector(builder, body.buffers);
  builder.startObject(5);
  builder.addFieldInt64(0, BigInt(body.nodes[0]?.[0] ?? 0), 0n);
  builder.addFieldOffset(1, nodes, 0);
  builder.addFieldOffset(2, buffers, 0);
  return message(builder, HEADER.recordBatch, builder.endObject(), body.length);
}

function frame(table: PlainTable, layout: Layout, body: Body): [head: Buffer, tail: Buffer] {
  // The footer repeats the schema, so it is built on in the buffer of the first message.
  const builder = new Builder(16_384);
  const repeated = schema(builder, table, layout);
  const first = message(builder, HEADER.schema, repeated, 0);
  const batch = batchMessage(body);
  const dictionaries = structVector(builder, []);
  const batches = structVector(builder, [[8 + first.length, batch.length, body.length]]);
  builder.startObject(5);
  builder.addFieldInt16(0, VERSION_5, 0);
  builder.addFieldOffset(1, repeated, 0);
  builder.addFieldOffset(2, dictionaries, 0);
  builder.addFieldOffset(3, batches, 0);
  builder.finish(builder.endObject());
  const footer = builder.asUint8Array();
  return [
    Buffer.concat([MAGIC, Buffer.alloc(2), first, batch]),
    Buffer.concat([END_OF_STREAM, footer, bytesOf(Int32Array.of(footer.length)), MAGIC]),
  ];
}

/** The file of a table, in pieces, most of which are the columns' own memory. */
export function encodeArrow(
  given: Omit<PlainTable, 'columns'> & { columns: AnyColumn[] },
  layout: Layout = 'rows',
): Uint8Array[] {
  const table = { ...given, columns: (given.columns as Column[]).flatMap(splitComponents) };
  const body = new Body();
  const none = { nullCount: 0, nullBitmap: new Uint8Array() };
  for (const { values } of table.columns) {
    const { nullCount, nullBitmap } = layout === 'rows' ? validity(values) : none;
    if (layout === 'lists') body.addArray(1, 0, [nullBitmap, Int32Array.of(0, values.length)]);
    body.addArray(values.length, nullCount, [nullBitmap, values]);
  }
  const [head, tail] = frame(table, layout, body);
  return [head, ...body.chunks, tail];
}

/**
 * Encodes the same table at one step after another. As long as it has no gaps only its numbers
 * change, so the last file's frame serves again.
 */
export class ArrowTemplate {
  #last?: { table: PlainTable; head: Uint8Array; tail: Uint8Array };

  encode(table: PlainTable): Uint8Array[] {
    const hasGaps = ({ values }: Column): boolean => values.includes(NaN);
    const isWhole = table.columns.every((column) => column.isComplete || !hasGaps(column));
    if (!isWhole || !this.#last || !haveOneFrame(table, this.#last.table)) {
      const chunks = encodeArrow(table);
      // A frame with a bitmap in it would misplace the numbers, so here no column's word is taken.
      this.#last = table.columns.some(hasGaps)
        ? undefined
        : { table, head: chunks[0], tail: chunks.at(-1)! };
      return chunks;
    }
    const chunks = [this.#last.head];
    for (const { values } of table.columns) addPadded(chunks, values);
    chunks.push(this.#last.tail);
    return chunks;
  }
}

function haveOneFrame(table: PlainTable, other: PlainTable): boolean {
  const isAlike = ({ name, unit, values }: Column, index: number): boolean => {
    const twin = other.columns[index];
    return (
      name === twin.name &&
      unit === twin.unit &&
      values.length === twin.values.length &&
      values.byteLength === twin.values.byteLength
    );
  };
  return (
    table.columns.length === other.columns.length &&
    table.columns.every(isAlike) &&
    Object.keys({ ...table.metadata, ...other.metadata }).every(
      (key) => table.metadata[key] === other.metadata[key],
    )
  );
}

/** Reads back what was encoded here, in either layout. Gaps are NaN again. */
export function decodeArrow(bytes: Uint8Array): PlainTable {
  const table = arrow().tableFromIPC(bytes);
  const columns = table.schema.fields.map(({ name, metadata }, index) => {
    const [data] = table.getChildAt(index)!.data;
    const { values, length } = data.children[0] ?? data;
    return { ...Object.fromEntries(metadata), name, values: values.subarray(0, length) };
  });
  return { columns, metadata: Object.fromEntries(table.schema.metadata) };
}
