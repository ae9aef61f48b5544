// Closed forms and published numbers.
import { describe, expect, test } from 'vitest';
import { multiply, transform, transpose } from '../../kernel/array/matrix3.ts';
import { FULL, STORED } from '../../kernel/array/symmetric.ts';
import { Orientations } from '../../kernel/crystal/orientations.ts';
import { fromAxisAngle, toMatrix } from '../../kernel/crystal/rotation.ts';
import { Domain } from '../../kernel/fem/domain.ts';
import { BoundingBox } from '../../kernel/geometry/bounding-box.ts';
import { elastic, j2, neoHookean, type Material } from '../../kernel/materials/public.ts';
import { Mesh } from '../../kernel/mesh/mesh.ts';
import type { Shape } from '../../kernel/mesh/reference/shapes.ts';
import { Load, torsion } from '../../kernel/solver/public.ts';
import { simulate } from '../../kernel/solver/simulate.ts';
import { expectClose } from '../support/close.ts';
import { averageOf, copper } from './helpers.ts';

const [E, nu] = [200e3, 0.3];
const [mu, lambda] = [E / (2 * (1 + nu)), (E * nu) / ((1 + nu) * (1 - 2 * nu))];
const steel = elastic({ E, nu });
const once = (...loads: Load[]) => ({ loads, duration: 1, steps: 1 });
const byAxis = (u: (x: number[], t: number) => number[]) => ({
  x: (x: number[], t: number) => u(x, t)[0],
  y: (x: number[], t: number) => u(x, t)[1],
  z: (x: number[], t: number) => u(x, t)[2],
});
const isPlane = (shape: Shape) => shape === 'triangle' || shape === 'quadrilateral';
const unitMesh = (shape: Shape, n: number) =>
  Mesh.box({
    cells: isPlane(shape) ? [n, n] : [n, n, n],
    size: isPlane(shape) ? [1, 1] : [1, 1, 1],
    shape,
  });

describe.each<Shape>(['hexahedron', 'tetrahedron', 'wedge', 'quadrilateral', 'triangle'])(
  'elements of shape %s',
  (shape) => {
    test.each([
      [1, 'full'],
      [1, 'bbar'],
      [2, 'full'],
      [3, 'full'],
    ] as const)(
      'pass the patch test at order %i with %s integration',
      async (order, integration) => {
        const bump = (x: number) => (x > 0 && x < 1 ? 1 : 0);
        const mesh = unitMesh(shape, 2).transform(([x, y, z]) => [
          x + 0.15 * bump(x) * (y - 0.2),
          y + 0.1 * bump(y) * (1 - 2 * z - x),
          z + 0.2 * bump(z) * x * y,
        ]);
        const H = isPlane(shape)
          ? [0.1, 0.2, 0, -0.05, 0.03, 0, 0, 0, 0]
          : [0.1, 0.2, 0, -0.05, 0.03, 0.1, 0.02, 0, -0.1];
        const run = await simulate({
          mesh,
          order,
          integration,
          material: neoHookean({ mu: 1, nu: 0.25 }),
          solver: { tolerance: 1e-10 },
          loading: once(
            Load.displacement(
              Domain.ofBoundary(mesh),
              byAxis((x) => transform(H, x)),
            ),
          ),
        });
        const F = H.map((entry, i) => entry + Number(i % 4 === 0));
        const [J] = averageOf(run, 'volume');
        const b = multiply(F, transpose(F));
        const mean = (5 / 6) * (J - 1 / J) - ((b[0] + b[4] + b[8]) / 3) * J ** (-5 / 3);
        const expected = STORED.map((entry, i) => b[entry] * J ** (-5 / 3) + (i < 3 ? mean : 0));
        const { values } = run.field('stress');
        expectClose(
          values,
          values.map((_, i) => expected[i % 6]),
          1e-8,
        );
        expectClose(averageOf(run, 'deformationGradient'), F, 1e-9);
      },
    );
  },
);

