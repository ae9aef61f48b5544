import { existsSync, mkdirSync, readFileSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { Field } from '../../kernel/fem/field.ts';
import { convertResults } from '../../kernel/formats/results/convert.ts';
import { openRun } from '../../kernel/formats/results/open-run.ts';
import { writeVisualizations } from '../../kernel/formats/results/visualizations.ts';
import { writeResults } from '../../kernel/formats/results/write-results.ts';
import { Mesh } from '../../kernel/mesh/mesh.ts';
import { DataCollection } from '../../kernel/results/collection/collection.ts';
import { expectClose } from '../support/close.ts';
import { collectNotices } from '../support/files.ts';
import { scratchFolder } from '../support/scratch.ts';
import { syntheticHeader, syntheticRun } from './synthetic.ts';

const FORMATS = [
  ['grainbook', 'run'],
  ['paraview', 'run.pvd'],
  ['visit', 'run.mfem_root'],
  ['conduit', 'run.root'],
  ['sidre', 'run.root'],
  ['json', 'run.json'],
] as const;

const twoPhases = {
  phases: [
    { name: '<γ> & "co"', lattice: 'fcc' },
    { name: 'α', lattice: 'hcp', cOverA: 1.6 },
  ],
  grainPhases: [1, 2, 2, 1],
} as const;

const PROBES = [
  [0.1, 0.2, 0.3],
  [0.7, 0.55, 0.9],
  [0.35, 0.8, 0.6],
] as const;
const probed = (field) => PROBES.flatMap((x) => [field.at(x)].flat(2));

describe.each(FORMATS)('%s', (format, name) => {
  test.each([1, 3])('gives back a run of order %i', async (order) => {
    const run = syntheticRun({ saveEvery: 2 }, 3, syntheticHeader({ order, ...twoPhases }));
    const path = join(scratchFolder(), 'new folder', name);
    await writeResults(run, path, { format });
    const back = await openRun(path);
    expect([back.savedSteps, back.phases, back.stressUnit]).toEqual([[0, 2, 3], run.phases, 'MPa']);
    expect([back.order, back.times.at(-1), back.elementPhases]).toEqual([
      order,
      1.5,
      run.elementPhases,
    ]);
    expect(back.mesh.faces.attributes).toEqual(run.mesh.faces.attributes);
    expect(back.fieldNames().sort()).toEqual(run.fieldNames().sort());
    for (const field of run.fieldNames())
      expectClose(probed(back.field(field, 2)), probed(run.field(field, 2)), 1e-13);
  });

  // The three kinds of Blueprint file hold one tree, so the quickest of them takes all shapes.
  const shapes = name.endsWith('.root') ? ['tetrahedron'] : ['tetrahedron', 'wedge', 'hexahedron'];
  test.each(shapes)('keeps a curved mesh of %s cells, with fields of any space', async (shape) => {
    const mesh = Mesh.box({ cells: [2, 1, 1], shape }).transform(
      ([x, y, z]) => [x, y, z + 0.1 * x * x * y],
      { order: 3 },
    );
    const formula = ([x, y, z]) => Math.sin(x + 2 * y) * z;
    const collection = new DataCollection(mesh, { cycle: 7, time: 0.25 })
      .register('smooth', Field.project(mesh, { order: 3 }, formula))
      .register(
        'broken field',
        Field.project(mesh, { order: 2, continuous: false }, (x, { element }) => [
          formula(x),
          element,
          1,
        ]),
      )
      .register('points', Field.project(mesh, { quadrature: 3 }, formula));
    const path = join(scratchFolder(), name);
    await writeResults(collection, path, { format });
    const back = (await openRun(path)).collection();
    expect([back.cycle, back.time, back.verify()]).toEqual([7, 0.25, []]);
    expect(back.mesh.volume).toBeCloseTo(mesh.volume, 13);
    expect(back.mesh.faces.interiorCount).toBe(mesh.faces.interiorCount);
    for (const field of collection.fieldNames)
      expectClose(probed(back.field(field)), probed(collection.field(field)), 1e-10);
    const keepsPoints = !['paraview', 'visit'].includes(format);
    expect(back.field('points').space.kind === 'quadrature').toBe(keepsPoints);
  });

  test('keeps a run in two dimensions', async () => {
    const run = syntheticRun({}, 1, syntheticHeader({ mesh: Mesh.rectangle({ cells: [3, 2] }) }));
    const path = join(scratchFolder(), name);
    await writeResults(run, path, { format });
    const back = await openRun(path);
    expect(back.mesh.spaceDimension).toBe(2);
    expectClose(
      back.field('displacement').at([0.4, 0.7]),
      run.field('displacement').at([0.4, 0.7]),
      1e-13,
    );
  });

  test('replaces earlier results only when asked, and then wholly', async () => {
    const path = join(scratchFolder(), name);
    await writeResults(syntheticRun({}, 3), path, { format });
    await expect(writeResults(syntheticRun({}, 1), path, { format })).rejects.toThrow(
      /overwrite it/,
    );
    await writeResults(syntheticRun({}, 3), path, { format, overwrite: true, steps: [1] });
    expect((await openRun(path)).savedSteps).toEqual([1]);
  });
});

test.each(['run', 'run.root', 'run.pvd'])('%s keeps the named sets of a mesh', async (name) => {
  const box = Mesh.box({ cells: [2, 1, 1] });
  const inner = box.faces.vertices(box.faces.of(0, 2));
  const sets = {
    elementSets: [['a/b', [1]]],
    vertexSets: [['pin', [0]]],
    faceGroups: [{ name: 'cut', attribute: 9, vertices: inner }],
  };
  const path = join(scratchFolder(), name);
  await writeResults(new DataCollection(new Mesh({ ...box.asData(), ...sets })), path);
  const { mesh } = await openRun(path);
  expect([[...mesh.elementSets.get('a/b')], mesh.vertexSets.get('pin').length]).toEqual([[1], 1]);
  expect(mesh.faces.isExterior(mesh.faceSets.get('cut')[0])).toBe(false);
});

test('a request that cannot be met writes nothing', async () => {
  const folder = scratchFolder();
  const run = syntheticRun({ saveEvery: 2 });
  await expect(writeResults(run, join(folder, 'a.xdmf'))).rejects.toThrow('ends in .pvd');
  await expect(writeResults(run, join(folder, 'a.pvd'), { steps: [1] })).rejects.toThrow(
    'no saved step 1',
  );
  await expect(writeResults(syntheticRun({ saveEvery: 0 }), join(folder, 'a.pvd'))).rejects.toThrow(
    'no fields',
  );
  await expect(writeResults(run.mesh, join(folder, 'a.pvd'))).rejects.toThrow('must be a Run');
  expect(readdirSync(folder)).toEqual([]);
});

test('converting streams an import into a folder, and never replaces its source', async () => {
  const folder = scratchFolder();
  const [source, copy, csv] = ['a.mfem_root', 'copy', 'a.csv'].map((name) => join(folder, name));
  await writeResults(syntheticRun({}, 2), source);
  await convertResults(source, copy);
  expect((await openRun(copy)).inputs).toEqual({ importedFrom: source });
  await convertResults(copy, csv);
  expect(readFileSync(csv, 'utf8')).toMatch(
    /^step,time,timeStep,stress_11,.*\n0,0,0,0,.*\n1,0.5,.*\n2,1,.*\n$/,
  );
  await expect(convertResults(source, source, { overwrite: true })).rejects.toThrow(
    'its own source',
  );
  await expect(convertResults(copy, copy, { overwrite: true })).rejects.toThrow(
    'already stored there',
  );
});

describe('the switches of an options file', () => {
  test.each([
    ['visit', 'out_000002.mfem_root'],
    ['paraview', join('out', 'out.pvd')],
    ['conduit', 'out_000002.root'],
  ])('%s is read back as the same run, with no correction', async (name, file) => {
    const notices = collectNotices();
    const folder = scratchFolder();
    const run = syntheticRun({}, 2, syntheticHeader({ order: 2 }));
    await writeVisualizations(syntheticRun(), join(folder, 'out'), { [name]: true });
    await writeVisualizations(run, join(folder, 'out'), { [name]: true });
    const back = await openRun(join(folder, file), { steps: [1, 2] });
    expect((await openRun(folder)).savedSteps).toEqual([0, 1, 2]);
    expectClose(back.mesh.bounds.max, [1, 1, 1], 1e-14);
    for (const field of run.fieldNames())
      expectClose(probed(back.field(field)), probed(run.field(field)), 1e-12);
    expect(notices.each()).toEqual([]);
  });

  test("write ExaConstit's names, and spare ExaConstit's own files", async () => {
    const notices = collectNotices();
    const folder = join(scratchFolder(), 'vis');
    mkdirSync(folder);
    writeFileSync(join(folder, 'out_000000.mfem_root'), '{}');
    await writeVisualizations(syntheticRun({}, 1), join(folder, 'out'), {
      visit: true,
    });
    const { fields } = JSON.parse(
      readFileSync(join(folder, 'out-grainbook_000001.mfem_root'), 'utf8'),
    ).dsets.main;
    expect(Object.keys(fields).sort().join(' ')).toBe(
      'Displacement DpEff EffPlasticStrain ElemCentroid ElementVolume Hardness HydrostaticStress ' +
        'LatticeOrientation ShearRate Stress Velocity VonMisesStress XtalElasticStrain',
    );
    expect(existsSync(join(folder, 'out_000000.mfem_root'))).toBe(true);
    expect(notices()).toMatch(/written by another program/);
  });
});
