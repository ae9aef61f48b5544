import { join } from 'node:path';
import { expect, test } from 'vitest';
import { dot } from '../../kernel/array/vector3.ts';
import {
  Mesh,
  Orientations,
  creep,
  crystal,
  cyclic,
  materialPoint,
  openRun,
  poleFigure,
  preset,
  simulate,
  slipLaw,
  slipSystems,
  uniaxial,
  voce,
  writeResults,
} from '../../kernel/index.ts';
import { runsAllTests } from '../support/extent.ts';
import { collectNotices } from '../support/files.ts';
import { scratchFolder } from '../support/scratch.ts';

const twinsOf = (lattice, cOverA, family) =>
  slipSystems(lattice, cOverA, { slipFamilies: [], twinFamilies: [family] });
const pull = (strain: number) => uniaxial({ rate: 1e-3, strain });
const magnesium = preset('magnesium');

// The shears are Yoo's (1981). The last number is the sense in which the twins strain [001] or c.
test.each([
  ['hcp', 1.624, '{10-12}', 6, 0.129, 1],
  ['hcp', 1.856, '{10-12}', 6, 0.139, -1],
  ['hcp', 1.624, '{10-11}', 6, 0.138, -1],
  ['hcp', 1.587, '{11-22}', 6, 0.218, -1],
  ['hcp', 1.587, '{11-21}', 6, 0.63, 1],
  ['fcc', undefined, '{111}', 12, 0.707, -1],
  ['bcc', undefined, '{112}<111>', 12, 0.707, 1],
])('%s with c/a %s twins on %s', (lattice, cOverA, family, count, shear, sense) => {
  const twins = twinsOf(lattice, cOverA, family);
  expect(twins).toHaveLength(count);
  expect(Math.abs(twins[0].twinShear! - shear)).toBeLessThan(1e-3);
  const factors = twins.map(({ normal, direction }) => normal[2] * direction[2]);
  expect(Math.sign(factors.reduce((a, b) => (Math.abs(b) > Math.abs(a) ? b : a)))).toBe(sense);
  for (const { normal, direction } of twins) expect(dot(normal, direction)).toBeCloseTo(0, 12);
});

test('magnesium twins on {10-12} in tension along c, and not in compression', async () => {
  const pulled = await materialPoint({ material: magnesium, loading: pull(0.03) });
  const stress = pulled.averagesAt().stress[2];
  // Six twins, each with the Schmid factor 0.499 and the shear 0.1295, make all the plastic strain.
  const expected = (0.03 - stress / 50.8e3) / (0.499 * 0.1295);
  const fractions = [...pulled.field('twinFractions').values];
  fractions.forEach((f, k) => expect(f).toBeCloseTo(k < 6 ? expected / 6 : 0, 3));
  const [total] = pulled.field('twinFraction').values;
  expect(total).toBeCloseTo(
    fractions.reduce((a, b) => a + b),
    12,
  );

  // Each twin's c axis is 86.3° from its parent's.
  const poles = poleFigure(pulled, { hkl: '0001', projection: 'stereographic' }).toArray();
  const tilts = poles.map(({ x, y }) => (360 / Math.PI) * Math.atan(Math.hypot(x, y)));
  expect(tilts.map((tilt) => tilt.toFixed(1)).sort()).toEqual(['0.0', ...Array(6).fill('86.3')]);
  expect(poles.find((_, i) => tilts[i] < 1).weight).toBeCloseTo(1 - total, 9);

  const pushed = await materialPoint({ material: magnesium, loading: pull(-0.03) });
  expect([...pushed.field('twinFractions').values.slice(0, 6)]).toEqual([0, 0, 0, 0, 0, 0]);
  expect(-pushed.averagesAt().stress[2]).toBeGreaterThan(1.3 * stress);
});

test('the twins fill the crystal and no more, in steps of any length', async () => {
  for (const steps of [4, 60]) {
    const loading = uniaxial({ rate: 1e-3, strain: 0.15, steps });
    const run = await materialPoint({ material: magnesium, loading });
    const total = run.field('twinFractions').values.reduce((a, b) => a + b);
    expect(total).toBeGreaterThan(0.99);
    expect(total).toBeLessThanOrEqual(1 + 1e-14);
  }
});

