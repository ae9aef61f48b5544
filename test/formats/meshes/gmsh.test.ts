import { describe, expect, test } from 'vitest';
import { Domain } from '../../../kernel/fem/domain.ts';
import { readMesh, readMicrostructure } from '../../../kernel/formats/meshes/public.ts';
import { collectNotices } from '../../support/files.ts';
import { areaOf, edited, expectNear, factsOf, fixturesIn, meshFixture } from './support.ts';

describe('gmsh', () => {
  test.each(fixturesIn('gmsh', /^bicrystal-(?!no)/))('%s has its physical groups', async (name) => {
    const mesh = await readMesh(meshFixture(name));
    expect(factsOf(mesh)).toMatchObject({ elements: 16, interiorFaces: 28, exteriorFaces: 40 });
    expect([...mesh.grains]).toEqual([4, 7]);
    const volumes = ['all', 'small grain', 'large grain'].map((set) =>
      Domain.ofElements(mesh, set).measure(),
    );
    expectNear(volumes, [3, 1, 2]);
    expectNear(
      [
        areaOf(mesh, 'fixed'),
        areaOf(mesh, 11),
        Domain.ofInteriorFaces(mesh, 'interface').measure(),
      ],
      [1, 1, 1],
    );
    expect(Domain.ofBoundary(mesh).measure()).toBeCloseTo(14, 12);
    expect(Array.from(mesh.vertexSets.get('corners')!, (v) => mesh.vertices[3 * v])).toEqual([
      3, 3, 3, 3,
    ]);
  });

  test('without physical groups, volumes are grains and the box has its usual attributes', async () => {
    const mesh = await readMesh(meshFixture('gmsh/bicrystal-no-groups.msh'));
    expect([...mesh.grains]).toEqual([1, 2]);
    expectNear(
      [1, 2, 3, 4, 5, 6].map((side) => areaOf(mesh, side)),
      [3, 1, 3, 3, 1, 3],
    );
    expect(Domain.ofInteriorFaces(mesh, 'surface 2').size).toBe(4);
  });

  test.each(fixturesIn('gmsh', /^periodic/))(
    'the sides of %s are joined unless asked',
    async (name) => {
      const notices = collectNotices();
      const joined = await readMesh(meshFixture(name));
      expect([joined.faces.exteriorCount, joined.vertexCount]).toEqual([6, 12]);
      expect(joined.volume).toBeCloseTo(1, 12);
      expect(notices()).toMatch(/periodic: false/);
      expect((await readMesh(meshFixture(name), { periodic: false })).faces.exteriorCount).toBe(12);
    },
  );

  const NEPER = 'gmsh/neper.msh';

  test('a sheet that bounds no element is left out, with a notice', async () => {
    const notices = collectNotices();
    const mesh = await readMesh(edited(NEPER, '0 2 5 11 8', '0 1 4 12 9'));
    expect(mesh.faceSets.has('face2')).toBe(false);
    expect(notices()).toMatch(/faces of no element/);
  });

  test.each([
    ['8 9 12 11\n$End', '8 9 12 13\n$End', /line 31: element 5 uses node 13, which does not exist/],
    ['2 3 6 5 8 9 12 11', '8 9 12 11 2 3 6 5', /element 5 \(line 31\) is inverted/],
    ['8 9 12 11\n$End', '8 9 12 11 1\n$End', /line 31: element 5 has the wrong number of nodes/],
    ['5 5 3 3 3', '5 7 3 3 3', /line 31: .*pyramid/],
    [/8 9 12 11\n[^]*/, '8 9', /line 31: .*cut short/],
    ['3 1 0 0', '2 1 0 0', /line 14: node 2 is listed twice/],
    ['2.2 0 8', '4 0 8', /format '4' is not supported/],
    ['3 0.267', '2 0.267', /grain 3 has no orientation/],
    ['rodrigues:', 'rodriguez:', /line 64: the descriptor 'rodriguez:passive' is not one of/],
  ])('%s changed to %s is reported', async (passage, replacement, message) => {
    await expect(readMesh(edited(NEPER, passage, replacement))).rejects.toThrow(message);
  });

  describe('Neper', () => {
    test('sets, phases and orientations come by grain, ready to be spread', async () => {
      const microstructure = await readMicrostructure(meshFixture(NEPER));
      const { mesh, orientations, phases } = microstructure;
      expect(Object.keys({ ...microstructure })).toEqual(['mesh', 'orientations', 'phases']);
      expect([phases![0], phases![2]]).toEqual([1, 2]);
      expectNear([orientations!.asBunge()[0][1], orientations!.asBunge()[2][1]], [0, 30], 1e-9);
      expect(mesh.faceSets.get('z1')).toEqual(mesh.faceSets.get('zmax'));
      expect(mesh.faces.attributes[mesh.faceSets.get('face1')![0]]).toBe(2);
      expect(Domain.ofInteriorFaces(mesh, 'face2').measure()).toBeCloseTo(1, 13);
      expect(mesh.vertexSets.get('x0')!.length).toBe(4);
      expect(String(microstructure)).toMatch(/Phase 2 +1 grain/);
    });

    // The values that Neper's manual lists for a turn of 30° about x.
    const TURN = {
      rodrigues: '0.267949192 0 0',
      'euler-bunge': '0 30 0',
      'euler-kocks': '270 30 90',
      'euler-roe': '270 30 90',
      rotmat: '1 0 0 0 0.866025404 0.5 0 -0.5 0.866025404',
      'axis-angle': '1 0 0 30',
      quaternion: '0.965925826 0.258819045 0 0',
    };
    async function read(version: string, label: string, values: string) {
      const file = edited(
        NEPER,
        /2\.3\n(?<between>[^]*)2 rodrigues:passive\n.*\n.*/,
        `${version}\n$<between>2 ${label}\n1 ${values}\n3 ${values}`,
      );
      return (await readMicrostructure(file)).orientations!;
    }

    test.each(Object.entries(TURN))(
      '%s has its labels swapped below version 2.3',
      async (descriptor, values) => {
        for (const [version, convention, sign] of [
          ['2.3', ':passive', 1],
          ['2.3', ':active', -1],
          ['2.2.1', ':active', 1],
          ['2.2.3', ':passive', -1],
          ['2.2.3', '', 1],
        ] as const) {
          const orientations = await read(version, descriptor + convention, values);
          expectNear(orientations.asRodrigues()[0], [sign * 0.267949192, 0, 0], 1e-8);
        }
      },
    );

    test("Roe's angles are Bunge's less 90°, the same, and plus 90°", async () => {
      expectNear((await read('2.3', 'euler-roe', '10 20 130')).asBunge()[0], [100, 20, 40], 1e-10);
    });

    test('elements with orientations of their own become grains', async () => {
      const notices = collectNotices();
      const section =
        '$ElementOrientations\n2 euler-bunge\n1 0 10 0\n2 0 20 0\n$EndElementOrientations\n$Groups';
      const { mesh, orientations, phases } = await readMicrostructure(
        edited(NEPER, '$Groups', section),
      );
      expect([[...mesh.attributes], phases]).toEqual([
        [1, 2],
        [1, 2],
      ]);
      expectNear(
        orientations!.asBunge().map((angles) => angles[1]),
        [10, 20],
      );
      expect(notices()).toMatch(/each element is made a grain/);
    });
  });
});
