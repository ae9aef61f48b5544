import type { Table } from 'apache-arrow';
import { InputError } from '../base/errors.ts';
import { rounded } from '../base/format.ts';
import { Summarized, type Summary } from '../base/summary.ts';
import { branchesOf, type Branch } from './cycles.ts';
import type { Points } from './elastic-range.ts';
import { peakOf } from './line-fit.ts';
import { COUNT, tableOfRows } from './tables.ts';

/** A measured point that the simulation reaches too. */
export interface Residual {
  /** The branch of a cyclic test, or the reflection. */
  part: string;
  x: number;
  measured: number;
  simulated: number;
  /** Simulated less measured. */
  residual: number;
}

/** What the two are matched by, as in `['trueStrain', '1']`. */
type Axis = [name: string, unit: string];

const rmsOf = (points: Residual[]): number =>
  Math.sqrt(points.reduce((sum, { residual }) => sum + residual ** 2, 0) / points.length);
const largestOf = (points: Residual[]): number =>
  peakOf(Float64Array.from(points, ({ residual }) => residual));

/** How a simulation differs from a measurement, at the measured points in the range they share. */
export class Comparison extends Summarized {
  /** The root mean square of simulated less measured. */
  readonly rms: number;
  /** The size of the largest difference. */
  readonly largest: number;
  /** The unit of both: a stress unit, or `'1'` for lattice strains. */
  readonly unit: string;

  /** @internal */
  constructor(
    private readonly title: string,
    /** @internal */
    readonly points: Residual[],
    private readonly x: Axis,
    unit: string,
  ) {
    super();
    if (points.length === 0) throw new InputError(`${title}: they share no range of ${x[0]}.`);
    this.rms = rmsOf(points);
    this.largest = largestOf(points);
    this.unit = unit;
  }

  /** A row for each point: its part, its place, both values, and simulated less measured. */
  get residuals(): Table {
    const [[name, unit], value] = [this.x, { unit: this.unit }];
    const rows = this.points.map(({ x, ...point }): Record<string, unknown> => ({
      ...point,
      [name]: x,
    }));
    return tableOfRows(rows, {
      part: 'text',
      [name]: { unit },
      measured: value,
      simulated: value,
      residual: value,
    });
  }

  /** The errors of each branch of a cyclic test, or of each reflection. */
  get parts(): Table {
    const value = { unit: this.unit };
    return tableOfRows(this.errorsByPart(), {
      part: 'text',
      points: COUNT,
      rms: value,
      largest: value,
    });
  }

  private errorsByPart(): { part: string; points: number; rms: number; largest: number }[] {
    const groups = new Map<string, Residual[]>(this.points.map(({ part }) => [part, []]));
    for (const point of this.points) groups.get(point.part)!.push(point);
    return [...groups].map(([part, points]) => ({
      part,
      points: points.length,
      rms: rmsOf(points),
      largest: largestOf(points),
    }));
  }

  protected summary(): Summary {
    const shown = (value: number): string =>
      `${rounded(value, 3)}${this.unit === '1' ? '' : ` ${this.unit}`}`;
    const line = ({ rms, largest }: { rms: number; largest: number }, points: number): string =>
      `RMS ${shown(rms)}, largest ${shown(largest)}, over ${points} points`;
    const parts = this.errorsByPart();
    const rows: Summary['rows'] = [['Error', line(this, this.points.length)]];
    for (const each of parts.length > 1 ? parts.slice(0, 24) : [])
      rows.push([each.part, line(each, each.points)]);
    return { title: this.title, rows };
  }
}

/** y against x on one branch, from where x first passes each value; NaN outside and in gaps. */
function interpolator(
  x: Float64Array,
  y: Float64Array,
  { first, last, sense }: Branch,
): (at: number) => number {
  const kept: number[] = [];
  for (let i = first; i <= last; i++) {
    if (kept.length === 0 ? !Number.isNaN(x[i]) : sense * (x[i] - x[kept.at(-1)!]) > 0)
      kept.push(i);
  }
  return (at) => {
    let [low, high] = [0, kept.length - 1];
    while (high - low > 1) {
      const middle = (low + high) >> 1;
      if (sense * (x[kept[middle]] - at) < 0) low = middle;
      else high = middle;
    }
    const [a, b] = [kept[low], kept[high]];
    const share = (at - x[a]) / (x[b] - x[a]);
    return share > -1e-9 && share < 1 + 1e-9 ? y[a] + share * (y[b] - y[a]) : NaN;
  };
}

/** A curve y(x), with the stress and strain that tell where it reverses. */
export interface Trace {
  x: Float64Array;
  y: Float64Array;
  loading: Points;
}

/** Sets the n-th branch of the measurement against the n-th branch of the simulation. */
export function residualsOf(
  simulated: Trace,
  measured: Trace,
  partOf: (branch: number) => string,
): Residual[] {
  const theirs = branchesOf(measured.loading);
  return branchesOf(simulated.loading).flatMap((branch, index) => {
    if (theirs[index]?.sense !== branch.sense) return [];
    const at = interpolator(simulated.x, simulated.y, branch);
    const points: Residual[] = [];
    for (let i = theirs[index].first + Math.min(index, 1); i <= theirs[index].last; i++) {
      const [x, y] = [measured.x[i], measured.y[i]];
      const value = at(x);
      if (!Number.isNaN(value + y))
        points.push({
          part: partOf(index + 1),
          x,
          measured: y,
          simulated: value,
          residual: value - y,
        });
    }
    return points;
  });
}
