// Small problems that must come out the same on any number of ranks. Ranks import the built package.
import { fileURLToPath } from 'node:url';
import * as gb from 'grainbook';

const { Domain, Dual, Load, Mesh, Orientations, uniaxial } = gb;

const CUBIC = { c11: 168.4e3, c12: 121.4e3, c44: 75.2e3 };
const slip = gb.voce({ m: 0.05, h0: 400, g0: 17, gSat: 122.4 });
const copper = gb.crystal({ lattice: 'fcc', elastic: CUBIC, slip, thermalExpansion: 17e-6 });
const steel = gb.j2({ E: 200e3, nu: 0.3, yieldStress: 100, hardening: 2000 });
const glass = gb.elastic({ E: 70e3, nu: 0.2, thermalExpansion: 5e-6 });
const rubber = gb.neoHookean({ E: 300, nu: 0.4 });

const orientations = Orientations.random(6, { seed: 1 });
const grains = (cells, more) => Mesh.voronoi({ cells, grains: 6, ...more });
/** Its steps are taken as they are, which is quick. */
const pull = (more) => ({ ...uniaxial({ rate: 1e-3, strain: 0.002, ...more }), steps: [0.5, 1.5] });
const crystals = (mesh, more) => ({
  mesh,
  material: copper,
  orientations,
  loading: pull(),
  ...more,
});
/** Two phases that differ, so that the fields are not uniform. */
const mixed = (mesh, loading, more) => ({
  ...{ mesh, loading, material: [steel, glass], phases: [1, 2, 1, 2, 1, 1] },
  ...more,
});
const stage = (...loads) => ({ loads, duration: 1, steps: 2 });
const foot = Load.fixed('zmin');
const onFoot = (mesh, ...loads) =>
  mixed(mesh, stage(foot, ...loads), { reactions: { foot: { on: 'zmin', about: [0.3, 0, 0] } } });

/** A cube of voxels with a closed pore and a notch. */
function porous(isNotched) {
  const { grid } = Mesh.box({ cells: [5, 5, 5] }).recipe;
  const cells = Int32Array.from({ length: 125 }, (_, cell) => 1 + ((cell * 7) % 6));
  for (const cell of isNotched ? [62, 63, 64] : [62, 37]) cells[cell] = 0;
  return Mesh.fromRecipe({ grid, grains: cells, refinements: 0 });
}

function twoBlocks() {
  const { grid } = Mesh.box({ cells: [5, 2, 2] }).recipe;
  const cells = Int32Array.from({ length: 20 }, (_, cell) => (cell % 5 === 2 ? 0 : 1 + (cell % 6)));
  return Mesh.fromRecipe({ grid, grains: cells, refinements: 0 });
}

const plain = (mesh, more) => new Mesh({ ...mesh.asData(), ...more });

/** One element, and so one rank, has a law that fails in a step longer than `longest`. */
const touchy = (longest, loading) => ({
  mesh: Mesh.box({ cells: [3, 3, 3], grains: (x) => (Math.min(...x) > 0.7 ? 2 : 1) }),
  material: [
    rubber,
    gb.userMaterial({
      update: ({ stress, strainIncrement: e, dt }) =>
        stress
          .add(e.mul(200))
          .add(Dual.identity().mul(e.trace().mul(100)))
          .mul(dt > longest ? NaN : 1 / (1 + dt)),
    }),
  ],
  ...{ phases: [1, 2], loading },
});

