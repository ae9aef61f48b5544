import { join } from 'node:path';
import { File, ready } from 'h5wasm/node';
import { describe, expect, test } from 'vitest';
import { Orientations } from '../../../kernel/crystal/orientations.ts';
import { Domain } from '../../../kernel/fem/domain.ts';
import { readGrainMap } from '../../../kernel/formats/grains/grain-map.ts';
import { withHdf5 } from '../../../kernel/formats/hdf5/file.ts';
import { collectNotices, savedAs } from '../../support/files.ts';
import { describePublic, publicFile } from '../../support/reference.ts';
import { scratchFolder } from '../../support/scratch.ts';

const textured = Orientations.random(3, { seed: 2 });
const worstMiss = (a: Orientations, b: Orientations) => Math.max(...a.misorientation(b, 'hcp'));

describe('ExaCA', () => {
  const heading =
    'Coordinates are in CA units, 1 cell = 2.5 microns.\nX coord, Y coord, Z coord, Grain ID\n';
  const cells = ['4,1,1,7', '4,2,1,-2', '5,1,1,7', '5,2,1,0', '6,1,1,3', '6,2,1,3'];
  const table = (rows = cells) => savedAs('map.csv', heading + rows.join('\n'));

  test('cells go by their coordinates, and ids wrap around the list of orientations', async () => {
    const notices = collectNotices();
    const vectors = ['3', ...textured.inverse().asMatrices().map(String)].join('\n');
    const orientations = savedAs('GrainOrientationVectors.csv', vectors);
    const map = await readGrainMap('exaca', table(), { orientations });
    expect([...map.mesh.attributes]).toEqual([3, 3, 2, 1, 3, 2]);
    expect([...map.mesh.bounds.max]).toEqual([7.5, 5, 2.5]);
    expect(worstMiss(map.orientations, textured.select([1, 2, 0]))).toBeLessThan(1e-9);
    expect(notices()).toContain('1 of 6 cells belong to no grain');
  });

  test('empty cells can be left out', async () => {
    const { mesh } = await readGrainMap('exaca', table(), { unassigned: 'remove' });
    expect([...mesh.attributes]).toEqual([3, 3, 2, 1, 2]);
    expect(mesh.faceSets.get('zmin')).toHaveLength(5);
  });

  test('the heading gives the order of the columns', async () => {
    collectNotices();
    const file = savedAs('map.csv', 'Grain ID, Z coord, Y coord, X coord\n7,0,0,0\n5,0,0,1');
    const { mesh } = await readGrainMap('exaca', file);
    expect([...mesh.attributes, ...mesh.bounds.max]).toEqual([2, 1, 2, 1, 1]);
  });

  test('missing, doubled and far-flung cells are refused', async () => {
    await expect(readGrainMap('exaca', table(cells.slice(0, 5)))).rejects.toThrow('lists only 5');
    await expect(readGrainMap('exaca', table(cells.with(5, cells[0])))).rejects.toThrow(
      'line 8: the cell 4, 1, 1 is listed twice',
    );
    await expect(readGrainMap('exaca', table(['1,1,1,1', '9999,9999,9999,1']))).rejects.toThrow(
      'limit',
    );
  });

  test.each(['ASCII', 'BINARY'])('its VTK output, in %s', async (kind) => {
    const array = (name: string, values: number[]) => [
      Buffer.from(`SCALARS ${name} int 1\nLOOKUP_TABLE default\n`),
      kind === 'ASCII'
        ? Buffer.from(values.join(' '))
        : Buffer.from(Int32Array.from(values).buffer).swap32(),
      Buffer.from('\n'),
    ];
    const header = `# vtk DataFile Version 3.0\nvtk output\n${kind}\nDATASET STRUCTURED_POINTS\nDIMENSIONS 3 1 1\nORIGIN 0 0 0\nSPACING 2 2 2\nPOINT_DATA 3\n`;
    const bytes = Buffer.concat([
      Buffer.from(header),
      ...array('LayerID', [0, 0, 1]),
      ...array('GrainID', [10, -4, 10]),
    ]);
    const { mesh } = await readGrainMap('exacaVtk', savedAs('map.vtk', bytes));
    expect([...mesh.attributes]).toEqual([2, 1, 2]);
    expect([...mesh.bounds.min]).toEqual([-1, -1, -1]);
  });
});

