import { readdirSync, readFileSync } from 'node:fs';
import { basename } from 'node:path';
import { expect } from 'vitest';
import { vectorAt } from '../../../kernel/array/vector3.ts';
import { Domain } from '../../../kernel/fem/domain.ts';
import type { Mesh } from '../../../kernel/mesh/mesh.ts';
import { lagrangeBasis } from '../../../kernel/mesh/reference/basis.ts';
import { savedAs } from '../../support/files.ts';
import { fixture } from '../../support/reference.ts';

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

export const meshFixture = (name: string) => fixture('meshes', ...name.split('/'));

/** The fixtures of a folder whose names match, as `folder/name`. */
export const fixturesIn = (folder: string, pattern: RegExp) =>
  readdirSync(meshFixture(folder))
    .filter((name) => pattern.test(name))
    .map((name) => `${folder}/${name}`);

/** A copy of a text fixture with one passage changed. */
export function edited(name: string, passage: string | RegExp, replacement: string) {
  const text = readFileSync(meshFixture(name), 'utf8');
  expect(text).toMatch(passage);
  return savedAs(basename(name), text.replace(passage, replacement));
}

/** How far any node is from where the bend of the fixtures puts that of a straight element. */
export function departureFromBend(mesh: Mesh) {
  const unbend = ([x, y, z]: number[]) => [x - 0.1 * (y - 0.1 * z * z) ** 2, y - 0.1 * z * z, z];
  let worst = 0;
  for (let element = 0; element < mesh.elementCount; element++) {
    const coordinates = mesh.elementCoordinates(element);
    const straight = (node: number) => unbend(vectorAt(coordinates, node));
    const { nodes, size } = lagrangeBasis(mesh.shape(element), mesh.order);
    const linear = lagrangeBasis(mesh.shape(element), 1);
    const { values } = linear.tabulate(nodes);
    for (let node = 0; node < size; node++) {
      straight(node).forEach((x, axis) => {
        for (let v = 0; v < linear.size; v++)
          x -= values[node * linear.size + v] * straight(v)[axis];
        worst = Math.max(worst, Math.abs(x));
      });
    }
  }
  return worst;
}
