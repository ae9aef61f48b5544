import { vectorAt } from '../../array/vector3.ts';
import { InputError } from '../../base/errors.ts';
import { listsByRank, swapLists } from '../../linalg/ownership.ts';
import { valueOfLeast } from '../../parallel/choice.ts';
import type { Nodes } from './nodes.ts';
import { boxSideNodes, outerNodes } from './outer-surface.ts';
import { rankFor } from './shared-nodes.ts';

/** Nodes match if they are whole periods apart to within about this share of a period. */
const CELL = 1e-5;
const CELLS = Math.round(1 / CELL);
const UNMATCHED = -1;

/** The cell of a place first, and then those that rounding might have put a partner in. */
function cellsNear(places: Iterable<number>): number[] {
  let keys = [0];
  for (const place of places) {
    const own = Math.round(place);
    keys = keys.flatMap((key) =>
      [own, place > own ? own + 1 : own - 1].map((cell) => key * CELLS + ((cell + CELLS) % CELLS)),
    );
  }
  return keys;
}

/**
 * For each node of the reports, the id of the first of its images. A report has, for nodes of
 * ascending ids, the id and the place in cells.
 */
function matchImages(reports: Float64Array[], dimension: number): number[][] {
  const firstInCell = new Map<number, number>();
  const matched = new Set<number>();
  const firsts = reports.map((report) =>
    Array.from({ length: report.length / (1 + dimension) }, (_, i) => {
      const [id, ...places] = report.subarray(i * (1 + dimension), (i + 1) * (1 + dimension));
      const keys = cellsNear(places);
      const partner = keys.map((key) => firstInCell.get(key)).find((other) => other !== undefined);
      if (partner === undefined) firstInCell.set(keys[0], id);
      else matched.add(partner);
      return partner ?? id;
    }),
  );
  return firsts.map((list) => list.map((first) => (matched.has(first) ? first : UNMATCHED)));
}

/**
 * For each node, the id of the first of its periodic images. Images may lie on any ranks, so they meet
 * on the rank that their cell picks.
 */
export function periodicImages(nodes: Nodes, period?: readonly number[]): Int32Array {
  const { communicator, ids, reference } = nodes;
  const { dimension, bounds } = nodes.space.mesh;
  if (period && period.length !== dimension) {
    throw new InputError(
      `The loading's period needs ${dimension} lengths for this mesh, but has ${period.length}.`,
    );
  }
  // The walls of pores have no partners, and stay free.
  const surface = (period ? undefined : boxSideNodes(nodes)) ?? outerNodes(nodes);
  const lengths = (period ?? bounds.size).slice(0, dimension);
  const [asked, reports] = [listsByRank(communicator), listsByRank(communicator)];
  for (const node of surface.filter((each) => nodes.isOwn[each])) {
    const places = lengths.map(
      (length, axis) => ((reference[3 * node + axis] - bounds.min[axis]) / length) * CELLS,
    );
    const ranks = cellsNear(places).map((key) => rankFor(key, communicator));
    for (const rank of new Set(ranks)) {
      reports[rank].push(ids[node], ...places);
      // Only the rank of its own cell is sure to hear of all its images.
      asked[rank].push(rank === ranks[0] ? node : -1);
    }
  }
  const heard = communicator.allToAll(reports.map((report) => Float64Array.from(report)));
  const firsts = ids.slice();
  swapLists(communicator, matchImages(heard, dimension)).forEach((answer, rank) =>
    asked[rank].forEach((node, i) => node >= 0 && (firsts[node] = answer[i])),
  );
  const alone = firsts.indexOf(UNMATCHED);
  const place = valueOfLeast(communicator, nodes.sortKeys[alone] ?? Infinity, () =>
    vectorAt(reference, alone),
  );
  if (place) {
    throw new InputError(
      `The mesh is not periodic: the node at (${place.join(', ')}) has no partner on the ` +
        "opposite side. Use another boundary, or give the loading the cell's period if the mesh is not a box.",
    );
  }
  nodes.halo.update(firsts, 1);
  return firsts;
}
