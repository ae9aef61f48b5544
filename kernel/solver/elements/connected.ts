import { occurrences, type Lists } from '../../array/incidence.ts';
import { maxOf } from '../../parallel/communicator.ts';
import type { Nodes } from './nodes.ts';

/**
 * For each node, the least of the values at the nodes that groups, such as elements, join it to, on
 * whichever ranks those lie.
 */
export function leastAmongJoined(
  { count, halo, communicator }: Nodes,
  { starts, items }: Lists,
  values: Int32Array,
): Int32Array {
  const parent = new Int32Array(count).map((_, node) => node);
  const root = (node: number): number => {
    while (parent[node] !== node) node = parent[node] = parent[parent[node]];
    return node;
  };
  for (let group = 0; group + 1 < starts.length; group++) {
    const first = root(items[starts[group]]);
    for (let at = starts[group] + 1; at < starts[group + 1]; at++) parent[root(items[at])] = first;
  }
  const roots = parent.map((_, node) => root(node));
  const least = values.slice();
  for (;;) {
    roots.forEach((root, node) => (least[root] = Math.min(least[root], least[node])));
    const joined = roots.map((root) => least[root]);
    least.set(joined);
    halo.share(least, 1, 'min');
    if (maxOf(communicator, +least.some((value, node) => value < joined[node])) === 0) return least;
  }
}

/** A rank's own nodes of each piece of the mesh that no element joins to another. It may have none. */
export function separatePieces(nodes: Nodes, elementNodes: Lists): Int32Array[] {
  const { ids, isOwn, communicator } = nodes;
  const labels = leastAmongJoined(nodes, elementNodes, ids);
  const firsts = communicator.allGather(
    ids.filter((id, node) => isOwn[node] && id === labels[node]),
  );
  const indexOf = new Map(firsts.flatMap((list) => [...list]).map((id, piece) => [id, piece]));
  const pieces = labels.map((label, node) => (isOwn[node] ? indexOf.get(label)! : -1));
  const { starts, items } = occurrences(pieces, indexOf.size);
  return [...indexOf.values()].map((piece) => items.subarray(starts[piece], starts[piece + 1]));
}
