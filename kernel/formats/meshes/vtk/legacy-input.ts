import { byteSize, decodeNumbers, type NumberType } from '../../binary.ts';
import { quoted, TextScanner } from '../../text.ts';

const TYPES = new Map<string, NumberType>(
  Object.entries({
    char: 'Int8',
    signed_char: 'Int8',
    unsigned_char: 'UInt8',
    short: 'Int16',
    unsigned_short: 'UInt16',
    int: 'Int32',
    unsigned_int: 'UInt32',
    vtkidtype: 'Int32',
    long: 'Int64',
    unsigned_long: 'UInt64',
    float: 'Float32',
    double: 'Float64',
  } as const),
);
for (const type of [...TYPES.values()]) TYPES.set(`vtktype${type.toLowerCase()}`, type);

/** The words and arrays of a legacy VTK file, whose keywords may be in any case. */
export class LegacyInput {
  readonly scanner: TextScanner;
  readonly isBinary: boolean;

  /** Reads the header, up to the kind of dataset. */
  constructor(bytes: Buffer, file: string) {
    const scanner = (this.scanner = new TextScanner(bytes, file));
    scanner.nextLine();
    scanner.skipLine();
    this.isBinary = this.accept('BINARY');
    if (!this.isBinary && !this.accept('ASCII')) scanner.unexpected('ASCII or BINARY');
    if (!this.accept('DATASET')) scanner.unexpected('DATASET');
  }

  keyword(): string {
    return this.scanner.word('a keyword').toUpperCase();
  }

  accept(keyword: string): boolean {
    const { position } = this.scanner;
    if (!this.scanner.atEnd() && this.keyword() === keyword) return true;
    this.scanner.position = position;
    return false;
  }

  /** The name of an array, in which %20 is a space. */
  name(): string {
    const word = this.scanner.word('the name of an array');
    try {
      return decodeURIComponent(word);
    } catch {
      return word;
    }
  }

  count(things: string): number {
    return this.scanner.count(things, 0);
  }

  /** Reads the name of a type, and then the values. */
  typedValues(count: number): Float64Array {
    return this.values(count, this.scanner.word('a data type'));
  }

  /** Reads values from the next line on, and any METADATA after them. Text and bits give none. */
  values(count: number, typeName: string): Float64Array {
    const { scanner } = this;
    const name = typeName.toLowerCase();
    let values: Float64Array = new Float64Array(0);
    if (this.isBinary || name.endsWith('string')) scanner.skipLine();
    if (name.endsWith('string')) this.skipStrings(scanner.checkCount(count, 'strings', 1));
    else if (name === 'bit' && this.isBinary) this.take(Math.ceil(count / 8), 1);
    else if (this.isBinary) {
      const type = TYPES.get(name) ?? scanner.fail(`the data type ${quoted(typeName)} is unknown.`);
      values = decodeNumbers(this.take(count, byteSize(type)), type, false);
    } else {
      values = new Float64Array(scanner.checkCount(count, 'values'));
      const what = `one of ${count} values`;
      for (let i = 0; i < count; i++) values[i] = scanner.fieldValue(what);
    }
    if (this.accept('METADATA')) {
      scanner.skipLine();
      while (scanner.restOfLine() !== '');
    }
    return values;
  }

  private take(count: number, size: number): Buffer {
    const { scanner } = this;
    const length = scanner.checkCount(count, 'values', size) * size;
    if (scanner.position + length > scanner.bytes.length)
      scanner.fail('the file ends within an array. Is it cut short?');
    return scanner.bytes.subarray(scanner.position, (scanner.position += length));
  }

  /** In a binary file each string follows its length, whose first two bits give its own size. */
  private skipStrings(count: number): void {
    const { scanner } = this;
    for (let left = count; left > 0; left--) {
      if (!this.isBinary) {
        scanner.skipLine();
        continue;
      }
      const [first, ...rest] = this.take(8 >> (scanner.bytes[scanner.position] >> 6), 1);
      this.take(
        rest.reduce((length, byte) => 256 * length + byte, first & 63),
        1,
      );
    }
  }
}