export const solved = {
  'hexahedra with B-bar': () => crystals(grains([6, 5, 4])),
  'three levels of multigrid': () => mixed(grains([13, 12, 11]), pull({ rate: 1e-4 })),
  'a refined box': () => crystals(grains([3, 2, 2]).refine(), { integration: 'full' }),
  'refined tetrahedra': () => mixed(grains([2, 2, 2], { shape: 'tetrahedron' }).refine(), pull()),
  'quadratic tetrahedra': () =>
    mixed(grains([3, 2, 2], { shape: 'tetrahedron' }), pull(), { order: 2 }),
  'cubic hexahedra': () => mixed(grains([2, 2, 2]), pull(), { order: 3 }),
  wedges: () => mixed(grains([3, 3, 3], { shape: 'wedge' }), pull()),
  quadrilaterals: () => mixed(grains([4, 3]), pull({ axis: 'y' }), { order: 2 }),
  triangles: () => mixed(grains([7, 6], { shape: 'triangle' }), pull({ axis: 'x' })),
  'fewer cells than ranks': () => ({
    ...{ mesh: Mesh.box({ cells: [1, 1, 1], shape: 'tetrahedron' }), material: steel },
    loading: pull(),
  }),
  'a curved cylinder in torsion': () => ({
    mesh: Mesh.cylinder({ cells: [1, 8, 3], radius: 1, height: 3, order: 2 }).withGrains(([x]) =>
      x > 0 ? 1 : 2,
    ),
    ...{ material: [steel, glass], phases: [1, 2] },
    // Torsion alone has no mean stress to compare.
    loading: {
      ...stage(),
      loads: (mesh) => [
        ...gb.torsion({ angle: 0.3, rate: 0.3 }).loads(mesh),
        Load.pressure(['zmin', 'zmax'], 20, { per: 'reference' }),
      ],
    },
  }),
  'so many grains that some win no cell': () =>
    crystals(Mesh.voronoi({ cells: [4, 3, 3], grains: 30 }), {
      orientations: Orientations.random(30, { seed: 1 }),
    }),
  'minimal boundaries': () =>
    crystals(grains([4, 4, 4]), { loading: pull({ boundary: 'minimal' }) }),
  'two separate blocks': () => mixed(twoBlocks(), pull({ boundary: 'minimal' })),
  'a periodic cell': () =>
    crystals(grains([5, 4, 4], { periodic: true }), { loading: pull({ boundary: 'periodic' }) }),
  'a periodic cell one element thick': () =>
    mixed(grains([4, 1, 3]), pull({ boundary: 'periodic' }), { order: 2 }),
  'a periodic cell with a pore, in shear': () =>
    mixed(porous(false), gb.shear({ rate: 1e-3, strain: 0.002, steps: 2, boundary: 'periodic' })),
  'an affine surface with a pore': () => mixed(porous(false), pull({ boundary: 'affine' })),
  'an affine surface with a notch': () => mixed(porous(true), pull({ boundary: 'affine' })),
  'automatic steps to a stress, creep and relaxation': () =>
    crystals(grains([3, 3, 2]), {
      loading: [
        {
          loads: pull().loads,
          duration: 1,
          steps: { first: 0.1, accuracy: 0.02 },
          until: { zz: 30 },
        },
        { ...gb.creep({ duration: 1 }), steps: [0.1, 0.1] },
        { ...gb.relaxation({ duration: 1 }), steps: [0.1] },
      ],
    }),
  "ExaConstit's schemes": () =>
    crystals(grains([3, 3, 3]), { kinematics: 'end', hardening: 'lagged' }),
  'a phase that one rank has': () => ({
    mesh: Mesh.box({ cells: [3, 3, 6], grains: ([x, y, z]) => (x + y + z < 0.5 ? 2 : 1) }),
    ...{ material: [glass, copper], phases: [1, 2], orientations, loading: pull() },
  }),
  'other laws of slip, and twins': () =>
    crystals(grains([3, 3, 2]), {
      material: ['magnesium', 'copper'].map((name) => gb.preset(name)),
      phases: [1, 2, 1, 2, 1, 1],
    }),
  cooling: () =>
    crystals(grains([3, 3, 3]), {
      ...{ material: [copper, glass], phases: [1, 2, 1, 2, 1, 1] },
      loading: gb.temperatureRamp({ from: 320, to: 300, duration: 1, steps: 2, hold: 'strain' }),
    }),
  'a traction with an edge, and a body force': () =>
    onFoot(
      grains([3, 3, 3], { shape: 'tetrahedron' }),
      Load.traction('zmax', ([x]) => [0, 5, x < 0.4 ? 40 : 0]),
      Load.bodyForce([2, 5], [10, 0, 0]),
      Load.bodyForce('all', [0, 0, -10]),
    ),
  'a pressure that follows': () => ({
    ...onFoot(grains([3, 3, 4]), Load.pressure(['xmax', 'zmax'], 5)),
    material: [rubber, rubber],
  }),
  'points, predicates and node sets': () =>
    onFoot(
      plain(grains([3, 3, 3]), { vertexSets: [['rim', [48, 49, 50, 51]]] }),
      Load.velocity('rim', { z: 1e-3 }),
      Load.displacement({ nearest: [0.5, 0.5, 1] }, { x: 1e-3 }),
      Load.velocity({ point: [1, 1, 1] }, { y: (x, t) => 1e-3 * t * x[0] }),
      Load.fixed(([x, , z]) => x === 0 && z < 0.5, 'x'),
    ),
  'domains of faces inside and outside': () => {
    const mesh = grains([4, 3, 3]);
    const inside = Domain.ofInteriorFaces(mesh, (face) => face.grains[0] !== face.grains[1]);
    const side = Domain.ofBoundary(mesh, (face) => face.normal[0] > 0.9);
    return onFoot(mesh, Load.pressure(inside, 20), Load.velocity(side, { y: 0 }));
  },
  'a velocity gradient, and then a released grip': () =>
    mixed(grains([3, 3, 3]), [
      stage(
        foot,
        Load.velocityGradient('zmax', [
          [0, 0, 1e-3],
          [0, 0, 0],
          [0, 0, 2e-3],
        ]),
      ),
      stage(foot),
    ]),
  'gripped ends, up to a force that is held and cycled': () =>
    mixed(grains([3, 3, 3]), [
      gb.uniaxial({ rate: 1e-3, force: 40, boundary: 'gripped' }),
      gb.creep({ force: 45, duration: 1, steps: 1 }),
      gb.stressCycles({
        force: 50,
        ratio: 0.5,
        cycles: 1,
        rate: 10,
        steps: 1,
        boundary: 'gripped',
      }),
    ]),
  'a force on a periodic cell': () =>
    mixed(grains([4, 3, 3]), [
      gb.creep({ force: 30, axis: 'z', boundary: 'periodic', duration: 1, steps: 1 }),
    ]),
  'rolling, and then a table': () =>
    mixed(grains([3, 3, 3]), [
      gb.rolling({ rate: 1e-3, strain: 2e-4, steps: 1 }),
      gb.tabulated({ time: [0, 1, 2], strain: [0, 2e-4, 1e-4] }, { steps: 2 }),
    ]),
  "DAMASK's control of F and P": async () => {
    const [geometry, load, material] = ['grid.vti', 'load.yaml', 'material.yaml'].map((name) =>
      fileURLToPath(new URL(`../../fixtures/damask/small/${name}`, import.meta.url)),
    );
    return gb.readDamask({ geometry, load, material });
  },
  'a slender beam': () => ({
    ...{ mesh: Mesh.box({ cells: [1, 1, 16], size: [1, 1, 200] }), material: glass, order: 2 },
    loading: { ...stage(foot, Load.traction('zmax', [1e-3, 0, 0])), steps: 1 },
  }),
  'no matrix': () => mixed(grains([3, 3, 3]), pull(), { solver: { operator: 'matrixFree' } }),
  minres: () =>
    mixed(grains([4, 3, 3]), pull({ boundary: 'periodic' }), { solver: { krylov: 'minres' } }),
  gmres: () =>
    mixed(grains([4, 3, 3]), pull({ boundary: 'affine' }), { solver: { krylov: 'gmres' } }),
  'two threads': () => mixed(grains([12, 8, 8]), pull({ rate: 1e-4 }), { threads: 2 }),
  'a step that fails at one point': () =>
    touchy(0.3, stage(foot, Load.traction('zmax', [0, 1, 5]))),
};

