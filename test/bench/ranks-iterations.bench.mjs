import { readAverages, stressError } from './decks/processes.mjs';
import { caseFile, withDeck } from './decks/stage.mjs';
import { measureOnRanks } from './ranks/measure.mjs';

/** Enough to reach plastic flow. */
const STEPS = 8;

export default (report) =>
  withDeck(caseFile('scale-30', 'options.toml'), { 'Time.Custom.nsteps': STEPS }, async (deck) => {
    const expected = readAverages(caseFile('scale-30', 'expected', 'avg_stress.txt'));
    const iterations = [];
    let error = 0;
    for (const count of [1, 2, 4, 8, 16]) {
      const { krylov, stress } = await measureOnRanks(deck, count);
      report(`scale-30, ${STEPS} steps: Krylov iterations on ${count}`, String(krylov));
      iterations.push(krylov);
      error = Math.max(error, stressError(stress, expected.slice(0, 6 * STEPS)));
    }
    const growth = Math.max(...iterations) / iterations[0];
    report('greatest growth from 1 rank', `${growth.toFixed(2)}×`, '1.3×', growth <= 1.3);
    report('greatest stress error', error.toExponential(1), '2e-5 of the peak', error <= 2e-5);
  });
