// Finds the block of data in a sheet, with the headings above it and the notes above those.
import { InputError } from '../../base/errors.ts';
import { notice } from '../../base/notice.ts';
import * as check from '../../base/options.ts';
import { quoted } from '../text.ts';
import { readSheets, type Row, type Sheet } from './cells.ts';
import { cellValue, isGap, isNumeric, provenMark, type DecimalMark } from './numbers.ts';
import { dimensionNamed, parseUnit, wordsOf } from './vocabulary.ts';

/** Options for files whose form cannot be told from their content. */
export interface TableOptions {
  /** The sheet of a workbook, by name or by number from 1. Default: the one that holds data. */
  sheet?: string | number;
  /** Which table to take, from 1, if the sheet has several under one another. Needed only then. */
  table?: number;
  /** The decimal mark. Default: what the numbers show. */
  decimal?: '.' | ',';
  /** The encoding of a text file, such as `'windows-1250'`. Default: detected. */
  encoding?: string;
}

export const nameOrNumber = check.satisfying<string | number>(
  'a name, or a number from 1',
  (value) => typeof value === 'string' || (Number.isInteger(value) && (value as number) > 0),
);

export const tableFields = {
  sheet: check.optional(nameOrNumber),
  table: check.optional(check.integer({ min: 1 })),
  decimal: check.optional(check.oneOf(['.', ','])),
  encoding: check.optional(check.string),
};

/** Rows of data, and the rows between them and the data before. */
interface Block {
  above: Row[];
  rows: Row[];
}

/** A block with fewer rows than this, beside a longer one, is a table of results or of settings. */
const FEWEST_ROWS = 10;
/** Instruments log a reading out of range as a number such as 9.9e37. */
const OVERLOAD = 1e30;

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
  const areIndices = (row: string[] = []): boolean =>
    row.every((cell) => /^(?:\d{3,4})?$/.test(cell));
  const word = cells.findIndex((cell, k) => isWord(cell) && isNumeric(next?.cells[k] ?? ''));
  if (word < 0) return areIndices(cells) && cells.includes('') && !areIndices(next?.cells);
  // Any other numbers make it a row of data with a slip in it, unless it is labelled, as by "d0".
  return areIndices(cells.filter(isNumeric)) || (word === 0 && !/\d[.,]\d/.test(cells[0]));
}

/**
 * Whether a row amid the data is one of them with a number misspelt, to be reported if it is used.
 */
const isDamaged = ({ cells }: Row, neighbour: Row): boolean =>
  cells.length === neighbour.cells.length && /^[+-]?\.?\d/.test(cells[0]);

