import type { Table } from 'apache-arrow';
import { dot, type Vector3 } from '../array/vector3.ts';
import { InputError } from '../base/errors.ts';
import * as check from '../base/options.ts';
import { Summarized, type Summary } from '../base/summary.ts';
import { millerIndices, millerLabel } from '../crystal/miller.ts';
import { DEGREE } from '../crystal/rotation.ts';
import { tableOfRows } from './tables.ts';

export const DETECTORS = ['loading', 'transverse'] as const;

/** Whether the scattering vector lies along the load or across it. */
export type Detector = (typeof DETECTORS)[number];

/** The lattice strain of one reflection, simulated or measured. The arrays have one length. */
export interface LatticeSeries {
  /** Such as `'111'` or `'10-11'`. */
  hkl: string;
  /** The name of the phase, if it is known. */
  phase?: string;
  /** Known for a simulated series. */
  lattice?: string;
  /** Where the detector looked, if it is known. */
  direction?: Detector;
  /** The degrees from the load to the scattering vector, if they are known. */
  angle?: number;
  /** The scattering vector in the sample, if it is known. */
  vector?: Vector3;
  /** As a fraction. NaN is a gap. */
  latticeStrain: Float64Array;
  /** Half the length of each error bar. */
  error?: Float64Array;
  /** The applied stress. */
  stress?: Float64Array;
  /** The unit of `stress`, if it is known. */
  stressUnit?: string;
  /** The strain of the whole specimen. */
  strain?: Float64Array;
  /** The time of each point. */
  time?: Float64Array;
}

/** All that says where a detector looked. */
export type Sight = Pick<LatticeSeries, 'direction' | 'angle' | 'vector'>;

/** Directions that differ by less than this many degrees are the same. */
const SAME_DIRECTION = 2.5;

/** The acute angle between two axes that lie `degrees` apart. */
const folded = (degrees: number): number => Math.abs(degrees - 180 * Math.round(degrees / 180));

export function atAngle(degrees: number): Sight {
  const angle = Number((((degrees % 360) + 360) % 360).toFixed(6));
  return { angle, direction: ({ 0: 'loading', 90: 'transverse' } as const)[folded(angle)] };
}

/** Whether a simulated series looks where a measured one did, as far as that is known. */
export function looksAlike(simulated: Sight, { direction, angle, vector }: Sight): boolean {
  if (vector && simulated.vector)
    return Math.abs(dot(vector, simulated.vector)) >= Math.cos(SAME_DIRECTION * DEGREE);
  if (angle !== undefined && simulated.angle !== undefined)
    return Math.abs(folded(angle) - folded(simulated.angle)) <= SAME_DIRECTION;
  return direction ? direction === simulated.direction : angle === undefined;
}

/** Such as "transverse", "45°" or "[0.6, 0, 0.8]"; empty if nothing is known. */
export function sightLabel({ direction, angle, vector }: Sight): string {
  // The two sides of a ring are two measurements.
  if (direction && !(angle! > 100)) return direction;
  if (angle !== undefined) return `${Number(angle.toFixed(1))}°`;
  return vector ? `[${vector.map((x) => Number(x.toFixed(2))).join(', ')}]` : '';
}

/** Which of the measured reflections to keep. Default: all. */
export interface ReflectionFilter {
  /** One reflection or several, as the data spell them. */
  hkl?: string | readonly string[];
  /** Such as `'fcc'`, in any letter case. */
  phase?: string;
  /** `'loading'`, `'transverse'`, or the degrees from the load. */
  direction?: Detector | number;
}

/** Such as "fcc 111 transverse". */
export const seriesLabel = (series: LatticeSeries): string =>
  [series.phase, series.hkl, sightLabel(series)].filter(Boolean).join(' ');

/**
 * The same for every spelling of a reflection, such as 200 and 002, or 10-11 and 101. Without
 * `isHexagonal`, three indices count as cubic.
 */
export function reflectionKey(hkl: string, isHexagonal = false): string {
  const indices = millerIndices(hkl, 'hkl');
  const descending = (values: number[]): string =>
    values
      .map(Math.abs)
      .sort((a, b) => b - a)
      .join(' ');
  if (indices.length === 3 && !isHexagonal) return descending(indices);
  const [h, k] = indices;
  return `${descending([h, k, h + k])} ${Math.abs(indices.at(-1)!)}`;
}

/** Measured lattice strains: a series for each reflection, phase and detector. Stress is in MPa. */
export class LatticeStrainData extends Summarized {
  /** The name of the file. */
  readonly name: string;
  /** The points of each reflection, phase and detector. */
  readonly series: readonly LatticeSeries[];
  /** The columns and units that were taken, in words. */
  readonly source: readonly string[];

