import { describe, expect, test } from 'vitest';
import { Mesh } from '../../kernel/mesh/public.ts';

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
