// A table with a row for each grain, before its columns have a meaning.
import { InputError } from '../../base/errors.ts';
import { formatCount } from '../../base/format.ts';
import { notice } from '../../base/notice.ts';
import { readSheets, type Row } from '../experiments/cells.ts';
import {
  cellValue,
  isGap,
  isNumeric,
  provenMark,
  type DecimalMark,
} from '../experiments/numbers.ts';
import { quoted } from '../text.ts';

const MOST_GRAINS = 200_000;
/** An orientation takes three numbers at least. */
const FEWEST_COLUMNS = 3;

export class GrainTable {
  /** The last line above the data that has letters, in pieces. */
  readonly headings: string[];
  /** All lines above the data. */
  readonly notes: string;
  readonly width: number;
  rows: Row[];
  readonly #decimal: DecimalMark;

  private constructor(
    readonly file: string,
    all: Row[],
  ) {
    const isData = ({ cells }: Row): boolean =>
      cells.length >= FEWEST_COLUMNS &&
      isNumeric(cells[0]) &&
      cells.filter(isNumeric).length > cells.length / 2;
    const first = all.findIndex(isData);
    if (first < 0) this.fail('it holds no rows of numbers, and so no grains.');
    const above = all.slice(0, first);
    const heading = above.findLast(({ cells }) => /\p{L}/u.test(cells.join('')))?.cells ?? [];
    this.notes = above.map(({ cells }) => cells.join(' ')).join('\n');
    this.rows = all.slice(first).filter(isData);
    if (this.rows.length > MOST_GRAINS)
      this.fail(`a table may have up to ${formatCount(MOST_GRAINS)} grains.`);
    this.width = this.rows[0].cells.length;
    // Between spaces, a unit in brackets belongs to the word before it.
    this.headings =
      heading.length >= this.width
        ? heading
        : (heading.join(' ').match(/\S+(?: +[([][^\s()[\]]*[)\]])?/g) ?? []);
    const stray = all
      .slice(first)
      .find((row) => !isData(row) && row.cells.join() !== heading.join());
    if (stray && isNumeric(stray.cells[0]))
      this.fail('the row is cut short or damaged.', stray.line);
    if (stray)
      notice(
        `${file}, line ${stray.line}: ${quoted(stray.cells.join(' '))} is no grain, and is passed over.`,
      );
    const cells = this.rows.slice(0, 100).flatMap((row) => row.cells);
    this.#decimal =
      cells.map(provenMark).find(Boolean) ?? (cells.some((cell) => cell.includes(',')) ? ',' : '.');
  }

  static async read(file: string): Promise<GrainTable> {
    const sheets = (await readSheets(file)).filter(({ rows }) => rows.length > 0);
    if (sheets.length > 1)
      throw new InputError('it has several sheets. Save that of the grains by itself.', { file });
    return new GrainTable(file, sheets[0]?.rows ?? []);
  }

  fail(cause: string, line?: number): never {
    throw new InputError(cause, { file: this.file, line });
  }

  /** The numbers in some columns of a row, counted from 0. A gap is NaN. */
  numbers({ cells, line }: Row, columns: readonly number[]): number[] {
    return columns.map((column) => {
      const cell = cells[column];
      if (cell === undefined)
        this.fail(`the row has ${cells.length} columns, and not ${this.width}.`, line);
      const value = cellValue(cell, this.#decimal);
      if (Number.isNaN(value) && !isGap(cell))
        this.fail(`${quoted(cell)} in column ${column + 1} is no number.`, line);
      return value;
    });
  }

  /** Leaves out the rows for which `isFailed` holds, and says so. */
  leaveOut(isFailed: (row: Row) => boolean, reason: string): void {
    const failed = new Set(this.rows.filter(isFailed));
    if (failed.size === 0) return;
    if (failed.size === this.rows.length) this.fail(`no grain is left, since ${reason} for all.`);
    const [{ line }] = failed;
    notice(
      `${this.file}: ${failed.size} of ${this.rows.length} grains are left out, since ${reason}. The first is on line ${line}.`,
    );
    this.rows = this.rows.filter((row) => !failed.has(row));
  }
}
