// The sparse product on one thread, in cache and out of it, beside a dot product, which
// shows what the memory can give.
import { Mesh } from 'grainbook';
import { Machine } from '../../dist/kernel/compute/machine.js';
import { BlockMatrix, newVector } from '../../dist/kernel/linalg/matrix.js';

const BLOCK_BYTES = 40;
const BLOCK_FLOPS = 18;

function bestSeconds(work) {
  let best = Infinity;
  for (const end = performance.now() + 400; performance.now() < end;) {
    const start = performance.now();
    work();
    best = Math.min(best, performance.now() - start);
  }
  return best / 1000;
}

export default function (report) {
  const machine = Machine.acquire(1);
  for (const edge of [8, 60]) {
    const { elementOffsets, elementVertices, vertexCount } = Mesh.box({
      cells: [edge, edge, edge],
    });
    const matrix = BlockMatrix.coupling(
      machine,
      { starts: elementOffsets, items: elementVertices },
      vertexCount,
    );
    const [x, y] = [0, 1].map(() => newVector(machine, vertexCount).fill(1));
    matrix.values.fill(1);
    const rate = matrix.columns.length / bestSeconds(() => matrix.multiply(y, x)) / 1e9;
    report(
      `sparse product, ${edge}³ hexahedra`,
      `${(BLOCK_FLOPS * rate).toFixed(1)} Gflop/s, ${(BLOCK_BYTES * rate).toFixed(1)} GB/s`,
    );
  }
  const nodes = 8e6;
  const [x, y] = [0, 1].map(() => newVector(machine, nodes).fill(1));
  const seconds = bestSeconds(() => machine.kernels.dotVectors(x.byteOffset, y.byteOffset, nodes));
  report(
    'reading two long vectors',
    `${((x.byteLength + y.byteLength) / seconds / 1e9).toFixed(1)} GB/s`,
  );
  machine.release();
}
