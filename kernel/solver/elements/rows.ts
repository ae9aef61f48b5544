import { DIRECT_ROWS } from '../../linalg/multigrid.ts';
import { Ownership } from '../../linalg/ownership.ts';
import type { Nodes } from './nodes.ts';

/** The rows of the equations on one rank. A row is a node, or a set of periodic images. */
export interface Rows {
  ownership: Ownership;
  /** The row of each node. */
  ofNode: Int32Array;
  /** For each node its row if that is the rank's own, and else an own row near it. */
  guides: Int32Array;
}

/**
 * `firsts` has, for each node, the id of the node whose row it takes. That node's owner owns the row,
 * unless the rows are so few that one rank solves for them directly.
 */
export function rowsOf({ isOwn, communicator }: Nodes, firsts: Int32Array): Rows {
  const ownFirsts = firsts.filter((_, node) => isOwn[node]);
  const byId = new Ownership(communicator, ownFirsts.length);
  const hasRow = (first: number, index: number): boolean => first === byId.first + index;
  const made = new Ownership(communicator, ownFirsts.filter(hasRow).length);
  const gathered = communicator.rank === 0 ? made.total : 0;
  const ownership = made.total > DIRECT_ROWS ? made : new Ownership(communicator, gathered);
  const indices = firsts.map((first) => byId.indexOf(first));
  const numbers = new Int32Array(byId.count);
  let next = made.first;
  ownFirsts.forEach((first, index) => hasRow(first, index) && (numbers[index] = next++));
  byId.halo().update(numbers, 1);
  const ofNode = indices.map((index) => ownership.indexOf(numbers[index]));

  const guideOfGhost = new Map<number, number>();
  let latest = 0;
  const guides = ofNode.map((row) => {
    if (row >= ownership.ownCount)
      return guideOfGhost.get(row) ?? guideOfGhost.set(row, latest).get(row)!;
    latest = Math.max(latest, row);
    return row;
  });
  return { ownership, ofNode, guides };
}
