// Sums and products of vectors, and of a matrix with a vector.
import { contribute, newJob, parallel, total } from '../threads';
import { Matrix, Vector, addProducts, plus4, withoutFourth, zero4 } from './blocks';

/** Nodes, and matrix blocks, that make a task worth handing to another thread. */
const NODES_PER_TASK = 2048;
const BLOCKS_PER_TASK = 3000;

@unmanaged
class VectorJob {
  result: Vector;
  x: Vector;
  y: Vector;
  a: f32;
  b: f32;
  matrix: Matrix;
}

function vectorJob(result: Vector, x: Vector, y: Vector): VectorJob {
  const job = newJob<VectorJob>();
  job.result = result;
  job.x = x;
  job.y = y;
  return job;
}

export function rowsPerTask(matrix: Matrix): i32 {
  const blocksPerRow = matrix.entryCount / max(matrix.rowCount, 1) + 1;
  return BLOCKS_PER_TASK / blocksPerRow + 2;
}

function combineTask(address: usize, first: i32, end: i32): void {
  const job = changetype<VectorJob>(address);
  const result = job.result,
    x = job.x,
    y = job.y,
    a = f32x4.splat(job.a),
    b = f32x4.splat(job.b);
  for (let node = first; node < end; node++)
    result[node] = plus4(f32x4.mul(a, x[node]), b, y[node]);
}

/** result = a x + b y */
export function combineVectors(
  result: Vector,
  a: f32,
  x: Vector,
  b: f32,
  y: Vector,
  nodeCount: i32,
): void {
  const job = vectorJob(result, x, y);
  job.a = a;
  job.b = b;
  parallel(combineTask, job, nodeCount, NODES_PER_TASK);
}

function dotTask(address: usize, first: i32, end: i32): void {
  const job = changetype<VectorJob>(address);
  const x = job.x,
    y = job.y;
  let sum = 0.0;
  // Short runs are added in single precision, and the runs in double.
  for (let start = first; start < end; start += 16) {
    let run = f32x4.splat(0);
    for (let node = start, stop = min(start + 16, end); node < stop; node++)
      run = plus4(run, x[node], y[node]);
    sum +=
      <f64>f32x4.extract_lane(run, 0) + f32x4.extract_lane(run, 1) + f32x4.extract_lane(run, 2);
  }
  contribute(sum);
}

export function dotVectors(x: Vector, y: Vector, nodeCount: i32): f64 {
  parallel(dotTask, vectorJob(x, x, y), nodeCount, NODES_PER_TASK);
  return total();
}

function multiplyTask(address: usize, first: i32, end: i32): void {
  const job = changetype<VectorJob>(address);
  const matrix = job.matrix,
    x = job.x,
    weights = job.y,
    result = job.result;
  const starts = matrix.starts,
    rowCount = matrix.rowCount,
    partCount = matrix.partCount;
  const keep = f32x4.splat(job.a);
  for (let row = first; row < end; row++) {
    let product = zero4();
    for (let part = row; part < partCount; part += rowCount) {
      product = addProducts(product, matrix, starts[part], starts[part + 1], x);
    }
    product = withoutFourth(product);
    if (changetype<usize>(weights) != 0) product = f32x4.mul(product, weights[row]);
    result[row] = job.a == 0 ? product : plus4(product, keep, result[row]);
  }
}

/** result = keep · result + weights ∘ (matrix x). Weights at address zero count as ones. */
export function multiplyVector(
  result: Vector,
  keep: f32,
  matrix: Matrix,
  x: Vector,
  weights: Vector,
): void {
  const job = vectorJob(result, x, weights);
  job.matrix = matrix;
  job.a = keep;
  parallel(multiplyTask, job, matrix.rowCount, rowsPerTask(matrix));
}
