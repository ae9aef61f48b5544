// The instructions of one routine, in WebAssembly's binary format. They are left as plain as they
// come, since V8 optimises them anyway.
import {
  Value,
  Variable,
  eachStatement,
  inputsOf,
  isVector,
  type Region,
  type Routine,
  type Statement,
  type Type,
} from './ir.ts';
import { shareLocals, type Owner } from './wasm-locals.ts';

export const [I32, F32, F64, V128] = [0x7f, 0x7d, 0x7c, 0x7b];
/** The imported global that says where a module's constants lie. */
export const CONSTANTS_GLOBAL = 0;
/** The locals start with the four arguments and the frame. */
const FRAME_LOCAL = 4;

export function unsigned(value: number): number[] {
  return value < 128 ? [value] : [(value & 127) | 128, ...unsigned(value >>> 7)];
}

function signed(value: number): number[] {
  const isLast = value >= -64 && value < 64;
  return isLast ? [value & 127] : [(value & 127) | 128, ...signed(value >> 7)];
}

const bytesOf = ({ buffer }: ArrayBufferView): number[] => [...new Uint8Array(buffer)];
const int = (value: number): number[] => [0x41, ...signed(value)];
const simd = (code: number): number[] => [0xfd, ...unsigned(code)];
const atomic = (code: number): number[] => [0xfe, code, 2, 0];
const shuffle = (floats: number[]): number[] => [
  ...simd(0x0d),
  ...floats.flatMap((float) => [0, 1, 2, 3].map((byte) => 4 * float + byte)),
];
const vectorCodes = (codes: Record<string, number>): Record<string, number[]> =>
  Object.fromEntries(Object.entries(codes).map(([op, code]) => [op, simd(code)]));

// prettier-ignore
const FLOATS = vectorCodes({
  abs: 0xe0, neg: 0xe1, sqrt: 0xe3, add: 0xe4, sub: 0xe5, mul: 0xe6, div: 0xe7, min: 0xea, max: 0xeb,
  addProduct: 0x105, subtractProduct: 0x106,
});
/** By the type of the first argument: operations that take their arguments in order. */
// prettier-ignore
const PLAIN: Partial<Record<Type, Record<string, number[]>>> = {
  bool: { not: [0x45], and: [0x71], or: [0x72] },
  int: {
    eq: [0x46], ne: [0x47], lt: [0x48], le: [0x4c], add: [0x6a], sub: [0x6b], mul: [0x6c], rem: [0x6f],
    and: [0x71], or: [0x72], shiftLeft: [0x74], shiftRight: [0x75], copy: [],
  },
  real: {
    eq: [0x61], ne: [0x62], lt: [0x63], le: [0x65], abs: [0x99], neg: [0x9a], sqrt: [0x9f],
    add: [0xa0], sub: [0xa1], mul: [0xa2], div: [0xa3], min: [0xa4], max: [0xa5], splat: simd(0x14),
  },
  single: { splat: simd(0x13) },
  mask: vectorCodes({ not: 0x4d, and: 0x4e, or: 0x50, any: 0x53, all: 0xc3 }),
  lanes: vectorCodes({
    eq: 0x47, ne: 0x48, lt: 0x49, le: 0x4b, abs: 0xec, neg: 0xed, sqrt: 0xef, add: 0xf0, sub: 0xf1,
    mul: 0xf2, div: 0xf3, min: 0xf6, max: 0xf7, addBits: 0xce, subtractBits: 0xd1,
    addProduct: 0x107, subtractProduct: 0x108,
  }),
  singles: FLOATS,
  quad: FLOATS,
  address: {
    atomicLoad: atomic(0x10), atomicStore: atomic(0x17), atomicAdd: atomic(0x1e),
    atomicSwap: atomic(0x48), fill: [0xfc, 0x0b, 0],
  },
};
// prettier-ignore
const CONVERSIONS: Record<string, number[]> = {
  'int real': [0xb7], 'int single': [0xb2], 'single real': [0xbb], 'real single': [0xb6],
  'real int': [0xfc, 2], 'single int': [0xfc, 0],
};
// prettier-ignore
const ACCESS: Record<string, number[]> = {
  'load int': [0x28], 'load address': [0x28], 'load single': [0x2a], 'load real': [0x2b], 'load short': [0x2f],
  'store int': [0x36], 'store address': [0x36], 'store single': [0x38], 'store real': [0x39], 'store short': [0x3b],
};

const wasmType = (type: Type): number =>
  isVector(type) ? V128 : type === 'real' ? F64 : type === 'single' ? F32 : I32;

/** The vector constants of a module. V8 would build each anew from whole numbers at every use. */
export class ConstantPool {
  readonly bytes: number[] = [];
  private readonly offsets = new Map<string, number>();

  offsetOf(bytes: number[]): number {
    if (!this.offsets.has(`${bytes}`)) this.offsets.set(`${bytes}`, this.bytes.push(...bytes) - 16);
    return this.offsets.get(`${bytes}`)!;
  }
}

