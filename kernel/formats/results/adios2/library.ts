// The few calls of ADIOS2's C library that a file of steps needs. Only `process.ts` loads this.
import { createRequire } from 'node:module';

/** The number types, at their places in `adios2_type`. Complex numbers and text have no entry. */
const ARRAY_TYPES = [
  ...[undefined, Float32Array, Float64Array, undefined, undefined],
  ...[Int8Array, Int16Array, Int32Array, BigInt64Array],
  ...[Uint8Array, Uint16Array, Uint32Array, BigUint64Array],
];
const STRING = 0;
const MODE = { write: 1, read: 2, sync: 5 };
const STEP_MODE = { append: 0, read: 2 };
const SHAPE = { globalValue: 0, localArray: 4 };
/** The shape that marks a variable as one value from each rank. */
const LOCAL_VALUE = 2n ** 64n - 3n;
/** Older versions of the library do not tell the length of a string. */
const LONGEST_STRING = 2 ** 20;

const SIGNATURES = {
  init_serial: 'void *()',
  declare_io: 'void *(void *, str)',
  set_engine: 'int (void *, str)',
  set_parameters: 'int (void *, str)',
  open: 'void *(void *, str, int)',
  close: 'int (void *)',
  begin_step: 'int (void *, int, float, void *)',
  end_step: 'int (void *)',
  current_step: 'int (void *, void *)',
  define_variable: 'void *(void *, str, int, size_t, void *, void *, void *, int)',
  define_attribute: 'void *(void *, str, int, void *)',
  put: 'int (void *, void *, void *, int)',
  available_variables: 'void *(void *, void *)',
  inquire_variable: 'void *(void *, str)',
  inquire_attribute: 'void *(void *, str)',
  attribute_type: 'int (void *, void *)',
  attribute_is_value: 'int (void *, void *)',
  attribute_data: 'int (void *, void *, void *)',
  variable_type: 'int (void *, void *)',
  variable_shapeid: 'int (void *, void *)',
  variable_ndims: 'int (void *, void *)',
  variable_count: 'int (void *, void *)',
  inquire_blockinfo: 'void *(void *, void *, size_t)',
  free_blockinfo: 'void (void *)',
  set_block_selection: 'int (void *, size_t)',
  get: 'int (void *, void *, void *, int)',
};
type Call = keyof typeof SIGNATURES;
/** `adios2_varinfo` starts with an int, a pointer and two ints, and then counts the blocks. */
const BLOCK_COUNT_OFFSET = 24;

/** A variable to write. */
export interface Variable {
  values: Float64Array | Int32Array | Uint8Array | Uint32Array | BigUint64Array;
  /** The extents of this rank's array; or one value for the whole file, or for each rank. */
  count: number[] | 'global' | 'local';
}

/** One rank's part of an array. A single value has no extents. */
export interface Block {
  count: number[];
  values: Float64Array;
}

/** Strings, or whole numbers of 32 bits. */
export type Attributes = Record<string, string | number>;

/** One file, which is written or read step by step. */
export class Adios2File {
  readonly #koffi: typeof import('koffi') = createRequire(import.meta.url)('koffi');
  readonly #library: ReturnType<typeof import('koffi').load>;
  readonly #functions = new Map<Call, (...args: unknown[]) => unknown>();
  readonly #defined = new Map<string, unknown>();
  #io: unknown;
  #engine: unknown;
  #isInStep = false;

  constructor(library: string) {
    this.#library = this.#koffi.load(library);
  }

