// What a launcher has told this process about its job, before MPI is loaded.

export type Family = 'mpich' | 'openmpi';

export interface Placement {
  rank: number;
  /** Undefined where only MPI can tell. */
  size?: number;
  /** The families of MPI that can talk to this launcher, the likelier first. */
  families: Family[];
  isOnOneMachine: boolean;
}

/** Undefined unless mpiexec, srun or flux has started this process as one of several. */
export function placement(env: NodeJS.ProcessEnv = process.env): Placement | undefined {
  const first = (...names: string[]): number | undefined => {
    const name = names.find((name) => /^\d+$/.test(env[name] ?? ''));
    return name === undefined ? undefined : Number(env[name]);
  };
  // The innermost launcher comes first. SLURM_NTASKS will not do, since a batch script has it too.
  const size = first('OMPI_COMM_WORLD_SIZE', 'PMI_SIZE', 'FLUX_JOB_SIZE', 'SLURM_STEP_NUM_TASKS');
  const ownRank = first('OMPI_COMM_WORLD_RANK', 'PMI_RANK', 'PMIX_RANK', 'PALS_RANKID');
  if (size === 1 || (size === undefined && ownRank === undefined)) return undefined;
  let families: Family[] = ['mpich', 'openmpi'];
  if (env.OMPI_COMM_WORLD_SIZE) families = ['openmpi'];
  else if (env.PMIX_RANK) families = ['openmpi', 'mpich'];
  else if (env.PMI_SIZE && !env.FLUX_JOB_SIZE) families = ['mpich'];
  const counted = first('OMPI_COMM_WORLD_LOCAL_SIZE', 'MPI_LOCALNRANKS');
  // mpiexec.gforker, which knows only one machine, is told by MPI_APPNUM.
  const here = counted ?? (env.MPI_APPNUM ? size : undefined);
  return {
    rank: ownRank ?? first('FLUX_TASK_RANK', 'SLURM_PROCID') ?? 0,
    size,
    families,
    isOnOneMachine:
      here === undefined ? first('FLUX_JOB_NNODES', 'SLURM_STEP_NUM_NODES') === 1 : here === size,
  };
}

export const LOOPBACK = process.platform === 'darwin' ? 'lo0' : 'lo';

/** Settings that keep the transports of ranks on one machine to shared memory and loopback. */
export const ON_ONE_MACHINE: Record<string, string> = {
  OMPI_MCA_pml: 'ob1',
  OMPI_MCA_btl: '^tcp,openib,ofi,uct,usnic',
  UCX_TLS: 'self,sm',
  FI_TCP_IFACE: LOOPBACK,
  FI_SOCKETS_IFACE: LOOPBACK,
  MPIR_CVAR_NEMESIS_TCP_NETWORK_IFACE: LOOPBACK,
  I_MPI_FABRICS: 'shm',
};
