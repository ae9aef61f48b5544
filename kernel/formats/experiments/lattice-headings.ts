// What the headings of a table of lattice strains say about each column.
import { millerIndices, millerLabel } from '../../crystal/miller.ts';
import type { Detector } from '../../post/lattice-strain-data.ts';
import type { Row } from './cells.ts';
import { channelsOf, type Channel } from './channels.ts';
import { angleColumn, angleIn, withoutAngle, type StatedAngle } from './lattice-directions.ts';
import { peakKindIn, UNSTRAINED_PEAK, type PeakKind } from './peaks.ts';
import type { DataTable } from './table.ts';
import { dimensionNamed, parseUnit, wordsOf } from './vocabulary.ts';

export type Role = 'value' | 'error' | 'reference' | 'stress' | 'force' | 'strain' | 'time';

/** A column, with what its heading says. `value` is a lattice strain or a peak's position. */
export interface LatticeChannel extends Channel {
  role?: Role;
  hkl?: string;
  phase?: string;
  direction?: Detector;
  angle?: StatedAngle;
  /** What the position of a peak is given as. A strain has none. */
  peak?: PeakKind | 'angle';
  /** With its unit. */
  heading: string;
}

const INDICES =
  /(?<![\d.])(?<!\w\^-?|\de-?)(?:(?<![\p{L}\d])-)?\d(?:-?\d[\u0304\u0305]?){2,3}(?![\d]| ?(?:K|°C|MPa)\b)|[{(]\s*-?\d+(?:[ ,]+-?\d+){2,3}\s*[})]|\b\d\d\.\d\b|^-?\d+(?: +-?\d+){2,3}$/gu;
