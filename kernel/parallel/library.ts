// MPI's C functions through koffi. The three binary interfaces differ in their handles and constants.
import { createRequire } from 'node:module';
import { basename } from 'node:path';
import type * as Koffi from 'koffi';
import { GrainbookError } from '../base/errors.ts';

export type Handle = number | bigint;
type HandleName = 'world' | 'sum' | 'max' | 'min' | 'double' | 'float' | 'int' | 'byte';

interface Abi {
  name: string;
  /** The C type of a handle. */
  handle: 'int' | 'uintptr_t';
  handles: Record<HandleName, Handle>;
  inPlace: bigint;
  ignoreStatuses: number;
  anySource: number;
  /** The level of thread support at which only the main thread calls MPI. */
  funneled: number;
}

const MPICH: Abi = {
  name: 'MPICH',
  handle: 'int',
  handles: {
    world: 0x44000000,
    max: 0x58000001,
    min: 0x58000002,
    sum: 0x58000003,
    double: 0x4c00080b,
    float: 0x4c00040a,
    int: 0x4c000405,
    byte: 0x4c00013b,
  },
  inPlace: BigInt.asUintN(64, -1n),
  ignoreStatuses: 1,
  anySource: -2,
  funneled: 1,
};

/** That of MPI 5.0. */
const STANDARD: Abi = {
  name: 'standard',
  handle: 'uintptr_t',
  handles: {
    world: 0x101,
    sum: 0x21,
    min: 0x22,
    max: 0x23,
    double: 0x214,
    float: 0x210,
    int: 0x209,
    byte: 0x241,
  },
  inPlace: 1n,
  ignoreStatuses: 0,
  anySource: -1,
  funneled: 1024,
};

/** Open MPI's handles are the addresses of its variables. */
function openMpi(addressOf: (symbol: string) => bigint): Abi {
  const at = (name: string): bigint => addressOf(`ompi_mpi_${name}`);
  return {
    name: 'Open MPI',
    handle: 'uintptr_t',
    handles: {
      world: at('comm_world'),
      sum: at('op_sum'),
      max: at('op_max'),
      min: at('op_min'),
      double: at('double'),
      float: at('float'),
      int: at('int'),
      byte: at('uint8_t'),
    },
    inPlace: 1n,
    ignoreStatuses: 0,
    anySource: -1,
    funneled: 1,
  };
}

/** The arguments of each function: p is a pointer, i an int and h a handle. */
const SIGNATURES = {
  Init_thread: 'ppip',
  Finalize: '',
  Abort: 'hi',
  Iprobe: 'iihpp',
  Recv: 'pihiihp',
  Comm_rank: 'hp',
  Comm_size: 'hp',
  Isend: 'pihiihp',
  Irecv: 'pihiihp',
  Iallreduce: 'ppihhhp',
  Ibcast: 'pihihp',
  Igather: 'pihpihihp',
  Iallgather: 'pihpihhp',
  Iallgatherv: 'pihppphhp',
  Ialltoall: 'pihpihhp',
  Testall: 'ippp',
} as const;

type Call = (...args: unknown[]) => number;

export interface MpiLibrary {
  abi: Abi;
  /** Such as `Open MPI v4.1.4`. */
  version: string;
  /** An error in one of these ends the job, as is MPI's default. */
  call: Record<keyof typeof SIGNATURES, Call>;
  /** Lets another process have this core, if one is waiting for it. */
  yieldCore(): void;
}

const VERSION_BYTES = 8192;

/** Loads a library without starting MPI. */
export function loadMpi(path: string): MpiLibrary {
  const koffi: typeof Koffi = createRequire(import.meta.url)('koffi');
  try {
    // Open MPI's plug-ins look for its symbols among the global ones.
    const library = koffi.load(path, { global: true });
    const text = Buffer.alloc(VERSION_BYTES);
    library.func('int MPI_Get_library_version(void *, void *)')(text, new Int32Array(1));
    const version = text
      .toString()
      .split(/[\0\n,]/)[0]
      .replace(/\s+/g, ' ')
      .replace(' Version:', '')
      .trim();
    let abi = MPICH;
    if (basename(path).includes('mpi_abi')) abi = STANDARD;
    else if (/Open MPI|Spectrum MPI/.test(version))
      abi = openMpi((name) => koffi.address(library.symbol(name, 'char')));
    const types: Record<string, string> = { p: 'void *', i: 'int', h: abi.handle };
    const calls = Object.entries(SIGNATURES).map(([name, letters]) => {
      const parameters = [...letters].map((letter) => types[letter]);
      return [name, library.func(`MPI_${name}`, 'int', parameters)];
    });
    const yieldCore = library.func('int sched_yield()');
    return { abi, version, call: Object.fromEntries(calls), yieldCore };
  } catch (error) {
    throw new GrainbookError(
      `Cannot use ${path} as MPI, which must be of version 3 or later: ${(error as Error).message}`,
    );
  }
}
