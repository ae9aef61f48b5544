import { writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { CORES, timeGrainbook } from './decks/processes.mjs';
import { caseFile, withDeck } from './decks/stage.mjs';

const FIXED_BYTES = 150e6;
const BYTES_PER_ELEMENT = 8e3;
const GRAINS_PER_EDGE = 4;
const probe = new URL('decks/peak-memory.mjs', import.meta.url).href;

// Four steps reach plastic flow, and with it all that a run allocates.
export default async (report) => {
  for (const refinements of [2, 3, 4]) {
    const changes = {
      'Time.Custom.nsteps': 4,
      'Mesh.Auto.ncuts': Array(3).fill(GRAINS_PER_EDGE),
      'Mesh.ref_ser': refinements,
    };
    const bytes = await withDeck(caseFile('scale-10', 'options.toml'), changes, (deck) => {
      const grains = Array.from({ length: GRAINS_PER_EDGE ** 3 }, (_, index) => index + 1);
      writeFileSync(join(dirname(deck), 'grains.txt'), grains.join('\n'));
      const { stderr } = timeGrainbook(deck, CORES, ['--import', probe]);
      return Number(/peak bytes (\d+)/.exec(stderr)[1]);
    });
    const edge = GRAINS_PER_EDGE * 2 ** refinements;
    const allowed = FIXED_BYTES + BYTES_PER_ELEMENT * edge ** 3;
    report(
      `${edge}³ hexahedra: peak memory`,
      `${(bytes / 1e6).toFixed(0)} MB`,
      `150 MB + 8 kB each = ${(allowed / 1e6).toFixed(0)} MB`,
      bytes <= allowed,
    );
  }
};
