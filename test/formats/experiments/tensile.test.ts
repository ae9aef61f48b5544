import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { InputError } from '../../../kernel/base/errors.ts';
import { readTensileTest } from '../../../kernel/formats/experiments/tensile.ts';
import { cycled, rambergOsgood } from '../../post/curves.ts';
import { grainbook } from '../../support/cli.ts';
import { collectNotices, savedAs } from '../../support/files.ts';
import { describePublic, fixture, publicFile } from '../../support/reference.ts';

const { strain, stress } = rambergOsgood({ points: 60 });
type Columns = (e: number, s: number, i: number) => (number | string)[];
const rows = (columns: Columns, separator = ',') =>
  strain.map((e, i) => columns(e, stress[i], i).join(separator)).join('\n') + '\n';
const plainRows: Columns = (e, s) => [e, s];
/** Time, extension over 25 mm, and force on 20 mm². */
const machine: Columns = (e, s, i) => [i / 2, 25 * e, 20 * s];
const commas = (text: string) => text.replaceAll('.', ',');
const read = (content: string | Buffer, options = {}) =>
  readTensileTest(savedAs('test.csv', content), options);
const clean = 'Strain (mm/mm),Stress (MPa)\n' + rows(plainRows);
const half = (text: string, part: number) =>
  text
    .split('\n')
    .slice(30 * part, 30 * part + 30)
    .join('\n') + '\n';

