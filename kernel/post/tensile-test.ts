import { InputError } from '../base/errors.ts';
import { escapeMarkup, type Summary } from '../base/summary.ts';
import { StressStrainCurve, type CurveData, type Measure } from './curve.ts';
import { branchesOf } from './cycles.ts';
import { mainLoad, type Points } from './elastic-range.ts';
import { peakOf } from './line-fit.ts';

/**
 * Where a test's numbers came from, in words: the columns, units and dimensions that were taken.
 */
export interface TensileSource {
  /** The column behind the stress, with its unit and any cross-section. */
  stress: string;
  /** The column behind the strain, with its unit and any gauge length. */
  strain: string;
  /** What was found amiss in the record, and what has been done to it since. */
  remarks: string[];
}

/** Both measures from one, for a gauge length that stretches evenly at constant volume. */
function bothMeasures(points: Points, measure: Measure): Pick<CurveData, Measure> {
  const { strain, stress } = points;
  if (measure === 'true') {
    const nominal = stress.map((value, i) => value * Math.exp(-strain[i]));
    return { true: points, engineering: { strain: strain.map(Math.expm1), stress: nominal } };
  }
  const real = {
    strain: strain.map(Math.log1p),
    stress: stress.map((s, i) => s * (1 + strain[i])),
  };
  // Past the largest load the specimen necks, and the formulas no longer hold.
  const { first, sense } = branchesOf(points).findLast(({ sense }) => sense > 0) ?? {};
  const peak = stress.lastIndexOf(peakOf(stress));
  if (sense && peak >= first! && stress.at(-1)! > -0.1 * stress[peak]) {
    real.strain.fill(NaN, peak + 1);
    real.stress.fill(NaN, peak + 1);
  }
  return { true: real, engineering: points };
}

/** A measured stress-strain curve, in MPa. Its true values end where necking begins. */
export class TensileTest extends StressStrainCurve {
  /** @internal Draws the curve with its fitted line. */
  static drawPng?: (test: TensileTest) => Uint8Array;
  /** The columns, units and sizes that were taken. */
  readonly source: TensileSource;
  /** The measure that the file holds, from which the other is derived. */
  private readonly recorded: Measure;

  /** @internal */
  constructor(
    name: string,
    points: Points & { measure: Measure; time?: Float64Array },
    source: TensileSource,
  ) {
    const { strain, stress, measure, time } = points;
    super({ name, measure, time, stressUnit: 'MPa', ...bothMeasures({ strain, stress }, measure) });
    this.source = source;
    this.recorded = measure;
  }

  /** The points from `start` up to `end`, with their recorded strain less `shift`. */
  private edited(start: number, end: number, shift: number, remark: string): this {
    const { strain, stress } = this.data[this.recorded];
    const kept = {
      strain: strain.slice(start, end).map((value) => value - shift),
      stress: stress.slice(start, end),
    };
    const time = this.data.time?.slice(start, end);
    const source = { ...this.source, remarks: [...this.source.remarks, remark] };
    return Object.assign(this.changed({ ...bothMeasures(kept, this.recorded), time }), { source });
  }

  /**
   * The test without the slack of its start: the strain is shifted so that the elastic line
   * passes through the origin, and the points below the straight stretch are laid on that line.
   */
  toeCorrected(): this {
    const recorded = this.changed({ measure: this.recorded });
    const { line } = recorded.elastic;
    if (!line) throw new InputError(`${this.name} has no elastic line to correct its toe by.`);
    const { sign, start } = mainLoad(recorded);
    const origin = sign * line.origin;
    const remark = `Toe corrected: the strain is shifted by ${(-origin).toExponential(2)}.`;
    const corrected = this.edited(0, Infinity, origin, remark);
    const { strain, stress } = corrected.data[this.recorded];
    for (let i = 0, passed = 0; i < start || passed < line.first; i++) {
      if (i >= start && !Number.isNaN(strain[i] + stress[i])) passed++;
      strain[i] = stress[i] / line.modulus;
    }
    return corrected.changed(bothMeasures({ strain, stress }, this.recorded));
  }

  /**
   * The test up to its fracture: the first point, after the largest load, from which the stress
   * falls by a twentieth of that load while the specimen hardly stretches, or by a fifth at once.
   */
  trimmed(): this {
    const { strain, stress } = this.data[this.recorded];
    const { sign } = mainLoad({ strain, stress });
    const peak = peakOf(stress);
    const hardly = peakOf(strain) / 500;
    const breaksAt = (i: number): boolean => {
      if (sign * (stress[i] - stress[i + 1]) > peak / 5) return true;
      for (let j = i + 1; j < stress.length && sign * (stress[j - 1] - stress[j]) > 0; j++) {
        if (sign * (strain[j] - strain[i]) > hardly) return false;
        if (sign * (stress[i] - stress[j]) > peak / 20) return !Number.isNaN(strain[j]);
      }
      return false;
    };
    let last = stress.findLastIndex((value) => Math.abs(value) === peak);
    // An unloading that is followed by a reloading is no fracture.
    const lastHigh = stress.findLastIndex(
      (value, i) => sign * (value - stress[i - 1]) > 0 && sign * value > peak / 2,
    );
    const lastBranch = branchesOf({ strain, stress }).findLast(
      ({ first, sense }) => sense === sign && first < lastHigh,
    );
    last = Math.max(last, (lastBranch?.first ?? 0) + 1);
    while (last < stress.length - 1 && !breaksAt(last)) last++;
    const dropped = stress.length - 1 - last;
    if (dropped <= 0) return this;
    return this.edited(0, last + 1, 0, `Trimmed at fracture: ${dropped} points are left out.`);
  }

  /** The test with the signs of its record reversed, for a compression test logged as positive. */
  mirrored(): this {
    const copy = this.edited(0, Infinity, 0, 'The signs are reversed.');
    const { strain, stress } = copy.data[this.recorded];
    const negated = {
      strain: strain.map((value) => -value),
      stress: stress.map((value) => -value),
    };
    return copy.changed(bothMeasures(negated, this.recorded));
  }

  /** @internal */
  override showInNotebook(): Record<string, string> {
    const bundle = super.showInNotebook();
    if (!TensileTest.drawPng) return bundle;
    const png = Buffer.from(TensileTest.drawPng(this)).toString('base64');
    const description = escapeMarkup(`Stress against ${this.source.strain}, with the fitted line`);
    const picture = `<img src="data:image/png;base64,${png}" alt="${description}" width="760">`;
    return { ...bundle, 'text/html': bundle['text/html'] + picture };
  }

  protected override summary(): Summary {
    const { title, rows } = super.summary();
    const { stress, strain, remarks } = this.source;
    rows.push(['Stress from', stress], ['Strain from', strain]);
    for (const remark of remarks) rows.push(['Note', remark]);
    return { title, rows };
  }
}
