// From a file to sheets of cells, whatever its container and separator.
import { createRequire } from 'node:module';
import type Papa from 'papaparse';
import { InputError } from '../../base/errors.ts';
import { readBytes, SPREADSHEET_ERROR, textOf } from '../text.ts';
import { isNumeric } from './numbers.ts';
import { checkTableSize, checkWorkbook, MOST_COLUMNS } from './size.ts';

/** A row that is not blank. */
export interface Row {
  /** Its line in a text file, or its row in a workbook, from 1. */
  line: number;
  /** Trimmed, and without empty ones at the end. */
  cells: string[];
}

export interface Sheet {
  name?: string;
  /** Between cells; `' '` stands for any white space. A workbook has none. */
  separator?: string;
  rows: Row[];
}

const SEPARATORS = ['\t', ';', '|', ',', ' '];
const SAMPLE_LINES = 300;
const PLUS_MINUS = /±|\+\/-/;

let papa: typeof Papa | undefined;

function splitLine(line: string, separator: string): string[] {
  if (separator === ' ')
    return line.match(/"[^"]*"|\S+/g)?.map((cell) => cell.replaceAll('"', '')) ?? [];
  if (!line.includes('"')) return line.split(separator);
  const pieces = line.split(separator);
  if (pieces.every((piece) => /^(?:"[^"]*"|[^"]*)$/.test(piece))) {
    return pieces.map((piece) => (piece[0] === '"' ? piece.slice(1, -1) : piece));
  }
  papa ??= createRequire(import.meta.url)('papaparse') as typeof Papa;
  // Line by line, so that a stray quote in a note, as in 0.5" wide, cannot swallow the data.
  const tight = line.replace(/ {1,20}"|" {1,20}/g, (found, at) =>
    line[at - 1] === separator || line[at + found.length] === separator || at === 0 ? '"' : found,
  );
  return papa.parse<string[]>(tight, { delimiter: separator, newline: '\n' }).data[0] ?? [];
}

/** Accents stored apart and full-width letters must not make two names of one. */
function plainCell(cell: string): string {
  if (!/\P{ASCII}/u.test(cell)) return cell.trim();
  return cell
    .trim()
    .normalize()
    .replace(/[Ａ-Ｚａ-ｚ]/g, (letter) => letter.normalize('NFKC'));
}

/** Gives the errors of a column of cells such as "412 ± 20" a column of their own. */
function withErrorColumns(table: string[][]): string[][] {
  const parts = (cell = ''): string[] => cell.split(PLUS_MINUS).map((part) => part.trim());
  const hasError = (cell = ''): boolean => PLUS_MINUS.test(cell) && parts(cell).every(isNumeric);
  // A note such as "Width, 10 ± 0.1" has just one number.
  const isMarked = (row: string[]): boolean =>
    row.some(hasError) && row.filter((cell) => isNumeric(parts(cell)[0])).length > 1;
  const marked = table.filter(isMarked);
  if (marked.length === 0) return table;
  const columns = new Set(
    marked.flatMap((row) => row.flatMap((cell, k) => (hasError(cell) ? k : []))),
  );
  const first = table.indexOf(marked[0]);
  const heading = table.findLastIndex((row, i) => i < first && /\p{L}{2}/u.test(row.join()));
  return table.map((row, i) =>
    row.flatMap((cell, k) => {
      if (!columns.has(k)) return cell;
      return hasError(cell) ? parts(cell).slice(0, 2) : [cell, i === heading ? 'error' : ''];
    }),
  );
}

function toRows(table: string[][], file: string): Row[] {
  return withErrorColumns(table).flatMap((raw, index) => {
    const cells = raw.map(plainCell);
    while (cells.at(-1) === '') cells.pop();
    const line = index + 1;
    if (cells.length > MOST_COLUMNS) {
      throw new InputError(`a row may have up to ${MOST_COLUMNS} cells.`, { file, line });
    }
    return cells.length > 0 ? { line, cells } : [];
  });
}

