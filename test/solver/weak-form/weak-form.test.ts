import { describe, expect, test } from 'vitest';
import { Dual } from '../../../kernel/array/public.ts';
import { Domain, Field } from '../../../kernel/fem/public.ts';
import { Mesh } from '../../../kernel/mesh/public.ts';
import { Task } from '../../../kernel/jupyter/task.ts';
import '../../../kernel/notebook/weak-form.ts';
import { WeakForm } from '../../../kernel/solver/weak-form/public.ts';
import { bend, mixedSolid, periodicSquare, scrambled, unitBox } from '../../mesh/samples.ts';

const diffusion = ({ gradU }) => ({ gradV: gradU });
const on = (mesh, options, integrand) =>
  WeakForm.on(mesh, options).add(Domain.ofElements(mesh), integrand);

/** The order at which the L2 error falls when the mesh is refined once. */
async function rate(mesh, solve, exact) {
  const error = async (each) => (await solve(each)).distanceTo(exact);
  return Math.log2((await error(mesh)) / (await error(mesh.refine())));
}

// −Δu = f with this solution.
const exact = ([x, y = 0, z = 0]) => Math.sin(2 * x + 1) * Math.cos(y) * Math.exp(z);
const slope = ([x, y = 0, z = 0]) => [
  2 * Math.cos(2 * x + 1) * Math.cos(y) * Math.exp(z),
  -Math.sin(2 * x + 1) * Math.sin(y) * Math.exp(z),
  exact([x, y, z]),
];
const source = (x) => [4, 5, 4][x.length - 1] * exact(x);
const conduction = ({ gradU, x }) => ({ gradV: gradU, v: -source(x) });
const inflow = ({ x, normal }) => ({ v: -normal.reduce((sum, n, i) => sum + n * slope(x)[i], 0) });

describe('heat conduction with a boundary flux', () => {
  test.each([
    ['segment', 3, 4],
    ['triangle', 1, 12],
    ['triangle', 3, 4],
    ['quadrilateral', 2, 4],
    ['quadrilateral', 5, 2],
    ['tetrahedron', 2, 2],
    ['hexahedron', 1, 4],
    ['wedge', 2, 2],
  ])('converges optimally on a curved %s mesh at order %i', async (shape, order, cells) => {
    const solve = (mesh) => {
      const held = Domain.ofBoundary(mesh, 'xmin');
      const rest = Domain.ofBoundary(mesh).difference(held);
      return on(mesh, { order }, conduction).add(rest, inflow).fix(held, exact).solve();
    };
    const mesh = bend(unitBox(shape, cells), Math.min(order, 2));
    expect(await rate(mesh, solve, exact)).toBeGreaterThan(order + 0.8);
  });

  test('passes the patch test on mixed elements', async () => {
    const mesh = scrambled(mixedSolid()).refine();
    const plane = ([x, y, z]) => 1 + x - 2 * y + 3 * z;
    const u = await on(mesh, {}, diffusion)
      .fix(Domain.ofBoundary(mesh), plane)
      .solve({ krylov: 'pcg' });
    expect(u.distanceTo(plane)).toBeLessThan(1e-9);
  });

  test.each([1e-25, -1, 1e25])('does not depend on the units or the sign (%f)', async (k) => {
    const mesh = Mesh.box({
      cells: [6, 6, 6],
      size: [1e-6, 1e-6, 1e-6],
      grains: ([x]) => (x < 5e-7 ? 1 : 2),
    });
    const u = await on(mesh, {}, ({ gradU, grain }) => ({
      gradV: gradU.mul(k * [1, 1000][grain - 1]),
    }))
      .add(Domain.ofBoundary(mesh, 'xmax'), () => ({ v: -k * 2e6 }))
      .fix(Domain.ofBoundary(mesh, 'xmin'), 300)
      .solve();
    expect(u.at([1e-6, 0, 0])).toBeCloseTo(301.001, 8);
  });

  test('finds solutions at which every term vanishes', async () => {
    const mesh = bend(unitBox('triangle', 6), 2);
    const cooled = (to) =>
      on(mesh, { order: 2 }, diffusion).add(Domain.ofBoundary(mesh), ({ u }) => ({ v: u.sub(to) }));
    for (const [to, initial] of [
      [300, 0],
      [300, 300],
      [0, 5],
    ]) {
      expect((await cooled(to).solve({ initial })).distanceTo(() => to)).toBeLessThan(1e-9);
    }
  });

  test('works on a periodic mesh, on a surface and on a part of a mesh', async () => {
    const wave = ([x]) => Math.sin(2 * Math.PI * x);
    const forced = ({ gradU, x }) => ({ gradV: gradU, v: -4 * Math.PI ** 2 * wave(x) });
    const periodic = await on(periodicSquare(), { order: 6 }, forced).fix([0, 0], 0).solve();
    expect(periodic.distanceTo(wave)).toBeLessThan(1e-5);

    const flat = unitBox('quadrilateral', 4);
    const rolled = flat.transform(([s, z]) => [Math.cos(s), Math.sin(s), z], { order: 5 });
    const heated = on(rolled, {}, diffusion).add(Domain.ofBoundary(rolled, 'xmax'), () => ({
      v: -1,
    }));
    const arc = await heated.fix(Domain.ofBoundary(rolled, 'xmin'), 0).solve();
    expect(arc.distanceTo(([x, y]) => Math.atan2(y, x))).toBeLessThan(1e-6);

    const left = Domain.ofElements(flat, ({ center }) => center[0] < 0.5);
    const part = await WeakForm.on(flat)
      .add(left, ({ u }) => ({ v: u.sub(2) }))
      .solve({ initial: 7 });
    expect([part.at([0.4, 0.5]), part.at([0.9, 0.5])]).toEqual([
      expect.closeTo(2, 9),
      expect.closeTo(7, 12),
    ]);
  });
});

