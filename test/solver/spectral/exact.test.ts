// The spectral method against closed forms and plain sums.
import { expect, test } from 'vitest';
import { Orientations } from '../../../kernel/crystal/orientations.ts';
import { elastic, j2, neoHookean, userMaterial } from '../../../kernel/materials/public.ts';
import { spectralProgram } from '../../../kernel/materials/programs.ts';
import { Dual } from '../../../kernel/array/dual.ts';
import { Mesh } from '../../../kernel/mesh/mesh.ts';
import { Load, shear, temperatureRamp, uniaxial } from '../../../kernel/solver/public.ts';
import { simulate } from '../../../kernel/solver/simulate.ts';
import { Green } from '../../../kernel/solver/spectral/green.ts';
import { SharedGrid } from '../../../kernel/solver/spectral/shared-grid.ts';
import { spectral } from '../../../kernel/solver/spectral/spectral.ts';
import { VoxelGrid } from '../../../kernel/solver/spectral/voxel-grid.ts';
import { materialPoint } from '../../../kernel/solver/taylor.ts';
import { machineFor } from '../../compute/backends.ts';
import { expectClose } from '../../support/close.ts';
import { runsAllTests } from '../../support/extent.ts';
import { collectNotices } from '../../support/files.ts';
import { averageOf, copper } from '../helpers.ts';

const precise = { threads: 1, solver: { tolerance: 1e-6 } };

// Between them these take every radix, the convolution, and rows that fill no vector.
const SIZES = [
  [8, 3, 5],
  [7, 16, 2],
  [13, 11, 1],
  [17, 19, 3],
  [23, 4, 29],
  [1, 1, 6],
  [64, 9, 1],
  [1, 1, 1],
];

test.for(runsAllTests ? (['wasm', 'native'] as const) : (['wasm'] as const))(
  'in %s, the transforms invert the stiffness of a uniform medium on grids of any size',
  async (backend, { skip }) => {
    const machine = await machineFor(backend, spectralProgram(), skip);
    try {
      for (const cells of SIZES) {
        const layout = new VoxelGrid(Mesh.box({ cells, size: cells }), []);
        const grid = new SharedGrid(machine, layout, false, false);
        const green = new Green(grid);
        // The energy is half of the squares of the gradient, and of the hourglass modes, over 16.
        green.setMedium(
          (i, j, k, l) => Number(i === k && j === l),
          1 / 16,
          [1, 0, 0, 0, 1, 0, 0, 0, 1],
        );
        const nodes = [...layout.voxels.keys()];
        let work = 0;
        const expected = [0, 1, 2].flatMap((i) => {
          const raw = nodes.map((node) => Math.sin(1 + (i + 2) * node * node));
          const mean = raw.reduce((sum, x) => sum + x) / raw.length;
          const u = raw.map((x) => x - mean);
          for (const voxel of nodes) {
            const corners = layout.nodesOf(voxel);
            const centre = corners.reduce((sum, node) => sum + u[node], 0) / 8;
            for (const node of corners) {
              grid.residual[grid.indexOf(node) + i * grid.width] += (u[node] - centre) / 2;
              work += (u[node] - centre) ** 2 / 2;
            }
          }
          return u;
        });
        expectClose(green.answer(grid.residual), work, 1e-5, `${cells}`);
        green.addAnswer(grid.direction, 0);
        const found = [0, 1, 2].flatMap((i) =>
          nodes.map((node) => grid.direction[grid.indexOf(node) + i * grid.width]),
        );
        expectClose(found, expected, 1e-4, `${cells}`);
      }
    } finally {
      machine.release();
    }
  },
);

test.each([
  [[17, 2, 3], 0],
  [[3, 8, 1], 1],
  [[2, 4, 7], 2],
])(
  'a laminate of %j voxels across axis %i is exact, at a contrast of 1e4 and in simple shear to 0.5',
  async (cells, axis) => {
    const [soft, hard, strain] = [1, 1e4, 0.5];
    const share = 2 / cells[axis];
    const size = [1e-6, 3e-6, 2e-6];
    const mesh = Mesh.box({ cells, size, grains: (x) => (x[axis] < share * size[axis] ? 1 : 2) });
    const along = (axis + 1) % 3;
    const problem = {
      mesh,
      material: [soft, hard].map((mu) => neoHookean({ mu, nu: 0.3 })),
      phases: [1, 2],
      loading: shear({
        axes: ['xyz'[along], 'xyz'[axis]] as never,
        rate: 1,
        strain: strain * share,
        steps: 3,
        boundary: 'periodic',
      }),
      threads: 1,
    };
    const run = await spectral({ ...problem, ...precise });
    const reference = await simulate({ ...problem, solver: { tolerance: 1e-9 } });
    // The layers share τ = μ γ, but for the slight change of volume that balances their normal stresses.
    const tau = (strain * share) / (share / soft + (1 - share) / hard);
    expectClose(averageOf(run, 'stress')[6 - axis - along], tau, 1e-4);
    expectClose(run.field('stress').values, reference.field('stress').values, 1e-5);
    expectClose(run.field('displacement').values, reference.field('displacement').values, 1e-5);
    expectClose(run.field('velocity').values, reference.field('velocity').values, 1e-5);
  },
);

