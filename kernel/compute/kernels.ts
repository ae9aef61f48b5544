import { readFileSync } from 'node:fs';
import { setFlagsFromString } from 'node:v8';
import { GrainbookError } from '../base/errors.ts';
import { packagePath } from '../base/paths.ts';

/** A place in the shared memory. A typed array's is its `byteOffset`. */
export type Address = number;

/** The entry points of kernel/compute/assembly, where each is described. */
export interface Kernels {
  join(board: Address, thread: number): void;
  serve(): void;
  close(): void;
  reportBroken(): void;

  combineVectors(
    result: Address,
    a: number,
    x: Address,
    b: number,
    y: Address,
    nodes: number,
  ): void;
  dotVectors(x: Address, y: Address, nodes: number): number;
  multiplyVector(
    result: Address,
    keep: number,
    matrix: Address,
    x: Address,
    weights: Address,
  ): void;
  orderRows(matrix: Address, turns: Address, diagonals: Address): void;
  invertDiagonal(smoother: Address, free: Address): void;
  applyJacobi(smoother: Address, x: Address, b: Address): void;
  presmooth(smoother: Address, x: Address, b: Address, residual: Address): void;
  postsmooth(smoother: Address, x: Address, b: Address): void;
  productPattern(result: Address, left: Address, right: Address, columnCount: number): void;
  productValues(
    result: Address,
    left: Address,
    right: Address,
    firstRow: number,
    endRow: number,
  ): void;
  dampProlongation(result: Address, tentative: Address, inverses: Address, damping: number): void;
  transposeValues(result: Address, matrix: Address, sources: Address): void;

  updateForces(
    block: Address,
    firstPair: number,
    endPair: number,
    positions: Address,
    increments: Address,
    timeStep: number,
    tolerance: number,
    warm: boolean,
    trend: number,
  ): void;
  tangentForces(block: Address, positions: Address, increments: Address): void;
  sumAtNodes(nodal: Address, nodes: number, forces: Address, starts: Address, uses: Address): void;
  locateBlocks(block: Address, matrix: Address, rows: Address): void;
  assembleStiffness(
    matrix: Address,
    blocks: Address,
    blockCount: number,
    rows: Address,
    positions: Address,
    parts: number,
  ): void;
  elementMeans(block: Address, means: Address, reference: Address, positions: Address): void;
  integrateMeans(sums: Address, points: Address, means: Address): void;
  meansToColumns(
    points: Address,
    means: Address,
    elements: Address,
    routes: Address,
    routeCount: number,
  ): void;
  weighGrains(grains: Address, volumes: Address): void;
  grainMeans(grains: Address, means: Address, columns: Address, count: number): void;
  updateUniformly(
    points: Address,
    increment: Address,
    timeStep: number,
    tolerance: number,
    warm: boolean,
  ): void;
}

export interface SharedMemory {
  readonly buffer: SharedArrayBuffer;
  grow(pages: number): number;
}

export type Instance = new (module: object, imports: object) => { exports: Kernels };

// Node's types leave WebAssembly to the browser's library, which the kernel does not load.
declare const WebAssembly: {
  Memory: new (limits: { initial: number; maximum: number; shared: true }) => SharedMemory;
  Module: new (bytes: Uint8Array) => object;
  Instance: Instance;
};

export const PAGE_BYTES = 65536;
/** A 32-bit memory holds 4 GiB. */
export const MOST_PAGES = 65536;

let compiled: object | undefined;

/**
 * V8's settings for our module alone, each with the last major version of Node known to have it.
 * They optimise every function at once, on a core that is idle while the input is read, and not when
 * it is found hot and all cores are busy.
 */
const V8_SETTINGS = [
  { flag: 'wasm-dynamic-tiering', isOn: false, lastNode: 26 },
  { flag: 'wasm-lazy-compilation', isOn: false, lastNode: 26 },
];

function compile(bytes: Uint8Array): object {
  // Relaxed SIMD brings fused multiply-add. It must stay on: V8 may decode a function again after
  // the module is compiled, as it does on Windows, and aborts the process if it no longer can.
  if (parseInt(process.versions.node) <= 20) setFlagsFromString('--experimental-wasm-relaxed-simd');
  const settings = V8_SETTINGS.filter(
    ({ lastNode }) => parseInt(process.versions.node) <= lastNode,
  );
  const set = (flag: string, isOn: boolean): void =>
    setFlagsFromString(`--${isOn ? '' : 'no-'}${flag}`);
  for (const { flag, isOn } of settings) set(flag, isOn);
  try {
    return new WebAssembly.Module(bytes);
  } finally {
    // The module keeps its settings, and Node's code cache is good only under the usual ones.
    for (const { flag, isOn } of settings) set(flag, !isOn);
  }
}

export function compiledModule(): object {
  const path = packagePath('dist', 'kernel', 'compute', 'kernels.wasm');
  return (compiled ??= compile(readFileSync(path)));
}

export function newMemory(pages: number): SharedMemory {
  try {
    return new WebAssembly.Memory({ initial: pages, maximum: MOST_PAGES, shared: true });
  } catch (error) {
    throw new GrainbookError(
      'The solver could not reserve its address space, of about 10 GB. That is not memory in use: lift the limit on virtual memory (ulimit -v).',
      { cause: error },
    );
  }
}

export function instantiate(module: object, memory: SharedMemory): Kernels {
  return new WebAssembly.Instance(module, { env: { memory } }).exports;
}
