// The job that this process is a rank of.
import { readFileSync } from 'node:fs';
import { availableParallelism, hostname } from 'node:os';
import { GrainbookError } from '../base/errors.ts';
import { machineId } from '../base/processes.ts';
import { ALONE, allGatherValues, meet, type Communicator } from './communicator.ts';
import { findMpi } from './installations.ts';
import { loadMpi } from './library.ts';
import { MpiCommunicator } from './mpi-communicator.ts';
import { ON_ONE_MACHINE, placement } from './placement.ts';

/** The next rank on the same machine, which this one keeps an eye on. */
export interface Neighbour {
  rank: number;
  pid: number;
}

let joined: MpiCommunicator | undefined;
let isAside = false;
let cores: number | undefined;
let neighbour: Neighbour | undefined;

/**
 * Signals are Node's to handle. And UCX's hooks on the allocator race with Node's threads as MPI
 * starts, after which the heap has lost pages. Its cache of registered memory needs those hooks.
 */
const NO_HOOKS = {
  UCX_ERROR_SIGNALS: '',
  UCX_DEBUG_SIGNO: '0',
  UCX_MEM_EVENTS: 'no',
  UCX_MEM_MMAP_HOOK_MODE: 'none',
  UCX_MEM_MALLOC_HOOKS: 'no',
  UCX_RCACHE_ENABLE: 'n',
  UCX_WARN_UNUSED_ENV_VARS: 'n',
};

/** All ranks of the job, or this process alone if it has joined none. */
export const world = (): Communicator => (!isAside && joined) || ALONE;

/** This process works alone until it joins again. */
export const stepAside = (): void => void (isAside = true);

export const membership = (): { mpi?: MpiCommunicator; neighbour?: Neighbour } => ({
  mpi: joined,
  neighbour,
});

/** This rank's fair share of the cores. */
export const ownCores = (): number => cores ?? availableParallelism();

/** The same for ranks that compete for the same cores. A launcher may have given each its own. */
function seat(): string {
  if (process.platform !== 'linux') return hostname();
  const allowed = /^Cpus_allowed:.*/m.exec(readFileSync('/proc/self/status', 'latin1'));
  return `${hostname()} ${allowed}`;
}

/** Starts MPI if a launcher has started this process as one of several. */
export async function joinWorld(): Promise<Communicator> {
  const place = placement();
  isAside = false;
  if (joined || !place) return world();
  const { families, size } = place;
  const { library } = await findMpi(
    ({ family }) => families.includes(family),
    `MPI library that suits the launcher`,
    { takesMpich: families.includes('mpich') },
  );
  if (place.isOnOneMachine)
    for (const [name, value] of Object.entries(ON_ONE_MACHINE)) process.env[name] ??= value;
  for (const [name, value] of Object.entries(NO_HOOKS)) process.env[name] ??= value;
  const ranks = new MpiCommunicator(loadMpi(library));
  if (size !== undefined && ranks.size !== size) {
    ranks.finish();
    throw new GrainbookError(
      `${size} processes were started, but ${library} does not connect them. Give srun --mpi=pmi2 for MPICH or --mpi=pmix for Open MPI, or set GRAINBOOK_MPI to the MPI that the launcher belongs to.`,
    );
  }
  const own = { rank: ranks.rank, pid: process.pid, machine: machineId(), seat: seat() };
  const all = allGatherValues(ranks, own);
  const share = availableParallelism() / all.filter(({ seat }) => seat === own.seat).length;
  const others = [...all.slice(own.rank + 1), ...all.slice(0, own.rank)];
  neighbour = others.find(({ machine }) => machine !== undefined && machine === own.machine);
  ranks.hasOwnCore = share >= 1;
  cores = Math.max(1, Math.floor(share));
  return (joined = ranks);
}

/** Every rank calls this after its work has succeeded. One that ends without it ends the job. */
export function leaveWorld(): void {
  meet(joined ?? ALONE);
  joined?.finish();
  joined = cores = neighbour = undefined;
}
