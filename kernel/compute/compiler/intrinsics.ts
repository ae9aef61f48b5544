// What the words of kernel/compute/hot/language.ts stand for.
import * as language from '../hot/language.ts';
import { FIELD_BYTES, type Field, type Fields, type Item } from '../hot/language.ts';
import { FRAME, type Builder } from './builder.ts';
import { Pointer, Value, bytesOf, type Operand, type Type } from './ir.ts';

export const [JOB, FIRST, END, SCRATCH] = (['address', 'int', 'int', 'address'] as const).map(
  (type, index) => new Value('argument', type, [], index),
);

const storageOf = (field: Field): Item =>
  field === 'real' ? 'real' : field === 'int' || field === 'flag' ? 'int' : 'address';

/** Reads all fields of a record. Those that nothing uses are dropped later. */
export function openRecord(builder: Builder, fields: Fields, address: Value): object {
  const entries = Object.entries(fields).map(([name, field], index) => {
    const value = builder.load(new Pointer(storageOf(field), address, FIELD_BYTES * index));
    if (typeof field === 'object') return [name, openRecord(builder, field, value)];
    if (field.endsWith('[]')) return [name, new Pointer(field.slice(0, -2) as Item, value)];
    return [name, field === 'flag' ? builder.binary('ne', value, 0) : value];
  });
  return Object.fromEntries(entries);
}

export function intrinsics(builder: Builder): Record<keyof typeof language, unknown> {
  const int = (operand: Operand): Value => builder.as('int', operand);
  const lanes = (operand: Operand): Value => builder.as('lanes', operand);
  const reduction = (op: string) => (condition: Operand) =>
    condition instanceof Value && condition.type === 'mask'
      ? builder.pure(op, 'bool', [condition])
      : condition;
  const onBits = (op: string) => (a: Operand, b: Operand) =>
    builder.pure(op, 'lanes', [lanes(a), lanes(b)]);
  const shift = (op: string) => (a: Operand, bits: number) =>
    builder.pure(op, 'lanes', [lanes(a)], bits);
  const onWord =
    (op: string, type: Type = 'bool') =>
    (word: Pointer, ...values: Operand[]): Value =>
      builder.emit(op, type, [builder.addressOf(word), ...values.map(int)]);
  const call = (routine: Value, job: Value, first: Operand, end: Operand, room: Value): Value =>
    builder.emit('call', 'real', [routine, job, int(first), int(end), room]);

  return {
    ...language,
    laneCount: () => builder.lanes,
    rolled: (count: Operand) => builder.pure('copy', 'int', [int(count)]),
    any: reduction('any'),
    all: reduction('all'),
    laneOf: (vector: Operand, lane: number) => {
      if (!(vector instanceof Value) || ['int', 'single', 'real'].includes(vector.type))
        return vector;
      if (vector.op === 'splat') return vector.args[0];
      return builder.pure('lane', vector.type === 'lanes' ? 'real' : 'single', [vector], lane);
    },
    fromLanes: (entry: (lane: number) => Operand) =>
      builder.pure(
        'gather',
        'lanes',
        language.list(builder.lanes, (lane) => builder.as('real', entry(lane))),
      ),
    flip: (value: Operand, sign: Operand) => builder.binary('flip', value, sign),
    addBits: onBits('addBits'),
    subtractBits: onBits('subtractBits'),
    shiftBitsLeft: shift('shiftBitsLeft'),
    shiftBitsRight: shift('shiftBitsRight'),
    toSingles: (low: Operand, high: Operand) =>
      builder.pure('toSingles', 'singles', [lanes(low), lanes(high)]),
    quad: (...values: Operand[]) =>
      builder.pure(
        'gather',
        'quad',
        values.map((value) => builder.as('single', value)),
      ),
    shuffle: (a: Operand, b: Operand, picks: number[]) =>
      builder.pure('shuffle', 'quad', [builder.as('quad', a), builder.as('quad', b)], picks),
    local: (item: Item, length: number) => builder.local(item, length),
    scratch: (item: Item) => new Pointer(item, SCRATCH),
    fixed: ({ storage, address, offset }: Pointer) => new Pointer(storage, address, offset, true),
    viewAs: (item: Item, { address, offset }: Pointer) => new Pointer(item, address, offset),
    fillBytes: (span: Pointer, byte: number, items: Operand) =>
      onWord('fill')(
        span,
        byte,
        builder.binary('mul', items, bytesOf(span.storage, builder.lanes)),
      ),
    prefetch: onWord('prefetch'),
    open: (fields: Fields, place: Pointer) => openRecord(builder, fields, builder.addressOf(place)),
    invoke: (
      routine: Value,
      fields: Fields,
      job: Record<string, Operand | Pointer>,
      first: Operand,
      end: Operand,
    ) => {
      const record = builder.local('real', Object.keys(fields).length);
      Object.entries(fields).forEach(([name, field], index) => {
        const given = job[name];
        const value =
          given instanceof Pointer
            ? builder.addressOf(given)
            : field === 'flag'
              ? builder.select(given, 1, 0)
              : given;
        builder.store(
          new Pointer(storageOf(field), FRAME, record.offset + FIELD_BYTES * index),
          value,
        );
      });
      // The callee's frame lies before ours.
      return call(routine, builder.addressOf(record), first, end, FRAME);
    },
    invokeAt: (routine: Value, job: Pointer, first: Operand, end: Operand, room: Pointer) =>
      call(routine, builder.addressOf(job), first, end, builder.addressOf(room)),
    atomicLoad: onWord('atomicLoad', 'int'),
    atomicStore: onWord('atomicStore'),
    atomicAdd: onWord('atomicAdd', 'int'),
    atomicSwap: onWord('atomicSwap', 'int'),
    wait: (word: Pointer, expected: Operand) => onWord('wait')(word, expected, -1),
    waitBriefly: (word: Pointer, expected: Operand) => onWord('wait')(word, expected, 1e8),
    wake: onWord('notify'),
    pause: () => builder.emit('pause', 'bool'),
    catchUp: () => builder.emit('catchUp', 'bool'),
    trap: () => builder.emit('trap', 'bool'),
  };
}
