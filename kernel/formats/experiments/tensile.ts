import { basename } from 'node:path';
import { rounded } from '../../base/format.ts';
import { notice } from '../../base/notice.ts';
import * as check from '../../base/options.ts';
import { MEASURES, type Measure } from '../../post/curve.ts';
import { mainLoad } from '../../post/elastic-range.ts';
import { peakOf } from '../../post/line-fit.ts';
import { TensileTest } from '../../post/tensile-test.ts';
import { describe, inBaseUnit, requireUnit, unitOf, type Channel } from './channels.ts';
import { doubtsAbout, STIFFER_THAN_DIAMOND, STIFFER_THAN_METALS } from './plausibility.ts';
import { Specimen, type Size } from './specimen.ts';
import { extensometerLoss, spikeIn } from './strain-signal.ts';
import {
  nameOrNumber,
  readDataTable,
  tableFields,
  type DataTable,
  type TableOptions,
} from './table.ts';
import { chooseChannels, type Curve } from './tensile-columns.ts';
import { parseUnit, scaledBy, WORDS, type Unit } from './vocabulary.ts';

/** Options of `readTensileTest`. The default of each is what the file says. */
export interface TensileTestOptions extends TableOptions {
  /** The initial cross-section in mm², which turns force into stress. */
  area?: number;
  /** The gauge length in mm, which turns extension into strain. */
  gauge?: number;
  /** The column of stress, by its heading or its number from 1. */
  stress?: string | number;
  /** The column of force, in place of `stress`. */
  force?: string | number;
  /** The column of strain, by its heading or its number from 1. */
  strain?: string | number;
  /** The column of extension, in place of `strain`. */
  extension?: string | number;
  /** Such as `'MPa'`, `'GPa'` or `'ksi'`. */
  stressUnit?: string;
  /** Such as `'N'`, `'kN'` or `'lbf'`. */
  forceUnit?: string;
  /** Such as `'fraction'`, `'%'` or `'microstrain'`. */
  strainUnit?: string;
  /** Such as `'mm'`, `'μm'` or `'in'`. */
  extensionUnit?: string;
  /** What the columns hold. Default: `'engineering'`, unless their headings say "true". */
  measure?: Measure;
}

const column = check.optional(nameOrNumber);
const tensileOptions = check.object({
  area: check.optional(check.positive),
  gauge: check.optional(check.positive),
  ...{ stress: column, force: column, strain: column, extension: column },
  stressUnit: unitOf('stress'),
  forceUnit: unitOf('force'),
  strainUnit: unitOf('strain'),
  extensionUnit: unitOf('length'),
  measure: check.optional(check.oneOf(MEASURES)),
  ...tableFields,
});
type Settings = ReturnType<typeof tensileOptions>;

/** Stress or strain at each row, and how it was got. */
interface Signal {
  values: Float64Array;
  source: string;
}

const FEWEST_POINTS = 3;

const given = (value: number | undefined): Size | undefined =>
  value === undefined ? undefined : { value, origin: 'as given' };

function signalOf(table: DataTable, channel: Channel, unit: Unit, per?: [Size, string]): Signal {
  const values = inBaseUnit(table, channel, unit);
  const source = describe({ ...channel, unit });
  if (!per) return { values, source };
  const [{ value: size, origin }, sizeUnit] = per;
  return {
    values: values.map((value) => value / size),
    source: `${source}, over ${rounded(size, 6)} ${sizeUnit} (${origin})`,
  };
}

function stressOf(
  table: DataTable,
  channel: Channel,
  [above, beside]: Specimen[],
  settings: Settings,
): Signal {
  if (channel.dimension === 'stress') {
    return signalOf(
      table,
      channel,
      requireUnit(table, channel, 'stress', ['stressUnit', settings.stressUnit]),
    );
  }
  const unit = requireUnit(table, channel, 'force', ['forceUnit', settings.forceUnit]);
  const area =
    given(settings.area) ??
    above.area() ??
    beside.area() ??
    table.fail(
      `${describe(channel)} is a force, and the file states no cross-section with its unit. ` +
        'Give it in mm², as in area: 12.5.',
    );
  return signalOf(table, channel, unit, [area, 'mm²']);
}

const bareUnit = ({ name }: Channel): Unit => scaledBy(name, parseUnit('fraction'))!;

function strainOf(
  table: DataTable,
  { stretch: channel, place }: Curve,
  [above, beside]: Specimen[],
  settings: Settings,
): Signal {
  if (channel.dimension === 'strain') {
    const isRaw = /[([] ?(?:[mμ]?v(?:\/v)?|volts?|counts?) ?[)\]]/i.test(channel.name);
    const bare = isRaw ? undefined : bareUnit(channel);
    const unit = settings.strainUnit ?? channel.unit ?? bare;
    return signalOf(table, channel, requireUnit(table, channel, 'strain', ['strainUnit', unit]));
  }
  const unit = requireUnit(table, channel, 'length', ['extensionUnit', settings.extensionUnit]);
  const isExtensometer = place === 'specimen';
  const gauge =
    given(settings.gauge) ??
    above.gauge(isExtensometer) ??
    beside.gauge(isExtensometer) ??
    table.fail(
      `${describe(channel)} is an extension, and the file states no gauge length with its unit. ` +
        'Give it in mm, as in gauge: 25.',
    );
  const signal = signalOf(table, channel, unit, [gauge, 'mm']);
  // A crosshead's position need not start at zero.
  const start = signal.values.find(Number.isFinite)!;
  const travel = peakOf(signal.values.map((value) => value - start));
  if (Math.abs(start) < travel / 10) return signal;
  return {
    values: signal.values.map((value) => value - start),
    source: `${signal.source}, from its first value`,
  };
}

