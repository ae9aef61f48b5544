import type { Table } from 'apache-arrow';
import { InputError } from '../../base/errors.ts';
import { rounded } from '../../base/format.ts';
import * as check from '../../base/options.ts';
import { Summarized, type Summary } from '../../base/summary.ts';
import type { Material } from '../../materials/material.ts';
import { COUNT, tableOfRows } from '../../post/tables.ts';
import { costOf } from '../fitting/least-squares.ts';
import { valuesAt } from './parameters.ts';
import type { Candidate, Search } from './search.ts';
import { uncertaintyOf, type Uncertainty } from './uncertainty.ts';

const RATIO = { unit: '1' };

/** The parameters that `calibrate` found, and how well they fit. */
export class Calibration<
  Name extends string = string,
  Made = Material | readonly Material[],
> extends Summarized {
  /** The fitted value of each parameter. */
  readonly values: Record<Name, number>;
  /** @internal Whether the warnings stand as notices right above where the summary will. */
  followsNotices?: () => boolean;
  readonly #uncertainty?: Uncertainty;

  /** @internal */
  constructor(
    /** @internal */
    readonly search: Search,
    /** @internal */
    readonly chosen: Candidate,
    private readonly make: (values: Record<string, number>) => unknown,
  ) {
    super();
    const { parameters, minimum, misfits } = search;
    this.values = valuesAt(parameters, chosen.point);
    const lengths = misfits.flatMap(({ target }) => target.series.map(({ x }) => x.length));
    this.#uncertainty =
      minimum && uncertaintyOf({ ...minimum, ...chosen }, parameters, lengths.filter(Boolean));
  }

  /** The material with the fitted values, at the temperature that your function gives it. */
  get material(): Made {
    return this.make(this.values) as Made;
  }

  /** One standard deviation of each value, from the scatter about the fit. Least squares only. */
  get uncertainties(): Record<Name, number> {
    const { deviations } = this.#fromLeastSquares('uncertainties');
    return Object.fromEntries(this.#names.map((name, i) => [name, deviations[i]])) as Record<
      Name,
      number
    >;
  }

  /** The correlation of each pair, as in `fit.correlations.h0.gSat`. Least squares only. */
  get correlations(): Record<Name, Record<Name, number>> {
    const { correlations } = this.#fromLeastSquares('correlations');
    const named = <T>(items: T[]): Record<Name, T> =>
      Object.fromEntries(this.#names.map((name, i) => [name, items[i]])) as Record<Name, T>;
    return named(correlations.map(named));
  }

  /** What to know before trusting the values. */
  get warnings(): string[] {
    const { parameters, misfits, minimum } = this.search;
    const { point, predictions } = this.chosen;
    const atBounds = parameters.flatMap(({ name, min, max }, i) =>
      point[i] === 0 || point[i] === 1
        ? `${name} is at its bound of ${point[i] ? max : min}. The best fit may lie beyond it.`
        : [],
    );
    const unmatched = misfits.flatMap(({ name, target }, k) => {
      const { values, missed } = predictions[k];
      const dark = target.series.filter((_, i) => !values[i]).map(({ label }) => label);
      return [
        dark.length > 0 &&
          `${name}: no crystal diffracts in ${dark.join(', ')}, which is left out. Use more grains, or a wider tolerance.`,
        missed > 0.02 &&
          `${name}: ${Math.round(100 * missed)} % of the points lie beyond the simulated ${target.against}, and are set against its end. A larger maxStrain may help.`,
      ].filter((text) => text !== false);
    });
    const unfinished =
      minimum?.hasConverged === false
        ? ['The fit was still improving. Run it again with a larger maxIterations, and it goes on.']
        : [];
    return [...(this.#uncertainty?.warnings ?? []), ...atBounds, ...unmatched, ...unfinished];
  }

  /**
   * For each experiment: the RMS of simulated less measured, as a share of the largest measured
   * value.
   */
  get errors(): number[] {
    return this.search.misfits.map((misfit, k) => misfit.error(this.chosen.predictions[k]));
  }

  /**
   * A row for each parameter: its value, uncertainty and bounds, and its correlation with each
   * other.
   */
  get table(): Table {
    const { deviations, correlations } = this.#uncertainty ?? {};
    const pairs = correlations ? this.#names.map((name) => `correlation_${name}`) : [];
    const rows = this.search.parameters.map(({ name, min, max }, i) => ({
      ...{
        parameter: name,
        value: this.values[name as Name],
        uncertainty: deviations?.[i],
        min,
        max,
      },
      ...Object.fromEntries(pairs.map((pair, j) => [pair, correlations![i][j]])),
    }));
    const numbers = ['value', 'uncertainty', 'min', 'max', ...pairs].map((name) => [name, {}]);
    return tableOfRows(rows, { parameter: 'text', ...Object.fromEntries(numbers) });
  }

  /**
   * A row for each fitted point. `x` is the true strain, or the stress for lattice strains without
   * one.
   */
  get residuals(): Table {
    const rows = this.search.misfits.flatMap(({ name: experiment, target }, k) =>
      target.series.flatMap(({ label: series, x, y }, s) =>
        (this.chosen.predictions[k].values[s] ?? []).map((simulated, i) => ({
          ...{ experiment, series, x: x[i], measured: y[i], simulated, residual: simulated - y[i] },
        })),
      ),
    );
    return tableOfRows(
      rows,
      { experiment: 'text', series: 'text', x: {}, measured: {}, simulated: {}, residual: {} },
      { stressUnit: this.search.stressUnit },
    );
  }

  /**
   * NSGA-III: a row for each member that no other beats in every objective, with its values and
   * errors.
   */
  get pareto(): Table {
    const errors = this.search.objectives.map(({ name }) => `error: ${name}`);
    const rows = this.front.map(({ point, objectives }, member) => ({
      ...valuesAt(this.search.parameters, point),
      ...Object.fromEntries(errors.map((name, k) => [name, objectives[k]])),
      member,
    }));
    const columns = [
      ...this.#names.map((name) => [name, {}]),
      ...errors.map((name) => [name, RATIO]),
    ];
    return tableOfRows(rows, { member: COUNT, ...Object.fromEntries(columns) });
  }

  /** NSGA-III: the calibration with the values of another member of `pareto`. */
  choose(member: number): Calibration<Name, Made> {
    const { front } = this;
    check.integer({ min: 0, max: front.length - 1 })(member, 'choose: member');
    return new Calibration(this.search, front[member], this.make);
  }

  /** @internal */
  get front(): Candidate[] {
    if (this.search.front) return this.search.front;
    throw new InputError(
      "Least squares gives one fit, and no Pareto front. Calibrate with method: 'nsga3'.",
    );
  }

  get #names(): string[] {
    return this.search.parameters.map(({ name }) => name);
  }

  #fromLeastSquares(what: string): Uncertainty {
    if (this.#uncertainty) return this.#uncertainty;
    throw new InputError(
      `A genetic search gives no ${what}. Calibrate with method: 'leastSquares', starting from its values.`,
    );
  }

  protected summary(): Summary {
    const { misfits, stage, front } = this.search;
    const deviations = this.#uncertainty?.deviations;
    const rows: Summary['rows'] = this.#names.map((name, i) => [
      name,
      rounded(this.values[name as Name]) + (deviations ? ` ± ${rounded(deviations[i], 2)}` : ''),
    ]);
    this.errors.forEach((error, k) => {
      const { name, scale, target } = misfits[k];
      const size =
        target.quantity === 'stress'
          ? `${rounded(error * scale, 3)} ${this.search.stressUnit}`
          : `${Math.round(1e6 * error * scale)} microstrain`;
      rows.push([name, `RMS ${size}, ${rounded(100 * error, 2)} % of the largest value`]);
    });
    if (front) {
      const isBest = front.every(
        ({ residuals }) => costOf(residuals) >= costOf(this.chosen.residuals),
      );
      rows.push([
        'Pareto front',
        `Member ${front.indexOf(this.chosen)} of ${front.length}${isBest ? ', with the least sum of squares' : ''}`,
      ]);
    }
    const warnings = this.followsNotices?.() ? [] : this.warnings;
    for (const warning of warnings) rows.push(['Warning', warning]);
    return {
      title: `Calibration of the ${stage.name} model by ${front ? 'NSGA-III' : 'least squares'}`,
      rows,
    };
  }
}
