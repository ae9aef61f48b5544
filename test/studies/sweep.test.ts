import { readFileSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import {
  Load,
  Mesh,
  Orientations,
  j2,
  plotSweep,
  preset,
  shear,
  simulate,
  sweep,
  taylor,
  uniaxial,
} from '../../kernel/index.ts';
import { Packer, unpack } from '../../kernel/studies/jobs/pack.ts';
import { sweep as attendedSweep } from '../../kernel/studies/sweep.ts';
import { collectNotices } from '../support/files.ts';
import { scratchFolder } from '../support/scratch.ts';
import { ENDLESS, awkwardFolder, column, copper, small } from './support.ts';

const kept = (study) => study.entries.map(({ job }) => job?.wasKept);

test('a sweep gives the runs that simulate gives, records failures, and does only what is missing', async () => {
  const notices = collectNotices();
  const out = awkwardFolder();
  const options = {
    out,
    simulation: ({ g0 }) => (g0 === 1 ? { ...small(20), order: 99 } : small(g0)),
    measure: (run, { g0 }) => ({ ratio: run.averagesAt().stress[2] / g0 }),
  };
  const study = await sweep({ ...options, over: { g0: [17, -1, 1, 30] } });
  const { table } = study;
  expect(table.schema.fields.map(({ name }) => name).join(' ')).toBe(
    'job g0 status finalStrain finalStress yieldStrength tensileStrength ratio seconds message',
  );
  expect(column(table, 'status')).toEqual(['finished', 'failed', 'failed', 'finished']);
  expect(column(table, 'message')).toEqual([
    null,
    expect.stringMatching(/g0 must be/),
    expect.stringMatching(/order must be/),
    null,
  ]);
  expect(notices()).toMatch(/2 of 4 jobs failed/);
  const direct = (await simulate(small(30))).averagesAt().stress[2];
  expect(column(table, 'finalStress')[3]).toBeCloseTo(direct, 6);
  expect(column(table, 'ratio')[3]).toBeCloseTo(direct / 30, 6);
  expect(study.runs[3]!.savedSteps).toEqual([0, 8]);
  expect(study.runs[3]!.field('vonMises').values).toHaveLength(27);
  expect(
    plotSweep(study)
      .content()
      .spec.panels[0].series.map(({ name }) => name),
  ).toEqual(['g0 17', 'g0 30']);

  rmSync(study.runs[0]!.folder!, { recursive: true });
  const again = await sweep({ ...options, over: { g0: [30, 17, 30.000001, 30] } });
  expect(kept(again)).toEqual([true, false, false, true]);
  expect(column(again.table, 'finalStress').slice(0, 2)).toEqual(
    [3, 0].map((row) => column(table, 'finalStress')[row]),
  );
});

test('two studies in one folder share the work, and both get all of it', async () => {
  const options = {
    out: scratchFolder(),
    on: { scheduler: 'local', maxJobs: 1 } as const,
    over: { g0: [15, 20, 25, 30] },
    simulation: ({ g0 }) => small(g0),
  };
  const [one, other] = await Promise.all([sweep(options), sweep(options)]);
  expect([one.failures, other.failures]).toEqual([[], []]);
  expect(column(one.table, 'finalStress')).toEqual(column(other.table, 'finalStress'));
  expect(kept(one)).toEqual(kept(other).map((wasKept) => !wasKept));
});

test('load paths and microstructures go by their names, and no mesh means the Taylor aggregate', async () => {
  const paths = {
    pull: uniaxial({ rate: 1e-3, strain: 0.01, steps: 5 }),
    shear: shear({ rate: 1e-3, strain: 0.01, steps: 5 }),
  };
  const textures = [1, 2].map((seed) => Orientations.random(10, { seed }));
  const material = preset('inconel625');
  const study = await sweep({
    out: scratchFolder(),
    over: { loading: paths, orientations: textures },
    simulation: (values) => ({ ...values, material }),
  });
  expect(study.table.toArray().map((row) => `${row.loading} ${row.orientations}`)).toEqual([
    'pull 0',
    'pull 1',
    'shear 0',
    'shear 1',
  ]);
  const direct = await taylor({ material, orientations: textures[1], loading: paths.shear });
  expect(column(study.table, 'finalStress')[3]).toBeCloseTo(direct.averagesAt().stress[4], 6);
});

test('meshes, materials and loads are packed whole', async () => {
  const options = {
    mesh: Mesh.box({ cells: [2, 2, 2], shape: 'tetrahedron' }),
    material: j2({ E: 2e5, nu: 0.3, yieldStress: 200, hardening: 1000 }),
    loading: {
      loads: () => [
        Load.fixed('zmin'),
        Load.velocity('zmax', { z: 1e-3 }),
        Load.pressure('xmax', 20),
      ],
      duration: 3,
      steps: 3,
    },
  };
  const folder = scratchFolder();
  const { json, obstacle } = new Packer(folder).pack(options);
  expect(obstacle).toBeUndefined();
  const copy = await simulate(unpack(JSON.parse(JSON.stringify(json)), folder) as never);
  expect(copy.averagesAt()).toEqual((await simulate(options)).averagesAt());
});

test('a simulation with a callback runs here, is never taken for another, and is refused for a cluster', async () => {
  const notices = collectNotices();
  const out = scratchFolder();
  const pulled = (speed: number) => ({
    ...small(17),
    loading: {
      loads: [Load.fixed('zmin'), Load.velocity('zmax', { z: () => speed })],
      duration: 1,
      steps: 1,
    },
  });
  const strains = async (speed: number[]) =>
    column(
      (await sweep({ out, over: { speed }, simulation: (x) => pulled(x.speed) })).table,
      'finalStrain',
    );
  const [first, second] = [await strains([1e-5, 2e-5]), await strains([3e-5])];
  expect([...first, ...second].map((strain) => Math.round(1e5 * strain))).toEqual([1, 2, 3]);
  expect(notices()).toMatch(/loading.loads\[1\].* holds a function/);
  await expect(
    sweep({ out, on: 'slurm', over: { speed: [1] }, simulation: () => pulled(1) }),
  ).rejects.toThrow(/cannot be sent to a cluster/);
});

test('a stopped sweep keeps what has finished, and a job goes on from its checkpoint', async () => {
  const options = {
    out: scratchFolder(),
    on: { scheduler: 'local', maxJobs: 1 } as const,
    over: { steps: [8, ENDLESS] },
    simulation: ({ steps }) => small(17, steps),
  };
  const stopAfter = async (step: number) => {
    const controller = new AbortController();
    let latest;
    const onChange = (study) => (latest = study).runs[1]?.steps.at(-1) > step && controller.abort();
    await expect(
      attendedSweep({ ...options, signal: controller.signal }, { onChange }),
    ).rejects.toThrow(/was stopped/);
    return latest;
  };
  const first = await stopAfter(2);
  expect(column(first.table, 'status')).toEqual(['finished', 'stopped']);
  const reached = first.runs[1].steps.at(-1);
  const second = await stopAfter(reached);
  expect(kept(second)).toEqual([true, false]);
  expect(second.runs[1].facts.restarts.map(({ step }) => step)).toEqual([reached]);
});

test('a job that is killed, or runs out of time, fails alone', async () => {
  collectNotices();
  const out = scratchFolder();
  let isKilled = false;
  const onChange = ({ runs: [run] }) => {
    const lock = run && readdirSync(run.folder).find((name) => name.endsWith('.lock'));
    if (lock && !isKilled) isKilled = process.kill(Number(lock.split('-')[1]), 'SIGKILL');
  };
  const simulation = ({ steps }) => small(17, steps);
  const killed = await attendedSweep(
    { out, on: { scheduler: 'local', maxJobs: 1 }, over: { steps: [ENDLESS, 8] }, simulation },
    { onChange } as never,
  );
  expect(column(killed.table, 'status')).toEqual(['failed', 'finished']);
  expect(killed.failures[0].message).toMatch(/died \(signal SIGKILL/);
  const late = await sweep({
    out,
    on: { scheduler: 'local', timeLimit: '0.5s' },
    over: { steps: [ENDLESS] },
    simulation,
  });
  expect(late.failures[0].message).toMatch(/time limit/);
});

test('a damaged record is done again, and one from a newer version is refused', async () => {
  const options = { out: scratchFolder(), over: { g0: [17] }, simulation: ({ g0 }) => small(g0) };
  const outcome = join((await sweep(options)).entries[0].job!.folder, 'outcome.json');
  writeFileSync(outcome, readFileSync(outcome).subarray(0, 20));
  const again = await sweep(options);
  expect([kept(again), again.failures]).toEqual([[false], []]);
  writeFileSync(outcome, '{"version":2}');
  await expect(sweep(options)).rejects.toThrow(/newer Grainbook/);
});

test.each([
  [{ over: { g0: [] } }, /over.g0 must be a list of values/],
  [{ over: { status: [1] } }, /cannot use the name 'status'/],
  [{ on: 'slrum' }, /Did you mean 'slurm'/],
  [{ on: { scheduler: 'slurm', partiton: 'a' } }, /Did you mean 'partition'/],
  [{ on: { scheduler: 'slurm', timeLimit: '2:30' } }, /timeLimit must be minutes, or/],
  [{ on: { scheduler: 'slurm', account: 'a\n#SBATCH' } }, /account must be one line/],
  [{ on: { scheduler: 'local', partition: 'a' } }, /partition does not apply to 'local'/],
])('%j is refused', async (options, message) => {
  const usual = {
    out: scratchFolder(),
    over: { g0: [17] },
    simulation: () => ({ ...small(17), material: copper() }),
  };
  await expect(sweep({ ...usual, ...options } as never)).rejects.toThrow(message);
});
