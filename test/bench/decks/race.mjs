import { existsSync } from 'node:fs';
import { readAverages, stressError, timeExaConstit, timeGrainbook } from './processes.mjs';
import { withDeck } from './stage.mjs';

const STRESS_TOLERANCE = 2e-5;
const MOST_ROUNDS = 3;
/** No further round begins after this long. */
const PATIENCE_SECONDS = 60;

/** Element assembly with conjugate gradients is ExaConstit's fastest route on a CPU. */
const FASTEST = { 'Solvers.assembly': 'EA', 'Solvers.Krylov.solver': 'PCG' };

/**
 * The tolerances of ExaConstit's own Kocks-Mecking decks, for cases that were solved far tighter.
 */
export const USUAL_TOLERANCES = { 'Solvers.NR.rel_tol': 1e-5, 'Solvers.Krylov.rel_tol': 1e-7 };

/**
 * Runs one options file in Grainbook and, if EXACONSTIT names its binary, in ExaConstit, in turn.
 * Reports the best time of each, and checks every answer against the stored one.
 */
export async function race(report, { name, options, changes, expected, timesFaster }) {
  if (!existsSync(options)) return report(name, 'skipped: the public reference files are absent');
  const rivals = [{ code: 'Grainbook', time: timeGrainbook, results: [] }];
  if (process.env.EXACONSTIT)
    rivals.push({ code: 'ExaConstit', time: timeExaConstit, results: [] });

  await withDeck(options, { ...FASTEST, ...changes }, (deck) => {
    const deadline = performance.now() + 1000 * PATIENCE_SECONDS;
    for (let round = 0; round < MOST_ROUNDS && performance.now() < deadline; round++) {
      for (const { time, results } of rivals) results.push(time(deck));
    }
  });

  const stored = readAverages(expected);
  const [ours, theirs] = rivals.map(({ code, results }) => {
    const seconds = Math.min(...results.map((result) => result.seconds));
    const error = Math.max(...results.map(({ stress }) => stressError(stress, stored)));
    const isRight = error <= STRESS_TOLERANCE;
    report(`${name}: ${code}, best of ${results.length}`, `${seconds.toFixed(2)} s`);
    report(`${name}: ${code}, stress error`, error.toExponential(1), '2e-5 of the peak', isRight);
    return { seconds, isRight };
  });
  if (!theirs) return;
  const ratio = theirs.seconds / ours.seconds;
  const isMet = ratio >= timesFaster && ours.isRight;
  report(`${name}: faster by`, `${ratio.toFixed(1)}×`, `${timesFaster}×`, isMet);
}
