import fc from 'fast-check';
import { expect, test } from 'vitest';
import { InputError } from '../../kernel/base/errors.ts';
import { readLatticeStrains } from '../../kernel/formats/experiments/lattice-strains.ts';
import { readGrainMap } from '../../kernel/formats/grains/grain-map.ts';
import { readOrientations } from '../../kernel/formats/grains/public.ts';
import { collectNotices, savedAs } from '../support/files.ts';
import { scratchFolder } from '../support/scratch.ts';

const grid = (row: (x: number, y: number) => string) =>
  [0, 1, 2, 3].map((k) => row(k % 2, k >> 1)).join('\n');
const map = (format) => (path: string) => readGrainMap(format, path);

test.each([
  ['exaca', map('exaca'), '1 cell = 2 microns\n' + grid((x, y) => `${x},${y},1,${x + 1}`)],
  [
    'ExaCA VTK',
    map('exacaVtk'),
    '# vtk\nt\nASCII\nDATASET STRUCTURED_POINTS\nDIMENSIONS 2 1 1\nSPACING 1 1 1\nPOINT_DATA 2\nSCALARS GrainID int\nLOOKUP_TABLE default\n1 2\n',
  ],
  [
    'ang',
    map('ang'),
    '# Phase 1\n# Symmetry 62\n# NROWS: 2\n' + grid((x, y) => `${x} 1 0 ${x} ${y} 9 0.5 1`),
  ],
  [
    'ctf',
    map('ctf'),
    'XCells\t2\nPhases\t1\n3;3;5\t90;90;120\tTi\t9\t0\nPhase X Y Euler1 Euler2 Euler3\n' +
      grid((x, y) => `1 ${x} ${y} 10 ${40 * x} 0`),
  ],
  ['orientations', readOrientations, '# phi1 Phi phi2\n4\n' + grid((x, y) => `${20 * x} 45 ${y}`)],
  [
    'wide lattice strains',
    readLatticeStrains,
    'Stress (MPa),111,err,d200 (A)\nd0,,,1.8\n' +
      grid((x, y) => `${x + 2 * y}.5,0.00${y},1e-5,1.80${x}`),
  ],
  [
    'long lattice strains',
    readLatticeStrains,
    'hkl,phase,Stress (MPa),strain\n' + grid((x, y) => `${x + 1}11,fcc,${y}0.5,0.00${y}`),
  ],
])('a damaged %s file gives a result or a message', async (_, read, whole) => {
  collectNotices();
  const folder = scratchFolder();
  await expect(read(savedAs('data', whole, folder))).resolves.toBeDefined();
  const insertion = fc.constantFrom(
    '',
    '"',
    ',',
    '\n',
    ' ',
    '-',
    '.',
    '0',
    '99999999999',
    '1e300',
    'x',
  );
  const edits = fc.array(fc.tuple(fc.nat(whole.length), fc.nat(6), insertion), { maxLength: 3 });
  const property = fc.asyncProperty(edits, async (list) => {
    const text = list.reduce(
      (old, [at, cut, put]) => old.slice(0, at) + put + old.slice(at + cut),
      whole,
    );
    await read(savedAs('data', text, folder)).catch((error) => {
      if (!(error instanceof InputError)) throw error;
    });
  });
  await fc.assert(property, { seed: 1, numRuns: 100 });
});
