import type { Space } from '../../fem/space.ts';

/**
 * The nodes in the solver's own order: layer by layer along the longest side of the mesh. Then a
 * thread's rows are one slab, the rows of a sweep lie close in memory, and a box's aggregates are
 * cubes.
 */
export class Nodes {
  readonly count: number;
  /** The solver's number of each node of the space. */
  readonly numberOf: Int32Array;
  /** The undeformed position of each node. */
  readonly reference: Float64Array;
  /** About the distance between neighbours. */
  readonly spacing: number;

  constructor(readonly space: Space) {
    const { coordinates, nodeCount, mesh } = space;
    const { min, size } = mesh.bounds;
    const extent = size.slice(0, mesh.dimension).reduce((product, side) => product * side);
    this.count = nodeCount;
    this.spacing = (extent / nodeCount) ** (1 / mesh.dimension);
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
  }

  /** The solver's numbers of nodes of the space. */
  renumber(nodes: Int32Array): Int32Array {
    return nodes.map((node) => this.numberOf[node]);
  }
}
