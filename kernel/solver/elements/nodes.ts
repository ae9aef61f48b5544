import type { Space } from '../../fem/space.ts';
import { Halo } from '../../linalg/halo.ts';
import { Ownership } from '../../linalg/ownership.ts';
import { partOf } from '../../mesh/parts/part.ts';
import { ALONE } from '../../parallel/communicator.ts';
import { findSharedNodes } from './shared-nodes.ts';

/**
 * The nodes of a rank's part, in the solver's own order: layer by layer along the longest side of the
 * mesh. Then a thread's rows are one slab, the rows of a sweep lie close in memory, and a box's
 * aggregates are cubes. A node between parts has one owner, and is a ghost on the other ranks.
 */
export class Nodes {
  readonly count: number;
  /** Of the whole mesh. */
  readonly total: number;
  /** The solver's number of each node of the space. */
  readonly numberOf: Int32Array;
  /** The undeformed position of each node. */
  readonly reference: Float64Array;
  /** About the distance between neighbours. */
  readonly spacing: number;
  /** What the nodes are sorted by. It is the same however the mesh is cut. */
  readonly sortKeys: Float64Array;
  readonly halo: Halo;
  readonly isOwn: Uint8Array;
  /** A number for each node by which all ranks know it. Those of a rank's own nodes count up. */
  readonly ids: Int32Array;

  /** `space` is that of the part's mesh. */
  constructor(
    readonly space: Space,
    readonly part = partOf(space.mesh, 0, 1),
    readonly communicator = ALONE,
  ) {
    const { nodeCount, mesh } = space;
    const { own, ghosts } = findSharedNodes(space, part, communicator);
    const owned = new Ownership(communicator, nodeCount - ghosts.flat().length);
    // Ranks may have rounded the position of a shared node differently.
    const coordinates = space.coordinates.slice();
    Halo.of(communicator, own, ghosts).update(coordinates, 3);
    const { min, size } = mesh.bounds;
    const extent = size.slice(0, mesh.dimension).reduce((product, side) => product * side);
    this.count = nodeCount;
    this.total = owned.total;
    this.spacing = (extent / this.total) ** (1 / mesh.dimension);
    const [fast, middle, slow] = [0, 1, 2].sort((a, b) => size[a] - size[b]);
    const rowsPerLayer = Math.round(size[middle] / this.spacing) + 1;
    const keys = new Float64Array(nodeCount).map((_, node) => {
      const offset = (axis: number): number => coordinates[3 * node + axis] - min[axis];
      const row =
        Math.round(offset(slow) / this.spacing) * rowsPerLayer +
        Math.round(offset(middle) / this.spacing);
      return row + (0.5 * offset(fast)) / (size[fast] || 1);
    });
    const order = new Int32Array(nodeCount)
      .map((_, node) => node)
      .sort((a, b) => keys[a] - keys[b] || a - b);
    this.numberOf = new Int32Array(nodeCount);
    order.forEach((node, number) => (this.numberOf[node] = number));
    this.reference = new Float64Array(3 * nodeCount).map(
      (_, i) => coordinates[3 * order[Math.floor(i / 3)] + (i % 3)],
    );
    this.sortKeys = keys.map((_, number) => keys[order[number]]);
    const ghostNumbers = ghosts.map((list) => this.renumber(Int32Array.from(list)));
    this.halo = Halo.of(
      communicator,
      own.map((list) => this.renumber(list)),
      ghostNumbers,
    );
    this.isOwn = new Uint8Array(nodeCount).fill(1);
    for (const list of ghostNumbers) for (const node of list) this.isOwn[node] = 0;
    let next = owned.first;
    this.ids = order.map((_, node) => (this.isOwn[node] ? next++ : 0));
    this.halo.update(this.ids, 1);
  }

  /** The solver's numbers of nodes of the space. */
  renumber(nodes: Int32Array): Int32Array {
    return nodes.map((node) => this.numberOf[node]);
  }

  /** The nodes that any rank lists, ascending. */
  union(listed: Iterable<number>): Int32Array {
    const isListed = new Uint8Array(this.count);
    for (const node of listed) isListed[node] = 1;
    this.halo.share(isListed, 1, 'max');
    return this.ids.map((_, node) => node).filter((node) => isListed[node]);
  }

  /** Moves the ghosts' shares of a nodal sum, such as the forces, to the owners. */
  leaveToOwners(nodal: Float64Array): void {
    this.halo.collect(nodal, 3);
    this.halo.clear(nodal, 3);
  }
}
