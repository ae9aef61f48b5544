// Plans the sums over a lattice's slip systems, for kernel/compute/hot/laws/slip-sums.ts.
import { cross } from '../../array/vector3.ts';
import { deviatorOf } from '../../compute/hot/laws/deviator.ts';
import type { SlipPlans, SumPlan, Term } from '../../compute/hot/laws/slip-sums.ts';
import { byComponent, triangle } from '../../compute/hot/tensor.ts';
import type { SlipSystem } from '../../crystal/slip-systems.ts';

/**
 * Matrices whose entries are 0, or ±k for the k-th of a few magnitudes. Code is compiled for such a
 * pattern, so it serves every c/a.
 */
export type SlipPattern = Record<keyof SlipPlans, number[][]>;

const SAME = 1e-13;

export function slipPattern(systems: SlipSystem[]): { pattern: SlipPattern; magnitudes: number[] } {
  const magnitudes: number[] = [];
  const encode = (value: number): number => {
    if (Math.abs(value) < SAME) return 0;
    const index = magnitudes.findIndex((each) => Math.abs(each - Math.abs(value)) < SAME);
    return Math.sign(value) * (index < 0 ? magnitudes.push(Math.abs(value)) : index + 1);
  };
  const schmid = systems.map(({ direction: s, normal: m }) =>
    deviatorOf(byComponent((i, j) => (s[i] * m[j] + s[j] * m[i]) / 2)),
  );
  const spins = systems.map(({ direction, normal }) => cross(normal, direction));
  const pattern = {
    resolve: schmid.map((p) => p.map(encode)),
    strain: [0, 1, 2, 3, 4].map((i) => schmid.map((p) => encode(p[i]))),
    spin: [0, 1, 2].map((i) => spins.map((q) => encode(q[i] / 2))),
    dyad: triangle(5, (i, j) => schmid.map((p) => encode(p[i] * p[j]))),
  };
  return { pattern, magnitudes };
}

/** Takes out the pair of terms that most sums share, again and again (Paar's method). */
function sharePairs(sums: Term[][], valueCount: number): [Term, Term][] {
  const pairs: [Term, Term][] = [];
  for (;;) {
    const uses = new Map<string, [Term[], Term, Term][]>();
    for (const terms of sums) {
      terms.forEach((a, i) => {
        for (const b of terms.slice(i + 1)) {
          const key = `${a[0]} ${b[0]} ${a[1] * b[1]}`;
          uses.set(key, [...(uses.get(key) ?? []), [terms, a, b]]);
        }
      });
    }
    const best = [...uses.values()].reduce((a, b) => (b.length > a.length ? b : a), []);
    if (best.length < 2) return pairs;
    const [[, first, second]] = best;
    const index =
      valueCount +
      pairs.push([
        [first[0], 1],
        [second[0], first[1] * second[1]],
      ]) -
      1;
    for (const [terms, a, b] of best)
      terms.splice(0, terms.length, ...terms.filter((term) => term !== a && term !== b), [
        index,
        a[1],
      ]);
  }
}

/** Multiplies on the side that has fewer numbers: the inputs, or the sums that share a magnitude. */
function planOf(matrix: number[][], inputCount: number, scalesInputs: boolean): SumPlan {
  const scaled: SumPlan['scaled'] = [];
  const valueFor = (input: number, factor: number): number => {
    const index = scaled.findIndex((each) => each[0] === input && each[1] === factor);
    return index < 0 ? scaled.push([input, factor]) - 1 : index;
  };
  const rows = matrix.map((row) => {
    const groups = new Map<number, Term[]>();
    row.forEach((code, input) => {
      if (code === 0) return;
      const [before, after] = scalesInputs ? [Math.abs(code) - 1, -1] : [-1, Math.abs(code) - 1];
      groups.set(after, [...(groups.get(after) ?? []), [valueFor(input, before), Math.sign(code)]]);
    });
    return [...groups].map(([factor, terms]) => ({
      factor,
      terms: terms.sort(([a], [b]) => a - b),
    }));
  });
  const pairs = sharePairs(
    rows.flat().map(({ terms }) => terms),
    scaled.length,
  );
  return { inputCount, scaled, pairs, rows };
}

export function slipPlans({ resolve, strain, spin, dyad }: SlipPattern): SlipPlans {
  const overSystems = (matrix: number[][]): SumPlan => planOf(matrix, resolve.length, false);
  return {
    resolve: planOf(resolve, 5, true),
    strain: overSystems(strain),
    spin: overSystems(spin),
    dyad: overSystems(dyad),
  };
}
