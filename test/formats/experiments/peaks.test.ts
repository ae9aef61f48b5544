import { dirname } from 'node:path';
import { describe, expect, test } from 'vitest';
import * as grainbook from '../../../kernel/index.ts';
import { latticeTarget } from '../../../kernel/studies/calibration/lattice-target.ts';
import { expectClose } from '../../support/close.ts';
import { fuzzFile } from '../../support/damage.ts';
import { collectNotices, savedAs } from '../../support/files.ts';

const {
  compare,
  crystal,
  latticeModuli,
  Orientations,
  readLatticeStrains,
  scatteringVector,
  strainPoleFigure,
  taylor,
  uniaxial,
} = grainbook;
const read = (text: string, options = {}) => readLatticeStrains(savedAs('data.csv', text), options);

// Synthetic: {111} is twice as stiff as {200}.
const stresses = [0, 50, 100, 150, 200];
const d0 = { '111': 2.087, '200': 1.807 };
const strainOf = (hkl: string, stress: number) => stress / (hkl === '111' ? 2e5 : 1e5);
const spacing = (hkl: string, stress: number) => d0[hkl] * (1 + strainOf(hkl, stress));

const twoTheta = (d: number) => (360 / Math.PI) * Math.asin(1.54 / (2 * d));
const q = (d: number) => (2 * Math.PI) / d;
const energy = (d: number) => 12.39842 / (2 * d * Math.sin((2.5 * Math.PI) / 180));
const flight = (d: number) => -12 + 16000 * d + 3 * d * d;
const GSAS = { difc: 16000, difa: 3, zero: -12 };

const wide = (heading: string, position: (d: number) => number) =>
  `Stress (MPa),${heading.replace('#', '111')},${heading.replace('#', '200')}\n` +
  stresses
    .map((s) => [s, position(spacing('111', s)), position(spacing('200', s))].join())
    .join('\n');
const long = (headings: string, cells: (hkl: string, s: number) => unknown[]) =>
  `hkl,Stress (MPa),${headings}\n` +
  stresses
    .flatMap((s) => ['111', '200'].map((hkl) => [hkl, s, ...cells(hkl, s)].join()))
    .join('\n');

function expectTruth({ series }) {
  expect(series.map(({ hkl }) => hkl)).toEqual(['111', '200']);
  for (const { hkl, latticeStrain } of series)
    expectClose(
      latticeStrain,
      stresses.map((s) => strainOf(hkl, s)),
      1e-4,
    );
}