test.each<[Shape, number, number]>([
  ['hexahedron', 1, 4],
  ['hexahedron', 2, 2],
  ['hexahedron', 3, 2],
  ['tetrahedron', 1, 6],
  ['tetrahedron', 2, 3],
  ['quadrilateral', 4, 2],
  ['triangle', 2, 4],
])(
  'the error of the displacement with a %s of order %i falls as h^(p + 1)',
  async (shape, order, cells) => {
    // u = a sin(k · x) balances the body force (μ k² a + (λ + μ)(k · a) k) sin(k · x).
    const k = [2, 1.5, isPlane(shape) ? 0 : 1];
    const a = [1e-7, -2e-7, isPlane(shape) ? 0 : 1.5e-7];
    const along = (v: number[]) => k[0] * v[0] + k[1] * v[1] + k[2] * v[2];
    const exact = (x: number[]) => a.map((each) => each * Math.sin(along(x)));
    const force = (x: number[]) =>
      k.map(
        (_, i) => (mu * along(k) * a[i] + (lambda + mu) * along(a) * k[i]) * Math.sin(along(x)),
      );
    const errors = [];
    for (const mesh of [unitMesh(shape, cells), unitMesh(shape, 2 * cells)]) {
      const loading = once(
        Load.displacement(Domain.ofBoundary(mesh), byAxis(exact)),
        Load.bodyForce('all', force),
      );
      const u = (
        await simulate({
          mesh,
          order,
          integration: 'full',
          material: steel,
          loading,
          solver: { tolerance: 1e-9 },
        })
      ).field('displacement');
      const squared = (x: number[], value: number[]) =>
        exact(x).reduce((sum, each, i) => sum + (each - (value[i] ?? 0)) ** 2, 0);
      errors.push(
        Domain.ofElements(mesh).integrate((x, at) => squared(x, at.value(u) as number[]), {
          exactness: 2 * order + 2,
        }),
      );
    }
    expect(Math.log2(errors[0] / errors[1]) / 2).toBeGreaterThan(order + 0.85);
  },
);

test("Cook's membrane deflects as published", async () => {
  const deflections = [];
  for (const cells of [2, 4, 8, 16, 32]) {
    const mesh = Mesh.box({ cells: [cells, cells], size: [1, 1] }).transform(([s, t]) => [
      48 * s,
      44 * s + t * (44 - 28 * s),
      0,
    ]);
    const run = await simulate({
      mesh,
      order: 2,
      material: neoHookean({ mu: 0.4225, nu: 0.3 }),
      loading: {
        loads: [Load.fixed('xmin'), Load.traction('xmax', (x, normal, t) => [0, t / 16])],
        duration: 1,
        steps: 3,
      },
    });
    deflections.push((run.field('displacement').at([48, 52]) as number[])[1]);
  }
  // From the deal.II code gallery's quasi-static finite-strain elasticity.
  [14.3, 14.65, 14.71, 14.73, 14.74].forEach((published, i) =>
    expect(deflections[i]).toBeCloseTo(published, 2),
  );
});

test("a square bar has Saint-Venant's torsion constant", async () => {
  const [side, length, angle] = [2, 3, 1e-4];
  const run = await simulate({
    mesh: Mesh.box({ cells: [4, 4, 1], size: [side, side, length] }),
    order: 3,
    material: steel,
    loading: torsion({ angle: (angle * 180) / Math.PI, rate: 1, steps: 1 }),
    reactions: { top: { on: 'zmax', about: [1, 1, 0] } },
  });
  expectClose(averageOf(run, 'topMoment')[2] / ((mu * angle) / length), 0.140577 * side ** 4, 2e-4);
});

describe('a three-point bend under a localised traction', () => {
  const [span, width, depth, patch, load] = [40, 2, 2, 2, 1];
  const punch = new BoundingBox(
    [(span - patch) / 2, 0, depth - 0.1],
    [(span + patch) / 2, width, depth + 0.1],
  );
  async function bend(
    cells: number[],
    options: { order?: number; integration?: 'full' | 'bbar'; material?: Material },
  ) {
    const support = (at: number) => (x: number[]) => x[0] === at && x[2] === depth / 2;
    const run = await simulate({
      mesh: Mesh.box({ cells, size: [span, width, depth] }),
      material: steel,
      ...options,
      loading: once(
        Load.fixed('xmin', 'yz'),
        Load.fixed('xmax', 'yz'),
        Load.fixed(support(0), 'x'),
        Load.traction('zmax', (x, normal) =>
          normal.map((n) => (punch.contains(x) ? (-n * load) / (patch * width) : 0)),
        ),
      ),
      reactions: { left: 'xmin' },
    });
    expectClose(averageOf(run, 'leftForce')[2], load / 2, 1e-4);
    return -(run.field('displacement').at([span / 2, width / 2, depth / 2]) as number[])[2];
  }
  // Timoshenko's beam, with the load spread over the patch.
  const bending =
    (load * (8 * span ** 3 - 4 * span * patch ** 2 + patch ** 3)) /
    (384 * E * ((width * depth ** 3) / 12));
  const theory = bending + (load * (span - patch / 2)) / (4 * (5 / 6) * mu * width * depth);

  test('follows beam theory', async () => {
    expectClose(await bend([40, 1, 2], { order: 2 }), theory, 2e-3);
  });

  test('locks with full integration when nearly incompressible, and not with B-bar', async () => {
    const material = elastic({ E, nu: 0.499 });
    expect(await bend([80, 4, 4], { material, integration: 'full' })).toBeLessThan(0.8 * theory);
    expectClose(await bend([80, 4, 4], { material }), theory, 0.08);
  });
});

