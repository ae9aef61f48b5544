import { readFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { describe, expect, test } from 'vitest';
import { crystalDirection } from '../../kernel/crystal/miller.ts';
import { rotate } from '../../kernel/crystal/rotation.ts';
import * as grainbook from '../../kernel/index.ts';
import { grainShapes } from '../../kernel/post/grains/simulated-grains.ts';
import { expectClose } from '../support/close.ts';
import { fuzzFile } from '../support/damage.ts';
import { collectNotices, savedAs } from '../support/files.ts';
import { describePublic, publicFile } from '../support/reference.ts';

const { compareGrains, crystal, laguerrePolycrystal, Mesh, readGrains, simulate, uniaxial } =
  grainbook;
const read = (text: string, options = {}) => readGrains(savedAs('grains.txt', text), options);
const rowsOf = ({ table }) => table.toArray().map((row) => row.toJSON());
const strainOf = (row) =>
  ['11', '22', '33', '23', '13', '12'].map((ij) => row[`elasticStrain_${ij}`]);

// Synthetic: two grains, of which the first is turned by 30° about x.
const STRAIN = [1e-3, 2e-3, 3e-3, 4e-4, 5e-4, 6e-4];
const hexrdRow = (id, turn, fit = '0.95 0.01') =>
  `${id} ${fit} ${turn} 0 0 ${0.1 * (id + 1)} 0.2 0.3 0.999 0.998 0.997 -5.7e-4 -7.1e-4 -8.5e-4 ${STRAIN.join(' ')}\n`;
const HEXRD_ROWS = hexrdRow(0, Math.PI / 6) + hexrdRow(7, 0.1);
const HEXRD = `# grain ID completeness chi^2 exp_map_c[0] exp_map_c[1] exp_map_c[2] t_vec_c[0] …\n${HEXRD_ROWS}`;

const nine = (name: string) => [...'123'].flatMap((i) => [...'123'].map((j) => name + i + j));
const midas = (group = 225, stated = 2) =>
  `%NumGrains ${stated}\n%PhaseInfo\n%\tSpaceGroup:${group}\n` +
  [
    [
      '%GrainID',
      ...nine('O'),
      ...'XYZ',
      'GrainRadius',
      'Confidence',
      ...nine('eFab'),
      ...nine('eKen'),
      'PhaseNr',
    ],
    ...[0, 7].map((id) => [
      ...[
        id,
        1,
        0,
        0,
        0,
        0.866025404,
        -0.5,
        0,
        0.5,
        0.866025404,
        100 * (id + 1),
        200,
        300,
        50,
        0.95,
      ],
      ...[1000, 600, 500, 600, 2000, 400, 500, 400, 3000, 1, 0, 0, 0, 2, 0, 0, 0, 3, '1.000000'],
    ]),
  ]
    .map((row) => `${row.join('\t')}\t\n`)
    .join('');
const PLAIN =
  'id,x (µm),y (µm),z (µm),phi1,Phi,phi2,exx (%),eyy (%),ezz (%),eyz (%),exz (%),exy (%)\n' +
  '0,100,200,300,0,30,0,0.1,0.2,0.3,0.04,0.05,0.06\n7,800,200,300,10,20,30,0.1,0.2,0.3,0.04,0.05,0.06\n';

describe('grain tables', () => {
  test.each([
    ['hexrd', HEXRD],
    ['hexrd, older', HEXRD.replace(/exp_map_c/g, 'xi').replace('t_vec_c', 'tVec_c')],
    ['hexrd, bare', HEXRD_ROWS],
    ['MIDAS', midas()],
    [
      'MIDAS, retyped',
      midas().replace(/%GrainID.*/, (line) => line.toLowerCase().replace('id', ' id')),
    ],
    [
      'MIDAS, from a German spreadsheet',
      midas().replaceAll('\t', ';').replaceAll('.', ',').replaceAll('\n', '\r\n'),
    ],
    ['a plain table', PLAIN],
  ])('%s gives the same grain', async (_, text) => {
    const notices = collectNotices();
    const grains = await read(text);
    const [row] = rowsOf(grains);
    expect([grains.ids, grains.lengthUnit, notices()]).toEqual([[0, 7], 'mm', '']);
    expectClose([row.x, row.y, row.z], [0.1, 0.2, 0.3], 1e-12);
    expectClose([row.phi1, row.Phi, row.phi2], [0, 30, 0], 1e-8);
    expectClose(strainOf(row), STRAIN, 1e-12);
  });

  test("MIDAS's other strain, its radii, and its hexagonal axes", async () => {
    const grains = await read(midas(194), { strain: 'eKen' });
    const [row] = rowsOf(grains);
    expectClose([row.radius, ...strainOf(row)], [0.05, 1e-6, 2e-6, 3e-6, 0, 0, 0], 1e-12);
    // The matrix leaves x alone, and MIDAS has a*, the normal of (10-10), along it.
    expectClose(
      rotate(grains.orientations.at(0), crystalDirection('10-10', 'hcp')),
      [1, 0, 0],
      1e-8,
    );
  });

  test("the mean stress is Hooke's, in the sample frame", async () => {
    const [lambda, mu] = [100e3, 50e3];
    const isotropic = crystal({
      lattice: 'fcc',
      elastic: { c11: lambda + 2 * mu, c12: lambda, c44: mu },
    });
    const expected = STRAIN.map((e, k) => 2 * mu * e + (k < 3 ? lambda * 6e-3 : 0));
    expectClose((await read(HEXRD)).meanStress(isotropic), expected, 1e-12);
  });

  test.each([
    [
      HEXRD + hexrdRow(8, 0.2, '0.0 inf'),
      /1 of 3 grains are left out, since hexrd's fit failed.*line 4/,
    ],
    [midas(225, 5), /says that it has 5 grains, but has 2/],
    [PLAIN.replace('id,', 'size,'), /the columns size are not used/],
    [
      PLAIN.replace(
        /e([xyz]{2})/g,
        (_, ij) => `e${'xyz'.indexOf(ij[0]) + 1}${'xyz'.indexOf(ij[1]) + 1}`,
      ),
      /e11 .* not used/,
    ],
  ])('what is left out is told: %#', async (text, told) => {
    const notices = collectNotices();
    expect((await read(text)).length).toBe(2);
    expect(notices()).toMatch(told);
  });

  test.each([
    [HEXRD.slice(0, -30), /line 3: the row has 1\d columns/],
    [HEXRD + hexrdRow(7, 0.2), /line 4: grain 7 is also on line 3/],
    [midas().replace('0.866025404', '0.6'), /line 5: .*must be orthogonal/],
    [midas().replace(/%\tSpace.*\n/, ''), /neither a space group/],
    ['phi1,Phi,phi2\n0.1,0.2,0.3\n', /degrees or in radians/],
    [PLAIN.replace('y (µm)', 'y'), /must state one unit/],
    [PLAIN.replaceAll(' (%)', ''), /too large for fractions/],
    ['1 2 3 4\n5 6 7 8\n', /neither hexrd's .* no headings/],
    [`phi1,Phi,phi2\n${'9,9,9\n'.repeat(200_001)}`, /up to 200,000 grains/],
  ])('a fault is refused for its reason: %#', async (text, reason) => {
    await expect(read(text)).rejects.toThrow(reason);
  });

  test.each([HEXRD, midas(), PLAIN])('damaged copies: %#', (text) => {
    collectNotices();
    const file = savedAs('grains.txt', text);
    return fuzzFile(file, dirname(file), async () => String(await readGrains(file)));
  });
});

describe('a Laguerre polycrystal', () => {
  const tableOf = (mesh, more = '') => {
    const { centers, volumes } = grainShapes(mesh);
    const rows = centers.map((center, i) => [...center, volumes[i], 10 * i, 40, 50].join());
    return read(`x,y,z,volume,phi1,Phi,phi2\n${rows.join('\n')}\n${more}`);
  };
  const truth = Mesh.voronoi({ cells: [14, 14, 14], grains: 40, sizeSpread: 0.35 });

  test('recovers the grains whose centres and volumes it is given', async () => {
    const { mesh, orientations } = laguerrePolycrystal(await tableOf(truth), { mesh: truth });
    const same = mesh.attributes.filter((grain, element) => grain === truth.attributes[element]);
    expect(same.length / mesh.elementCount).toBeGreaterThan(0.93);
    expectClose(orientations!.asBunge()[3], [30, 40, 50], 1e-12);
  });

  test('finds the box by itself, keeps the smallest grain, and tells of a stray one', async () => {
    const notices = collectNotices();
    const { mesh } = laguerrePolycrystal(
      await tableOf(truth, '0.5,0.5,0.5,1e-9,1,2,3\n9,0,0,0.01,4,5,6\n'),
    );
    expectClose([...mesh.bounds.min, ...mesh.bounds.max], [0, 0, 0, 1, 1, 1], 0.1);
    expect([mesh.grainCount, mesh.grains.at(-1)]).toEqual([41, 41]);
    expect(notices()).toMatch(/1 of the 42 centres lie outside .* id 42/);
  });

  test('of a flat map is one layer thick, with the measured areas', async () => {
    const flat = Mesh.voronoi({ cells: [40, 40, 1], size: [1, 1, 0.025], grains: 20 });
    const { centers, volumes } = grainShapes(flat);
    const rows = centers.map(([x, y], i) => [x, y, volumes[i], 10 * i, 40, 50].join());
    const grains = await read(`x,y,area,phi1,Phi,phi2\n${rows.join('\n')}`);
    const heights = laguerrePolycrystal(grains).mesh.vertices.filter((_, at) => at % 3 === 2);
    expect(new Set(heights).size).toBe(2);
    const { mesh } = laguerrePolycrystal(grains, { size: [1, 1, 0.025], origin: [0, 0, -0.0125] });
    expectClose(grainShapes(mesh).volumes, volumes, 0.05);
  });
});

describePublic('public grain tables', () => {
  const open = (name: string, options = {}) => readGrains(publicFile('hedm', name), options);

  test("Ti-7Al has its author's strains, a stress along y, and an elastic model that follows it", async () => {
    const grains = await open('grains_Ti7Al_creep_0020.out');
    const theirs = readFileSync(publicFile('hedm', 'strains_0020.dat'), 'utf8')
      .trim()
      .split(/\s+/)
      .map(Number);
    expect(grains.length).toBe(719);
    expectClose(
      strainOf(rowsOf(grains)[0]),
      [0, 4, 8, 5, 2, 1].map((k) => theirs[k]),
      1e-7,
    );
    const elastic = { c11: 162.4e3, c12: 92e3, c13: 69e3, c33: 180.7e3, c44: 46.7e3 };
    const material = crystal({ lattice: 'hcp', cOverA: 1.587, elastic });
    // From NumPy and SciPy's rotations.
    expectClose(grains.meanStress(material), [35.26, 512.09, 88.09, 3.83, 3.42, 7.48], 2e-5);
    const run = await simulate({
      ...laguerrePolycrystal(grains, { cells: [16, 16, 16] }),
      ...{
        material,
        threads: 1,
        loading: uniaxial({ axis: 'y', rate: 1e-3, strain: 0.005, steps: 1 }),
      },
    });
    expect(compareGrains(run, grains).correlation()).toBeGreaterThan(0.7);
  });

  test("hexrd's newer heading, and MIDAS's file", async () => {
    const [zirconium] = rowsOf(await open('hexrd_zr_grains.out'));
    expectClose(
      [zirconium.x, zirconium.elasticStrain_12],
      [0.16083598877710631, -1.1949973941324749e-3],
      1e-15,
    );
    const steel = rowsOf(await open('midas_Grains_example.csv'));
    expect([steel.length, steel[0].id]).toEqual([278, 1922]);
    // The strain along each crystal axis is that of the file's lattice parameter.
    const grains = await open('midas_Grains_example.csv');
    const [e, [x, y, z]] = [strainOf(steel[0]), rotate(grains.orientations.at(0), [1, 0, 0])];
    const along =
      e[0] * x * x + e[1] * y * y + e[2] * z * z + 2 * (e[3] * y * z + e[4] * x * z + e[5] * x * y);
    expectClose(along, 3.600793 / 3.6001 - 1, 2e-3);
  });

  test('a bare list of strains is no grain table', async () => {
    await expect(open('strains_0020.dat')).rejects.toThrow(/neither hexrd's .* no headings/);
  });
});
