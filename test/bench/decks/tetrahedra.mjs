import { seededRandom } from '../../../dist/kernel/base/random.js';
import { Mesh } from '../../../dist/kernel/index.js';
import { grainBox } from './scaling.mjs';

/** The corners of each side of a hexahedron, anticlockwise from inside. */
const SIDES = [
  [0, 1, 2, 3],
  [4, 7, 6, 5],
  [0, 4, 5, 1],
  [1, 5, 6, 2],
  [2, 6, 7, 3],
  [3, 7, 4, 0],
];
/** The furthest that a vertex moves along an axis, in cells. */
const JITTER = 0.15;

function shuffled(count, random) {
  const order = Int32Array.from({ length: count }, (_, index) => index);
  for (let last = count - 1; last > 0; last--) {
    const other = Math.floor(random.uniform() * (last + 1));
    [order[last], order[other]] = [order[other], order[last]];
  }
  return order;
}

/** Six tetrahedra that join a cell's lowest-numbered corner to its far sides. */
function splitCell(corners) {
  const apex = Math.min(...corners);
  return SIDES.map((side) => side.map((corner) => corners[corner]))
    .filter((side) => !side.includes(apex))
    .flatMap((side) => {
      // Both cells at a side cut it through its lowest-numbered corner, so they conform.
      const first = side.indexOf(Math.min(...side));
      const [a, b, c, d] = [0, 1, 2, 3].map((turn) => side[(first + turn) % 4]);
      return [
        [a, b, c, apex],
        [a, c, d, apex],
      ];
    });
}

/**
 * About edge³ tetrahedra in the unit cube, with no structure for a solver to lean on: the vertices
 * are moved and numbered at random, have from 6 to 26 neighbours, and the elements are shuffled.
 */
export function unstructuredTetrahedra(edge) {
  const cells = Math.round(edge / Math.cbrt(6));
  const box = grainBox(cells);
  const random = seededRandom(1);
  const numbers = shuffled(box.vertexCount, random);
  const vertices = new Float64Array(box.vertices.length);
  box.vertices.forEach((x, at) => {
    const shift = x > 1e-9 && x < 1 - 1e-9 ? (JITTER * (2 * random.uniform() - 1)) / cells : 0;
    vertices[3 * numbers[Math.floor(at / 3)] + (at % 3)] = x + shift;
  });
  const elements = [...box.attributes].flatMap((grain, cell) => {
    const corners = box.elementVertices.subarray(8 * cell, 8 * cell + 8);
    return splitCell([...corners].map((vertex) => numbers[vertex])).map((own) => ({ own, grain }));
  });
  const mixed = [...shuffled(elements.length, random)].map((index) => elements[index]);
  return new Mesh({
    vertices,
    shapes: 'tetrahedron',
    elementVertices: mixed.flatMap(({ own }) => own),
    attributes: mixed.map(({ grain }) => grain),
  });
}
