import type { Table } from 'apache-arrow';
import { TENSOR_DIGITS, vonMises } from '../../array/symmetric.ts';
import { rounded } from '../../base/format.ts';
import { Summarized, type Summary } from '../../base/summary.ts';
import { COUNT, tableOfRows } from '../../post/tables.ts';
import { DIRECTIONS } from './directions.ts';
import { fitHill, fitYld2004, type YieldPoint } from './fit.ts';
import type { YieldFunction } from './functions.ts';

/** The yield point of each of `DIRECTIONS`, unless its simulation failed. */
export type Points = (YieldPoint | undefined)[];

const TENSION_DIRECTIONS = 400;

const mean = (values: number[]): number =>
  values.reduce((sum, value) => sum + value, 0) / values.length;

function deviation(values: number[]): number {
  const middle = mean(values);
  return Math.hypot(...values.map((value) => value - middle)) / Math.sqrt(values.length - 1);
}

/** The stresses at which a microstructure has done the same plastic work, and two fits to them. */
export class YieldSurface extends Summarized {
  /** With several microstructures, the surface of each. This one is that of their mean points. */
  readonly members: readonly YieldSurface[];

  private constructor(
    /** @internal */
    readonly found: Points,
    /** Hill's quadratic function of 1948, fitted to the points. */
    readonly hill: YieldFunction,
    /** Barlat's Yld2004-18p, fitted to the points. */
    readonly yld2004: YieldFunction,
    /** Per initial volume, in `stressUnit`. */
    readonly plasticWork: number,
    /** The unit of all stresses. */
    readonly stressUnit: string,
    members?: YieldSurface[],
  ) {
    super();
    this.members = members ?? [this];
  }

  /** @internal The surface through the points of one or more microstructures. */
  static async through(
    sets: Points[],
    facts: { plasticWork: number; stressUnit: string; exponent: number },
  ): Promise<YieldSurface> {
    const found = DIRECTIONS.map((_, d) => {
      const points = sets.map((set) => set[d]).filter((point) => point !== undefined);
      const meanOf = (key: keyof YieldPoint): number[] =>
        TENSOR_DIGITS.map((_, i) => mean(points.map((point) => point[key][i])));
      return points.length > 0 ? { stress: meanOf('stress'), flow: meanOf('flow') } : undefined;
    });
    const members: YieldSurface[] = [];
    for (const set of sets.length > 1 ? sets : [])
      members.push(await YieldSurface.through([set], facts));
    const [points, reference] = [found.filter((point) => point !== undefined), found[0]!.stress[0]];
    const [hill, yld2004] = [
      await fitHill(points, reference),
      await fitYld2004(points, reference, facts.exponent),
    ];
    return new YieldSurface(
      found,
      hill,
      yld2004,
      facts.plasticWork,
      facts.stressUnit,
      sets.length > 1 ? members : undefined,
    );
  }

  /**
   * A row for each microstructure and load direction: the stress, and the plastic rate of
   * deformation.
   */
  get points(): Table {
    const spread = <T>(name: string, values: T[]): Record<string, T> =>
      Object.fromEntries(TENSOR_DIGITS.map((label, i) => [`${name}_${label}`, values[i]]));
    const rows = this.members.flatMap(({ found }, microstructure) =>
      found.flatMap((point, d) =>
        point
          ? {
              direction: DIRECTIONS[d].name,
              microstructure,
              ...spread('stress', point.stress),
              vonMises: vonMises(point.stress),
              ...spread('flow', point.flow),
            }
          : [],
      ),
    );
    const [stress, flow] = [{ unit: this.stressUnit }, { unit: '1/time' }];
    const columns = {
      microstructure: COUNT,
      ...spread(
        'stress',
        TENSOR_DIGITS.map(() => stress),
      ),
      vonMises: stress,
      ...spread(
        'flow',
        TENSOR_DIGITS.map(() => flow),
      ),
    };
    return tableOfRows(rows, { direction: 'text', ...columns });
  }

  /**
   * A row for each load direction: the mean von Mises stress, and its standard deviation between
   * microstructures.
   */
  get scatter(): Table {
    const stress = { unit: this.stressUnit };
    return tableOfRows(this.#scatter(), { direction: 'text', vonMises: stress, deviation: stress });
  }

  /**
   * The range of the tensile yield stress over all directions, by Yld2004-18p, as a share of its
   * mean.
   */
  get anisotropy(): number {
    const stresses = Array.from({ length: TENSION_DIRECTIONS }, (_, k) => {
      // A spiral that covers half the sphere evenly.
      const [z, angle] = [(k + 0.5) / TENSION_DIRECTIONS, k * Math.PI * (3 - Math.sqrt(5))];
      const radius = Math.sqrt(1 - z * z);
      return this.yld2004.yieldStress([radius * Math.cos(angle), radius * Math.sin(angle), z]);
    });
    return (Math.max(...stresses) - Math.min(...stresses)) / mean(stresses);
  }

  #scatter(): { direction: string; vonMises: number; deviation: number }[] {
    return DIRECTIONS.flatMap(({ name }, d) => {
      const sizes = this.members.flatMap(({ found }) =>
        found[d] ? vonMises(found[d].stress) : [],
      );
      return sizes.length > 0
        ? { direction: name, vonMises: mean(sizes), deviation: deviation(sizes) }
        : [];
    });
  }

  protected summary(): Summary {
    const { members, stressUnit: unit } = this;
    const percent = (share: number): string => `${rounded(100 * share, 2)} %`;
    const scatter = this.#scatter();
    const tensions = scatter.filter(({ direction }) => direction.startsWith('tension'));
    const rows: Summary['rows'] = [
      ['Points', `${scatter.length}, at a plastic work of ${rounded(this.plasticWork, 3)} ${unit}`],
      ...tensions.map(({ direction, vonMises: size, deviation: spread }): [string, string] => [
        `Yield stress in ${direction}`,
        `${rounded(size)}${Number.isFinite(spread) ? ` ± ${rounded(spread, 2)}` : ''} ${unit}`,
      ]),
      ['Anisotropy', percent(this.anisotropy)],
      ...[this.hill, this.yld2004].map(({ name, error }): [string, string] => [
        name,
        `RMS error ${percent(error)}`,
      ]),
    ];
    return {
      title:
        members.length > 1 ? `Yield surface of ${members.length} microstructures` : 'Yield surface',
      rows,
    };
  }
}