describe('the same test, saved in other ways', () => {
  test.each([
    ['plain', clean],
    [
      'a rating and a needless multiplier',
      'Area,20,mm2\nStrain x100 (%),Load (100 kN)\n' + rows((e, s) => [100 * e, s / 50]),
    ],
    [
      'a multiplier',
      'Strain x10^-3 (mm/mm),Stress (x1000 psi)\n' + rows((e, s) => [1e3 * e, s / 6.894757293168]),
    ],
    ['millinewtons', 'S0,20,mm2\nStrain (-),Load (mN)\n' + rows((e, s) => [e, 2e4 * s])],
    ['meganewtons', 'S0,20,mm2\nStrain (-),Load (MN)\n' + rows((e, s) => [e, 2e-5 * s])],
    ...['Inner diameter,8', 'Wall thickness,1'].map((note) => [
      `a tube with its ${note} mm`,
      `Outer diameter,10,mm\n${note},mm\nStrain (-),Load (N)\n` +
        rows((e, s) => [e, 9 * Math.PI * s]),
    ]),
    [
      'the symbols of ISO 6892',
      'a0;2;mm\nb0;10;mm\nLc;25;mm\nZeit;Weg;Kraft\ns;mm;N\n' + rows(machine, ';'),
    ],
    [
      'no leading zero',
      'Area: .2 cm2\nAnvil height: 25 mm\nt (s),Stroke (mm),Load (N)\n' + rows(machine),
    ],
    [
      'sizes in columns',
      'Extension (mm),Load (N),Area (mm2),L0 (mm)\n' + rows((e, s) => [25 * e, 20 * s, 20, 25]),
    ],
    [
      'sizes in the margin',
      'Extension (mm),Load (N),,Area (mm2),20\n' +
        rows((e, s, i) => [25 * e, 20 * s, ...(i ? [] : ['', 'L0 (mm)', 25])]),
    ],
    [
      'sizes under the data',
      `t (s),Extension (mm),Load (N)\n${rows(machine)}\nArea (mm2),20\nL0 (mm),25\n`,
    ],
    [
      'a Chinese extensometer',
      '面积(mm2),20\n标距(mm),25\n力(N),位移(mm),变形(mm)\n' +
        rows((e, s) => [20 * s, 60 * e, 25 * e]),
    ],
    [
      'a nominal strain too',
      'Nominelle Dehnung;Dehnung;Spannung\n%;%;MPa\n' + rows((e, s) => [150 * e, 100 * e, s], ';'),
    ],
    [
      'row numbers with no heading',
      'Strain (%),Stress (MPa)\n' + rows((e, s, i) => [i + 1, 100 * e, s]),
    ],
    [
      'labels and time stamps',
      'Id,Date,Clock,Step,Mode,Strain (-),Stress (MPa)\n' +
        rows((e, s) => ['A', '2024-01-02', '10:00:01', 'ramp', 'pos', e, s]),
    ],
    [
      'capitals, a title and empty rows',
      'Tensile test 7, 21 C\n\n' + clean.toUpperCase().replace(/\n/g, '\r\n,\r\n'),
    ],
    ['UTF-16 with tabs', Buffer.from('\ufeff' + clean.replaceAll(',', '\t'), 'utf16le')],
    ['spaces', '# Sample A\n# Strain (mm/mm) Stress (MPa)\n' + rows(plainRows, '  ')],
    [
      'a row of units',
      'Zeit;Dehnung;Spannung\ns;%;N/mm²\n' + commas(rows((e, s, i) => [i, 100 * e, s], ';')),
    ],
    [
      'quoted decimal commas',
      '"eps [µε]","sigma [GPa]"\n' +
        rows((e, s) => [1e6 * e, s / 1e3].map((x) => commas(`"${x}"`))),
    ],
    [
      'units in names',
      'time_s,eng_strain_pct,eng_stress_ksi\n' +
        rows((e, s, i) => [i, 100 * e, s / 6.894757293168]),
    ],
    [
      "each channel's settings under its unit",
      'CHANNELS: 3\nZeit\tSpannung\tDMS 1\ns\tMPa\tµm/m\n' +
        ['T0 =10:11', 'dt =100 ms', 'Filter 1 Hz']
          .map((cell) => `${cell}\t${cell}\t${cell}\n`)
          .join('') +
        rows((e, s, i) => [i, s, 1e6 * e], '\t'),
    ],
    [
      'the newest row first',
      'Time (s),Strain (-),Stress (MPa)' +
        rows((e, s, i) => [i, e, s])
          .split('\n')
          .reverse()
          .join('\n'),
    ],
    ['percent signs', 'Strain,Stress / MPa\n' + rows((e, s) => [`${100 * e}%`, s])],
    ['no unit of strain', 'strain,stress_MPa\n' + rows(plainRows)],
    [
      'a language that is not known',
      'Venymä\tJännitys\n(%)\t(MPa)\n' + rows((e, s) => [100 * e, s], '\t'),
    ],
    ['a wrapped heading', '"Strain\n(mm/mm)","Stress\n(MPa)"\n' + rows(plainRows)],
    [
      'notes',
      'Area,20,mm^2\nGauge length,25,mm\nFinal area,9,mm^2\n\nTime,Extension,Load\n(s),(mm),(N)\n' +
        rows(machine),
    ],
    [
      'notes in a sentence',
      '# Width: 10 mm, Thickness: 2 mm\n# L0 = 25 mm\nt [s],Extension [mm],Force [N]\n' +
        rows(machine),
    ],
    [
      'notes as a table',
      'Name,Thickness,Width,Gauge_Length\nUnit,mm,cm,mm\nA1,2,1,25\n\nTime,Stroke,Force\nsec,mm,N\n' +
        rows(machine),
    ],
    [
      'digit groups',
      'Area (mm2);20\nMesslänge;25 mm\nZeit (s);Weg (mm);Kraft (N)\n' +
        rows(
          (...row) =>
            machine(...row).map((x) => x.toLocaleString('de', { maximumFractionDigits: 12 })),
          ';',
        ),
    ],
    [
      'a dead channel',
      'Gage length,25,mm\nStrain 1 (%),Extension (mm),Stress (MPa)\n' +
        rows((e, s, i) => [(i % 3) * 1e-4, 25 * e, s]),
    ],
    [
      'other channels',
      'Clock,Transverse strain (%),Strain (Displacement) (%),Axial strain (%),True stress (MPa),Stress (MPa),Spare\n' +
        rows((e, s, i) => [`10:00:${i}`, -30 * e, 200 * e, 100 * e, s * (1 + e), s, 'N/A']),
    ],
    [
      'results above and below',
      'Results,Max (MPa),E (GPa)\n1,330,70\n2,331,71\n\n' + clean + '\nMean,0.01\nEnd of data\n',
    ],
    [
      'repeated headings',
      [0, 1]
        .map(
          (part) =>
            'Segment\nTime (s),Strain (-),Stress (MPa)\n' +
            half(
              rows((e, s, i) => [i, e, s]),
              part,
            ),
        )
        .join(''),
    ],
    [
      'Cyrillic',
      Buffer.from(
        [...'Деформация, %;Напряжение, МПа\n'].map((c) =>
          c > 'z' ? c.charCodeAt(0) - 0x350 : c.charCodeAt(0),
        ),
      ).toString('latin1') + rows((e, s) => [100 * e, s], ';'),
      'latin1',
    ],
  ])('%s', async (_, content, encoding = 'utf8') => {
    collectNotices();
    const found = await read(
      typeof content === 'string' ? Buffer.from(content, encoding) : content,
    );
    expect([...found.strain]).toEqual(strain.map((e) => expect.closeTo(e, 10)));
    expect([...found.stress]).toEqual(stress.map((s) => expect.closeTo(s, 7)));
  });

  test('a workbook, with its specimen on another sheet', async () => {
    const found = await readTensileTest(fixture('experiments', 'synthetic-tensile.xlsx'));
    expect([...found.stress]).toEqual(stress.map((s) => expect.closeTo(s, 7)));
    expect(found.source.stress).toBe(
      "column 2 'Force' in kN, over 20 mm² ('Width', 10 mm × 'Thickness', 2 mm)",
    );
  });

  test('true values give the engineering ones back', async () => {
    const found = await read(
      'True strain (-),True stress (MPa)\n' + rows((e, s) => [Math.log1p(e), s * (1 + e)]),
    );
    expect(found.measure).toBe('true');
    expect([...found.asEngineering().stress]).toEqual(stress.map((s) => expect.closeTo(s, 7)));
  });
});

