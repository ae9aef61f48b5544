// The header and the **cell section, which Neper's .tess and .tesr share.
import { notice } from '../../../base/notice.ts';
import type { Orientations } from '../../../crystal/orientations.ts';
import { neperDescriptor, type NeperDescriptor } from '../../meshes/gmsh/neper-orientations.ts';
import { quoted, type TextScanner } from '../../text.ts';
import { indexedPhase, laueOfSymbol } from '../laue.ts';
import type { IndexedPhase } from '../segmentation.ts';
import { largestId, type VoxelMap } from '../voxels.ts';

/** A grain's number is its index in a list, so gaps between the numbers take up room. */
const LARGEST_GAP = 2 ** 20;
/** Fields that say nothing of the grains' shapes, phases or mean orientations. */
const PASSED_OVER = /^\*(?:seed|lam(?:id)?|mode(?:id)?|coo|vol|convexity|weight|hasvoid)$/;

export interface Cells {
  count: number;
  ids?: Int32Array;
  groups?: Int32Array;
  orientations?: Orientations;
  symmetry?: string;
}

/** Reads up to the dimension. `isOld` is for the formats before Neper 4.10 swapped active and passive. */
export function scanFormat(
  scanner: TextScanner,
  known: string[],
): { version: string; isOld: boolean } {
  scanner.word();
  scanner.expect('**format');
  const version = scanner.word('a version');
  if (!known.includes(version)) {
    scanner.fail(
      `the format ${quoted(version)} is not known. Those that are read are ${known.join(', ')}.`,
    );
  }
  return { version, isOld: version !== known.at(-1) };
}

export function scanDescriptor(scanner: TextScanner, isOld: boolean): NeperDescriptor {
  const label = scanner.word('an orientation descriptor');
  return neperDescriptor(label, isOld, { file: scanner.file, line: scanner.lineAt() });
}

/** The name of the next field of this section, such as *ori, if there is one. */
export const nextField = (scanner: TextScanner): string | undefined =>
  /^\*\w/.test(scanner.peek() ?? '') ? scanner.word() : undefined;

export function skipField(scanner: TextScanner, name: string): void {
  if (!PASSED_OVER.test(name)) notice(`${scanner.file}: the field ${quoted(name)} is not read.`);
  while (!(scanner.peek() ?? '*').startsWith('*')) scanner.word();
}

/** From after the word **cell. */
export function scanCells(scanner: TextScanner, isOld: boolean): Cells {
  const count = scanner.peek()?.startsWith('*') ? 0 : scanner.count('cells', 0);
  const cells: Cells = { count };
  const counted = (what: string): Int32Array => {
    const numbers = scanner.integers(count, what);
    return numbers.every((number) => number > 0)
      ? numbers
      : scanner.fail(`${what} must be 1 or more.`);
  };
  for (let name; (name = nextField(scanner));) {
    if (name === '*id') {
      cells.ids = counted('the number of a cell');
      if (new Set(cells.ids).size < count) scanner.fail('two cells have one number.');
      if (largestId(cells.ids) > count + LARGEST_GAP)
        scanner.fail(`a number is too large for ${count} cells.`);
    } else if (name === '*group') cells.groups = counted('the number of a group');
    else if (name === '*crysym') cells.symmetry = scanner.word('a crystal symmetry');
    else if (name === '*ori') {
      const { size, read } = scanDescriptor(scanner, isOld);
      const line = scanner.lineAt();
      cells.orientations = read(scanner.numbers(size * count), (row) => ({
        file: scanner.file,
        line: line + 1 + row,
      }));
    } else skipField(scanner, name);
  }
  if (isOld && laueOfSymbol(cells.symmetry) === '6/mmm') {
    notice(
      `${scanner.file}: x is taken along the a axis, as in FEPX. Neper before 4.10 drew pole figures ` +
        'with x along [10-10], which is 30° from it.',
    );
  }
  return cells;
}

/** Neper has one symmetry for all cells. */
export const phaseOf = ({ symmetry: stated }: Cells, file: string): IndexedPhase =>
  indexedPhase({ name: stated ?? 'phase 1', laue: laueOfSymbol(stated), stated, cell: [] }, file);

/** The orientations and groups by the cells' own numbers. A number that no cell has gets the first row. */
export function crystalsOf({
  count,
  ids,
  orientations,
  groups,
}: Cells): Pick<VoxelMap, 'orientations' | 'grainPhases'> {
  if (!ids || count === 0) return { orientations, grainPhases: groups };
  const rows = new Int32Array(largestId(ids));
  ids.forEach((id, row) => (rows[id - 1] = row));
  return {
    orientations: orientations?.select(rows),
    grainPhases: groups && rows.map((row) => groups[row]),
  };
}
