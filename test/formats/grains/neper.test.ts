import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { Domain } from '../../../kernel/fem/domain.ts';
import { readMicrostructure } from '../../../kernel/formats/meshes/public.ts';
import { collectNotices, savedAs } from '../../support/files.ts';
import { fixture } from '../../support/reference.ts';
import { scratchFolder } from '../../support/scratch.ts';

const [tess, tesr] = ['tess', 'tesr'].map((kind) =>
  readFileSync(fixture('samples', `neper.${kind}`), 'latin1'),
);
const near = (row: number[]) => row.map((x) => expect.closeTo(x, 6));
const read = (text: string, folder?: string) =>
  readMicrostructure(savedAs('a', Buffer.from(text, 'latin1'), folder));

describe('.tess', () => {
  test('its cells keep their shapes and orientations', async () => {
    collectNotices();
    const { mesh, orientations } = await read(tess);
    const boundary = Domain.ofInteriorFaces(mesh, ({ grains: [a, b] }) => a !== b);
    const domains = [Domain.ofElements(mesh), Domain.ofBoundary(mesh), boundary];
    expect(domains.map((domain) => domain.measure())).toEqual(near([1, 6, Math.SQRT2]));
    expect(orientations.asBunge()[0]).toEqual(near([0, 30, 0]));
  });

  test('before format 3.5, passive meant the opposite', async () => {
    collectNotices();
    expect((await read(tess.replace('3.5', '3.4'))).orientations.asBunge()[0]).toEqual(
      near([180, 30, 180]),
    );
  });

  test('what is not known is named', async () => {
    const notices = collectNotices();
    await read(tess.replace('*seed', '*orispread'));
    expect(notices()).toContain("the field '*orispread' is not read");
    await expect(read(tess.replace('3.5', '4.0'))).rejects.toThrow("the format '4.0' is not known");
    await expect(read(tess.replace('2 5 -5', '2 5 5'))).rejects.toThrow(
      'cell 2 is too far from convex',
    );
  });
});

describe('.tesr', () => {
  const data = 'ascii\n   1 1 2 1';
  test.each([
    data,
    'binary8\n\x01\x01\x02\x01',
    'binary16\n\x01\0\x01\0\x02\0\x01\0',
    'binary32_big\n\0\0\0\x01\0\0\0\x01\0\0\0\x02\0\0\0\x01',
    'binary16\n  *file a.raw',
  ])('data as %j', async (stored) => {
    const folder = scratchFolder();
    savedAs('a.raw', '\x01\0\x01\0\x02\0\x01\0', folder);
    const { mesh, orientations, phases } = await read(tesr.replace(data, stored), folder);
    expect([...mesh.attributes, ...mesh.bounds.max]).toEqual([7, 7, 3, 7, 2, 1, 0.25]);
    expect(orientations.select([6, 2]).asBunge()).toEqual([
      near([10, 20, 30]),
      near([100, 50, 15]),
    ]);
    expect([phases[6], phases[2]]).toEqual([2, 1]);
  });

  test("voxels' orientations are averaged over their cells, or else make the grains", async () => {
    collectNotices();
    // The second voxel is 2° from the first, but for a symmetry of the cube.
    const voxels =
      '**oridata\neuler-bunge:passive\nascii\n0 29 0\n0 31 90\n50 50 50\n9 9 9\n**oridef\nascii\n1 1 1 0\n';
    const plain = tesr.replace(/\*id[^]*\*crysym/, '*crysym').replace('***end', `${voxels}***end`);
    for (const text of [plain, plain.replace(/\*\*data[^*]*/, '')]) {
      const { mesh, orientations } = await read(text);
      expect([
        mesh.grainCount,
        orientations.asBunge()[0].map((angle) => (angle + 1) % 360),
      ]).toEqual([2, near([1, 31, 1])]);
    }
  });

  test('a raster beyond memory is refused at once', () =>
    expect(read(tesr.replace('2 2 1', '9999 9999 9999'))).rejects.toThrow(
      'The limit on this computer',
    ));
});
