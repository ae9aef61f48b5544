// Hard cells, stored runs and bad input.
import { expect, test } from 'vitest';
import { Orientations } from '../../../kernel/crystal/orientations.ts';
import { openRun } from '../../../kernel/formats/results/open-run.ts';
import { elastic } from '../../../kernel/materials/public.ts';
import { Mesh } from '../../../kernel/mesh/mesh.ts';
import {
  Load,
  biaxial,
  creep,
  relaxation,
  shear,
  uniaxial,
} from '../../../kernel/solver/public.ts';
import { simulate } from '../../../kernel/solver/simulate.ts';
import { spectral } from '../../../kernel/solver/spectral/spectral.ts';
import { expectClose } from '../../support/close.ts';
import { collectNotices } from '../../support/files.ts';
import { scratchFolder } from '../../support/scratch.ts';
import { averageOf, copper, copperWith, historyOf } from '../helpers.ts';

const mesh = Mesh.voronoi({ cells: [7, 7, 7], grains: 8, seed: 1 });
const pull = { axis: 'x', rate: 1e-3, strain: 0.02, steps: 8 } as const;
const problem = {
  mesh,
  material: copper,
  orientations: Orientations.random(9, { seed: 1 }),
  loading: uniaxial(pull),
  threads: 1,
};
const axialStress = async (changes: object) =>
  averageOf(await spectral({ ...problem, saveEvery: 0, ...changes }), 'stress')[0];

const withBall = (grain: number) =>
  mesh.attributes.map((own, element) =>
    Math.hypot(...mesh.elementCenter(element).map((x) => x - 0.5)) < 0.3 ? grain : own,
  );
const porous = Mesh.fromRecipe({ ...mesh.recipe!, grains: withBall(0) });
const filledWith = (E: number) => ({
  mesh: mesh.withGrains(withBall(9)),
  material: [copper, elastic({ E, nu: 0.3 })],
  phases: [1, 1, 1, 1, 1, 1, 1, 1, 2],
});

test('a void is the limit of a soft ball, and a hard ball strengthens, with no step cut', async () => {
  const notices = collectNotices();
  const [whole, voided] = [await axialStress({}), await axialStress({ mesh: porous })];
  const solidShare = porous.elementCount / mesh.elementCount;
  expectClose(await axialStress(filledWith(12)), solidShare * voided, 0.005);
  expect(voided).toBeLessThan(0.97 * whole);
  expect(await axialStress(filledWith(1.2e9))).toBeGreaterThan(1.1 * whole);
  expect(notices()).toHaveLength(0);
});

test('a rod with free sides does not buckle into hourglass modes', async () => {
  const notices = collectNotices();
  const loading = uniaxial({ ...pull, strain: 0.1 });
  const run = await spectral({ ...problem, loading, freeSurfaces: ['y', 'z'], saveEvery: 0 });
  const [x, , , , y, , , , z] = averageOf(run, 'deformationGradient');
  expectClose(x * y * z, 1, 0.01);
  expect(notices()).toHaveLength(0);
});

test('a map one voxel thick, with a rate exponent of 100, is a little softer than hexahedra', async () => {
  const notices = collectNotices();
  const flat = {
    ...problem,
    mesh: Mesh.voronoi({ cells: [23, 19, 1], size: [23, 19, 1], grains: 9, seed: 2 }),
    material: copperWith({ m: 0.01 }),
    loading: uniaxial({ ...pull, boundary: 'periodic' }),
    saveEvery: 0,
  };
  const ratio = (await axialStress(flat)) / averageOf(await simulate(flat), 'stress')[0];
  expect(ratio).toBeGreaterThan(0.96);
  expect(ratio).toBeLessThan(1);
  expect(notices()).toHaveLength(0);
});

test('it loads to a stress, creeps, relaxes and unloads, with boundaries left to their default', async () => {
  const fibre = { hkl: '111', direction: 'z', tolerance: 25 } as const;
  const hold = { duration: 100, steps: 3 };
  const loading = [
    uniaxial({ rate: 1e-3, stress: 40, strain: 0.01, steps: 8 }),
    creep(hold),
    relaxation(hold),
    uniaxial({ rate: 1e-3, stress: 0 }),
  ];
  const run = await spectral({
    ...problem,
    loading,
    saveEvery: 0,
    latticeStrains: fibre,
  });
  const stresses = historyOf(run, 'stress', 2);
  const last = stresses.findLastIndex((stress) => Math.abs(stress - 40) < 0.01);
  expectClose(stresses.slice(last - 3, last + 1), [40, 40, 40, 40], 2e-4);
  expect(stresses[last + 3]).toBeLessThan(39.9);
  expect(Math.abs(stresses.at(-1)!)).toBeLessThan(0.01);
  expect(averageOf(run, 'deformationGradient')[8]).toBeGreaterThan(1.0001);
  // The lattice strain rises with the load, and little of it stays.
  const strains = [...run.latticeStrains(fibre).getChild('111')!];
  expect(strains[last] * 159.6e3).toBeGreaterThan(30);
  expect(Math.abs(strains.at(-1)!)).toBeLessThan(0.5 * strains[last]);
});

