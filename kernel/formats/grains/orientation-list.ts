import { InputError } from '../../base/errors.ts';
import * as check from '../../base/options.ts';
import { ANGLE_UNITS, FORMS, LARGEST_RADIANS } from '../../crystal/descriptors.ts';
import type { AngleUnit, Descriptor } from '../../crystal/descriptors.ts';
import { Orientations } from '../../crystal/orientations.ts';
import {
  areNumbered,
  orderInHeading,
  QUATERNION_HEADINGS,
  readNumberRows,
  type NumberRows,
} from '../text.ts';
import { readAng } from './ang.ts';
import { readCtf } from './ctf.ts';
import type { Scan } from './ebsd.ts';

/** Options of `readOrientations`. */
export interface OrientationListOptions {
  /**
   * What a row holds. Default: `'quaternion'` for four numbers and `'matrix'` for nine; three
   * numbers need this option, or a heading that says what they are.
   */
  descriptor?: Descriptor;
  /** The unit of angles. Default: what the heading says, or degrees if any angle exceeds 2π. */
  unit?: AngleUnit;
  /**
   * Which way the numbers rotate. Matrices need it; Bunge's matrix g is `'sampleToCrystal'`.
   * Default: `'crystalToSample'`, which is also right for Euler angles.
   */
  rotation?: 'crystalToSample' | 'sampleToCrystal';
  /**
   * The columns to take, counted from 1, such as `[4, 1, 2, 3]` for quaternions with the scalar
   * last. Default: all, less a first column that numbers the rows.
   */
  columns?: readonly number[];
  /**
   * For an .ang or .ctf file of several phases: the one to take, by name or number. Needed only
   * then.
   */
  phase?: string | number;
}

const listOptions = check.object({
  descriptor: check.optional(check.oneOf(Object.keys(FORMS) as Descriptor[])),
  unit: check.optional(check.oneOf(ANGLE_UNITS)),
  rotation: check.optional(check.oneOf(['crystalToSample', 'sampleToCrystal'])),
  columns: check.optional(check.list(check.integer({ min: 1 }))),
  phase: check.optional(
    check.satisfying<string | number>('a name or a number', (value) =>
      ['string', 'number'].includes(typeof value),
    ),
  ),
});

const NAMED_IN_HEADING: [RegExp, Descriptor][] = [
  [/kocks/, 'kocks'],
  [/rodrigues/, 'rodrigues'],
  [/bunge|(?:phi|φ)_?[1₁]/, 'bunge'],
  [/axis.*angle/, 'axisAngle'],
];
/** The headings of columns that are written in more than one order, by their number. */
const COLUMN_NAMES: Record<number, RegExp[] | undefined> = {
  3: [/^(?:phi|φ)_?[1₁]$/i, /^(?:phi|φ)$/i, /^(?:phi|φ)_?[2₂]$/i],
  4: QUATERNION_HEADINGS,
};

/** The rows as a table, less a first line that only counts them. */
function asTable(rows: NumberRows, file: string): { first: number; count: number; width: number } {
  const { values, rowCount, columns, lineOf } = rows;
  if (columns > 0) return { first: 0, count: rowCount, width: columns };
  const first = lineOf(1) > lineOf(0) ? 1 : 0;
  const width = (values.length - first) / (rowCount - first);
  if (first === 1 && values[0] !== rowCount - 1) {
    const cause = `it promises ${values[0]} orientations, but ${rowCount - 1} rows follow.`;
    throw new InputError(cause, { file, line: lineOf(0) });
  }
  // Reading again with a fixed width names the row that differs.
  if (first === 0) readNumberRows(file, { columns: 'same' });
  if (!Number.isInteger(width)) throw new InputError('its rows differ in length.', { file });
  return { first, count: rowCount - 1, width };
}