  /** Calls a function whose failure is no fault. */
  #try(name: Call, ...args: unknown[]): unknown {
    if (!this.#functions.has(name))
      this.#functions.set(
        name,
        this.#library.func(SIGNATURES[name].replace('(', ` adios2_${name}(`)),
      );
    return this.#functions.get(name)!(...args);
  }

  /** The library prints the cause of a failure, and returns a code or a null pointer. */
  #call(name: Call, ...args: unknown[]): unknown {
    const result = this.#try(name, ...args);
    if (typeof result === 'number' ? result !== 0 : !result) throw new Error(`${name} failed`);
    return result;
  }

  #integer(name: Call, subject: unknown): number {
    const result = new BigInt64Array(1);
    this.#call(name, result, subject);
    return Number(BigInt.asIntN(32, result[0]));
  }

  open(path: string, mode: 'read' | 'write'): void {
    this.#io = this.#call('declare_io', this.#call('init_serial'), 'file');
    // ExaConstit's scripts ask for BP4 by name.
    if (mode === 'write') this.#call('set_engine', this.#io, 'BP4');
    this.#call('set_parameters', this.#io, 'Profile=Off,OpenTimeoutSecs=0');
    this.#engine = this.#call('open', this.#io, path, MODE[mode]);
    this.#isInStep = false;
  }

  close(): void {
    if (this.#isInStep) this.#call('end_step', this.#engine);
    this.#call('close', this.#engine);
  }

  writeStep(variables: Map<string, Variable>, attributes: Attributes): void {
    this.#call('begin_step', this.#engine, STEP_MODE.append, -1, new Int32Array(1));
    for (const [name, { values, count }] of variables) {
      if (!this.#defined.has(name)) {
        const type = ARRAY_TYPES.findIndex((Type) => Type && values instanceof Type);
        const shape = count === 'local' ? BigUint64Array.of(LOCAL_VALUE) : null;
        const extents = Array.isArray(count) ? BigUint64Array.from(count, BigInt) : null;
        const rank = (shape ?? extents)?.length ?? 0;
        const variable = this.#call(
          'define_variable',
          this.#io,
          name,
          type,
          rank,
          shape,
          null,
          extents,
          0,
        );
        this.#defined.set(name, variable);
      }
      this.#call('put', this.#engine, this.#defined.get(name), values, MODE.sync);
    }
    for (const [name, value] of Object.entries(attributes)) {
      const isText = typeof value === 'string';
      const data = isText ? Buffer.from(`${value}\0`) : Uint32Array.of(value);
      const type = isText ? STRING : ARRAY_TYPES.indexOf(Uint32Array);
      this.#call('define_attribute', this.#io, name, type, data);
    }
    this.#call('end_step', this.#engine);
  }

  /** Goes to the next step, and lists its variables. Undefined after the last that is complete. */
  nextStep(): string[] | undefined {
    if (this.#isInStep) this.#call('end_step', this.#engine);
    const status = new Int32Array(1);
    this.#call('begin_step', this.#engine, STEP_MODE.read, 0, status);
    this.#isInStep = status[0] === 0;
    if (!this.#isInStep) return undefined;
    const count = new BigUint64Array(1);
    const names = this.#try('available_variables', this.#io, count);
    return count[0] > 0 ? this.#koffi.decode(names, 'str', Number(count[0])) : [];
  }

  /** An attribute that is one string. */
  text(name: string): string | undefined {
    const attribute = this.#try('inquire_attribute', this.#io, name);
    if (!attribute || this.#integer('attribute_type', attribute) !== STRING) return undefined;
    if (!this.#integer('attribute_is_value', attribute)) return undefined;
    const bytes = Buffer.alloc(LONGEST_STRING);
    this.#call('attribute_data', bytes, new BigUint64Array(1), attribute);
    return bytes.toString('utf8', 0, bytes.indexOf(0));
  }

  #blockCount(variable: unknown): number {
    const step = this.#integer('current_step', this.#engine);
    const info = this.#call('inquire_blockinfo', this.#engine, variable, step);
    const count = Number(this.#koffi.decode(info, BLOCK_COUNT_OFFSET, 'size_t'));
    this.#try('free_blockinfo', info);
    return count;
  }

  /** The blocks of a variable at this step; none if it is absent, or holds no real numbers. */
  blocks(name: string, mostValues: number): Block[] {
    const variable = this.#try('inquire_variable', this.#io, name);
    const Type = variable ? ARRAY_TYPES[this.#integer('variable_type', variable)] : undefined;
    if (!Type) return [];
    const read = (count: number[]): Block => {
      const length = count.reduce((a, b) => a * b, 1);
      if ((mostValues -= length) < 0)
        throw new Error(`${name} claims more values than can be there`);
      const values = new Type(length);
      if (length > 0) this.#call('get', this.#engine, variable, values, MODE.sync);
      const isBig = values instanceof BigInt64Array || values instanceof BigUint64Array;
      return {
        count,
        values: isBig ? Float64Array.from(values, Number) : new Float64Array(values),
      };
    };
    const shape = this.#integer('variable_shapeid', variable);
    if (shape === SHAPE.globalValue) return [read([])];
    if (shape !== SHAPE.localArray) return [];
    return Array.from({ length: this.#blockCount(variable) }, (_, block) => {
      this.#call('set_block_selection', variable, block);
      const count = new BigUint64Array(this.#integer('variable_ndims', variable));
      this.#call('variable_count', count, variable);
      return read(Array.from(count, Number));
    });
  }
}
