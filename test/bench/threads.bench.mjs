import { availableParallelism } from 'node:os';
import { readExaConstit, simulate } from 'grainbook';
import { stressError, timeGrainbook } from './decks/processes.mjs';
import { caseFile, withDeck } from './decks/stage.mjs';

const ROUNDS = 5;

/** The gain of `simulate` alone, without starting Node and reading the input. */
async function solvingGain(deck) {
  const options = { ...(await readExaConstit(deck)), saveEvery: 0 };
  const best = { 1: Infinity, 2: Infinity };
  for (let round = 0; round < ROUNDS; round++) {
    for (const threads of [1, 2]) {
      const start = performance.now();
      await simulate({ ...options, threads });
      best[threads] = Math.min(best[threads], performance.now() - start);
    }
  }
  return best[1] / best[2];
}

export default (report) =>
  withDeck(caseFile('scale-20', 'options.toml'), {}, async (deck) => {
    const solving = await solvingGain(deck);
    report(
      'scale-20: gain of simulate from the second thread',
      `${solving.toFixed(2)}×`,
      '1.7×',
      solving >= 1.7,
    );
    const cores = availableParallelism();
    const rounds = Array.from({ length: ROUNDS }, () =>
      [1, 2, 4 * cores].map((threads) => timeGrainbook(deck, threads)),
    );
    const [one, two, crowd] = [0, 1, 2].map((kind) =>
      rounds
        .map((round) => round[kind])
        .reduce((best, each) => (each.seconds < best.seconds ? each : best)),
    );
    const gain = one.seconds / two.seconds;
    report('scale-20: one thread', `${one.seconds.toFixed(2)} s`);
    report('scale-20: two threads', `${two.seconds.toFixed(2)} s`);
    report('scale-20: gain of the whole process', `${gain.toFixed(2)}×`, '1.7×', gain >= 1.7);
    report(
      `scale-20: ${4 * cores} threads on ${cores} cores`,
      `${crowd.seconds.toFixed(2)} s`,
      'no slower than one thread',
      crowd.seconds <= one.seconds,
    );
    const repeat = Math.max(...rounds.map((round) => stressError(round[1].stress, two.stress)));
    report('scale-20: difference between like runs', String(repeat), 'none', repeat === 0);
    const spread = Math.max(...[two, crowd].map(({ stress }) => stressError(stress, one.stress)));
    report('scale-20: difference by thread count', spread.toExponential(1), '2e-5', spread <= 2e-5);
  });