export class CodeWriter {
  private readonly code: number[] = [];
  private readonly locals: ReturnType<typeof shareLocals>;
  /** The local of each constant, by its place in the pool. */
  private readonly constants = new Map<number, number>();
  private readonly users = new Map<Value, Statement[]>();
  private readonly regions: (Region | undefined)[] = [];

  constructor(
    private readonly routine: Routine,
    private readonly pool: ConstantPool,
  ) {
    eachStatement(routine.body, (statement) => {
      for (const input of inputsOf(statement)) {
        if (!this.users.has(input)) this.users.set(input, []);
        this.users.get(input)!.push(statement);
      }
    });
    this.locals = shareLocals(
      [...routine.body, new Value('return', 'real', [routine.result])],
      (statement) => this.ownersOf(statement),
      (owner) => (owner instanceof Value && this.isLoadedWide(owner) ? V128 : wasmType(owner.type)),
    );
  }

  /** The declarations of the locals, and the instructions. */
  write(): number[] {
    const { body, result, frameBytes } = this.routine;
    this.block(body);
    this.push(result);
    // V8 makes all loads of a stretch of code first, and then has no registers for them. So each
    // constant is loaded only once.
    const start = [...this.constants].flatMap(([offset, local]) => [
      ...[0x23, CONSTANTS_GLOBAL, ...simd(0x00), 4, ...unsigned(offset)],
      ...[0x21, ...unsigned(local)],
    ]);
    start.push(0x20, 3, ...int(frameBytes), 0x6b, 0x21, FRAME_LOCAL);
    const types = [I32, ...this.locals.types];
    const locals = types.flatMap((type) => [1, type]);
    return unsigned(types.length).concat(locals, start, this.code, 0x0b);
  }

  private put(bytes: number[]): void {
    this.code.push(...bytes);
  }

  private ownersOf(statement: Statement): Owner[] {
    if (statement instanceof Value && this.isDeferred(statement)) return [];
    const read = inputsOf(statement)
      .flatMap((input) => (this.isDeferred(input) ? input.args : input))
      .filter(({ op }) => !['const', 'argument', 'frame'].includes(op));
    if (!(statement instanceof Value))
      return statement.kind === 'set' ? [...read, statement.variable] : read;
    const { detail } = statement;
    return [...read, ...(detail instanceof Variable ? [detail] : []), statement];
  }

  private localOf(owner: Owner): number[] {
    return unsigned(FRAME_LOCAL + 1 + this.locals.numbers.get(owner)!);
  }

  private block(body: Statement[]): void {
    for (const statement of body) {
      if (statement instanceof Value) this.define(statement);
      else if (statement.kind === 'set') {
        this.push(statement.value);
        this.put([0x21, ...this.localOf(statement.variable)]);
      } else if (statement.kind === 'jump') {
        const depth = this.regions.length - 1 - this.regions.indexOf(statement.target);
        this.put([0x0c, ...unsigned(depth)]);
      } else {
        if (statement.kind === 'if') this.push(statement.condition);
        this.put([{ block: 0x02, loop: 0x03, if: 0x04 }[statement.kind], 0x40]);
        this.regions.push(statement.kind === 'if' ? undefined : statement);
        this.block(statement.body);
        if (statement.kind === 'if') this.put([0x05]);
        if (statement.kind === 'if') this.block(statement.otherwise);
        this.regions.pop();
        this.put([0x0b]);
      }
    }
  }

  /** Whether a value is worked out where its one user needs it, and takes no local. */
  private isDeferred(value: Value): boolean {
    if (value.op !== 'mul' || !isVector(value.type) || value === this.routine.result) return false;
    const [user, ...others] = this.users.get(value) ?? [];
    return others.length === 0 && user instanceof Value && this.fusedProduct(user) === value;
  }

  /** The product that a sum takes in with one instruction. */
  private fusedProduct({ op, args, type }: Value): Value | undefined {
    if (!isVector(type) || (op !== 'add' && op !== 'sub')) return undefined;
    const isOwn = (arg: Value): boolean => arg.op === 'mul' && this.users.get(arg)!.length === 1;
    return (op === 'add' ? args : [args[1]]).findLast(isOwn);
  }

  /** Whether a float is only ever spread over a vector, which the load can do. */
  private isLoadedWide(value: Value): boolean {
    const isSplat = (user: Statement): boolean => user instanceof Value && user.op === 'splat';
    return value.op === 'load single' && (this.users.get(value)?.every(isSplat) ?? false);
  }

  private define(value: Value): void {
    if (this.isDeferred(value) || value.op === 'prefetch' || value.op === 'pause') return;
    if (this.compute(value)) this.put([0x21, ...this.localOf(value)]);
  }

