// The order of a Gauss–Seidel sweep in which ranks and threads work at once, and which is still
// exact: rows that are swept at the same time do not touch.
import { occurrences } from '../array/incidence.ts';
import { maxOf } from '../parallel/communicator.ts';
import type { Halo } from './halo.ts';
import type { Pattern } from './matrix.ts';
import type { Ownership } from './ownership.ts';

/** Blocks that make a chunk worth handing to another thread. */
const BLOCKS_PER_CHUNK = 2500;

export interface SweepOrder {
  /** The own rows, in the order of the forward sweep. */
  order: Int32Array;
  /** For each row and ghost, a number that is less than those of the rows swept after it. */
  turns: Int32Array;
  /** The round of each row and ghost. Ranks exchange values after each round. */
  roundOf: Int32Array;
  /** By round and colour: where each chunk starts and ends in `order`. */
  rounds: number[][][];
}

function firstNotIn(taken: { includes(value: number): boolean }): number {
  let value = 0;
  while (taken.includes(value)) value++;
  return value;
}

/**
 * Gives each row the first round that none of its neighbours on a lower rank has. So the inside of a
 * rank's part comes first, then the faces between parts, and then their edges and corners.
 */
function findRounds({ starts, columns }: Pattern, rows: Ownership, halo: Halo): Int32Array {
  const { ownCount, first, count, communicator } = rows;
  const border: { row: number; lower: Int32Array }[] = [];
  const isLower = (column: number): boolean => column >= ownCount && rows.numberOf(column) < first;
  for (let row = 0; row < ownCount && count > ownCount; row++) {
    const own = columns.subarray(starts[row], starts[row + 1]);
    if (own.some(isLower)) border.push({ row, lower: own.filter(isLower) });
  }
  const roundOf = new Int32Array(count);
  for (let changes = 1; changes > 0;) {
    changes = 0;
    for (const { row, lower } of border) {
      const round = firstNotIn(lower.map((column) => roundOf[column]));
      if (round !== roundOf[row]) changes++;
      roundOf[row] = round;
    }
    halo.update(roundOf, 1);
    changes = maxOf(communicator, changes);
  }
  return roundOf;
}

/** Cuts rows into chunks of about equal work. */
function cutIntoChunks({ machine, starts }: Pattern, rows: Int32Array): Int32Array[] {
  const blocksOf = (row: number): number => starts[row + 1] - starts[row];
  const blocks = rows.reduce((sum, row) => sum + blocksOf(row), 0);
  // Neighbouring chunks take turns, so each thread needs two.
  const pairs = Math.min(machine.threads, Math.floor(blocks / (2 * BLOCKS_PER_CHUNK)));
  const count = pairs < 2 ? 1 : 2 * pairs;
  const chunks: Int32Array[] = [];
  for (let chunk = 1, end = 0, before = 0; chunk <= count; chunk++) {
    const start = end;
    while (end < rows.length && before * count < chunk * (blocks + 1))
      before += blocksOf(rows[end++]);
    chunks.push(rows.subarray(start, end));
  }
  return chunks;
}

/** Gives each chunk the first colour that no chunk that it touches has. */
function colourChunks({ rowCount, starts, columns }: Pattern, chunks: Int32Array[]): Int32Array {
  const count = chunks.length;
  if (count === 1) return Int32Array.of(0);
  const chunkOf = new Int32Array(rowCount).fill(count);
  chunks.forEach((rows, chunk) => rows.forEach((row) => (chunkOf[row] = chunk)));
  const touches = chunks.map((rows) => {
    const touched = new Uint8Array(count + 1);
    for (const row of rows)
      for (let entry = starts[row]; entry < starts[row + 1]; entry++)
        touched[chunkOf[columns[entry]]] = 1;
    return touched;
  });
  const colours = new Int32Array(count).fill(-1);
  for (let chunk = 0; chunk < count; chunk++)
    colours[chunk] = firstNotIn(
      colours.filter((_, other) => touches[chunk][other] || touches[other][chunk]),
    );
  return colours;
}

export function sweepOrder(matrix: Pattern, rows: Ownership, halo: Halo): SweepOrder {
  const roundOf = findRounds(matrix, rows, halo);
  const roundCount = roundOf.reduce((most, round) => Math.max(most, round), 0) + 1;
  const byRound = occurrences(roundOf.subarray(0, rows.ownCount), roundCount);
  const order = new Int32Array(rows.ownCount);
  let end = 0;
  const rounds = Array.from({ length: roundCount }, (_, round) => {
    const own = byRound.items.subarray(byRound.starts[round], byRound.starts[round + 1]);
    if (own.length === 0) return [];
    const chunks = cutIntoChunks(matrix, own);
    const colours = colourChunks(matrix, chunks);
    return Array.from({ length: Math.max(...colours) + 1 }, (_, colour) =>
      chunks.flatMap((chunk, index) => {
        if (colours[index] !== colour) return [];
        order.set(chunk, end);
        return [end, (end += chunk.length)];
      }),
    );
  });
  const turns = roundOf.map((round) => 2 * byRound.starts[round]);
  order.forEach((row, place) => (turns[row] = 2 * place + 1));
  return { order, turns, roundOf, rounds };
}
