import { describe, expect, test } from 'vitest';
import { seededRandom } from '../../kernel/base/random.ts';
import { Domain } from '../../kernel/fem/public.ts';
import { Mesh } from '../../kernel/mesh/public.ts';
import { collectNotices } from '../support/files.ts';

describe('boxes', () => {
  test.each([
    ['hexahedron', 64, 144, 96],
    ['tetrahedron', 384, 672, 192],
    ['wedge', 128, 256, 128],
  ])('of shape %s have the right counts, also when refined', (shape, elements, inner, outer) => {
    const options = { size: [1, 2, 3], origin: [-1, 0, 5], shape };
    const direct = Mesh.box({ cells: [4, 4, 4], ...options });
    for (const mesh of [direct, Mesh.box({ cells: [1, 1, 1], ...options }).refine(2)]) {
      const { faces } = mesh.checkQuality();
      expect([mesh.elementCount, mesh.vertexCount]).toEqual([elements, 125]);
      expect([faces.interiorCount, faces.exteriorCount]).toEqual([inner, outer]);
      expect(mesh.volume).toBeCloseTo(6, 12);
      expect(faces.attributes.filter(Boolean)).toHaveLength(outer);
    }
  });

  test("faces carry ExaConstit's attributes", () => {
    const mesh = Mesh.box({ cells: [2, 3, 4] }).refine();
    ['zmin', 'xmin', 'ymin', 'zmax', 'xmax', 'ymax'].forEach((name, index) => {
      const axis = 'xyz'.indexOf(name[0]);
      expect(mesh.faceSets.get(name)).toHaveLength(96 / [2, 3, 4][axis]);
      for (const face of mesh.faceSets.get(name)) {
        expect(mesh.faces.attributes[face]).toBe(index + 1);
        const levels = mesh.faces.vertices(face).map((v) => mesh.vertices[3 * v + axis]);
        expect(new Set(levels)).toEqual(new Set([index < 3 ? 0 : 1]));
      }
    });
  });
});

test('grains run with x fastest, and bad options are named', () => {
  const mesh = Mesh.box({ cells: [2, 2, 1], grains: [1, 2, 3, 4], shape: 'wedge' });
  expect(mesh.attributes[mesh.locate([0.9, 0.2, 0.5]).element]).toBe(2);
  expect(String(mesh)).toMatch(/8 wedges[^]*Grains +4/);
  expect(() => Mesh.box({ cells: [2, 2, 2], grains: [1, 2] })).toThrow(/2 entries.*8 cells/);
  expect(() => Mesh.box({ cells: [1, 1, 1], grains: [0] })).toThrow(/at least 1, but it is 0/);
  expect(() => Mesh.box({ cell: [1, 1, 1] })).toThrow(/Did you mean 'cells'/);
  expect(() => Mesh.box({ cells: [1, 1, 1], size: [1, 1] })).toThrow(/size must be a list of 3/);
  expect(() => Mesh.rectangle({ cells: [1, 1], shape: 'wedge' })).toThrow(
    /quadrilateral, triangle/,
  );
  expect(() => Mesh.box({ cells: [1e4, 1e4, 1e4] })).toThrow(/1,000,000,000,000 elements.*GB/);
  expect(() => mesh.refine(12)).toThrow(/refine\(12\) would make/);
});

describe('cylinders', () => {
  test.each([0, 1.5])('of inner radius %f have the volume and areas of geometry', (innerRadius) => {
    const mesh = Mesh.cylinder({ cells: [2, 12, 2], radius: 2, innerRadius, height: 3, order: 6 });
    const section = Math.PI * (4 - innerRadius ** 2);
    const area = (selector) => Domain.ofBoundary(mesh, selector).measure();
    expect(mesh.checkQuality().volume).toBeCloseTo(3 * section, 9);
    expect(area('zmax')).toBeCloseTo(section, 9);
    expect(area('side')).toBeCloseTo(12 * Math.PI, 9);
    expect(area()).toBeCloseTo(2 * section + 6 * Math.PI * (2 + innerRadius), 9);
    expect(mesh.faces.attributes.filter(Boolean)).toHaveLength(mesh.faces.exteriorCount);
  });

  test('of order 1 are prisms, and take their grains from another mesh', () => {
    const prism = Mesh.cylinder({ cells: [1, 8, 2], order: 1 }).checkQuality();
    expect(prism.volume).toBeCloseTo(Math.SQRT1_2, 12);
    expect([...prism.faceSets.keys()]).toEqual(['zmin', 'side', 'zmax']);
    const layers = Mesh.box({ cells: [1, 1, 2], origin: [-0.5, -0.5, 0], grains: [3, 7] });
    expect(Domain.ofElements(prism.withGrains(layers), 7).measure()).toBeCloseTo(
      prism.volume / 2,
      12,
    );
    expect(() => prism.withGrains(Mesh.box({ cells: [1, 1, 1] }))).toThrow(/does not reach/);
    expect(() => Mesh.cylinder({ cells: [1, 6, 1] })).toThrow(/multiple of 4/);
  });
});

