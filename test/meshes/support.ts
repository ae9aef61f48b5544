import { expect } from 'vitest';
import { Domain } from '../../kernel/fem/domain.ts';
import type { Mesh } from '../../kernel/mesh/mesh.ts';

/** The counts and measures that `grainbook info` prints. */
export const factsOf = (mesh: Mesh) => ({
  dimension: mesh.dimension,
  elements: mesh.elementCount,
  interiorFaces: mesh.faces.interiorCount,
  exteriorFaces: mesh.faces.exteriorCount,
  volume: Domain.ofElements(mesh).measure(),
  exteriorArea: Domain.ofBoundary(mesh).measure(),
  interiorArea: Domain.ofInteriorFaces(mesh).measure(),
});

export function expectNear(
  found: ArrayLike<number>,
  expected: ArrayLike<number>,
  tolerance = 1e-12,
) {
  expect(found.length).toBe(expected.length);
  const errors = Array.from(found, (value, at) => Math.abs(value - expected[at]));
  expect(errors.reduce((a, b) => Math.max(a, b), 0)).toBeLessThanOrEqual(tolerance);
}

/** The area of a set of exterior faces, or of those with an attribute. */
export const areaOf = (mesh: Mesh, tag: string | number) => Domain.ofBoundary(mesh, tag).measure();