describe('what is ambiguous names the option that settles it', () => {
  test.each([
    [
      'Extension (mm),Load (N)\n' + rows((e, s) => [25 * e, 20 * s]),
      'as in area: 12.5',
      { area: 20, gauge: 25 },
    ],
    [
      'Strain A (%),Strain B (%),Stress (MPa)\n' + rows((e, s) => [110 * e, 100 * e, s]),
      /strain: 1. The columns are:\n.*'Strain A' in %/,
      { strain: 'strain b' },
    ],
    ['strain,stress\n' + rows(plainRows), "stressUnit: 'MPa'", { stressUnit: 'MPa' }],
    [
      'strain,stress (MPa)\n' + rows((e, s) => [100 * e, s]),
      "strainUnit: '%'",
      { strainUnit: '%' },
    ],
    [
      'Strain (%),Stress (MPa)\n' + rows(plainRows),
      '7000 GPa, which no solid has',
      { strainUnit: 'fraction' },
    ],
    [rows(plainRows), 'as in stress: 2', { stress: 2, strain: 1, stressUnit: 'MPa' }],
    [clean.replace(/,\d+/g, ',1') + clean, 'as in table: 1', { table: 2 }],
    [
      'Diameter,3,mm\nWidth,10,mm\nThickness,2,mm\nStrain (-),Load (N)\n' +
        rows((e, s) => [e, 20 * s]),
      'notes disagree',
      { area: 20 },
    ],
  ])('%#', async (content, message, options) => {
    collectNotices();
    await expect(read(content)).rejects.toThrow(message);
    const found = await read(content, options);
    expect([found.strain.at(-1), found.stress.at(-1)]).toEqual([
      expect.closeTo(strain.at(-1), 10),
      expect.closeTo(330, 7),
    ]);
  });

  test('volts are no strain, and commas cannot part both columns and decimals', async () => {
    await expect(read('Strain (mV),Stress (MPa)\n' + rows(plainRows))).rejects.toThrow(
      'strainUnit',
    );
    const both = commas(rows((e, s) => [(100 * e).toFixed(4), s.toFixed(2)]));
    await expect(read('Strain (%),Stress (MPa)\n' + both)).rejects.toThrow('4 cells under 2');
  });

  test('a spike is pointed out', async () => {
    const notices = collectNotices();
    const dense = rambergOsgood({ points: 200 });
    const lines = dense.strain.map((e, i) => `${e},${i === 150 ? 5000 : dense.stress[i]}`);
    await read(['Strain (-),Stress (MPa)', ...lines].join('\n'));
    expect(notices()).toContain('lone spike, at line 152');
  });

  test.each(['9.9E+37', '-9999', '9999.0', '-999.25', '-32768'])('%s is a gap', async (mark) => {
    const notices = collectNotices();
    const lost = (i: number) => [0, 20, 21, 58].includes(i);
    const found = await read(
      'Strain (-),Stress (MPa)\n' + rows((e, s, i) => [i === 30 ? mark : e, lost(i) ? mark : s]),
    );
    expect([found.stress.length, found.tensileStrength]).toEqual([56, 330]);
    expect(found.modulus).toBeCloseTo(70e3, -2);
    expect(notices()).toContain(`line 2: '${mark}' in column 2 is taken as the mark of a missing`);
    expect(notices()).toContain(`line 32: '${mark}' in column 1`);
  });

  test('a 9999 that fits its neighbours is a reading', async () => {
    const content = 'Strain (-),Load (N)\n0,0\n0.01,3333\n0.02,6666\n0.03,9999\n';
    expect((await read(content, { area: 1 })).tensileStrength).toBe(9999);
  });

  test.each([
    [0, "line 2: 'oops 0' is taken as a title or note"],
    [4, "line 6: 'oops' in column 1 is no number"],
    [30, "line 32: 'oops' in column 1 is no number"],
    [59, "line 61: 'oops 330' is taken as a title or note"],
  ])('a word in row %i loses no other row, and is named', async (row, message) => {
    const notices = collectNotices();
    const found = await read(
      'Strain (-),Stress (MPa)\n' + rows((e, s, i) => [i === row ? 'oops' : e, s]),
    );
    expect([...found.strain.filter(Number.isFinite)]).toEqual(strain.toSpliced(row, 1));
    expect(notices()).toContain(message);
  });

  test('faults', async () => {
    await expect(read(clean.replace(`,${stress[20]}`, ',11x.5'))).rejects.toThrow(
      "line 22: '11x.5'",
    );
    await expect(read(clean.replace('\n0,0\n', '\n0,0x.0\n'))).rejects.toThrow("line 2: '0x.0'");
    await expect(read('')).rejects.toThrow('no table');
    await expect(read('PK\x03\x04 broken')).rejects.toThrow('.xlsx workbook');
    await expect(read(clean, { stressUnit: 'Mpas' })).rejects.toThrow("Did you mean 'MPa'?");
  });
});

