import { InputError } from '../../../base/errors.ts';
import { quoted, type TextScanner } from '../../text.ts';

/** The numbers of a gmsh file, whether it is text or binary. `what` completes "expected …". */
export class GmshInput {
  readonly version: 2 | 4;
  readonly isBinary: boolean;
  private readonly sizeBytes: number;
  private readonly view: DataView;
  private littleEndian = true;

  /** Reads the content of $MeshFormat. */
  constructor(readonly scanner: TextScanner) {
    const { bytes } = scanner;
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    const version = scanner.word('the version');
    if (!/^(2(\.\d*)?|4\.1)$/.test(version)) {
      scanner.fail(
        `gmsh's format ${quoted(version)} is not supported. Save as version 2.2 or 4.1.`,
      );
    }
    this.version = version[0] === '2' ? 2 : 4;
    this.isBinary = scanner.integer('the file type') === 1;
    this.sizeBytes = scanner.integer('the data size');
    if (!this.isBinary) return;
    if (this.sizeBytes !== 8 && !(this.sizeBytes === 4 && this.version === 4)) {
      scanner.fail(`the data size ${this.sizeBytes} is not supported.`);
    }
    this.beginData();
    const one = this.int('the number 1');
    if (one !== 1 && one !== 2 ** 24) {
      this.fail('the binary data are damaged. Was the file copied or saved as text?');
    }
    this.littleEndian = one === 1;
  }

  /** Where a position is, in words. Lines mean nothing in a binary file. */
  place(position: number): string {
    return this.isBinary ? `byte ${position}` : `line ${this.scanner.lineAt(position)}`;
  }

  fail(cause: string): never {
    const { file, position } = this.scanner;
    if (!this.isBinary) this.scanner.fail(cause);
    throw new InputError(cause, { file: `${file}, ${this.place(position)}` });
  }

  /** Binary data start on the line after the text before them. */
  beginData(): void {
    if (this.isBinary) this.scanner.skipLine();
  }

  int(what: string): number {
    if (!this.isBinary) return this.scanner.integer(what);
    return this.view.getInt32(this.advance(4, what), this.littleEndian);
  }

  /** A count or the number of a node or element, which in version 4 is a size_t. */
  size(what: string): number {
    if (!this.isBinary || this.version === 2 || this.sizeBytes === 4) return this.int(what);
    const at = this.advance(8, what);
    const { view, littleEndian } = this;
    const high = view.getUint32(littleEndian ? at + 4 : at, littleEndian);
    const low = view.getInt32(littleEndian ? at : at + 4, littleEndian);
    return high === 0 && low >= 0 ? low : this.fail(`expected ${what}, but found one above 2³¹.`);
  }

  /** How many `things` (a plural) follow. */
  count(things: string): number {
    const count = this.size(`the number of ${things}`);
    return count >= 0 ? count : this.fail(`there cannot be ${count} ${things}.`);
  }

  double(what: string): number {
    if (!this.isBinary) return this.scanner.fieldValue(what);
    return this.view.getFloat64(this.advance(8, what), this.littleEndian);
  }

  /** A count, and that many ints. */
  ints(things: string): number[] {
    const values: number[] = [];
    for (let left = this.count(things); left > 0; left--)
      values.push(this.int(`one of the ${things}`));
    return values;
  }

  skipDoubles(count: number, what: string): void {
    for (let left = count; left > 0; left--) this.double(what);
  }

  private advance(length: number, what: string): number {
    const { position, bytes } = this.scanner;
    if (position + length > bytes.length)
      this.fail(`expected ${what}, but the file ends. Is it cut short?`);
    this.scanner.position += length;
    return position;
  }
}
