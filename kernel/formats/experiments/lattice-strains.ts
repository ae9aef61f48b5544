import { basename } from 'node:path';
import { rounded } from '../../base/format.ts';
import { notice } from '../../base/notice.ts';
import * as check from '../../base/options.ts';
import { DETECTORS, LatticeStrainData, seriesLabel } from '../../post/lattice-strain-data.ts';
import type { Detector, LatticeSeries } from '../../post/lattice-strain-data.ts';
import { peakOf } from '../../post/line-fit.ts';
import { channelNamed, describe, inBaseUnit, listed, requireUnit, unitOf } from './channels.ts';
import {
  detectorIn,
  isReferenceRow,
  latticeHeadings,
  phaseIn,
  reflectionIn,
} from './lattice-headings.ts';
import type { LatticeChannel, LatticeHeadings, Role } from './lattice-headings.ts';
import { layoutOf, type SeriesLayout } from './lattice-layout.ts';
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
  /** Where the detector looked. Default: what the headings, the title or the file's name say. */
  direction?: Detector;
  /**
   * The phase of reflections whose headings name none. Default: what the file says, if anything.
   */
  phase?: string;
  /**
   * For d-spacings: the unstrained spacing of each reflection, in the file's unit, as in
   * `{ '111': 2.087 }`; or `'first'` for each one's first value. Default: the file's own d0.
   */
  d0?: 'first' | Record<string, number>;
  /**
   * The column of each reflection, as in `{ 'fcc 111': 2 }`, if the headings do not say. Default:
   * found by the headings.
   */
  columns?: Record<string, string | number>;
  /** In a long table, the column of lattice strains or spacings. Default: found by its heading. */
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
const latticeOptions = check.object({
  direction: check.optional(check.oneOf(DETECTORS)),
  phase: check.optional(check.string),
  d0: check.optional((value, name) =>
    value === 'first' ? 'first' : byReflection(check.positive)(value, name),
  ),
  columns: check.optional(byReflection(nameOrNumber)),
  ...{ latticeStrain: column, stress: column, strain: column },
  area: check.optional(check.positive),
  latticeStrainUnit: unitOf('strain'),
  stressUnit: unitOf('stress'),
  strainUnit: unitOf('strain'),
  ...tableFields,
});
type Settings = ReturnType<typeof latticeOptions>;

