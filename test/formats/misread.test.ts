// Each file stands for a kind that real ones were misread in. Their README has the right values.
import { expect, test } from 'vitest';
import { readLatticeStrains, readTensileTest } from '../../kernel/formats/experiments/public.ts';
import { readOrientations } from '../../kernel/formats/grains/public.ts';
import { readMicrostructure } from '../../kernel/formats/meshes/public.ts';
import { collectNotices } from '../support/files.ts';
import { fixture } from '../support/reference.ts';

const file = (name: string) => fixture('misread', name);
const near = (rows: number[][]) => rows.map((row) => row.map((x) => expect.closeTo(x, 2)));
const [FIRST, SECOND] = [
  [10, 20, 30],
  [100, 50, 15],
];

test.each([
  ['zwick-grip.csv', /^$/],
  ['zwick-alone.csv', /^$/],
  ['two-lengths.csv', /taken from column 2 'Maytec'.* times as stiff as column 4/],
  ['chart-sheet.xlsx', /^$/],
])('%s', async (name, notice) => {
  const notices = collectNotices();
  const { modulus, yieldStrength, tensileStrength } = await readTensileTest(file(name));
  expect([[modulus, yieldStrength, tensileStrength]]).toEqual([
    [expect.closeTo(70e3, 0), expect.closeTo(352, 0), 445],
  ]);
  expect(notices()).toMatch(notice);
});

test('unplugged.csv', async () => {
  const notices = collectNotices();
  const found = await readTensileTest(file('unplugged.csv'));
  expect([found.modulus, found.yieldStrength]).toEqual([
    expect.closeTo(3000, -2),
    expect.closeTo(41, 0),
  ]);
  expect(notices()).toContain("column 4 'Strain1' in mm does not follow the load");
});

test('thousands.csv', async () => {
  collectNotices();
  const options = { direction: 'loading' } as const;
  await expect(readLatticeStrains(file('thousands.csv'), options)).rejects.toThrow(
    "line 5: the point in '1.200' may mark decimals or thousands",
  );
  const { table } = await readLatticeStrains(file('thousands.csv'), { ...options, decimal: ',' });
  const strains = [...table.getChild('latticeStrain')].slice(3, 6);
  expect([strains.map((strain) => 1e6 * strain)]).toEqual(near([[750, 1000, 1250]]));
});

test.each([
  ['phases-from-zero.ang', 8, [FIRST, SECOND], ['Alpha', 'Beta'], /^$/],
  ['symmetry-131.ang', 8, [FIRST], ['Nickel'], /^$/],
  ['unindexed-255.ang', 8, [FIRST], ['phase 1'], /1 of 8 cells belong to no grain/],
  ['thinned.ang', 8, [FIRST, SECOND], ['Iron', 'Iron'], /promises 128 points, but it has 8/],
  ['phase-in-column-9.ang', 8, [FIRST, SECOND], ['Alpha', 'Beta'], /from column 9/],
  ['rounded.ctf', 24, [FIRST], ['Nickel'], /^$/],
])('%s', async (name, cells, angles, phases, notice) => {
  const notices = collectNotices();
  const found = await readMicrostructure(file(name), { eulerAxes: ['x', 'y'] });
  expect(found.mesh.elementCount).toBe(cells);
  expect(found.orientations.asBunge()).toEqual(near(angles));
  expect(found.phases.map((phase) => found.phaseDetails[phase - 1].name)).toEqual(phases);
  expect(notices()).toMatch(notice);
});

test('grain-phase-sets.inp', async () => {
  const { mesh, phases } = await readMicrostructure(file('grain-phase-sets.inp'));
  expect([[...mesh.attributes], phases]).toEqual([
    [1, 2],
    [2, 1],
  ]);
});

test('spread.dream3d', async () => {
  const { orientations } = await readMicrostructure(file('spread.dream3d'));
  expect(orientations.asBunge()).toEqual(near([[0, 30, 0]]));
});

test.each(['scalar-last.txt', 'simulation.ori', 'features.csv'])('%s', async (name) => {
  collectNotices();
  const angles = (await readOrientations(file(name))).asBunge();
  expect([angles.length, angles[0]]).toEqual([3, ...near([[0, 30, 0]])]);
});
