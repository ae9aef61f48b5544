import { expect, test } from 'vitest';
import { Domain } from '../../kernel/fem/domain.ts';
import { Mesh } from '../../kernel/mesh/mesh.ts';

test.each(['hexahedron', 'wedge', 'tetrahedron'] as const)(
  "the measures of a warped %s mesh are those of the elements' maps",
  (shape) => {
    const data = Mesh.box({ cells: [3, 2, 2], shape }).asData();
    const mesh = new Mesh({
      ...data,
      vertices: Array.from(data.vertices!, (x, at) => x + 0.05 * Math.sin(at * at)),
    });
    for (const domain of [
      Domain.ofElements(mesh),
      Domain.ofBoundary(mesh),
      Domain.ofInteriorFaces(mesh),
    ]) {
      expect(domain.measure()).toBeCloseTo(
        (domain as Domain).integrate(() => 1, { exactness: 25 }),
        11,
      );
    }
  },
);
