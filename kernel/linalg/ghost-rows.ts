// A matrix that is spread over the ranks has, after a rank's own rows, a row for each ghost. That
// holds either what this rank adds to the owner's row, or a copy of the owner's row.
import { accumulate } from '../array/incidence.ts';
import { Halo } from './halo.ts';
import { Pattern } from './matrix.ts';
import { listsByRank, swapLists, type Ownership } from './ownership.ts';

/** Appends a row's length, and the numbers of its columns. */
function writeRow(message: number[], pattern: Pattern, row: number, columns: Ownership): void {
  const [first, end] = [pattern.starts[row], pattern.starts[row + 1]];
  message.push(end - first);
  for (let entry = first; entry < end; entry++)
    message.push(columns.numberOf(pattern.columns[entry]));
}

/** Sends the rows that `sent` lists for each rank, and returns the columns that came for each row. */
function swapRows(
  pattern: Pattern,
  columns: Ownership,
  sent: ArrayLike<number>[],
  received: ArrayLike<number>[],
): Map<number, Set<number>> {
  const messages = sent.map((rows) => {
    const message: number[] = [];
    for (let i = 0; i < rows.length; i++) writeRow(message, pattern, rows[i], columns);
    return message;
  });
  const added = new Map<number, Set<number>>();
  swapLists(columns.communicator, messages).forEach((message, rank) => {
    for (let i = 0, at = 0; at < message.length; i++) {
      const row = received[rank][i];
      const set = added.get(row) ?? added.set(row, new Set()).get(row)!;
      for (let left = message[at++]; left > 0; left--) set.add(columns.indexOf(message[at++]));
    }
  });
  return added;
}

function extended(
  pattern: Pattern,
  added: Map<number, Set<number>>,
  rowCount: number,
  columnCount: number,
): Pattern {
  const { machine } = pattern;
  const present = (row: number): Int32Array =>
    pattern.columns.subarray(pattern.starts[row] ?? 0, pattern.starts[row + 1] ?? 0);
  const starts = machine.array(Int32Array, rowCount + 1);
  for (const [row, set] of added) for (const column of present(row)) set.delete(column);
  for (let row = 0; row < rowCount; row++)
    starts[row + 1] = present(row).length + (added.get(row)?.size ?? 0);
  const columns = machine.array(Int32Array, accumulate(starts));
  for (let row = 0; row < pattern.rowCount; row++) columns.set(present(row), starts[row]);
  for (const [row, set] of added) columns.set([...set], starts[row + 1] - set.size);
  machine.reserveScratch(4 * columnCount);
  return new Pattern(machine, columnCount, starts, columns);
}

/**
 * The pattern of the sum of all ranks' square patterns, each with a row for every item of `rows`.
 * Own rows gain the columns that other ranks add to, which may make new ghosts.
 */
export function summedPattern(part: Pattern, rows: Ownership): Pattern {
  if (rows.communicator.size === 1) return part;
  const { own, ghosts } = rows.links();
  const added = swapRows(part, rows, ghosts, own);
  const sum = extended(part, added, rows.count, rows.count);
  sum.ownCount = rows.ownCount;
  return sum;
}

/** A pattern of own rows, followed by copies of the ghosts' rows. `columns` may gain ghosts. */
export function withGhostRows(pattern: Pattern, rows: Ownership, columns: Ownership): Pattern {
  if (rows.communicator.size === 1) return pattern;
  const { own, ghosts } = rows.links();
  const added = swapRows(pattern, columns, own, ghosts);
  return extended(pattern, added, rows.count, columns.count);
}

/** The halo of a matrix's blocks. Make it once the entries have their final order. */
export function blockHalo(matrix: Pattern, rows: Ownership, columns = rows): Halo {
  const { communicator } = rows;
  const [entries, places] = [listsByRank(communicator), listsByRank(communicator)];
  for (let row = rows.ownCount; row < matrix.rowCount; row++) {
    const number = rows.numberOf(row);
    const owner = rows.ownerOf(number);
    // A ghost's row is never split.
    for (let entry = matrix.starts[row]; entry < matrix.starts[row + 1]; entry++) {
      entries[owner].push(entry);
      places[owner].push(number, columns.numberOf(matrix.columns[entry]));
    }
  }
  const own = swapLists(communicator, places).map((asked) =>
    new Int32Array(asked.length / 2).map((_, i) =>
      matrix.entryOf(rows.indexOf(asked[2 * i]), columns.indexOf(asked[2 * i + 1])),
    ),
  );
  return Halo.of(communicator, own, entries);
}