describe('DAMASK', () => {
  const grid = `<VTKFile type="ImageData"><ImageData WholeExtent="0 2 0 1 0 2" Origin="1 0 0" Spacing="0.5 1 2">
    <Piece><CellData><DataArray type="Int64" Name="material" format="ascii">0 2 1 1</DataArray></CellData></Piece>
    </ImageData></VTKFile>`;
  const materials = textured
    .asQuaternions()
    .map((q, i) => `- constituents: [{phase: ${i ? 'Ti' : 'Fe'}, v: 1, O: [${q}]}]`);
  const phases = 'phase:\n  Ti: {lattice: hP, c/a: 1.587}\n  Fe: {lattice: cI}\nmaterial:\n';
  function read(yaml: string) {
    const folder = scratchFolder();
    savedAs('material.yaml', yaml, folder);
    return readGrainMap('damask', savedAs('grid.vti', grid, folder));
  }

  test('the grid and its materials', async () => {
    const map = await read(phases + materials.join('\n'));
    expect([...map.mesh.attributes]).toEqual([1, 3, 2, 2]);
    expect([...map.mesh.bounds.max]).toEqual([2, 1, 4]);
    expect([...map.grainPhases]).toEqual([2, 1, 1]);
    expect(map.phases).toEqual([
      { name: 'Ti', lattice: 'hcp', cOverA: 1.587 },
      { name: 'Fe', lattice: 'bcc' },
    ]);
    expect(worstMiss(map.orientations, textured)).toBeLessThan(1e-9);
  });

  test('faults in the material file', async () => {
    await expect(read(phases + materials[0])).rejects.toThrow(
      'lists 1 materials, but the grid uses the index 2',
    );
    await expect(read(phases + '- [\n')).rejects.toThrow(
      /material.yaml, line \d: this is not valid YAML/,
    );
    await expect(read(phases + materials.join('\n').replace('Fe', 'Al'))).rejects.toThrow("'Al'");
  });
});

describe('DREAM3D-NX', () => {
  async function saved(cellData: Record<string, ArrayLike<number>>) {
    await ready;
    const path = join(scratchFolder(), 'map.dream3d');
    const file = new File(path, 'w');
    const image = file.create_group('DataStructure').create_group('Image');
    image.create_attribute('_DIMENSIONS', Int32Array.of(4, 1, 1));
    image.create_attribute('_SPACING', Float32Array.of(0.1, 1, 1));
    image.create_attribute('_ORIGIN', Float32Array.of(0, 0, 0));
    const cells = image.create_group('Cell Data');
    for (const [name, data] of Object.entries(cellData)) cells.create_dataset({ name, data });
    image
      .create_group('Ensemble')
      .create_dataset({ name: 'CrystalStructures', data: Int32Array.of(999, 1, 0) });
    file.close();
    return path;
  }
  const EulerAngles = Float64Array.from(
    textured.select([0, 0, 1, 2]).asBunge({ unit: 'radians' }).flat(),
  );
  const Phases = Int32Array.of(1, 1, 1, 2);

  test.each([{ FeatureIds: Int32Array.of(1, 1, 2, 3) }, {}])(
    'grains are read or found: %#',
    async (ids) => {
      const map = await readGrainMap('dream3d', await saved({ ...ids, EulerAngles, Phases }));
      expect([...map.mesh.attributes]).toEqual([1, 1, 2, 3]);
      expect(map.mesh.bounds.max[0]).toBe(0.4);
      expect([...map.grainPhases]).toEqual([1, 1, 2]);
      expect(map.phases[1].lattice).toBe('hcp');
      expect(worstMiss(map.orientations, textured)).toBeLessThan(1e-9);
    },
  );

  test('an image with no grains is refused', async () => {
    await expect(readGrainMap('dream3d', await saved({ Phases }))).rejects.toThrow(
      'neither FeatureIds',
    );
  });
});

describePublic('public voxel maps', () => {
  test('ExaCA and DAMASK', async () => {
    const exaca = await readGrainMap('exaca', publicFile('exaconstit', 'exaca.csv'));
    expect([exaca.mesh.elementCount, exaca.mesh.bounds.max[0]]).toEqual([125, 1000]);
    const damask = await readGrainMap('damask', publicFile('damask', '20grains16x16x16.vti'));
    expect([damask.mesh.elementCount, damask.mesh.grainCount, damask.orientations.length]).toEqual([
      4096, 20, 20,
    ]);
    expect(damask.phases).toEqual([{ name: 'Aluminum', lattice: 'fcc' }]);
  });

  test("DREAM.3D's grains have the neighbours and the quaternions that it stores", async () => {
    const path = publicFile('dream3d', '2phase_irregularGrid_v7.dream3d');
    const { mesh, orientations, phases } = await readGrainMap('dream3d', path);
    const [neighbourCounts, quaternions] = await withHdf5(path, (file) =>
      ['NumNeighbors', 'AvgQuats'].map((name) =>
        file.numbers(`/DataContainers/SyntheticVolumeDataContainer/Grain Data/${name}`),
      ),
    );
    expect(phases.map(({ name }) => name)).toEqual(['Primary', 'Precipitate']);
    const neighbours = Array.from(neighbourCounts, () => new Set());
    Domain.ofInteriorFaces(mesh, ({ grains: [a, b] }) => {
      neighbours[a].add(b).delete(a);
      neighbours[b].add(a).delete(b);
      return false;
    });
    for (let grain = 1; grain < neighbourCounts.length; grain++) {
      expect(neighbours[grain].size).toBe(neighbourCounts[grain]);
      const [x, y, z, w] = quaternions.subarray(4 * grain);
      const stored = Orientations.fromQuaternions([w, x, y, z]).inverse();
      expect(worstMiss(orientations.select([grain - 1]), stored)).toBeLessThan(1e-3);
    }
  });
});
