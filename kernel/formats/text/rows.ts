import { isAscii } from 'node:buffer';
import { InputError } from '../../base/errors.ts';
import { readBytes, textOf } from './file.ts';
import { readHeader } from './header.ts';
import { quoted } from './number.ts';
import { TextScanner } from './scanner.ts';

/** What a file of numbers must hold. */
export interface NumberRowOptions {
  /** The number of values in every row, or `'same'` for that of the first. Default: any. */
  columns?: number | 'same';
  /** Whether every value must be a whole number. Default: false. */
  integers?: boolean;
  /** Whether `NaN` and `inf` are values, as in measurements. Default: false. */
  gaps?: boolean;
  /** The number of values after which a row may end in a name. Default: it may not. */
  namedAfter?: number;
}

/** The numbers of a file. A row is a line that holds any. */
export interface NumberRows {
  /** All the numbers, row after row. */
  values: Float64Array;
  rowCount: number;
  /** The number of values in each row; 0 if the rows differ. */
  columns: number;
  /** The lines above the first row: titles, headings and comments. */
  header: string[];
  /** The line of the file, from 1, that holds `values[index]`. For messages: it is slow. */
  lineOf(index: number): number;
}

const SYNTAX = { comments: ['#', '//', '!'], separators: ',;|"\'[]()' };
const SAMPLE_LINES = 500;
/** Digits, signs and points all come before this byte. */
const LETTER_A = 65;

/** Whether the commas in the coming rows are decimal points. An error if they could be either. */
function hasDecimalCommas(scanner: TextScanner, { columns, integers }: NumberRowOptions): boolean {
  const start = scanner.position;
  const lines: string[] = [];
  while (lines.length < SAMPLE_LINES && !scanner.atEnd()) {
    lines.push(scanner.restOfLine().replace(/(?:#|!|\/\/).*/, ''));
  }
  scanner.position = start;
  const rows = lines.map((line) => line.split(/[\s;|"]+/).filter((word) => /\d/.test(word)));
  const words = rows.flat();
  const paired = words.filter((word) => /\d,\d/.test(word));
  if (paired.length === 0 || words.some((word) => /\.|\d,.*,\d/.test(word))) return false;
  if (integers) return paired.every((word) => /,0+(?:e\+?\d+)?,*$/i.test(word));
  if (typeof columns === 'number') return rows[0].length === columns;
  const isDecimal = (word: string): boolean => /^[+-]?0,|,0\d|,\d+[ed]/i.test(word);
  if (paired.some(isDecimal) || rows.some((row) => row.length > 1)) return true;
  return scanner.fail(
    `'${paired[0]}' could be one number with a decimal comma, or two numbers. ` +
      'Write decimal points, or put a space after each comma.',
  );
}

/** Reads rows of numbers from the scanner's position to the end of its file. */
export function scanNumberRows(scanner: TextScanner, options: NumberRowOptions = {}): NumberRows {
  const header = readHeader(scanner);
  scanner.setSyntax(SYNTAX);
  if (scanner.atEnd()) {
    const labelled = header.find((line) => /^[^#%!/]*\d/.test(line));
    const cause = labelled
      ? `it holds no row of numbers alone, but lines such as ${quoted(labelled)}. Put names and notes after a #.`
      : 'the file holds no numbers.';
    throw new InputError(cause, { file: scanner.file });
  }
  scanner.setSyntax({ ...SYNTAX, decimalComma: hasDecimalCommas(scanner, options) });

  const { integers, gaps, namedAfter = Infinity } = options;
  const next = (): number =>
    integers ? scanner.integer() : gaps ? scanner.fieldValue() : scanner.number();
  /** Whether the row ends after `found` values. Moves past any name. */
  function endsAfter(found: number): boolean {
    if (scanner.atLineEnd()) return true;
    if (found < namedAfter || scanner.bytes[scanner.position] < LETTER_A) return false;
    if (/^(?:nan|inf)$/i.test(scanner.peek()!)) return false;
    while (!scanner.atLineEnd()) scanner.word();
    return true;
  }

  const start = scanner.position;
  let values = new Float64Array(1024);
  let count = 0;
  let rowCount = 0;
  let columns = typeof options.columns === 'number' ? options.columns : undefined;
  for (; !scanner.atEnd(); rowCount++) {
    const rowStart = count;
    do {
      if (count === values.length) {
        const larger = new Float64Array(2 * count);
        larger.set(values);
        values = larger;
      }
      values[count++] = next();
    } while (!endsAfter(count - rowStart));
    const found = count - rowStart;
    columns ??= found;
    if (found === columns) continue;
    if (options.columns)
      scanner.fail(`expected ${columns} numbers in the row, but found ${found}.`);
    columns = 0;
  }

  function lineOf(index: number): number {
    scanner.position = start;
    for (let i = 0, found = 0; i < index; i++) {
      next();
      if (endsAfter(++found)) found = 0;
    }
    scanner.atEnd();
    return scanner.lineAt();
  }
  return { values: values.subarray(0, count), rowCount, columns: columns ?? 0, header, lineOf };
}

/** Reads the next `count` rows of numbers, whatever follows them, and moves past them. */
export function scanCountedRows(
  scanner: TextScanner,
  count: number,
  things: string,
  namedAfter?: number,
): NumberRows {
  const start = scanner.position;
  const header = readHeader(scanner);
  const first = scanner.position;
  scanner.setSyntax(SYNTAX);
  for (let row = 0; row < count; row++) {
    if (scanner.atEnd()) {
      scanner.fail(`it promises ${count} ${things}, but ${row} rows follow.`, start - 1);
    }
    scanner.skipLine();
  }
  const part = new TextScanner(scanner.bytes.subarray(0, scanner.position), scanner.file);
  part.position = first;
  return { ...scanNumberRows(part, { columns: 'same', namedAfter }), header };
}

/** Whether the first column of `rowCount` rows of `width` values counts them, from 0 or from 1. */
export function areNumbered(values: Float64Array, rowCount: number, width: number): boolean {
  const [start] = values;
  for (let row = 0; row < rowCount; row++) if (values[row * width] !== start + row) return false;
  return start === 0 || start === 1;
}

/** For `orderInHeading`, since many programs write a quaternion's scalar part last. */
export const QUATERNION_HEADINGS = [...'wxyz'].map((part) => new RegExp(`^q?_?${part}$`, 'i'));

/**
 * The order in which a heading names some columns: for each pattern, its place among them from 0.
 * Undefined if no line of the header has a word for each.
 */
export function orderInHeading(header: string[], names: RegExp[]): number[] | undefined {
  for (const line of header.toReversed()) {
    const words = line.split(/[^\p{L}\p{N}_]+/u);
    const places = names.map((name) => words.findLastIndex((word) => name.test(word)));
    if (!places.includes(-1))
      return places.map((at) => places.filter((other) => other < at).length);
  }
  return undefined;
}

/** A scanner for a file that must be all text, in which a no-break space is a space. */
export function openText(file: string): TextScanner {
  const bytes = readBytes(file);
  if (isAscii(bytes) && !bytes.includes(0)) return new TextScanner(bytes, file);
  return new TextScanner(Buffer.from(textOf(bytes, file).replace(/\p{Zs}|\ufeff/gu, ' ')), file);
}

/**
 * The numbers in a text file, as people and spreadsheets save them: parted by spaces, tabs, commas
 * or semicolons, quoted or not, with decimal points or commas, under a title, among blank rows
 * and comments. For a plain list, take `values`.
 */
export function readNumberRows(file: string, options?: NumberRowOptions): NumberRows {
  return scanNumberRows(openText(file), options);
}
