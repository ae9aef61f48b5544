// How far a simulation is from one experiment.
import { InputError } from '../../base/errors.ts';
import { StressStrainCurve } from '../../post/curve.ts';
import { branchesOf } from '../../post/cycles.ts';
import { fitLine, peakOf } from '../../post/line-fit.ts';
import type { Run } from '../../results/run.ts';
import { costOf } from '../fitting/least-squares.ts';
import { curveTarget } from './curve-target.ts';
import type { Conditions, Series, Specimen, Target } from './experiment.ts';
import { latticeTarget } from './lattice-target.ts';
import { valuesAlong } from './traces.ts';

/**
 * What is kept of a run: its value at each point of each series, or null if it has no such series.
 */
export interface Prediction {
  values: (number[] | null)[];
  /** The share of the points that lie beyond the run. */
  missed: number;
}

const SLOPE_WINDOWS = 10;

/** 1 for each point, or the inverse error bars in units of their root mean square. */
function weightsOf({ x, error }: Series): Float64Array {
  if (!error?.every((bar) => bar > 0)) return x.map(() => 1);
  const inverse = error.map((bar) => 1 / bar);
  const size = Math.sqrt(costOf(inverse) / x.length);
  return inverse.map((weight) => weight / size);
}

export class Misfit {
  readonly name: string;
  readonly target: Target;
  /** The largest measured value, of which relative errors are shares. */
  readonly scale: number;
  readonly count: number;
  readonly #weights: Float64Array[];

  constructor(
    readonly conditions: Conditions,
    specimen: Specimen,
    readonly place: string,
  ) {
    const { data, name = data.name } = conditions;
    this.name = name;
    this.target =
      data instanceof StressStrainCurve
        ? curveTarget(data, conditions, specimen, place)
        : latticeTarget(data, conditions, specimen, place);
    const { series, against } = this.target;
    if (conditions.maxStress && against === 'strain') {
      throw new InputError(
        `${place} is matched by strain, so it takes maxStrain and not maxStress.`,
      );
    }
    this.scale = Math.max(...series.map(({ y }) => peakOf(y)));
    this.count = series.reduce((sum, { x }) => sum + x.length, 0);
    this.#weights = series.map(weightsOf);
  }

  /** A point beyond the run gets the end of its branch, so that falling short is no way to fit. */
  predict(run: Run): Prediction {
    const { series, against } = this.target;
    let missed = 0;
    const values = this.target.tracesOf(run).map((trace, k) => {
      if (trace.x.length < 2) return null;
      const measured = series[k];
      const margin = 0.01 * peakOf(measured.x);
      const [ours, theirs] = [branchesOf(trace.loading), branchesOf(measured.loading)];
      return Array.from(valuesAlong(measured, trace), (value, i) => {
        if (!Number.isNaN(value)) return value;
        const { first, last } = ours[theirs.findIndex((branch) => i <= branch.last)] ?? ours.at(-1);
        const gaps = trace.x.slice(first, last + 1).map((x) => Math.abs(x - measured.x[i]));
        const gap = gaps.reduce((a, b) => Math.min(a, b));
        if (gap > margin) missed++;
        return trace.y[first + gaps.indexOf(gap)];
      });
    });
    if (against === 'strain' && this.conditions.loading && missed > 0.05 * this.count) {
      throw new InputError(
        `${this.place}: its loading misses ${missed} of the ${this.count} measured points. Lengthen it, or give maxStrain.`,
      );
    }
    if (values.every((each) => !each)) {
      throw new InputError(
        `${this.place}: no crystal diffracts in any reflection. Use more grains, or a wider tolerance.`,
      );
    }
    return { values, missed: missed / this.count };
  }

  /** Simulated less measured, for each series; zeros for one that the run lacks. */
  differences({ values }: Prediction): Float64Array[] {
    return this.target.series.map(({ y }, k) =>
      y.map((value, i) => (values[k]?.[i] ?? value) - value),
    );
  }

  /**
   * The differences, scaled so that their squares add up to the weight times the squared relative
   * error.
   */
  residuals(prediction: Prediction): number[] {
    const factor = Math.sqrt(this.conditions.weight / this.count) / this.scale;
    return this.differences(prediction).flatMap((each, k) => [
      ...each.map((value, i) => factor * this.#weights[k][i] * value),
    ]);
  }

  /** The root mean square of the differences, as a share of the largest measured value. */
  error(prediction: Prediction): number {
    const seen = this.differences(prediction).filter((_, k) => prediction.values[k]);
    const sum = (of: (each: Float64Array) => number): number =>
      seen.reduce((total, each) => total + of(each), 0);
    return Math.sqrt(sum(costOf) / sum(({ length }) => length)) / this.scale;
  }

  /** The root mean square of the relative error in slope, over ten stretches of each series. */
  slopeError(prediction: Prediction): number {
    const errors = this.differences(prediction).flatMap((difference, k) => {
      const { x, y } = this.target.series[k];
      const width = Math.max(2, Math.ceil(x.length / SLOPE_WINDOWS));
      // A flat stretch is measured against a fifth of the slope of the whole.
      const floor = (0.2 * this.scale) / peakOf(x);
      return Array.from({ length: Math.ceil((x.length - 1) / width) }, (_, window) => {
        const [first, last] = [window * width, Math.min((window + 1) * width, x.length - 1)];
        return (
          fitLine(x, difference, first, last).slope /
          (Math.abs(fitLine(x, y, first, last).slope) + floor)
        );
      }).filter(Number.isFinite);
    });
    return Math.hypot(...errors) / Math.sqrt(errors.length || 1);
  }
}