describe('polycrystals', () => {
  test.each([false, true])('equal a search over all seeds (periodic: %s)', (periodic) => {
    const { uniform } = seededRandom(5);
    const size = [1, 2, 1.5];
    const elongation = [2, 1, 0.5];
    const grains = Array.from({ length: 30 }, () => size.map((length) => length * uniform()));
    const radii = grains.map(() => 0.2 * uniform());
    const mesh = Mesh.voronoi({ cells: [13, 17, 11], size, grains, radii, periodic, elongation });
    const expected = mesh.attributes.map((_, element) => {
      const x = mesh.elementCenter(element);
      const powers = grains.map((seed, grain) => {
        const gaps = seed
          .map((s, i) => Math.abs(s - x[i]))
          .map((gap, i) => (periodic ? Math.min(gap, size[i] - gap) : gap));
        return Math.hypot(...gaps.map((gap, i) => gap / elongation[i])) ** 2 - radii[grain] ** 2;
      });
      return 1 + powers.indexOf(Math.min(...powers));
    });
    expect(mesh.attributes).toEqual(expected);
  });

  test('are repeatable, and hold every grain that was asked for', () => {
    const make = (seed) => Mesh.voronoi({ cells: [6, 6, 6], grains: 200, seed });
    expect(make(1).attributes).toEqual(make(1).attributes);
    expect(make(1).attributes).not.toEqual(make(2).attributes);
    expect([...make(1).grains]).toEqual(Array.from({ length: 200 }, (_, i) => i + 1));
    expect(() => Mesh.voronoi({ cells: [2, 2], grains: 5 })).toThrow(
      /5 grains do not fit in 4 cells/,
    );
  });

  test.each([
    [[24, 24, 24], 0.35],
    [[24, 24, 24], 0],
    [[100, 100], 0.5],
  ])('on %j cells reach a size spread of %f', (cells, sizeSpread) => {
    const counts = Array(100).fill(0);
    for (const grain of Mesh.voronoi({ cells, grains: 100, sizeSpread }).attributes)
      counts[grain - 1]++;
    const logs = counts.map((count) => Math.log(count) / cells.length);
    const mean = logs.reduce((a, b) => a + b) / 100;
    const spread = Math.hypot(...logs.map((value) => value - mean)) / 10;
    // Three standard errors of a sample of 100, and the roughness of the voxels.
    expect(Math.abs(spread - sizeSpread)).toBeLessThan(0.21 * sizeSpread + 0.02);
  });
});

describe('coarsening', () => {
  test('undoes refinement, whatever the order of the elements', () => {
    const coarse = Mesh.voronoi({
      cells: [4, 3, 2],
      size: [1, 2, 3],
      origin: [5, 0, -1],
      grains: 9,
    });
    const again = coarse.refine().coarsen(2);
    expect([again.attributes, again.vertices]).toEqual([coarse.attributes, coarse.vertices]);
  });

  test('takes the commonest grain, keeps the size, and says what was lost', () => {
    const notices = collectNotices();
    const mesh = Mesh.rectangle({ cells: [7, 1], grains: [4, 4, 1, 2, 2, 9, 9] }).coarsen([3, 1]);
    expect(notices.each()[0]).toMatch(/1 of 4 grains/);
    expect([[...mesh.attributes], mesh.bounds.max]).toEqual([
      [4, 2, 9],
      [1, 1, 0],
    ]);
  });

  test('keeps holes, and refuses what is not voxels', () => {
    const full = Mesh.rectangle({ cells: [2, 2] }).asData();
    const ell = new Mesh({
      vertices: full.vertices,
      shapes: 'quadrilateral',
      elementVertices: full.elementVertices.slice(4),
    });
    expect(ell.refine(2).coarsen(2).volume).toBeCloseTo(0.75, 12);
    expect(() => ell.transform(([x, y]) => [x * x, y]).coarsen(2)).toThrow(/equal voxels/);
  });
});
