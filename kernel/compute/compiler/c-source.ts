// Routines as C with the vector types of GCC and Clang.
import { THREAD_PRELUDE, vectorPrelude } from './c-prelude.ts';
import {
  Value,
  eachStatement,
  hasEffect,
  isVector,
  type Region,
  type Routine,
  type Statement,
  type Type,
  type Variable,
} from './ir.ts';

// prettier-ignore
const OPERATORS: Record<string, string> = {
  add: '+', sub: '-', mul: '*', div: '/', rem: '%', and: '&', or: '|', shiftLeft: '<<',
  shiftRight: '>>', lt: '<', le: '<=', eq: '==', ne: '!=',
};
const STORED: Record<string, string> = { int: 'int32_t', short: 'uint16_t' };
const ARGUMENTS = ['job', 'first', 'end', 'scratch'];
const ORDER = '__ATOMIC_SEQ_CST';

const cType = (type: string): string => type[0].toUpperCase() + type.slice(1);

function realLiteral(value: number): string {
  if (Number.isNaN(value)) return '__builtin_nan("")';
  if (!Number.isFinite(value)) return `(${Math.sign(value)} * __builtin_inf())`;
  return `(${Object.is(value, -0) ? '-0.0' : value.toExponential()})`;
}

class RoutineWriter {
  private readonly declared = new Map<string, Type>();
  private readonly labels = new Map<Region, string>();
  /** Numbered from zero, so that the same routine always gives the same text. */
  private readonly names = new Map<Value | Variable, string>();

  constructor(private readonly lanes: number) {}

  write({ name, body, result, frameBytes }: Routine): string {
    const lines = [...this.block(body), `return ${this.use(result)};`];
    return [
      `static Real task_${name}(Address job, Int first, Int end, Address scratch) {`,
      `Address frame = (Address)((uintptr_t)scratch - ${frameBytes});`,
      ...[...this.declared].map(([variable, type]) => `${cType(type)} ${variable};`),
      ...lines,
      '}',
    ].join('\n');
  }

  private nameOf(owner: Value | Variable): string {
    if (!this.names.has(owner)) this.names.set(owner, `v${this.names.size}`);
    this.declared.set(this.names.get(owner)!, owner.type);
    return this.names.get(owner)!;
  }

  private vector(type: Type, entry: (lane: number) => string): string {
    const length = type === 'quad' ? 4 : type === 'singles' ? 2 * this.lanes : this.lanes;
    return `(${cType(type)}){${Array.from({ length }, (_, lane) => entry(lane)).join(', ')}}`;
  }

  private use(value: Value): string {
    const { op, type, detail } = value;
    if (op === 'argument') return ARGUMENTS[detail as number];
    if (op !== 'const') return op === 'frame' ? op : this.nameOf(value);
    if (type === 'mask') return this.vector(type, () => `-${detail}`);
    if (isVector(type)) return this.vector(type, () => realLiteral(detail as number));
    return `(${cType(type)})${realLiteral(detail as number)}`;
  }

  private block(body: Statement[]): string[] {
    return body.flatMap((statement): string | string[] => {
      if (statement instanceof Value) {
        const hasResult = !hasEffect(statement) || statement.type !== 'bool';
        return `${hasResult ? `${this.nameOf(statement)} = ` : ''}${this.expression(statement)};`;
      }
      switch (statement.kind) {
        case 'set':
          return `${this.nameOf(statement.variable)} = ${this.use(statement.value)};`;
        case 'jump':
          return `goto ${this.labels.get(statement.target)};`;
        case 'if': {
          const [one, other] = [this.block(statement.body), this.block(statement.otherwise)];
          return [`if (${this.use(statement.condition)}) {`, ...one, '} else {', ...other, '}'];
        }
        default: {
          const label = `label${this.labels.size}`;
          this.labels.set(statement, label);
          const lines = this.block(statement.body);
          return statement.kind === 'loop' ? [`${label}:;`, ...lines] : [...lines, `${label}:;`];
        }
      }
    });
  }