describe('a nonlinear form', () => {
  const mesh = Mesh.rectangle({ cells: [16, 3] });
  const [left, right] = ['xmin', 'xmax'].map((name) => Domain.ofBoundary(mesh, name));

  test("follows Kirchhoff's transform, in the few iterations of an exact derivative", async () => {
    const form = on(mesh, { order: 4 }, ({ u, gradU }) => ({ gradV: gradU.mul(u.exp()) }));
    const u = await form.fix(left, 0).fix(right, 1).solve({ maxIterations: 6 });
    expect(u.distanceTo(([x]) => Math.log(1 + (Math.E - 1) * x))).toBeLessThan(1e-8);
  });

  test('radiates from a boundary', async () => {
    const radiating = on(mesh, {}, diffusion).add(right, ({ u }) => ({ v: u.pow(4).mul(6.4e-9) }));
    // 900 − 500 = 6.4e-9 × 500⁴
    expect((await radiating.fix(left, 900).solve()).at([1, 0.5])).toBeCloseTo(500, 6);
  });

  test('takes a time step from an earlier field', async () => {
    const mode = ([x]) => Math.cos(Math.PI * x);
    const old = Field.project(mesh, { order: 4 }, mode);
    const step = on(mesh, { order: 4 }, ({ u, gradU, value }) => ({
      v: u.sub(value(old)).div(0.1),
      gradV: gradU,
    }));
    const next = await step.solve({ initial: old });
    expect(next.distanceTo((x) => mode(x) / (1 + 0.1 * Math.PI ** 2))).toBeLessThan(1e-8);
  });
});

describe('a vector unknown', () => {
  const [lambda, mu] = [2, 1];

  test("converges optimally to Lamé's thick tube under pressure", async () => {
    const elastic = ({ gradU }) => ({
      gradV: gradU
        .sym()
        .mul(2 * mu)
        .add(Dual.identity(2).mul(gradU.trace().mul(lambda))),
    });
    const solve = (mesh) =>
      on(mesh, { order: 2, components: 2 }, elastic)
        .add(Domain.ofBoundary(mesh, 2), ({ normal }) => ({ v: normal }))
        .fix(Domain.ofBoundary(mesh, 3), [null, 0])
        .fix(Domain.ofBoundary(mesh, 6), [0, null])
        .solve();
    const polar = ([r, t]) => [
      (1 + r) * Math.cos((Math.PI * t) / 2),
      (1 + r) * Math.sin((Math.PI * t) / 2),
    ];
    const lame = ([x, y]) =>
      [x, y].map((c) => (c / 6) * (1 / (lambda + mu) + 4 / (mu * (x * x + y * y))));
    const error = async (n) =>
      (await solve(unitBox('quadrilateral', n).transform(polar, { order: 2 }))).distanceTo(lame);
    expect(Math.log2((await error(4)) / (await error(8)))).toBeGreaterThan(2.8);
  });

  test('bends a slender cantilever as beam theory says', async () => {
    const mesh = Mesh.rectangle({ cells: [40, 1], size: [100, 1] });
    const u = await on(mesh, { order: 2, components: 2 }, ({ gradU }) => ({
      gradV: gradU.sym(),
      v: [0, 1e-8],
    }))
      .fix(Domain.ofBoundary(mesh, 'xmin'), [0, 0])
      .solve();
    // q L⁴ / (8 E I)
    expect(u.at([100, 0.5])[1]).toBeCloseTo(-1.5, 2);
  });

  test('stretches a neo-Hookean bar by half', async () => {
    const mesh = unitBox('hexahedron', 2);
    const piola = ({ gradU }) => {
      const F = gradU.add(Dual.identity());
      return { gradV: F.mul(mu).add(F.inv().transpose().mul(F.det().log().mul(lambda).sub(mu))) };
    };
    const side = (name) => Domain.ofBoundary(mesh, name);
    const rollers = on(mesh, { components: 3 }, piola)
      .fix(side('xmin'), [0, null, null])
      .fix(side('ymin'), [null, 0, null]);
    const u = await rollers
      .fix(side('zmin'), [null, null, 0])
      .fix(side('zmax'), [null, null, 0.5])
      .solve();
    const lateral = 1 + u.at([1, 1, 1])[0];
    expect(mu * (lateral ** 2 - 1) + lambda * Math.log(1.5 * lateral ** 2)).toBeCloseTo(0, 9);
    expect(lateral).toBeLessThan(0.9);
  });
});

