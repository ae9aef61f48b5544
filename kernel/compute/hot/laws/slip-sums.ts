// Between a crystal's slip systems and its deviators. A lattice's symmetry leaves few different
// numbers in its Schmid tensors, so sums and differences do the work of most products.
import { list, local, rolled, type Indexed, type Lanes } from '../language.ts';
import { read, sum } from '../tensor.ts';

/** A term of a sum: the index of a value, and its sign. */
export type Term = [index: number, sign: number];

/** A matrix, as the steps that multiply a vector by it. A factor is an index of a magnitude, or −1. */
export interface SumPlan {
  inputCount: number;
  /** The first values: an input times a factor. */
  scaled: [input: number, factor: number][];
  /** Further values, each a sum of two earlier ones that several rows need. */
  pairs: [Term, Term][];
  /** For each row, sums of values and the factor of each sum. */
  rows: { terms: Term[]; factor: number }[][];
}

/** With P = sym(s ⊗ m) as a deviator and q = axial(skew(s ⊗ m)). */
export interface SlipPlans {
  /** P : deviator for each system. */
  resolve: SumPlan;
  /** Σ w P, Σ w q and the upper triangle of Σ w P ⊗ P, for a weight w on each system. */
  strain: SumPlan;
  spin: SumPlan;
  dyad: SumPlan;
}

export type SlipSums = Record<keyof SlipPlans, (inputs: Indexed) => Lanes[]>;

function applyPlan(plan: SumPlan, magnitudes: Indexed, inputs: Indexed): Lanes[] {
  const given = read(inputs, plan.inputCount);
  const times = (factor: number, value: Lanes): Lanes =>
    factor < 0 ? value : magnitudes[factor] * value;
  const values = list(plan.scaled.length + plan.pairs.length, (): Lanes => 0);
  const total = (terms: Term[]): Lanes => sum(terms.map(([index, sign]) => sign * values[index]));
  plan.scaled.forEach(([input, factor], i) => (values[i] = times(factor, given[input])));
  plan.pairs.forEach((pair, i) => (values[plan.scaled.length + i] = total(pair)));
  return plan.rows.map((groups) =>
    groups.reduce((row, { terms, factor }) => row + times(factor, total(terms)), 0),
  );
}

export const slipSums = (plans: SlipPlans, magnitudes: Indexed): SlipSums => ({
  resolve: (deviator) => applyPlan(plans.resolve, magnitudes, deviator),
  strain: (weights) => applyPlan(plans.strain, magnitudes, weights),
  spin: (weights) => applyPlan(plans.spin, magnitudes, weights),
  dyad: (weights) => applyPlan(plans.dyad, magnitudes, weights),
});

/** Calls `body` with the first system of each group, in a loop that stays one. */
export function eachGroup(count: number, size: number, body: (first: number) => void): void {
  const end = count > size ? rolled(count) : count;
  for (let first = 0; first < end; first += size) body(first);
}

/** Calls `visit` for every group of systems, and then `body` for each to which it gave a 1. */
export function eachChosen(
  count: number,
  size: number,
  visit: (first: number) => number[],
  body: (system: number) => void,
): void {
  const chosen = local('int', count);
  let length = 0;
  eachGroup(count, size, (first) =>
    visit(first).forEach((isChosen, i) => {
      chosen[length] = first + i;
      length += isChosen;
    }),
  );
  for (let i = 0; i < length; i++) body(chosen[i]);
}
