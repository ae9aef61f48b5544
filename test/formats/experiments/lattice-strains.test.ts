import { describe, expect, test } from 'vitest';
import { readLatticeStrains } from '../../../kernel/formats/experiments/lattice-strains.ts';
import { latticeModuli } from '../../../kernel/post/lattice-moduli.ts';
import { collectNotices, savedAs } from '../../support/files.ts';
import { describePublic, publicFile } from '../../support/reference.ts';

// Synthetic: {111} is twice as stiff as {200}, whose third point is missing.
const stresses = [0, 50.5, 101, 151.5, 202];
const truth = {
  '111': stresses.map((s) => s / 2e5),
  '200': stresses.map((s, i) => (i === 2 ? NaN : s / 1e5)),
};
const d0 = { '111': 2.087, '200': 1.807 };
type Cells = (s: number, a: number, b: number, i: number) => (number | string)[];
const rows = (cells: Cells, separator = ',') =>
  stresses
    .map((s, i) =>
      cells(s, truth['111'][i], truth['200'][i], i).join(separator).replaceAll('NaN', ''),
    )
    .join('\n') + '\n';
const long = (cells: (hkl: string, s: number, e: number) => (number | string)[]) =>
  stresses
    .flatMap((s, i) =>
      ['111', '200'].map((hkl) => cells(hkl, s, truth[hkl][i]).join(',').replace('NaN', '')),
    )
    .join('\n');
const wide = 'Stress (MPa),111,200\n' + rows((s, a, b) => [s, a, b]);
const spacings = rows((s, a, b) => [s, d0['111'] * (1 + a), d0['200'] * (1 + b)]);
const read = (content: string | Buffer, options = {}) =>
  readLatticeStrains(savedAs('data.csv', content), options);

describe('the same lattice strains, laid out and saved in other ways', () => {
  test.each([
    ['wide', wide],
    [
      "beside the specimen's strain in %",
      'Strain (%),Stress (MPa),hkl,Lattice strain\n' + long((hkl, s, e) => [s / 100, s, hkl, e]),
    ],
    [
      'a temperature in a heading',
      'Stress (MPa),Strain at 300 K (%),111,200\n' + rows((s, a, b) => [s, s / 1e3, a, b]),
    ],
    [
      'the unit in the title',
      'Lattice strains in %\nStress (MPa),111,200\n' + rows((s, a, b) => [s, 100 * a, 100 * b]),
    ],
    [
      'errors named de and sigma',
      'Stress (MPa),e111,de111,e200,sigma\n' + rows((s, a, b) => [s, a, 1e-5, b, 1e-5]),
    ],
    ['d0 in the notes', '# d0_111 = 2.087\n# d0 (200): 1.807\nStress (MPa),d111,d200\n' + spacings],
    [
      'capitals, a title and empty rows',
      'In situ run 4417, 2019\n\n' + wide.toUpperCase().replace(/\n/g, '\r\n,,\r\n'),
    ],
    [
      'UTF-16 with decimal commas',
      Buffer.from('\ufeff' + wide.replaceAll(',', ';').replaceAll('.', ','), 'utf16le'),
    ],
    [
      'spaces',
      '# stress[GPa] {111} {200}\n' + rows((s, a, b) => [s / 1e3, a, b || (s ? 'nan' : 0)], '  '),
    ],
    [
      'microstrain',
      'Applied stress,e_111,e_200\nMPa,µε,µε\n' + rows((s, a, b) => [s, 1e6 * a, 1e6 * b]),
    ],
    [
      'microstrain with no unit',
      'Stress (MPa),(111),(200)\n' + rows((s, a, b) => [s, 1e6 * a, 1e6 * b]),
    ],
    [
      'a power of ten',
      'σ (MPa),ε111 (10^-3),ε200 (10^-3)\n' + rows((s, a, b) => [s, 1e3 * a, 1e3 * b]),
    ],
    [
      'pairs, named over the stress',
      'Lattice strain\tTrue stress\tLattice strain\tTrue stress\n\tMPa\t\tMPa\n\tFCC111\t\tFCC200\n' +
        rows((s, a, b) => [a, s, b, s], '\t'),
    ],
    [
      'pairs, stress first',
      '111,,200,\nStress (MPa),Strain (%),Stress (MPa),Strain (%)\n' +
        rows((s, a, b) => [s, 100 * a, s, 100 * b]),
    ],
    ['long', 'hkl,stress_MPa,lattice_strain\n' + long((hkl, s, e) => [hkl, s, e])],
    [
      'long, with indices apart',
      'h,k,l,Stress (MPa),Strain (microstrain)\n' + long((hkl, s, e) => [...hkl, s, 1e6 * e]),
    ],
    [
      'long spacings',
      'Phase,Reflection,Stress (MPa),d (Å),d0 (Å)\n' +
        long((hkl, s, e) => ['fcc', `{${hkl}}`, s, d0[hkl] * (1 + e), d0[hkl]]),
    ],
    ['spacings with a row of d0', 'Stress (MPa),d111 (Å),d200 (Å)\nd0,2.087,1.807\n' + spacings],
    ['spacings with a given d0', 'Stress (MPa),111,200\n' + spacings, { d0 }],
    ['spacings from their first value', 'Stress (MPa),d_111,d_200\n' + spacings, { d0: 'first' }],
    [
      'no headings',
      rows((s, a, b) => [s, a, b]),
      { columns: { '111': 2, '200': 3 }, stress: 1, stressUnit: 'MPa' },
    ],
  ])('%s', async (_, content, options = {}) => {
    collectNotices();
    const { series } = await read(content, options);
    expect(series.map(({ hkl }) => hkl)).toEqual(['111', '200']);
    for (const { hkl, stress, latticeStrain } of series) {
      expect([...stress]).toEqual(stresses.map((s) => expect.closeTo(s, 9)));
      expect([...latticeStrain]).toEqual(
        truth[hkl].map((e) => (Number.isNaN(e) ? NaN : expect.closeTo(e, 12))),
      );
    }
  });
});

