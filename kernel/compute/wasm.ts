// The back end that runs everywhere: WebAssembly with 128-bit vectors, on Node's worker threads.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { setFlagsFromString } from 'node:v8';
import { MessageChannel, Worker, type MessagePort } from 'node:worker_threads';
import { GrainbookError } from '../base/errors.ts';
import { packagePath } from '../base/paths.ts';
import { compiledFolder, draftPath, isCached, publish } from './cache.ts';
import { wasmModule, type ModuleNeeds } from './compiler/wasm-module.ts';
import {
  CACHE_LINE,
  OVERREAD,
  type Address,
  type Backend,
  type Engine,
  type LoadedProgram,
  type View,
  type ViewType,
} from './engine.ts';
import { MOST_PAGES, PAGE_BYTES, checkFitsWebAssembly, collectLater } from './memory-limit.ts';
import { builtPath, type Program } from './program.ts';
import type makeLinker from './wasm-linker.cts';

type SharedMemory = Parameters<typeof makeLinker>[0];
type Linker = ReturnType<typeof makeLinker>;
type Placement = Parameters<Linker['link']>[0];

const scriptPath = (name: string): string =>
  packagePath('dist', 'kernel', 'compute', `${name}.cjs`);

// Node's types leave WebAssembly to the browser's library, which the kernel does not load.
declare const WebAssembly: {
  Memory: new (limits: { initial: number; maximum: number; shared: true }) => SharedMemory;
  Module: {
    new (bytes: Uint8Array): object;
    customSections(module: object, name: string): ArrayBuffer[];
  };
};

export const WASM_LANES = 2;
/** The programs' constants lie before this. */
const HEAP_START = 16 * PAGE_BYTES;
/** An engine up to this size is kept for the next run, which then need not start threads. */
const KEPT_BYTES = 96 * 2 ** 20;
const KEPT_PROGRAMS = 24;

/**
 * V8's settings for our modules alone, each with the last major version of Node known to have it.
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

/** The cache only saves time, so a program runs without it too. */
function cachedOrCompiled(program: Program): Uint8Array {
  const name = `${program.key}.wasm`;
  if (existsSync(builtPath(name))) return readFileSync(builtPath(name));
  let bytes: Uint8Array | undefined;
  try {
    const path = join(compiledFolder(), name);
    if (isCached(path)) return readFileSync(path);
    const draft = draftPath(path);
    writeFileSync(draft, (bytes = wasmModule(program.compile(WASM_LANES))));
    publish(draft, path);
    return bytes;
  } catch {
    return bytes ?? wasmModule(program.compile(WASM_LANES));
  }
}

const modules = new Map<string, { module: object; needs: ModuleNeeds }>();

function moduleOf(program: Program): { module: object; needs: ModuleNeeds } {
  if (!modules.has(program.key)) {
    const module = compile(cachedOrCompiled(program));
    const [section] = WebAssembly.Module.customSections(module, 'needs');
    if (modules.size > KEPT_PROGRAMS) modules.clear();
    modules.set(program.key, { module, needs: JSON.parse(Buffer.from(section).toString()) });
  }
  return modules.get(program.key)!;
}

function newMemory(): SharedMemory {
  try {
    return new WebAssembly.Memory({
      initial: (2 * HEAP_START) / PAGE_BYTES,
      maximum: MOST_PAGES,
      shared: true,
    });
  } catch (error) {
    throw new GrainbookError(
      'The solver could not reserve its address space, of about 10 GB. That is not memory in use: lift the limit on virtual memory (ulimit -v).',
      { cause: error },
    );
  }
}

class WasmEngine implements Engine {
  readonly spinsPerMicrosecond = 2400;
  revision = 0;
  private readonly memory = newMemory();
  private readonly linker: Linker = createRequire(import.meta.url)(scriptPath('wasm-linker'))(
    this.memory,
  );
  private readonly placements: Placement[] = [];
  private readonly workers: { worker: Worker; port: MessagePort }[] = [];
  private free = { constants: 1024, firstRoutine: 0 };
  private end: Address = HEAP_START;
  private permanentEnd: Address = HEAP_START;
  /** Memory beyond this has never been handed out, and so is still zero. */
  private touchedEnd: Address = HEAP_START;

  allocate<T extends View>(type: ViewType<T>, length: number): T {
    const start = this.end;
    const end =
      start + Math.ceil((length * type.BYTES_PER_ELEMENT + OVERREAD) / CACHE_LINE) * CACHE_LINE;
    const pages = this.memory.buffer.byteLength / PAGE_BYTES;
    if (end > pages * PAGE_BYTES) {
      checkFitsWebAssembly(end, 'This problem', 'it is not in use (see "grainbook doctor")');
      // Pages cost nothing until they are touched, and each growth interrupts every thread.
      this.memory.grow(Math.min(MOST_PAGES, Math.ceil((1.5 * end) / PAGE_BYTES)) - pages);
      this.revision++;
    }
    const reused = Math.min(end, this.touchedEnd) - start;
    if (reused > 0) new Float64Array(this.memory.buffer, start, reused / 8).fill(0);
    this.end = end;
    this.touchedEnd = Math.max(this.touchedEnd, end);
    return new type(this.memory.buffer, start, length);
  }

  addressOf(view: View): Address {
    return view.byteOffset;
  }

  load(program: Program): LoadedProgram {
    const { module, needs } = moduleOf(program);
    const { constants, firstRoutine } = this.free;
    const placement = {
      module,
      constants,
      firstRoutine,
      endRoutine: firstRoutine + needs.routines.length,
    };
    this.free = { constants: constants + needs.constantBytes, firstRoutine: placement.endRoutine };
    if (this.free.constants > HEAP_START)
      throw new GrainbookError('One simulation has too many different laws.');
    this.linker.link(placement);
    this.placements.push(placement);
    for (const { port } of this.workers) port.postMessage(placement);
    this.revision++;
    const routines = Object.fromEntries(
      needs.routines.map((name, index) => [name, firstRoutine + index]),
    );
    return { routines, frameBytes: needs.frameBytes };
  }

  call(routine: Address, job: Address): number {
    return this.linker.call(routine, job, 0);
  }

  startThread(routine: Address, job: Address, thread: number, broken: Int32Array): void {
    const { port1: port, port2 } = new MessageChannel();
    for (const placement of this.placements) port.postMessage(placement);
    const workerData = {
      memory: this.memory,
      port: port2,
      routine,
      job,
      thread,
      broken: broken.byteOffset,
    };
    const worker = new Worker(scriptPath('worker'), {
      workerData,
      transferList: [port2],
      execArgv: [],
    });
    // The others do the share of a thread that cannot start. One that traps fails the job itself.
    worker.on('error', () => {}).unref();
    port.unref();
    this.workers.push({ worker, port });
  }

  keepAllocated(): void {
    this.permanentEnd = this.end;
  }

  clear(): boolean {
    this.end = this.permanentEnd;
    return this.touchedEnd <= KEPT_BYTES && this.placements.length <= KEPT_PROGRAMS;
  }

  close(): void {
    for (const { port } of this.workers) port.close();
    void Promise.all(this.workers.map(({ worker }) => worker.terminate())).then(collectLater);
  }
}

export const WASM: Backend = {
  name: 'wasm',
  lanes: WASM_LANES,
  description: `WebAssembly, ${WASM_LANES} lanes`,
  newEngine: () => new WasmEngine(),
};
