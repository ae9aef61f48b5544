// Assembly of the stiffness matrix, in single precision, from the records of the last update. The
// lanes are four elements. Each task owns a range of rows and visits every element that touches
// them, so there are no locks and the sums have a fixed order.
import { Matrix, addPacked, clearRows, plus4, zero4 } from '../linalg/blocks';
import { Span } from '../span';
import { newJob, parallel } from '../threads';
import { Block, elementRoom } from './block';
import { ABSENT, blockAt } from './places';
import {
  QUAD_POINT,
  Quads,
  RESPONSES,
  TRACTION,
  dot4,
  measureQuad,
  readTangents,
  respondToNode,
} from './responses';

@unmanaged
class StiffnessJob {
  matrix: Matrix;
  blocks: Span<usize>;
  blockCount: i32;
  /** The matrix row of each node. Periodic images share one. */
  rows: Span<i32>;
  positions: Span<f64>;
  parts: i32;
}

/** The nine entries, column by column, that couple a node to the one that `points` respond to. */
function integrateBlock(entries: Quads, gradients: Quads, points: Quads, block: Block): void {
  const end = gradients.address(3 * block.points.pointCount);
  for (let axis = 0; axis < 3; axis++) {
    let x = zero4(),
      y = x,
      z = x;
    let s = points.from(RESPONSES + 6 * axis);
    for (let g = gradients; g.address(0) < end; g = g.from(3), s = s.from(QUAD_POINT)) {
      const dx = g[0],
        dy = g[1],
        dz = g[2];
      const yz = s[3],
        xz = s[4],
        xy = s[5];
      x = f32x4.add(x, dot4(s[0], xy, xz, dx, dy, dz));
      y = f32x4.add(y, dot4(s[1], xy, yz, dy, dx, dz));
      z = f32x4.add(z, dot4(s[2], xz, yz, dz, dx, dy));
    }
    entries[3 * axis] = x;
    entries[3 * axis + 1] = y;
    entries[3 * axis + 2] = z;
  }
  if (!block.stressStiffness) return;
  let sum = zero4();
  for (
    let g = gradients, t = points.from(TRACTION);
    g.address(0) < end;
    g = g.from(3), t = t.from(QUAD_POINT)
  ) {
    for (let i = 0; i < 3; i++) sum = plus4(sum, g[i], t[i]);
  }
  for (let i = 0; i < 9; i += 4) entries[i] = f32x4.add(entries[i], sum);
}

/** Writes lane k of a, b, c and d to `result[k]`. */
function transpose(result: Quads, a: v128, b: v128, c: v128, d: v128): void {
  const low = v128.shuffle<f32>(a, b, 0, 4, 1, 5),
    otherLow = v128.shuffle<f32>(c, d, 0, 4, 1, 5);
  result[0] = v128.shuffle<f64>(low, otherLow, 0, 2);
  result[1] = v128.shuffle<f64>(low, otherLow, 1, 3);
  const high = v128.shuffle<f32>(a, b, 2, 6, 3, 7),
    otherHigh = v128.shuffle<f32>(c, d, 2, 6, 3, 7);
  result[2] = v128.shuffle<f64>(high, otherHigh, 0, 2);
  result[3] = v128.shuffle<f64>(high, otherHigh, 1, 3);
}

/**
 * Adds each lane's block, or its transpose, to that lane's row, unless the row is −1. The lanes'
 * places are `stride` apart.
 */
function scatter(
  matrix: Matrix,
  k: Quads,
  isTransposed: bool,
  rows: Span<i32>,
  places: Span<u16>,
  stride: i32,
): void {
  const packed = k.from(9);
  if (isTransposed) {
    transpose(packed, k[0], k[3], k[6], k[1]);
    transpose(packed.from(4), k[4], k[7], k[2], k[5]);
  } else {
    transpose(packed, k[0], k[1], k[2], k[3]);
    transpose(packed.from(4), k[4], k[5], k[6], k[7]);
  }
  for (let lane = 0; lane < 4; lane++) {
    if (rows[lane] >= 0 && places[lane * stride] != ABSENT) {
      const ninth = load<f32>(k.address(8), 4 * lane);
      addPacked(
        blockAt(matrix, rows[lane], places[lane * stride]),
        packed[lane],
        packed[4 + lane],
        ninth,
      );
    }
  }
}

