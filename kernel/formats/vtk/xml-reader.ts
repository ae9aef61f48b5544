import { byteSize, decodeNumbers, isNumberType, type NumberType } from '../binary.ts';
import { quoted, readBytes, TextScanner } from '../text.ts';
import { childrenNamed, parseXml, type XmlElement } from '../xml.ts';
import { COMPRESSORS } from './decompress.ts';

/** Gives the next `length` bytes of an array's data, or fewer where the data end. */
type ByteSource = (length: number) => Buffer;

function rawSource(bytes: Buffer): ByteSource {
  let at = 0;
  return (length) => bytes.subarray(at, (at += length));
}

/** Writers encode an array's header and data together or apart, so padding may come midway. */
function base64Source(text: Buffer): ByteSource {
  let at = 0;
  let spare = Buffer.alloc(0);
  return (length) => {
    const parts = [spare];
    for (let have = spare.length; have < length && at < text.length;) {
      const characters = Math.min(4 * Math.ceil((length - have) / 3), 2 ** 24);
      let chunk = text.subarray(at, at + characters);
      const padding = chunk.indexOf('=');
      if (padding >= 0) chunk = chunk.subarray(0, padding - (padding % 4) + 4);
      at += chunk.length;
      parts.push(Buffer.from(chunk.toString('latin1'), 'base64'));
      have += parts.at(-1)!.length;
    }
    const bytes = Buffer.concat(parts);
    spare = bytes.subarray(length);
    return bytes.subarray(0, length);
  };
}

function withoutSpaces(parts: Buffer[]): Buffer {
  const text = Buffer.concat(parts);
  let length = 0;
  for (let i = 0; i < text.length; i++) if (text[i] > 32) text[length++] = text[i];
  return text.subarray(0, length);
}

/** A VTK XML file of any kind (.vtu, .vti, .pvtu, .pvd, …): its elements and its data arrays. */
export class VtkXml {
  readonly root: XmlElement;
  private readonly scanner: TextScanner;

  constructor(bytes: Buffer, file: string) {
    this.scanner = new TextScanner(bytes, file);
    this.root = parseXml(this.scanner, 'AppendedData');
    if (this.root.name !== 'VTKFile') {
      this.fail(`this is no VTK file: its root element is ${quoted(this.root.name)}.`, this.root);
    }
  }

  fail(cause: string, element: XmlElement): never {
    this.scanner.fail(cause, element.position);
  }

  /** The first child of that name, which must exist. */
  child(parent: XmlElement, name: string): XmlElement {
    return childrenNamed(parent, name)[0] ?? this.fail(`<${parent.name}> lacks <${name}>.`, parent);
  }

  /** An attribute that holds a whole number of at least 0. */
  count(element: XmlElement, attribute: string, fallback?: number): number {
    const text = element.attributes[attribute];
    if (text === undefined) {
      return fallback ?? this.fail(`<${element.name}> lacks ${attribute}.`, element);
    }
    if (!/^\s*\d{1,15}\s*$/.test(text)) {
      this.fail(`${attribute} must be a whole number, but it is ${quoted(text)}.`, element);
    }
    return Number(text);
  }

  /** The numbers of a <DataArray> in any encoding. There must be `length`, if that is given. */
  async array(element: XmlElement, length?: number): Promise<Float64Array> {
    const { type = '', format = 'ascii', Name = '' } = element.attributes;
    const fail: (cause: string) => never = (cause) =>
      this.fail(`the data array ${Name && `${quoted(Name)} `}${cause}`, element);
    if (!isNumberType(type)) fail(`has the type ${quoted(type)}, where numbers are needed.`);
    const check = (found: number): void => {
      if (!Number.isInteger(found)) fail('is damaged: it ends within a number.');
      if (found !== (length ?? found)) fail(`holds ${found} values, where ${length} are needed.`);
    };
    if (format === 'ascii') {
      const values = this.asciiNumbers(element);
      check(values.length);
      return values;
    }
    if (format !== 'binary' && format !== 'appended') fail(`has the format ${quoted(format)}.`);
    const source = format === 'binary' ? this.inlineSource(element) : this.appendedSource(element);
    const bytes = await this.unpack(source, (size) => check(size / byteSize(type)), fail);
    return this.decode(bytes, type);
  }

  private decode(bytes: Buffer, type: NumberType): Float64Array {
    return decodeNumbers(bytes, type, this.root.attributes.byte_order !== 'BigEndian');
  }

  private asciiNumbers(element: XmlElement): Float64Array {
    const values: number[] = [];
    for (const [start, end] of element.text) {
      const scanner = new TextScanner(this.scanner.bytes.subarray(0, end), this.scanner.file);
      scanner.position = start;
      while (!scanner.atEnd()) values.push(scanner.fieldValue());
    }
    return Float64Array.from(values);
  }

  private inlineSource({ text }: XmlElement): ByteSource {
    return base64Source(withoutSpaces(text.map((range) => this.scanner.bytes.subarray(...range))));
  }

  private appendedSource(element: XmlElement): ByteSource {
    const appended = this.child(this.root, 'AppendedData');
    const tail = this.scanner.bytes.subarray(appended.text[0]?.[0] ?? Infinity);
    const data = tail.subarray(tail.indexOf('_') + 1 + this.count(element, 'offset'));
    return appended.attributes.encoding === 'raw' ? rawSource(data) : base64Source(data);
  }

  /** Reads a binary array's header, and then its bytes, which may be in compressed blocks. */
  private async unpack(
    source: ByteSource,
    checkSize: (size: number) => void,
    fail: (cause: string) => never,
  ): Promise<Buffer> {
    const { header_type, compressor: name } = this.root.attributes;
    const headerType = header_type === 'UInt64' ? 'UInt64' : 'UInt32';
    const take = (length: number): Buffer => {
      const bytes = source(length);
      return bytes.length === length ? bytes : fail('ends too soon. Is the file cut short?');
    };
    const header = (count: number): Float64Array =>
      this.decode(take(count * byteSize(headerType)), headerType);

    if (!name) {
      const [size] = header(1);
      checkSize(size);
      return take(size);
    }
    const compressor = COMPRESSORS.get(name) ?? fail(`has the unknown compressor ${quoted(name)}.`);
    const [blockCount, blockSize, lastSize] = header(3);
    const packedSizes = header(blockCount);
    const sizeOf = (block: number): number => (block === blockCount - 1 && lastSize) || blockSize;
    const size = blockCount === 0 ? 0 : (blockCount - 1) * blockSize + sizeOf(blockCount - 1);
    checkSize(size);
    const packed = take(packedSizes.reduce((sum, each) => sum + each, 0));
    if (size > Math.min(packed.length * compressor.bestRatio, 2 ** 31)) {
      fail(`claims ${size} bytes, which is more than can be unpacked from it.`);
    }
    const bytes = Buffer.alloc(size);
    const nextBlock = rawSource(packed);
    for (let block = 0; block < blockCount; block++) {
      const target = bytes.subarray(block * blockSize, block * blockSize + sizeOf(block));
      const written = await Promise.resolve(nextBlock(packedSizes[block]))
        .then((data) => compressor.decompress(data, target))
        .catch(() => -1);
      if (written !== target.length) fail('is damaged: it cannot be decompressed.');
    }
    return bytes;
  }
}

export const readVtkXml = (file: string): VtkXml => new VtkXml(readBytes(file), file);