/** Strain with no unit is a fraction, unless that would make the specimen a rubber. */
function checkBareStrain(table: DataTable, channel: Channel, test: TensileTest): void {
  const stretch = peakOf(test.strain);
  const elasticStrain = test.tensileStrength / (test.elastic.line?.modulus ?? Infinity);
  if (stretch > 1.5 || elasticStrain > 0.1) {
    table.fail(
      `${describe(channel)} has no unit, and reaches ${rounded(stretch)}, which seems too much ` +
        "for a fraction. Give it, as in strainUnit: '%', 'microstrain' or 'fraction'.",
    );
  }
  notice(`${table.file}: ${describe(channel)} has no unit, and is taken as a fraction.`);
}

/** Asks where an impossible modulus leaves another reading of the file. */
function checkStiffness(
  table: DataTable,
  curve: Curve,
  test: TensileTest,
  isStated: boolean,
): void {
  const { stretch, rivals } = curve;
  const modulus = test.elastic.line?.modulus ?? 0;
  const found = `the modulus comes to ${rounded(modulus / 1e3)} GPa`;
  // A workbook's cell that shows 1 % holds 0.01, which a heading in % makes a hundred times less.
  if (modulus > STIFFER_THAN_DIAMOND && stretch.unit?.name === '%' && !isStated) {
    table.fail(
      `${found}, which no solid has. Is ${describe(stretch)} a fraction? Give its unit, as in strainUnit: 'fraction'.`,
    );
  }
  if (modulus > STIFFER_THAN_METALS && rivals.length > 0) {
    curve.ask(
      [stretch, ...rivals],
      `follow the load, but with the first ${found}, which no metal has`,
    );
  }
}

/**
 * Reads a tensile, compression or cyclic test as its machine exported it: CSV, TSV, text or .xlsx.
 * The result shows which columns and units were taken.
 * @example (await readTensileTest('steel.csv', { area: 12.5 })).toeCorrected().trimmed()
 */
export async function readTensileTest(
  path: string,
  options?: TensileTestOptions,
): Promise<TensileTest> {
  const settings = tensileOptions(options, 'readTensileTest');
  const table = await readDataTable(path, settings);
  const curve = chooseChannels(table, settings);
  const { load, stretch, clock, notes, remarks } = curve;
  const specimens = notes.map((rows) => new Specimen(table, rows));
  const signals = [
    stressOf(table, load, specimens, settings),
    strainOf(table, curve, specimens, settings),
  ];
  const rows = curve.order.filter((row) => !Number.isNaN(signals[0].values[row]));
  const pick = (values: Float64Array): Float64Array =>
    Float64Array.from(rows, (row) => values[row]);
  const [stress, strain] = signals.map(({ values }) => pick(values));
  if (strain.filter(Number.isFinite).length < FEWEST_POINTS) {
    table.fail(`a curve needs at least ${FEWEST_POINTS} rows with both stress and strain.`);
  }

  const spike = spikeIn(stress);
  if (spike !== undefined) {
    remarks.push(
      `The largest stress is a lone spike, at line ${table.rows[rows[spike]].line}. If it is a ` +
        'fault of the signal, take that row out.',
    );
  }
  const { sign, index, start } = mainLoad({ strain, stress });
  if (start > 0) {
    remarks.push(
      `Up to line ${table.rows[rows[start]].line} the specimen bears a preload of ` +
        `${rounded(-sign * peakOf(stress.subarray(0, start)))} MPa. The modulus and the yield strength are those of the load after it.`,
    );
  }
  if (sign * (strain[index] - strain[start]) < 0 && sign * strain.findLast(Number.isFinite)! <= 0) {
    strain.forEach((value, i) => (strain[i] = -value));
    remarks.push('The strain ran against the stress, so its sign is reversed.');
  }
  const lost = extensometerLoss(strain, stress);
  if (lost !== undefined) {
    strain.fill(NaN, lost);
    remarks.push(
      `The strain jumps back or freezes at line ${table.rows[rows[lost]].line}, as when an ` +
        'extensometer comes off. From there on only the stress is kept.',
    );
  }

  const [isTrueStress, isTrueStrain] = [load, stretch].map(({ words }) => WORDS.true.test(words));
  const measure = settings.measure ?? (isTrueStress ? 'true' : 'engineering');
  if (
    stretch.dimension === 'length'
      ? measure === 'true'
      : !settings.measure && isTrueStress !== isTrueStrain
  ) {
    // "True stress, strain" is a true curve; only a strain that says otherwise is converted.
    const isNominal = stretch.dimension === 'length' || /\beng|nominal|techn/.test(stretch.words);
    const convert = isTrueStrain ? Math.expm1 : isNominal ? Math.log1p : undefined;
    if (convert) strain.forEach((value, i) => (strain[i] = convert(value)));
    remarks.push(
      `The strain is ${convert ? 'converted to' : 'taken as'} ${measure} strain, to suit the stress.`,
    );
  }

  const time = clock?.unit && pick(clock.values).map((value) => value * clock.unit!.factor);
  const source = { stress: signals[0].source, strain: signals[1].source, remarks };
  const test = new TensileTest(basename(path), { strain, stress, measure, time }, source);
  const isBare = !stretch.unit && !settings.strainUnit && bareUnit(stretch).factor === 1;
  if (stretch.dimension === 'strain' && isBare) checkBareStrain(table, stretch, test);
  checkStiffness(table, curve, test, settings.strainUnit !== undefined);
  remarks.push(...doubtsAbout(test, curve.place === 'machine'));
  for (const remark of remarks) notice(`${path}: ${remark}`);
  return test;
}
