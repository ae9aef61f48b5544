// Assembly of the stiffness matrix, in single precision, from the records of the last update. The
// lanes are the three components of a displacement. Each task owns a range of rows and visits every
// element that touches them, so there are no locks and the sums have a fixed order.
import { tangentIndex } from '../laws/point';
import {
  Matrix,
  Vector,
  addColumns,
  addRows,
  clearRows,
  combine,
  plus4,
  zero4,
} from '../linalg/blocks';
import { Span } from '../span';
import { componentOf } from '../tensor';
import { newJob, parallel } from '../threads';
import { Block, RECORD_TANGENT, RECORD_VOLUME, elementRoom } from './block';
import { ABSENT, blockAt } from './places';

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

/** Three entries of one element's record, in which entries are two floats apart. */
function recordVector(record: usize, x: i32, y: i32, z: i32): v128 {
  const first = v128.load32_lane(record + 8 * y, v128.load32_zero(record + 8 * x), 1);
  return v128.load32_lane(record + 8 * z, first, 2);
}

function recordOf(block: Block, element: i32, point: i32): usize {
  return changetype<usize>(block.points.record(element >> 1, point)) + 4 * (element & 1);
}

function cross4(a: v128, b: v128): v128 {
  const turned = f32x4.sub(
    f32x4.mul(a, v128.shuffle<f32>(b, b, 1, 2, 0, 3)),
    f32x4.mul(b, v128.shuffle<f32>(a, a, 1, 2, 0, 3)),
  );
  return v128.shuffle<f32>(turned, turned, 1, 2, 0, 3);
}

/** The element's nodes, from its first: single precision has too few digits for the positions. */
function localPositions(local: Vector, block: Block, element: i32, positions: Span<f64>): void {
  const nodes = block.nodes.from(element * block.nodeCount);
  const origin = positions.address(3 * nodes[0]);
  for (let node = 0; node < block.nodeCount; node++) {
    const x = positions.address(3 * nodes[node]);
    const xy = f32x4.demote_f64x2_zero(f64x2.sub(v128.load(x), v128.load(origin)));
    local[node] = f32x4.replace_lane(xy, 2, <f32>(load<f64>(x, 16) - load<f64>(origin, 16)));
  }
}

/** Writes dN/dx by node and point, and each point's volume. */
function spatialGradients(
  gradients: Vector,
  volumes: Vector,
  local: Vector,
  block: Block,
  element: i32,
): void {
  const nodeCount = block.nodeCount,
    pointCount = block.points.pointCount;
  for (let point = 0; point < pointCount; point++) {
    const shapes = block.singleGradients.from(3 * point * nodeCount);
    let alongR = zero4(),
      alongS = alongR,
      alongT = f32x4(0, 0, block.planar ? 1 : 0, 0);
    for (let node = 1, shape = shapes.address(3); node < nodeCount; node++, shape += 12) {
      alongR = plus4(alongR, local[node], v128.load32_splat(shape));
      alongS = plus4(alongS, local[node], v128.load32_splat(shape, 4));
      alongT = plus4(alongT, local[node], v128.load32_splat(shape, 8));
    }
    const volume = v128.load32_splat(recordOf(block, element, point) + 8 * RECORD_VOLUME);
    const inverseDeterminant = f32x4.div(
      f32x4.splat(<f32>f64x2.extract_lane(block.weights[point], 0)),
      volume,
    );
    const r = f32x4.mul(inverseDeterminant, cross4(alongS, alongT));
    const s = f32x4.mul(inverseDeterminant, cross4(alongT, alongR));
    const t = f32x4.mul(inverseDeterminant, cross4(alongR, alongS));
    volumes[point] = volume;
    for (let node = 0; node < nodeCount; node++)
      gradients[node * pointCount + point] = combine(r, s, t, shapes.address(3 * node));
  }
}

