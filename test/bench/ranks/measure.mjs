import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { localLauncher } from '../../../dist/kernel/parallel/launcher.js';
import { caseFile, withDeck } from '../decks/stage.mjs';

const RANK = fileURLToPath(new URL('rank.mjs', import.meta.url));
const GRAINS_PER_EDGE = 4;

/** The iterations and stresses of an options file on ranks of one thread, and each rank's counts. */
export async function measureOnRanks(deck, count) {
  const { command, env } = count > 1 ? await localLauncher(count) : { command: [] };
  const [program, ...args] = [...command, process.execPath, RANK, deck];
  const options = { env, encoding: 'utf8', stdio: ['ignore', 'pipe', 'pipe'] };
  return JSON.parse(execFileSync(program, args, options).trim().split('\n').at(-1));
}

/** Calls `use` with an options file for 64 cubic grains, refined to `edge` elements along each side. */
export function withCube(edge, steps, use) {
  const changes = {
    'Time.Custom.nsteps': steps,
    'Mesh.Auto.ncuts': Array(3).fill(GRAINS_PER_EDGE),
    'Mesh.ref_ser': Math.log2(edge / GRAINS_PER_EDGE),
  };
  return withDeck(caseFile('scale-10', 'options.toml'), changes, (deck) => {
    const grains = Array.from({ length: GRAINS_PER_EDGE ** 3 }, (_, index) => index + 1);
    writeFileSync(join(dirname(deck), 'grains.txt'), grains.join('\n'));
    return use(deck);
  });
}
