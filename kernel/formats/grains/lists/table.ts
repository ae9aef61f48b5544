// A table with one orientation a row, and perhaps its number, its phase and its weight.
import { InputError } from '../../../base/errors.ts';
import { notice } from '../../../base/notice.ts';
import { FORMS, LARGEST_RADIANS } from '../../../crystal/descriptors.ts';
import type { AngleUnit, Descriptor } from '../../../crystal/descriptors.ts';
import { Orientations } from '../../../crystal/orientations.ts';
import { areNumbered, orderInHeading, QUATERNION_HEADINGS, quoted } from '../../text.ts';
import { scanCountedRows, scanNumberRows, type NumberRows, type TextScanner } from '../../text.ts';
import { withAAlongX } from '../ebsd/oxford.ts';
import { columnOf } from '../ebsd/scan.ts';
import { columnNames, mentionedIn, namedColumns, PHASE_NAME } from './heading.ts';
import type { OrientationListOptions } from './options.ts';
import { withWeights } from './weights.ts';

/** Rows of one length, with the names of their columns if a heading gives them. */
export interface ListTable extends NumberRows {
  file: string;
  names: string[];
}

const BUNGE_HEADINGS = [/^(?:phi|φ)_?[1₁]$/i, /^(?:phi|φ)$/i, /^(?:phi|φ)_?[2₂]$/i];

const refuse = ({ file }: ListTable, cause: string): never => {
  throw new InputError(cause, { file });
};

export const asTable = (rows: NumberRows, file: string): ListTable => ({
  ...rows,
  file,
  names: columnNames(rows.header, rows.columns),
});

