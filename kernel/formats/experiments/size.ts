// The largest tables that are read. Each cell is held as text, at about 200 bytes.
import { inflateRawSync } from 'node:zlib';
import { InputError } from '../../base/errors.ts';
import { formatCount } from '../../base/format.ts';

export const MOST_COLUMNS = 2000;
const MOST_ROWS = 4e6;
const MOST_CELLS = 16e6;
const LARGEST_WORKBOOK = 256 * 2 ** 20;
const DIRECTORY_ENTRY = Buffer.from('PK\x01\x02', 'latin1');
const DEFLATED = 8;

export function checkTableSize(
  { rows, cells }: { rows: number; cells: number },
  file: string,
): void {
  if (rows <= MOST_ROWS && cells <= MOST_CELLS) return;
  throw new InputError(
    `a table may have up to ${formatCount(MOST_ROWS)} rows and ${formatCount(MOST_CELLS)} cells. Export fewer.`,
    { file },
  );
}

/** The XML files in a zip archive. What is damaged is left to the workbook's reader to report. */
function* xmlParts(zip: Buffer, file: string): Generator<string> {
  let room = LARGEST_WORKBOOK;
  for (let at = 0; (at = zip.indexOf(DIRECTORY_ENTRY, at + 4)) >= 0 && at + 46 < zip.length;) {
    const name = zip.toString('latin1', at + 46, at + 46 + zip.readUInt16LE(at + 28));
    const header = zip.readUInt32LE(at + 42);
    if (!/^[\w/.-]+\.xml(?:\.rels)?$/.test(name) || header + 30 > zip.length) continue;
    const start = header + 30 + zip.readUInt16LE(header + 26) + zip.readUInt16LE(header + 28);
    let part = zip.subarray(start, start + zip.readUInt32LE(at + 20));
    try {
      if (zip.readUInt16LE(at + 10) === DEFLATED)
        part = inflateRawSync(part, { maxOutputLength: room + 1 });
      room -= part.length;
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'ERR_BUFFER_TOO_LARGE') continue;
      room = -1;
    }
    if (room < 0) {
      const cause = `the workbook unpacks to more than ${LARGEST_WORKBOOK / 2 ** 20} MiB.`;
      throw new InputError(`${cause} Save the data as CSV.`, { file });
    }
    yield part.toString('latin1');
  }
}

/** A sheet is read as a full rectangle, so one stray value far from the data would fill memory. */
export function checkWorkbook(zip: Buffer, file: string): void {
  let cells = 0;
  for (const xml of xmlParts(zip, file)) {
    let [rows, columns, farthest] = [0, 0, ''];
    for (const [, tag, letters, digits, rest] of xml.matchAll(
      /<(?:\w{1,9}:)?(row|c)\s(?:[^<>]{0,200}\s)?r=["']([A-Z]*)(\d+)["']([^<>]*)>/g,
    )) {
      checkTableSize({ rows: Number(digits), cells: 0 }, file);
      if (tag === 'row' || rest.endsWith('/')) continue;
      const column = [...letters].reduce((sum, letter) => 26 * sum + parseInt(letter, 36) - 9, 0);
      if (column > columns || Number(digits) > rows) farthest = letters + digits;
      [rows, columns] = [Math.max(rows, Number(digits)), Math.max(columns, column)];
    }
    if ((cells += rows * columns) <= MOST_CELLS) continue;
    throw new InputError(
      `a sheet reaches to the cell ${farthest.slice(0, 20)}, and so spans more than ${formatCount(MOST_CELLS)} cells. ` +
        'Clear what lies outside the data.',
      { file },
    );
  }
}