  private push(value: Value): void {
    const { op, type, detail } = value;
    if (op === 'argument' || op === 'frame')
      return this.put([0x20, (detail as number) ?? FRAME_LOCAL]);
    if (op !== 'const') return this.put([0x20, ...this.localOf(value)]);
    const number = detail as number;
    if (type === 'real') return this.put([0x44, ...bytesOf(Float64Array.of(number))]);
    if (type === 'single') return this.put([0x43, ...bytesOf(Float32Array.of(number))]);
    if (!isVector(type)) return this.put(int(number));
    if (type === 'mask') return this.constant(new Array(16).fill(255 * number));
    const copies = type === 'lanes' ? new Float64Array(2) : new Float32Array(4);
    this.constant(bytesOf(copies.fill(number)));
  }

  private constant(bytes: number[]): void {
    if (bytes.every((byte) => byte === 0)) return this.put([...simd(0x0c), ...bytes]);
    const offset = this.pool.offsetOf(bytes);
    if (!this.constants.has(offset))
      this.constants.set(offset, FRAME_LOCAL + this.locals.types.push(V128));
    this.put([0x20, ...unsigned(this.constants.get(offset)!)]);
  }

  /** Leaves a value on the stack, and says whether there is one. */
  private compute(value: Value): boolean {
    const { op, type, args, detail } = value;
    const [a, b, c] = args;
    const write = (...parts: (Value | number[])[]): true => {
      for (const part of parts) {
        if (part instanceof Value) this.push(part);
        else this.put(part);
      }
      return true;
    };
    const product = this.fusedProduct(value);
    if (product) {
      const fused = PLAIN[type]![op === 'add' ? 'addProduct' : 'subtractProduct'];
      return write(...product.args, product === b ? a : b, fused);
    }
    if (op.startsWith('load') || op.startsWith('store')) {
      const place = [0, ...unsigned(detail as number)];
      if (this.isLoadedWide(value)) return write(a, simd(0x09), place);
      // Two floats move as one double. V8 keeps a register for any offset that a load or a store of
      // a single lane uses, and a law has more offsets than there are registers.
      if (op === 'load rounded')
        return write(a, ACCESS['load real'], place, simd(0x14), simd(0x5f));
      if (op === 'store rounded')
        return !write(a, b, simd(0x5e), simd(0x21), [0], ACCESS['store real'], place);
      write(...args, ACCESS[op] ?? simd(b ? 0x0b : 0x00), place);
      return !b;
    }
    if (op === 'splat' && this.isLoadedWide(a)) return write(a);
    const plain = a && op !== 'select' && PLAIN[a.type]?.[op];
    if (plain) return write(...args, plain) && op !== 'atomicStore' && op !== 'fill';
    switch (op) {
      case 'get':
        return write([0x20, ...this.localOf(detail as Variable)]);
      case 'index':
        return write(a, b, int(detail as number), [0x6c, 0x6a]);
      case 'convert':
        return write(a, CONVERSIONS[`${a.type} ${type}`]);
      case 'min':
      case 'max':
        return write(a, b, a, b, [op === 'min' ? 0x48 : 0x4a, 0x1b]);
      case 'select':
        if (a.type === 'bool') return write(b, c, a, [0x1c, 1, wasmType(type)]);
        if (c.op === 'const' && Object.is(c.detail, 0)) return write(a, b, simd(0x4e));
        return write(b, c, a, simd(0x10c));
      case 'flip':
        write(a, b);
        this.constant(bytesOf(Float64Array.of(-0, -0)));
        return write(simd(0x4e), simd(0x51));
      case 'shiftBitsLeft':
      case 'shiftBitsRight':
        return write(a, int(detail as number), simd(op === 'shiftBitsLeft' ? 0xcb : 0xcd));
      case 'lane':
        return write(a, simd(type === 'real' ? 0x21 : 0x1f), [detail as number]);
      case 'gather': {
        const [splat, replace] = type === 'lanes' ? [0x14, 0x22] : [0x13, 0x20];
        const others = args.slice(1).flatMap((arg, i) => [arg, [...simd(replace), i + 1]]);
        return write(a, simd(splat), ...others);
      }
      case 'toSingles':
        return write(a, simd(0x5e), b, simd(0x5e), shuffle([0, 1, 4, 5]));
      case 'shuffle':
        return write(a, b, shuffle(detail as number[]));
      case 'call':
        return write(...args.slice(1), a, [0x11, 0, 0]);
      case 'wait':
        return write(a, b, c, [0xac], atomic(0x01));
      case 'notify':
        return write(a, int(-1), atomic(0x00));
      case 'catchUp':
        // V8 tells other threads of a growth late, or never if they were still starting. Growing by
        // nothing brings this thread's bounds up to date.
        return write([0x10, 0], int(0), [0x40, 0]);
      case 'trap':
        return !write([0x00]);
    }
    throw new Error(`WebAssembly has no ${op} of ${args.map((arg) => arg.type).join(' and ')}.`);
  }
}
