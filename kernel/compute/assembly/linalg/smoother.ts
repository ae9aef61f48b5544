// Block Gauss–Seidel sweeps. Rows are cut into chunks, and chunks of one colour do not touch, so
// they are swept at the same time. Each row lists first the columns that the forward sweep reaches
// before it, then its diagonal, and the rest in its second part.
import { Span } from '../span';
import { Task, newJob, parallel } from '../threads';
import {
  Matrix,
  Vector,
  addProducts,
  addProductsBackwards,
  plus4,
  withoutFourth,
  zero4,
} from './blocks';
import { rowsPerTask } from './vectors';

@unmanaged
export class Smoother {
  matrix: Matrix;

  /**
   * Three columns per row. They are zero for a held unknown, which sweeps therefore leave at zero.
   */
  inverses: Vector;
  colourCount: i32;
  /** Where each colour starts in `chunks`. */
  colourStarts: Span<i32>;
  /** The first row and the end of each chunk. */
  chunks: Span<i32>;
}

@unmanaged
class SweepJob {
  smoother: Smoother;
  x: Vector;
  b: Vector;
  chunks: Span<i32>;
}

function sweepJob(smoother: Smoother, x: Vector, b: Vector): SweepJob {
  const job = newJob<SweepJob>();
  job.smoother = smoother;
  job.x = x;
  job.b = b;
  return job;
}

export function applyInverse(inverses: Vector, row: i32, r: v128): v128 {
  const columns = inverses.from(3 * row);
  const first = f32x4.mul(columns[0], v128.shuffle<f32>(r, r, 0, 0, 0, 0));
  const second = plus4(first, columns[1], v128.shuffle<f32>(r, r, 1, 1, 1, 1));
  return plus4(second, columns[2], v128.shuffle<f32>(r, r, 2, 2, 2, 2));
}

function invertTask(address: usize, first: i32, end: i32): void {
  const job = changetype<SweepJob>(address);
  const smoother = job.smoother;
  for (let row = first; row < end; row++) {
    const m = changetype<Span<f32>>(smoother.matrix.block(smoother.matrix.starts[row + 1] - 1));
    const free = changetype<Span<f32>>(job.b.from(row));
    // A held unknown, or one with no stiffness, is cut out and replaced by a one on the diagonal.
    const x: f64 = free[0] != 0 && m[0] != 0 ? 1 : 0;
    const y: f64 = free[1] != 0 && m[4] != 0 ? 1 : 0;
    const z: f64 = free[2] != 0 && m[8] != 0 ? 1 : 0;
    const a = x * m[0] + (1 - x),
      b = x * y * m[3],
      c = x * z * m[6];
    const d = x * y * m[1],
      e = y * m[4] + (1 - y),
      f = y * z * m[7];
    const g = x * z * m[2],
      h = y * z * m[5],
      i = z * m[8] + (1 - z);
    const determinant = a * (e * i - f * h) + b * (f * g - d * i) + c * (d * h - e * g);
    const scale = determinant == 0 ? 0 : 1 / determinant;
    const inverse = smoother.inverses.from(3 * row);
    inverse[0] = column(x * scale, e * i - f * h, f * g - d * i, d * h - e * g);
    inverse[1] = column(y * scale, c * h - b * i, a * i - c * g, b * g - a * h);
    inverse[2] = column(z * scale, b * f - c * e, c * d - a * f, a * e - b * d);
  }
}

function column(scale: f64, x: f64, y: f64, z: f64): v128 {
  return f32x4(<f32>(scale * x), <f32>(scale * y), <f32>(scale * z), 0);
}

/** Inverts the diagonal blocks, for the unknowns at which `free` is not zero. */
export function invertDiagonal(smoother: Smoother, free: Vector): void {
  parallel(invertTask, sweepJob(smoother, free, free), smoother.matrix.rowCount, 512);
}

function jacobiTask(address: usize, first: i32, end: i32): void {
  const job = changetype<SweepJob>(address);
  for (let row = first; row < end; row++)
    job.x[row] = applyInverse(job.smoother.inverses, row, job.b[row]);
}

/** x = D⁻¹ b */
export function applyJacobi(smoother: Smoother, x: Vector, b: Vector): void {
  parallel(jacobiTask, sweepJob(smoother, x, b), smoother.matrix.rowCount, 1024);
}