/** Adds the four elements from `first` on, or as many as the block has. */
function addElements(
  job: StiffnessJob,
  block: Block,
  first: i32,
  firstRow: i32,
  endRow: i32,
): void {
  const set = block.points;
  const nodeCount = block.nodeCount,
    pointCount = set.pointCount;
  const points = elementRoom();
  const gradients = points.from(QUAD_POINT * pointCount);
  const rest = gradients.from(3 * nodeCount * pointCount);
  const low = first >> 1,
    high = min(low + 1, set.pairCount - 1);
  measureQuad(points, gradients, block, low, high, job.positions, rest);
  readTangents(points, block, low, high);

  const rows = changetype<Span<i32>>(rest);
  for (let lane = 0; lane < 4; lane++) {
    const nodes = block.nodes.from((first + lane) * nodeCount);
    for (let node = 0; node < nodeCount; node++) {
      const row = first + lane < set.elementCount ? job.rows[nodes[node]] : -1;
      rows[4 * node + lane] = row >= firstRow && row < endRow ? row : -1;
    }
  }
  const entries = rest.from(nodeCount);
  const stride = nodeCount * nodeCount;
  const places = block.places.from(first * stride);
  for (let b = 0; b < nodeCount; b++) {
    respondToNode(points, gradients.from(3 * b * pointCount), block);
    for (let a = 0; a <= b; a++) {
      integrateBlock(entries, gradients.from(3 * a * pointCount), points, block);
      scatter(job.matrix, entries, false, rows.from(4 * a), places.from(a * nodeCount + b), stride);
      if (a < b)
        scatter(
          job.matrix,
          entries,
          true,
          rows.from(4 * b),
          places.from(b * nodeCount + a),
          stride,
        );
    }
  }
}

/** The end of the rows that the four elements from `first` on touch in a range; or 0 if none. */
function endOfTouched(block: Block, first: i32, firstRow: i32, endRow: i32): i32 {
  let end = 0;
  for (let element = first; element < min(first + 4, block.points.elementCount); element++) {
    const lowest = block.rowRanges[2 * element],
      highest = block.rowRanges[2 * element + 1];
    if (lowest < endRow && highest >= firstRow) end = max(end, min(highest + 1, endRow));
  }
  return end;
}

function stiffnessTask(address: usize, first: i32, end: i32): void {
  const job = changetype<StiffnessJob>(address);
  const firstRow = <i32>((<i64>job.matrix.rowCount * first) / job.parts);
  const endRow = <i32>((<i64>job.matrix.rowCount * end) / job.parts);
  // Rows are cleared just before their first use, so that they pass through the cache only once.
  let cleared = firstRow;
  for (let index = 0; index < job.blockCount; index++) {
    const block = changetype<Block>(job.blocks[index]);
    for (let element = 0; element < block.points.elementCount; element += 4) {
      const touched = endOfTouched(block, element, firstRow, endRow);
      if (touched > cleared) clearRows(job.matrix, cleared, touched);
      cleared = max(cleared, touched);
      if (touched > 0) addElements(job, block, element, firstRow, endRow);
    }
  }
  clearRows(job.matrix, cleared, endRow);
}

/** Elements on the border of two parts are visited twice, so there should be few parts. */
export function assembleStiffness(
  matrix: Matrix,
  blocks: Span<usize>,
  blockCount: i32,
  rows: Span<i32>,
  positions: Span<f64>,
  parts: i32,
): void {
  const job = newJob<StiffnessJob>();
  job.matrix = matrix;
  job.blocks = blocks;
  job.blockCount = blockCount;
  job.rows = rows;
  job.positions = positions;
  job.parts = parts;
  parallel(stiffnessTask, job, parts, 1);
}
