import { InputError } from '../../base/errors.ts';
import { asciiCompatible, decodeText } from './decode.ts';
import { readBytes } from './file.ts';
import { parseNumber, quoted, SPREADSHEET_ERROR } from './number.ts';

/** How a format sets its words apart. */
export interface Syntax {
  /** Marks that begin a comment, which runs to the end of its line. Default: none. */
  comments?: readonly string[];
  /** Characters that part words as white space does, such as `','`. Default: none. */
  separators?: string;
  /** Whether a comma between two digits is a decimal point. Default: false. */
  decimalComma?: boolean;
}

const [WORD, BLANK, LINE_END, MAYBE_COMMENT] = [0, 1, 2, 3];
const [LF, CR, PLUS, COMMA, MINUS, POINT, ZERO] = Buffer.from('\n\r+,-.0');
/** The powers of ten that a double holds exactly. */
const POWERS_OF_TEN = Float64Array.from({ length: 23 }, (_, power) => Number(`1e${power}`));
const LONGEST_WORD = 2 ** 20;

const isDigit = (byte: number): boolean => byte >= ZERO && byte <= ZERO + 9;

/**
 * Reads words and numbers straight from the bytes of a file, without making a string of it.
 * Each `what` completes "expected …" in a message, as in `'a vertex number'`.
 */
export class TextScanner {
  /** The content: UTF-16 is converted, and all else is as in the file, binary sections too. */
  readonly bytes: Buffer;
  /** Index in `bytes` of the next byte to read. Set it to step over binary data or to go back. */
  position = 0;
  private readonly kinds = new Uint8Array(256);
  private comments: Buffer[] = [];
  private decimalComma = false;

  constructor(
    bytes: Buffer,
    readonly file: string,
    syntax: Syntax = {},
    isRaw = false,
  ) {
    this.bytes = isRaw ? bytes : asciiCompatible(bytes);
    this.setSyntax(syntax);
  }

  static open(file: string, syntax?: Syntax): TextScanner {
    return new TextScanner(readBytes(file), file, syntax);
  }

  /** For bytes that may all be binary data, which can look like UTF-16. */
  static raw(bytes: Buffer, file: string): TextScanner {
    return new TextScanner(bytes, file, {}, true);
  }

  setSyntax({ comments = [], separators = '', decimalComma = false }: Syntax): void {
    this.kinds.fill(WORD);
    for (const byte of Buffer.from(` \t\v\f\0\x1a${separators}`)) this.kinds[byte] = BLANK;
    this.kinds[LF] = this.kinds[CR] = LINE_END;
    this.comments = comments.map((mark) => Buffer.from(mark));
    for (const mark of this.comments) this.kinds[mark[0]] = MAYBE_COMMENT;
    this.decimalComma = decimalComma;
  }

  /**
   * The line of a position, from 1. It counts from the top: keep positions, not lines, in loops.
   */
  lineAt(position = this.position): number {
    const { bytes } = this;
    let line = 1;
    for (let i = Math.min(position, bytes.length - 1) - 1; i >= 0; i--) {
      if (bytes[i] === LF || (bytes[i] === CR && bytes[i + 1] !== LF)) line++;
    }
    return line;
  }

  /** Throws an error that names the file and the line of `position`. */
  fail(cause: string, position = this.position): never {
    throw new InputError(cause, { file: this.file, line: this.lineAt(position) });
  }

  /** Moves to the next word, on any line, and says whether there is none. */
  atEnd(): boolean {
    while (this.atLineEnd() && this.position < this.bytes.length) this.position++;
    return this.position >= this.bytes.length;
  }

  /** Moves to the next word on this line, and says whether there is none. */
  atLineEnd(): boolean {
    const { bytes, kinds } = this;
    let i = this.position;
    while (i < bytes.length && kinds[bytes[i]] === BLANK) i++;
    if (i < bytes.length && kinds[bytes[i]] === MAYBE_COMMENT && this.isCommentAt(i)) {
      i = this.lineEndFrom(i);
    }
    this.position = i;
    return i >= bytes.length || kinds[bytes[i]] === LINE_END;
  }

  /** Moves to the first byte after this line's end. */
  skipLine(): void {
    const end = this.lineEndFrom(this.position);
    const isPair = this.bytes[end] === CR && this.bytes[end + 1] === LF;
    this.position = Math.min(end + (isPair ? 2 : 1), this.bytes.length);
  }

  /** What is left of this line, trimmed and with any comment. Moves past the line's end. */
  restOfLine(): string {
    const text = this.textBetween(this.position, this.lineEndFrom(this.position));
    this.skipLine();
    return text.trim();
  }

  /** The next line that is neither blank nor a comment, or undefined at the end of the file. */
  nextLine(): string | undefined {
    return this.atEnd() ? undefined : this.restOfLine();
  }

  /** The next word without moving past it, or undefined at the end of the file. */
  peek(): string | undefined {
    return this.atEnd() ? undefined : this.textBetween(this.position, this.wordEnd());
  }

  word(what = 'a word'): string {
    const word = this.peek() ?? this.unexpected(what);
    this.position = this.wordEnd();
    return word;
  }

  /** Moves past the next word if it is `word`, and says whether it was. */
  accept(word: string): boolean {
    if (this.peek() !== word) return false;
    this.position = this.wordEnd();
    return true;
  }

  expect(word: string): void {
    if (!this.accept(word)) this.unexpected(`'${word}'`);
  }

