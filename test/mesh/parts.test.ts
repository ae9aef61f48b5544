import { expect, test } from 'vitest';
import { seededRandom } from '../../kernel/base/random.ts';
import { Domain } from '../../kernel/fem/domain.ts';
import { Mesh } from '../../kernel/mesh/mesh.ts';
import { ownElement, partOf } from '../../kernel/mesh/parts/part.ts';
import { collectNotices } from '../support/files.ts';

function holed(cells: number[], share: number) {
  const random = seededRandom(3);
  const { grid } = Mesh.box({ cells, origin: [1, 2, 3] }).recipe!;
  // The lowest layer is empty, so the mesh is smaller than its grid.
  const grains = Int32Array.from({ length: cells[0] * cells[1] * cells[2] }, (_, cell) =>
    cell < cells[0] * cells[1] || random.uniform() < share ? 0 : 1 + (cell % 5),
  );
  return Mesh.fromRecipe({ grid, grains, refinements: 0 });
}

const seeds = [
  [0.2, 0.2, 0.2],
  [0.21, 0.2, 0.2],
  [0.8, 0.7, 0.6],
];

const MESHES = {
  'a box': () =>
    Mesh.box({ cells: [5, 4, 3], size: [1, 2, 3], grains: ([x]) => (x < 0.5 ? 1 : 4) }),
  'one cell, refined': () => Mesh.box({ cells: [1, 1, 1] }).refine(2),
  'refined tetrahedra': () =>
    Mesh.voronoi({ cells: [2, 1, 1], size: [1, 3, 0.3], grains: 2, shape: 'tetrahedron' }).refine(
      2,
    ),
  'refined wedges': () => Mesh.voronoi({ cells: [2, 2, 1], grains: 3, shape: 'wedge' }).refine(),
  'refined triangles': () => Mesh.voronoi({ cells: [3, 2], grains: 3, shape: 'triangle' }).refine(),
  'so many grains that some win no cell': () => Mesh.voronoi({ cells: [4, 4, 3], grains: 40 }),
  'a seed that wins no cell': () => Mesh.voronoi({ cells: [2, 2, 2], grains: seeds }),
  'voxels with holes': () => holed([5, 4, 4], 0.6),
  'refined voxels with holes': () => holed([3, 3, 3], 0.5).refine(),
  'a curved cylinder': () => Mesh.cylinder({ cells: [1, 8, 2], radius: 1, height: 2, order: 2 }),
};

/** The exterior faces of a tag, each as its element's number in the whole and its place in that. */
function facesOf(mesh: Mesh, numberOf: (element: number) => number | undefined, tag?: string) {
  if (tag && !mesh.faceSets.has(tag)) return [];
  return [...Domain.ofBoundary(mesh, tag).members].flatMap((face) => {
    const number = numberOf(mesh.faces.elements[2 * face]);
    return number === undefined ? [] : `${number} ${mesh.faces.localFaces[2 * face]}`;
  });
}

test.each(Object.entries(MESHES))('the parts of %s make up the whole', (_, make) => {
  collectNotices();
  const whole = new Mesh(make().asData());
  for (const count of [2, 7]) {
    const mesh = make();
    const parts = Array.from({ length: count }, (_, rank) => partOf(mesh, rank, count));
    expect(mesh.isBuilt).toBe(!mesh.recipe);
    expect([mesh.elementCount, mesh.grains]).toEqual([whole.elementCount, whole.grains]);
    expect(mesh.bounds.contains(whole.bounds, 1e-12)).toBe(true);
    expect(whole.bounds.contains(mesh.bounds, 1e-12)).toBe(true);
    const numbers = parts.flatMap(({ elements }) => [...elements]);
    expect(numbers.toSorted((a, b) => a - b)).toEqual([...whole.attributes.keys()]);

    const vertexOfKey = new Map<number, number>();
    let mismatches = 0;
    for (const { mesh: own, elements, vertexKeys } of parts) {
      elements.forEach((number, element) => {
        const [here, there] = [own.elementCoordinates(element), whole.elementCoordinates(number)];
        if (own.attributes[element] !== whole.attributes[number]) mismatches++;
        if (here.some((x, i) => Math.abs(x - there[i]) > 1e-12)) mismatches++;
        for (let at = own.elementOffsets[element]; at < own.elementOffsets[element + 1]; at++) {
          const key = vertexKeys![own.elementVertices[at]];
          const local = at - own.elementOffsets[element];
          const vertex = whole.elementVertices[whole.elementOffsets[number] + local];
          if ((vertexOfKey.get(key) ?? vertex) !== vertex) mismatches++;
          vertexOfKey.set(key, vertex);
        }
      });
    }
    expect([mismatches, vertexOfKey.size]).toEqual([0, whole.vertexCount]);

    for (const tag of [undefined, 'xmax', 'zmin']) {
      const found = parts.flatMap((part) =>
        facesOf(part.around, (each) => part.elements[ownElement(part, part.around, each)], tag),
      );
      expect(found.sort()).toEqual(facesOf(whole, (each) => each, tag).sort());
    }
  }
});

test('a rank makes its share of a hundred million elements, and no more', () => {
  const mesh = Mesh.box({ cells: [125, 125, 100] }).refine(2);
  const { mesh: own, around } = partOf(mesh, 54_321, 100_000);
  expect(mesh.elementCount).toBe(1e8);
  expect(Math.abs(own.elementCount / 1000 - 1)).toBeLessThan(0.25);
  expect(around.elementCount).toBeLessThan(2 * own.elementCount);
  expect(String(mesh)).toMatch(/Elements +100,000,000/);
  expect(() => mesh.vertices).toThrow(/125 × 125 × 100 cells, refined 2 times, would make/);
});

test('more ranks than elements are refused', () => {
  expect(() => partOf(Mesh.box({ cells: [2, 1, 1] }), 0, 3)).toThrow(
    /3 ranks need an element each/,
  );
});
