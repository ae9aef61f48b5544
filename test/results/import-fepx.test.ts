import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { openRun } from '../../kernel/formats/results/open-run.ts';
import { expectClose } from '../support/close.ts';
import { scratchFolder } from '../support/scratch.ts';
import { column } from './synthetic.ts';

/** Synthetic: two tetrahedra of two phases. The first crystal is turned by 90° about z. */
function simFolder(changes = {}) {
  const files = {
    '.sim':
      '***sim\n **format\n 1.1\n **input\n *cfg\n a.cfg\n *msh\n a.msh\n **general\n 0 5 2 2 1\n *orides\n rodrigues:passive\n***end\n',
    'inputs/a.cfg':
      'phase 1\ncrystal_type BCC # iron\nc11 2.3d5\nc12 1.3d5\nc44 1.1d5\nphase 2\ncrystal_type HCP\nc_over_a 1.587d0\n',
    'inputs/a.msh': `$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$MeshVersion\n2.3\n$EndMeshVersion
$Nodes\n5\n1 0 0 0\n2 1 0 0\n3 0 1 0\n4 0 0 1\n5 1 1 1\n$EndNodes
$Elements\n2\n1 4 3 1 1 1 1 2 3 4\n2 4 3 2 2 1 2 3 4 5\n$EndElements
$ElsetOrientations\n2 rodrigues:passive\n1 0 0 1\n2 0 0 0\n$EndElsetOrientations
$Groups\nelset\n2\n1 1\n2 2\n$EndGroups\n`,
    'results/nodes/coo/coo.step1': '0 0 0\n1 0 0\n0 1 0\n0 0 0.11E+01\n1 1 1.1\n',
    'results/elts/ori/ori.step1': '0 0 1\n0 0 0\n',
    'results/elts/stress/stress.step1': '0 0 30 0 0 0\n0 0 60 0 0 0\n',
    'results/elts/strain_el/strain_el.step1': '1 2 3 4 5 6\n1 2 3 4 5 6\n',
    'results/elts/sliprate/sliprate.step1': '1 2\n3 4 5\n',
    'results/forces/z1':
      '% step incr Fx Fy Fz area time\n0 0 0 0 0 1 0\n1 1 0 0 -5 1 0.2\n1 2 0 0 -9 1 0.4\n',
    ...changes,
  };
  const folder = join(scratchFolder(), 'a.sim');
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), text);
  }
  return folder;
}

const QUARTER_TURN = [Math.SQRT1_2, 0, 0, Math.SQRT1_2, 1, 0, 0, 0];

test('a .sim folder gives phases, times, forces and fields in our conventions', async () => {
  const run = await openRun(simFolder());
  expect(run.phases).toMatchObject([{ lattice: 'bcc' }, { lattice: 'hcp', cOverA: 1.587 }]);
  expect([run.phases[0].stiffness[21], [...run.elementPhases], run.times]).toEqual([
    1.1e5,
    [1, 2],
    [0.4],
  ]);
  expect(run.averagesAt(1)['force z1']).toEqual([0, 0, -9]);
  expectClose(run.averagesAt(1).stress, [0, 0, 50, 0, 0, 0], 1e-14);
  expect(run.averagesAt(1).deformationGradient[8]).toBeCloseTo(1.1, 14);
  expectClose(run.field('orientation').values, QUARTER_TURN, 1e-15);
  // The crystal's x lies along the sample's y, and its y along the sample's −x.
  expectClose(run.field('elasticStrain').values, [2, 1, 3, -5, 4, -6, 1, 2, 3, 4, 5, 6], 1e-15);
  expect(
    column(run.latticeStrains({ hkl: '200', direction: 'x', phase: 1 }), '200')[0],
  ).toBeCloseTo(1, 12);
  expect([...run.field('sliprate').values]).toEqual([1, 2, NaN, 3, 4, 5]);
});

test('format 1.0 swaps active and passive, and the hidden index may be lost', async () => {
  const folder = simFolder({
    '.sim': '***sim **format 1.0 **general *orides rodrigues:active ***end',
  });
  expectClose((await openRun(folder)).field('orientation').values, QUARTER_TURN, 1e-15);
  rmSync(join(folder, '.sim'));
  expectClose((await openRun(folder)).field('orientation').values, QUARTER_TURN, 1e-15);
});

test.each([
  ['0 0 30 0 0 0\n', 'stress.step1: it has 1 rows, but the mesh has 2 elements'],
  ['0 0 30 0 0 0\n0 0 3\n', 'stress.step1, line 2'],
  ['0 0 30\n0 0 3\n', 'a row has 3 numbers, but needs 6'],
])('a result file of %j is refused', async (text, message) => {
  await expect(openRun(simFolder({ 'results/elts/stress/stress.step1': text }))).rejects.toThrow(
    message,
  );
});
