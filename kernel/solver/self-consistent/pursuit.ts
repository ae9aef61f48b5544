// The accommodation by flow, M̃, shapes the grains' stresses, and those ask for another M̃. The feedback
// is negative and often stronger than one to one: in a soft medium grains slip on fewer systems, which
// stiffens it. So M̃ follows by Broyden's method, whose slopes serve from step to step.
import { inner, multiplyDense } from '../../array/dense.ts';
import { FLOW_SIZE } from '../../compute/hot/inclusions/basis.ts';
import { Triangles, choleskyFactor, inverted, plus, times, transposed } from './square.ts';

/** The share of the gap that is closed while nothing is known of the feedback. */
const FIRST_SHARE = 0.6;
/** Slopes are learnt and used only for gaps below this. */
const NEAR = 0.5;

const FIVE = new Triangles(FLOW_SIZE);

export class Pursuit {
  /** The M̃ that the grains are being solved with. */
  accommodation: Float64Array = new Float64Array(FLOW_SIZE ** 2);
  /** From a gap to the move that closes it. Both are shares of the whole accommodation. */
  private slopes = firstSlopes();
  private last?: { gap: Float64Array; move: Float64Array };
  private aim!: { wanted: Float64Array; root: Float64Array; gap: Float64Array };
  private moves = 0;

  /** Begins a step that is `factor` times as long as the last. */
  startStep(factor: number): void {
    this.accommodation = this.accommodation.map((entry) => factor * entry);
    [this.last, this.moves] = [undefined, 0];
  }

  /** Returns how far M̃ is from the one that the grains ask for, as a share of that plus `elastic`. */
  aimAt(wanted: Float64Array, elastic: Float64Array): number {
    const { accommodation } = this;
    const root = choleskyFactor(plus(plus(elastic, 0.5, wanted), 0.5, accommodation));
    if (!root) return NaN;
    const inverse = inverted(root);
    const gap = FIVE.upper(
      times(times(inverse, plus(wanted, -1, accommodation)), transposed(inverse)),
    );
    this.aim = { wanted, root, gap };
    return Math.sqrt(inner(gap, gap));
  }

  move(): void {
    const { wanted, root, gap } = this.aim;
    const isFirst = this.moves++ === 0;
    const isNear = inner(gap, gap) < NEAR ** 2;
    if (isNear && this.last) this.learn(this.last.move, plus(this.last.gap, -1, gap));
    const move = multiplyDense(this.slopes, gap, gap.length);
    const moved = plus(
      this.accommodation,
      1,
      times(times(root, FIVE.full(move)), transposed(root)),
    );
    const isSound = isNear && inner(move, move) < 4 * inner(gap, gap) && inner(move, gap) > 0;
    if (isNear && !isSound) this.slopes = firstSlopes();
    // The first gap is that of a guess, and not of grains that were solved with this M̃.
    this.last = isSound && !isFirst ? { gap, move } : undefined;
    this.accommodation = isSound
      ? moved
      : plus(wanted, isFirst ? 0 : 1 - FIRST_SHARE, plus(this.accommodation, -1, wanted));
  }

  /** Broyden's update, from a move and how much of the gap it closed. */
  private learn(move: Float64Array, closed: Float64Array): void {
    const { length } = move;
    const miss = plus(move, -1, multiplyDense(this.slopes, closed, length));
    const size = inner(closed, closed);
    if (size > 0) this.slopes = plus(this.slopes, 1 / size, multiplyDense(miss, closed, 1));
  }
}

function firstSlopes(): Float64Array {
  const { count } = FIVE;
  return new Float64Array(count * count).map((_, k) => (k % (count + 1) === 0 ? FIRST_SHARE : 0));
}
