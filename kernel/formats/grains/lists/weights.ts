// The weights of a list of orientations: volumes as they stand, or values of a distribution.
import { InputError } from '../../../base/errors.ts';
import { notice } from '../../../base/notice.ts';
import type { Orientations } from '../../../crystal/orientations.ts';
import { areNumbered } from '../../text.ts';
import { columnOf } from '../ebsd/scan.ts';
import { DENSITY_NAME, SIZE_NAME, WEIGHT_NAME } from './heading.ts';
import type { ListTable } from './table.ts';

/**
 * The volume of orientation space around each point, if the points are every combination of some
 * values of the three Euler angles. Other grids, such as MTEX's own, are evenly spread already.
 */
function cellVolumes(angles: Float64Array[]): Float64Array | undefined {
  const levels = angles.map((list) => Float64Array.from(new Set(list)).sort());
  const count = levels.reduce((product, { length }) => product * length, 1);
  if (count !== angles[0].length || levels.some(({ length }) => length < 2)) return undefined;
  const toRadians = levels.some((list) => list.at(-1)! > 7) ? Math.PI / 180 : 1;
  const widths = levels.map((list, axis) => {
    // A grid that starts at 0 and ends on a mirror or a period has half cells at both ends.
    const step = list[1] - list[0];
    const twelfths = (list.at(-1)! * toRadians * 6) / Math.PI;
    const isClosed = list[0] === 0 && Math.abs(twelfths - Math.round(twelfths)) < 1e-3;
    const measure = (angle: number): number =>
      axis === 1 ? -Math.cos(Math.max(0, angle) * toRadians) : angle;
    return new Map(
      Array.from(list, (angle, k) => {
        const [before, after] = [-1, 1].map(
          (side) => list[k + side] ?? angle + (isClosed ? 0 : side * step),
        );
        return [angle, measure((angle + after) / 2) - measure((angle + before) / 2)];
      }),
    );
  });
  return angles[0].map((_, row) =>
    widths.reduce((volume, width, axis) => volume * width.get(angles[axis][row])!, 1),
  );
}

/** Tells of a column that is not read and might hold weights. */
function noticeUnread({ file, names, values, columns, rowCount }: ListTable, used: number[]): void {
  const next = Math.max(...used) + 1;
  const column = names.length > 0 ? names.findIndex((name) => SIZE_NAME.test(name)) : next;
  if (column < 0 || column >= columns) return;
  const unread = columnOf(values, columns, column);
  const areAlike = unread.every((value) => value === unread[0]);
  if (areAlike || unread.some((value) => value < 0) || areNumbered(unread, rowCount, 1)) return;
  notice(
    `${file}: column ${column + 1} is not read, so all orientations count alike. If it holds ` +
      `their weights, give weights: ${column + 1}.`,
  );
}

/** `list`, from the columns `used` of `table`, with its weights if it has any. */
export function withWeights(
  list: Orientations,
  table: ListTable,
  used: number[],
  given?: number | false,
): Orientations {
  if (given === false) return list;
  const { file, names, values, columns } = table;
  const isWeight = (name: string, k: number): boolean =>
    !used.includes(k) && (WEIGHT_NAME.test(name) || DENSITY_NAME.test(name));
  const column = given ? given - 1 : names.findIndex(isWeight);
  if (column < 0) {
    noticeUnread(table, used);
    return list;
  }
  let weights = columnOf(values, columns, column);
  if (DENSITY_NAME.test(names[column] ?? '')) {
    const negatives = weights.filter((weight) => weight < 0).length;
    if (negatives > 0) notice(`${file}: ${negatives} negative values are taken as 0.`);
    const volumes = used.length === 3 && cellVolumes(used.map((k) => columnOf(values, columns, k)));
    weights = weights.map((value, row) => Math.max(0, value) * (volumes ? volumes[row] : 1));
    notice(
      `${file}: the column '${names[column]}' is taken as the density of a texture ` +
        (volumes
          ? "on a grid of Euler angles, and each weight is that times its cell's volume."
          : 'at evenly spread orientations, and gives their weights.'),
    );
  }
  const bad = weights.findIndex((weight) => weight < 0);
  if (bad >= 0) {
    const line = table.lineOf(bad * columns);
    throw new InputError(`a weight cannot be ${weights[bad]}.`, { file, line });
  }
  const total = weights.reduce((sum, weight) => sum + weight, 0);
  if (total > 0 && total < Infinity) return list.weighted(weights);
  throw new InputError(`its weights, in column ${column + 1}, add up to ${total}.`, { file });
}