test.each([
  [50, 2],
  [1000, 1],
])('a cantilever %i times as long as it is thick follows beam theory', async (length, across) => {
  const load = (1e-3 * E) / (4 * length ** 2);
  const run = await simulate({
    mesh: Mesh.box({ cells: [25, across, across], size: [length, 1, 1] }),
    order: 2,
    material: elastic({ E, nu: 0 }),
    loading: once(Load.fixed('xmin'), Load.traction('xmax', [0, 0, load])),
  });
  expectClose(
    (run.field('displacement').at([length, 0.5, 0.5]) as number[])[2],
    1e-3 * length,
    1e-3,
  );
});

test("a thick tube under pressure expands by Lamé's solution", async () => {
  const mesh = Mesh.box({ cells: [4, 4], size: [1, 1] }).transform(
    ([r, turn]) => [
      (1 + r) * Math.cos((turn * Math.PI) / 2),
      (1 + r) * Math.sin((turn * Math.PI) / 2),
      0,
    ],
    { order: 3 },
  );
  const run = await simulate({
    mesh,
    material: steel,
    loading: once(Load.fixed('ymin', 'y'), Load.fixed('ymax', 'x'), Load.pressure('xmin', 1)),
  });
  expectClose(
    (run.field('displacement').at([1, 0]) as number[])[0],
    ((1 + nu) * (1 - 2 * nu + 4)) / (3 * E),
    1e-4,
  );
});

test.each([
  ['elastic', steel, 3, 1e-7],
  ['neo-Hookean', neoHookean({ E, nu }), 3, 1e-7],
  ['J2', j2({ E, nu, yieldStress: 100, hardening: 1000 }), 3, 1e-7],
  // A crystal's lattice turns by 2 tan(θ/2) in a step of θ.
  ['crystal', copper, 60, 3e-4],
])(
  'the stress in a %s body turns with it in a rigid rotation of 120°',
  async (_, material, steps, tolerance) => {
    const mesh = Mesh.voronoi({ cells: [2, 2, 2], grains: 3, seed: 1 });
    const surface = Domain.ofBoundary(mesh);
    const rotation = (t: number) => toMatrix(fromAxisAngle([0.6, 0, 0.8], (2 * Math.PI * t) / 3));
    const stretched = ([x, y, z]: number[], t: number) => [
      x + 1e-3 * Math.min(t, 1) * y,
      y,
      z * (1 + 1e-3 * Math.min(t, 1)),
    ];
    // The rotation is too quick for the crystal to relax.
    const quick = 1e-7;
    const position = (X: number[], t: number) =>
      transform(rotation(Math.max(t - 1, 0) / quick), stretched(X, t));
    const loads = [
      Load.displacement(
        surface,
        byAxis((X, t) => position(X, t).map((x, i) => x - X[i])),
      ),
    ];
    const run = await simulate({
      mesh,
      material,
      orientations: Orientations.random(3, { seed: 1 }),
      kinematics: 'midpoint',
      solver: { tolerance: 1e-9 },
      loading: [
        { loads, duration: 1, steps: 2 },
        { loads, duration: quick, steps },
      ],
    });
    const before = averageOf(run, 'stress', 2);
    const expected = multiply(
      multiply(
        rotation(1),
        FULL.map((i) => before[i]),
      ),
      transpose(rotation(1)),
    );
    expectClose(
      averageOf(run, 'stress'),
      STORED.map((entry) => expected[entry]),
      tolerance,
    );
  },
);