test('an extensometer that comes off ends the strain, but not the stress', async () => {
  const notices = collectNotices();
  const found = await read('Strain (-),Stress (MPa)\n' + rows((e, s, i) => [i < 57 ? e : -0.1, s]));
  expect(found.strain.filter(Number.isNaN)).toHaveLength(3);
  expect(found.tensileStrength).toBe(330);
  expect(notices()).toContain('line 59');
});

test.each([
  ['from the start', [-150, -100, -50], 70e3],
  ['from closing grips', [0, -60, -120, -180, -120, -60], 200e3],
])('a compressive preload %s is no part of the elastic line', async (_, preload, stiffness) => {
  const notices = collectNotices();
  const before = preload.map((s) => `${s / stiffness},${s}\n`).join('');
  const found = await read(clean.replace('\n', `\n${before}`));
  expect(found.stress).toHaveLength(60 + preload.length);
  for (const test of [found, found.toeCorrected().trimmed()]) {
    expect([test.modulus, test.yieldStrength]).toEqual([
      expect.closeTo(70e3, -2),
      expect.closeTo(250, 0),
    ]);
  }
  expect(notices()).toContain(`a preload of ${Math.min(...preload)} MPa`);
});

test('yielding in compression first is no preload', async () => {
  const notices = collectNotices();
  const loop = cycled([-0.01, 0.02], 100);
  const lines = loop.strain.map((e, i) => `${e},${loop.stress[i] * (e > 0 ? 1 + 100 * e : 1)}`);
  const found = await read(['Strain (-),Stress (MPa)', ...lines].join('\n'));
  expect([found.yieldStrength, notices()]).toEqual([expect.closeTo(100, 6), '']);
});

