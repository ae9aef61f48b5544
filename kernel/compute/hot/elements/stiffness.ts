// Assembly of the stiffness matrix, in single precision, from the records of the last update. The
// lanes are two batches of elements. Each task owns a range of rows and visits every element that
// touches them, so there are no locks and the sums have a fixed order.
import {
  laneCount,
  list,
  local,
  open,
  rolled,
  scratch,
  task,
  viewAs,
  type Opened,
  type Singles,
  type Span,
} from '../language.ts';
import { MATRIX, addPacked, clearRows, transposeQuads, type Matrix } from '../linalg/blocks.ts';
import { dot, inFull, read, rowOf, write } from '../tensor.ts';
import { BLOCK, type Block } from './block.ts';
import { ABSENT, blockAt } from './places.ts';
import { WORK, measureBatches, readTangents, respondToNode } from './responses.ts';

const ASSEMBLY = {
  matrix: MATRIX,
  blocks: 'address[]',
  blockCount: 'int',
  /** The matrix row of each node. Periodic images share one. */
  rows: 'int[]',
  /**
   * Of each node, its row if that is below `guideCount`, and else one of those near it. The task that
   * has the guide fills the row. Rows from `guideCount` on must have been cleared.
   */
  guides: 'int[]',
  guideCount: 'int',
  positions: 'real[]',
  /** Elements on the border of two parts are visited twice, so there should be few. */
  parts: 'int',
} as const;

/** Vectors of scratch space that assembly takes. */
export const stiffnessRoom = (nodeCount: number, pointCount: number): number =>
  (WORK.size + 3 * nodeCount) * pointCount + 6 * nodeCount;

/** The nine entries, column by column, that couple a node to the one that `points` respond to. */
function integrateBlock(gradients: Span, points: Span, block: Block): Singles[] {
  const { pointCount } = block.points;
  const entries = list(9, (): Singles => 0);
  for (let point = 0; point < pointCount; point++) {
    const gradient = read(gradients, 3, 3 * point);
    for (let axis = 0; axis < 3; axis++) {
      const stress = inFull(read(points, 6, point * WORK.size + WORK.responses + 6 * axis));
      for (let i = 0; i < 3; i++)
        entries[3 * axis + i] = rowOf(stress, i).reduce(
          (total, entry, j) => total + entry * gradient[j],
          entries[3 * axis + i],
        );
    }
  }
  for (let point = 0; point < (block.hasStressStiffness ? pointCount : 0); point++) {
    const geometric = dot(
      read(gradients, 3, 3 * point),
      points.from(point * WORK.size + WORK.traction),
    );
    for (let i = 0; i < 9; i += 4) entries[i] += geometric;
  }
  return entries;
}

/** Adds each lane's block to that lane's row, unless the row is −1. The lanes' places are `stride` apart. */
function scatter(
  matrix: Matrix,
  entries: Span,
  order: number[],
  rows: Span,
  places: Span,
  stride: number,
): void {
  const quadCount = laneCount() / 2;
  for (let index = 0; index < (quadCount > 1 ? rolled(quadCount) : 1); index++) {
    const quads = order.map((entry) => viewAs('quad', entries.from(entry)).from(index));
    const [firsts, seconds] = [0, 4].map((start) =>
      transposeQuads(list(4, (i) => quads[start + i][0])),
    );
    for (let k = 0; k < 4; k++) {
      const [row, place] = [rows[4 * index + k], places[(4 * index + k) * stride]];
      if (row >= 0 && place !== ABSENT)
        addPacked(
          blockAt(matrix, row, place),
          firsts[k],
          seconds[k],
          viewAs('single', quads[8])[k],
        );
    }
  }
}

/** Adds the two batches from element `first` on, or as many elements as the block has. */
function addElements(
  job: Opened<typeof ASSEMBLY>,
  block: Block,
  first: number,
  firstRow: number,
  endRow: number,
): void {
  const { nodeCount } = block;
  const { pointCount, elementCount } = block.points;
  const width = 2 * laneCount();
  const points = scratch('singles');
  const gradients = points.from(WORK.size * pointCount);
  const rest = gradients.from(3 * nodeCount * pointCount);
  const low = (first / laneCount()) | 0;
  const batches = [low, first + laneCount() < elementCount ? low + 1 : low];
  measureBatches(points, gradients, block, batches, job.positions, viewAs('lanes', rest));
  readTangents(points, block, batches);

  const rows = viewAs('int', rest);
  for (let lane = 0; lane < rolled(width); lane++) {
    for (let node = 0; node < nodeCount; node++) {
      const own = block.nodes[Math.min(first + lane, elementCount - 1) * nodeCount + node];
      const guide = first + lane < elementCount ? job.guides[own] : -1;
      rows[width * node + lane] = guide >= firstRow && guide < endRow ? job.rows[own] : -1;
    }
  }
  const stride = nodeCount * nodeCount;
  const places = block.places.from(first * stride);
  const entries = local('singles', 9);
  for (let b = 0; b < nodeCount; b++) {
    respondToNode(points, gradients.from(3 * b * pointCount), block);
    for (let a = 0; a <= b; a++) {
      write(entries, integrateBlock(gradients.from(3 * a * pointCount), points, block));
      scatter(
        job.matrix,
        entries,
        [0, 1, 2, 3, 4, 5, 6, 7, 8],
        rows.from(width * a),
        places.from(a * nodeCount + b),
        stride,
      );
      if (a < b)
        scatter(
          job.matrix,
          entries,
          [0, 3, 6, 1, 4, 7, 2, 5, 8],
          rows.from(width * b),
          places.from(b * nodeCount + a),
          stride,
        );
    }
  }
}

/** The end of the rows that the two batches from `first` on touch in a range; or 0 if none. */
function endOfTouched(
  { points, rowRanges }: Block,
  first: number,
  firstRow: number,
  endRow: number,
): number {
  let end = 0;
  for (
    let element = first;
    element < Math.min(first + 2 * laneCount(), points.elementCount);
    element++
  ) {
    const [lowest, highest] = read(rowRanges, 2, 2 * element);
    if (lowest < endRow && highest >= firstRow) end = Math.max(end, Math.min(highest + 1, endRow));
  }
  return end;
}

export const assembleStiffness = task(ASSEMBLY, (job, first, end) => {
  const { matrix } = job;
  const [firstRow, endRow] = [first, end].map((part) => ((part / job.parts) * job.guideCount) | 0);
  // Rows are cleared just before their first use, so that they pass through the cache only once.
  let cleared = firstRow;
  for (let index = 0; index < job.blockCount; index++) {
    const { block } = open({ block: BLOCK }, job.blocks.from(index));
    for (let element = 0; element < block.points.elementCount; element += 2 * laneCount()) {
      const touched = endOfTouched(block, element, firstRow, endRow);
      if (touched > cleared) clearRows(matrix, cleared, touched);
      cleared = Math.max(cleared, touched);
      if (touched > 0) addElements(job, block, element, firstRow, endRow);
    }
  }
  clearRows(matrix, cleared, endRow);
});
