import { describe, expect, test } from 'vitest';
import { planeNormal } from '../../../kernel/crystal/miller.ts';
import { Orientations } from '../../../kernel/crystal/orientations.ts';
import { rotate } from '../../../kernel/crystal/rotation.ts';
import { readGrainMap } from '../../../kernel/formats/grains/grain-map.ts';
import { readMesh } from '../../../kernel/formats/meshes/read-mesh.ts';
import { collectNotices, savedAs } from '../../support/files.ts';
import { describePublic, publicFile } from '../../support/reference.ts';

const asMeasured = { eulerAxes: ['x', 'y'] } as const;
const close = (values: number[]) => values.map((x) => expect.closeTo(x, 6));

describe('.ctf', () => {
  const header = [
    'Channel Text File\nJobMode\tGrid\nXCells\t3\nYCells\t2\nPhases\t2',
    '3.6;3.6;3.6\t90;90;90\tIron fcc\t11\t225',
    '2.95;2.95;4.72\t90;90;120\tTi\t9\t0',
    'Phase\tX\tY\tBands\tError\tEuler1\tEuler2\tEuler3\n',
  ].join('\n');
  // The first two points differ by 2°, and by a symmetry of the cube.
  const points = [
    [1, 0, 0, 7, 0, 9, 0, 0],
    [1, 0.5, 0, 7, 0, 101, 0, 0],
    [2, 1, 0, 7, 0, 0, 0, 0],
    [0, 0, 0.5, 0, 3, 0, 0, 0],
    [1, 0.5, 0.5, 7, 0, 40, 30, 0],
    [2, 1, 0.5, 7, 0, 0, 0, 0],
  ];
  const text = (rows = points) => header + rows.map((row) => row.join('\t')).join('\n');
  const read = (content: string | Buffer, options = {}) =>
    readGrainMap('ctf', savedAs('map.ctf', content), { ...asMeasured, ...options });

  test.each([
    ['as exported', text()],
    [
      'with decimal commas in UTF-16',
      Buffer.from('\ufeff' + text().replaceAll('.', ','), 'utf16le'),
    ],
    [
      'with NaN where nothing was indexed',
      text(points.with(3, [1, 0, 0.5, NaN, 3, NaN, NaN, NaN])),
    ],
    ['with spaces', text().replaceAll('\t', '  ')],
  ])('points become grains, %s', async (_, content) => {
    collectNotices();
    const map = await read(content);
    expect([...map.mesh.attributes]).toEqual([1, 1, 2, 1, 3, 2]);
    expect([...map.mesh.bounds.size]).toEqual([1.5, 1, 0.5]);
    expect([...map.grainPhases]).toEqual([1, 2, 1]);
    expect(map.phases).toEqual([
      { name: 'Iron fcc', lattice: 'fcc' },
      { name: 'Ti', lattice: 'hcp', cOverA: expect.closeTo(1.6) },
    ]);
    expect(map.orientations.asBunge()[0]).toEqual(close([10, 0, 0]));
    // At zero angles, Oxford's [10-10] lies along x.
    expect(rotate(map.orientations.at(1), planeNormal('10-10', 'hcp'))).toEqual(close([1, 0, 0]));
  });

  test('options change the grains and the layers', async () => {
    collectNotices();
    expect((await read(text(), { grainTolerance: 0 })).orientations).toHaveLength(5);
    const { mesh, orientations } = await read(text(), { minGrainSize: 2, layers: 3 });
    expect([mesh.elementCount, orientations.length]).toEqual([18, 2]);
  });

  test('faults are named', async () => {
    await expect(read(text(points.slice(0, 4)))).rejects.toThrow('promises 6 points, but it has 4');
    await expect(read(text(points.with(1, points[1].with(0, 3))))).rejects.toThrow(
      'line 10: the phase is 3',
    );
    await expect(
      read(text(points.with(1, points[1].with(1, 0.33)).with(2, points[2].with(1, 0.41)))),
    ).rejects.toThrow('scattered');
    await expect(read('Channel Text File\n')).rejects.toThrow("expected the heading 'Phase X Y");
  });
});