test('a damaged file gives a curve or a message', async () => {
  collectNotices();
  const whole =
    'Area,20,mm2\nL0,25,mm\nTime,Extension,Load\n(s),(mm),(N)\n' + half(rows(machine), 0);
  const edit = fc.tuple(
    fc.nat(200),
    fc.nat(40),
    fc.constantFrom('', '"', ',', '\n', ';', '(', '%', '-', '1e9', ' ', '0'),
  );
  const property = fc.asyncProperty(fc.array(edit, { maxLength: 4 }), (edits) => {
    const text = edits.reduce(
      (old, [at, cut, put]) => old.slice(0, at) + put + old.slice(at + cut),
      whole,
    );
    return read(text)
      .then((found) => String(found.toeCorrected().trimmed()) !== '')
      .catch((error) => error instanceof InputError);
  });
  await fc.assert(property, { seed: 1, numRuns: 150 });
});

test('grainbook tensile', () => {
  const file = savedAs('test.csv', 'Time (s),Extension (mm),Load (N)\n' + rows(machine));
  const { stdout } = grainbook(['tensile', file, '--area', '20', '--gauge', '25', '--json']);
  expect(JSON.parse(stdout)).toEqual({
    points: 60,
    modulus: expect.closeTo(70e3, -2),
    yieldStrength: expect.closeTo(250, 0),
    tensileStrength: 330,
  });
  const refused = grainbook(['tensile', file, '--json']);
  expect([refused.status, refused.stdout]).toEqual([1, '']);
  expect(refused.stderr).toMatch(/^grainbook: .*test.csv: .*as in --area 12.5.\n$/);
});

describePublic('real exports', () => {
  // Moduli and yield strengths follow from the chord between 15 % and 45 % of the largest load.
  test.each([
    ['instron_al7075.csv', 202, 599, 73.5e3, 545.5],
    ['instron_al6061.csv', 268, 297, 69.1e3, 247.5],
    ['instron_polish_decimal_comma.csv', 460, 473, 77.4e3, 327.6],
  ])('%s', async (name, points, tensileStrength, modulus, yieldStrength) => {
    collectNotices();
    const found = await readTensileTest(publicFile('tensile', name));
    expect(found.stress).toHaveLength(points);
    expect(found.tensileStrength).toBeCloseTo(tensileStrength, 0);
    expect(Math.abs(found.modulus / modulus - 1)).toBeLessThan(0.015);
    expect(Math.abs(found.yieldStrength / yieldStrength - 1)).toBeLessThan(0.005);
  });
});

test("a first row of accountants' negative numbers is not dropped in silence", async () => {
  const notices = collectNotices();
  await read(clean.replace('\n', '\n(0.0001),(0.20)\n'));
  expect(notices()).toContain("line 2: '(0.0001) (0.20)' is taken as a title or note");
});