/** Writes, by node and point, the six stresses times volume that a unit displacement causes. */
function unitStresses(
  stresses: Vector,
  gradients: Vector,
  volumes: Vector,
  traces: Vector,
  block: Block,
  element: i32,
): void {
  const nodeCount = block.nodeCount,
    pointCount = block.points.pointCount;
  for (let point = 0; point < pointCount; point++) {
    const tangent = recordOf(block, element, point) + 8 * RECORD_TANGENT;
    const volume = volumes[point];
    for (let row = 0; row < 6; row++) {
      const xx = tangentIndex(row, 0),
        yy = tangentIndex(row, 1),
        zz = tangentIndex(row, 2),
        yz = tangentIndex(row, 3),
        xz = tangentIndex(row, 4),
        xy = tangentIndex(row, 5);
      const x = f32x4.mul(volume, recordVector(tangent, xx, xy, xz));
      const y = f32x4.mul(volume, recordVector(tangent, xy, yy, yz));
      const z = f32x4.mul(volume, recordVector(tangent, xz, yz, zz));
      for (let node = 0, index = point; node < nodeCount; node++, index += pointCount) {
        stresses[6 * index + row] = combine(x, y, z, gradients.address(index));
      }
      const trace = f32x4.extract_lane(x, 0) + f32x4.extract_lane(y, 1) + f32x4.extract_lane(z, 2);
      traces[6 * point + row] = f32x4.splat(trace / 3);
    }
  }
}

/** B-bar for one node: its volume change, and then the pressure that it causes, become means. */
function averageDilatation(
  stresses: Vector,
  gradients: Vector,
  volumes: Vector,
  traces: Vector,
  pointCount: i32,
): void {
  let volume = zero4();
  let meanGradient = zero4();
  for (let point = 0; point < pointCount; point++) {
    volume = f32x4.add(volume, volumes[point]);
    meanGradient = plus4(meanGradient, volumes[point], gradients[point]);
  }
  meanGradient = f32x4.div(meanGradient, volume);
  let pressure = zero4();
  for (let point = 0; point < pointCount; point++) {
    const stress = stresses.from(6 * point);
    const shift = f32x4.sub(meanGradient, gradients[point]);
    for (let i = 0; i < 6; i++) stress[i] = plus4(stress[i], traces[6 * point + i], shift);
    const mean = f32x4.mul(
      f32x4.add(f32x4.add(stress[0], stress[1]), stress[2]),
      f32x4.splat(1.0 / 3.0),
    );
    for (let i = 0; i < 3; i++) stress[i] = f32x4.sub(stress[i], mean);
    pressure = f32x4.add(pressure, mean);
  }
  pressure = f32x4.div(pressure, volume);
  for (let point = 0; point < pointCount; point++) {
    const stress = stresses.from(6 * point);
    for (let i = 0; i < 3; i++) stress[i] = plus4(stress[i], volumes[point], pressure);
  }
}

/** Writes σ grad N times the volume, for one node, by point. */
function stressTractions(
  tractions: Vector,
  gradients: Vector,
  volumes: Vector,
  block: Block,
  element: i32,
): void {
  const set = block.points;
  for (let point = 0; point < set.pointCount; point++) {
    const stress = changetype<Span<f64>>(set.next.from(set.stateOffset(element >> 1, point))).from(
      element & 1,
    );
    const gradient = changetype<Span<f32>>(gradients.from(point));
    let sum = zero4();
    for (let j = 0; j < 3; j++) {
      const column = f32x4(
        <f32>stress[2 * componentOf(0, j)],
        <f32>stress[2 * componentOf(1, j)],
        <f32>stress[2 * componentOf(2, j)],
        0,
      );
      sum = plus4(sum, column, f32x4.splat(gradient[j]));
    }
    tractions[point] = f32x4.mul(sum, volumes[point]);
  }
}

