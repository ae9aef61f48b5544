// Neper's tessellation: polyhedra or polygons, which are cut into simplices about their centres.
import { cross, dot, subtract, vectorAt } from '../../../array/vector3.ts';
import { InputError } from '../../../base/errors.ts';
import { notice } from '../../../base/notice.ts';
import { buildMesh } from '../../meshes/build.ts';
import type { MeshFile } from '../../meshes/mesh-file.ts';
import { SHAPES } from '../../../mesh/reference/shapes.ts';
import { TextScanner } from '../../text.ts';
import { crystalsOf, scanCells, scanFormat } from './cells.ts';

/** A section of numbered entries, each read by `entry`. */
function scanSection<T>(scanner: TextScanner, name: string, entry: () => T): T[] {
  scanner.expect(`**${name}`);
  return Array.from({ length: scanner.count(`entries of **${name}`, 6) }, (_, index) => {
    const number = scanner.integer(`${name} ${index + 1}`);
    if (number !== index + 1) scanner.fail(`expected ${name} ${index + 1}, but found ${number}.`);
    return entry();
  });
}

/** A count and that many references to a list of `length`, counted from 1 and perhaps with a sign. */
function scanReferences(scanner: TextScanner, things: string, length: number): number[] {
  const numbers = scanner.integers(scanner.count(things), `one of the ${things}`);
  // Neper keeps a cell that has shrunk to nothing, with no faces.
  if (numbers.length < 3 && (numbers.length > 0 || things !== 'faces'))
    scanner.fail(`${numbers.length} ${things} enclose nothing.`);
  return Array.from(numbers, (number) =>
    number !== 0 && Math.abs(number) <= length
      ? number
      : scanner.fail(`there are ${length} ${things}, so none is number ${number}.`),
  );
}

export function readTess(bytes: Buffer, file: string): MeshFile {
  const scanner = new TextScanner(bytes, file);
  const { isOld } = scanFormat(scanner, ['2.0', '3.3', '3.4', '3.5']);
  scanner.expect('**general');
  const dimension = scanner.integer('the dimension');
  if (dimension !== 2 && dimension !== 3)
    scanner.fail(`a tessellation of dimension ${dimension} is not read.`);
  scanner.word('the type of the tessellation');
  scanner.expect('**cell');
  const cells = scanCells(scanner, isOld);
  const points = scanSection(scanner, 'vertex', () => [
    ...scanner.numbers(4).subarray(0, 3),
  ]).flat();
  const vertexCount = points.length / 3;
  const edges = scanSection(scanner, 'edge', () => scanner.integers(3));
  const normals: Float64Array[] = [];
  const faces = scanSection(scanner, 'face', () => {
    const corners = scanReferences(scanner, 'vertices', vertexCount).map(
      (number) => Math.abs(number) - 1,
    );
    scanReferences(scanner, 'edges', edges.length);
    // Its plane, its state and the point that it is interpolated by.
    normals.push(scanner.numbers(9).subarray(1, 4));
    return corners;
  });
  const polyhedra =
    dimension === 3
      ? scanSection(scanner, 'polyhedron', () => scanReferences(scanner, 'faces', faces.length))
      : faces.map((_, face) => [face + 1]);
  if (polyhedra.length !== cells.count || cells.count === 0) {
    scanner.fail(`it counts ${cells.count} cells, but describes ${polyhedra.length}.`);
  }

  const centreOf = (corners: number[]): number => {
    const sum = (axis: number): number =>
      corners.reduce((total, vertex) => total + points[3 * vertex + axis], 0);
    return points.push(...[0, 1, 2].map((axis) => sum(axis) / corners.length)) / 3 - 1;
  };
  const triangles = faces.map((corners) => {
    if (corners.length === 3) return [corners];
    const centre = centreOf(corners);
    return corners.map((corner, k) => [corner, corners[(k + 1) % corners.length], centre]);
  });
  const elementVertices: number[] = [];
  const grains: number[] = [];
  polyhedra.forEach((signed, cell) => {
    const own = signed.map((number) => Math.abs(number) - 1);
    if (own.length === 0) return;
    const grain = cells.ids?.[cell] ?? cell + 1;
    const apex =
      dimension === 3 ? [centreOf([...new Set(own.flatMap((face) => faces[face]))])] : [];
    for (const [k, face] of own.entries()) {
      const signs = triangles[face].map((triangle) => {
        const [a, b, c, d] = [...triangle, ...apex].map((vertex) => vectorAt(points, vertex));
        return Math.sign(
          dot(cross(subtract(b, a), subtract(c, a)), d ? subtract(d, a) : [0, 0, 1]),
        );
      });
      // A face has a plus sign if its normal points out of the cell.
      const isBehind = apex.some((centre) => {
        const outward = subtract(vectorAt(points, triangles[face][0][2]), vectorAt(points, centre));
        return signed[k] * dot(normals[face], outward) < 0;
      });
      if (isBehind || signs.some((sign) => sign !== signs[0])) {
        const cause = `cell ${grain} is too far from convex to be cut about its centre.`;
        throw new InputError(`${cause} Mesh it with 'neper -M', and read the .msh file.`, { file });
      }
      for (const [a, b, c] of triangles[face]) {
        elementVertices.push(...(signs[0] > 0 ? [a, b, c] : [b, a, c]), ...apex);
        grains.push(grain);
      }
    }
  });
  const mesh = buildMesh(
    {
      vertices: Float64Array.from(points),
      shapes: new Uint8Array(grains.length).fill(
        SHAPES.indexOf(dimension === 3 ? 'tetrahedron' : 'triangle'),
      ),
      elementVertices: Int32Array.from(elementVertices),
      attributes: Int32Array.from(grains),
      describeElement: (element) => `a part of cell ${grains[element]}`,
    },
    file,
  );
  notice(
    `${file}: each cell is cut about its centre, which keeps its shape but makes coarse, slender ` +
      "elements. Simulate with order: 2, or mesh it with 'neper -M'.",
  );
  const { orientations, grainPhases } = crystalsOf(cells);
  return { mesh, orientations, phases: grainPhases && [...grainPhases] };
}