  /** Throws "expected `what`, but found …" about the next word. */
  unexpected(what: string): never {
    const word = this.peek();
    const found = word === undefined ? 'the file ends. Is it cut short?' : `found ${quoted(word)}.`;
    return this.fail(`expected ${what}, but ${found}`);
  }

  /** The next word as a finite number; or NaN, without moving past it, if it is not one. */
  tryNumber(): number {
    if (this.atEnd()) return NaN;
    const { bytes } = this;
    let i = this.position;
    const sign = bytes[i] === MINUS ? -1 : 1;
    if (sign < 0 || bytes[i] === PLUS) i++;
    const first = i;
    let mantissa = 0;
    while (i < bytes.length && isDigit(bytes[i])) mantissa = 10 * mantissa + (bytes[i++] - ZERO);
    let hasDigits = i > first;
    let decimals = 0;
    if (i < bytes.length && (bytes[i] === POINT || this.isDecimalCommaAt(i))) {
      for (i++; i < bytes.length && isDigit(bytes[i]); decimals++) {
        mantissa = 10 * mantissa + (bytes[i++] - ZERO);
      }
      hasDigits ||= decimals > 0;
    }
    // The quotient of two exact doubles is correctly rounded. Anything else takes the slow way.
    const kind = i < bytes.length ? this.kinds[bytes[i]] : LINE_END;
    const isComplete = (kind === BLANK || kind === LINE_END) && !this.isDecimalCommaAt(i);
    if (isComplete && hasDigits && mantissa < 2 ** 53 && decimals < POWERS_OF_TEN.length) {
      this.position = i;
      return decimals === 0 ? sign * mantissa : (sign * mantissa) / POWERS_OF_TEN[decimals];
    }
    if (isComplete && hasDigits && !this.decimalComma && i - first < 40) {
      return Number(bytes.toString('latin1', this.position, (this.position = i)));
    }
    const end = this.wordEnd();
    const value = parseNumber(this.textBetween(this.position, end), this.decimalComma);
    if (!Number.isNaN(value)) this.position = end;
    return value;
  }

  number(what = 'a number'): number {
    const value = this.tryNumber();
    return Number.isNaN(value) ? this.unexpected(what) : value;
  }

  /** A value of a field, which may be `nan` or `inf` where the program that wrote it had none. */
  fieldValue(what = 'a number'): number {
    const value = this.tryNumber();
    if (!Number.isNaN(value)) return value;
    const word = this.peek() ?? '';
    if (!/^[+-]?(?:nan(?:\(\w*\))?|inf(?:inity)?)$/i.test(word)) this.unexpected(what);
    this.position = this.wordEnd();
    return /nan/i.test(word) ? NaN : word[0] === '-' ? -Infinity : Infinity;
  }

  /** A whole number that fits an Int32Array. Spellings such as 3.0 and 3.000e+00 count. */
  integer(what = 'a whole number'): number {
    const start = this.position;
    const value = this.tryNumber();
    if ((value | 0) === value) return value | 0;
    this.position = start;
    return this.unexpected(what);
  }

  /** Refuses a count of `things` (a plural) that the rest of the file is too short to hold. */
  checkCount(count: number, things: string, leastBytesEach = 2): number {
    if (!Number.isInteger(count) || count < 0) this.fail(`there cannot be ${count} ${things}.`);
    if (count * leastBytesEach > this.bytes.length - this.position + 1) {
      this.fail(`the file is too short to hold the ${count} ${things} it claims. Is it cut short?`);
    }
    return count;
  }

  /** Reads how many `things` (a plural) follow, and checks it, so that it is safe to allocate. */
  count(things: string, leastBytesEach = 2): number {
    return this.checkCount(this.number(`the number of ${things}`), things, leastBytesEach);
  }

  numbers(count: number, what = 'a number'): Float64Array {
    const values = new Float64Array(this.checkCount(count, 'numbers'));
    for (let i = 0; i < count; i++) values[i] = this.number(what);
    return values;
  }

  integers(count: number, what = 'a whole number'): Int32Array {
    const values = new Int32Array(this.checkCount(count, 'numbers'));
    for (let i = 0; i < count; i++) values[i] = this.integer(what);
    return values;
  }

  private isCommentAt(index: number): boolean {
    const { bytes, comments } = this;
    const isMarked = comments.some((mark) => mark.every((byte, k) => bytes[index + k] === byte));
    return isMarked && !SPREADSHEET_ERROR.test(bytes.toString('latin1', index, index + 10));
  }

  private isDecimalCommaAt(index: number): boolean {
    if (!this.decimalComma || this.bytes[index] !== COMMA) return false;
    return isDigit(this.bytes[index - 1]) && isDigit(this.bytes[index + 1]);
  }

  private lineEndFrom(start: number): number {
    const { bytes } = this;
    let i = start;
    while (i < bytes.length && bytes[i] !== LF && bytes[i] !== CR) i++;
    return i;
  }

  private wordEnd(): number {
    const { bytes, kinds } = this;
    let i = this.position;
    for (; i < bytes.length; i++) {
      const kind = kinds[bytes[i]];
      if (kind === WORD || this.isDecimalCommaAt(i)) continue;
      if (kind !== MAYBE_COMMENT || this.isCommentAt(i)) break;
    }
    return i;
  }

  private textBetween(start: number, end: number): string {
    const { bytes } = this;
    const last = Math.min(end, start + LONGEST_WORD);
    for (let i = start; i < last; i++) {
      if (bytes[i] >= 0x80) return decodeText(bytes.subarray(start, last));
    }
    return bytes.toString('latin1', start, last);
  }
}