/** The separator under which most of the file falls into rows of numbers. */
function findSeparator(lines: string[]): string {
  const stride = Math.ceil(lines.length / SAMPLE_LINES);
  const sample = lines
    .filter((_, index) => index % stride === 0)
    .map((line) => line.slice(0, 2000));
  const scores = SEPARATORS.map((separator) =>
    sample.reduce((score, line) => {
      const cells = splitLine(line, separator).filter((cell) => cell.trim() !== '');
      const numbers = cells.filter((cell) => isNumeric(cell.split(PLUS_MINUS)[0].trim())).length;
      return numbers < 2 ? score : score + numbers / cells.length;
    }, 0),
  );
  // A heading or a gap may cost the right separator a little, so a near tie goes to the surer one.
  return SEPARATORS[scores.findIndex((score) => score >= 0.9 * Math.max(...scores))];
}

/** Joins the lines of a quoted heading that a spreadsheet has wrapped, leaving blank lines. */
function unwrap(lines: string[]): string[] {
  const opens = (line: string): boolean =>
    /(?:^|[,;\t])"[^"]*$/.test(line) && line.split('"').length % 2 === 0;
  for (let index = 0; index < Math.min(lines.length - 1, 1000); index++) {
    if (!opens(lines[index])) continue;
    const span = lines.slice(index + 1, index + 4).findIndex((line) => line.includes('"')) + 1;
    if (span === 0 || !/^[^"]*"(?:[,;\t]|$)/.test(lines[index + span])) continue;
    lines[index + span] = lines.slice(index, index + span + 1).join(' ');
    lines.fill('', index, index + span);
  }
  return lines;
}

function textSheet(text: string, file: string): Sheet {
  let rows = 1;
  for (let at = 0; (at = text.indexOf('\n', at) + 1) > 0;) rows++;
  checkTableSize({ rows, cells: 0 }, file);
  const lines = unwrap(text.replaceAll('\ufeff', '').split('\n'));
  // A comment mark before a heading is no part of it.
  const bare = lines.map((line) =>
    SPREADSHEET_ERROR.test(line) ? line : line.replace(/^ *(?:#+|\/\/|%(?= *\p{L}))/u, ''),
  );
  const separator = findSeparator(bare.filter((line) => /\d/.test(line)));
  let count = 0;
  const table = bare.map((line, index) => {
    const cells = splitLine(line, separator);
    checkTableSize({ rows, cells: (count += cells.length) }, file);
    if (line !== lines[index] && cells.every((cell) => !cell.trim() || isNumeric(cell.trim()))) {
      return /[.,]\d/.test(cells.join(' ')) ? [] : cells;
    }
    // Between spaces, only a row of numbers splits at each one; headings are split later.
    return separator === ' ' && cells.filter(isNumeric).length < 2 ? [line] : cells;
  });
  return { separator, rows: toRows(table, file) };
}

async function workbookSheets(bytes: Buffer, file: string): Promise<Sheet[]> {
  checkWorkbook(bytes, file);
  const { default: readWorkbook } = await import('read-excel-file/node');
  const sheets = await readWorkbook(bytes).catch((error: Error) => {
    throw new InputError(`it cannot be read as an .xlsx workbook (${error.message}).`, { file });
  });
  // The exponent keeps a stored 1.234 from being taken for a thousand where text has decimal
  // commas.
  const spelt = (cell: unknown): string =>
    typeof cell === 'number' && /\.\d{3}$/.test(String(cell))
      ? cell.toExponential()
      : String(cell ?? '');
  // A sheet that is a chart has no cells.
  return sheets.map(({ sheet, data = [] }) => ({
    name: sheet,
    rows: toRows(
      data.map((row) => row.map(spelt)),
      file,
    ),
  }));
}

/** The sheets of an .xlsx workbook, or the one sheet of a text file. */
export async function readSheets(file: string, encoding?: string): Promise<Sheet[]> {
  const bytes = readBytes(file);
  const signature = bytes.toString('hex', 0, 4);
  if (signature === '504b0304') return workbookSheets(bytes, file);
  if (signature === 'd0cf11e0') {
    throw new InputError('an old .xls workbook is not read. Save it as .xlsx or CSV.', { file });
  }
  return [textSheet(textOf(bytes, file, encoding), file)];
}
