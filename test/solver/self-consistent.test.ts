// The self-consistent method against closed forms, and against itself in other steps and frames.
import { describe, expect, test } from 'vitest';
import {
  Load,
  Mesh,
  Orientations,
  creep,
  crystal,
  elastic,
  j2,
  materialPoint,
  openRun,
  preset,
  selfConsistent,
  shear,
  slipLaw,
  taylor,
  uniaxial,
  userMaterial,
  type Run,
} from '../../kernel/index.ts';
import { expectClose, relativeError } from '../support/close.ts';
import { runsAllTests } from '../support/extent.ts';
import { collectNotices } from '../support/files.ts';
import { scratchFolder } from '../support/scratch.ts';

const rate = 1e-3;
const copper = preset('copper');
const stressOf = (run: Run, step?: number) => run.averagesAt(step).stress;
const peakOf = (values: ArrayLike<number>) => Math.max(...Array.from(values, Math.abs));

/** The 60 rotations of an icosahedron, over which any tensor of rank four averages to an isotropic one. */
function icosahedral(): Orientations {
  const golden = (1 + Math.sqrt(5)) / 2;
  const turns = (list: Orientations, axis: number[], order: number) =>
    Orientations.concat(
      ...Array.from({ length: order }, (_, k) => list.rotated(axis as never, (360 * k) / order)),
    );
  const tetrahedral = turns(
    turns(turns(Orientations.fromQuaternions([1, 0, 0, 0]), [1, 0, 0], 2), [0, 1, 0], 2),
    [1, 1, 1],
    3,
  );
  return turns(tetrahedral, [0, 1, golden], 5);
}

describe('elasticity', () => {
  test("copper has Kröner's shear modulus and diffraction constants", async () => {
    collectNotices();
    const [c11, c12, c44] = [168.9e3, 121.8e3, 75.8e3];
    const [bulk, cPrime] = [(c11 + 2 * c12) / 3, (c11 - c12) / 2];
    const constraintAt = (mu: number) => (mu * (9 * bulk + 8 * mu)) / (6 * (bulk + 2 * mu));
    let mu = c44;
    for (let i = 0; i < 50; i++)
      mu =
        1 / (0.4 / (cPrime + constraintAt(mu)) + 0.6 / (c44 + constraintAt(mu))) - constraintAt(mu);
    expect(mu / 1e3).toBeCloseTo(48.37, 2);

    const published = { '200': 101.5, '311': 122.5, '220': 139.6, '111': 159.6 };
    const hkl = Object.keys(published);
    const seen = hkl.map((each) => Orientations.fibre(1, { hkl: each, direction: 'z', spread: 0 }));
    const run = await selfConsistent({
      material: crystal({ lattice: 'fcc', elastic: { c11, c12, c44 } }),
      orientations: Orientations.concat(icosahedral().rotated([1, 2, 3], 20), ...seen),
      weights: Array.from({ length: 64 }, (_, i) => (i < 60 ? 1 : 1e-9)),
      loading: uniaxial({ rate, strain: 1e-6, steps: 1 }),
    });
    const stress = stressOf(run)[2];
    expect(stress / 1e-6 / ((9 * bulk * mu) / (3 * bulk + mu))).toBeCloseTo(1, 4);
    const strains = run.latticeStrains({ hkl, direction: 'z', tolerance: 0.01 }).get(1)!;
    for (const [each, modulus] of Object.entries(published)) {
      const [h, k, l] = [...each].map((digit) => Number(digit) ** 2);
      const cubic = (3 * (h * k + k * l + l * h)) / (h + k + l) ** 2;
      const shearOf = (own: number) => (mu + constraintAt(mu)) / (mu * (own + constraintAt(mu)));
      const exact = 1 / (9 * bulk) + ((1 - cubic) * shearOf(cPrime) + cubic * shearOf(c44)) / 3;
      expect(strains[each] / stress / exact).toBeCloseTo(1, 4);
      expect(Math.abs(stress / strains[each] / 1e3 / modulus - 1)).toBeLessThan(1e-3);
    }
  });

  test("a lone ellipsoid has Eshelby's strain and rotation", async () => {
    // A rigid elliptic cylinder in an incompressible solid turns by (a² − b²)/(a² + b²) of the shear.
    const [a, b, strain] = [3, 1, 1e-5];
    const run = await selfConsistent({
      material: [elastic({ E: 1, nu: 0.4999 }), elastic({ E: 1e5, nu: 0.3 })],
      phases: [1, 2],
      weights: [1, 0],
      grainShape: [a, b, 1000],
      loading: { loads: [Load.mean({ rate: { xy: strain, yx: strain } })], duration: 1, steps: 1 },
    });
    const gradient = run.field('deformationGradient').values.slice(9);
    const turn = (strain * (a * a - b * b)) / (a * a + b * b);
    expect(gradient[3] / turn).toBeCloseTo(1, 2);
    expect(gradient[1] / turn).toBeCloseTo(-1, 2);
  });

  test('flat grains tend to a laminate', async () => {
    const moduli = [1e3, 3e3];
    const modulusAlong = async (axis: 'x' | 'z') => {
      const run = await selfConsistent({
        material: moduli.map((E) => elastic({ E, nu: 0 })),
        phases: [1, 2],
        grainShape: [1000, 1000, 1],
        loading: uniaxial({ axis, rate, strain: 1e-6, steps: 1 }),
      });
      return peakOf(stressOf(run)) / 1e-6;
    };
    expect((await modulusAlong('x')) / 2000).toBeCloseTo(1, 1.8);
    expect((await modulusAlong('z')) / 1500).toBeCloseTo(1, 1.8);
  });
});