test('a laminate has the moduli of layers in series and side by side', async () => {
  const [moduli, share, strain] = [[70e3, 400e3], 0.4, 1e-8] as const;
  const problem = {
    mesh: Mesh.box({ cells: [5, 2, 2], grains: ([x]) => (x < share ? 1 : 2) }),
    material: moduli.map((E) => elastic({ E, nu: 0 })),
    phases: [1, 2],
    ...precise,
  };
  const modulusAlong = async (axis: 'x' | 'y') => {
    const run = await spectral({
      ...problem,
      loading: uniaxial({ axis, rate: 1, strain, steps: 1 }),
    });
    return averageOf(run, 'stress')['xy'.indexOf(axis)] / strain;
  };
  expectClose(await modulusAlong('x'), 1 / (share / moduli[0] + (1 - share) / moduli[1]), 1e-6);
  expectClose(await modulusAlong('y'), share * moduli[0] + (1 - share) * moduli[1], 1e-6);
});

test('a laminate of crystals that flow and turn is as finite elements have it', async () => {
  collectNotices();
  const problem = {
    mesh: Mesh.box({ cells: [2, 1, 5], grains: ([, , z]) => Math.ceil(3 * z) }),
    material: copper,
    orientations: Orientations.random(3, { seed: 4 }),
    loading: {
      loads: [
        Load.mean({ rate: { xx: 1e-3, yy: -3e-4, yz: 0, xz: 0, xy: 0 }, boundary: 'periodic' }),
      ],
      duration: 100,
      steps: 20,
    },
    threads: 1,
  };
  const run = await spectral({ ...problem, ...precise });
  const reference = await simulate({ ...problem, solver: { tolerance: 1e-9 } });
  expect(run.fieldNames()).toEqual(reference.fieldNames());
  for (const name of run.fieldNames()) {
    // The two hold different nodes still.
    const isNodal = ['displacement', 'velocity'].includes(name);
    const theirs = reference.field(name).values.map((x, i, all) => (isNodal ? x - all[i % 3] : x));
    expectClose(run.field(name).values, theirs, 2e-4, name);
  }
  for (const name of ['stress', 'deformationGradient', 'plasticWork', 'volume'])
    expectClose(averageOf(run, name), averageOf(reference, name), 1e-5, name);
});

const [mu, lambda] = [80e3, 120e3];
test.each([
  ['j2', j2({ E: 200e3, nu: 0.3, yieldStress: 200, hardening: 1000 })],
  [
    'a law in JavaScript',
    userMaterial({
      update: ({ stress, strainIncrement: e }) =>
        stress.add(e.mul(2 * mu)).add(Dual.identity().mul(e.trace().mul(lambda))),
    }),
  ],
])('a film and a rod of %s, with free surfaces, are in uniaxial stress', async (_, material) => {
  const loading = uniaxial({ axis: 'x', rate: 1e-3, strain: 0.05, steps: 5 });
  const point = await materialPoint({ material, loading });
  for (const freeSurfaces of [['z'], ['y', 'z']] as const) {
    const run = await spectral({
      mesh: Mesh.box({ cells: [3, 2, 3] }),
      material,
      loading,
      freeSurfaces,
      ...precise,
    });
    for (const name of ['stress', 'deformationGradient', 'volume'])
      expectClose(averageOf(run, name), averageOf(point, name), 1e-4, name);
  }
});

test('layers that expand unequally have the stresses of a bonded film', async () => {
  const [E, expansions, heating] = [100e3, [1e-6, 3e-6], 10] as const;
  const run = await spectral({
    mesh: Mesh.box({ cells: [2, 2, 4], grains: ([, , z]) => (z < 0.5 ? 1 : 2) }),
    material: expansions.map((thermalExpansion) => elastic({ E, nu: 0.25, thermalExpansion })),
    phases: [1, 2],
    loading: temperatureRamp({ from: 300, to: 300 + heating, duration: 1, steps: 2 }),
    threads: 1,
  });
  const stress = (E / 0.75) * 1e-6 * heating;
  expectClose(run.field('stress').values.subarray(0, 6), [stress, stress, 0, 0, 0, 0], 1e-3);
});

test('a small pore concentrates the stress as Kirsch has it, and nothing rings', async () => {
  const [count, radius] = [127, 0.07];
  const grains = new Int32Array(count * count).map((_, cell) =>
    Number(
      Math.hypot(
        ((cell % count) + 0.5) / count - 0.5,
        (Math.floor(cell / count) + 0.5) / count - 0.5,
      ) > radius,
    ),
  );
  const grid = {
    cells: [count, count],
    size: [1, 1],
    origin: [0, 0],
    shape: 'quadrilateral' as const,
  };
  const run = await spectral({
    mesh: Mesh.fromRecipe({ grid, grains, refinements: 0 }),
    material: elastic({ E: 1, nu: 0.3 }),
    loading: uniaxial({ axis: 'x', rate: 1, strain: 1e-6, steps: 1 }),
    threads: 1,
  });
  const remote = averageOf(run, 'stress')[0];
  const stress = run.field('stress').values;
  const distances = Array.from({ length: 20 }, (_, i) => (14 + i) / count);
  const found = distances.map((r) => stress[6 * run.mesh.locate([0.5, 0.5 + r])!.element] / remote);
  const kirsch = distances.map((r) => 1 + (radius / r) ** 2 / 2 + 1.5 * (radius / r) ** 4);
  expectClose(found, kirsch, 0.04);
});
