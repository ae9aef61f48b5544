import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { slipBySlip } from '../../../kernel/formats/damask/interactions.ts';
import { readDamask } from '../../../kernel/formats/damask/read.ts';
import { SLIP_FAMILIES } from '../../../kernel/formats/damask/systems.ts';
import { readExaConstit } from '../../../kernel/formats/exaconstit/deck.ts';
import { readMesh } from '../../../kernel/formats/meshes/read-mesh.ts';
import { writeMesh } from '../../../kernel/formats/meshes/write-mesh.ts';
import { openRun } from '../../../kernel/formats/results/open-run.ts';
import { Mesh } from '../../../kernel/mesh/mesh.ts';
import { simulate } from '../../../kernel/solver/simulate.ts';
import { taylor } from '../../../kernel/solver/taylor.ts';
import { grainbook } from '../../support/cli.ts';
import { expectClose } from '../../support/close.ts';
import { collectNotices, savedAs } from '../../support/files.ts';
import { fixture } from '../../support/reference.ts';
import { scratchFolder } from '../../support/scratch.ts';
import { changedCase, filesIn, stressesOf } from './support.ts';

const read = (name: string, changes = {}) => readDamask(changedCase(name, changes).files);

describe('readDamask', () => {
  test.each([
    [
      'material',
      'phenopowerlaw',
      'dislotwin',
      /line 13: phase.A.mechanical.plastic.type is dislotwin, which is not supported/,
    ],
    ['material', 'cF', 'tI', /line 8: phase.A.lattice is tI/],
    [
      'material',
      'v: 1.0',
      'v: 1.0, V_e: [[1.01, 0, 0], [0, 1, 0], [0, 0, 1]]',
      /line 25: .*V_e is not supported/,
    ],
    ['material', '}]\n', '}, {phase: A}]\n', /material\[0\].constituents has 2 constituents/],
    [
      'material',
      'lattice: cF',
      'lattice: cF\n    damage: {type: isobrittle}',
      /line 9: phase.A.damage is not/,
    ],
    ['material', '[12]', '[13]', /line 15: .*N_sl is \[13\], but .* 12 of \{111\}, 6 of \{110\}/],
    ['material', ', 1.4]', ']', /h_sl-sl has 6 values, but the active systems need 7/],
    ['material', 'n_sl: 10', 'n_sl: [10, 10]', /n_sl must be one number, or a list of 1/],
    [
      'material',
      'h_0_sl-sl',
      'h_0_sl_sl',
      /line 21: .*h_0_sl-sl is missing.* Is 'h_0_sl_sl' a slip/,
    ],
    ['material', 'C_12: 120', 'C_12: 220', /line 11: phase.A.mechanical.elastic .* unstable/],
    ['material', '[0.5, 0.7', '[5, 0.7', /material.yaml, line 25: Orientation 1/],
    [
      'material',
      'a_sl: 2',
      'a_sl: 2\n        a_sl: 3',
      /line 19: this is not valid YAML: duplicated/,
    ],
    [
      'load',
      'basic',
      'basic, damage: spectral',
      /load.yaml, line 1: solver.damage is not supported/,
    ],
    ['load', 'basic', 'basic, thermal: spectral', /grid.vti: .*needs the initial temperature/],
    [
      'load',
      '[x, 0, x]',
      '[x, x, x]',
      /line 5: loadstep\[1\].*L does not fit the stress: neither .* 22/,
    ],
    [
      'load',
      /L: .*\n.*\n/,
      'L: [[0, x, 0], [x, 0, 0], [0, 0, 0]]\n        P: [[x, 0, x], [0, x, x], [x, x, x]]\n',
      /free to rotate/,
    ],
    [
      'load',
      'R:',
      'F: [[1, 0, 0], [0, x, 0], [0, 0, x]]\n        R:',
      /line 7: .*F cannot be given together with L/,
    ],
    ['load', 'N: 80', 'N: 0', /line 8: .*discretization.N must be a whole number/],
    ['load', /[^]*/, 'Fdot 1e-3 0 0 0 * 0 0 0 * stress * * * * 0 * * * 0', /a file of DAMASK 2/],
    ['load', /[^]*/, 'material: []', /given as the load, but it is a DAMASK material file/],
  ])('refuses in the %s file %s as %s', async (file, from, to, message) => {
    await expect(read('rotated', { [file]: [from, to] })).rejects.toThrow(message);
  });

  test('refuses what would make the temperature uneven', async () => {
    await expect(read('heated', { material: [/K_11: 100/g, 'K_11: 0'] })).rejects.toThrow(
      /source\[0\].f heats the phases unequally/,
    );
    await expect(read('heated', { material: ['externalheat', 'dissipation'] })).rejects.toThrow(
      'is dissipation, which is not supported',
    );
  });

  test("takes DAMASK 3.1's prescribed temperature", async () => {
    const { temperature } = await read('heated', {
      load: ['      mechanical:', '      thermal: {T: 300, thermostat: shift}\n      mechanical:'],
    });
    expectClose(
      [0, 20, 40].map((step) => temperature!.values[step]),
      [400, 350, 300],
      1e-12,
    );
  });

  test('tells of a key that it does not know, and passes over a phase that no voxel has', async () => {
    const notices = collectNotices();
    const unused = 'a_nonSchmid: [0.3]\n  B: {lattice: tI}\nmaterial:';
    const { material } = await read('rotated', { material: ['material:', `        ${unused}`] });
    expect(material).toHaveLength(1);
    expect(notices.each()).toEqual([
      expect.stringMatching(
        /line 23: .*a_nonSchmid is not an option .* Did you mean 'a_non-Schmid'/,
      ),
    ]);
  });

  test("reads Fortran's numbers, anchors and merges as the plain file", async () => {
    const plain = await read('rotated');
    const odd = await read('rotated', {
      material: [
        /elastic: \{type: Hooke, C_11: 170.e\+9,/,
        'references: &k {type: Hooke}\n      elastic: {<<: *k, C_11: "1.7D11",',
      ],
    });
    expect(odd.material[0].law.parameters).toEqual(plain.material[0].law.parameters);
  });

  test('counts f_out anew in each load step', async () => {
    collectNotices();
    const problem = await read('load-steps', { load: ['f_out: 25', 'f_out: none'] });
    const run = await taylor(problem);
    expect(run.savedSteps).toEqual([0, 20, 40, 60, 80, 100, 104, 108, 120, 130, 140, 150, 200]);
  });

  test('keeps the volume under an L without trace, in steps of any size', async () => {
    collectNotices();
    const L = 'L: [[2.e-2, 0, 0], [0, 0, 0], [0, 0, -2.e-2]]\n    discretization: {t: 30, N: 10}\n';
    const run = await taylor(await read('rotated', { load: [/L: [^]*/, L] }));
    const F = run.averagesAt().deformationGradient;
    expectClose([F[0], F[8]], [Math.exp(0.6), Math.exp(-0.6)], 1e-12);
  });

  test('reverses the {10-12} twins of zinc', async () => {
    const notices = collectNotices();
    const { material } = await read('small', { material: ['c/a: 1.6', 'c/a: 1.856'] });
    const twin = material[0].phase.systems![6];
    expect(twin.label).toBe('(10-12)[10-1-1]');
    expect(twin.twinShear).toBeCloseTo(0.138, 3);
    expect(notices()).toContain('reversed at this c/a');
  });

  test.each([
    ['fcc', 13],
    ['bcc', 28],
    ['hcp', 69],
  ] as const)('%s has all %i kinds of interaction between slip systems', (lattice, count) => {
    const systems = SLIP_FAMILIES[lattice].flatMap(({ systems }, family) =>
      systems.map((system) => ({ ...system, family })),
    );
    const kinds = new Set(systems.flatMap((a) => systems.map((b) => slipBySlip(lattice, a, b))));
    expect([...kinds].sort((a, b) => a - b)).toEqual(
      Array.from({ length: count }, (_, i) => i + 1),
    );
  });
});

describe("DAMASK's result file", () => {
  const folder = fixture('damask', 'small');
  const bytes = gunzipSync(readFileSync(join(folder, 'result.hdf5.gz')));

  test('opens as the run that its input gives here', async () => {
    collectNotices();
    const run = await openRun(savedAs('result.hdf5', bytes));
    const own = await simulate({ ...(await readDamask(filesIn(folder))), threads: 1 });
    expect([run.savedSteps, run.times]).toEqual([
      [0, 2, 4],
      [0, 2, 4],
    ]);
    expect([...run.mesh.attributes]).toEqual([...own.mesh.attributes]);
    expect([...run.elementPhases]).toEqual([...own.elementPhases]);
    expect(run.phases[0]).toEqual(own.phases[0]);
    const { ours, theirs } = stressesOf(run, folder);
    expectClose(ours, theirs, 1e-6);
    const shares = {
      orientation: 1e-3,
      displacement: 0.06,
      elasticStrain: 0.1,
      twinFraction: 0.05,
      accumulatedSlips: 0.06,
      strengths: 0.005,
    };
    for (const [name, share] of Object.entries(shares)) {
      const [imported, expected] = [run, own].map((each) =>
        each.field(name).values.slice(0, each.field(name).components),
      );
      if (name !== 'displacement') expectClose(imported, expected, share, name);
      else expectClose(run.field(name).values, own.field(name).values, share, name);
    }
  });

  test('gives chosen increments, and grains by orientation if its grid is not stored', async () => {
    const bare = Buffer.from(
      bytes.toString('latin1').replace('geometry definition', 'something different'),
      'latin1',
    );
    const run = await openRun(savedAs('result.hdf5', bare), { steps: [4] });
    expect(run.savedSteps).toEqual([4]);
    expect([...run.mesh.attributes]).toEqual([1, 2, 1, 1, 1, 2, 2, 2, 1, 1, 1, 2]);
  });

  test('is refused if it is cut short', async () => {
    const file = savedAs('result.hdf5', bytes.subarray(0, bytes.length / 2));
    await expect(openRun(file)).rejects.toThrow(/result.hdf5: it cannot be read as HDF5/);
  });
});

describe('a grid as .vti', () => {
  const box = { cells: [3, 2, 2], size: [3, 1, 4], origin: [1, 0, -2] };
  const grains = ([x, y, z]: number[]) =>
    1 + Math.floor(x) + 5 * Number(y > 0.5) + 10 * Number(z > 0);

  test('reads back, whatever the order of its elements', async () => {
    collectNotices();
    const file = join(scratchFolder(), 'grid.vti');
    await writeMesh(Mesh.box({ ...box, grains }).refine(), file);
    const [found, expected] = [
      await readMesh(file),
      Mesh.box({ ...box, cells: [6, 4, 4], grains }),
    ];
    expect([...found.attributes]).toEqual([...expected.attributes]);
    expectClose(found.vertices, expected.vertices, 1e-14);
    expect(readFileSync(file, 'utf8')).toMatch(/Name="material" format="binary">\n[\w+/=]+\n/);
  });

  test('is refused for other meshes', async () => {
    const mesh = Mesh.box({ ...box, shape: 'tetrahedron' });
    await expect(writeMesh(mesh, join(scratchFolder(), 'a.vti'))).rejects.toThrow(
      '.vtu file holds any',
    );
  });
});

describe('grainbook run', () => {
  test.each([
    ['grid.vti', /a DAMASK grid, .* run -g grid.vti -l/],
    ['load.yaml', /a DAMASK load file/],
    ['material.yaml', /a DAMASK material file/],
  ])('says what %s is', async (name, message) => {
    await expect(readExaConstit(fixture('damask', 'small', name))).rejects.toThrow(message);
  });

  test("says what FEPX's configuration is", async () => {
    const file = savedAs(
      'simulation.cfg',
      '## Material\n  number_of_phases 1\n  crystal_type FCC\n',
    );
    await expect(readExaConstit(file)).rejects.toThrow(/FEPX's configuration.*readMicrostructure/);
  });

  test("takes DAMASK's flags, and stores the run under DAMASK's name of the job", async () => {
    const { folder } = changedCase('rotated');
    savedAs('fast.yaml', 'solver: {grid: {N_cutback_max: 1}}', folder);
    const args = [
      'run',
      '-g',
      'grid.vti',
      '--loadcase=load.yaml',
      '--material',
      'material.yaml',
      '-n',
      'fast.yaml',
      '--wd',
      folder,
    ];
    const { status, stdout, stderr } = grainbook(args);
    expect(status, stderr).toBe(0);
    expect(stdout).toContain('Finished at step 80, time 30');
    expect(stderr).toContain('fast.yaml tunes');
    const run = await openRun(join(folder, 'grid_load_material_fast'));
    expect(run.inputs).toMatchObject({ model: 'spectral' });
    const { ours, theirs } = stressesOf(run, fixture('damask', 'rotated'));
    expectClose(ours, theirs, 0.005);
    expect(grainbook(args).stderr).toContain('overwrite');
    expect(grainbook(args.slice(0, 4)).stderr).toContain('--material is missing');
  });
});
