import { beforeAll, describe, expect, test } from 'vitest';
import { seededRandom } from '../../kernel/base/random.ts';
import { DEGREE, fromAxisAngle, multiply } from '../../kernel/crystal/rotation.ts';
import { symmetries } from '../../kernel/crystal/symmetry.ts';
import * as grainbook from '../../kernel/index.ts';
import { placesAlong } from '../../kernel/post/grains/load-places.ts';
import { MeasuredGrains } from '../../kernel/post/grains/measured-grains.ts';
import { grainsAtStep, grainShapes } from '../../kernel/post/grains/simulated-grains.ts';
import { track } from '../../kernel/post/grains/tracking.ts';
import { expectClose } from '../support/close.ts';
import { collectNotices } from '../support/files.ts';

const { compareGrains, crystal, Mesh, Orientations, plotParity, preset, simulate, uniaxial } =
  grainbook;
const column = (table, name: string): number[] => [...table.getChild(name)];
const measured = (grains, name = 'synthetic') => new MeasuredGrains(name, grains, 'mm', []);

describe.each(['fcc', 'hcp'] as const)('tracking %s grains', (lattice) => {
  const [count, random, group] = [1500, seededRandom(5), symmetries(lattice)];
  const vector = () => [random.normal(), random.normal(), random.normal()];
  const orientations = Orientations.random(count, { seed: 2 });
  const before = Array.from({ length: count }, (_, i) => ({
    ...{
      id: i,
      orientation: orientations.at(i),
      center: [i % 12, Math.floor(i / 12) % 12, Math.floor(i / 144)],
    },
  }));
  /** Turned, in another equivalent setting, moved, stretched and reordered, with a tenth lost. */
  const later = (degrees: number, keepsIds: boolean) =>
    before
      .filter(({ id }) => id % 10 > 0)
      .map(({ id, orientation, center: [x, y, z] }) => ({
        ...{
          truth: id,
          center: [0.95 * x + 40, y, 1.1 * z].map((each) => each + 0.05 * random.normal()),
        },
        orientation: multiply(
          multiply(fromAxisAngle(vector(), degrees * DEGREE), orientation),
          group[id % group.length],
        ),
      }))
      .reverse()
      .map((grain, place) => ({ ...grain, id: keepsIds ? grain.truth : place }));
  const tally = (after) => {
    const found = [...track(before, after, lattice, 5)].flatMap((place, id) =>
      place < 0 ? [] : after[place].truth === id,
    );
    return {
      right: found.filter(Boolean).length,
      wrong: found.filter((isRight) => !isRight).length,
    };
  };

  test('by orientation and position, when they are numbered anew', () => {
    const { right, wrong } = tally(later(3, false));
    expect([right >= 1340, wrong <= 1]).toEqual([true, true]);
  });

  test('by number, however far they turn', () =>
    expect(tally(later(12, true))).toEqual({ right: 1350, wrong: 0 }));

  test('by orientation alone, leaving the doubtful out', () => {
    const { right, wrong } = tally(
      later(0.5, false).map((grain) => ({ ...grain, center: undefined })),
    );
    // A lost grain may have been nearer to a survivor than that one's own earlier self.
    expect([right >= 1330, wrong <= 1]).toEqual([true, true]);
  });
});

test('loads are met in turn, also on the way down and just out of reach', () => {
  const [series, name] = [[0, 100, 200, 100, 0, 300], (load) => `load ${load + 1}`];
  expect(placesAlong(series, [-2, 150, 203, 150, 0, 150], name)).toEqual([0, 1.5, 2, 2.5, 4, 4.5]);
  expect(() => placesAlong(series, [400], name)).toThrow(/load 1 is 400.*span 0 to 300/);
  expect(() => placesAlong(series, [300, 100], name)).toThrow(/load 2 .* in their order/);
});

test('isotropic grains all carry the applied stress, whatever their orientation', async () => {
  const [E, nu] = [200e3, 0.25];
  const material = crystal({ lattice: 'fcc', elastic: { c11: 240e3, c12: 80e3, c44: 80e3 } });
  const orientations = Orientations.random(8);
  const mesh = Mesh.box({ cells: [2, 2, 2], grains: [1, 2, 3, 4, 5, 6, 7, 8] });
  const loading = uniaxial({ axis: 'y', rate: 1e-3, strain: 1e-4, steps: 1 });
  const run = await simulate({ mesh, material, orientations, loading, threads: 1 });
  const along = (elasticStrain) =>
    measured(
      orientations.asQuaternions().map((orientation, id) => ({ id, orientation, elasticStrain })),
    );
  const strain = [-nu, 1, -nu, 0, 0, 0].map((x) => (x * 5) / E);
  const comparison = compareGrains(run, along(strain));
  expectClose(column(comparison.agreement, 'step')[0], 0.25, 1e-3);
  expectClose(
    column(comparison.pairs({ quantity: 'stress' }), 'measured'),
    new Array(8).fill(5),
    1e-12,
  );
  expectClose(
    column(comparison.pairs({ component: '11' }), 'simulated'),
    new Array(8).fill(strain[0]),
    1e-3,
  );
  const alongZ = along([strain[0], strain[2], strain[1], 0, 0, 0]);
  expect(() => compareGrains(run, alongZ)).toThrow(/loaded in yy, but .* in zz/);
});