export const refused = {
  'a point that always fails': () => touchy(0, pull()),
  'a body that drifts': () => mixed(grains([3, 3, 3]), stage(Load.fixed('zmin', 'z'))),
  'a block that drifts': () => mixed(twoBlocks(), stage(Load.fixed('xmin'))),
  'a missing face': () => mixed(grains([3, 3, 3]), stage(Load.fixed('top'))),
  'a missing grain': () => onFoot(grains([3, 3, 3]), Load.bodyForce(7, [1, 0, 0])),
  'a missing node': () => onFoot(grains([3, 3, 3]), Load.fixed({ point: [0.9, 0.9, 0.9] })),
  'an empty predicate': () =>
    onFoot(
      grains([3, 3, 3]),
      Load.fixed(() => false),
    ),
  'loads in conflict': () =>
    onFoot(grains([3, 3, 3]), Load.velocity({ point: [1, 1, 0] }, { z: 1 })),
  'a cell that is not periodic': () =>
    mixed(
      grains([3, 3, 3]).transform(([x, y, z]) => [x, y + 0.1 * x * y * (1 - y), z]),
      pull({ boundary: 'periodic' }),
    ),
};

/** The averages at every step, or the message with which it failed. */
async function outcomeOf(options) {
  try {
    const solver = { tolerance: 1e-7, ...options.solver };
    const run = await gb.simulate({ threads: 1, ...options, solver });
    const averages = run.records.map((record) => ({ time: [record.time], ...record.averages }));
    return { averages, isBuilt: options.mesh.isBuilt };
  } catch (error) {
    if (!(error instanceof gb.GrainbookError)) throw error;
    return { message: error.message };
  }
}

export async function outcomes(names) {
  const results = {};
  for (const name of names)
    results[name] = await outcomeOf(await { ...solved, ...refused }[name]());
  return results;
}

/** The mean stress at each step of some options files. */
export async function deckStresses(files) {
  const stresses = [];
  for (const file of files) {
    const run = await gb.simulate({ ...(await gb.readExaConstit(file)), threads: 1 });
    stresses.push(run.steps.slice(1).map((step) => [...run.averagesAt(step).stress]));
  }
  return stresses;
}
