// The command that starts ranks on this machine, such that nothing listens beyond loopback.
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, realpathSync, rmSync } from 'node:fs';
import { basename, delimiter, dirname, join } from 'node:path';
import { compiledFolder, draftPath, isCached, publish } from '../compute/cache.ts';
import { findCompiler } from '../compute/toolchain.ts';
import { findMpi, type Installation } from './installations.ts';
import { LOOPBACK, ON_ONE_MACHINE } from './placement.ts';

// Hydra and Open MPI 4 listen on all interfaces whatever they are told. This is loaded before them.
const CONFINING_SOURCE = `
#define _GNU_SOURCE
#include <netinet/in.h>
#include <sys/syscall.h>
#include <unistd.h>
int confined(int socket, const struct sockaddr *given, socklen_t size) __asm__("bind");
int confined(int socket, const struct sockaddr *given, socklen_t size) {
  struct sockaddr_in four;
  struct sockaddr_in6 six;
  if (size >= sizeof four && given->sa_family == AF_INET) {
    four = *(const struct sockaddr_in *)given;
    if (four.sin_addr.s_addr == INADDR_ANY) four.sin_addr.s_addr = htonl(INADDR_LOOPBACK);
    return syscall(SYS_bind, socket, &four, sizeof four);
  }
  if (size >= sizeof six && given->sa_family == AF_INET6) {
    six = *(const struct sockaddr_in6 *)given;
    if (IN6_IS_ADDR_UNSPECIFIED(&six.sin6_addr)) six.sin6_addr = in6addr_loopback;
    return syscall(SYS_bind, socket, &six, sizeof six);
  }
  return syscall(SYS_bind, socket, given, size);
}
`;

/** The path of that library, or undefined if it cannot be built here. */
function confiningLibrary(): string | undefined {
  if (process.platform !== 'linux') return undefined;
  try {
    const key = createHash('sha256')
      .update(CONFINING_SOURCE + process.arch)
      .digest('hex');
    const path = join(compiledFolder(), `loopback-${key.slice(0, 16)}.so`);
    if (isCached(path)) return path;
    const [compiler, draft] = [findCompiler(), draftPath(path)];
    const flags = ['-O1', '-fPIC', '-shared', '-o', draft, '-x', 'c', '-'];
    if (compiler && spawnSync(compiler, flags, { input: CONFINING_SOURCE }).status === 0) {
      publish(draft, path);
      return path;
    }
    rmSync(draft, { force: true });
  } catch {
    // The cache cannot be used.
  }
  return undefined;
}

/** MPICH's launcher for one machine, which talks to its ranks through pipes. */
function forkerOf({ family, launcher }: Installation): string | undefined {
  if (family !== 'mpich' || !launcher) return undefined;
  return [join(dirname(realpathSync(launcher)), 'mpiexec.gforker')].find(existsSync);
}

export interface Launcher {
  installation: Installation;
  /** The program and its arguments, which the command of a rank follows. */
  command: string[];
  env: NodeJS.ProcessEnv;
}

/** Whether this MPI can start ranks here and keep them to loopback. */
export const startsRanksHere = (installation: Installation): boolean =>
  installation.launcher !== undefined &&
  (forkerOf(installation) ?? confiningLibrary()) !== undefined;

/** Variables by which a launcher would spread the ranks over an allocation, or join an outer job. */
const OF_OUTER_JOB = /^(SLURM_|FLUX_|PBS_|LSB_|PE_HOSTFILE|PMI_|PMIX_|PALS_|OMPI_COMM_WORLD_)/;

/** `choice` stands for GRAINBOOK_MPI. */
export async function localLauncher(ranks: number, choice?: string): Promise<Launcher> {
  const need = 'MPI that can keep ranks to this machine';
  const installation = await findMpi(startsRanksHere, need, { choice });
  const inherited = Object.entries(process.env).filter(([name]) => !OF_OUTER_JOB.test(name));
  const env: NodeJS.ProcessEnv = {
    ...ON_ONE_MACHINE,
    ...Object.fromEntries(inherited),
    GRAINBOOK_MPI: installation.library,
  };
  const count = ['-n', String(ranks)];
  const forker = forkerOf(installation);
  if (forker) return { installation, command: [forker, '-exitinfo', ...count], env };
  // LD_PRELOAD takes no path that holds a space.
  const library = confiningLibrary()!;
  env.LD_PRELOAD = [basename(library), env.LD_PRELOAD].filter(Boolean).join(' ');
  env.LD_LIBRARY_PATH = [env.LD_LIBRARY_PATH, dirname(library)].filter(Boolean).join(delimiter);
  let flags = ['-launcher', 'fork', '-hosts', '127.0.0.1', '-localhost', '127.0.0.1'];
  if (installation.family === 'openmpi') {
    flags = ['--oversubscribe', '--bind-to', 'none'];
    if (process.getuid?.() === 0) flags.push('--allow-run-as-root');
    // It looks for ssh even when it needs none.
    Object.assign(env, { OMPI_MCA_oob_tcp_if_include: LOOPBACK, OMPI_MCA_plm_rsh_agent: 'false' });
  }
  return { installation, command: [installation.launcher!, ...flags, ...count], env };
}