test('a grain is not taken for one of another phase with the same orientation', async () => {
  const orientations = Orientations.concat(Orientations.random(1), Orientations.random(1));
  const run = await simulate({
    ...{ mesh: Mesh.box({ cells: [2, 1, 1], grains: [1, 2] }), orientations, threads: 1 },
    ...{ material: [preset('copper'), preset('ferrite')], phases: [1, 2] },
    loading: uniaxial({ rate: 1e-3, strain: 1e-5, steps: 1 }),
  });
  const ferrite = measured([{ id: 5, phase: 2, orientation: orientations.at(1) }]);
  expect(column(compareGrains(run, ferrite, { steps: [1] }).pairs(), 'grain')).toEqual([2]);
});

describe('a plastic run', () => {
  const mesh = Mesh.voronoi({ cells: [5, 5, 5], grains: 15 });
  const orientations = Orientations.random(15, { seed: 3 });
  let run;
  beforeAll(async () => {
    const loading = uniaxial({ rate: 1e-3, strain: 0.04, steps: 8 });
    run = await simulate({ mesh, orientations, material: preset('copper'), loading, threads: 1 });
  });
  const { centers } = grainShapes(mesh);
  const tableAt = (step: number, change = (grain) => grain) =>
    measured(
      grainsAtStep(run, step)
        .map((grain, row) =>
          change({ ...grain, stress: undefined, id: 100 - row, center: centers[row] }),
        )
        .reverse(),
    );

  test("agrees with its own grains, and Hooke's law gives the stress that it has", () => {
    const comparison = compareGrains(
      run,
      [0, 4, 8].map((step) => tableAt(step)),
      { strains: [0, 0.02, 0.04] },
    );
    for (const quantity of ['elasticStrain', 'stress', 'rotation'] as const) {
      const pairs = comparison.pairs({ quantity, load: 3 });
      expectClose(column(pairs, 'simulated'), column(pairs, 'measured'), 5e-3, quantity);
      expect(comparison.correlation({ quantity })).toBeGreaterThan(0.9999);
    }
    expect(column(comparison.pairs({ load: 2 }), 'id').slice(0, 2)).toEqual([100, 99]);
    expect(String(plotParity(comparison, { quantity: 'stress', show: false }))).toMatch(
      /Simulated stress zz \(MPa\) against Measured/,
    );
  });

  test('a residual strain shows in its grain, and subtractFirst removes it', () => {
    collectNotices();
    const strained = (grain) =>
      grain.id === 98
        ? { ...grain, elasticStrain: grain.elasticStrain.map((e) => e + 1e-4) }
        : grain;
    const loads = [tableAt(0, strained), tableAt(8, strained).select({ ids: [100, 99, 98] })];
    const inGrains = (field) =>
      [1, 3, 4].map((grain) => field.values[mesh.attributes.indexOf(grain)]);
    const [first, third, lost] = inGrains(
      compareGrains(run, loads, { steps: [0, 8] }).difference(),
    );
    expectClose([first, third], [0, -1e-4], 1e-9);
    expect(lost).toBeNaN();
    expect(
      Math.abs(
        inGrains(compareGrains(run, loads, { steps: [0, 8], subtractFirst: true }).difference())[1],
      ),
    ).toBeLessThan(1e-15);
  });

  test('maps that number their grains anew are compared in rotation, about sample axes', () => {
    const renumbered = mesh.withGrains(mesh.attributes.map((grain) => 16 - grain));
    const backwards = orientations.select(Array.from({ length: 15 }, (_, i) => 14 - i));
    const maps = [4, 8].map((degrees) => ({
      mesh: renumbered,
      orientations: backwards.rotated('y', degrees),
    }));
    expect(() => compareGrains(run, maps)).toThrow(/Give strains/);
    const comparison = compareGrains(run, maps, { steps: [0, 0] });
    const about = (component) => column(comparison.pairs({ component, load: 2 }), 'measured');
    expectClose(
      [...about('y'), ...about('x')],
      [...new Array(15).fill(8), ...new Array(15).fill(0)],
      1e-9,
    );
    expectClose(comparison.difference().values, new Array(125).fill(8), 1e-9);
    expect(() => comparison.pairs({ quantity: 'stress' })).toThrow(
      /stress is not known on both sides/,
    );
    expect(() => compareGrains(run, maps[1], { steps: [8], tolerance: 1 })).toThrow(
      /no grain of map 1/,
    );
  });
});