describe('flow', () => {
  test('grains that are all alike deform as one', async () => {
    const orientation = Orientations.random(1, { seed: 3 });
    const loading = uniaxial({ rate, strain: 0.02, steps: 5 });
    const one = await materialPoint({ material: copper, orientation, loading });
    const orientations = orientation.select([0, 0, 0]);
    const all = await selfConsistent({ material: copper, orientations, loading });
    expect(relativeError(stressOf(all), stressOf(one))).toBeLessThan(2e-3);
  });

  test('two Maxwell solids in JavaScript creep with the self-consistent viscosity', async () => {
    collectNotices();
    const [mu, bulk, viscosities] = [1e5, 2e5, [1e7, 5e7]];
    const material = viscosities.map((eta) =>
      userMaterial({
        update: ({ stress, strainIncrement: e, dt }) => {
          const trial = stress.add(e.dev().mul(2 * mu)).add(e.sub(e.dev()).mul(3 * bulk));
          return trial.sub(trial.dev().mul(1 - 1 / (1 + (mu * dt) / eta)));
        },
      }),
    );
    // Spheres in equal shares: 6 η² − (η₁ + η₂) η − 4 η₁ η₂ = 0.
    const [sum, product] = [viscosities[0] + viscosities[1], viscosities[0] * viscosities[1]];
    const eta = (sum + Math.sqrt(sum ** 2 + 96 * product)) / 12;
    const loading = { loads: [Load.mean({ stress: { zz: 10 } })], duration: 1e4, steps: 10 };
    const run = await selfConsistent({ material, phases: [1, 2], loading });
    const lengthAt = (step: number) => run.averagesAt(step).deformationGradient[8];
    expect((Math.log(lengthAt(10) / lengthAt(9)) / 1e3 / 10) * 3 * eta).toBeCloseTo(1, 2);
  });

  test('a soft and a hard J2 solid share the strain as the secant rule says', async () => {
    const material = [200, 400].map((yieldStress) => j2({ E: 2e5, nu: 0.3, yieldStress }));
    const loading = uniaxial({ rate, strain: 0.02, steps: 10 });
    const run = await selfConsistent({ material, phases: [1, 2], loading });
    const [before, after] = [9, 10].map((step) => run.field('plasticStrain', step).values);
    const [soft, hard] = [0, 1].map((i) => after[i] - before[i]);
    // Of a sphere: d − D = −(σ − Σ)/(1.5 Σ/D).
    expect(soft / hard).toBeCloseTo(11 / 7, 1.7);
  });

  test('stresses through yield and unloading converge as the steps shrink', async () => {
    const orientations = Orientations.random(24, { seed: 1 });
    const runWith = (steps?: number) =>
      selfConsistent({
        material: copper,
        orientations,
        loading: [uniaxial({ rate, strain: 0.01, steps }), uniaxial({ rate, stress: 0 })],
        saveEvery: 1e6,
      });
    const [coarse, usual, fine] = [await runWith(4), await runWith(), await runWith(200)];
    const gapOf = (run: Run) =>
      relativeError(run.field('stress').values, fine.field('stress').values);
    // These are residual stresses, of a fraction of the peak.
    expect(peakOf(fine.field('stress').values)).toBeGreaterThan(10);
    expect(gapOf(coarse)).toBeLessThan(0.06);
    expect(gapOf(usual)).toBeLessThan(0.02);
    expect(gapOf(usual)).toBeLessThan(gapOf(coarse));
  });

  test('a sample that is turned gives the turned answer', async () => {
    const orientations = Orientations.random(16, { seed: 2 });
    const along = (axis: 'x' | 'z', list: Orientations, grainShape: number[]) =>
      selfConsistent({
        material: preset('titanium'),
        orientations: list,
        grainShape,
        loading: uniaxial({ axis, rate, strain: 0.1, steps: 5 }),
      });
    const upright = await along('z', orientations, [1, 2, 4]);
    const lying = await along('x', orientations.rotated('y', 90), [4, 2, 1]);
    expect(stressOf(lying)[0] / stressOf(upright)[2]).toBeCloseTo(1, 4);
    const textureOf = (run: Run) => Orientations.fromQuaternions(run.field('orientation').values);
    const angles = textureOf(upright).rotated('y', 90).misorientation(textureOf(lying), 'hcp');
    expect(peakOf(angles)).toBeLessThan(0.01);
  });

  test.runIf(runsAllTests)("a user's slip law gives what the built-in one does", async () => {
    const slip = slipLaw({
      parameters: { g0: 17, gSat: 122.4, h0: 400, n: 50 },
      pointState: { g: (p) => p.g0 },
      flow: (tau, { g }, p) => Math.sign(tau) * Math.abs(tau / g) ** p.n,
      evolve: (_, { g }, p, { totalSlipRate }) => ({
        g: (p.h0 * totalSlipRate * (p.gSat - g)) / (p.gSat - p.g0),
      }),
    });
    const own = crystal({ lattice: 'fcc', elastic: copper.parameters.elastic as never, slip });
    const problem = {
      orientations: Orientations.random(16, { seed: 1 }),
      loading: [
        uniaxial({ rate, strain: 0.02, steps: 8 }),
        creep({ stress: 'hold', duration: 5, steps: 4 }),
      ],
    };
    const [a, b] = [
      await selfConsistent({ ...problem, material: own }),
      await selfConsistent({ ...problem, material: copper }),
    ];
    expect(relativeError(a.field('stress').values, b.field('stress').values)).toBeLessThan(1e-3);
  });

  test('magnesium twins on {10-12} only when its c axes are pulled', async () => {
    const orientations = Orientations.fibre(8, {
      hkl: '0001',
      direction: 'z',
      spread: 10,
      lattice: 'hcp',
    });
    const twinnedAt = async (strain: number) => {
      const loading = uniaxial({ rate, strain, steps: 6 });
      const run = await selfConsistent({ material: preset('magnesium'), orientations, loading });
      const fractions = run.field('twinFractions').values.filter((_, k) => k % 12 < 6);
      return fractions.reduce((sum, fraction) => sum + fraction) / 8;
    };
    // A twin shears by 0.129, and has a Schmid factor of 0.5 at the most.
    const share = ((await twinnedAt(0.03)) * 0.129 * 0.5) / 0.03;
    expect(share).toBeGreaterThan(0.6);
    expect(share).toBeLessThan(1.1);
    expect(await twinnedAt(-0.03)).toBeLessThan(0.01);
  });
});