/** The rows of a file, less a line above them that only counts them. */
export function scanTable(scanner: TextScanner): ListTable {
  const top = scanner.bytes.toString('latin1', 0, 2 ** 16);
  const counted =
    /^(?:[ \t]*(?:[#%!\p{L}].*)?(?:\r\n|\r(?!\n)|\n))*?[ \t"]*(\d+)[ \t",;]*[\r\n]/u.exec(top);
  if (!counted) return asTable(scanNumberRows(scanner, { columns: 'same' }), scanner.file);
  scanner.position = counted[0].length;
  const rows = scanCountedRows(scanner, Number(counted[1]), 'orientations');
  // DREAM.3D goes on with lists of neighbours, each under the count again.
  if (!scanner.atEnd() && scanner.peek() !== counted[1]) {
    scanner.fail(`it promises ${counted[1]} orientations, but more rows follow.`);
  }
  const titles = scanner.bytes
    .toString('utf8', 0, counted[0].length)
    .trim()
    .split(/[\r\n]+/);
  return asTable({ ...rows, header: [...titles.slice(0, -1), ...rows.header] }, scanner.file);
}

/** The one convention that the header mentions and that rows of this width can hold. */
function mentionedDescriptor(table: ListTable, sizes: number[]): Descriptor | undefined {
  const mentioned = mentionedIn(table.header).filter((each) =>
    sizes.includes(each === 'roe' ? 3 : FORMS[each].size),
  );
  if (mentioned.length > 1) {
    refuse(
      table,
      `its heading mentions ${mentioned.join(' and ')}. Give descriptor to say what the rows hold.`,
    );
  }
  return mentioned[0] === 'roe'
    ? refuse(
        table,
        "its heading names a convention other than Bunge's or Kocks's, and those are not read.",
      )
    : mentioned[0];
}

/** The columns of a table whose heading does not name them. */
function unnamedColumns(
  table: ListTable,
  descriptor?: Descriptor,
  weights?: number | false,
): number[] {
  const { values, rowCount, columns: width, header } = table;
  const all = [...Array(width).keys()].filter((column) => column + 1 !== weights);
  const hasRoom = descriptor
    ? all.length > FORMS[descriptor].size
    : all.length > 3 && (rowCount > 2 || all.length > 4) && all.length !== 9;
  const columns = all.slice(hasRoom && areNumbered(values, rowCount, width) ? 1 : 0);
  const headings = { 3: BUNGE_HEADINGS, 4: QUATERNION_HEADINGS }[columns.length];
  return (headings && orderInHeading(header, headings))?.map((k) => columns[k]) ?? columns;
}

function checkQuaternions(table: ListTable, columns: number[]): void {
  const names = columns.map((column) => table.names[column]).join(' ');
  if (Math.hypot(...columns.map((column) => table.values[column])) > 2) {
    refuse(
      table,
      'its rows of four numbers are no quaternions. For three angles and a weight, give ' +
        "descriptor: 'bunge' and weights: 4.",
    );
  }
  if (/^(\p{L}+)1 \1[2] \1[3] \1[4]$/u.test(names)) {
    refuse(
      table,
      `quaternions headed ${quoted(names)} may have the scalar first or last. Give columns: ` +
        `[${columns.map((k) => k + 1).join(', ')}] or [${[3, 0, 1, 2].map((k) => columns[k] + 1).join(', ')}].`,
    );
  }
  if (table.names.length > 0 && !orderInHeading(table.header, QUATERNION_HEADINGS)) {
    notice(
      `${table.file}: the columns ${quoted(names)} are taken as quaternions with the scalar first.`,
    );
  }
}

/** Which columns hold the orientation, and in what form. */
function layoutOf(
  table: ListTable,
  options: OrientationListOptions,
): { columns: number[]; descriptor: Descriptor; unit?: AngleUnit } {
  const { columns: width, file } = table;
  const given = options.columns?.map((column) => column - 1);
  if ([...(given ?? []), (options.weights || 0) - 1].some((column) => column >= width)) {
    refuse(table, `it has only ${width} columns.`);
  }
  const found = namedColumns(table.names);
  const isMeant =
    (given?.every((column) => found?.columns.includes(column)) ?? true) &&
    (!options.descriptor || FORMS[options.descriptor].size === found?.columns.length);
  const named = isMeant ? found : undefined;
  const size = (given ?? named?.columns)?.length;
  let descriptor = options.descriptor ?? (named?.isCustom ? undefined : named?.descriptor);
  descriptor ??= mentionedDescriptor(table, size ? [size] : [width, width - 1, width - 2]);
  if (!descriptor && named?.descriptor) {
    descriptor = named.descriptor;
    notice(
      `${file} does not name the convention of its Euler angles, so they are taken as Bunge's.`,
    );
  }
  const columns = given ?? named?.columns ?? unnamedColumns(table, descriptor, options.weights);
  descriptor ??= ({ 4: 'quaternion', 9: 'matrix' } as const)[columns.length as 4 | 9];
  if (!descriptor) {
    refuse(
      table,
      columns.length === 3
        ? "three numbers a row can mean several things. Give descriptor: 'bunge', 'kocks' or 'rodrigues'."
        : `rows of ${width} numbers are no orientations. Choose some, as in columns: [2, 3, 4].`,
    );
  }
  const needed = FORMS[descriptor].size;
  if (columns.length !== needed) {
    const orWeights =
      columns.length === needed + 1 ? `, or weights: ${width} if the last is a weight` : '';
    refuse(
      table,
      `'${descriptor}' takes ${needed} numbers a row, not ${columns.length}. Give columns${orWeights}.`,
    );
  }
  if (descriptor === 'quaternion' && !given && !named) checkQuaternions(table, columns);
  return { columns, descriptor, unit: named?.unit };
}

function angleUnit(table: ListTable, largestAngle: number): AngleUnit | undefined {
  const heading = table.header.join(' ').toLowerCase().replaceAll('_', ' ');
  const [saysRadians, saysDegrees] = [/\brad(?:ians?)?\b/, /\bdeg(?:rees?)?\b|°(?! ?[cf]\b)/].map(
    (word) => word.test(heading),
  );
  if (saysRadians !== saysDegrees) return saysRadians ? 'radians' : 'degrees';
  if (largestAngle > LARGEST_RADIANS) return 'degrees';
  if (largestAngle === 0) return undefined;
  return refuse(table, "no angle exceeds 2π. Give unit: 'radians' or 'degrees'.");
}

function rowsOfPhase(table: ListTable, wanted?: string | number): number[] | undefined {
  const column = table.names.findIndex((name) => PHASE_NAME.test(name));
  if (column < 0) {
    return wanted === undefined
      ? undefined
      : refuse(table, 'phase is given, but no column is headed so.');
  }
  const phases = columnOf(table.values, table.columns, column);
  const present = [...new Set(phases)].sort((a, b) => a - b);
  if (wanted === undefined && present.length === 1) return undefined;
  if (!present.includes(Number(wanted))) {
    refuse(
      table,
      `its phases are ${present.slice(0, 20).join(', ')}. Give the option phase to choose one.`,
    );
  }
  return [...phases.keys()].filter((row) => phases[row] === Number(wanted));
}

export function orientationsIn(table: ListTable, options: OrientationListOptions): Orientations {
  const { file, columns: width, header } = table;
  const { columns, descriptor, unit } = layoutOf(table, options);
  if (descriptor === 'matrix' && !options.rotation) {
    refuse(
      table,
      "matrices are written both ways. Give rotation: 'sampleToCrystal' if their rows are the " +
        "crystal's axes (Bunge's g, ExaCA), or 'crystalToSample' if their columns are.",
    );
  }
  const { size, angles } = FORMS[descriptor];
  const values = new Float64Array(size * table.rowCount).map(
    (_, at) => table.values[Math.floor(at / size) * width + columns[at % size]],
  );
  const largestAngle = values.reduce(
    (most, value, at) => (angles.includes(at % size) ? Math.max(most, Math.abs(value)) : most),
    0,
  );
  const text = header.join('\n');
  const sense = /\b(?:passive|active)\b/i.exec(text)?.[0];
  if (sense && !options.rotation) {
    notice(
      `${file}: programs differ on what '${sense}' means. The numbers are taken to rotate the ` +
        "crystal's components into the sample's; if not, give rotation: 'sampleToCrystal'.",
    );
  }
  let list = Orientations.read(values, {
    descriptor,
    unit: options.unit ?? unit ?? angleUnit(table, largestAngle),
    inverse: options.rotation === 'sampleToCrystal',
    placeOf: (row) => ({ file, line: table.lineOf(row * width) }),
  });
  if (/symmetry:? *"?(?:6|-?3)[^\n]{0,40}X\|\|a\*/.test(text)) {
    list = withAAlongX(list, () => true);
    notice(`${file} lays x along a*, so 30° is taken from φ₂ to lay it along a.`);
  }
  list = withWeights(list, table, columns, options.weights);
  const rows = rowsOfPhase(table, options.phase);
  return rows ? list.select(rows) : list;
}
