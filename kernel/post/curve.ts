import type { Table } from 'apache-arrow';
import { rounded } from '../base/format.ts';
import { notice } from '../base/notice.ts';
import * as check from '../base/options.ts';
import { Summarized, type Summary } from '../base/summary.ts';
import { makeTable, type Column } from '../results/table.ts';
import { branchesOf, loopsOf } from './cycles.ts';
import { asTension, elasticLine, offsetYield, USUAL_OFFSET } from './elastic-range.ts';
import type { ElasticLine, Points } from './elastic-range.ts';
import { fitLine, peakOf } from './line-fit.ts';
import { COUNT, tableOfRows } from './tables.ts';
import { stressFactor, stressUnit, type StressUnit } from './units.ts';

export const MEASURES = ['true', 'engineering'] as const;

/** True: Cauchy stress and logarithmic strain. Engineering: force and stretch by initial size. */
export type Measure = (typeof MEASURES)[number];

/** What a curve is made of. All arrays have one length. */
export interface CurveData {
  name: string;
  /** Such as 'zz' or 'vonMises'. A test has none. */
  component?: string;
  measure: Measure;
  stressUnit?: string;
  true: Points;
  engineering: Points;
  step?: Int32Array;
  time?: Float64Array;
  /** Per initial volume. */
  plasticWork?: Float64Array;
}

/**
 * Stress against strain, from a run or a test. It holds both the true and the engineering
 * values; `measure` says which of them `strain`, `stress` and the derived numbers use.
 */
export class StressStrainCurve extends Summarized {
  /** @internal */
  readonly data: CurveData;
  private fit?: { points: Points; line?: ElasticLine };

  /** @internal */
  constructor(data: CurveData) {
    super();
    this.data = data;
  }

  /** @internal A curve of the same kind with some of its data replaced. */
  protected changed(changes: Partial<CurveData>): this {
    const copy: this = Object.create(Object.getPrototypeOf(this));
    return Object.assign(copy, this, { data: { ...this.data, ...changes }, fit: undefined });
  }

  /** What legends and messages call it. */
  get name(): string {
    return this.data.name;
  }

  /** Whether `strain` and `stress` are true or engineering values. */
  get measure(): Measure {
    return this.data.measure;
  }

  /** Undefined for a run whose input does not state it. */
  get stressUnit(): string | undefined {
    return this.data.stressUnit;
  }

  /** The strain of each point, as a fraction. NaN is a gap. */
  get strain(): Float64Array {
    return this.data[this.measure].strain;
  }

  /** The stress of each point, in `stressUnit`. NaN is a gap. */
  get stress(): Float64Array {
    return this.data[this.measure].stress;
  }

  /** The same curve, in true stress and strain. */
  asTrue(): this {
    return this.changed({ measure: 'true' });
  }

  /** The same curve, in engineering stress and strain. */
  asEngineering(): this {
    return this.changed({ measure: 'engineering' });
  }

  /** The curve with its stresses converted to another unit. */
  inUnit(unit: StressUnit): this {
    const factor = stressFactor(this.stressUnit, stressUnit(unit, 'inUnit: unit'), this.name);
    const scale = (values: Float64Array): Float64Array => values.map((value) => value * factor);
    const { true: real, engineering, plasticWork } = this.data;
    return this.changed({
      stressUnit: unit,
      true: { ...real, stress: scale(real.stress) },
      engineering: { ...engineering, stress: scale(engineering.stress) },
      plasticWork: plasticWork && scale(plasticWork),
    });
  }

  /** The curve under another name, which legends show. */
  named(name: string): this {
    return this.changed({ name: check.string(name, 'named: name') });
  }

  /** @internal The curve as if it started in tension, and its elastic line. */
  get elastic(): { points: Points; line?: ElasticLine } {
    if (this.fit) return this.fit;
    const points = asTension(this);
    return (this.fit = { points, line: elasticLine(points) });
  }

  /** Whether the elastic line rests on one step, which the next step does not bear out. */
  private get isCoarse(): boolean {
    const { points, line } = this.elastic;
    if (!line || line.last - line.first > 1) return false;
    const { slope } = fitLine(points.strain, points.stress, line.last, line.last + 1);
    return slope < line.modulus / 2;
  }

  /** The slope of the straightest stretch below yield, or undefined if the curve never rises. */
  get modulus(): number | undefined {
    if (this.isCoarse) {
      notice(`The modulus of ${this.name} rests on one step, which may be partly plastic.`);
    }
    return this.elastic.line?.modulus;
  }