export function orientationsInRows(
  rows: NumberRows,
  file: string,
  options: OrientationListOptions,
): Orientations {
  const fail = (cause: string): never => {
    throw new InputError(cause, { file });
  };
  const { first, count, width } = asTable(rows, file);
  const cell = (row: number, column: number): number => rows.values[first + row * width + column];
  const heading = rows.header.join(' ').toLowerCase();
  const named = NAMED_IN_HEADING.filter(
    ([pattern, form]) => pattern.test(heading) && [0, 1].includes(width - FORMS[form].size),
  );
  let descriptor = options.descriptor ?? named[0]?.[1];

  const hasRoom = descriptor
    ? width === FORMS[descriptor].size + 1
    : width > 3 && (count > 2 || width > 4) && width !== 9;
  const skipped = hasRoom && areNumbered(rows.values.subarray(first), count, width) ? 1 : 0;
  let columns = Array.from({ length: width - skipped }, (_, k) => k + skipped);
  const names = COLUMN_NAMES[columns.length];
  columns = (names && orderInHeading(rows.header, names))?.map((k) => k + skipped) ?? columns;
  if (options.columns) columns = options.columns.map((column) => column - 1);
  if (Math.max(...columns.slice(0, 100)) >= width) fail(`it has only ${width} columns.`);

  descriptor ??= ({ 4: 'quaternion', 9: 'matrix' } as const)[columns.length as 4 | 9];
  if (!descriptor) {
    fail(
      columns.length === 3
        ? "three numbers a row can mean several things. Give descriptor: 'bunge', 'kocks' or 'rodrigues'."
        : `rows of ${width} numbers are no orientations. Choose some, as in columns: [2, 3, 4].`,
    );
  }
  const { size, angles } = FORMS[descriptor];
  if (columns.length !== size) {
    fail(`'${descriptor}' takes ${size} numbers a row, not ${columns.length}. Give columns.`);
  }
  if (descriptor === 'matrix' && !options.rotation) {
    fail(
      "matrices are written both ways. Give rotation: 'sampleToCrystal' if their rows are the " +
        "crystal's axes (Bunge's g, ExaCA), or 'crystalToSample' if their columns are.",
    );
  }
  const values = new Float64Array(size * count).map((_, at) =>
    cell(Math.floor(at / size), columns[at % size]),
  );

  const largestAngle = values.reduce(
    (most, value, at) => (angles.includes(at % size) ? Math.max(most, Math.abs(value)) : most),
    0,
  );
  let unit = options.unit;
  if (/\brad(?:ians?)?\b/.test(heading)) unit ??= 'radians';
  if (/\bdeg(?:rees?)?\b|°/.test(heading) || largestAngle > LARGEST_RADIANS) unit ??= 'degrees';
  if (!unit && largestAngle > 0) fail("no angle exceeds 2π. Give unit: 'radians' or 'degrees'.");
  return Orientations.read(values, {
    descriptor,
    unit,
    inverse: options.rotation === 'sampleToCrystal',
    placeOf: (row) => ({ file, line: rows.lineOf(first + row * width) }),
  });
}

function pointsOfPhase(
  { file, points, pointPhases, phases }: Scan,
  wanted?: string | number,
): Orientations {
  const present = [...new Set(pointPhases)].filter(Boolean).sort((a, b) => a - b);
  const isWanted = (phase: number): boolean =>
    [String(phase), phases[phase - 1].name.toLowerCase()].includes(String(wanted).toLowerCase());
  const chosen = wanted === undefined ? present : present.filter(isWanted);
  if (chosen.length !== 1) {
    const listed = present.map((phase) => `${phase} (${phases[phase - 1].name})`).join(', ');
    const cause = `its indexed phases are ${listed || 'none'}. Give the option phase to choose one.`;
    throw new InputError(cause, { file });
  }
  return points.select([...pointPhases.keys()].filter((point) => pointPhases[point] === chosen[0]));
}

/**
 * Reads a text file with one orientation a row, or the indexed points of an .ang or .ctf file.
 * @example await readOrientations('bunge.txt', { descriptor: 'bunge', unit: 'degrees' })
 */
export async function readOrientations(
  path: string,
  options?: OrientationListOptions,
): Promise<Orientations> {
  const checked = listOptions(options, 'readOrientations');
  if (/\.ang(?:\.gz)?$/i.test(path)) return pointsOfPhase(readAng(path), checked.phase);
  if (/\.ctf(?:\.gz)?$/i.test(path)) return pointsOfPhase(readCtf(path), checked.phase);
  return orientationsInRows(readNumberRows(path), path, checked);
}
