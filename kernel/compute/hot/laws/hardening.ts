// A Newton step of the stress and of a slip law's state together.
//
// Systems act on each other only through the stress, the point's own state and the law's sums. The
// last two are the couplings Z. Each system's state is eliminated on its own, then the stress with
//   H = C⁻¹ + Σ (∂Δγ/∂τ) P ⊗ P,
// and what is left is a small matrix for Z, which is close to the identity since the strain is given.
import { all, list, local, rolled, type Indexed, type Lanes, type Span } from '../language.ts';
import { added, applyTriangle, dot, read, sum, triangle, triangleIndex } from '../tensor.ts';
import type {
  Column,
  LawSetting,
  Linearisation,
  Residuals,
  Response,
  SlipLawCode,
} from './slip-law.ts';
import type { SlipSums } from './slip-sums.ts';

type Numbers = { [index: number]: Lanes };

/** Up to this size a loop is written out, and its numbers stay in registers. */
const MOST_WRITTEN_OUT = 6;
const MOST_EXPLICIT_ITERATIONS = 100;
const LEAST_PIVOT = 0.02;
const FIRM_PIVOT = 0.3;
const TINY = 1e-140;

export const upTo = (count: number): number => (count > MOST_WRITTEN_OUT ? rolled(count) : count);

const numbersFor = (size: number, count: number): Numbers =>
  size > MOST_WRITTEN_OUT ? local('lanes', count) : list(count, () => 0);

/**
 * Replaces a matrix by its factors L and U, with the pivots inverted. Lanes cannot swap rows. A pivot
 * that is not positive means that slip feeds itself, and then Newton's method heads for a solution that
 * is unstable, or for none. From row `firmFrom` on, such a pivot is replaced. Returns whether none was.
 */
function factor(a: Numbers, size: number, firmFrom = size): boolean {
  const end = upTo(size);
  let isExact = true;
  for (let k = 0; k < end; k++) {
    const isWeak = k >= firmFrom && a[k * size + k] < LEAST_PIVOT;
    const pivot = 1 / (isWeak ? Math.max(-a[k * size + k], FIRM_PIVOT) : a[k * size + k]);
    isExact = isExact && !isWeak;
    a[k * size + k] = pivot;
    for (let i = k + 1; i < end; i++) {
      const share = a[i * size + k] * pivot;
      a[i * size + k] = share;
      for (let j = k + 1; j < end; j++) a[i * size + j] -= share * a[k * size + j];
    }
  }
  return isExact;
}

/** Solves in place for `width` right-hand sides, which lie side by side in each row of x. */
function substitute(a: Numbers, size: number, x: Numbers, width: number): void {
  const end = upTo(size);
  const reduceRow = (i: number, from: number, to: number, scale: Lanes): void => {
    let row = read(x, width, i * width);
    for (let j = from; j < to; j++) row = added(row, -a[i * size + j], read(x, width, j * width));
    row.forEach((entry, k) => (x[i * width + k] = scale * entry));
  };
  for (let i = 0; i < end; i++) reduceRow(i, 0, i, 1);
  for (let i = end - 1; i >= 0; i--) reduceRow(i, i + 1, end, a[i * size + i]);
}

export const stateSizeOf = (law: SlipLawCode): number =>
  law.pointStateCount + law.systemStateCount * law.systemCount;

/** The largest change of a state over its size. One that is kept by system counts as a whole. */
export function relativeChange(law: SlipLawCode, change: Indexed, state: Span, old: Span): Lanes {
  const { pointStateCount, systemCount } = law;
  const sizeOf = (values: Indexed, start: number, width: number): Lanes =>
    sum(read(values, width, start).map((value) => Math.abs(value)));
  const stretches = [
    ...list(pointStateCount, (i) => [i, 1]),
    ...list(law.systemStateCount, (i) => [pointStateCount + i * systemCount, systemCount]),
  ];
  const shares = stretches.map(
    ([start, width]) =>
      sizeOf(change, start, width) /
      (Math.max(...[change, state, old].map((values) => sizeOf(values, start, width))) + TINY),
  );
  // A sum, unlike a maximum, keeps every NaN.
  return sum(shares);
}

/** Solves for a state that does not depend on the step's slip. Returns whether it converged. */
export function advanceExplicitly(law: SlipLawCode, setting: LawSetting, state: Span): boolean {
  const size = law.pointStateCount;
  let valid = read(setting.old, size);
  for (let iteration = 0; iteration < rolled(MOST_EXPLICIT_ITERATIONS); iteration++) {
    const at = law.at(setting, state);
    const [matrix, excess] = [numbersFor(size, size * size), numbersFor(size, size)];
    at.residuals().point.forEach((entry, i) => (excess[i] = entry));
    at.pointRows()
      .flat()
      .forEach((entry, i) => (matrix[i] = entry));
    factor(matrix, size);
    substitute(matrix, size, excess, 1);
    const change = relativeChange(law, excess, state, setting.old);
    const now = read(state, size);
    // Where the law has no value, go halfway back to where it had one.
    const hasValue = change < Infinity;
    const share = iteration < 10 ? 1 : 0.5;
    now.forEach(
      (value, i) => (state[i] = hasValue ? value - share * excess[i] : (value + valid[i]) / 2),
    );
    valid = hasValue ? now : valid;
    if (all(change < 1e-7)) return true;
  }
  return false;
}

export interface CoupledStep {
  stress: Lanes[];
  /** For each system, the changes of its resolved stress and of its slip. */
  resolved: Lanes[];
  slip: Lanes[];
  state: Lanes[];
}