describe('the description', () => {
  const orientations = Orientations.random(6, { seed: 1 });
  const loading = shear({ rate, strain: 0.02, steps: 4 });

  test.each([taylor, selfConsistent])('a weight counts as so many copies: %#', async (method) => {
    const weights = [3, 1, 0, 1, 2, 1];
    const copies = orientations.select(weights.flatMap((weight, i) => Array(weight).fill(i)));
    const fixed = { loads: [Load.mean({ rate: { zz: rate } })], steps: Array(8).fill(0.2) };
    const [weighted, copied] = await Promise.all(
      [orientations.weighted(weights), copies].map((list) =>
        method({ material: copper, orientations: list, loading: fixed }),
      ),
    );
    expect(relativeError(stressOf(weighted), stressOf(copied))).toBeLessThan(1e-4);
    const fibre = { hkl: '311', direction: 'z', tolerance: 30 } as const;
    collectNotices();
    const [a, b] = [weighted, copied].map((run) => run.latticeStrains(fibre).get(8)!['311']);
    expect(a / b).toBeCloseTo(1, 4);
    expect([...weighted.grains().getChild('vonMises')!].every(Number.isFinite)).toBe(true);
  });

  test("a mesh gives its grains' numbers, phases and volumes", async () => {
    const mesh = Mesh.box({ cells: [4, 1, 1], grains: [2, 5, 5, 5] });
    const material = [copper, elastic({ E: 2e5, nu: 0.3 })];
    const run = await selfConsistent({
      mesh,
      material,
      orientations,
      phases: [1, 2, 1, 1, 1, 1],
      loading,
    });
    const listed = await selfConsistent({
      material,
      orientations: orientations.select([1, 4]),
      phases: [2, 1],
      weights: [1, 3],
      loading,
    });
    expect([...run.mesh.grains]).toEqual([2, 5]);
    expectClose(stressOf(run), stressOf(listed), 1e-9);
  });

  test('so many elastic grains that they touch get a notice', async () => {
    const notices = collectNotices();
    const material = [j2({ E: 7e4, nu: 0.3, yieldStress: 100 }), elastic({ E: 4e5, nu: 0.2 })];
    await selfConsistent({ material, phases: [1, 2], weights: [3, 1], loading });
    expect(notices()).toBe('');
    await selfConsistent({ material, phases: [1, 2], loading });
    expect(notices()).toMatch(/50 % of the volume cannot flow/);
  });

  test('a stored run resumes to the same stresses and shapes', async () => {
    const out = scratchFolder();
    const problem = { material: copper, orientations };
    const [first, second] = [uniaxial({ rate, strain: 0.1, steps: 5 }), loading];
    const whole = await selfConsistent({ ...problem, loading: [first, second] });
    await selfConsistent({ ...problem, loading: first, out });
    await selfConsistent({ ...problem, loading: [first, second], out, resume: true });
    const resumed = await openRun(out);
    for (const name of ['stress', 'deformationGradient'])
      expect(relativeError(resumed.field(name).values, whole.field(name).values)).toBeLessThan(
        2e-4,
      );
  });

  test.each([
    [{ grainShape: [1, 2] }, /grainShape must be three lengths/],
    [{ grainShape: [1, 0, 1] }, /grainShape\[1\]/],
    [{ weights: [1, 2] }, /one for each of the 6 orientations/],
    [{ weights: [1], mesh: Mesh.box({ cells: [1, 1, 1] }) }, /weights or a mesh/],
    [{ orientations: undefined }, /needs orientations/],
    [{ loading: { loads: [Load.fixed('zmin')], duration: 1, steps: 1 } }, /takes one Load.mean/],
  ])('bad input is refused: %#', async (options, message) => {
    const usual = { material: copper, orientations, loading };
    await expect(selfConsistent({ ...usual, ...options } as never)).rejects.toThrow(message);
  });
});
