import { execFileSync } from 'node:child_process';
import {
  cpSync,
  truncateSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import { writeVisualizations } from '../../kernel/formats/results/visualizations.ts';
import { DataCollection, Field, Mesh, openRun, writeResults } from '../../kernel/index.ts';
import { privatePython } from '../../kernel/setup/python.ts';
import { expectClose } from '../support/close.ts';
import { fuzzFile } from '../support/damage.ts';
import { collectNotices } from '../support/files.ts';
import { scratchFolder } from '../support/scratch.ts';
import { syntheticHeader, syntheticRun } from './synthetic.ts';

// PyPI has the library for Linux alone.
describe.runIf(process.platform === 'linux')('ADIOS2', () => {
  const folder = mkdtempSync(join(tmpdir(), 'grainbook test-'));
  const phases = [
    { name: '<γ> & "co"', lattice: 'fcc' },
    { name: 'α', lattice: 'hcp', cOverA: 1.6 },
  ] as const;
  const run = syntheticRun({}, 2, syntheticHeader({ phases, grainPhases: [1, 2, 2, 1] }));
  let found;

  beforeAll(async () => {
    await writeResults(run, join(folder, 'ours.bp'));
    const script = fileURLToPath(new URL('adios2-peer.py', import.meta.url));
    const python = await privatePython(['adios2']);
    found = JSON.parse(execFileSync(python, [script], { cwd: folder, encoding: 'utf8' }));
  }, 600_000);
  afterAll(() => rmSync(folder, { recursive: true }));

  test("Python's adios2 finds MFEM's layout and ExaConstit's names", () => {
    expect(found).toMatchObject({
      ...{ format: 'MFEM ADIOS2 BP v0.2', types: 12, elements: [8], cycles: [0, 1, 2] },
      grains: [1, 1, 2, 2, 3, 3, 3, 4],
      stress23: Array.from({ length: 8 }, (_, element) => 2 * (1 + (6 * element + 3) / 7)),
      steps: { vertices: 1, LatticeOrientation: 3, XtalElasticStrain: 3, HydrostaticStress: 2 },
    });
    expectClose(found.volumes, new Array(8).fill(1 / 8), 1e-14);
    expect(found.stretch).toBeLessThan(1e-17);
  });

  test('a run comes back whole', async () => {
    const notices = collectNotices();
    const back = await openRun(join(folder, 'ours.bp'));
    expect([back.times, back.phases, back.stressUnit]).toEqual([[0, 0.5, 1], phases, 'MPa']);
    expect([back.mesh.vertexCount, back.elementPhases]).toEqual([27, run.elementPhases]);
    expect(back.mesh.faces.attributes).toEqual(run.mesh.faces.attributes);
    expect(back.fieldNames().sort()).toEqual(run.fieldNames().sort());
    const probed = (field) => [field.at([0.7, 0.55, 0.9])].flat();
    for (const step of [0, 2]) {
      for (const name of run.fieldNames())
        expectClose(probed(back.field(name, step)), probed(run.field(name, step)), 1e-13, name);
    }
    expect(notices()).toBe('');
  });

  test.each(['BP3', 'BP4', 'BP5'])("Python's %s file of two ranks is read", async (engine) => {
    const notices = collectNotices();
    const theirs = await openRun(join(folder, `${engine}.bp`), { steps: [10], lattice: 'fcc' });
    const { mesh } = theirs;
    expect([theirs.steps, theirs.times, [...mesh.attributes]]).toEqual([[10], [1], [1, 2, 3]]);
    expect([mesh.vertexCount, mesh.bounds.max]).toEqual([16, [3, 1, 1]]);
    expectClose(theirs.field('displacement').at([2.5, 0.5, 0.5]), [0, 0, 5e-3], 1e-13);
    expectClose(theirs.average('stress'), [0, 0, 20, 0, 0, 0], 1e-13);
    expectClose(theirs.field('elasticStrain').at([0.5, 0.5, 0.5]), [0, 0, 3e-3, 0, 0, 1e-3], 1e-13);
    expect(notices()).toMatch(/Displacement\/full is left out[^]*That is corrected/);
  });

  test.each([
    [{ cells: [2, 1, 1], shape: 'tetrahedron' }, [0.3, 0.2, 0.6]],
    [{ cells: [2, 1, 1], shape: 'wedge' }, [0.3, 0.2, 0.6]],
    [{ cells: [2, 2] }, [0.3, 0.2]],
  ] as const)('a field on %j keeps its name, and its corners', async (grid, point) => {
    const notices = collectNotices();
    const mesh = grid.cells.length === 2 ? Mesh.rectangle(grid) : Mesh.box(grid);
    const field = Field.project(mesh, { order: 2 }, ([x, y]) => x + 2 * y);
    const file = join(scratchFolder(), 'a.bp');
    await writeResults(new DataCollection(mesh).register('hardness', field), file);
    const back = await openRun(file);
    expectClose([back.mesh.volume, back.field('hardness').at(point)], [1, 0.7], 1e-13);
    expect(notices.each()).toEqual([expect.stringMatching(/corners alone.* order is 2/)]);
  });

  test('other files are refused for what they are, and none is replaced unasked', async () => {
    await expect(openRun(join(folder, 'other.bp'))).rejects.toThrow(/MFEM's layout.*temperature/);
    await expect(openRun(join(folder, 'none.bp'))).rejects.toThrow(/none.bp: there is no/);
    mkdirSync(join(folder, 'empty.bp'));
    await expect(openRun(join(folder, 'empty.bp'))).rejects.toThrow(/md.idx is missing/);
    cpSync(join(folder, 'ours.bp'), join(folder, 'cut.bp'), { recursive: true });
    truncateSync(join(folder, 'cut.bp', 'data.0'), 9000);
    await expect(openRun(join(folder, 'cut.bp'))).rejects.toThrow(/cut.bp: .*cut short/);
    await expect(writeResults(run, join(folder, 'ours.bp'))).rejects.toThrow(/exists already/);
  });

  test("an options file's switch replaces our output, and spares another program's", async () => {
    const notices = collectNotices();
    await writeVisualizations(run, join(folder, 'BP4'), { adios2: true });
    await writeVisualizations(run, join(folder, 'ours'), { adios2: true });
    expect(notices.each()).toEqual([expect.stringContaining('another program')]);
    expect(readdirSync(folder).filter((name) => name.includes('-'))).toEqual(['BP4-grainbook.bp']);
    expect((await openRun(join(folder, 'ours.bp', 'md.0'))).fieldNames()).toContain('centroid');
  });

  test('damaged copies are refused, whatever they do to the library', async () => {
    collectNotices();
    const file = join(folder, 'BP4.bp');
    await fuzzFile(join(file, 'md.0'), folder, () => openRun(file), 6);
  });
});

test.each([
  ['absent', /no such file/],
  ['no library', /out.bp cannot be written/],
])("with a library that is %s, a deck's fields go to ParaView", async (kind, cause) => {
  const [folder, notices] = [scratchFolder(), collectNotices()];
  if (kind !== 'absent') writeFileSync(join(folder, 'libadios2_c.so'), 'text');
  vi.stubEnv('GRAINBOOK_ADIOS2', join(folder, 'libadios2_c.so'));
  onTestFinished(() => void vi.unstubAllEnvs());
  await writeVisualizations(syntheticRun({}, 1), join(folder, 'out'), { adios2: true });
  expect(notices()).toMatch(cause);
  expect(existsSync(join(folder, 'out', 'out.pvd'))).toBe(true);
});