function forwardTask(address: usize, first: i32, end: i32): void {
  const job = changetype<SweepJob>(address);
  const matrix = job.smoother.matrix,
    starts = matrix.starts,
    inverses = job.smoother.inverses,
    x = job.x,
    b = job.b;
  for (let chunk = first; chunk < end; chunk++) {
    for (let row = job.chunks[2 * chunk], stop = job.chunks[2 * chunk + 1]; row < stop; row++) {
      const earlier = addProducts(zero4(), matrix, starts[row], starts[row + 1] - 1, x);
      x[row] = applyInverse(inverses, row, f32x4.sub(b[row], earlier));
    }
  }
}

function residualTask(address: usize, first: i32, end: i32): void {
  const job = changetype<SweepJob>(address);
  const matrix = job.smoother.matrix,
    starts = matrix.starts.from(matrix.rowCount),
    x = job.x,
    residual = job.b;
  for (let row = first; row < end; row++) {
    residual[row] = withoutFourth(
      f32x4.neg(addProducts(zero4(), matrix, starts[row], starts[row + 1], x)),
    );
  }
}

function backwardTask(address: usize, first: i32, end: i32): void {
  const job = changetype<SweepJob>(address);
  const matrix = job.smoother.matrix,
    inverses = job.smoother.inverses,
    x = job.x,
    b = job.b;
  for (let chunk = end - 1; chunk >= first; chunk--) {
    for (
      let row = job.chunks[2 * chunk + 1] - 1, stop = job.chunks[2 * chunk];
      row >= stop;
      row--
    ) {
      const earlier = addProductsBackwards(zero4(), matrix, row, x);
      const product = addProductsBackwards(earlier, matrix, matrix.rowCount + row, x);
      x[row] = f32x4.add(x[row], applyInverse(inverses, row, f32x4.sub(b[row], product)));
    }
  }
}

function sweepColour(task: Task, smoother: Smoother, colour: i32, x: Vector, b: Vector): void {
  const job = sweepJob(smoother, x, b);
  const start = smoother.colourStarts[colour];
  job.chunks = smoother.chunks.from(2 * start);
  parallel(task, job, smoother.colourStarts[colour + 1] - start, 1);
}

/**
 * One forward sweep from x = 0, and the residual b − A x that it leaves. The sweep needs only the
 * lower triangle and the residual only the upper, so the two together cost one product.
 */
export function presmooth(smoother: Smoother, x: Vector, b: Vector, residual: Vector): void {
  for (let colour = 0; colour < smoother.colourCount; colour++)
    sweepColour(forwardTask, smoother, colour, x, b);
  const matrix = smoother.matrix;
  parallel(residualTask, sweepJob(smoother, x, residual), matrix.rowCount, 2 * rowsPerTask(matrix));
}

/** One backward sweep, which makes the cycle symmetric. */
export function postsmooth(smoother: Smoother, x: Vector, b: Vector): void {
  for (let colour = smoother.colourCount - 1; colour >= 0; colour--)
    sweepColour(backwardTask, smoother, colour, x, b);
}

@unmanaged
class OrderJob {
  matrix: Matrix;
  turns: Span<i32>;
  diagonals: Span<i32>;
}

function orderTask(address: usize, first: i32, end: i32): void {
  const job = changetype<OrderJob>(address);
  const columns = job.matrix.columns,
    turns = job.turns;
  for (let row = first; row < end; row++) {
    const start = job.matrix.starts[row],
      stop = job.matrix.starts[row + 1];
    let earlier = 0;
    // Rows are short and nearly in order already, which suits insertion.
    for (let entry = start; entry < stop; entry++) {
      const moved = columns[entry];
      let place = entry;
      for (; place > start && turns[columns[place - 1]] > turns[moved]; place--)
        columns[place] = columns[place - 1];
      columns[place] = moved;
      if (turns[moved] < turns[row]) earlier++;
    }
    job.diagonals[row] = start + earlier;
  }
}

/** Sorts each row's columns by their turn in the forward sweep, and notes where the diagonal is. */
export function orderRows(matrix: Matrix, turns: Span<i32>, diagonals: Span<i32>): void {
  const job = newJob<OrderJob>();
  job.matrix = matrix;
  job.turns = turns;
  job.diagonals = diagonals;
  parallel(orderTask, job, matrix.rowCount, rowsPerTask(matrix));
}
