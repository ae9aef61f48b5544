// Which rows of a sheet are data, and which are headings and notes.
import type { Row, Sheet } from './cells.ts';
import { cellValue, isGap, isNumeric } from './numbers.ts';

/** Rows of data, and the rows between them and the data before. */
export interface Block {
  above: Row[];
  rows: Row[];
}

/** A block with fewer rows than this, beside a longer one, is a table of results or of settings. */
export const FEWEST_ROWS = 10;

const areIndices = (cells: string[] = []): boolean =>
  cells.every((cell) => /^(?:\d{3,4})?$/.test(cell));

/** Whether a row is like its neighbour among the data, but for a word in place of one number. */
function hasSlip({ cells }: Row, neighbour: Row): boolean {
  const slips = cells.filter(
    (cell, k) => !isNumeric(cell) && !isGap(cell) && isNumeric(neighbour.cells[k] ?? ''),
  );
  return cells.length === neighbour.cells.length && slips.length === 1 && cells.some(isNumeric);
}

function isData({ cells }: Row): boolean {
  const numbers = cells.filter(isNumeric).length;
  if (numbers === 0) return false;
  const others = cells.filter((cell) => !isGap(cell)).length - numbers;
  if (others === 0) return true;
  const stamps = cells.filter(
    (cell) => /^\d+([-/.:])\d+\1\d/.test(cell) && !isNumeric(cell),
  ).length;
  return numbers >= 2 && others - stamps <= numbers + 1;
}

/** Whether a row of numbers is a heading all the same, such as "stress, 111, 200". */
function isHeading({ cells }: Row, next: Row | undefined): boolean {
  const isWord = (cell: string): boolean => /\p{L}/u.test(cell) && !isNumeric(cell) && !isGap(cell);

  const word = cells.findIndex((cell, k) => isWord(cell) && isNumeric(next?.cells[k] ?? ''));
  if (word < 0) return areIndices(cells) && cells.includes('') && !areIndices(next?.cells);
  // Any other numbers make it a row of data with a slip in it, unless it is labelled, as by "d0".
  return areIndices(cells.filter(isNumeric)) || (word === 0 && !/\d[.,]\d/.test(cells[0]));
}

/**
 * Whether a row amid the data is one of them with a number misspelt, to be reported if it is used.
 * Bluehill begins the headings of each specimen with its number.
 */
const isDamaged = ({ cells }: Row, neighbour: Row): boolean =>
  cells.length === neighbour.cells.length &&
  /^[+-]?\.?\d/.test(cells[0]) &&
  cells.filter(
    (cell, k) => /^\p{L}{3}/u.test(cell) && !isGap(cell) && isNumeric(neighbour.cells[k]),
  ).length < 2;

/** Whether a row with a slip in it stands within one record, and not between two. */
function isAmid(row: Row, before: Row[], next: Row): boolean {
  if (!hasSlip(row, next) || !hasSlip(row, before.at(-1)!) || !isData(next)) return false;
  const areWhole = ({ cells }: Row): boolean => areIndices(cells.filter(isNumeric));
  if (before.length >= FEWEST_ROWS) return carriesOn(before, next);
  return !areWhole(row) || areWhole(next);
}

function findBlocks(rows: Row[]): Block[] {
  const blocks: Block[] = [];
  let above: Row[] = [];
  rows.forEach((row, index) => {
    const open = above.length === 0 ? blocks.at(-1)?.rows : undefined;
    if (open && row.cells.every(isGap)) return;
    const [next, numbers] = [rows[index + 1], row.cells.filter(isNumeric).length];
    if (open && next && isAmid(row, open, next)) return void open.push(row);
    const isNumbers = open
      ? isData(row) || isDamaged(row, open.at(-1)!)
      : numbers >= 2
        ? isData(row)
        : numbers === 1 && next && isData(next) && isDamaged(row, next);
    const mayBeHeading = !open || open.length < 3;
    if (!isNumbers || (mayBeHeading && isHeading(row, next))) above.push(row);
    else if (open) open.push(row);
    else {
      blocks.push({ above, rows: [row] });
      above = [];
    }
  });
  return blocks;
}

/** Whether some column, such as the time, rises all through one block and on into the next. */
function carriesOn(before: Row[], next: Row): boolean {
  const recent = [before[0], ...before.slice(-50), next];
  return next.cells.some((_, k) => {
    const values = recent.map(({ cells }) => cellValue(cells[k] ?? '', '.'));
    return (
      values[0] < values.at(-2)! && values.every((value, i) => i === 0 || value >= values[i - 1])
    );
  });
}

/**
 * Joins the parts of one record, between which stand its headings again or a word like "Paused".
 */
function joinSegments(blocks: Block[]): Block[] {
  const joined: Block[] = [];
  const heading = ({ above }: Block): string => String(above.at(-1)?.cells);
  const isAside = ({ cells }: Row): boolean => cells.filter(Boolean).length < 2;
  for (const block of blocks) {
    const before = joined.at(-1);
    const mayGoOn = before && (heading(before) === heading(block) || block.above.every(isAside));
    if (!mayGoOn || !carriesOn(before.rows, block.rows[0])) joined.push(block);
    else for (const row of block.rows) before.rows.push(row);
  }
  return joined;
}

export function mainBlocks(sheet: Sheet): Block[] {
  const blocks = joinSegments(findBlocks(sheet.rows));
  const most = blocks.reduce((length, { rows }) => Math.max(length, rows.length), 0);
  return blocks.filter(
    ({ rows }) => rows.length >= Math.min(most, Math.max(FEWEST_ROWS, most / 20)),
  );
}

/**
 * The rows less any at the end such as "Mean, 12.1, 305" that have a word where data have numbers.
 */
export function withoutFooter(rows: Row[]): Row[] {
  const usual = rows[rows.length >> 1].cells;
  const isFooter = ({ cells: [first] }: Row): boolean =>
    isNumeric(usual[0]) && !isGap(first) && /^\p{L}{2}/u.test(first);
  return rows.slice(0, rows.findLastIndex((row) => !isFooter(row)) + 1);
}

/** A negative number as accountants write it: (0.20). A whole (2) may number a column. */
const isBracketed = (cell: string): boolean => /^\(\d*[.,]\d+%?\)%?$/.test(cell);

/** Of the rows around the data, those that could be data themselves. */
export function doubtfulRows(around: Row[], data: Row[]): Row[] {
  const [first, last] = [data[0], data.at(-1)!];
  return around.filter((row) => {
    const { line, cells } = row;
    const areNumbers = cells.every((cell) => isNumeric(cell) || isBracketed(cell));
    if (cells.length === first.cells.length && areNumbers) return !areIndices(cells);
    if (line === last.line + 1) return hasSlip(row, last);
    const isLabelled = /^d.?[0₀]/i.test(cells[0]) || areIndices(cells.filter(isNumeric));
    return line === first.line - 1 && hasSlip(row, first) && !isLabelled;
  });
}
