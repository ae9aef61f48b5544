// The accommodation by flow, M̃, shapes the grains' stresses, and those ask for another M̃. The feedback
// is negative and often stronger than one to one: in a soft medium grains slip on fewer systems, which
// stiffens it. So M̃ follows by Broyden's method, whose slopes serve from step to step.
import { inner, multiplyDense } from '../../array/dense.ts';
import { FLOW_SIZE } from '../../compute/hot/inclusions/basis.ts';
import { Triangles, choleskyFactor, inverted, plus, times, transposed } from './square.ts';

/** The share of the gap that is closed while nothing is known of the feedback, and its limits. */
const SHARE = { usual: 0.6, least: 0.02, most: 0.9 };
/** Slopes are learnt and used only for gaps below this. Beyond it, one share serves all directions. */
const NEAR = 0.3;

const FIVE = new Triangles(FLOW_SIZE);

const diagonal = (size: number, entry: number): Float64Array =>
  new Float64Array(size * size).map((_, k) => (k % (size + 1) === 0 ? entry : 0));

/** Rᵉ − I for R = I + `gap`, by Padé's approximation, which no gap carries far. */
function towards(gap: Float64Array, exponent: number): Float64Array {
  const damping = plus(diagonal(FLOW_SIZE, 1), (1 - exponent) / 2, gap);
  return times(gap, inverted(damping)).map((entry) => exponent * entry);
}

export class Pursuit {
  /** The M̃ that the grains are being solved with. */
  accommodation: Float64Array = new Float64Array(FLOW_SIZE ** 2);
  /** From a gap to the move that closes it. Both are shares of the whole accommodation. */
  private slopes = diagonal(FIVE.count, SHARE.usual);
  private share = SHARE.usual;
  private last?: { gap: Float64Array; move: Float64Array };
  private aim!: { root: Float64Array; excess: Float64Array; gap: Float64Array };
  private moves = 0;

  /** Begins a step that is `factor` times as long as the last. */
  startStep(factor: number): void {
    this.accommodation = this.accommodation.map((entry) => factor * entry);
    [this.last, this.moves, this.share] = [undefined, 0, SHARE.usual];
  }

  /** Returns how far M̃ is from the one that the grains ask for, as a share of M̃ plus `elastic`. */
  aimAt(wanted: Float64Array, elastic: Float64Array): number {
    const root = choleskyFactor(plus(elastic, 1, this.accommodation));
    if (!root) {
      this.accommodation = wanted;
      return NaN;
    }
    const inverse = inverted(root);
    const excess = times(times(inverse, plus(wanted, -1, this.accommodation)), transposed(inverse));
    // About the logarithm of the ratio of the two, so that too much and too little count alike.
    const gap = FIVE.upper(towards(excess, 0.5)).map((entry) => 2 * entry);
    this.aim = { root, excess, gap };
    return Math.sqrt(inner(gap, gap));
  }

  move(): void {
    const { last } = this;
    const { root, excess, gap } = this.aim;
    const isFirst = this.moves++ === 0;
    const isNear = inner(gap, gap) < NEAR ** 2;
    if (last)
      this.learn(
        last.move,
        plus(last.gap, -1, gap),
        isNear && inner(last.gap, last.gap) < NEAR ** 2,
      );
    let move = multiplyDense(this.slopes, gap, gap.length);
    if (!(isNear && inner(move, move) < 4 * inner(gap, gap) && inner(move, gap) > 0)) {
      move = FIVE.upper(towards(excess, isFirst ? SHARE.most : this.share));
      if (!isFirst || isNear) this.slopes = diagonal(FIVE.count, this.share);
    }
    // The first gap is that of a guess, and not of grains that were solved with this M̃.
    this.last = isFirst ? undefined : { gap, move };
    const change = times(times(root, FIVE.full(move)), transposed(root));
    this.accommodation = plus(this.accommodation, 1, change);
  }

  /** The secant along a move, and Broyden's update, from how much of the gap it closed. */
  private learn(move: Float64Array, closed: Float64Array, isNear: boolean): void {
    const size = inner(closed, closed);
    if (!(size > 0)) return;
    const secant = inner(move, closed) > 0 ? inner(move, closed) / size : this.share;
    this.share = Math.min(
      Math.max(secant, this.share / 3, SHARE.least),
      2 * this.share,
      SHARE.most,
    );
    if (!isNear) return;
    const miss = plus(move, -1, multiplyDense(this.slopes, closed, move.length));
    this.slopes = plus(this.slopes, 1 / size, multiplyDense(miss, closed, 1));
  }
}
