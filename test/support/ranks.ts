import { execFile } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { deserialize, serialize } from 'node:v8';
import { packagePath } from '../../kernel/base/paths.ts';
import type { Communicator } from '../../kernel/parallel/communicator.ts';
import { installations } from '../../kernel/parallel/installations.ts';
import { localLauncher, startsRanksHere } from '../../kernel/parallel/launcher.ts';

/** MPICH is fetched when it is missing, but Open MPI must be on the machine. */
export const hasOpenMpi = installations('openmpi').some(startsRanksHere);

/**
 * Runs `work` on each of `count` ranks, and returns their results. It travels as text, so it sees
 * only its arguments. `load('mesh/mesh.ts')` imports a built module. `mpi` is as GRAINBOOK_MPI.
 */
export async function onRanks<Result, Input = undefined>(
  count: number,
  // eslint-disable-next-line @typescript-eslint/no-explicit-any
  work: (ranks: Communicator, load: (path: string) => Promise<any>, input: Input) => Result,
  { input, mpi = 'mpich', env }: { input?: Input; mpi?: string; env?: NodeJS.ProcessEnv } = {},
): Promise<Awaited<Result>[]> {
  const folder = mkdtempSync(join(tmpdir(), 'grainbook ranks-'));
  try {
    writeFileSync(join(folder, 'order'), serialize({ source: `(${work})`, input }));
    const launcher = await localLauncher(count, mpi);
    const [program, ...flags] = launcher.command;
    const rank = [process.execPath, packagePath('test', 'support', 'rank-main.mjs'), folder];
    const options = { env: { ...launcher.env, ...env }, timeout: 170_000 };
    const { stdout, stderr } = await promisify(execFile)(program, [...flags, ...rank], options);
    process.stderr.write(stdout + stderr);
    return Array.from({ length: count }, (_, at) =>
      deserialize(readFileSync(join(folder, `${at}`))),
    );
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