/** No crystal bears more elastic strain than this. */
const LARGEST_ELASTIC_STRAIN = 0.06;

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

  constructor(
    private readonly table: DataTable,
    private readonly headings: LatticeHeadings,
    private readonly settings: Settings,
    private readonly layouts: SeriesLayout[],
  ) {
    this.title = headings.notes.map(({ cells }) => cells.join(' ')).join('\n');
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

  /** The d0 in a note such as "d0_111 = 2.087", or NaN. */
  private referenceInTitle(fits: (label: string) => boolean): number {
    const notes = [...this.title.matchAll(/\bd_?0([^\n=:]{3,30})[=:] *(\d+[.,]\d+)/gi)];
    return this.table.valueOf(notes.find(([, label]) => fits(label))?.[2] ?? '');
  }

  /**
   * The unit of the lattice strains: given, in a heading or the title, or plain from their size.
   */
  private latticeUnit(channel: LatticeChannel): Unit {
    const { table, settings } = this;
    const values = this.layouts.map(({ columns }) => columns.value).filter((v) => !v.isSpacing);
    const inWords = /micro-?strain|[µμ]ε|[µμ]strain/i.test(`${channel.name} ${this.title}`);
    const stated =
      settings.latticeStrainUnit ?? channel.unit ?? values.find(({ unit }) => unit)?.unit;
    const unit = stated ?? (inWords ? parseUnit('microstrain') : this.unitInTitle());
    if (unit) return requireUnit(table, channel, 'strain', ['latticeStrainUnit', unit]);
    const peak = Math.max(...values.map((each) => peakOf(each.values)));
    if (peak < LARGEST_ELASTIC_STRAIN) return parseUnit('fraction')!;
    // Only in microstrain does an elastic strain exceed 60, which is 6 % in millistrain.
    if (peak > 1e3 * LARGEST_ELASTIC_STRAIN) {
      const remark = `the lattice strains have no unit and reach ${rounded(peak)}, so they are taken as microstrain.`;
      if (!this.source.has(remark)) notice(`${table.file}: ${remark}`);
      this.source.add(remark);
      return parseUnit('microstrain')!;
    }
    return table.fail(
      `the lattice strains have no unit, and reach ${rounded(peak)}. Give it, as in ` +
        "latticeStrainUnit: '%' or 'millistrain'. For d-spacings, give d0.",
    );
  }

  /** The unstrained spacing at each row. */
  private referenceOf({ hkl, phase, rows, columns }: SeriesLayout): (row: number) => number {
    const { d0 } = this.settings;
    const { value, reference } = columns;
    const first = (channel: LatticeChannel): number | undefined =>
      rows.map((row) => channel.values[row]).find(Number.isFinite);
    const fits = (label: string): boolean =>
      reflectionIn(label) === hkl && (phaseIn(label) ?? phase) === phase;
    const inNotes = this.headings.notes.find(isReferenceRow)?.cells[value.column];
    const stated =
      d0 === 'first'
        ? first(value)
        : (d0?.find(([label]) => fits(label))?.[1] ??
          (reference
            ? first(reference)
            : this.table.valueOf(inNotes ?? '') || this.referenceInTitle(fits)));
    if (!stated || Math.abs(first(value)! / stated - 1) > LARGEST_ELASTIC_STRAIN) {
      this.table.fail(
        `the d-spacings of ${hkl} start at ${first(value)}, and need a d0 near that. Give it, as ` +
          `in d0: { '${hkl}': ${first(value)} }, or d0: 'first' to take each one's first value.`,
      );
    }
    this.source.add(`d0 of ${hkl}: ${stated}`);
    return (row) => (!d0 && reference?.values[row]) || stated;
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

  private specimenStrain(channel: LatticeChannel): Float64Array {
    const bare = peakOf(channel.values) < 1 ? parseUnit('fraction') : undefined;
    const unit = this.settings.strainUnit ?? channel.unit ?? bare;
    return this.take(
      channel,
      requireUnit(this.table, channel, 'strain', ['strainUnit', unit]),
      "the specimen's strain",
    );
  }

  read(layout: SeriesLayout): LatticeSeries {
    const { table, settings } = this;
    const { value, error, strain, time } = layout.columns;
    let latticeStrain: Float64Array;
    let errors: Float64Array | undefined;
    if (value.isSpacing || (settings.d0 && !value.unit)) {
      const d0 = this.referenceOf(layout);
      table.checkColumn(value.column);
      latticeStrain = value.values.map((d, row) => (d > 0 ? d / d0(row) - 1 : NaN));
      const scale = error?.unit && value.unit ? error.unit.factor / value.unit.factor : 1;
      errors =
        error?.unit?.dimension === 'strain'
          ? this.take(error, error.unit, 'error bars').map(Math.abs)
          : error?.values.map((spread, row) => (scale * Math.abs(spread)) / d0(row));
    } else {
      const unit = this.latticeUnit(value);
      latticeStrain = this.take(value, unit, 'lattice strain');
      if (peakOf(latticeStrain) > 4 * LARGEST_ELASTIC_STRAIN) {
        table.fail(
          `${describe({ ...value, unit })} reaches a strain of ${rounded(peakOf(latticeStrain))}, which no ` +
            "crystal bears. Give its unit, as in latticeStrainUnit: 'microstrain'.",
        );
      }
      errors = error && this.take(error, error.unit ?? unit, 'error bars').map(Math.abs);
    }
    const stress = this.appliedStress(layout.columns);
    const against = {
      stress,
      strain: strain && this.specimenStrain(strain),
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
    const unlabelled = detectorIn(this.title) ?? detectorIn(basename(table.file));
    return {
      hkl: layout.hkl,
      phase: layout.phase ?? settings.phase,
      direction: layout.direction ?? settings.direction ?? unlabelled,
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
 * Reads measured lattice strains or d-spacings from CSV, TSV, text or .xlsx. The table may be wide
 * (a column for each reflection), in pairs (strain and stress for each), or long (a column `hkl`).
 * @example (await readLatticeStrains('neutron.csv')).select({ phase: 'fcc' })
 */
export async function readLatticeStrains(
  path: string,
  options?: LatticeStrainTableOptions,
): Promise<LatticeStrainData> {
  const settings = latticeOptions(options, 'readLatticeStrains');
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
