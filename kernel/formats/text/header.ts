// Telling the titles above a file's numbers from a first row with a slip in it.
import { notice } from '../../base/notice.ts';
import { parseNumber, quoted, SPREADSHEET_ERROR } from './number.ts';
import type { TextScanner } from './scanner.ts';

const MOST_TITLE_LINES = 100_000;
const COMMENT = /^(?:[#%!]|\/\/)/;
/** What programs write for a missing value, and a number whose first digit is mistyped. */
const FAILED_NUMBER = /^[+-]?(?:nan|inf|infinity|na|n\/a|null|none)$|^.?[.,]\d/i;

/** Says that a line which might be data is not read as such. No reader drops one in silence. */
export function noticeNotData(file: string, line: number, text: string, others = 0): void {
  const subject = others > 0 ? `and ${others} more like it are` : 'is';
  notice(
    `${file}, line ${line}: ${quoted(text)} ${subject} taken as a title or note, not as data.`,
  );
}

/** The words of a line. A comma between digits is a decimal mark if anything else parts them. */
function wordsIn(line: string): string[] {
  const bare = line.replace(/(?:#|!|\/\/).*/, '').trim();
  const parting = /[\s;|"]/.test(bare) ? /[\s;|"'[\]()]|,(?!\d)|(?<!\d),/ : /[,'[\]()]/;
  return bare.split(parting).filter(Boolean);
}

const countNumbers = (words: string[]): number =>
  words.flatMap((word) => word.split(',')).filter((word) => !Number.isNaN(parseNumber(word)))
    .length;

/** Whether a line reads as text, whatever follows it. */
function isTitle(line: string): boolean {
  if (SPREADSHEET_ERROR.test(line)) return false;
  if (COMMENT.test(line)) return true;
  const words = wordsIn(line);
  const texts = words.filter(
    (word) => !FAILED_NUMBER.test(word) && /^\P{N}*$|^\p{L}|\p{L}{2}/u.test(word),
  ).length;
  return (
    words.length === 0 || (texts > 0 && (texts >= countNumbers(words) || /^\p{L}{4}/u.test(line)))
  );
}

/** How much a title resembles the rows under it, which have `width` values. */
function likeness(title: string, width: number): 'none' | 'some' | 'row' {
  const words = COMMENT.test(title) ? [] : wordsIn(title);
  const numbers = words.filter((word) => !Number.isNaN(parseNumber(word, true)));
  const isAsWide = words.length === width;
  // "Run 3" may well stand over two columns.
  const isPlainCount = numbers.length === 1 && /^\d+$/.test(numbers[0]);
  if (isAsWide && width > 1 && numbers.length === width - 1 && !isPlainCount) return 'row';
  const isDoubtful =
    /^[+-]?\.?\d/.test(title) ||
    (isAsWide && (numbers.length > 0 || width === 1)) ||
    (numbers.length > 0 && 2 * numbers.length >= words.length);
  return isDoubtful ? 'some' : 'none';
}

/** Reads the titles, headings and comments above the first row of numbers. */
export function readHeader(scanner: TextScanner): string[] {
  const header: string[] = [];
  const starts: number[] = [];
  scanner.setSyntax({});
  while (!scanner.atEnd() && header.length < MOST_TITLE_LINES) {
    const start = scanner.position;
    const line = scanner.restOfLine();
    if (isTitle(line)) {
      header.push(line);
      starts.push(start);
      continue;
    }
    scanner.position = start;
    const width = wordsIn(line).length;
    const verdicts = header.map((title) => likeness(title, width));
    const row = verdicts.indexOf('row');
    if (row >= 0) {
      const word = wordsIn(header[row]).find((each) => Number.isNaN(parseNumber(each, true)))!;
      scanner.fail(
        `expected a number, but found ${quoted(word)}. If the line is a title, begin it with #.`,
        starts[row],
      );
    }
    const [first, ...others] = [...verdicts.keys()].filter((at) => verdicts[at] === 'some');
    if (first !== undefined) {
      noticeNotData(scanner.file, scanner.lineAt(starts[first]), header[first], others.length);
    }
    break;
  }
  return header;
}