describe('.ang', () => {
  const header =
    '# Phase 2\n# MaterialName  Mg\n# Symmetry 62\n# LatticeConstants 3.2 3.2 5.2 90 90 120\n# Phase 1\n# MaterialName Al\n# Symmetry 43\n# GRID: HexGrid\n';
  const points = [
    '0 0 0 0 0 50 0.9 2',
    '0 0 0 1 0 50 0.9 2',
    '1 1 1 2 0 50 0.9 1',
    '12.56637 12.56637 12.56637 0.5 0.866 0 -1 0',
    '1 1 1 1.5 0.866 50 0.05 1',
  ];
  const read = (options = {}, rows = points) =>
    readGrainMap('ang', savedAs('map.ang', header + rows.join('\n')), options);

  test('a hexagonal grid, with phases listed backwards', async () => {
    const notices = collectNotices();
    const map = await read();
    expect([...map.mesh.attributes]).toEqual([1, 1, 2, 1, 2, 2]);
    expect(map.phases.map(({ name }) => name)).toEqual(['Al', 'Mg']);
    expect([...map.grainPhases]).toEqual([2, 1]);
    expect(map.orientations.misorientation(Orientations.fromBunge([0, 0, 0]), 'hcp')[0]).toBe(0);
    expect(notices()).toMatch(/give eulerAxes[^]*1 of 6 cells/);
  });

  test('Euler axes are turned into the map, and doubtful points dropped', async () => {
    const map = await read({ eulerAxes: ['-y', '-x'], minConfidence: 0.1, unassigned: 'remove' });
    expect(map.orientations.asMatrices()[0]).toEqual(close([0, -1, 0, -1, 0, 0, 0, 0, -1]));
    expect(map.mesh.elementCount).toBe(3);
  });

  test('degrees are questioned', async () => {
    await expect(read({}, points.with(2, '57 57 57 2 0 50 0.9 1'))).rejects.toThrow(
      /line 11: .*in degrees\?/,
    );
  });
});

test('an .ang file may have gaps and names in its rows, and any ending', async () => {
  const notices = collectNotices();
  const rows = ['1 1 1 0 0 9 0.5 1 nan', 'NaN NaN NaN 1 0 9 0.5 1 2', '2 1 0 2 0 9 0.5 1 2'];
  const saved = (list: string[]) =>
    savedAs(
      'scan.txt',
      `# MaterialName Fe\n# Symmetry 43\n${list.map((row) => `${row} Iron (Alpha)\n`).join('')}`,
    );
  expect([...(await readMesh(saved(rows))).attributes]).toEqual([1, 1, 2]);
  expect(notices()).toContain('1 of 3 cells belong to no grain');
  await expect(readMesh(saved([...rows, '1 NaN 1 3 0 9 0.5 1 2']))).rejects.toThrow('line 6');
  await expect(readMesh(saved([...rows, '1 1 1 NaN 0 9 0.5 1 2']))).rejects.toThrow(
    'point 4 has no position',
  );
});

describePublic('public EBSD maps', () => {
  test.each([
    ['ACOM.ang', 225, [30, 30, 2]],
    ['simple.ang', 4, [0.1, 0.1, 0.05]],
    ['testdata_hex.ctf', 900, [30, 25.98, 1]],
  ])('%s', async (name, elements, size) => {
    collectNotices();
    const { mesh, orientations } = await readGrainMap(name.slice(-3), publicFile('ebsd', name));
    expect(mesh.elementCount).toBe(elements);
    expect([...mesh.bounds.size]).toEqual(size.map((x) => expect.closeTo(x, 2)));
    expect(orientations).toHaveLength(mesh.grainCount);
  });

  test('scattered points are refused as a mesh', async () => {
    await expect(readGrainMap('ctf', publicFile('ebsd', 'eclogite.ctf'))).rejects.toThrow(
      'scattered',
    );
  });
});