const PHASE =
  /(?<![a-z])(?:fcc|bcc|hcp|bct|b2|l12|austenite?|ferrite?|martensite?|alpha|beta|gamma|[αβγ])(?:'|′)?(?![a-z])/;
const ERROR =
  /\berr|error|uncert|\bstd|\bsd\b|\besd\b|\bdev|fehler|±|\+\/?-|\bunc\b|^(?:de|deps) ?\d/;
const LATTICE = /lattice|gitter|elastic|\bhkl|micro/;
const SPACING = /spacing|^d(?![a-z])|\bd ?\d|\bd\b/;
const REFERENCE = /\bd ?(?:0|zero|ref)(?!\d)|reference/;
/** Other results of a peak fit. */
const UNUSED = /fwhm|width|intens|height|count|volume|spread|\barea|chi|temperat/;

/** The Miller indices in a heading or a cell, as their label. */
export function reflectionIn(text: string): string | undefined {
  for (const [found] of withoutAngle(text.replaceAll('−', '-')).matchAll(INDICES)) {
    try {
      return millerLabel(millerIndices(found, 'hkl'));
    } catch {
      // A number that is no reflection, such as a year.
    }
  }
  return undefined;
}

export const phaseIn = (text: string): string | undefined => PHASE.exec(wordsOf(text))?.[0];

export function detectorIn(text: string): Detector | undefined {
  const words = wordsOf(text).replace(/\d/g, ' ');
  const isAcross = /transv|\btrans\b|perp|radial|lateral|quer|\btd\b|⊥/.test(words);
  const isAlong = /loading|axial|longit|parallel|langs|\bld\b|∥/.test(
    words.replace(/uniaxial|(?:tensile|situ|under|during|cyclic) loading/g, ''),
  );
  return isAcross === isAlong ? undefined : isAcross ? 'transverse' : 'loading';
}

const isGrouping = (cell: string): boolean =>
  cell.split(/\s+/).length <= 3 &&
  !!(reflectionIn(cell) ?? phaseIn(cell) ?? detectorIn(cell) ?? angleIn(cell));

/** The rows above the data that belong to the columns, and not to the file as a whole. */
function headingRows(table: DataTable): Row[] {
  const headings: Row[] = [];
  let isNamed = false;
  for (const row of table.above.slice(-5).reverse()) {
    const cells = row.cells.filter(Boolean).map((cell) => cell.slice(0, 200));
    if (isReferenceRow(row)) continue;
    if (cells.length < 2 && !parseUnit(cells[0]) && row.cells[0]) continue;
    const groups = cells.every(
      (cell) => isGrouping(cell) || /^(?:phase|hkl|direction)$/i.test(cell),
    );
    if (isNamed && !groups) break;
    headings.unshift(row);
    isNamed ||= cells.some((cell) => !parseUnit(cell) && dimensionNamed(wordsOf(cell)));
  }
  return headings;
}

/** A row such as "d0, 2.0871, 1.8075", which gives each column's unstrained spacing or peak. */
export const isReferenceRow = ({ cells }: Row): boolean =>
  /^(?:d|2 ?theta|2θ|tth|q|e|tof) ?0\b(?! ?\d)/.test(wordsOf(cells[0])) &&
  /^[\d.,]+$/.test(cells.at(-1)!);

function roleOf(
  { words, dimension, unit, hkl, peak }: Omit<LatticeChannel, 'heading'>,
  isLong: boolean,
): Role | undefined {
  if (UNUSED.test(words)) return undefined;
  if (peak && peak !== 'spacing') {
    // Without a reflection, it is the beam's energy or the detector's angle.
    if (!hkl && !isLong) return undefined;
    if (ERROR.test(words)) return 'error';
    return UNSTRAINED_PEAK.test(words) || REFERENCE.test(words) ? 'reference' : 'value';
  }
  if (ERROR.test(words))
    return dimension === 'stress' || dimension === 'force' ? undefined : 'error';
  if (dimension === 'stress' && !unit && /^(?:σ|sig(?:ma)?)\b/.test(words) && hkl) return 'error';
  if (dimension === 'stress' || dimension === 'force' || dimension === 'time') return dimension;
  if (REFERENCE.test(words)) return 'reference';
  if (/macro|applied|true|\beng|total|extensom|sample/.test(words) && dimension === 'strain')
    return 'strain';
  if (hkl || LATTICE.test(words) || SPACING.test(words)) return 'value';
  return dimension === 'strain' ? (isLong ? 'value' : 'strain') : undefined;
}

/**
 * Repeats each cell of a row of groups over the empty cells after it, as merged cells leave them.
 */
function spreadGroups(row: Row, width: number): Row {
  const named = row.cells.filter(Boolean);
  if (!named.every((cell) => isGrouping(cell) && !reflectionIn(cell))) return row;
  let group = '';
  return {
    ...row,
    cells: Array.from({ length: width }, (_, k) => (group = row.cells[k] || group)),
  };
}

export interface LatticeHeadings {
  channels: LatticeChannel[];
  /** In a long table, the columns (from 0) whose cells say which series a row belongs to. */
  keys: { hkl?: number[]; phase?: number; direction?: number; angle?: number; vector?: number[] };
  /** The words over the column of angles. */
  angleHeading: string;
  /** The rows above the data that are no headings. */
  notes: Row[];
}

export function latticeHeadings(table: DataTable): LatticeHeadings {
  const rows = headingRows(table);
  const headings = rows.map((row) => spreadGroups(row, table.width));
  const titled = (pattern: RegExp): number | undefined => {
    const column = headings
      .map(({ cells }) => cells.findIndex((cell) => pattern.test(wordsOf(cell))))
      .find((k) => k >= 0);
    return column;
  };
  const single = titled(
    /^[{(]?(?:hki?l|reflect\w*|reflex|peak|plane|lattice plane|family)[})]?(?: \(?hkl\)?)?$/,
  );
  const separate = [/^h$/, /^k$/, /^l$/].flatMap((letter) => titled(letter) ?? []);
  const wholeHeadings = Array.from({ length: table.width }, (_, column) =>
    headings
      .map(({ cells }) => cells[column]?.slice(0, 200) ?? '')
      .join(' ')
      .trim(),
  );
  const vector = [/^q ?x$/, /^q ?y$/, /^q ?z$/].flatMap((name) => titled(name) ?? []);
  const isLong =
    separate.length === 3 ||
    (single !== undefined &&
      table.rows.some(
        ({ cells }) => /\d/.test(cells[single] ?? '') && !/\.\d\d/.test(cells[single]),
      ) &&
      !headings.some(({ cells }) => cells.some(reflectionIn)));
  const keys = isLong
    ? {
        hkl: separate.length === 3 ? separate : [single!],
        phase: titled(/^phase$/),
        direction: titled(/^(?:direction|detector|bank|orientation)$/),
        angle: angleColumn(table, wholeHeadings.map(wordsOf)),
        vector: vector.length === 3 ? vector : undefined,
      }
    : {};
  const keyColumns = Object.values(keys).flat();
  const all = channelsOf(table, headings);
  const hasStress = all.some(({ unit }) => unit?.dimension === 'stress');
  const channels = all
    .filter(({ column }) => !keyColumns.includes(column))
    .map((channel): LatticeChannel => {
      const { name, words, unit } = channel;
      const hkl = reflectionIn(name);
      const heading = wholeHeadings[channel.column];
      const isSpacing = unit ? unit.dimension === 'length' : SPACING.test(words);
      // The unit may be all that tells, and 1/nm is no length.
      const named =
        channel.dimension === 'strain' ? undefined : peakKindIn(wordsOf(withoutAngle(heading)));
      const peak = isSpacing && named !== 'q' ? 'spacing' : named;
      // Beside a stress that has its unit, a bare sigma is a standard deviation.
      const isSigma = !unit && /^(?:σ|sigma)$/.test(words) && hasStress;
      const role = isSigma ? 'error' : roleOf({ ...channel, hkl, peak }, isLong);
      return {
        ...channel,
        role,
        hkl,
        phase: phaseIn(name),
        direction: detectorIn(name),
        angle: angleIn(name),
        peak,
        heading,
      };
    });
  const angleHeading = wordsOf(wholeHeadings[keys.angle!] ?? '');
  return { channels, keys, angleHeading, notes: table.above.filter((row) => !rows.includes(row)) };
}
