// WebAssembly that measures arithmetic: the kernels with every operation counted, and a loop that
// does nothing else.
import { readFileSync } from 'node:fs';
import { setFlagsFromString } from 'node:v8';
import binaryen from 'assemblyscript/binaryen';
import { packagePath } from '../../../dist/kernel/base/paths.js';

const OPERANDS = { sqrt: 1, add: 2, sub: 2, mul: 2, div: 2, relaxed_madd: 3, relaxed_nmadd: 3 };
const LANES = { f64x2: 2, f32x4: 4 };
const FEATURES = [
  'SIMD128',
  'RelaxedSIMD',
  'Atomics',
  'BulkMemory',
  'BulkMemoryOpt',
  'SignExt',
  'NontrappingFPToInt',
  'MutableGlobals',
];

function compile(text) {
  const module = binaryen.parseText(text);
  module.setFeatures(FEATURES.reduce((all, name) => all | binaryen.Features[name], 0));
  const bytes = module.emitBinary();
  if (!WebAssembly.validate(bytes)) setFlagsFromString('--experimental-wasm-relaxed-simd');
  return new WebAssembly.Module(bytes);
}

function counter(shape, operation) {
  const operands = Array.from({ length: OPERANDS[operation] }, (_, i) => i);
  const flops = LANES[shape] * (operation.endsWith('madd') ? 2 : 1);
  return `(func $${shape}.${operation} ${operands.map(() => '(param v128)').join(' ')} (result v128)
    (global.set $flops (i64.add (global.get $flops) (i64.const ${flops})))
    (${shape}.${operation} ${operands.map((i) => `(local.get ${i})`).join(' ')}))`;
}

/** The kernels, exporting `flops`: the floating-point operations of all vector lanes so far. */
export function countingKernels() {
  const built = binaryen.readBinary(
    readFileSync(packagePath('dist', 'kernel', 'compute', 'kernels.wasm')),
  );
  const counted = new RegExp(
    `\\(((?:f64x2|f32x4)\\.(?:${Object.keys(OPERANDS).join('|')}))\\s`,
    'g',
  );
  const text = built.emitText().replace(counted, '(call $$$1 ');
  const counters = Object.keys(LANES).flatMap((shape) =>
    Object.keys(OPERANDS).map((operation) => counter(shape, operation)),
  );
  return compile(`${text.slice(0, text.lastIndexOf(')'))}
    (global $flops (export "flops") (mut i64) (i64.const 0)) ${counters.join('\n')})`);
}

/** Gflop/s of independent fused multiply-adds in double precision. Single has twice as many. */
export function peakRate() {
  const [chains, turns] = [12, 2e6];
  const each = (line) => Array.from({ length: chains }, (_, i) => line(`$x${i}`, i)).join('\n');
  const module = compile(`(module (memory 1) (func (export "run") (param $turns i32) (local $a v128)
    ${each((x) => `(local ${x} v128)`)}
    (local.set $a (v128.load (i32.const 0)))
    ${each((x, i) => `(local.set ${x} (v128.load (i32.const ${16 * i})))`)}
    (loop $turn
      ${each((x) => `(local.set ${x} (f64x2.relaxed_madd (local.get ${x}) (local.get $a) (local.get $a)))`)}
      (br_if $turn (local.tee $turns (i32.sub (local.get $turns) (i32.const 1)))))
    ${each((x, i) => `(v128.store (i32.const ${16 * i}) (local.get ${x}))`)}))`);
  const { run } = new WebAssembly.Instance(module).exports;
  const times = Array.from({ length: 40 }, () => {
    const start = performance.now();
    run(turns);
    return performance.now() - start;
  });
  return (4 * chains * turns) / Math.min(...times) / 1e6;
}
