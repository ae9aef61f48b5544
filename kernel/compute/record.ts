// The host's side of a record. Hot code opens it by the same list of fields.
import type { Address, Engine, View } from './engine.ts';
import { FIELD_BYTES, type Fields } from './hot/language.ts';

/** What the host gives for each field. A span may be an array, or an address. */
export type FieldValues<F extends Fields> = {
  [Name in keyof F]: F[Name] extends Fields
    ? SharedRecord<F[Name]>
    : F[Name] extends 'flag'
      ? boolean
      : F[Name] extends `${string}[]`
        ? View | Address
        : number;
};

const WORD = 2 ** 32;

/** Room for a record, or for a list of addresses. */
export class Slots {
  readonly address: Address;
  private readonly reals: Float64Array;
  private readonly words: Int32Array;

  constructor(
    private readonly engine: Engine,
    count: number,
  ) {
    this.reals = engine.allocate(Float64Array, (count * FIELD_BYTES) / 8);
    this.words = new Int32Array(this.reals.buffer, this.reals.byteOffset, 2 * count);
    this.address = engine.addressOf(this.reals);
  }

  /** WebAssembly reads only the lower half of an address. */
  setWhole(index: number, value: number): void {
    this.words[2 * index] = value % WORD;
    this.words[2 * index + 1] = Math.floor(value / WORD);
  }

  /** Writes those of the fields that `values` has. */
  write(fields: Fields, values: Record<string, unknown>): void {
    let index = 0;
    for (const name in fields) {
      const value = values[name];
      if (fields[name] === 'real' && value !== undefined) this.reals[index] = value as number;
      else if (value instanceof Slots) this.setWhole(index, value.address);
      else if (typeof value === 'object')
        this.setWhole(index, this.engine.addressOf(value as View));
      else if (value !== undefined) this.setWhole(index, Number(value));
      index++;
    }
    if (index > this.reals.length)
      throw new Error(`A record has room for ${this.reals.length} fields, not ${index}.`);
  }
}

export class SharedRecord<F extends Fields> extends Slots {
  constructor(
    engine: Engine,
    private readonly fields: F,
    values: FieldValues<F>,
  ) {
    super(engine, Object.keys(fields).length);
    this.set(values);
  }

  set(values: Partial<FieldValues<F>>): void {
    this.write(this.fields, values);
  }
}

/** Values by name, in the order of a `layout`. */
export function packed<Name extends string>(
  starts: Record<Name, number>,
  values: NoInfer<Record<Exclude<Name, 'size'>, number | readonly number[]>>,
): number[] {
  const names = Object.keys(starts).filter((name) => name !== 'size') as Exclude<Name, 'size'>[];
  const numbers = names.flatMap((name): readonly number[] => [values[name]].flat() as number[]);
  if (numbers.length !== starts['size' as Name])
    throw new Error('The values do not fit their layout.');
  return numbers;
}
