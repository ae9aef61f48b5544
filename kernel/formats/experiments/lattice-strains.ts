import { basename } from 'node:path';
import { InputError } from '../../base/errors.ts';
import { rounded } from '../../base/format.ts';
import { notice } from '../../base/notice.ts';
import * as check from '../../base/options.ts';
import { LatticeStrainData, seriesLabel } from '../../post/lattice-strain-data.ts';
import type { Detector, LatticeSeries, Sight } from '../../post/lattice-strain-data.ts';
import { peakOf } from '../../post/line-fit.ts';
import { quoted } from '../text.ts';
import { channelNamed, describe, inBaseUnit, listed, requireUnit, unitOf } from './channels.ts';
import { detectorIn, latticeHeadings, phaseIn, reflectionIn } from './lattice-headings.ts';
import { angleIn, checkSight, sightAt } from './lattice-directions.ts';
import type { LatticeChannel, LatticeHeadings, Role } from './lattice-headings.ts';
import { layoutOf, type SeriesLayout } from './lattice-layout.ts';
import { LARGEST_ELASTIC_STRAIN, PeakReader } from './peak-strains.ts';
import { checkDiffractometer, PEAK_KINDS, type Diffractometer } from './peaks.ts';
import {
  nameOrNumber,
  readDataTable,
  tableFields,
  type DataTable,
  type TableOptions,
} from './table.ts';
import { parseUnit, splitUnit, type Unit } from './vocabulary.ts';

/** Options of `readLatticeStrains`. Columns are named by heading, or by number from 1. */
export interface LatticeStrainTableOptions extends TableOptions {
  /**
   * Where the detector looked: a word, the degrees between the scattering vector and the load, or
   * that vector in the sample. Default: what the headings, the title or the file's name say.
   */
  direction?: Detector | number | readonly number[];
  /** For a table with azimuths on the detector: the one that lies along the load. Default: none. */
  loadAzimuth?: number;
  /**
   * The phase of reflections whose headings name none. Default: what the file says, if anything.
   */
  phase?: string;
  /**
   * The unstrained spacing of each reflection, as in `{ '111': 2.087 }`: in the file's unit for
   * d-spacings, and else in Å. `'first'` takes each one's first value. Default: the file's own d0.
   */
  d0?: 'first' | Record<string, number>;
  /** What the positions of the peaks are given as. Default: what the headings say. */
  peaks?: 'spacing' | 'twoTheta' | 'theta' | 'q' | 'energy' | 'timeOfFlight';
  /** In place of `d0`: the unstrained position of each peak, in the file's unit. Default: the file's. */
  peak0?: 'first' | Record<string, number>;
  /** Needed to set angles, energies or times of flight against a `d0`. Default: unknown. */
  instrument?: Diffractometer;
  /** Of 2θ. Default: what the headings or the numbers show. */
  angleUnit?: 'degrees' | 'radians';
  /**
   * The column of each reflection, as in `{ 'fcc 111': 2 }`, if the headings do not say. Default:
   * found by the headings.
   */
  columns?: Record<string, string | number>;
  /** In a long table, the column of lattice strains or peaks. Default: found by its heading. */
  latticeStrain?: string | number;
  /** The column of applied stress. Default: found by its heading. */
  stress?: string | number;
  /** The column of the whole specimen's strain. Default: found by its heading. */
  strain?: string | number;
  /** The cross-section in mm², if the table has force in place of stress. */
  area?: number;
  /**
   * Such as `'fraction'`, `'%'` or `'microstrain'`. Default: the file's, or what the sizes show.
   */
  latticeStrainUnit?: string;
  /** Such as `'MPa'`, `'GPa'` or `'ksi'`. Default: the file's. */
  stressUnit?: string;
  /** The unit of the whole specimen's strain. Default: the file's. */
  strainUnit?: string;
}

/** Checks an object whose keys are reflections, such as '111' or 'fcc 200'. */
function byReflection<T>(item: check.Check<T>): check.Check<[label: string, value: T][]> {
  return (value, name) => {
    const entries = Object.entries(typeof value === 'object' ? (value ?? {}) : {});
    if (entries.length === 0 || !entries.every(([label]) => reflectionIn(label))) {
      check.reject(value, name, "an object with reflections as keys, such as { '111': 2 }");
    }
    return entries.map(([label, each]) => [label, item(each, `${name}['${label}']`)]);
  };
}

