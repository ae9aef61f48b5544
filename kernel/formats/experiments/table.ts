// The block of data in a sheet, with the headings above it and the notes above those.
import { InputError } from '../../base/errors.ts';
import { notice } from '../../base/notice.ts';
import * as check from '../../base/options.ts';
import { noticeNotData, quoted } from '../text.ts';
import { doubtfulRows, FEWEST_ROWS, mainBlocks, withoutFooter, type Block } from './blocks.ts';
import { readSheets, type Row, type Sheet } from './cells.ts';
import { cellValue, isGap, isNumeric, provenMark, type DecimalMark } from './numbers.ts';
import { placeholdersIn } from './placeholders.ts';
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
  private readonly checked = new Set<number>();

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
    const [doubtful, ...others] = doubtfulRows([...above, ...this.below], this.rows);
    if (doubtful) noticeNotData(file, doubtful.line, doubtful.cells.join(' '), others.length);
  }

  fail(cause: string, line?: number): never {
    throw new InputError(cause, { file: this.file, line });
  }

  /** The number in a cell of a note, or NaN. */
  valueOf(cell: string): number {
    return cellValue(cell, provenMark(cell) ?? this.decimal);
  }

  /** The numbers of a column, in which a gap, a placeholder or a word is NaN. */
  numbers(column: number): Float64Array {
    const values = this.written(column);
    for (const row of placeholdersIn(values)) values[row] = NaN;
    return values;
  }

  private written(column: number): Float64Array {
    return Float64Array.from(this.rows, ({ cells }) =>
      cellValue(cells[column] ?? '', this.decimal),
    );
  }

  /** For a column that is to be used: refuses a damaged number, and tells of what became a gap. */
  checkColumn(column: number): void {
    if (this.checked.has(column)) return;
    this.checked.add(column);
    const [first, ...others] = placeholdersIn(this.written(column));
    if (first !== undefined) {
      const { line, cells } = this.rows[first];
      notice(
        `${this.file}, line ${line}: ${quoted(cells[column])} in column ${column + 1} is taken as ` +
          `the mark of a missing reading${others.length > 0 ? `, as are ${others.length} more` : ''}.`,
      );
    }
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
    for (const { cells } of this.rows) {
      const mark = cells.map(provenMark).find(Boolean);
      if (mark) return mark;
    }
    // Every mark now stands before three digits. Decimals would be written on all of a column.
    const isMarked = (cell: string): boolean => /^[+\-−]?\d+[.,]\d{3}%?$/.test(cell);
    const marked = this.rows.filter(({ cells }) => cells.some(isMarked));
    if (marked.length === 0) return '.';
    const columns = new Set(
      marked.flatMap(({ cells }) => cells.flatMap((cell, k) => (isMarked(cell) ? k : []))),
    );
    const isMixed = this.rows.some(({ cells }) =>
      cells.some((cell, k) => columns.has(k) && /^[+\-−]?[1-9]\d+$/.test(cell)),
    );
    const cell = marked[0].cells.find(isMarked)!;
    const mark = cell.includes(',') ? ',' : '.';
    if (!isMixed && (mark === ',') === (separator === ';')) return mark;
    return this.fail(
      `the ${mark === ',' ? 'comma' : 'point'} in ${quoted(cell)} may mark decimals or thousands. Give decimal: ',' or '.'.`,
      marked[0].line,
    );
  }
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
