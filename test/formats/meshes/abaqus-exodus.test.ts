import { cpSync, readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { Domain } from '../../../kernel/fem/domain.ts';
import { readMesh } from '../../../kernel/formats/meshes/public.ts';
import { savedAs } from '../../support/files.ts';
import { scratchFolder } from '../../support/scratch.ts';
import { areaOf, expectNear, factsOf, fixturesIn, meshFixture } from './support.ts';

describe('Abaqus', () => {
  test('an assembly has its instances in place, with their sets and surfaces', async () => {
    const mesh = await readMesh(meshFixture('abaqus/assembly.inp'));
    expect(factsOf(mesh)).toMatchObject({ elements: 4, interiorFaces: 2, exteriorFaces: 20 });
    expectNear(mesh.elementCenter(3), [-0.5, 6.5, 0.5]);
    expect([...mesh.attributes]).toEqual([1, 2, 3, 4]);
    expect([...mesh.elementSets.get('Second.Both ends')!]).toEqual([2, 3]);
    expect(Array.from(mesh.vertexSets.get('First.Root')!, (v) => mesh.vertices[3 * v])).toEqual([
      0, 0, 0, 0,
    ]);
    expectNear(
      Domain.ofBoundary(mesh, 'Tip').integrate((x) => x),
      [2 - 0.5, 0.5 + 7, 1],
    );
    expect(Domain.ofInteriorFaces(mesh, 'Joint').size).toBe(1);
  });

  /** A file without parts, beside the fixture's nodes and elements. */
  function flat(rest: string, elements = '*INCLUDE, INPUT=elements.inp') {
    const folder = scratchFolder();
    cpSync(meshFixture('abaqus/parts'), folder, { recursive: true });
    return savedAs(
      'flat.inp',
      `*ELEMENT, TYPE=C3D8, ELSET=ALL\n${elements}\n*NODE, INPUT=nodes.inp\n${rest}`,
      folder,
    );
  }

  test.each([
    ['', [1, 1]],
    ['*ELSET, ELSET=poly12\n7\n*ELSET, ELSET=poly5\n8\n*ELSET, ELSET=pick\n8\n', [12, 5]],
    [
      '*ELSET, ELSET=Grain-2_set, GENERATE\n1, 7\n*ELSET, ELSET=Grain-1_set, GENERATE\n8, 2000000000\n',
      [2, 1],
    ],
    ['*ELSET, ELSET=matrix\n8\n*ELSET, ELSET=fibre\n7\n', [2, 1]],
  ])('the sets %j make the grains %j', async (sets, grains) => {
    expect([...(await readMesh(flat(sets))).attributes]).toEqual(grains);
  });

  test('the faces S1 to S6 are those of the manual', async () => {
    const mesh = await readMesh(
      flat([1, 2, 3, 5, 6].map((n) => `*SURFACE, NAME=s${n}\n7, S${n}\n`).join('')),
    );
    const sideOf = (name: string) => mesh.faces.attributes[mesh.faceSets.get(name)![0]];
    expect(['s1', 's2', 's3', 's5', 's6'].map(sideOf)).toEqual([1, 4, 3, 6, 2]);
  });

  test.each([
    [
      '',
      '7, 10, 20, 50, 40, 70, 80, 110, 101',
      /flat\.inp, line 2: element 7 uses node 101, which does not exist/,
    ],
    ['', '7, 10, 20, 50\n8, 1, 2, 3, 4, 5', /line 2: element 7 must have the 8 nodes/],
    ['*INCLUDE, INPUT=flat.inp', undefined, /line 4: the file 'flat.inp' includes itself/],
    ['*INCLUDE, INPUT=gone.inp', undefined, /line 4: the included file .*gone\.inp does not exist/],
    ['*NSET, NSET=a\n10, 11', undefined, /line 4: 'a' holds node 11, which does not exist/],
    ['*NGEN\n10, 20', undefined, /\*NGEN is not supported/],
    ['*ELEMENT, TYPE=C3D5', undefined, /C3D5 is a pyramid/],
    ['*PART, NAME=open', undefined, /line 4: this \*PART has no end/],
  ])('%j with the elements %j is reported', async (rest, elements, message) => {
    await expect(readMesh(flat(rest, elements))).rejects.toThrow(message);
  });
});

describe('Exodus', () => {
  test.each(fixturesIn('exodus', /^bar-/))(
    '%s has its blocks, side sets and node set',
    async (name) => {
      const mesh = await readMesh(meshFixture(name));
      expect([...mesh.attributes]).toEqual([10, 20, 20]);
      expect([...mesh.elementSets.get('steel')!]).toEqual([0]);
      expect(mesh.faceSets.get('fixed')).toEqual(mesh.faceSets.get('xmin'));
      expect(mesh.faceSets.get('surface_6')).toEqual(mesh.faceSets.get('zmax'));
      expectNear([mesh.volume, areaOf(mesh, 5), areaOf(mesh, 6)], [2, 1, 2]);
      expect([...mesh.vertexSets.get('pinned')!]).toEqual([2, 11]);
    },
  );

  test.each(fixturesIn('exodus', /^bar-/))('%s cut short is reported', async (name) => {
    const bytes = readFileSync(meshFixture(name));
    await expect(readMesh(savedAs('cut.e', bytes.subarray(0, -60)))).rejects.toThrow(
      /cut short|truncated/,
    );
  });
});