const column = check.optional(nameOrNumber);
const unstrained = check.optional((value, name) =>
  value === 'first' ? 'first' : byReflection(check.positive)(value, name),
);
const latticeOptions = check.object({
  direction: check.optional(checkSight),
  loadAzimuth: check.optional(check.number({ min: -360, max: 360 })),
  phase: check.optional(check.string),
  d0: unstrained,
  peaks: check.optional(check.oneOf(PEAK_KINDS)),
  peak0: unstrained,
  instrument: checkDiffractometer,
  angleUnit: check.optional(check.oneOf(['degrees', 'radians'])),
  columns: check.optional(byReflection(nameOrNumber)),
  ...{ latticeStrain: column, stress: column, strain: column },
  area: check.optional(check.positive),
  latticeStrainUnit: unitOf('strain'),
  stressUnit: unitOf('stress'),
  strainUnit: unitOf('strain'),
  ...tableFields,
});
type Settings = ReturnType<typeof latticeOptions>;

/** In MPa. Strains in per cent that are taken as fractions make any metal softer than this. */
const SOFTEST_CRYSTAL = 8000;
/** Somewhere in a test, the specimen's strain is within this factor of the lattice's. */
const LARGEST_STRAIN_RATIO = 30;

/** Gives the columns that the user has named their roles, and takes those roles from the others. */
function applyChoices(table: DataTable, { channels }: LatticeHeadings, settings: Settings): void {
  const assign = (
    role: Role,
    chosen: [string | number, Partial<LatticeChannel>][],
    option: string,
  ): void => {
    for (const channel of channels) if (channel.role === role) channel.role = undefined;
    for (const [wanted, facts] of chosen) {
      Object.assign(channelNamed(table, channels, wanted, option), facts, { role });
    }
  };
  const { columns, latticeStrain, stress, strain } = settings;
  if (columns) {
    const facts = (label: string): Partial<LatticeChannel> => ({
      hkl: reflectionIn(label),
      phase: phaseIn(label),
      direction: detectorIn(label),
      angle: angleIn(label),
    });
    assign(
      'value',
      columns.map(([label, wanted]) => [wanted, facts(label)]),
      'columns',
    );
  }
  if (latticeStrain) assign('value', [[latticeStrain, {}]], 'latticeStrain');
  if (stress) assign('stress', [[stress, {}]], 'stress');
  if (strain) assign('strain', [[strain, {}]], 'strain');
}

/** Turns the columns of one table into series, and keeps a record of what it took. */
class SeriesReader {
  readonly source = new Set<string>();
  private readonly title: string;
  private readonly peaks: PeakReader;
  private readonly strainChannels: LatticeChannel[];

  constructor(
    private readonly table: DataTable,
    private readonly headings: LatticeHeadings,
    private readonly settings: Settings,
    layouts: SeriesLayout[],
  ) {
    this.title = headings.notes.map(({ cells }) => cells.join(' ')).join('\n');
    this.peaks = new PeakReader(table, headings, settings, layouts, this.source);
    const channels = new Set(layouts.map(({ columns }) => columns.value));
    this.strainChannels = [...channels].filter(({ peak }) => !peak);
  }

  /** Tells of a doubtful reading, once. */
  private remark(text: string, advice: string): void {
    if (!this.source.has(text)) notice(`${this.table.file}: ${text} ${advice}`);
    this.source.add(text);
  }

  private take(channel: LatticeChannel, unit: Unit, what: string): Float64Array {
    const isShared =
      this.headings.channels.filter(({ role }) => role === channel.role).length === 1;
    this.source.add(
      `${what} ${isShared ? `from ${describe({ ...channel, unit })}` : `in ${unit.name}`}`,
    );
    return inBaseUnit(this.table, channel, unit);
  }

  /** The unit in a title such as "Lattice strain (%)". */
  private unitInTitle(): Unit | undefined {
    return this.headings.notes
      .flatMap(({ cells }) =>
        cells.filter((cell) => /(?:lattice|elastic).strain|gitterdehn/i.test(cell)),
      )
      .map((cell) => splitUnit(cell.slice(0, 200)))
      .find(({ name, unit }) => unit?.dimension === 'strain' && !/\d$/.test(name))?.unit;
  }