function addElement(
  job: StiffnessJob,
  block: Block,
  element: i32,
  firstRow: i32,
  endRow: i32,
): void {
  const matrix = job.matrix;
  const nodeCount = block.nodeCount,
    pointCount = block.points.pointCount;
  const volumes = elementRoom();
  const tractions = volumes.from(pointCount);
  const traces = tractions.from(pointCount);
  const gradients = traces.from(6 * pointCount);
  const stresses = gradients.from(nodeCount * pointCount);
  const nodes = block.nodes.from(element * nodeCount);
  const places = block.places.from(element * nodeCount * nodeCount);
  localPositions(stresses, block, element, job.positions);
  spatialGradients(gradients, volumes, stresses, block, element);
  unitStresses(stresses, gradients, volumes, traces, block, element);

  for (let b = 0; b < nodeCount; b++) {
    const stressesOfB = stresses.from(6 * b * pointCount);
    if (block.meanDilatation)
      averageDilatation(stressesOfB, gradients.from(b * pointCount), volumes, traces, pointCount);
    if (block.stressStiffness)
      stressTractions(tractions, gradients.from(b * pointCount), volumes, block, element);
    const rowB = job.rows[nodes[b]];
    const ownsB = rowB >= firstRow && rowB < endRow;
    for (let a = 0; a <= b; a++) {
      const rowA = job.rows[nodes[a]];
      const ownsA = rowA >= firstRow && rowA < endRow;
      const place = places[a * nodeCount + b];
      if (!(ownsA || ownsB) || place == ABSENT) continue;
      const gradientsOfA = gradients.from(a * pointCount);
      let x = zero4(),
        y = x,
        z = x;
      for (let point = 0, s = stressesOfB; point < pointCount; point++, s = s.from(6)) {
        const gradient = gradientsOfA.address(point);
        const dx = v128.load32_splat(gradient),
          dy = v128.load32_splat(gradient, 4),
          dz = v128.load32_splat(gradient, 8);
        const yz = s[3],
          xz = s[4],
          xy = s[5];
        x = f32x4.add(x, plus4(plus4(f32x4.mul(dx, s[0]), dy, xy), dz, xz));
        y = f32x4.add(y, plus4(plus4(f32x4.mul(dx, xy), dy, s[1]), dz, yz));
        z = f32x4.add(z, plus4(plus4(f32x4.mul(dx, xz), dy, yz), dz, s[2]));
      }
      if (block.stressStiffness) {
        let terms = zero4();
        for (let point = 0; point < pointCount; point++)
          terms = plus4(terms, gradientsOfA[point], tractions[point]);
        const sum =
          f32x4.extract_lane(terms, 0) +
          f32x4.extract_lane(terms, 1) +
          f32x4.extract_lane(terms, 2);
        x = f32x4.add(x, f32x4(sum, 0, 0, 0));
        y = f32x4.add(y, f32x4(0, sum, 0, 0));
        z = f32x4.add(z, f32x4(0, 0, sum, 0));
      }
      if (ownsA) addRows(blockAt(matrix, rowA, place), x, y, z);
      if (ownsB && a != b)
        addColumns(blockAt(matrix, rowB, places[b * nodeCount + a]), x, y, z);
    }
  }
}

function stiffnessTask(address: usize, first: i32, end: i32): void {
  const job = changetype<StiffnessJob>(address);
  const firstRow = <i32>((<i64>job.matrix.rowCount * first) / job.parts);
  const endRow = <i32>((<i64>job.matrix.rowCount * end) / job.parts);
  clearRows(job.matrix, firstRow, endRow);
  for (let index = 0; index < job.blockCount; index++) {
    const block = changetype<Block>(job.blocks[index]);
    for (let element = 0; element < block.points.elementCount; element++) {
      if (block.rowRanges[2 * element] >= endRow || block.rowRanges[2 * element + 1] < firstRow)
        continue;
      addElement(job, block, element, firstRow, endRow);
    }
  }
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