function findBlocks(rows: Row[]): Block[] {
  const blocks: Block[] = [];
  let above: Row[] = [];
  rows.forEach((row, index) => {
    const open = above.length === 0 ? blocks.at(-1)?.rows : undefined;
    if (open && row.cells.every(isGap)) return;
    const [next, numbers] = [rows[index + 1], row.cells.filter(isNumeric).length];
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

function mainBlocks(sheet: Sheet): Block[] {
  const blocks = joinSegments(findBlocks(sheet.rows));
  const most = blocks.reduce((length, { rows }) => Math.max(length, rows.length), 0);
  return blocks.filter(
    ({ rows }) => rows.length >= Math.min(most, Math.max(FEWEST_ROWS, most / 20)),
  );
}

/** A line of headings between spaces, as `count` headings if some reading of it gives that many. */
function splitHeadings(line: string, count: number): string[] {
  const words = line.match(/"[^"]*"|[([][^()[\]]*[)\]]|[^\s"]+/g) ?? [];
  const attached: string[] = [];
  for (const word of words) {
    const belongs =
      /^[([]/.test(word) ||
      /\b(?:true|eng\w*\.?|lattice|applied|tensile|axial)$/i.test(attached.at(-1) ?? '');
    attached.push(belongs && attached.length > 0 ? `${attached.pop()} ${word}` : word);
  }
  const readings = [
    line.split(/\s{2,}/),
    words,
    attached,
    line.split(/(?<=[)\]])\s+/),
    line.split(/, */),
  ];
  return (
    readings.find((cells) => cells.length === count)?.map((cell) => cell.replaceAll('"', '')) ?? [
      line,
    ]
  );
}

/** The data of an experiment, as columns that are turned into numbers when they are asked for. */
export class DataTable {
  readonly width: number;
  /** The rows above the data, top first. The reader knows which of them are headings. */
  readonly above: Row[];
  /** The rows of the workbook's other sheets that hold no data. */
  readonly elsewhere: Row[];
  readonly rows: Row[];
  /** The rows under the data, if they are the sheet's only table. */
  readonly below: Row[];
  private readonly decimal: DecimalMark;

  constructor(
    readonly file: string,
    sheet: Sheet,
    block: Block,
    context: { elsewhere: Row[]; decimal?: DecimalMark; isFirst: boolean; isOnly: boolean },
  ) {
    this.rows = withoutFooter(block.rows);
    this.width = this.rows.reduce((width, { cells }) => Math.max(width, cells.length), 0);
    const above = context.isFirst
      ? sheet.rows.filter(({ line }) => line < block.rows[0].line)
      : block.above;
    this.above = above.map((row) =>
      sheet.separator === ' ' && row.cells.length !== this.width
        ? { ...row, cells: splitHeadings(row.cells.join(' ').slice(0, 10_000), this.width) }
        : row,
    );
    const end = this.rows.at(-1)!.line;
    this.below = context.isOnly ? sheet.rows.filter(({ line }) => line > end) : [];
    this.elsewhere = context.elsewhere;
    this.checkAlignment(sheet.separator);
    this.decimal = context.decimal ?? this.findDecimalMark(sheet.separator);
  }

  fail(cause: string, line?: number): never {
    throw new InputError(cause, { file: this.file, line });
  }

  /** The number in a cell of a note, or NaN. */
  valueOf(cell: string): number {
    return cellValue(cell, provenMark(cell) ?? this.decimal);
  }

  /** The numbers of a column, in which a gap or a word is NaN. */
  numbers(column: number): Float64Array {
    return Float64Array.from(this.rows, ({ cells }) => {
      const value = cellValue(cells[column] ?? '', this.decimal);
      return Math.abs(value) < OVERLOAD ? value : NaN;
    });
  }

  /** Refuses a column that is to be used if a cell of it is a damaged number. */
  checkColumn(column: number): void {
    const odd = this.rows.filter(
      ({ cells: { [column]: cell = '' } }) => !isGap(cell) && !isNumeric(cell),
    );
    const { line, cells } = odd.find((row) => /\d/.test(row.cells[column])) ?? odd[0] ?? {};
    if (!cells) return;
    const cause = `${quoted(cells[column])} in column ${column + 1} is no number`;
    if (/\d/.test(cells[column])) this.fail(`${cause}.`, line);
    notice(`${this.file}, line ${line}: ${cause}, and is taken as a gap.`);
  }

  /** The unit of a column whose cells end in a percent sign. */
  unitInCells(column: number): ReturnType<typeof parseUnit> {
    return this.rows.some(({ cells }) => cells[column]?.endsWith('%')) ? parseUnit('%') : undefined;
  }

  /** Where the data have more cells than the headings, each heading may be over the wrong ones. */
  private checkAlignment(separator?: string): void {
    const { rows, width } = this;
    const named = Math.max(...this.above.slice(-3).map(({ cells }) => cells.length));
    if (named < 2 || named >= width) return;
    const areWhole = ({ cells }: Row): boolean => !cells.some((cell) => /\d[.,]\d/.test(cell));
    const isPadded = ({ cells }: Row): boolean => cells.slice(1).some((cell) => /^0\d/.test(cell));
    if (separator === ',' && rows.every(areWhole) && rows.some(isPadded)) {
      this.fail(
        `its rows have ${width} cells under ${named} headings, as when commas part both columns ` +
          'and decimals. Export it with semicolons, tabs or decimal points.',
        rows[0].line,
      );
    }
    // R writes no heading over its row numbers.
    const heading = this.above.at(-1)!;
    const isNumbered = named === width - 1 && rows.every(({ cells }, i) => cells[0] === `${i + 1}`);
    if (isNumbered && (dimensionNamed(wordsOf(heading.cells[0])) ?? 'time') !== 'time') {
      this.above[this.above.length - 1] = { ...heading, cells: ['', ...heading.cells] };
    }
  }

  private findDecimalMark(separator?: string): DecimalMark {
    let doubtful: Row | undefined;
    for (const row of this.rows) {
      const mark = row.cells.map(provenMark).find(Boolean);
      if (mark) return mark;
      if (row.cells.some((cell) => /^-?\d+,\d{3}$/.test(cell))) doubtful ??= row;
    }
    if (!doubtful || separator === ';') return doubtful ? ',' : '.';
    const cell = doubtful.cells.find((each) => each.includes(','))!;
    return this.fail(
      `the comma in ${quoted(cell)} may mark decimals or thousands. Give decimal: ',' or '.'.`,
      doubtful.line,
    );
  }
}

/**
 * The rows less any at the end such as "Mean, 12.1, 305" that have a word where data have numbers.
 */
function withoutFooter(rows: Row[]): Row[] {
  const usual = rows[rows.length >> 1].cells;
  const isFooter = ({ cells: [first] }: Row): boolean =>
    isNumeric(usual[0]) && !isGap(first) && /^\p{L}{2}/u.test(first);
  return rows.slice(0, rows.findLastIndex((row) => !isFooter(row)) + 1);
}

export async function readDataTable(file: string, options: TableOptions): Promise<DataTable> {
  const sheets = await readSheets(file, options.encoding);
  const fail = (cause: string): never => {
    throw new InputError(cause, { file });
  };
  const blocks = sheets.map(mainBlocks);
  const lengths = blocks.map((found) => found[0]?.rows.length ?? 0);
  const enough = Math.max(1, Math.min(FEWEST_ROWS, Math.max(...lengths)));
  const withData = [...sheets.keys()].filter((index) => lengths[index] >= enough);
  if (withData.length === 0) fail('it holds no table with two or more columns of numbers.');
  const { sheet: wanted, table = 1, decimal } = options;
  const chosen = withData.filter(
    (index) =>
      wanted === undefined ||
      [String(index + 1), sheets[index].name?.toLowerCase()].includes(String(wanted).toLowerCase()),
  );
  if (chosen.length !== 1) {
    const names = withData.map((index) => `'${sheets[index].name ?? index + 1}'`);
    fail(`the sheets with data are ${names.join(', ')}. Choose one, as in sheet: ${names[0]}.`);
  }
  const found = blocks[chosen[0]];
  if (table > found.length || (found.length > 1 && !options.table)) {
    const starts = found
      .slice(0, 20)
      .map(({ rows }) => rows[0].line)
      .join(', ');
    fail(`it has ${found.length} tables, from the lines ${starts}. Choose one, as in table: 1.`);
  }
  const elsewhere = sheets.flatMap(({ rows }, index) => (withData.includes(index) ? [] : rows));
  return new DataTable(file, sheets[chosen[0]], found[table - 1], {
    elsewhere,
    decimal,
    isFirst: table === 1,
    isOnly: found.length === 1,
  });
}