  /**
   * The unit of the lattice strains: given, in a heading or the title, or plain from their size.
   */
  private latticeUnit(channel: LatticeChannel, stress?: Float64Array): Unit {
    const { table, settings } = this;
    const values = this.strainChannels;
    const inWords = /micro-?strain|[µμ]ε|[µμ]strain/i.test(`${channel.name} ${this.title}`);
    const stated =
      settings.latticeStrainUnit ?? channel.unit ?? values.find(({ unit }) => unit)?.unit;
    const unit = stated ?? (inWords ? parseUnit('microstrain') : this.unitInTitle());
    if (unit) return requireUnit(table, channel, 'strain', ['latticeStrainUnit', unit]);
    const peak = Math.max(...values.map((each) => peakOf(each.values)));
    const advice =
      "If that is wrong, give latticeStrainUnit, as in '%', or peaks, as in 'twoTheta'.";
    if (peak < LARGEST_ELASTIC_STRAIN) {
      const bracketed = /[([]([^()[\]]*\p{L}[^()[\]]*)[)\]]/u.exec(channel.name)?.[1];
      const isUnknown =
        bracketed &&
        !(
          reflectionIn(bracketed) ??
          phaseIn(bracketed) ??
          detectorIn(bracketed) ??
          angleIn(bracketed)
        );
      const modulus = stress && peakOf(stress) / peak;
      if (isUnknown)
        this.remark(
          `${quoted(bracketed)} is no known unit, so the lattice strains are taken as fractions.`,
          advice,
        );
      else if (modulus && modulus < SOFTEST_CRYSTAL)
        this.remark(
          `the lattice strains have no unit, and as fractions give a modulus of only ${rounded(modulus, 2)} MPa.`,
          advice,
        );
      return parseUnit('fraction')!;
    }
    // Only in microstrain does an elastic strain exceed 60, which is 6 % in millistrain.
    if (peak > 1e3 * LARGEST_ELASTIC_STRAIN) {
      this.remark(
        `the lattice strains have no unit and reach ${rounded(peak)}, so they are taken as microstrain.`,
        advice,
      );
      return parseUnit('microstrain')!;
    }
    return table.fail(
      `the lattice strains have no unit, and reach ${rounded(peak)}. Give it, as in ` +
        "latticeStrainUnit: '%' or 'millistrain'. For d-spacings, give d0, and for other positions of peaks, peaks.",
    );
  }

  private appliedStress({ stress, force }: SeriesLayout['columns']): Float64Array | undefined {
    const { table, settings } = this;
    if (stress)
      return this.take(
        stress,
        requireUnit(table, stress, 'stress', ['stressUnit', settings.stressUnit]),
        'stress',
      );
    if (!force?.unit || !settings.area) return undefined;
    return this.take(force, force.unit, `force (over ${settings.area} mm²)`).map(
      (value) => value / settings.area!,
    );
  }

  private specimenStrain(channel: LatticeChannel, lattice: Float64Array): Float64Array {
    const bare = peakOf(channel.values) < 1 ? parseUnit('fraction') : undefined;
    const unit = this.settings.strainUnit ?? channel.unit ?? bare;
    const isNear = (strain: number, row: number): boolean =>
      strain !== 0 && Math.abs(strain) < LARGEST_STRAIN_RATIO * Math.abs(lattice[row]);
    if (bare && !channel.unit && !this.settings.strainUnit && !channel.values.some(isNear)) {
      const text =
        "the specimen's strain has no unit, and as a fraction is far above the lattice strains throughout.";
      this.remark(text, "If it is in per cent, give strainUnit: '%'.");
    }
    return this.take(
      channel,
      requireUnit(this.table, channel, 'strain', ['strainUnit', unit]),
      "the specimen's strain",
    );
  }