  private expression({ op, type, args, detail }: Value): string {
    const given = args.map((arg) => this.use(arg));
    const [a, b, c] = given;
    if (op in OPERATORS) return `(${cType(type)})(${a} ${OPERATORS[op]} ${b})`;
    const [access, storage] = op.split(' ');
    if (storage) {
      const place = `AT(${STORED[storage] ?? cType(storage)}, ${a} + ${detail})`;
      if (access === 'load') return storage === 'rounded' ? `widened(${place})` : place;
      return `${place} = ${storage === 'rounded' ? `rounded(${b})` : b}`;
    }
    const word = `(int32_t *)${a}`;
    const isLanes = type === 'lanes';
    switch (op) {
      case 'get':
        return this.nameOf(detail as Variable);
      case 'copy':
      case 'convert':
        return `(${cType(type)})${a}`;
      case 'index':
        return `${a} + ${b} * ${detail}`;
      case 'neg':
        return `-${a}`;
      case 'not':
        return `${type === 'mask' ? '~' : '!'}${a}`;
      case 'abs':
        return isLanes ? `(Lanes)((Mask)${a} & INT64_MAX)` : `__builtin_fabs(${a})`;
      case 'sqrt':
        return isLanes ? `sqrtOf(${a})` : `__builtin_sqrt(${a})`;
      case 'min':
        return isLanes ? `minOf(${a}, ${b})` : `${b} < ${a} ? ${b} : ${a}`;
      case 'max':
        return isLanes ? `maxOf(${a}, ${b})` : `${a} < ${b} ? ${b} : ${a}`;
      case 'flip':
        return `(Lanes)((Mask)${a} ^ ((Mask)${b} & INT64_MIN))`;
      case 'any':
      case 'all':
        return `${op}Of(${a})`;
      case 'select':
        if (args[0].type === 'bool') return `${a} ? ${b} : ${c}`;
        if (args[2].op === 'const' && Object.is(args[2].detail, 0))
          return `(Lanes)(${a} & (Mask)${b})`;
        return `blend(${a}, ${b}, ${c})`;
      case 'addBits':
      case 'subtractBits':
        return `(Lanes)((Bits)${a} ${op === 'addBits' ? '+' : '-'} (Bits)${b})`;
      case 'shiftBitsLeft':
      case 'shiftBitsRight':
        return `(Lanes)((Bits)${a} ${op === 'shiftBitsLeft' ? '<<' : '>>'} ${detail})`;
      case 'splat':
        return this.vector(type, () => a);
      case 'gather':
        return this.vector(type, (lane) => given[lane]);
      case 'lane':
        return `${a}[${detail}]`;
      case 'toSingles': {
        const halves = this.vector(
          type,
          (lane) => `${lane < this.lanes ? 'low' : 'high'}[${lane % this.lanes}]`,
        );
        return `({ Rounded low = rounded(${a}), high = rounded(${b}); ${halves}; })`;
      }
      case 'shuffle':
        return `SHUFFLE((${a}), (${b}), ${detail})`;
      case 'fill':
        return `__builtin_memset(${given.join(', ')})`;
      case 'prefetch':
        return `__builtin_prefetch(${a})`;
      case 'call':
        return `((Routine *)${a})(${given.slice(1).join(', ')})`;
      case 'atomicLoad':
        return `__atomic_load_n(${word}, ${ORDER})`;
      case 'atomicStore':
        return `__atomic_store_n(${word}, ${b}, ${ORDER})`;
      case 'atomicAdd':
        return `__atomic_fetch_add(${word}, ${b}, ${ORDER})`;
      case 'atomicSwap':
        return `__sync_val_compare_and_swap(${word}, ${b}, ${c})`;
      case 'wait':
        return `sleepWhile(${word}, ${b}, ${c})`;
      case 'notify':
        return 'wakeSleepers()';
      case 'pause':
        return 'PAUSE()';
      case 'catchUp':
        return '';
      case 'trap':
        return '__builtin_trap()';
    }
    throw new Error(`C has no ${op} of ${args.map((arg) => arg.type).join(' and ')}.`);
  }
}

/** A library that exports `grainbook_routines`, which lists each routine's name and address. */
export function cSource(routines: Routine[], lanes: number): string {
  let hasPool = false;
  for (const { body } of routines)
    eachStatement(body, (each) => (hasPool ||= each instanceof Value && each.op === 'wait'));
  const names = routines.map(({ name }) => name);
  const frameBytes = Math.max(...routines.map((routine) => routine.frameBytes));
  return [
    vectorPrelude(lanes),
    hasPool ? THREAD_PRELUDE : '',
    ...routines.map((routine) => new RoutineWriter(lanes).write(routine)),
    `static Routine *const routines[] = {${names.map((name) => `task_${name}`).join(', ')}};`,
    'const char *grainbook_routines(int64_t *addresses) {',
    `  for (int i = 0; addresses && i < ${names.length}; i++) addresses[i] = (int64_t)routines[i];`,
    `  return ${JSON.stringify(JSON.stringify({ routines: names, frameBytes }))};`,
    '}\n',
  ].join('\n');
}
