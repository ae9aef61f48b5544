import { readAverages, stressError, timeGrainbook, timeOnRanks } from './decks/processes.mjs';
import { caseFile, withDeck } from './decks/stage.mjs';

const ROUNDS = 3;

// Whole processes, in turn, so the ranks' time includes their launch.
export default (report) =>
  withDeck(caseFile('scale-30', 'options.toml'), {}, (deck) => {
    const rounds = Array.from({ length: ROUNDS }, () => [
      timeGrainbook(deck, 2),
      timeOnRanks(deck, 2),
    ]);
    const [threads, ranks] = [0, 1].map((kind) =>
      Math.min(...rounds.map((round) => round[kind].seconds)),
    );
    report('scale-30: one rank of two threads', `${threads.toFixed(2)} s`);
    report('scale-30: two ranks of one thread', `${ranks.toFixed(2)} s`);
    const ratio = ranks / threads;
    report('scale-30: ranks over threads', `${ratio.toFixed(2)}×`, '1.25×', ratio <= 1.25);
    const expected = readAverages(caseFile('scale-30', 'expected', 'avg_stress.txt'));
    const error = Math.max(...rounds.map(([, { stress }]) => stressError(stress, expected)));
    report('scale-30: stress error on ranks', error.toExponential(1), '2e-5', error <= 2e-5);
  });
