// Results that rest on too little are mended or named, and so are failures.
import { expect, test } from 'vitest';
import { Orientations } from '../../kernel/crystal/orientations.ts';
import { fromAxisAngle } from '../../kernel/crystal/rotation.ts';
import { elastic } from '../../kernel/materials/public.ts';
import { Mesh } from '../../kernel/mesh/mesh.ts';
import { Load, uniaxial } from '../../kernel/solver/public.ts';
import { simulate } from '../../kernel/solver/simulate.ts';
import { expectClose } from '../support/close.ts';
import { collectNotices } from '../support/files.ts';
import { averageOf, copper } from './helpers.ts';

const steel = elastic({ E: 200e3, nu: 0.3 });
const pull = (options = {}) => uniaxial({ rate: 1e-3, strain: 1e-4, steps: 1, ...options });

test.each([
  ['an edge', { cells: [3, 1], size: [4, 1] }, ([x]) => x > 1.1 && x < 1.9, 0.8],
  [
    'a strip narrower than the points of a face',
    { cells: [1, 1, 1], size: [4, 1, 1] },
    ([x]) => x > 0.7 && x < 1.3,
    0.6,
  ],
  [
    'a disc',
    { cells: [2, 1, 1], size: [4, 1, 1] },
    ([x, , z]) => Math.hypot(x - 1.9, z - 0.5) < 0.4,
    0.16 * Math.PI,
  ],
  ['triangles', { cells: [2, 1, 1], size: [4, 1, 1], shape: 'tetrahedron' }, ([x]) => x < 2.7, 2.7],
])(
  'a traction that ends inside elements carries its whole force: %s',
  async (_, box, isLoaded, area) => {
    for (const per of ['reference', 'current'] as const) {
      const traction = Load.traction('ymax', (x) => [0, isLoaded(x) ? -1 : 0, 0], { per });
      const run = await simulate({
        mesh: Mesh.box(box as never),
        material: steel,
        loading: { loads: [Load.fixed('ymin'), traction], duration: 1, steps: 1 },
        reactions: { foot: 'ymin' },
      });
      expectClose(averageOf(run, 'footForce')[1], area, 2e-3);
    }
  },
);

test.each([
  ['a skew crystal', Orientations.random(1).at(0), {}, true],
  ['[110] with its sides askew', [0.9061, 0.3753, 0.0747, 0.1802], {}, true],
  [
    'a skew crystal that is free to shear',
    Orientations.random(1).at(0),
    { boundary: 'minimal' },
    false,
  ],
  ['[110] with its sides on mirror planes', fromAxisAngle([1, 0, 0], Math.PI / 4), {}, false],
  ['[001] with its sides askew', fromAxisAngle([0, 0, 1], 0.3), {}, false],
  ['the same, pulled across', fromAxisAngle([0, 0, 1], 0.3), { axis: 'x' }, true],
])(
  'a boundary that constrains a single crystal gets a notice: %s',
  async (_, quaternion, options, isConstrained) => {
    const notices = collectNotices();
    const size = Math.hypot(...quaternion);
    const orientations = Orientations.fromQuaternions([...quaternion].map((entry) => entry / size));
    await simulate({
      mesh: Mesh.box({ cells: [1, 1, 1] }),
      material: copper,
      orientations,
      loading: pull(options),
    });
    expect(/single crystal.*'minimal'/.test(notices())).toBe(isConstrained);
  },
);

test("a body without flat sides is told of the boundary 'minimal'", async () => {
  const mesh = Mesh.box({ cells: [2, 2, 1] }).transform(([x, y, z]) => [x - y, x + y, z]);
  await expect(simulate({ mesh, material: steel, loading: pull() })).rejects.toThrow(
    /cylinder.*'minimal'/,
  );
});

test('a collapsed element is named, and not the material of another', async () => {
  collectNotices();
  const loads = [
    Load.fixed(([x, y, z]) => x + y + z < 4.5),
    Load.velocity({ point: [3, 1, 1] }, { x: -1, y: -1, z: -1 }),
  ];
  const mesh = Mesh.box({ cells: [3, 1, 1], size: [3, 1, 1], grains: [1, 2, 3] });
  const run = simulate({
    mesh,
    material: copper,
    orientations: Orientations.random(3),
    loading: { loads, duration: 1, steps: 10 },
  });
  await expect(run).rejects.toThrow(/element 2 .*collapsed.*grain 3.*too distorted/);
});

test('a message rounds the tolerance', async () => {
  const notices = collectNotices();
  const sample = {
    mesh: Mesh.voronoi({ cells: [3, 3, 3], grains: 5, seed: 1 }),
    orientations: Orientations.random(5),
  };
  const loading = { loads: pull().loads, duration: 2, steps: 1 };
  await simulate({ ...sample, material: copper, loading, solver: { maxIterations: 3 } });
  expect(notices()).toContain('the tolerance is 0.000002)');
});