export interface CoupledSystem {
  /** Whether its steps are Newton's. */
  isExact: boolean;
  /** The step that removes a shortfall of strain and the residuals of the state. */
  solve(shortfall: Lanes[], residuals: Residuals, extraSlip: Column): CoupledStep;
  /** The symmetric part of dτ/dε, as an upper triangle. */
  tangent(): Lanes[];
}

/** `stiffness` is H⁻¹, for the slopes of the linearisation. */
export function coupledSystem(
  law: SlipLawCode,
  sums: SlipSums,
  parameters: Span,
  { slip, states, terms, pointRows }: Linearisation,
  stiffness: Lanes[],
  seeksStable: boolean,
): CoupledSystem {
  const { systemCount: count, plainSumCount, weightedSumCount } = law;
  const pointCount = law.isExplicit ? 0 : law.pointStateCount;
  const scalarCount = pointCount + plainSumCount;
  const size = scalarCount + weightedSumCount * count;
  const matrix = numbersFor(size, size * size);
  /** The stress that each coupling takes away, and what a unit of stress adds to it. */
  const [relief, drive] = [numbersFor(size, 5 * size), numbersFor(size, 5 * size)];
  const bySystem = (entry: (system: number) => Lanes): Lanes[] => list(count, entry);
  /** The index in Z of a coupling, as one system sees it. */
  const placeOf = (coupling: number, system: number): number =>
    coupling < scalarCount ? coupling : scalarCount + (coupling - scalarCount) * count + system;

  /** Visits each row that belongs to a sum, with the weight of every system in it. */
  const eachSumRow = (visit: (row: number, term: number, weights: Lanes[]) => void): void => {
    for (let term = 0; term < plainSumCount; term++)
      visit(
        pointCount + term,
        term,
        bySystem(() => 1),
      );
    for (let k = 0; k < weightedSumCount; k++) {
      for (let system = 0; system < upTo(count); system++) {
        const weights = read(law.weights(k, parameters), count, system * count);
        visit(placeOf(scalarCount + k, system), plainSumCount + k, weights);
      }
    }
  };

  const setRelief = (place: number, slips: Indexed): void =>
    applyTriangle(stiffness, sums.strain(slips)).forEach(
      (entry, i) => (relief[5 * place + i] = entry),
    );
  slip.couplings.forEach((column, coupling) => {
    if (coupling < scalarCount) return setRelief(coupling, column);
    for (let system = 0; system < count; system++)
      setRelief(
        placeOf(coupling, system),
        bySystem((other) => (other === system ? column[system] : 0)),
      );
  });
  for (let row = 0; row < pointCount; row++)
    for (let j = 0; j < size; j++) matrix[row * size + j] = j < scalarCount ? pointRows[row][j] : 0;
  eachSumRow((row, term, weights) => {
    const { stress, couplings } = terms[term];
    const own = sums.strain(weights.map((weight, system) => weight * stress[system]));
    own.forEach((entry, i) => (drive[5 * row + i] = entry));
    const direct = couplings.flatMap((column, coupling) => {
      const parts = weights.map((weight, system) => weight * column[system]);
      return coupling < scalarCount ? [sum(parts)] : parts;
    });
    direct.forEach(
      (entry, j) => (matrix[row * size + j] = dot(own, read(relief, 5, 5 * j)) - entry),
    );
    matrix[row * size + row] += 1;
  });
  const isExact = factor(matrix, size, seeksStable ? pointCount : size);

  const solve: CoupledSystem['solve'] = (shortfall, residuals, extraSlip) => {
    const fixedPart = (response: Response): Lanes[] =>
      bySystem((system) =>
        response.residuals.reduce(
          (total, column, i) => total + column[system] * residuals.systems[i][system],
          response.extraSlip[system] * extraSlip[system],
        ),
      );
    const free = applyTriangle(stiffness, added(shortfall, -1, sums.strain(fixedPart(slip))));
    const z = numbersFor(size, size);
    for (let row = 0; row < pointCount; row++) z[row] = -residuals.point[row];
    const termParts = terms.map(fixedPart);
    eachSumRow((row, term, weights) => {
      z[row] =
        dot(free, read(drive, 5, 5 * row)) +
        sum(weights.map((weight, system) => weight * termParts[term][system]));
    });
    substitute(matrix, size, z, 1);
    let stress = free;
    for (let j = 0; j < upTo(size); j++) stress = added(stress, -z[j], read(relief, 5, 5 * j));
    const resolved = sums.resolve(stress);
    const changeOf = (response: Response): Lanes[] =>
      fixedPart(response).map((fixed, system) =>
        response.couplings.reduce(
          (total, column, coupling) => total + column[system] * z[placeOf(coupling, system)],
          fixed + response.stress[system] * resolved[system],
        ),
      );
    const state = [
      ...list(law.pointStateCount, (i) => (i < pointCount ? z[i] : 0)),
      ...states.flatMap(changeOf),
    ];
    return { stress, resolved, slip: changeOf(slip), state };
  };

  const tangent = (): Lanes[] => {
    const z = numbersFor(size, 5 * size);
    for (let i = 0; i < 5 * pointCount; i++) z[i] = 0;
    eachSumRow((row) =>
      applyTriangle(stiffness, read(drive, 5, 5 * row)).forEach(
        (entry, i) => (z[5 * row + i] = entry),
      ),
    );
    substitute(matrix, size, z, 5);
    let upper = stiffness;
    for (let row = 0; row < upTo(size); row++) {
      const [a, b] = [read(relief, 5, 5 * row), read(z, 5, 5 * row).map((entry) => entry / 2)];
      upper = triangle(5, (i, j) => upper[triangleIndex(5, i, j)] - a[i] * b[j] - a[j] * b[i]);
    }
    return upper;
  };
  return { isExact, solve, tangent };
}
