// The [Solvers] table. Its choices of method are checked, and then met by the fastest route.
import { integer, nonNegative } from '../../base/options.ts';
import type { SimulateOptions } from '../../solver/simulate.ts';
import type { Section } from '../section.ts';

/** ExaConstit's default. A file that asks for less gets the solver's own, which meets this. */
const USUAL_TOLERANCE = 1e-5;
/** Rounding in the sum of the forces keeps a large mesh from doing better. */
const TIGHTEST_TOLERANCE = 1e-10;
/** Our Newton iterations solve their linear systems only roughly, so they are cheaper and more. */
const ITERATIONS_PER_THEIRS = 2;

const oneOfWords = (table: Section, key: string, words: string[]): string =>
  table.choice(key, Object.fromEntries(words.map((word) => [word, word])), words[0]);

export function readSolvers(table: Section): Pick<SimulateOptions, 'integration' | 'solver'> {
  oneOfWords(table, 'assembly', ['FULL', 'EA', 'PA']);
  const device = oneOfWords(table, 'rtmodel', ['CPU', 'OPENMP', 'GPU', 'CUDA', 'HIP']);
  if (!['CPU', 'OPENMP'].includes(device)) {
    table.note('rtmodel', `is ${device}, but Grainbook runs on the CPU. The answer is the same.`);
  }
  const krylov = table.section('Krylov');
  oneOfWords(krylov, 'solver', ['GMRES', 'PCG', 'CG', 'MINRES', 'BICGSTAB']);
  krylov.skip('iter', 'max_iter', 'rel_tol', 'abs_tol', 'preconditioner', 'print_level');

  const newton = table.section('NR');
  oneOfWords(newton, 'nl_solver', ['NR', 'NRLS', 'TRDOG']);
  newton.skip('abs_tol', 'print_info', 'trust_region');
  const iterations = newton.or('iter', integer({ min: 1 }), 25);
  const tolerance = newton.or('rel_tol', nonNegative, USUAL_TOLERANCE);
  return {
    integration: table.choice('integ_model', { FULL: 'full', BBAR: 'bbar' }, 'FULL'),
    solver: {
      maxIterations: ITERATIONS_PER_THEIRS * iterations,
      ...(tolerance < USUAL_TOLERANCE && { tolerance: Math.max(tolerance, TIGHTEST_TOLERANCE) }),
    },
  };
}
