import { availableParallelism } from 'node:os';
import { stressError, timeGrainbook } from './decks/processes.mjs';
import { caseFile, withDeck } from './decks/stage.mjs';

export default (report) =>
  withDeck(caseFile('scale-20', 'options.toml'), {}, (deck) => {
    const cores = availableParallelism();
    const [one, two, twoAgain, crowd] = [1, 2, 2, 4 * cores].map((threads) =>
      timeGrainbook(deck, threads),
    );
    const twoSeconds = Math.min(two.seconds, twoAgain.seconds);
    const gain = one.seconds / twoSeconds;
    report('scale-20: one thread', `${one.seconds.toFixed(2)} s`);
    report('scale-20: two threads', `${twoSeconds.toFixed(2)} s`);
    report('scale-20: gain from the second thread', `${gain.toFixed(2)}×`, '1.7×', gain >= 1.7);
    report(
      `scale-20: ${4 * cores} threads on ${cores} cores`,
      `${crowd.seconds.toFixed(2)} s`,
      'no slower than one thread',
      crowd.seconds <= one.seconds,
    );
    const repeat = stressError(twoAgain.stress, two.stress);
    report('scale-20: difference between two like runs', String(repeat), 'none', repeat === 0);
    const spread = Math.max(...[two, crowd].map(({ stress }) => stressError(stress, one.stress)));
    report('scale-20: difference by thread count', spread.toExponential(1), '2e-5', spread <= 2e-5);
  });
