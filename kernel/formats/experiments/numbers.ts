// Numbers as spreadsheets write them: with either decimal mark, digit groups and percent signs.
import { parseNumber } from '../text.ts';

export type DecimalMark = '.' | ',';

/** Most cells, which need no more than `Number`. Three decimals could be a group of digits. */
const PLAIN = /^-?\d{1,20}(?:\.(?:\d\d?|\d{4,30}))?$/;
const GROUPED_BY_SPACE = /^[+\-−]?[1-9]\d{0,2}(?:[\p{Zs}'’]\d{3})+(?:[.,]\d+)?$/u;
const GROUPED: Record<DecimalMark, RegExp> = {
  '.': /^[+\-−]?[1-9]\d{0,2}(?:,\d{3})+(?:\.\d*)?$/,
  ',': /^[+\-−]?[1-9]\d{0,2}(?:\.\d{3})+(?:,\d*)?$/,
};

/** The number in a cell, less any percent sign, or NaN. */
export function cellValue(cell: string, decimal: DecimalMark): number {
  if (PLAIN.test(cell)) return Number(cell);
  // East Asian keyboards type full-width digits.
  let text = /[０-９]/.test(cell) ? cell.normalize('NFKC') : cell;
  if (text.endsWith('%')) text = text.slice(0, -1).trimEnd();
  if (GROUPED[decimal].test(text)) text = text.replaceAll(decimal === '.' ? ',' : '.', '');
  else if (GROUPED_BY_SPACE.test(text)) text = text.replace(/[\p{Zs}'’]/gu, '');
  return /^[+\-−]?,|,$/.test(text) ? NaN : parseNumber(text, true);
}

export const isNumeric = (cell: string): boolean =>
  !Number.isNaN(cellValue(cell, '.')) || !Number.isNaN(cellValue(cell, ','));

/** The words with which machines and spreadsheets mark a missing value. */
export const isGap = (cell: string): boolean =>
  /^(?:[-–—*?.]*|[+-]?(?:nan|inf\w*)|n\/?a|n\.a\.|null|none|ov\w{2,6}|#.*)$/i.test(cell);

/** The decimal mark that a cell proves, if it proves one: 1,234 proves neither. */
export function provenMark(cell: string): DecimalMark | undefined {
  const marks = cell.match(/[.,]/g) as DecimalMark[] | null;
  if (!marks || !isNumeric(cell)) return undefined;
  const last = marks.at(-1)!;
  if (marks.length > 1) return marks[0] !== last ? last : last === '.' ? ',' : '.';
  return GROUPED[last === '.' ? ',' : '.'].test(cell) ? undefined : last;
}
