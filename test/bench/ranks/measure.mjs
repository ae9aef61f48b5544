import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { localLauncher } from '../../../dist/kernel/parallel/launcher.js';

const RANK = fileURLToPath(new URL('rank.mjs', import.meta.url));

/** The iterations and stresses of an options file on ranks of one thread, and each rank's counts. */
export async function measureOnRanks(deck, count) {
  const { command, env } = count > 1 ? await localLauncher(count) : { command: [] };
  const [program, ...args] = [...command, process.execPath, RANK, deck];
  const options = { env, encoding: 'utf8', stdio: ['ignore', 'pipe', 'pipe'] };
  return JSON.parse(execFileSync(program, args, options).trim().split('\n').at(-1));
}
