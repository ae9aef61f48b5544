import { cpSync, existsSync, readFileSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import * as gb from '../../kernel/index.ts';
import { decodeArrow } from '../../kernel/results/folder/arrow-file.ts';
import { Packer, unpack } from '../../kernel/studies/jobs/pack.ts';
import { expectRowsClose } from '../exaconstit/support.ts';
import { runsAllTests } from '../support/extent.ts';
import { collectNotices } from '../support/files.ts';
import { fixture } from '../support/reference.ts';
import { scratchFolder } from '../support/scratch.ts';
import { family } from './support.ts';

const { Load, Mesh, Orientations, simulate, uniaxial } = gb;

const elastic = { c11: 168.4e3, c12: 121.4e3, c44: 75.2e3 };
const pull = (steps: number) => ({
  ...uniaxial({ rate: 1e-3, strain: 1 }),
  duration: undefined,
  steps: new Array(steps).fill(0.25),
});

/** The crystals lie at the top, so that one rank has none of their fields. */
const twoPhases = (slip = gb.voce({ m: 0.05, h0: 400, g0: 17, gSat: 122 })) => ({
  mesh: Mesh.box({ cells: [2, 2, 6], grains: ([x, , z]) => (z < 0.35 ? 1 : x < 0.5 ? 2 : 3) }),
  material: [gb.elastic({ E: 70e3, nu: 0.2 }), gb.crystal({ lattice: 'fcc', elastic, slip })],
  phases: [1, 2, 2],
  orientations: Orientations.random(3, { seed: 1 }),
  latticeStrains: { hkl: ['111', '200'], direction: 'z', tolerance: 50 } as const,
  solver: { tolerance: 1e-9 },
  threads: 1,
});

function expectAlike(found: ArrayLike<number>, expected: ArrayLike<number>) {
  const [ours, theirs] = [found, expected].map((values) => Array.from(values, (x) => x ?? NaN));
  expect(ours.map(Number.isNaN)).toEqual(theirs.map(Number.isNaN));
  expectRowsClose(
    [[1e-9, ...ours.map((x) => x || 0)]],
    [[1e-9, ...theirs.map((x) => x || 0)]],
    1e-6,
  );
}

function expectSameRun(found: gb.Run, expected: gb.Run) {
  expect([found.status, found.steps, found.fieldNames()]).toEqual([
    'finished',
    expected.steps,
    expected.fieldNames(),
  ]);
  for (const step of expected.savedSteps)
    for (const name of expected.fieldNames())
      expectAlike(found.field(name, step).values, expected.field(name, step).values);
  for (const name of ['stress', 'elasticStrain'])
    expectAlike(
      ...([found, expected].map((run) => run.field(name, { resolved: true }).values) as [
        Float64Array,
        Float64Array,
      ]),
    );
  for (const [key, numbers] of Object.entries(expected.records.at(-1)!.fibres!))
    numbers.forEach((x, i) => expectAlike([found.records.at(-1)!.fibres![key][i]], [x]));
}

function watchProcesses() {
  const own = family();
  vi.stubEnv('TEST_FAMILY', own.env.TEST_FAMILY);
  vi.stubEnv('GRAINBOOK_MPI', 'mpich');
  onTestFinished(() => void vi.unstubAllEnvs());
  collectNotices();
  return own;
}

describe.runIf(process.platform === 'linux')('simulate on ranks', () => {
  test("gives an ordinary run in the mesh's own order, with a user's slip law", async () => {
    watchProcesses();
    const slip = gb.slipLaw({
      parameters: { g0: 17, h: 300 },
      state: { g: (p) => p.g0 },
      flow: (tau, { g }) => 1e-3 * Math.sign(tau) * Math.abs(tau / g) ** 10,
      evolve: (slipRate, _, p) => ({ g: p.h * Math.abs(slipRate) }),
    });
    const options = { ...twoPhases(slip), order: 2, loading: pull(2) };
    const heard: number[][] = [];
    const run = await simulate({
      ...options,
      ranks: 3,
      onStart: ({ steps }) => heard.push(steps),
      onStep: ({ steps }, share) => heard.push([steps.at(-1)!, share]),
    });
    expect(heard).toEqual([[0], [1, 0.5], [2, 1]]);
    expect([run.folder, run.mesh === options.mesh, Object(run.inputs).ranks]).toEqual([
      undefined,
      true,
      3,
    ]);
    expectSameRun(run, await simulate(options));
  });

  test.runIf(runsAllTests)(
    'goes from one process to ranks, is stopped there, and ends on one process',
    async () => {
      const { living } = watchProcesses();
      const [options, out] = [twoPhases(), scratchFolder()];
      const version = () =>
        JSON.parse(readFileSync(join(out, 'grainbook.json'), 'utf8')).formatVersion;
      await simulate({ ...options, loading: pull(2), out });
      expect(version()).toBe(1);

      const controller = new AbortController();
      const onStep = () => controller.abort();
      const stopped = await simulate({
        ...{ ...options, loading: pull(5000), out, saveEvery: 5000, resume: true, ranks: 2 },
        ...{ signal: controller.signal, onStep },
      }).catch((error) => error);
      const last = stopped.run.steps.at(-1);
      expect([stopped.message, stopped.run.status]).toEqual([
        `The simulation was stopped. Steps 1 to ${last} are kept.`,
        'stopped',
      ]);
      expect([living(), version()]).toEqual([[], 2]);

      await simulate({ ...options, loading: pull(last + 2), out, resume: true });
      const found = await gb.openRun(out);
      expect(found.facts.restarts.map(({ step }) => step)).toEqual([2, last]);
      const alone = scratchFolder();
      const expected = await simulate({
        ...options,
        loading: pull(last + 2),
        out: alone,
        saveEvery: [last],
      });
      expectSameRun(found, expected);
      const name = `grains/${String(last).padStart(6, '0')}.arrow`;
      const [ours, theirs] = [out, alone].map(
        (folder) => decodeArrow(readFileSync(join(folder, name))).columns,
      );
      expect(ours.map(({ name }) => name)).toEqual(theirs.map(({ name }) => name));
      for (const name of [
        'grain',
        'phase',
        'volume',
        'stress_33',
        'vonMises',
        'orientation_1',
        'hardness',
      ])
        expectAlike(
          ...([ours, theirs].map(
            (table) => table.find((column) => column.name === name)!.values,
          ) as [Float64Array, Float64Array]),
        );
    },
  );

  test.runIf(runsAllTests)(
    'resumes a mesh without a recipe from 3 ranks on 2, past a damaged part',
    async () => {
      watchProcesses();
      const notices = collectNotices();
      const [base, out] = [twoPhases(), scratchFolder()];
      const options = { ...base, mesh: new Mesh(base.mesh.asData()), checkpointEvery: 1 };
      await simulate({ ...options, loading: pull(3), out, ranks: 3 });
      expect(readdirSync(join(out, 'checkpoints'))).toEqual(['000002', '000003']);
      writeFileSync(join(out, 'checkpoints/000003/0002.arrow'), 'damaged');
      const run = await simulate({ ...options, loading: pull(4), out, ranks: 2, resume: true });
      expect(notices()).toMatch(/0002\.arrow: the file is damaged.*checkpoint of step 2/);
      expectSameRun(run, await simulate({ ...options, loading: pull(4) }));
    },
  );

  test('refuses by name what cannot travel, and other bad input, before it starts anything', async () => {
    const out = join(scratchFolder(), 'run');
    const options = { ...twoPhases(), loading: pull(1), ranks: 2, out };
    const loads = [Load.fixed('zmin'), Load.traction('zmax', ([x]) => [0, 0, x])];
    for (const [changes, cause] of [
      [{ measure: () => ({}) }, /^simulate: measure holds a function/],
      [
        { loading: { loads, duration: 1, steps: 1 } },
        /^simulate: loading\.loads\[1\].* holds a function/,
      ],
      [
        {
          material: gb.userMaterial({ update: ({ stress }) => stress }),
          phases: undefined,
          latticeStrains: undefined,
        },
        /^simulate: material\S*update holds/,
      ],
      [{ ranks: 0 }, /ranks must be/],
      [{ ranks: 25 }, /25 ranks need an element each/],
      [{ on: 'pbs' }, /simulate: on/],
      [{ resume: true, out: undefined }, /give the folder/],
    ] as const)
      await expect(simulate({ ...options, ...changes } as never)).rejects.toThrow(cause);
    expect(existsSync(out)).toBe(false);
  });

  test('ready load paths can travel', () => {
    const [mesh, packer] = [Mesh.box({ cells: [2, 2, 2] }), new Packer(scratchFolder())];
    const loading = [gb.torsion({ angle: 1, rate: 1 }), uniaxial({ rate: 1, strain: 0.1 })];
    const { json, obstacle } = packer.pack({ mesh, loading }, true);
    expect([obstacle, mesh.isBuilt]).toEqual([undefined, false]);
    const back = unpack(json, packer.folder) as { mesh: gb.Mesh; loading: typeof loading };
    const labels = ({ loads }) => loads(mesh).map(({ label }) => label);
    expect(labels(back.loading[0])).toEqual(labels(loading[0]));
  });
});

test('the stored run of format version 2 still opens, and resumes on one process', async () => {
  collectNotices();
  const out = scratchFolder();
  cpSync(fixture('results', 'format-2'), out, { recursive: true });
  const options = {
    mesh: Mesh.voronoi({ cells: [2, 2, 3], grains: 3, seed: 1 }),
    material: [gb.elastic({ E: 70e3, nu: 0.2 }), gb.elastic({ E: 200e3, nu: 0.3 })],
    ...{ phases: [1, 2, 1], solver: { tolerance: 1e-9 }, loading: pull(2) },
  };
  const expected = await simulate(options);
  const stored = await gb.openRun(out);
  expect(stored.mesh.attributes).toEqual(options.mesh.attributes);
  const resumed = await simulate({ ...options, out, resume: true });
  for (const name of ['phase', 'stress', 'displacement']) {
    expectAlike(stored.field(name, 1).values, expected.field(name, 1).values);
    expectAlike(resumed.field(name, 2).values, expected.field(name, 2).values);
  }
  expect(resumed.facts.restarts).toMatchObject([{ step: 1 }]);
});
