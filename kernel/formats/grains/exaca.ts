// ExaCA's grain maps: the table "X coord, Y coord, Z coord, Grain ID", and its VTK output.
import { InputError } from '../../base/errors.ts';
import { notice } from '../../base/notice.ts';
import type { Orientations } from '../../crystal/orientations.ts';
import { byteSize, decodeNumbers, type NumberType } from '../binary.ts';
import {
  openText,
  orderInHeading,
  parseNumber,
  quoted,
  readNumberRows,
  TextScanner,
} from '../text.ts';
import { orientationsIn, scanTable } from './lists/table.ts';
import type { GrainMapSettings } from './options.ts';
import { cellCount, checkGrid, type VoxelGrid, type VoxelMap } from './voxels.ts';

const AXES = [0, 1, 2];
const VTK_TYPES = new Map<string, NumberType>([
  ['int', 'Int32'],
  ['short', 'Int16'],
  ['float', 'Float32'],
  ['double', 'Float64'],
]);

/** ExaCA's own list holds the crystal's axes as rows; ExaConstit's copy of it, quaternions. */
function readOrientationPool(file: string): Orientations {
  const table = scanTable(openText(file));
  if (table.columns >= 9) return orientationsIn(table, { rotation: 'sampleToCrystal' });
  return orientationsIn(table, table.columns === 3 ? { descriptor: 'bunge' } : {});
}

/**
 * ExaCA's ids are sparse, and negative for nucleated grains, so they are numbered anew in
 * ascending order. Id n has entry (|n| − 1) mod N of the N orientations, and id 0 is no grain.
 */
function numberGrains(grid: VoxelGrid, ids: Int32Array, pool?: string | Orientations): VoxelMap {
  const distinct = Int32Array.from(new Set(ids))
    .filter((id) => id !== 0)
    .sort();
  const numbers = new Map([...distinct].map((id, index) => [id, index + 1]));
  const grains = ids.map((id) => numbers.get(id) ?? 0);
  const list = typeof pool === 'string' ? readOrientationPool(pool) : pool;
  const orientations = list?.select(distinct.map((id) => (Math.abs(id) - 1) % list.length));
  return { ...grid, grains, orientations };
}

export function readExacaTable(file: string, settings: GrainMapSettings): VoxelMap {
  const { values, rowCount, header, lineOf } = readNumberRows(file, { columns: 4, integers: true });
  const order = orderInHeading(header, [/^x$/i, /^y$/i, /^z$/i, /^(?:grain_?)?id$/i]);
  if (!order && header.length > 0) {
    notice(
      `${file}: no heading names X, Y, Z and the grain's ID, so the columns are taken in that order.`,
    );
  }
  for (let at = 0; order && at < values.length; at += 4)
    values.set(
      order.map((k) => values[at + k]),
      at,
    );
  const size = /1 cell\s*=\s*(\S+)/i.exec(header.join('\n'))?.[1];
  if (size === undefined) notice(`${file} does not give the size of a cell, so it is taken as 1.`);
  const step = size === undefined ? 1 : parseNumber(size, true);

  const least = [Infinity, Infinity, Infinity];
  const most = [-Infinity, -Infinity, -Infinity];
  values.forEach((value, i) => {
    if (i % 4 === 3) return;
    least[i % 4] = Math.min(least[i % 4], value);
    most[i % 4] = Math.max(most[i % 4], value);
  });
  const cells = AXES.map((axis) => most[axis] - least[axis] + 1);
  const grid = checkGrid({ cells, spacing: [step, step, step], origin: [0, 0, 0] }, file);
  if (cellCount(grid) > rowCount) {
    const cause = `its coordinates span ${cells.join(' × ')} cells, but it lists only ${rowCount}.`;
    throw new InputError(`${cause} Is it cut short?`, { file });
  }

  const ids = new Int32Array(rowCount);
  const isListed = new Uint8Array(rowCount);
  for (let at = 0; at < values.length; at += 4) {
    const [i, j, k] = AXES.map((axis) => values[at + axis] - least[axis]);
    const cell = i + cells[0] * (j + cells[1] * k);
    if (isListed[cell]++) {
      const cause = `the cell ${values.subarray(at, at + 3).join(', ')} is listed twice.`;
      throw new InputError(cause, { file, line: lineOf(at) });
    }
    ids[cell] = values[at + 3];
  }
  const lengthUnit = /1 cell\s*=\s*\S+\s+micron/i.test(header.join('\n')) ? 'µm' : undefined;
  return { ...numberGrains(grid, ids, settings.orientations), lengthUnit };
}

/** The values of one SCALARS section, from its type onward. */
function scanScalars(scanner: TextScanner, count: number, isBinary: boolean): Float64Array {
  const name = scanner.word('the type of an array');
  const type = VTK_TYPES.get(name) ?? scanner.fail(`arrays of type ${quoted(name)} are not read.`);
  scanner.skipLine();
  scanner.expect('LOOKUP_TABLE');
  scanner.skipLine();
  if (!isBinary) return scanner.numbers(count);
  const start = scanner.position;
  scanner.position += byteSize(type) * scanner.checkCount(count, 'values', byteSize(type));
  return decodeNumbers(scanner.bytes.subarray(start, scanner.position), type, false);
}

/** Legacy VTK structured points, where each point is the centre of a cell. */
export function readExacaVtk(file: string, settings: GrainMapSettings): VoxelMap {
  const scanner = TextScanner.open(file);
  scanner.skipLine();
  scanner.skipLine();
  const isBinary = scanner.word().toUpperCase() === 'BINARY';
  scanner.expect('DATASET');
  scanner.expect('STRUCTURED_POINTS');
  const header: Record<string, number[]> = { ORIGIN: [0, 0, 0], SPACING: [1, 1, 1] };
  while (!scanner.accept('POINT_DATA')) {
    const key = ['DIMENSIONS', 'ORIGIN', 'SPACING'].find((word) => scanner.accept(word));
    header[key ?? scanner.unexpected("ExaCA's POINT_DATA")] = [...scanner.numbers(3)];
  }
  const { DIMENSIONS: cells = [], ORIGIN: centre, SPACING: spacing } = header;
  const origin = centre.map((x, axis) => x - spacing[axis] / 2);
  const grid = checkGrid({ cells, spacing, origin }, file);
  const count = scanner.count('points');
  if (count !== cellCount(grid)) scanner.fail(`${count} points do not make ${cells.join(' × ')}.`);
  while (scanner.accept('SCALARS')) {
    const isGrains = /^grain_?id$/i.test(scanner.word());
    const values = scanScalars(scanner, count, isBinary);
    if (isGrains) return numberGrains(grid, Int32Array.from(values), settings.orientations);
  }
  return scanner.fail('the file has no GrainID array.');
}
