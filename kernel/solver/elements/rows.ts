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

/** `firsts` has, for each node, the id of the node whose row it takes. That node's owner owns the row. */
export function rowsOf({ ids, isOwn, communicator }: Nodes, firsts: Int32Array): Rows {
  const ownFirsts = firsts.filter((_, node) => isOwn[node]);
  const byId = new Ownership(communicator, ownFirsts.length);
  const hasRow = (first: number, index: number): boolean => first === byId.first + index;
  const ownership = new Ownership(communicator, ownFirsts.filter(hasRow).length);
  const indices = firsts.map((first) => byId.indexOf(first));
  const numbers = new Int32Array(byId.count);
  let next = ownership.first;
  ownFirsts.forEach((first, index) => hasRow(first, index) && (numbers[index] = next++));
  byId.halo().update(numbers, 1);
  const ofNode = indices.map((index) => ownership.indexOf(numbers[index]));

  const guideOfRow = new Int32Array(ownership.count).fill(-1);
  let latest = 0;
  ofNode.forEach((row, node) => {
    if (row < ownership.ownCount && firsts[node] === ids[node]) latest = guideOfRow[row] = row;
    else if (row >= ownership.ownCount && guideOfRow[row] < 0) guideOfRow[row] = latest;
  });
  return { ownership, ofNode, guides: ofNode.map((row) => guideOfRow[row]) };
}
