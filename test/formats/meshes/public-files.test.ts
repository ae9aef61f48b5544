import { readdirSync } from 'node:fs';
import Papa from 'papaparse';
import { beforeEach, expect, test } from 'vitest';
import { Domain } from '../../../kernel/fem/domain.ts';
import { readField, readMesh, readMicrostructure } from '../../../kernel/formats/meshes/public.ts';
import { readText } from '../../../kernel/formats/text.ts';
import { collectNotices, savedAs } from '../../support/files.ts';
import { describePublic, publicFile } from '../../support/reference.ts';
import { areaOf, expectNear, factsOf } from './support.ts';

const rowsOf = (...path: string[]) =>
  Papa.parse<Record<string, number> & { mesh: string; name: string; kind: string }>(
    readText(publicFile(...path)),
    { header: true, dynamicTyping: true, skipEmptyLines: true },
  ).data;

const REFUSALS: Record<string, RegExp> = {
  ncmesh: /non-conforming/,
  nurbs: /NURBS/,
  conforming_pyramid: /[Pp]yramid/,
};

describePublic("other people's meshes", () => {
  let notices: () => string;
  beforeEach(() => void (notices = collectNotices()));

  test.each(rowsOf('mfem', 'facts.csv'))("$mesh has MFEM's counts and measures", async (row) => {
    const reading = readMesh(publicFile('mfem', row.mesh));
    if (REFUSALS[row.kind]) return expect(reading).rejects.toThrow(REFUSALS[row.kind]);
    const mesh = await reading;
    const { volume, interiorArea, exteriorArea, ...counts } = factsOf(mesh);
    expect({ ...counts, space: mesh.spaceDimension }).toEqual({
      dimension: row.dim,
      space: row.space_dim,
      elements: row.elements,
      interiorFaces: row.interior_faces,
      exteriorFaces: row.exterior_faces,
    });
    const expected = [Math.abs(row.volume), row.interior_face_area, row.exterior_face_area];
    const errors = [volume, interiorArea, exteriorArea].map(
      (found, at) => (found - expected[at]) / (expected[at] || 1),
    );
    if (row.mesh === 'rt-2d-q3.mesh') {
      // Its edges nearly have cusps. The listed length is that of a 13-point Gauss rule, which is
      // 5.6e-6 above that of 100 points.
      expect(Math.abs(interiorArea / 20.2392785 - 1)).toBeLessThan(1e-6);
      errors[1] = 0;
    }
    expectNear(errors, [0, 0, 0], 1e-9);
    expect(/inside out/.test(notices())).toBe(row.volume < 0);
  });

  test.each(rowsOf('mfem-fields', 'index.csv'))("$name has MFEM's point values", async (row) => {
    const field = await readField(publicFile('mfem-fields', `${row.name}.gf`));
    expect(field.values.length).toBe(row.dofs);
    for (const { x, y, z, u, u0, u1, u2 } of rowsOf('mfem-fields', `${row.name}_samples.csv`)) {
      const point = [x, y, z].slice(0, field.mesh.spaceDimension);
      expectNear([field.at(point)].flat() as number[], u === undefined ? [u0, u1, u2] : [u], 1e-10);
    }
    expect(field.norm() / row.l2_norm).toBeCloseTo(1, 9);
  });

  test('every other mesh and map loads, or is refused by name', async () => {
    const files = ['neper', 'neper/descriptors', 'meshes', 'glvis', 'damask', 'dream3d', 'ebsd']
      .flatMap((folder) => readdirSync(publicFile(folder)).map((name) => `${folder}/${name}`))
      .filter((file) => /\.(?!ori|yaml)/.test(file) && !/periodic_tet10|eclogite/.test(file));
    expect(files.length).toBeGreaterThan(20);
    await expect(readMesh(publicFile('ebsd', 'eclogite.ctf'))).rejects.toThrow(/not on a grid/);
    for (const file of [...files, 'exaconstit/exaca.csv']) {
      expect((await readMesh(publicFile(file))).volume, file).toBeGreaterThan(0);
    }
  });

  test("the damaged line of Neper's periodic mesh is named, and once it is mended the mesh loads", async () => {
    const file = publicFile('neper', 'periodic_tet10.msh');
    await expect(readMesh(file)).rejects.toThrow(/line 213: .*'2\.3\.145054178522'/);
    const mended = savedAs('mended.msh', readText(file).replace('2.3.145', '202 1.145'));
    expect((await readMesh(mended)).volume).toBeCloseTo(1, 9);
  });

  test("Neper's orientations are the same under every label and descriptor", async () => {
    const read = async (name: string) =>
      (await readMicrostructure(publicFile('neper', name))).orientations!;
    const reference = await read('n2_tet10_v2.3_passive.msh');
    expectNear(reference.asRodrigues()[0], [-2.444015198417, 0.618305125773, 2.8290297622], 1e-11);
    const others = readdirSync(publicFile('neper', 'descriptors')).map(
      (name) => `descriptors/${name}`,
    );
    for (const name of ['n2_tet10_v2.2.1_active.msh', ...others]) {
      expectNear((await read(name)).asMatrices().flat(), reference.asMatrices().flat(), 1e-10);
    }
  });

  test("Neper's mesh has the same sets in its own format and in Abaqus's", async () => {
    for (const file of ['neper/n2_tet10_v2.3.msh', 'meshes/neper_abaqus_n2.inp']) {
      const mesh = await readMesh(publicFile(file));
      expect([...mesh.grains]).toEqual([1, 2]);
      expect(mesh.volume).toBeCloseTo(1, 10);
      expect(mesh.faceSets.get('x0')).toEqual(mesh.faceSets.get('xmin'));
      expect(areaOf(mesh, 4)).toBeCloseTo(1, 10);
      expect(Domain.ofElements(mesh, 'poly2').size).toBe(
        mesh.attributes.filter((g) => g === 2).length,
      );
      for (const vertex of mesh.vertexSets.get('x1')!) expect(mesh.vertices[3 * vertex]).toBe(1);
    }
  });

  test("Cubit's cylinder is round", async () => {
    const mesh = await readMesh(publicFile('meshes', 'cubit_cylinder-hex-q2.gen'));
    const [diameter, , height] = mesh.bounds.size;
    expect(mesh.volume / ((Math.PI / 4) * diameter ** 2 * height)).toBeCloseTo(1, 3);
    expect([1, 2, 3].map((set) => Domain.ofBoundary(mesh, set).size)).toEqual([84, 84, 36]);
  });

  test.each(['ex27', 'laghos', 'mobius-strip', 'quadrature-lor'])(
    'the stream %s has a field',
    async (name) => {
      const [least, most] = (await readField(publicFile('glvis', `${name}.saved`))).range();
      expect(most).toBeGreaterThan(least);
    },
  );
});
