// Measures arithmetic: programs with every operation counted, and a loop that does nothing else.
import { Value, Variable } from '../../../dist/kernel/compute/compiler/ir.js';
import { Program } from '../../../dist/kernel/compute/program.js';
import { WASM } from '../../../dist/kernel/compute/wasm.js';
import { bestSeconds, fastestMachine } from './machines.mjs';

const ARITHMETIC = new Set(['add', 'sub', 'mul', 'div', 'sqrt']);

const constant = (type, value) => new Value('const', type, [], value);

/** Ahead of each statement that may branch, adds the operations since the last one to the double at `counter`. */
function counted(body, lanes, counter) {
  const widths = { lanes, singles: 2 * lanes, quad: 4 };
  let flops = 0;
  const tally = () => {
    if (flops === 0) return [];
    const place = constant('address', counter);
    const old = new Value('load real', 'real', [place], 0);
    const sum = new Value('add', 'real', [old, constant('real', flops)]);
    flops = 0;
    return [old, sum, new Value('store real', 'bool', [place, sum], 0)];
  };
  const statements = body.flatMap((statement) => {
    if (statement instanceof Value) {
      if (ARITHMETIC.has(statement.op)) flops += widths[statement.type] ?? 0;
      return statement;
    }
    for (const part of ['body', 'otherwise'])
      if (part in statement) statement[part] = counted(statement[part], lanes, counter);
    return [...tally(), statement];
  });
  return [...statements, ...tally()];
}

/** Makes WebAssembly count its floating-point operations from now on. Returns a gauge, and a way to undo it. */
export function countFlops() {
  const { newEngine } = WASM;
  let counter = [0];
  WASM.newEngine = () => {
    const engine = newEngine();
    const load = engine.load.bind(engine);
    counter = engine.allocate(Float64Array, 1);
    const address = engine.addressOf(counter);
    engine.load = ({ recipe, compile }) =>
      load(
        new Program({ name: 'counted', recipe, address }, (lanes) =>
          compile(lanes).map((each) => ({ ...each, body: counted(each.body, lanes, address) })),
        ),
      );
    // An engine that is not worth keeping serves no later run.
    engine.clear = () => false;
    return engine;
  };
  return { gauge: () => counter[0], undo: () => (WASM.newEngine = newEngine) };
}

const CHAINS = 12;

/** Runs `end` turns of independent fused multiply-adds. */
function multiplyAdds() {
  const [body, turn] = [[], { kind: 'loop', body: [] }];
  const emit = (block, ...value) => block[block.push(new Value(...value)) - 1];
  const get = (block, variable) => emit(block, 'get', variable.type, [], variable);
  const set = (block, variable, value) => block.push({ kind: 'set', variable, value });
  const end = new Value('argument', 'int', [], 2);
  const factor = emit(body, 'splat', 'lanes', [
    emit(body, 'div', 'real', [constant('real', 1), emit(body, 'convert', 'real', [end])]),
  ]);
  const chains = Array.from({ length: CHAINS }, () => new Variable('lanes'));
  const turns = new Variable('int');
  set(body, turns, constant('int', 0));
  chains.forEach((chain, index) => {
    set(body, chain, constant('lanes', index));
    const product = emit(turn.body, 'mul', 'lanes', [get(turn.body, chain), factor]);
    set(turn.body, chain, emit(turn.body, 'add', 'lanes', [product, factor]));
  });
  const next = emit(turn.body, 'add', 'int', [get(turn.body, turns), constant('int', 1)]);
  set(turn.body, turns, next);
  const condition = emit(turn.body, 'lt', 'bool', [next, end]);
  turn.body.push({ kind: 'if', condition, body: [{ kind: 'jump', target: turn }], otherwise: [] });
  body.push(turn);
  const total = chains
    .map((chain) => get(body, chain))
    .reduce((sum, each) => emit(body, 'add', 'lanes', [sum, each]));
  return [{ name: 'run', body, result: emit(body, 'lane', 'real', [total], 0), frameBytes: 0 }];
}

/** Gflop/s of nothing but fused multiply-adds in double precision. Single has twice as many. */
export async function peakRate() {
  const turns = 2e6;
  const program = new Program({ name: 'multiply-adds' }, multiplyAdds);
  const machine = await fastestMachine([program]);
  const { run } = machine.load(program);
  const seconds = bestSeconds(() => machine.runRoutine(run, {}, turns, 1, {}));
  machine.release();
  return (2 * machine.lanes * CHAINS * turns) / seconds / 1e9;
}
