// Neper's raster tessellation: a cell number for each voxel, and perhaps an orientation too.
import { dirname, resolve } from 'node:path';
import { notice } from '../../../base/notice.ts';
import type { Orientations } from '../../../crystal/orientations.ts';
import { byteSize, decodeNumbers, type NumberType } from '../../binary.ts';
import { quoted, readBytes, TextScanner } from '../../text.ts';
import type { GrainMapSettings } from '../options.ts';
import { findGrains, meanOrientations } from '../segmentation.ts';
import { cellCount, checkGrid, extruded, largestId, wholeIds } from '../voxels.ts';
import type { VoxelGrid, VoxelMap } from '../voxels.ts';
import {
  crystalsOf,
  nextField,
  phaseOf,
  scanCells,
  scanDescriptor,
  scanFormat,
  skipField,
  type Cells,
} from './cells.ts';

const WIDTHS: Record<string, NumberType> = { 8: 'UInt8', 16: 'UInt16', 32: 'Int32' };

function scanGrid(scanner: TextScanner): VoxelGrid {
  scanner.expect('**general');
  const dimension = scanner.integer('the dimension');
  if (dimension !== 2 && dimension !== 3)
    scanner.fail(`a raster of dimension ${dimension} is not read.`);
  const cells = [...scanner.integers(dimension, 'a number of voxels'), 1].slice(0, 3);
  const sizes = scanner.numbers(dimension, 'the size of a voxel');
  let origin = [0, 0, 0];
  for (let name; (name = nextField(scanner));) {
    if (name === '*origin') origin = [...scanner.numbers(dimension), 0].slice(0, 3);
    else skipField(scanner, name);
  }
  return checkGrid({ cells, spacing: [...sizes, sizes[0]].slice(0, 3), origin }, scanner.file);
}

/** `count` values, here or in the file that *file names. A format of plain `binary` has the type `plain`. */
function scanValues(
  scanner: TextScanner,
  count: number,
  plain: NumberType,
  stated?: string,
): Float64Array {
  const format = stated ?? scanner.word('a data format');
  const [isKnown, width = '', big] = /^(?:ascii|binary(8|16|32)?(_big)?)$/.exec(format) ?? [];
  if (!isKnown) scanner.fail(`the data format ${quoted(format)} is not known.`);
  scanner.skipLine();
  const isApart = /^\s*\*file\s/.test(
    scanner.bytes.toString('latin1', scanner.position, scanner.position + 40),
  );
  let source = scanner;
  if (isApart) {
    scanner.word();
    const file = resolve(dirname(scanner.file), scanner.word('the name of a file'));
    source = TextScanner.raw(readBytes(file), file);
  }
  if (format === 'ascii') return source.numbers(count);
  const type = plain === 'Float64' ? plain : (WIDTHS[width] ?? plain);
  const start = source.position;
  source.position += byteSize(type) * count;
  if (
    source.position > source.bytes.length ||
    (isApart && source.position + 2 < source.bytes.length)
  ) {
    source.fail(
      `${count} values in ${format} take ${byteSize(type) * count} bytes, but ${source.bytes.length - start} follow.`,
      start,
    );
  }
  return decodeNumbers(source.bytes.subarray(start, source.position), type, !big);
}

export function readTesr(file: string, settings: GrainMapSettings): VoxelMap {
  const scanner: TextScanner = TextScanner.open(file);
  const { version, isOld } = scanFormat(scanner, ['2.0', '2.1', '2.2']);
  const format = version === '2.0' ? scanner.word('a data format') : undefined;
  const grid = scanGrid(scanner);
  const count = cellCount(grid);
  let cells: Cells = { count: 0 };
  let numbers: Int32Array | undefined;
  let points: Orientations | undefined;
  let isDefined: Float64Array | undefined;
  while (!scanner.accept('***end')) {
    if (scanner.accept('**cell')) cells = scanCells(scanner, isOld);
    else if (scanner.accept('**data'))
      numbers = wholeIds(scanValues(scanner, count, 'UInt8', format), 'cell numbers', file);
    else if (scanner.accept('**oridef')) isDefined = scanValues(scanner, count, 'UInt8');
    else if (scanner.accept('**oridata')) {
      const { size, read } = scanDescriptor(scanner, isOld);
      points = read(scanValues(scanner, size * count, 'Float64', format), () => ({ file }));
    } else scanner.unexpected('**cell, **data, **oridata, **oridef or ***end');
  }

  if (!numbers) {
    if (!points) scanner.fail('it has neither **data nor **oridata.');
    const pointPhases = new Int32Array(count).map((_, voxel) => Number(isDefined?.[voxel] !== 0));
    const map = findGrains(
      { ...grid, points, pointPhases, phases: [phaseOf(cells, file)] },
      settings,
    );
    return extruded(map, settings.layers, file);
  }
  const largest = largestId(numbers);
  if (largest > (cells.ids || cells.orientations || cells.groups ? cells.count : count + 2 ** 20)) {
    scanner.fail(`a voxel belongs to cell ${largest}, but there are ${cells.count} cells.`);
  }
  const { ids } = cells;
  const grains = ids ? numbers.map((number) => number && ids[number - 1]) : numbers;
  const map: VoxelMap = { ...grid, grains, ...crystalsOf(cells) };
  if (points) {
    notice(`${file}: each grain has one orientation, so the spread in **oridata is left out.`);
    const measured = grains.map((grain, voxel) => (isDefined?.[voxel] === 0 ? 0 : grain));
    if (!map.orientations) {
      const { laue } = phaseOf(cells, file);
      map.orientations = meanOrientations(measured, largestId(grains), points, () => laue);
    }
  }
  return extruded(map, settings.layers, file);
}