  private sightOf({ direction, angle, vector }: SeriesLayout): Sight {
    const { table, settings } = this;
    if (vector) return { vector };
    // A word such as "loading" beside an azimuth already says where that azimuth is.
    if (direction) return { direction };
    if (angle && (!settings.direction || settings.loadAzimuth !== undefined))
      return sightAt(table, angle, settings.loadAzimuth);
    if (settings.direction) return settings.direction;
    const named = detectorIn(this.title) ?? detectorIn(basename(table.file));
    if (named) this.source.add(`the direction ${named}, from the title or the file's name`);
    return { direction: named };
  }

  read(layout: SeriesLayout): LatticeSeries {
    const { table, settings } = this;
    const { value, error, strain, time } = layout.columns;
    const stress = this.appliedStress(layout.columns);
    let latticeStrain: Float64Array;
    let errors: Float64Array | undefined;
    if (this.peaks.holdsPositions(value)) {
      const strains = this.peaks.strains(layout);
      latticeStrain = strains();
      const scale = error?.unit && value.unit ? error.unit.factor / value.unit.factor : 1;
      errors =
        error?.unit?.dimension === 'strain'
          ? this.take(error, error.unit, 'error bars').map(Math.abs)
          : error &&
            strains(error.values.map((spread) => scale * Math.abs(spread))).map((moved, row) =>
              Math.abs(moved - latticeStrain[row]),
            );
    } else {
      const unit = this.latticeUnit(value, stress);
      latticeStrain = this.take(value, unit, 'lattice strain');
      if (peakOf(latticeStrain) > 4 * LARGEST_ELASTIC_STRAIN) {
        table.fail(
          `${describe({ ...value, unit })} reaches a strain of ${rounded(peakOf(latticeStrain))}, which no ` +
            "crystal bears. Give its unit, as in latticeStrainUnit: 'microstrain'.",
        );
      }
      errors = error && this.take(error, error.unit ?? unit, 'error bars').map(Math.abs);
    }
    const against = {
      stress,
      strain: strain && this.specimenStrain(strain, latticeStrain),
      time: time?.unit && this.take(time, time.unit, 'time'),
    };
    const known = Object.values(against).filter((values) => values !== undefined);
    if (known.length === 0) {
      table.fail(
        'no column is recognized as stress, strain or time. Name one, as in stress: 1, or give ' +
          `the area for a force. ${listed(this.headings.channels)}`,
      );
    }
    const rows = layout.rows.filter((row) => known.some((values) => !Number.isNaN(values[row])));
    const pick = (values?: Float64Array): Float64Array | undefined =>
      values && Float64Array.from(rows, (row) => values[row]);
    return {
      hkl: layout.hkl,
      phase: layout.phase ?? settings.phase,
      ...this.sightOf(layout),
      latticeStrain: pick(latticeStrain)!,
      error: pick(errors),
      ...{
        stress: pick(stress),
        strain: pick(against.strain),
        time: pick(against.time),
        stressUnit: 'MPa',
      },
    };
  }
}

/**
 * Reads measured lattice strains, or peaks as d, 2θ, Q, energy or time of flight, from CSV, TSV,
 * text or .xlsx. The table may be wide (a column for each reflection), in pairs (strain and stress
 * for each), or long (a column `hkl`).
 * @example (await readLatticeStrains('neutron.csv')).select({ phase: 'fcc' })
 */
export async function readLatticeStrains(
  path: string,
  options?: LatticeStrainTableOptions,
): Promise<LatticeStrainData> {
  const settings = latticeOptions(options, 'readLatticeStrains');
  if (settings.d0 && settings.peak0)
    throw new InputError('readLatticeStrains: give either d0 or peak0.');
  const table = await readDataTable(path, settings);
  const headings = latticeHeadings(table);
  applyChoices(table, headings, settings);
  const layouts = layoutOf(table, headings);
  const reader = new SeriesReader(table, headings, settings, layouts);
  const series = layouts.map((layout) => reader.read(layout));
  const labels = series.map(seriesLabel);
  const doubled = labels.find((label, index) => labels.indexOf(label) < index);
  if (doubled) {
    table.fail(
      `several columns hold ${doubled}. Tell them apart, as in columns: { 'fcc 111 loading': 2, ` +
        `'fcc 111 transverse': 3 }. ${listed(headings.channels)}`,
    );
  }
  return new LatticeStrainData(basename(path), series, [...reader.source]);
}
