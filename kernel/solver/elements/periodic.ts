import { vectorAt } from '../../array/vector3.ts';
import { InputError } from '../../base/errors.ts';
import type { Nodes } from './nodes.ts';
import { boxSideNodes, outerNodes } from './outer-surface.ts';

/** Nodes match if they are whole periods apart to within about this share of a period. */
const CELL = 1e-5;

/** The equation of each node, where the periodic images of a node share one. */
export function periodicRows(nodes: Nodes, period?: readonly number[]): Int32Array {
  const { mesh } = nodes.space;
  const { dimension, bounds } = mesh;
  if (period && period.length !== dimension) {
    throw new InputError(
      `The loading's period needs ${dimension} lengths for this mesh, but has ${period.length}.`,
    );
  }
  const cells = Math.round(1 / CELL);
  const firstInCell = new Map<number, number>();
  const first = new Int32Array(nodes.count).map((_, node) => node);
  const isMatched = new Uint8Array(nodes.count);
  // The walls of pores have no partners, and stay free.
  const surface = (period ? undefined : boxSideNodes(nodes.space)) ?? outerNodes(nodes.space);
  const exterior = nodes.renumber(surface).sort();
  for (const node of exterior) {
    // The node's own cell comes first, and then those that rounding might have put a partner in.
    let keys = [0];
    for (let axis = 0; axis < dimension; axis++) {
      const place =
        ((nodes.reference[3 * node + axis] - bounds.min[axis]) / (period ?? bounds.size)[axis]) *
        cells;
      const own = Math.round(place);
      keys = keys.flatMap((key) =>
        [own, place > own ? own + 1 : own - 1].map(
          (cell) => key * cells + ((cell + cells) % cells),
        ),
      );
    }
    const partner = keys.map((key) => firstInCell.get(key)).find((other) => other !== undefined);
    if (partner === undefined) firstInCell.set(keys[0], node);
    else [first[node], isMatched[node], isMatched[partner]] = [partner, 1, 1];
  }
  const alone = exterior.find((node) => !isMatched[node]);
  if (alone !== undefined) {
    throw new InputError(
      `The mesh is not periodic: the node at (${vectorAt(nodes.reference, alone).join(', ')}) has no partner on the ` +
        "opposite side. Use another boundary, or give the loading the cell's period if the mesh is not a box.",
    );
  }
  const rows = new Int32Array(nodes.count);
  for (let node = 0, count = 0; node < nodes.count; node++)
    rows[node] = first[node] === node ? count++ : rows[first[node]];
  return rows;
}