  /** @internal */
  constructor(name: string, series: readonly LatticeSeries[], source: readonly string[]) {
    super();
    this.name = name;
    this.series = series;
    this.source = source;
  }

  /**
   * Some of the reflections.
   * @example (await readLatticeStrains('neutron.csv')).select({ hkl: ['111', '200'] })
   */
  select(filter: ReflectionFilter): LatticeStrainData {
    const { hkl, phase, direction } = check.object({
      hkl: check.optional((value, name) => check.list(millerIndices)([value].flat(), name)),
      phase: check.optional(check.string),
      direction: check.optional((value, name) =>
        typeof value === 'number'
          ? atAngle(check.number()(value, name))
          : { direction: check.oneOf(DETECTORS)(value, name) },
      ),
    })(filter, 'select');
    const labels = hkl?.map(millerLabel);
    const kept = this.series.filter(
      (series) =>
        (!labels || labels.includes(series.hkl)) &&
        (!phase || phase.toLowerCase() === series.phase?.toLowerCase()) &&
        (!direction || looksAlike(series, direction)),
    );
    if (kept.length > 0) return new LatticeStrainData(this.name, kept, this.source);
    const known = this.series.map(seriesLabel).join(', ');
    throw new InputError(`select: no reflection of ${this.name} fits. It has ${known}.`);
  }

  /** A row for each measured point. */
  get table(): Table {
    const rows = this.series.flatMap(({ hkl, phase, direction, angle, vector, ...values }) =>
      Array.from(values.latticeStrain, (latticeStrain, i) => ({
        ...{ angle, qx: vector?.[0], qy: vector?.[1], qz: vector?.[2] },
        ...{ phase, hkl, direction, latticeStrain, error: values.error?.[i] },
        ...{ stress: values.stress?.[i], strain: values.strain?.[i], time: values.time?.[i] },
      })),
    );
    const strain = { unit: '1' };
    return tableOfRows(
      rows,
      {
        ...{ phase: 'text', hkl: 'text', direction: 'text', time: { unit: 's' } },
        ...{ stress: { unit: 'MPa' }, strain, latticeStrain: strain, error: strain },
        ...(this.series.some(({ angle }) => angle !== undefined) && { angle: { unit: 'degrees' } }),
        ...(this.series.some(({ vector }) => vector) && { qx: strain, qy: strain, qz: strain }),
      } as const,
      { name: this.name, stressUnit: 'MPa' },
    );
  }

  protected summary(): Summary {
    const rows: Summary['rows'] = this.series.slice(0, 40).map((series) => {
      const points = series.latticeStrain.filter(Number.isFinite).length;
      return [seriesLabel(series), `${points} points${series.error ? ' with error bars' : ''}`];
    });
    if (this.series.length > rows.length)
      rows.push(['…', `${this.series.length - rows.length} more`]);
    for (const line of this.source) rows.push(['Taken', line]);
    return { title: `${this.name}: measured lattice strains`, rows };
  }
}

/** The reflections of a table from `run.latticeStrains`. */
function simulatedSeries(table: Table): LatticeSeries[] {
  const notes = table.schema.metadata;
  const column = (name: string): Float64Array =>
    Float64Array.from(table.getChild(name) ?? [], (value: number | null) => value ?? NaN);
  const axis = ['11', '22', '33'].indexOf(notes.get('component') ?? '');
  const vector: Vector3 | undefined = JSON.parse(notes.get('direction') ?? 'null') ?? undefined;
  const cosine = Math.min(1, Math.abs(vector?.[axis] ?? NaN));
  const angle = Number.isNaN(cosine) ? undefined : Math.acos(cosine) / DEGREE;
  const direction = cosine > 0.99 ? 'loading' : cosine < 0.14 ? 'transverse' : undefined;
  const [stress, strain, time] = ['stress', 'strain', 'time'].map(column);
  return (JSON.parse(notes.get('hkl')!) as string[]).map((hkl) => ({
    ...{
      hkl,
      phase: notes.get('phase'),
      lattice: notes.get('lattice'),
      direction,
      angle,
      vector,
      latticeStrain: column(hkl),
      error: table.getChild(`${hkl}_error`) ? column(`${hkl}_error`) : undefined,
    },
    ...{ stress, strain, time, stressUnit: notes.get('stressUnit') },
  }));
}

/** Lattice strains from `run.latticeStrains` or from `readLatticeStrains`. */
export type LatticeStrains = Table | LatticeStrainData;

/** Checks `LatticeStrains`, and gives their series. */
export const latticeSeries: check.Check<readonly LatticeSeries[]> = (value, name) => {
  if (value instanceof LatticeStrainData) return value.series;
  if ((value as Table | undefined)?.schema?.metadata?.has('hkl'))
    return simulatedSeries(value as Table);
  return check.reject(value, name, 'the result of run.latticeStrains or readLatticeStrains');
};