test('a run says when it leaves the range of the model', async () => {
  const notices = collectNotices();
  const noticesOf = async (loading) => {
    await materialPoint({ material: magnesium, loading });
    return notices();
  };
  expect(await noticesOf(pull(0.02))).toBe('');
  expect(await noticesOf(pull(0.06))).toMatch(/Most of 'magnesium' has twinned/);
  expect(await noticesOf(cyclic({ rate: 1e-3, amplitude: 0.01, cycles: 1 }))).toMatch(/reverses/);
});

test('a law of the user’s tells twins from slip, and f follows its closed form', async () => {
  // The twins shear at (1 − f) k τ, and slip is out of reach.
  const slip = slipLaw({
    parameters: { k: { slip: 0, twin: 2e-5 } },
    pointState: { grown: 0 },
    flow: (tau, _, p) => p.k * tau,
    evolve: (_, state, p, { sum }) => ({
      grown: sum((other) => (other.isTwin ? other.slipRate / other.twinShear : 0)),
    }),
    report: (state, p, { twinFraction, isTwin }) => ({ before: isTwin ? twinFraction : -1 }),
  });
  const { elastic, cOverA } = magnesium.parameters;
  const families = { slipFamilies: ['basal'], twinFamilies: ['{10-12}'] };
  const material = crystal({ lattice: 'hcp', cOverA, elastic, slip, ...families });
  const loading = creep({ stress: 50, duration: 40 });
  const run = await materialPoint({ material, loading });
  const [f] = run.field('twinFraction').values;
  expect(f).toBeCloseTo(1 - Math.exp((-6 * 2e-5 * 0.499 * 50 * 40) / 0.1295), 2);
  expect(run.field('grown').values[0]).toBeCloseTo(f, 5);
  const before = run.field('before').values;
  expect([before[2], before[3] > 0.9 * f]).toEqual([-1, true]);
});

test('a twin diffracts with its own stiffness, also in a run that was stored or exported', async () => {
  const [c11, c12, c44] = [204.6e3, 137.7e3, 126.2e3];
  const slip = voce({ m: 0.05, gammaDot0: 1e-3, h0: 0, g0: 100, gSat: 100, ratios: [3, 1] });
  const material = crystal({
    lattice: 'fcc',
    elastic: { c11, c12, c44 },
    slip,
    twinFamilies: ['{111}'],
  });
  const out = join(scratchFolder(), 'run');
  const mesh = Mesh.box({ cells: [1, 1, 1] });
  const orientations = Orientations.fromBunge([[0, 0, 0]]);
  const run = await simulate({ mesh, material, orientations, loading: pull(-0.05), out });
  const [f] = run.field('twinFraction').values;
  const stress = run.averagesAt().stress[2];
  // Twinning turns [001] into <221>.
  const s11 = (c11 + c12) / ((c11 - c12) * (c11 + 2 * c12));
  const s221 = s11 - 2 * (1 / (c11 - c12) - 0.5 / c44) * (24 / 81);
  await writeResults(run, `${out}.pvd`);
  for (const source of [run, await openRun(out), await openRun(`${out}.pvd`)]) {
    const row = source
      .latticeStrains({ hkl: ['200', '221'], direction: 'z' })
      .toArray()
      .at(-1);
    expect(row['200'] / (stress * s11)).toBeCloseTo(1, 2);
    expect(row['221'] / (stress * s221)).toBeCloseTo(1, 2);
    expect(row['221_volume'] / (row['200_volume'] + row['221_volume'])).toBeCloseTo(f, 6);
    expect(row['221_count']).toBe(1);
  }
  expect(f).toBeGreaterThan(0.1);
});

test.runIf(runsAllTests)('a bcc crystal twins in tension along [001]', async () => {
  const { elastic } = preset('ferrite').parameters;
  const slip = voce({ m: 0.05, gammaDot0: 1e-3, h0: 0, g0: 100, gSat: 100, ratios: [3, 1] });
  const material = crystal({ lattice: 'bcc', elastic, slip, twinFamilies: ['{112}'] });
  const run = await materialPoint({ material, loading: pull(0.02) });
  // Four twins with the Schmid factor √2/3 and the shear 1/√2.
  const plastic = 0.02 - run.averagesAt().stress[2] / 131e3;
  expect(run.field('twinFraction').values[0]).toBeCloseTo(3 * plastic, 3);
});
