import { expect, test } from 'vitest';
import { readMesh } from '../../../kernel/formats/meshes/public.ts';
import { departureFromBend, fixturesIn, meshFixture } from './support.ts';

const files = ['gmsh', 'vtk', 'abaqus', 'exodus'].flatMap((folder) => fixturesIn(folder, /^bent-/));

test.each(files)('every node of %s is in its place', async (name) => {
  const [, shape, order] = /bent-(\w+)-(\d)/.exec(name)!;
  const mesh = await readMesh(meshFixture(name));
  expect([mesh.shape(0), mesh.order]).toEqual([shape, Number(order)]);
  expect(departureFromBend(mesh)).toBeLessThan(1e-11);
  expect(mesh.volume).toBeCloseTo(1, 11);
});
