import { describe, expect, onTestFinished, test } from 'vitest';
import { multiplyDense } from '../../kernel/array/dense.ts';
import { seededRandom } from '../../kernel/base/random.ts';
import { Machine } from '../../kernel/compute/machine.ts';
import { paceWith } from '../../kernel/compute/pace.ts';
import { KRYLOV_METHODS } from '../../kernel/linalg/krylov.ts';
import { LinearSolver } from '../../kernel/linalg/linear-solver.ts';
import { BlockMatrix, Pattern, dotVectors, newVector } from '../../kernel/linalg/matrix.ts';
import { Smoother } from '../../kernel/linalg/smoother.ts';
import { Mesh } from '../../kernel/mesh/mesh.ts';
import { expectClose } from '../support/close.ts';
import { backendFor } from '../support/machine.ts';

const backend = await backendFor();
const random = seededRandom(5);

/** A matrix with the pattern of a cube of hexahedra. */
function cubeMatrix(cells: number, threads: number) {
  const machine = Machine.acquire(backend, threads);
  onTestFinished(() => machine.release());
  const mesh = Mesh.box({ cells: [cells, cells, cells] });
  return {
    machine,
    mesh,
    matrix: new BlockMatrix(
      Pattern.coupling(
        machine,
        { starts: mesh.elementOffsets, items: mesh.elementVertices },
        mesh.vertexCount,
      ),
    ),
  };
}

/** Calls `visit` with the row, the column and the place in `values` of every stored number. */
function eachEntry(
  { rowCount, starts, columns }: BlockMatrix,
  visit: (i: number, j: number, at: number) => void,
) {
  for (let part = 0; part + 1 < starts.length; part++) {
    const row = part % rowCount;
    for (let entry = starts[part]; entry < starts[part + 1]; entry++) {
      for (let k = 0; k < 9; k++)
        visit(3 * row + (k % 3), 3 * columns[entry] + Math.floor(k / 3), 9 * entry + k);
    }
  }
}

/** Symmetric and diagonally dominant, plus a skew part of the given size. */
function fill(matrix: BlockMatrix, skew = 0) {
  eachEntry(
    matrix,
    (i, j, at) =>
      (matrix.values[at] =
        i === j ? 82 : -Math.abs(Math.sin(i * j + i + j)) + skew * Math.sin(i - j)),
  );
}

function plainProduct(matrix: BlockMatrix, x: ArrayLike<number>) {
  const y = new Float64Array(3 * matrix.rowCount);
  eachEntry(matrix, (i, j, at) => (y[i] += matrix.values[at] * x[j]));
  return y;
}

function dense(matrix: BlockMatrix) {
  const values = new Float64Array(9 * matrix.rowCount * matrix.columnCount);
  eachEntry(matrix, (i, j, at) => (values[i * 3 * matrix.columnCount + j] = matrix.values[at]));
  return values;
}

const randomVector = (machine: Machine, nodes: number) => {
  const vector = newVector(machine, nodes);
  vector.forEach((_, i) => (vector[i] = i % 4 === 3 ? 0 : random.normal()));
  return vector;
};
const narrowed = (vector: Float32Array) => vector.filter((_, i) => i % 4 < 3);

test('products and transposes equal the plain ones', () => {
  const { machine, matrix } = cubeMatrix(3, 2);
  matrix.values.forEach((_, i) => (matrix.values[i] = random.normal()));
  const [x, y] = [0, 1].map(() => randomVector(machine, matrix.rowCount));
  const expected = plainProduct(matrix, narrowed(x)).map(
    (value, i) => value + 0.5 * narrowed(y)[i],
  );
  matrix.multiply(y, x, 0.5);
  expectClose(narrowed(y), expected, 1e-6);

  const transposed = matrix.transpose();
  transposed.refresh();
  const size = 3 * matrix.rowCount;
  const values = dense(matrix);
  expect(dense(transposed.matrix)).toEqual(
    values.map((_, k) => values[(k % size) * size + Math.floor(k / size)]),
  );
  const product = new BlockMatrix(matrix.times(transposed.matrix));
  product.setProduct(matrix, transposed.matrix);
  expectClose(dense(product), multiplyDense(values, dense(transposed.matrix), size), 1e-6);
});

test.each([1, 2, 5])(
  'sweeps on %i threads leave the true residual, and make a symmetric operator',
  (threads) => {
    const { machine, matrix } = cubeMatrix(10, threads);
    const smoother = new Smoother(matrix);
    fill(matrix);
    smoother.refresh(newVector(machine, matrix.rowCount).fill(1));
    const [a, b, x, residual] = [0, 1, 2, 3].map(() => randomVector(machine, matrix.rowCount));
    const [ab, ba] = [
      [a, b],
      [b, a],
    ].map(([left, right]) => {
      smoother.presmooth(x, right, residual);
      const product = plainProduct(matrix, narrowed(x));
      expectClose(
        narrowed(residual),
        narrowed(right).map((value, i) => value - product[i]),
        1e-5,
      );
      smoother.postsmooth(x, right);
      return dotVectors(machine, left, x);
    });
    expectClose(ab, ba, 1e-4);
  },
);

describe.each(KRYLOV_METHODS)('%s', (method) => {
  test.each([2, 7])('solves a system on %i³ cells, with some unknowns held', async (cells) => {
    const { mesh, matrix } = cubeMatrix(cells, 2);
    const solver = new LinearSolver(matrix, {
      coordinates: mesh.vertices,
      method,
      maxIterations: 50,
      multiply: (result, x) => result.set(plainProduct(matrix, x)),
    });
    fill(matrix, method === 'gmres' ? 2 : 0);
    const isHeld = new Uint8Array(3 * matrix.rowCount).map((_, i) => Number(i % 7 === 0));
    const expected = Float64Array.from(isHeld, (held) => (held ? 0 : random.normal()));
    const solution = new Float64Array(expected.length);
    solver.hold(isHeld);
    await solver.solve(solution, plainProduct(matrix, expected), 1e-6, paceWith());
    expectClose(solution, expected, 2e-5);
    expect(solver.iterations).toBeLessThan(15);
  });
});

test('an old matrix is not taken for an inaccurate one, though the operator has moved on', async () => {
  const { mesh, matrix } = cubeMatrix(4, 1);
  let drift = 1;
  const solver = new LinearSolver(matrix, {
    coordinates: mesh.vertices,
    method: 'pcg',
    maxIterations: 50,
    multiply: (result, x) => result.set(plainProduct(matrix, x).map((value) => drift * value)),
  });
  fill(matrix);
  solver.hold(new Uint8Array(3 * matrix.rowCount));
  const rhs = new Float64Array(3 * matrix.rowCount).map(() => random.normal());
  const isPreciseAfter = async (isMatrixOld: boolean) => {
    solver.expectChange();
    await solver.solve(rhs.slice(), rhs, 1e-3, paceWith(), { isMatrixOld });
    return solver.isPrecise;
  };
  expect(await isPreciseAfter(false)).toBe(false);
  drift = 1.1;
  expect(await isPreciseAfter(true)).toBe(false);
  expect(await isPreciseAfter(false)).toBe(true);
});
