// The sparse product on one thread, in cache and out of it, beside a dot product, which
// shows what the memory can give.
import { Mesh } from 'grainbook';
import { BlockMatrix, Pattern, dotVectors, newVector } from '../../dist/kernel/linalg/matrix.js';
import { bestSeconds, fastestMachine } from './loops/machines.mjs';

const BLOCK_BYTES = 40;
const BLOCK_FLOPS = 18;

export default async function (report) {
  const machine = await fastestMachine();
  for (const edge of [8, 60]) {
    const { elementOffsets, elementVertices, vertexCount } = Mesh.box({
      cells: [edge, edge, edge],
    });
    const matrix = new BlockMatrix(
      Pattern.coupling(machine, { starts: elementOffsets, items: elementVertices }, vertexCount),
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
  const seconds = bestSeconds(() => dotVectors(machine, x, y));
  report(
    'reading two long vectors',
    `${((x.byteLength + y.byteLength) / seconds / 1e9).toFixed(1)} GB/s`,
  );
  machine.release();
}
