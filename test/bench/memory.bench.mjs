import { CORES, timeGrainbook } from './decks/processes.mjs';
import { withCube } from './decks/stage.mjs';

const FIXED_BYTES = 150e6;
const BYTES_PER_ELEMENT = 8e3;
const probe = new URL('decks/peak-memory.mjs', import.meta.url).href;

// Four steps reach plastic flow, and with it all that a run allocates.
export default async (report) => {
  for (const edge of [16, 32, 64]) {
    const bytes = await withCube(edge, 4, (deck) => {
      const { stderr } = timeGrainbook(deck, CORES, ['--import', probe]);
      return Number(/peak bytes (\d+)/.exec(stderr)[1]);
    });
    const allowed = FIXED_BYTES + BYTES_PER_ELEMENT * edge ** 3;
    report(
      `${edge}³ hexahedra: peak memory`,
      `${(bytes / 1e6).toFixed(0)} MB`,
      `150 MB + 8 kB each = ${(allowed / 1e6).toFixed(0)} MB`,
      bytes <= allowed,
    );
  }
};
