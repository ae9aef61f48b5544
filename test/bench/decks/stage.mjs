import { mkdtempSync, readFileSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { publicFile } from '../../support/public-files.mjs';

export const root = fileURLToPath(new URL('../../..', import.meta.url));

export const caseFile = (name, ...parts) => join(root, 'test', 'fixtures', 'cases', name, ...parts);

export const publicDeckFile = (name) => publicFile('exaconstit', name);

/** The text of an options file with new values for some keys, named as in `Solvers.NR.iter`. */
function edited(text, changes) {
  const pending = new Map(Object.entries(changes));
  let table = '';
  const lines = text.split('\n').map((line) => {
    table = /^\s*\[([A-Za-z][\w.]*)\]/.exec(line)?.[1] ?? table;
    const key = /^\s*(\w+)\s*=/.exec(line)?.[1];
    const value = pending.get(`${table}.${key}`);
    return pending.delete(`${table}.${key}`) ? `${key} = ${JSON.stringify(value)}` : line;
  });
  if (pending.size > 0) throw new Error(`The options file lacks ${[...pending.keys()]}.`);
  return lines.join('\n');
}

/** Calls `use` with the path of a changed copy of an options file, among copies of its inputs. */
export async function withDeck(source, changes, use) {
  const folder = mkdtempSync(join(tmpdir(), 'grainbook-bench-'));
  try {
    for (const entry of readdirSync(dirname(source), { withFileTypes: true })) {
      if (!entry.isFile()) continue;
      writeFileSync(join(folder, entry.name), readFileSync(join(dirname(source), entry.name)));
    }
    const deck = join(folder, basename(source));
    writeFileSync(deck, edited(readFileSync(source, 'utf8'), changes));
    return await use(deck);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

const GRAINS_PER_EDGE = 4;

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