  /** The size of the stress at 0.2 % offset, or undefined if the curve does not get there. */
  get yieldStrength(): number | undefined {
    return this.offsetYield(USUAL_OFFSET);
  }

  /** The size of the stress at which the curve has left its elastic line by the strain `offset`. */
  offsetYield(offset: number): number | undefined {
    check.number({ above: 0, below: 0.1 })(
      offset,
      'offsetYield: offset (a fraction, not a percentage)',
    );
    const { points, line } = this.elastic;
    return line && offsetYield(points, line, offset);
  }

  /** The size of the largest engineering stress. */
  get tensileStrength(): number {
    return peakOf(this.data.engineering.stress);
  }

  /** Both measures of stress and strain, and what is known of step, time and plastic work. */
  get table(): Table {
    const { step, time, plasticWork, stressUnit: unit = 'stress' } = this.data;
    const columns: (Column | undefined)[] = [
      step && { name: 'step', values: step },
      time && { name: 'time', values: time, unit: 'time' },
      ...MEASURES.flatMap((measure) => [
        { name: `${measure}Strain`, values: this.data[measure].strain, unit: '1' },
        { name: `${measure}Stress`, values: this.data[measure].stress, unit },
      ]),
      plasticWork && { name: 'plasticWork', values: plasticWork, unit },
    ];
    const present = columns.filter((column) => column !== undefined);
    return makeTable(present, { name: this.name, stressUnit: this.stressUnit });
  }

  /**
   * The slope of true stress against true strain at each point, with those two. It is fitted over
   * `window` of strain around the point, and at least to its neighbours on the same branch.
   * The default window is 0 for a run and 0.01 for a test, whose points are noisy.
   */
  hardeningRate(options?: { window?: number }): Table {
    const { window } = check.object({
      window: check.optional(check.nonNegative, this.data.step ? 0 : 0.01),
    })(options, 'hardeningRate');
    const { strain, stress } = this.data.true;
    const rate = new Float64Array(strain.length).fill(NaN);
    for (const { first, last, sense } of branchesOf(this.data.true)) {
      let [from, to, slope] = [first, first, NaN];
      // In a dense record the window barely moves between points, and need not be fitted anew.
      for (let i = last === 0 ? 1 : first, fittedAt = -Infinity; i <= last; i++) {
        if (Number.isNaN(strain[i] + stress[i])) continue;
        while (from < i - 1 && !(sense * (strain[i] - strain[from]) <= window / 2)) from++;
        while (to < last && (to <= i || sense * (strain[to + 1] - strain[i]) <= window / 2)) to++;
        if (i - fittedAt > (to - from) / 50)
          [slope, fittedAt] = [fitLine(strain, stress, from, to).slope, i];
        if (i > first || first === 0) rate[i] = slope;
      }
    }
    const unit = this.stressUnit ?? 'stress';
    return makeTable([
      { name: 'trueStrain', values: strain, unit: '1' },
      { name: 'trueStress', values: stress, unit },
      { name: 'hardeningRate', values: rate, unit },
    ]);
  }

  /**
   * A row for each full cycle: its extreme and mean stress, its amplitudes, half the loop's width
   * at the mean stress, and the loop's area, which is the energy lost per volume.
   */
  loops(): Table {
    const [stress, strain] = [{ unit: this.stressUnit ?? 'stress' }, { unit: '1' }];
    return tableOfRows(loopsOf(this), {
      cycle: COUNT,
      ...{ maxStress: stress, minStress: stress, stressAmplitude: stress, meanStress: stress },
      ...{ strainAmplitude: strain, meanStrain: strain, plasticStrainAmplitude: strain },
      energy: stress,
    });
  }

  protected summary(): Summary {
    const inUnit = (value: number | undefined, otherwise = ''): string =>
      value === undefined ? otherwise : `${rounded(value)} ${this.stressUnit ?? ''}`.trim();
    const doubt = this.isCoarse ? ' (from one step, which may be partly plastic)' : '';
    const cycles = loopsOf(this).length;
    const rows: Summary['rows'] = [
      ['Points', String(this.stress.length)],
      ['Largest strain', rounded(peakOf(this.strain))],
      ['Modulus', inUnit(this.elastic.line?.modulus, 'not found') + doubt],
      ['Yield strength (0.2 %)', inUnit(this.yieldStrength, 'not reached')],
      ['Largest engineering stress', inUnit(this.tensileStrength)],
    ];
    if (cycles > 0) rows.push(['Full cycles', String(cycles)]);
    return { title: `${this.name}: ${this.measure} stress and strain`, rows };
  }
}
