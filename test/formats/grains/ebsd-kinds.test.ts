import { readFileSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { readOrientations } from '../../../kernel/formats/grains/public.ts';
import { readMicrostructure } from '../../../kernel/formats/meshes/public.ts';
import { grainbook } from '../../support/cli.ts';
import { collectNotices, savedAs } from '../../support/files.ts';
import { describePublic, publicFile } from '../../support/reference.ts';
import { scratchFolder } from '../../support/scratch.ts';
import { savedEdax, savedH5oina, savedProject } from './made-up-maps.ts';

const asMeasured = { eulerAxes: ['x', 'y'] } as const;
const near = (row: number[]) => row.map((x) => expect.closeTo(x, 2));

describe('binary formats', () => {
  test.each([savedProject, savedH5oina, savedEdax])('the same map, from %o', async (saved) => {
    collectNotices();
    const file = await saved();
    const found = await readMicrostructure(file, { unassigned: 'remove' });
    expect([[...found.mesh.attributes], found.phases]).toEqual([
      [1, 1, 2, 1, 2],
      [1, 2],
    ]);
    expect([...found.mesh.bounds.size, found.lengthUnit]).toEqual([1.5, 1, 0.5, 'µm']);
    expect(found.orientations.asBunge()).toEqual([near([10, 20, 30]), near([100, 50, 15])]);
    expect(found.phaseDetails[1]).toEqual({
      name: 'Alpha',
      lattice: 'hcp',
      cOverA: expect.closeTo(1.6),
    });
    // A half turn about y takes (φ₁, Φ, φ₂) to (−φ₁, 180° − Φ, φ₂ + 180°).
    const turned = await readOrientations(file, { phase: 'beta', eulerAxes: ['-x', 'y'] });
    expect(turned.asBunge()).toEqual(Array(3).fill(near([350, 160, 210])));
  });

  test('a project needs its records, whole, and no more than memory holds', async () => {
    const project = savedProject();
    const records = join(dirname(project), 'map.CRC');
    savedAs('map.CRC', readFileSync(records).subarray(0, 100), dirname(project));
    await expect(readMicrostructure(records)).rejects.toThrow(
      '6 points of 18 bytes, but it has 100',
    );
    savedAs(
      'map.cpr',
      readFileSync(project, 'utf8').replace(/Cells=\d/g, 'Cells=99999'),
      dirname(project),
    );
    await expect(readMicrostructure(project)).rejects.toThrow('The limit on this computer');
    rmSync(records);
    await expect(readMicrostructure(project)).rejects.toThrow('map.crc, which holds its points');
  });

  test("one of several scans is asked for, and EDAX's setting is named", async () => {
    const notices = collectNotices();
    const file = await savedEdax(undefined, ['Left', 'Right']);
    await expect(readMicrostructure(file)).rejects.toThrow("as in scan: 'Left'");
    await readMicrostructure(file, { scan: 'Right' });
    expect(notices()).toContain("setting 3, which is ['x', '-y']");
  });

  test('cleaned H5OINA data are pointed out, and read on request', async () => {
    const notices = collectNotices();
    const Data = { Phase: new Uint8Array(6).fill(1), Euler: new Float32Array(18).fill(1) };
    const file = await savedH5oina(undefined, { 'Data Processing': { Data } });
    expect((await readMicrostructure(file)).mesh.grainCount).toBe(2);
    expect(notices()).toContain('give processed: true');
    expect((await readMicrostructure(file, { processed: true })).mesh.grainCount).toBe(1);
  });
});

const phase = (number: number, name: string, symmetry = '43', cell = '3 3 3 90 90 90') =>
  `# Phase ${number}\n# MaterialName ${name}\n# Symmetry ${symmetry}\n# LatticeConstants ${cell}\n`;
/** Rows of four points, with a grain for each half. */
const rows = (count: number, phases = [0, 0]) =>
  Array.from({ length: count }, (_, p) => {
    const half = (p % 4) >> 1;
    return `${half} 1 1 ${p % 4} ${p >> 2} 9 0.9 ${phases[half]}\n`;
  }).join('');

describe('.ang headers', () => {
  const read = (text: string, options = {}) =>
    readMicrostructure(savedAs('a.ang', text), { ...asMeasured, ...options });
  const grid = (columns: number, count: number) =>
    `${phase(1, 'Fe')}# XSTEP: 1\n# YSTEP: 1\n# NCOLS_ODD: ${columns}\n# NCOLS_EVEN: ${columns}\n# NROWS: ${count}\n`;

  test.each([
    [phase(2, 'A') + phase(5, 'B'), [5, 2], ['B', 'A'], /^$/],
    [phase(1, 'A') + phase(2, 'B'), [1, 0], ['B', 'A'], /its points from 0/],
    [phase(0, 'notIndexed') + phase(1, 'A'), [0, 1], ['A'], /4 of 8 cells/],
    [phase(1, 'A', '77'), [0, 0], ['A', 'A'], /unknown symmetry '77', and is taken as m-3m/],
    [phase(1, 'A', '6/mmm'), [1, 1], ['A', 'A'], /^$/],
  ])('phases %#', async (header, numbers, names, notice) => {
    const notices = collectNotices();
    const { phases, phaseDetails } = await read(header + rows(8, numbers));
    expect(phases.map((number) => phaseDetails[number - 1].name)).toEqual(names);
    expect(notices()).toMatch(notice);
  });

  test('a phase that the header lacks is refused', async () => {
    await expect(read(phase(1, 'A') + rows(8, [1, 2]))).rejects.toThrow('line 7: the phase is 2');
  });

  test('a map that is cut short is told from one that is cropped or filtered', async () => {
    const notices = collectNotices();
    for (const count of [4, 8, 10])
      await expect(read(grid(4, 3) + rows(count))).rejects.toThrow('cut short');
    expect((await read(grid(4, 3) + rows(8), { partial: true })).mesh.elementCount).toBe(8);
    expect((await read(grid(9, 9) + rows(8))).mesh.elementCount).toBe(8);
    expect((await read(grid(4, 3) + rows(12).replace(/.* 1 1 9 .*\n/, ''))).mesh.elementCount).toBe(
      12,
    );
    expect((await read(grid(4, 31) + rows(120))).mesh.elementCount).toBe(120);
    expect(notices().match(/read by their positions/g)).toHaveLength(4);
  });
});

describe('a stack of slices', () => {
  function saved(numbers = [8, 9, 10]) {
    const folder = scratchFolder();
    // The last slice lists its phases the other way, and has only the second.
    const files = numbers.map((number, k) =>
      savedAs(
        `s${number}.ang`,
        k < 2 ? phase(1, 'A') + phase(2, 'B') + rows(8, [1, 2]) : phase(1, 'B') + rows(8),
        folder,
      ),
    );
    return { folder, files };
  }

  test('from a list, a folder or a pattern, grains reach through the slices', async () => {
    const { folder, files } = saved();
    for (const path of [files, folder, join(folder, 's*.ang')]) {
      const { mesh, phases } = await readMicrostructure(path, {
        ...asMeasured,
        sliceSpacing: 0.25,
      });
      expect([...mesh.bounds.size]).toEqual([4, 2, 0.75]);
      expect([...mesh.attributes].filter((_, cell) => cell % 8 < 4).join('')).toBe('112211223322');
      expect(phases).toEqual([1, 2, 2]);
    }
  });

  test('a missing slice, a guessed distance and another step are all told', async () => {
    const notices = collectNotices();
    const { folder } = saved([1, 2, 4]);
    await readMicrostructure(folder);
    expect(notices()).toMatch(/s4.ang follows s2.ang[^]*taken to lie 1 apart/);
    savedAs('s3.ang', `${phase(1, 'A')}0 1 1 0 0\n0 1 1 2 0\n`, folder);
    await expect(readMicrostructure(folder)).rejects.toThrow('s3.ang: its step is 2');
  });

  test('on the command line', async () => {
    const { folder } = saved();
    const output = join(scratchFolder(), 'stack.msh');
    const { stderr } = grainbook([
      'convert',
      folder,
      output,
      '--euler-axes',
      '-x,y',
      '--slice-spacing',
      '2',
    ]);
    expect(stderr).toBe('');
    const { mesh, orientations } = await readMicrostructure(output);
    expect([mesh.bounds.size[2], orientations.asBunge()[0][1]]).toEqual(
      near([6, 180 - 180 / Math.PI]),
    );
  });
});

describePublic('a public Channel 5 project', () => {
  test('has the points that DefDAP reads', async () => {
    const points = await readOrientations(publicFile('ebsd', 'testDataEBSD.cpr'), asMeasured);
    expect([points.length, points.select([0, points.length - 1]).asBunge()]).toEqual([
      87237,
      [near([258.515, 42.65, 87.222]), near([86.793, 44.998, 63.479])],
    ]);
  });
});