test('a phase is one phase, however its letters are stored', async () => {
  const names = ['austénite', 'austénite'.normalize('NFD'), 'ａusténite'];
  const table = names.map((name, row) => `${name},111,${100 * row},${row / 2000}`).join('\n');
  const { series } = await read(`phase,hkl,Stress (MPa),Lattice strain\n${table}`);
  expect(series.map(({ phase }) => phase)).toEqual(['austénite']);
});

test('error bars, detectors, hexagonal indices and the strain of the specimen', async () => {
  const headings =
    ',,Axial,,Transverse,\nTrue strain (%),Stress (MPa),10-11 (µε),err,10-11 (µε),±\n';
  const data = await read(headings + rows((s, a, _, i) => [i, s, 1e6 * a, 20, -3e5 * a, 30]));
  expect(
    data.series.map(({ hkl, direction, error, strain }) => [hkl, direction, error[0], strain[1]]),
  ).toEqual([
    ['10-11', 'loading', expect.closeTo(2e-5, 12), 0.01],
    ['10-11', 'transverse', expect.closeTo(3e-5, 12), 0.01],
  ]);
  const { table } = data.select({ direction: 'transverse' });
  expect(table.get(4).toJSON()).toMatchObject({
    hkl: '10-11',
    phase: null,
    stress: 202,
    time: null,
  });
  expect(table.schema.metadata.get('stressUnit')).toBe('MPa');
});

test.each([
  ['Stress (MPa),111,200\n' + rows((s, a, b) => [s, 100 * a, 100 * b]), "latticeStrainUnit: '%'"],
  ['Stress (MPa),d111 (Å),d200 (Å)\n' + spacings, "d0: 'first'"],
  [wide.replace(' (MPa)', ''), "stressUnit: 'MPa'"],
  [wide.replace('111,200', 'a,b'), /columns: \{.*\n {2}column 1 'Stress' in MPa/],
  [wide.replace('200', '111'), 'several columns hold 111'],
])('what is ambiguous names its option: %#', async (content, message) => {
  await expect(read(content)).rejects.toThrow(message);
});

describePublic('the two-phase alloy of Ren et al.', () => {
  test('has the published slopes', async () => {
    const data = await readLatticeStrains(publicFile('lattice-strain', 'AM-HEA', 'LD_exp.dat'));
    expect(data.series).toHaveLength(10);
    const moduli = latticeModuli(data.select({ phase: 'fcc', direction: 'loading' }), {
      maxStress: 800,
    });
    for (const [hkl, slope] of Object.entries({ '200': 138, '311': 176, '220': 209, '111': 239 })) {
      const { modulus } = moduli.toArray().find((row) => row.hkl === hkl);
      expect(Math.abs(modulus / 1e3 - slope)).toBeLessThan(1);
    }
  });

  test('and, across the load, each reflection with its own stresses', async () => {
    const data = await readLatticeStrains(publicFile('lattice-strain', 'AM-HEA', 'TD_exp.dat'));
    expect(data.select({ direction: 'transverse' }).series).toHaveLength(12);
    const [{ latticeStrain, stress }] = data.select({ phase: 'fcc', hkl: '400' }).series;
    expect([latticeStrain.at(-1), stress.at(-1)]).toEqual([-0.004420088, 1664.847478]);
  });
});

test('errors of d-spacings keep their own unit', async () => {
  const content = 'Stress (MPa),d111 (Å),error (µε)\n' + rows((s, a) => [s, 2 * (1 + a), 20]);
  expect((await read(content, { d0: 'first' })).series[0].error[1]).toBeCloseTo(2e-5, 12);
});

test('a cell may hold its own error', async () => {
  const cells = rows((s, a) => [s, `${1e6 * a} ± 20`, `${2e6 * a}+/-30`]);
  const { series } = await read('Stress (MPa),111 (µε),200 (µε)\n' + cells);
  expect(series.flatMap(({ latticeStrain, error }) => [latticeStrain[2], error[2]])).toEqual(
    [505e-6, 20e-6, 1010e-6, 30e-6].map((value) => expect.closeTo(value, 12)),
  );
});
