import { isUtf8 } from 'node:buffer';
import { createRequire } from 'node:module';
import type * as Chardet from 'chardet';
import { InputError } from '../../base/errors.ts';

const SAMPLE_BYTES = 4096;
/** No-break space, °, ±, ², ³, µ and × in Windows-1252: too few letters to tell a language by. */
const UNIT_SYMBOLS = [0xa0, 0xb0, 0xb1, 0xb2, 0xb3, 0xb5, 0xd7];
/** Where Windows has its own form of a code page, that form is what people's files are in. */
const WINDOWS_FORMS: Record<string, string> = {
  'ISO-8859-1': 'windows-1252',
  'ISO-8859-9': 'windows-1254',
};

/** UTF-16 by its byte-order mark or, without one, by the zero half of its ASCII characters. */
function utf16Encoding(bytes: Buffer): string | undefined {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return 'utf-16le';
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return 'utf-16be';
  // Text that is followed by 16-bit numbers has as many zeros, but none at its start.
  if (/^[ -~\t\r\n]{12}/.test(bytes.toString('latin1', 0, 12))) return undefined;
  const pairs = Math.min(bytes.length, SAMPLE_BYTES) >> 1;
  let little = 0;
  let big = 0;
  for (let i = 0; i < 2 * pairs; i += 2) {
    if (bytes[i] === 0 && bytes[i + 1] === 0) return undefined;
    if (bytes[i + 1] === 0) little++;
    if (bytes[i] === 0) big++;
  }
  return little > pairs / 2 ? 'utf-16le' : big > pairs / 2 ? 'utf-16be' : undefined;
}

/** PowerShell and Python offer it, and write its byte-order mark. TextDecoder lacks it. */
const isUtf32 = (bytes: Buffer): boolean =>
  ['fffe0000', '0000feff'].includes(bytes.toString('hex', 0, 4));

function decodeUtf32(bytes: Buffer): string {
  const read = bytes[0] === 0 ? bytes.readUInt32BE : bytes.readUInt32LE;
  const units = Buffer.alloc(2 * (bytes.length >> 2) - 2);
  // No character that a reader looks for lies beyond 16 bits.
  for (let at = 0; at < units.length; at += 2)
    units.writeUInt16LE(Math.min(read.call(bytes, 2 * at + 4), 0xfffd), at);
  return units.toString('utf16le');
}

function decoderFor(encoding: string): InstanceType<typeof TextDecoder> | undefined {
  try {
    return new TextDecoder(encoding);
  } catch {
    return undefined;
  }
}

/** The likeliest code page, judged on the lines that are not plain ASCII. */
function legacyEncoding(bytes: Buffer): string {
  const lines = bytes.toString('latin1', 0, 256 * SAMPLE_BYTES).split(/[\r\n]/);
  const foreign = lines.filter((line) => /[\x80-\xff]/.test(line)).join('\n');
  const sample = Buffer.from(foreign.slice(0, SAMPLE_BYTES), 'latin1');
  if (sample.every((byte) => byte < 0x80 || UNIT_SYMBOLS.includes(byte))) return 'windows-1252';
  const chardet: typeof Chardet = createRequire(import.meta.url)('chardet');
  const best = chardet
    .analyse(sample)
    .find(({ name, confidence }) => confidence > 10 && !name.startsWith('UTF') && decoderFor(name));
  return best ? (WINDOWS_FORMS[best.name] ?? best.name) : 'windows-1252';
}

/** Text from UTF-8, -16, -32 or a legacy code page, without a byte-order mark. */
export function decodeText(bytes: Buffer, encoding?: string): string {
  if (!encoding && isUtf32(bytes)) return decodeUtf32(bytes);
  encoding ??= utf16Encoding(bytes) ?? (isUtf8(bytes) ? 'utf-8' : legacyEncoding(bytes));
  const decoder = decoderFor(encoding);
  if (!decoder) {
    throw new InputError(`The encoding '${encoding}' is unknown. Use a name like windows-1250.`);
  }
  // Streaming avoids a shortcut in some Node versions that reads Windows-1252 as Latin-1.
  return decoder.encoding === 'windows-1252'
    ? decoder.decode(bytes, { stream: true })
    : decoder.decode(bytes);
}

/**
 * The same content with one byte for each ASCII character and no byte-order mark. Anything but
 * UTF-16 and -32 is left as it is, so a format that mixes text and binary data is safe.
 */
export function asciiCompatible(bytes: Buffer): Buffer {
  if (isUtf32(bytes) || utf16Encoding(bytes)) return Buffer.from(decodeText(bytes));
  return bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf ? bytes.subarray(3) : bytes;
}
