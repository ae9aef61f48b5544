import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { tableFromIPC, type Table } from 'apache-arrow';
import { expect, test } from 'vitest';
import { Orientations } from '../../kernel/crystal/orientations.ts';
import { openRun } from '../../kernel/formats/results/open-run.ts';
import { j2, preset, userMaterial } from '../../kernel/materials/public.ts';
import { Mesh } from '../../kernel/mesh/mesh.ts';
import { uniaxial } from '../../kernel/solver/public.ts';
import { simulate } from '../../kernel/solver/simulate.ts';
import { taylor } from '../../kernel/solver/taylor.ts';
import { expectClose } from '../support/close.ts';
import { collectNotices } from '../support/files.ts';
import { scratchFolder } from '../support/scratch.ts';
import { copper } from './helpers.ts';

const gapsOf = (values: (number | null)[]) => values.map((value) => value === null);
const namesOf = (table: Table) => table.schema.fields.map(({ name }) => name);

test.each([
  { shape: 'hexahedron', material: [copper] },
  {
    shape: 'tetrahedron',
    material: [copper, preset('titanium'), j2({ E: 7e4, nu: 0.3, yieldStress: 40 })],
  },
] as const)(
  'the files that the threads fill hold the plain tables: $shape',
  async ({ shape, material }) => {
    const options = {
      mesh: Mesh.voronoi({ cells: [7, 7, 7], shape, grains: 7, seed: 1 }),
      material: [...material],
      phases: [0, 1, 2, 3, 4, 5, 6].map((grain) => 1 + (grain % material.length)),
      orientations: Orientations.random(7, { seed: 1 }),
      loading: uniaxial({ axis: 'z', rate: 1e-3, strain: 0.003, steps: 3 }),
      threads: 2,
    };
    const out = join(scratchFolder(), 'run');
    const [kept] = [await simulate(options), await simulate({ ...options, out })];
    for (const step of [1, 3]) {
      for (const name of ['elements', 'grains', 'nodes'] as const) {
        const stored = tableFromIPC(readFileSync(join(out, name, `00000${step}.arrow`)));
        const plain = kept[name](step);
        expect(namesOf(stored)).toEqual(namesOf(plain));
        for (const column of namesOf(plain)) {
          const [ours, theirs] = [stored, plain].map((table) => [...table.getChild(column)!]);
          expect(gapsOf(ours), column).toEqual(gapsOf(theirs));
          expectClose(ours.map(Number), theirs.map(Number), 1e-12, column);
        }
      }
    }
  },
);

const bar = () => ({
  mesh: Mesh.voronoi({ cells: [2, 2, 2], grains: 2, seed: 1 }),
  material: copper,
  orientations: Orientations.random(2, { seed: 1 }),
  loading: uniaxial({ axis: 'z', rate: 1e-3, strain: 0.005, steps: 5 }),
  out: join(scratchFolder(), 'run'),
});

test('a step whose measure throws is not stored as the step before it', async () => {
  collectNotices();
  const unbroken = await simulate(bar());
  const options = { ...bar(), saveEvery: 10, checkpointEvery: 1 };
  const measure = ({ cycle }) => {
    if (cycle === 3) throw new Error('a slip of the pen');
    return {};
  };
  for (const checkpointEvery of [1, 10]) {
    const broken = { ...options, checkpointEvery, measure, overwrite: true };
    await expect(simulate(broken)).rejects.toThrow('a slip of the pen');
    const stored = await openRun(options.out);
    expect(stored.steps).toEqual([0, 1, 2]);
    for (const step of stored.savedSteps) {
      expectClose(stored.field('stress', step).values, unbroken.field('stress', step).values, 1e-9);
    }
    const resumed = await simulate({ ...options, resume: true });
    expectClose(resumed.average('stress'), unbroken.average('stress'), 1e-4);
  }
});

test("a state that is NaN at first is stored as gaps, and spoils no later step's file", async () => {
  const material = userMaterial({
    state: { yieldedAt: NaN, time: 0 },
    update: ({ stress, strainIncrement, t }) => ({
      stress: stress.add(strainIncrement.mul(1e5)),
      state: { yieldedAt: t > 2.5 ? 3 : NaN, time: t },
    }),
  });
  const run = await simulate({ ...bar(), material });
  for (const step of run.steps) {
    const time = run.times[step];
    expectClose(run.field('time', step).values, new Array(8).fill(time), 1e-9);
    const file = readFileSync(join(run.folder!, 'elements', `00000${step}.arrow`));
    expect(tableFromIPC(file).getChild('yieldedAt')!.nullCount).toBe(time > 2.5 ? 0 : 8);
  }
});

test('after a step that fails part of the way, the fields are those of the last whole one', async () => {
  collectNotices();
  const spring = (limit: number) =>
    userMaterial({
      update: ({ stress, strainIncrement, t }) =>
        stress.add(strainIncrement.mul(t > limit ? NaN : 1e5)),
    });
  const unbroken = await simulate({ ...bar(), material: spring(Infinity) });
  const limit = (unbroken.times[3] + unbroken.times[4]) / 2;
  const { run } = await simulate({ ...bar(), material: spring(limit), saveEvery: 2 }).catch(
    (error) => error,
  );
  expect(run.savedSteps).toEqual([0, 2, 3]);
  for (const name of ['stress', 'displacement', 'velocity'])
    expectClose(run.field(name, 3).values, unbroken.field(name, 3).values, 1e-9, name);
});

test('a grain of no weight spoils the stored means of no other', async () => {
  const { material, orientations, loading, out } = bar();
  const options = { material, orientations, loading, weights: [0, 1] };
  const [kept] = [await taylor(options), await taylor({ ...options, out })];
  const stored = tableFromIPC(readFileSync(join(out, 'grains', '000005.arrow')));
  const [ours, theirs] = [stored, kept.grains(5)].map((table) =>
    table.getChild('hardness')!.get(1),
  );
  expect(ours).toBeCloseTo(theirs, 9);
});
