// Chooses between native code and WebAssembly, so that no run waits for a compiler in vain.
import { spawn } from 'node:child_process';
import { statSync, writeFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { notice } from '../base/notice.ts';
import { oneOf } from '../base/options.ts';
import { cacheFolder, packagePath } from '../base/paths.ts';
import type { Backend } from './engine.ts';
import { checkFits, checkFitsWebAssembly, fitsWebAssembly } from './memory-limit.ts';
import { koffi, nativeBackend, openLibrary } from './native.ts';
import { coreProgram, type Program } from './program.ts';
import { Toolchain } from './toolchain.ts';
import { WASM } from './wasm.ts';

/** About how long the C compiler takes over one program, and the share of a run that it then saves. */
const COMPILE_SECONDS = 4;
const SAVED_SHARE = 0.5;
/** A run this long is likely to be repeated often enough to repay compiling for the next one. */
const WORTH_PREPARING_SECONDS = 0.5;
/** A preparation that began longer ago has been killed. */
const LONGEST_PREPARATION_MS = 300_000;

export interface Work {
  /** The programs that it runs beside the core. */
  programs: Program[];
  /** About how long it would take in WebAssembly, and how much memory. */
  seconds: number;
  bytes: number;
  /** What to call it in a message, such as 'A simulation of 8,000 elements'. */
  what: string;
  signal?: AbortSignal;
}

export interface Choice {
  backend: Backend;
  /** For the user: which it is, and why it is not native code. */
  description: string;
  /** Call after the work. It has the native code compiled for next time, if that is worth it. */
  prepareForNextTime(): void;
}

export const askedBackend = (): 'auto' | 'wasm' | 'native' =>
  oneOf(['auto', 'wasm', 'native'])(process.env.GRAINBOOK_BACKEND || 'auto', 'GRAINBOOK_BACKEND');

/** Builds programs side by side, and gives the reason for the first that fails. */
export async function buildAll(
  toolchain: Toolchain,
  programs: Program[],
  signal?: AbortSignal,
): Promise<string | undefined> {
  const queue = [...programs];
  const work = async (): Promise<string | undefined> => {
    for (let program = queue.shift(); program; program = queue.shift()) {
      const reason = await toolchain.build(program, signal);
      if (reason) return reason;
    }
    return undefined;
  };
  return (await Promise.all(Array.from({ length: availableParallelism() }, work))).find(Boolean);
}

/** Compiles in a process of its own, at low priority, which may outlive this one. */
function prepareInBackground(toolchain: Toolchain, programs: Program[]): void {
  try {
    const order = `${toolchain.libraryOf(programs.at(-1)!)}.order`;
    const earlier = statSync(order, { throwIfNoEntry: false });
    if (earlier && Date.now() - earlier.mtimeMs < LONGEST_PREPARATION_MS) return;
    writeFileSync(order, JSON.stringify(programs.map(({ recipe }) => recipe)), {
      flag: earlier ? 'w' : 'wx',
    });
    const script = packagePath('dist', 'kernel', 'setup', 'prepare-programs.js');
    const options = {
      detached: true,
      stdio: 'ignore',
      windowsHide: true,
      cwd: packagePath(),
      env: { ...process.env, GRAINBOOK_CACHE: cacheFolder() },
    } as const;
    spawn(process.execPath, [script, 'order', order], options)
      .on('error', () => {})
      .unref();
  } catch {
    // Another job is doing it, or the cache is full. WebAssembly goes on serving.
  }
}

function loadAll(toolchain: Toolchain, programs: Program[]): string | undefined {
  try {
    koffi();
  } catch {
    return 'the package koffi does not load';
  }
  for (const program of programs) {
    try {
      openLibrary(toolchain.libraryOf(program));
    } catch (error) {
      const reason = `its library cannot be loaded: ${(error as Error).message}`;
      toolchain.noteFailure(program, reason);
      return reason;
    }
  }
  return undefined;
}

let hasToldOfFallback = false;

export async function chooseBackend(work: Work): Promise<Choice> {
  const { seconds, bytes, what, signal } = work;
  const asked = askedBackend();
  const settleFor = (reason: string, prepareForNextTime = (): void => {}): Choice => {
    checkFitsWebAssembly(bytes, what, reason);
    if (asked === 'native' && !hasToldOfFallback)
      notice(`WebAssembly runs in place of native code, because ${reason}.`);
    hasToldOfFallback ||= asked === 'native';
    return {
      backend: WASM,
      description: `${WASM.description}, because ${reason}`,
      prepareForNextTime,
    };
  };
  if (asked === 'wasm') return settleFor('GRAINBOOK_BACKEND is wasm');
  checkFits(bytes, what);
  const toolchain = Toolchain.find();
  if (typeof toolchain === 'string') return settleFor(toolchain);

  const programs = [
    ...new Map([coreProgram(), ...work.programs].map((each) => [each.key, each])).values(),
  ];
  const missing = programs.filter((program) => !toolchain.has(program));
  if (missing.length > 0) {
    const isNeeded = asked === 'native' || !fitsWebAssembly(bytes);
    const failure = missing.map((program) => toolchain.failureOf(program)).find(Boolean);
    if (failure && !isNeeded) return settleFor(failure);
    const wait = COMPILE_SECONDS * Math.ceil(missing.length / availableParallelism());
    if (!isNeeded && SAVED_SHARE * seconds < wait) {
      const start = performance.now();
      return settleFor(
        'native code is not compiled yet, and this run would not repay the wait',
        () => {
          if (
            performance.now() - start > 1000 * WORTH_PREPARING_SECONDS &&
            seconds > WORTH_PREPARING_SECONDS / 2
          )
            prepareInBackground(toolchain, missing);
        },
      );
    }
    const reason = await buildAll(toolchain, missing, signal);
    if (reason) return settleFor(reason);
  }
  const reason = loadAll(toolchain, programs);
  if (reason) return settleFor(reason);
  const backend = nativeBackend(toolchain);
  return { backend, description: backend.description, prepareForNextTime: () => {} };
}