describe('the positions of peaks', () => {
  test.each([
    ['2theta_# (deg)', twoTheta, { wavelength: 1.54 }],
    ['# 2θ (°)', twoTheta, { wavelength: 1.54 }],
    ['tth # [rad]', (d) => (twoTheta(d) * Math.PI) / 180, { wavelength: 1.54 }],
    ['Q# (1/Å)', q, {}],
    ['# (Å⁻¹)', q, {}],
    ['q_# (1/nm)', (d) => 10 * q(d), {}],
    ['E_# (keV)', energy, { twoTheta: 5 }],
    ['Energy # (eV)', (d) => 1000 * energy(d), { twoTheta: 5 }],
    ['TOF # (µs)', flight, GSAS],
    ['# time of flight (ms)', (d) => flight(d) / 1000, GSAS],
  ])('%s, against d0, an unstrained peak or the first', async (heading, position, instrument) => {
    const notices = collectNotices();
    const text = wide(heading, position);
    const peak0 = { '111': position(d0['111']), '200': position(d0['200']) };
    for (const zero of [{ d0 }, { peak0 }, { d0: 'first' }])
      expectTruth(await read(text, { ...zero, instrument }));
    expect(notices()).toBe('');
  });

  test("a long table has the unstrained peak, error bars by Bragg's law, and a beam's energy that is no peak", async () => {
    const text = long('Energy (keV),2theta (deg),2theta error,2theta0', (hkl, s) => [
      8.05,
      twoTheta(spacing(hkl, s)),
      0.002,
      twoTheta(d0[hkl]),
    ]);
    const data = await read(text);
    expectTruth(data);
    const theta = (twoTheta(d0['111']) * Math.PI) / 360;
    expectClose(data.series[0].error![0], (0.001 * Math.PI) / 180 / Math.tan(theta), 1e-3);
    const file = savedAs('peaks.csv', text);
    collectNotices();
    await fuzzFile(file, dirname(file), () => readLatticeStrains(file));
  });

  test('a strain beside a peak is preferred, and does not take its error bars', async () => {
    const data = await read(
      long('Lattice strain,2theta,2theta err', (hkl, s) => [
        strainOf(hkl, s),
        twoTheta(spacing(hkl, s)),
        0.01,
      ]),
    );
    expectTruth(data);
    expect(data.series[0].error).toBeUndefined();
  });

  test.each([
    [wide('#', twoTheta), { d0: 'first' }, /rise with their order/, { peaks: 'twoTheta' }],
    [wide('theta # (deg)', (d) => twoTheta(d) / 2), { d0: 'first' }, /θ or 2θ/, { peaks: 'theta' }],
    [
      wide('2theta #', (d) => (twoTheta(d) * Math.PI) / 180),
      { d0: 'first' },
      /degrees or radians/,
      { angleUnit: 'radians' },
    ],
    [
      wide('2theta #', twoTheta),
      { d0 },
      /instrument: \{ wavelength/,
      { instrument: { wavelength: 1.54 } },
    ],
    [
      wide('2theta #', twoTheta),
      { d0, instrument: { wavelength: 0.7 } },
      /d-spacing of 0.948/,
      { instrument: { wavelength: 1.54 } },
    ],
    [wide('Q #', q), {}, /need a peak0/, { peak0: 'first' }],
  ])('a doubt is asked about: %#', async (text, options, question, answer) => {
    await expect(read(text, options)).rejects.toThrow(question);
    expectTruth(await read(text, { ...options, ...answer }));
  });

  const percent = (d: number) => 10 * (d / (d > 2 ? d0['111'] : d0['200']) - 1);
  test.each([
    [wide('#', (d) => 8000 * d), { d0: 'first' }, /taken as d-spacings/],
    [wide('d #', (d) => d).replace('0,2.087,', '0,,'), { d0: 'first' }, /first reading of 111/],
    [wide('# (nε)', (d) => percent(d) / 10), {}, /'nε' is no known unit/],
    [wide('#', (d) => (20 * percent(d)) / 7), {}, /modulus of only/],
    [
      long('Macro strain,Lattice strain', (hkl, s) => [s / 1500, strainOf(hkl, s)]),
      {},
      /strainUnit: '%'/,
    ],
  ])('a meaning that the file does not state is told: %#', async (text, options, told) => {
    const notices = collectNotices();
    await read(text, options);
    expect(notices.each()).toEqual([expect.stringMatching(told)]);
  });
});

describe('any direction', async () => {
  // In isotropic grains, the strain at ψ from the load is σ (cos²ψ − ν sin²ψ) / E.
  const [E, nu] = [200e3, 0.25];
  const exact = (s: number, psi: number) =>
    (s / E) * (1 - (1 + nu) * Math.sin((psi * Math.PI) / 180) ** 2);
  const run = await taylor({
    material: crystal({ lattice: 'fcc', elastic: { c11: 240e3, c12: 80e3, c44: 80e3 } }),
    orientations: Orientations.random(300),
    loading: uniaxial({ rate: 1e-3, strain: 1.01e-3, steps: 2 }),
  });
  const angles = [0, 30, 150, 90];
  const rows = (cells) =>
    angles
      .flatMap((psi) => stresses.map((s) => [111, s, exact(s, psi), ...cells(psi)].join()))
      .join('\n');
  const columns = (heading) =>
    `Stress (MPa),${angles.map(heading)}\n${stresses.map((s) => [s, ...angles.map((psi) => exact(s, psi))].join()).join('\n')}`;
  const START = 'hkl,Stress (MPa),Lattice strain,';
  const vectors = `${START}qx,qy,qz\n${rows((azimuth) => scatteringVector({ azimuth }))}`;

  test.each([
    [`${START}psi\n${rows((psi) => [psi])}`, {}],
    [`${START}eta (deg)\n${rows((psi) => [psi + 90])}`, { loadAzimuth: 90 }],
    [vectors, {}],
    [columns((psi) => `111 ψ=${psi}°`), {}],
    [columns((psi) => `eta${psi + 90}_111`), { loadAzimuth: 90 }],
  ])('is set against the simulation that looks that way: %#', async (text, options) => {
    const data = await read(text, options);
    const simulated = [0, 30, 90, ...(text === vectors ? [150] : [])].map((azimuth) =>
      run.latticeStrains({ hkl: '111', direction: scatteringVector({ azimuth }), tolerance: 15 }),
    );
    const { parts, largest } = compare(simulated, data);
    expect(parts.numRows).toBe(4);
    expect(largest).toBeLessThan(2e-6);
  });

  test('a calibration looks that way too', async () => {
    const data = (await read(`${START}psi\n${rows((psi) => [psi])}`)).select({ direction: 30 });
    const conditions = { axis: 'y', tolerance: 10, rate: 1e-3 } as never;
    const { latticeStrains } = latticeTarget(
      data,
      conditions,
      { phases: [...run.phases], stressUnit: 'MPa' } as never,
      'data',
    );
    const [sine, cosine] = [0.5, Math.sqrt(0.75)];
    expectClose(
      latticeStrains!.slice(0, 2).flatMap(({ direction }) => direction as number[]),
      [sine, cosine, 0, 0, cosine, sine],
      1e-12,
    );
  });

  test('azimuths need their zero, and an angle can be given and selected', async () => {
    await expect(read(`${START}azimuth\n${rows((psi) => [psi])}`)).rejects.toThrow(/loadAzimuth/);
    const data = await read(
      wide('d #', (d) => d),
      { d0, direction: 45 },
    );
    expect([...latticeModuli(data.select({ direction: 45 })).getChild('direction')!]).toEqual([
      '45°',
      '45°',
    ]);
    expect(() => data.select({ direction: 'loading' })).toThrow(/It has 111 45°/);
  });

  test('the scattering vector bisects the beam and the scattered ray', () => {
    const ray = [Math.cos(Math.PI / 9), -Math.sin(Math.PI / 9), 0];
    const length = Math.hypot(ray[0] - 1, ray[1]);
    expectClose(
      scatteringVector({ azimuth: 90, twoTheta: 20 }),
      [(ray[0] - 1) / length, ray[1] / length, 0],
      1e-14,
    );
  });

  test('a strain pole figure has that strain everywhere, about any centre', async () => {
    const stress = run.averagesAt().stress[2];
    const points = strainPoleFigure(run, { hkl: '200', center: 'x' })
      .toArray()
      .filter(({ strain }) => strain !== null);
    // With x in the centre, z points up.
    const expected = points.map(
      ({ x, y }) => (stress / E) * ((1 + nu) * y * y * (2 - x * x - y * y) - nu),
    );
    expect(points.length).toBeGreaterThan(19_000);
    expectClose(
      points.map(({ strain }) => strain),
      expected,
      3e-3,
    );

    const measured = strainPoleFigure(await read(vectors), { hkl: '111', stress: 95 }).toArray();
    const at = (x, y) => measured.find((row) => Math.hypot(row.x - x, row.y - y) < 1e-9).strain;
    expectClose([at(0, 0), at(0, 1)], [exact(100, 0), exact(100, 90)], 1e-4);
    expect(at(1, 0)).toBeNull();
  });
});