test('a force acts on the section of the solid', async () => {
  const loading = [
    uniaxial({ axis: 'x', rate: 1e-3, force: 30, strain: 0.02, steps: 6 }),
    creep({ duration: 10, steps: 2, force: 50 }),
  ];
  const run = await spectral({
    ...problem,
    mesh: porous,
    freeSurfaces: ['z'],
    loading,
    saveEvery: 0,
  });
  const forces = run.steps.map((step) => {
    const { stress, volume } = run.averagesAt(step);
    return stress[0] * volume[0];
  });
  // The solid's mean stretch is near the cell's.
  expectClose(forces.at(-3)!, 30, 0.01);
  expectClose(forces.at(-1)! / averageOf(run, 'deformationGradient')[0], 50, 0.005);
});

test('threads change no digit', async () => {
  const large = {
    mesh: Mesh.voronoi({ cells: [24, 17, 12], grains: 8, seed: 1 }),
    loading: uniaxial({ ...pull, strain: 4e-4, steps: 2 }),
  };
  expect(await axialStress({ ...large, threads: 3 })).toBe(await axialStress(large));
});

test('a stopped run keeps its last fields, and resumes to the same end', async () => {
  const [out, stop] = [scratchFolder(), new AbortController()];
  const stored = { ...problem, mesh: porous, out, saveEvery: 100 };
  const onStep = ({ steps }) => void (steps.at(-1) === 6 && stop.abort());
  await expect(spectral({ ...stored, onStep, signal: stop.signal })).rejects.toThrow(
    'Steps 1 to 6 are kept',
  );
  const whole = await spectral({ ...problem, mesh: porous });
  for (const name of ['stress', 'displacement', 'velocity'])
    expectClose(
      (await openRun(out)).field(name, 6).values,
      whole.field(name, 6).values,
      1e-12,
      name,
    );
  const resumed = await spectral({ ...stored, resume: true });
  expectClose(historyOf(resumed, 'stress'), historyOf(whole, 'stress'), 1e-3);
  expectClose(resumed.field('orientation').values, whole.field('orientation').values, 1e-4);
});

const stage = (...loads: Load[]) => ({ loads, duration: 1, steps: 1 });
const cube = Mesh.box({ cells: [2, 1, 1] }).asData();
const cracked = new Mesh({
  shapes: 'hexahedron',
  vertices: [...Array.from(cube.vertices), ...Array.from(cube.vertices)],
  elementVertices: Int32Array.from(
    cube.elementVertices,
    (vertex, at) => vertex + (at < 8 ? 0 : 12),
  ),
});

test.each([
  [{ mesh: Mesh.box({ cells: [2, 2, 2], shape: 'tetrahedron' }) }, /equal voxels.*Use simulate/],
  [{ mesh: mesh.transform(([x, y, z]) => [x * (1 + x), y, z]) }, /equal voxels.*Use simulate/],
  [{ mesh: cracked }, /crack.*Use simulate/],
  [{ loading: uniaxial({ ...pull, boundary: 'symmetry' }) }, /boundary 'symmetry'\. Use simulate/],
  [
    { loading: shear({ rate: 1, strain: 0.1, boundary: 'affine' }) },
    /boundary 'affine'\. Use simulate/,
  ],
  [
    { loading: [uniaxial(pull), stage(Load.fixed('zmin'))] },
    /stage 2 has Load.fixed.*Use simulate/,
  ],
  [
    { loading: uniaxial({ ...pull, boundary: 'periodic', period: [1, 1, 0.5] }) },
    /period.*Use simulate/,
  ],
  [{ freeSurfaces: ['x'] }, /cannot be loaded along x/],
  [
    { freeSurfaces: ['y'], loading: biaxial({ rate: 1, strain: 0.1, ratio: 0.1 }) },
    /cannot be loaded along y/,
  ],
  [
    { freeSurfaces: ['z'], loading: stage(Load.mean({ stress: { zz: 5 } })) },
    /cannot be loaded along z/,
  ],
  [
    { mesh: Mesh.rectangle({ cells: [2, 2] }), loading: uniaxial({ rate: 1, strain: 0.1 }) },
    /plane/,
  ],
])('it refuses what a grid cannot be: %#', async (changes, message) => {
  await expect(axialStress(changes)).rejects.toThrow(message);
});
