// The textures of VPSC and its kin: three lines of title, a letter for the convention with a count,
// and rows of three angles in degrees and a weight. VPSC's output has several, one after another.
import { notice } from '../../../base/notice.ts';
import type { Orientations } from '../../../crystal/orientations.ts';
import { scanCountedRows, type TextScanner } from '../../text.ts';
import type { OrientationListOptions } from './options.ts';
import { orientationsIn } from './table.ts';

const COUNT_LINE = /^[ \t"]*([BKR])[ \t,;"]+(\d+)(?![\d.])[^\r\n]*/gim;
const TITLE_LINES = 3;

/** Undefined if the file is of another kind. */
export function scanVpscTexture(
  scanner: TextScanner,
  options: OrientationListOptions,
): Orientations | undefined {
  const top = scanner.bytes.toString('latin1', 0, 2 ** 12).split(/\r\n|\r|\n/, 2 * TITLE_LINES);
  if (top.join('\n').search(COUNT_LINE) < 0) return undefined;
  // A title may look like the line that counts, but has no row of numbers under it.
  const text = scanner.bytes.toString('latin1');
  const starts = [...text.matchAll(COUNT_LINE)].filter(({ index, 0: line }) =>
    /^\s*(?:"?[-+.\d]\S*[ \t]+){2}"?[-+.\d]|^\s*(?:"?[-+.\d][^\s,;]*[,;]){2}|^\s*$/.test(
      text.slice(index + line.length, index + line.length + 400),
    ),
  );
  if (starts.length === 0) return undefined;
  const { table = 1 } = options;
  if (table > starts.length || (starts.length > 1 && !options.table)) {
    scanner.fail(
      `it has ${starts.length} textures. Choose one, as in table: ${starts.length} for the last.`,
      starts.at(-1)!.index,
    );
  }
  const { index, 0: line, 1: letter, 2: count } = starts[table - 1];
  scanner.position = index + line.length;
  // A count of 0 stands for all the rows there are.
  const rest = text.slice(scanner.position, starts[table]?.index);
  const present = rest.match(/^[ \t"]*[-+.\d]/gm)?.length ?? 0;
  const rows = scanCountedRows(scanner, Number(count) || present, 'orientations', 4);
  if (starts.length === 1 && present > rows.rowCount) {
    notice(
      `${scanner.file}: as in VPSC, only the ${count} orientations that it counts are read, of ${present}.`,
    );
  }
  const convention = letter.toUpperCase();
  // Roe's angles are Kocks's but for the third.
  for (let at = 2; convention === 'R' && at < rows.values.length; at += rows.columns) {
    rows.values[at] = 180 - rows.values[at];
  }
  return orientationsIn(
    { ...rows, file: scanner.file, header: [], names: [] },
    {
      ...options,
      descriptor: options.descriptor ?? (convention === 'B' ? 'bunge' : 'kocks'),
      unit: options.unit ?? 'degrees',
      columns: options.columns ?? [1, 2, 3],
      weights: options.weights ?? (rows.columns > 3 && 4),
    },
  );
}
