import { referenceElement } from '../../kernel/mesh/reference/shapes.ts';
import { seededRandom } from '../../kernel/base/random.ts';
import { Mesh } from '../../kernel/mesh/public.ts';

const SOLIDS = ['hexahedron', 'tetrahedron', 'wedge'];
export const ALL_SHAPES = ['segment', 'quadrilateral', 'triangle', ...SOLIDS];

/** The unit interval, square or cube. */
export function unitBox(shape, count = 2) {
  return Mesh.box({ cells: Array(referenceElement(shape).dimension).fill(count), shape });
}

/** Renumberings of an element's vertices that leave it the same element, the right way out. */
const TURNS = {
  segment: ['01'],
  triangle: ['120'],
  quadrilateral: ['1230'],
  tetrahedron: ['1203', '0231'],
  hexahedron: ['12305674', '32670154'],
  wedge: ['120453', '354021'],
};

/** The same mesh with vertices shuffled and elements turned, so that faces meet in every way. */
export function scrambled(mesh, seed = 1) {
  const random = seededRandom(seed);
  const keys = Array.from({ length: mesh.vertexCount }, () => random.uniform());
  const oldOf = [...keys.keys()].sort((a, b) => keys[a] - keys[b]);
  const elementVertices = [...mesh.shapes.keys()].flatMap((e) => {
    let own = [
      ...mesh.elementVertices.subarray(mesh.elementOffsets[e], mesh.elementOffsets[e + 1]),
    ];
    const turns = TURNS[mesh.shape(e)];
    for (let i = 0; i < 7; i++) {
      if (random.uniform() < 0.3) continue;
      own = [...turns[Math.floor(random.uniform() * turns.length)]].map((digit) => own[digit]);
    }
    return own.map((vertex) => oldOf.indexOf(vertex));
  });
  const vertices = oldOf.flatMap((old) => [...mesh.vertices.subarray(3 * old, 3 * old + 3)]);
  return new Mesh({ vertices, shapes: mesh.shapes, elementVertices, attributes: mesh.attributes });
}

/** A unit cube, beside it two wedges, and on one of them a tetrahedron: volume 13/6. */
export function mixedSolid() {
  const { vertices } = Mesh.box({ cells: [2, 1, 1], size: [2, 1, 1] });
  return new Mesh({
    vertices: [...vertices, 2, 0, 2],
    shapes: ['hexahedron', 'wedge', 'wedge', 'tetrahedron'],
    elementVertices: [0, 1, 4, 3, 6, 7, 10, 9, 1, 2, 5, 7, 8, 11, 1, 5, 4, 7, 11, 10, 7, 8, 11, 12],
    attributes: [1, 2, 2, 3],
  });
}

/** A smooth distortion within the mesh's own dimensions; `amounts` are nine numbers up to 1. */
export function bend(mesh, order, amounts = [1, -0.7, 0.4, 0.5, 0.9, -1, -0.6, 0.3, 0.8]) {
  const move = (x) =>
    x.slice(0, mesh.spaceDimension).map((value, i) => {
      const [a, b, c] = amounts.slice(3 * i);
      return value + 0.08 * Math.sin(2 * (a * x[0] + b * x[1] + c * x[2]) + i);
    });
  return mesh.transform(move, { order });
}

/** The unit square as a torus: opposite sides share their vertices but not their positions. */
export function periodicSquare() {
  const open = unitBox('quadrilateral', 3);
  return new Mesh({
    shapes: 'quadrilateral',
    elementVertices: open.elementVertices.map((v) => ((v % 4) % 3) + 3 * ((v >> 2) % 3)),
    nodes: [...open.elementVertices].flatMap((v) => [...open.vertices.subarray(3 * v, 3 * v + 3)]),
  });
}