describe('terms on interior faces', () => {
  const penalty = ({ jumpU, meanGradU, normal, h }) => ({
    jumpV: jumpU.mul(30 / h).sub(meanGradU.dot(normal)),
    meanGradV: jumpU.outer(normal).neg(),
  });

  test.each([
    ['triangle', 2, 4],
    ['hexahedron', 1, 3],
  ])(
    'make the interior penalty method converge on a %s mesh at order %i',
    async (shape, order, cells) => {
      const solve = (mesh) =>
        on(mesh, { order, continuous: false }, conduction)
          .add(Domain.ofInteriorFaces(mesh), penalty)
          .fix(Domain.ofBoundary(mesh), exact)
          .solve();
      expect(await rate(scrambled(unitBox(shape, cells)), solve, exact)).toBeGreaterThan(
        order + 0.8,
      );
    },
  );

  test('give a grain boundary a thermal resistance', async () => {
    const mesh = Mesh.rectangle({ cells: [4, 2], grains: ([x]) => (x < 0.5 ? 2 : 1) });
    const between = Domain.ofInteriorFaces(mesh, ({ grains }) => grains[0] !== grains[1]);
    const u = await on(mesh, { continuous: false }, diffusion)
      .add(Domain.ofInteriorFaces(mesh).difference(between), penalty)
      .add(between, ({ u: [a, b] }) => ({ v: [a.sub(b).div(3), b.sub(a).div(3)] }))
      .fix(Domain.ofBoundary(mesh, 'xmin'), 0)
      .fix(Domain.ofBoundary(mesh, 'xmax'), 4)
      .solve();
    expect(u.distanceTo(([x]) => (x < 0.5 ? x : x + 3))).toBeLessThan(1e-8);
  });
});

test("a cell's Stop ends the solve itself", async () => {
  const task = new Task(undefined, { skipBacklog() {} });
  const mesh = unitBox('quadrilateral', 8);
  let calls = 0;
  const form = on(mesh, {}, (at) => {
    if (++calls === 1) void task.stop();
    return conduction(at);
  });
  const solving = task.enter(() => form.fix([0, 0], 0).solve());
  await expect(solving).rejects.toMatchObject({ name: 'Interrupted' });
  expect(calls).toBeLessThan(4 * mesh.elementCount);
});

describe('mistakes', () => {
  const mesh = unitBox('quadrilateral', 4);
  const edge = Domain.ofBoundary(mesh, 'xmin');

  test.each([
    [
      ({ gradU }) => ({ gradv: gradU }),
      /term 1 \(on elements\) cannot return 'gradv'. Did you mean 'gradV'/,
    ],
    [({ gradU }) => gradU, /What term 1 \(on elements\) returns must be an object/],
    [({ u }) => ({ gradV: u }), /gradV in term 1 .* must be a vector of 2, but it is a scalar/],
    [({ u }) => ({ v: u * 2 }), /Use its methods/],
    [({ u }) => ({ v: u.log() }), /v in term 1 .* is not finite at/],
    [() => ({ v: 1 }), /derivative by u is zero at/],
    [({ u, gradU }) => ({ gradV: gradU, v: u.exp().mul(-50) }), /was not solved, because/],
  ])('in a function are named: %s', async (integrand, message) => {
    await expect(on(mesh, {}, integrand).fix(edge, 0).solve()).rejects.toThrow(message);
  });

  test('a problem with no unique solution is refused', async () => {
    await expect(on(mesh, {}, conduction).solve()).rejects.toThrow(
      /any constant can be added to u/,
    );
    const twisted = ({ gradU, x }) => ({ gradV: gradU.sym(), v: [x[1], -x[0]] });
    const pinned = on(mesh, { components: 2 }, twisted).fix([0, 0], [0, 0]);
    await expect(pinned.solve({ maxKrylovIterations: 100 })).rejects.toThrow(/was not solved/);
  });

  test('in the set-up are named', async () => {
    const form = on(mesh, {}, diffusion);
    expect(() => form.fix(edge, [0, 0])).toThrow(/must be a number/);
    expect(() => form.fix([0.3, 0], 0)).toThrow(/nearest is at \(0.25, 0, 0\)/);
    expect(() => form.add(Domain.ofElements(mesh.refine()), diffusion)).toThrow(/another mesh/);
    await expect(WeakForm.on(mesh).solve()).rejects.toThrow(/no terms/);
    await expect(form.solve({ initial: [1, 2] })).rejects.toThrow(/initial must be a scalar/);
    await expect(
      form.fix(edge, 0).solve({ signal: AbortSignal.abort(new Error('stop')) }),
    ).rejects.toThrow('stop');
  });
});
