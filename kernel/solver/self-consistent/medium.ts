// A linear self-consistent medium. Its compliance M solves M = F(M) = ⟨(Mᵍ + M̃)⁻¹⟩⁻¹ − M̃, where
// M̃ = (P⁻¹ − M⁻¹)⁻¹ is how it gives way to an ellipsoid. F rises with M and is concave. So Newton's
// method descends to the root from any M above it, and the grains' mean compliance is such an M.
import { inner, invertDense, multiplyDense } from '../../array/dense.ts';
import {
  DIRECTION,
  DIRECTION_JOB,
  GRAIN_JOB,
  SHAPE,
  sumsFor,
} from '../../compute/hot/inclusions/medium.ts';
import type { Address } from '../../compute/engine.ts';
import type { Machine } from '../../compute/machine.ts';
import { SolveFailure } from '../errors.ts';
import {
  Triangles,
  inverted,
  choleskyFactor,
  lessIdentity,
  overLanes,
  plus,
  times,
} from './square.ts';

const MOST_ITERATIONS = 60;

/** The grains of one phase, in batches. */
export interface Members {
  weights: Float64Array;
  compliances: Float64Array;
}

/** A medium, and its answer to the ellipsoid. */
interface Trial {
  compliance: Float64Array;
  stiffness: Float64Array;
  inverseHill: Float64Array;
  hillPairs: Float64Array;
  accommodation: Float64Array;
  spin: Float64Array;
}

type Means = Record<'mean' | 'other' | 'pairs', Float64Array>;

export class Medium {
  private readonly triangles: Triangles;
  private readonly shape: Float64Array;
  private readonly matrix: Float64Array;
  private readonly sums: Float64Array;
  private readonly at: ReturnType<typeof sumsFor>;
  private trial?: Trial;

  constructor(
    private readonly machine: Machine,
    size: number,
    private readonly routines: { directions: Address; grains: Address },
    private readonly directions: Float64Array,
    private readonly members: Members[],
  ) {
    this.at = sumsFor(size);
    this.triangles = new Triangles(size);
    this.shape = machine.array(Float64Array, SHAPE.size);
    this.matrix = machine.array(Float64Array, this.triangles.count);
    this.sums = machine.array(Float64Array, machine.lanes * this.at.size);
  }

  get isSolved(): boolean {
    return this.trial !== undefined;
  }

  get compliance(): Float64Array {
    return this.trial!.compliance;
  }

  /** M̃: a grain's strain exceeds the mean by −M̃ times the excess of its stress. */
  get accommodation(): Float64Array {
    return this.trial!.accommodation;
  }

  /** The grain's rotation vector for each unit of that excess strain. */
  get spin(): Float64Array {
    return this.trial!.spin;
  }

  /** Takes another `SHAPE`, and expects a compliance `factor` times the last. */
  reshape(shape: number[], factor = 1): void {
    this.shape.set(shape);
    if (this.trial) this.trial = this.surround(this.compliance.map((entry) => factor * entry));
  }

  /**
   * Solves for the grains' compliances as they stand. It ends after a step that changes M̃ by less than
   * the share `enough` of M̃ + `beside`, which leaves an error of about the square of that.
   */
  settle(enough: number, beside?: Float64Array): void {
    let trial = this.trial ?? this.surround(this.meanCompliance());
    let hasRestarted = !this.trial;
    this.trial = undefined;
    for (let iteration = 0; iteration < MOST_ITERATIONS; iteration++) {
      const means = this.overGrains(trial.accommodation);
      const { image, newton } = this.improve(trial, means);
      // Only from below the root can Newton's step lead to a medium that is none.
      const restarts = !newton && !hasRestarted;
      hasRestarted ||= restarts;
      const last = trial.accommodation;
      trial = this.surround(newton ?? (restarts ? this.triangles.full(means.other) : image));
      const whole = beside ? plus(trial.accommodation, 1, beside) : trial.accommodation;
      const change = times(plus(trial.accommodation, -1, last), inverted(whole));
      if (restarts || !(inner(change, change) < enough ** 2)) continue;
      this.trial = trial;
      return;
    }
    throw new SolveFailure('no medium was found that behaves as the mean of its grains');
  }

  private meanCompliance(): Float64Array {
    const { triangles } = this;
    const none = new Float64Array(triangles.size ** 2);
    return triangles.full(this.overGrains(none).other);
  }

  /** F(M), and where Newton's method leads if that is positive definite. */
  private improve(trial: Trial, means: Means): { image: Float64Array; newton?: Float64Array } {
    const { triangles } = this;
    const slopeOf = (inverse: Float64Array, pairs: Float64Array): Float64Array =>
      lessIdentity(times(triangles.sandwich(inverse), triangles.meanSandwich(pairs)));
    const inverseMean = inverted(triangles.full(means.mean));
    const image = plus(inverseMean, -1, trial.accommodation);
    // dF/dM̃, dM̃/dC*, dC*/dL and dL/dM, for C* = M̃⁻¹ and L = M⁻¹. Two minus signs cancel.
    const slope = [
      slopeOf(inverseMean, means.pairs),
      triangles.sandwich(trial.accommodation),
      slopeOf(trial.inverseHill, trial.hillPairs),
      triangles.sandwich(trial.stiffness),
    ].reduce(times);
    const inverse = invertDense(lessIdentity(slope), triangles.count);
    if (!inverse) return { image };
    const excess = triangles.upper(plus(image, -1, trial.compliance));
    const step = triangles.full(multiplyDense(inverse, excess, triangles.count));
    const newton = plus(trial.compliance, -1, step);
    return choleskyFactor(newton) ? { image, newton } : { image };
  }

  /** Eshelby's problem. */
  private surround(compliance: Float64Array): Trial {
    const { machine, triangles, directions, shape, matrix, sums } = this;
    const stiffness = inverted(compliance);
    matrix.set(triangles.upper(stiffness));
    sums.fill(0);
    const batches = directions.length / (DIRECTION.size * machine.lanes);
    const job = { directions, shape, stiffness: matrix, sums };
    machine.runRoutine(this.routines.directions, DIRECTION_JOB, batches, Infinity, job);
    const { mean, other, pairs } = this.means();
    const inverseHill = inverted(triangles.full(mean));
    return {
      compliance,
      stiffness,
      inverseHill,
      hillPairs: pairs,
      accommodation: inverted(plus(inverseHill, -1, stiffness)),
      spin: times(other.subarray(0, 3 * triangles.size), inverseHill),
    };
  }

  private overGrains(accommodation: Float64Array): Means {
    const { machine, matrix, sums } = this;
    matrix.set(this.triangles.upper(accommodation));
    sums.fill(0);
    for (const members of this.members) {
      const job = { ...members, accommodation: matrix, sums };
      const batches = members.weights.length / machine.lanes;
      machine.runRoutine(this.routines.grains, GRAIN_JOB, batches, Infinity, job);
    }
    return this.means();
  }

  private means(): Means {
    const { at } = this;
    const totals = overLanes(this.sums, this.machine.lanes);
    const means = plus(new Float64Array(at.size), 1 / totals[at.weight], totals);
    return {
      mean: means.subarray(at.mean, at.other),
      other: means.subarray(at.other, at.pairs),
      pairs: means.subarray(at.pairs),
    };
  }
}
