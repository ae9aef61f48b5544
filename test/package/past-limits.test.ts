// Input that would take all memory or time if it were believed. It is read in a process of its own,
// with a small heap, so that a runaway fails this test and not the machine.
import { execFile } from 'node:child_process';
import { cpSync, readFileSync } from 'node:fs';
import { promisify } from 'node:util';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { packagePath } from '../../kernel/base/paths.ts';
import { savedAs } from '../support/files.ts';
import { fixture } from '../support/reference.ts';
import { scratchFolder } from '../support/scratch.ts';

const HUGE = '1000000000000';
const DEEP = 200_000;
const text = (path: string) => readFileSync(fixture(path), 'utf8');
const deck = text('cases/visit-output/options.toml');
const bomb = Buffer.concat(Array(2000).fill(gzipSync(Buffer.alloc(2 ** 20, '1 '))));
const nested = (open: string, close: string) => open.repeat(DEEP) + close.repeat(DEEP);
/** Each level names the one before it ten times. */
const laughs = Array.from(
  { length: 12 },
  (_, i) => `a${i}: &a${i} [${Array(10).fill(i ? `*a${i - 1}` : 1)}]`,
).join('\n');
const includes = (name: string, times: number) => `*INCLUDE, INPUT=${name}\n`.repeat(times);
const grid = (body: string) =>
  `<VTKFile type="UnstructuredGrid"><UnstructuredGrid>${body}</UnstructuredGrid></VTKFile>`;
const blueprint = text('samples/blueprint/uniform.yaml');

type Files = Record<string, string | Buffer>;
/** The reader is given the first file. The deck's and DAMASK's other files lie beside it. */
const CASES: [what: string, reader: string, files: Files][] = [
  [
    'MFEM vertices',
    'readMesh',
    { 'a.mesh': text('samples/star.mesh').replace('\n11\n', `\n${HUGE}\n`) },
  ],
  [
    'an inline mesh',
    'readMesh',
    {
      'a.mesh':
        'MFEM INLINE mesh v1.0\ntype = hex\nnx = 10000\nny = 10000\nnz = 10000\nsx = 1\nsy = 1\nsz = 1\n',
    },
  ],
  [
    'gmsh 2 nodes',
    'readMesh',
    { 'a.msh': `$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n${HUGE}\n1 0 0 0\n` },
  ],
  [
    'gmsh 4 nodes',
    'readMesh',
    {
      'a.msh': `$MeshFormat\n4.1 0 8\n$EndMeshFormat\n$Nodes\n1 ${HUGE} 1 ${HUGE}\n3 1 0 ${HUGE}\n1\n`,
    },
  ],
  [
    'VTK points',
    'readMesh',
    {
      'a.vtk': `# vtk DataFile Version 3.0\na\nASCII\nDATASET UNSTRUCTURED_GRID\nPOINTS ${HUGE} float\n0 0 0\n`,
    },
  ],
  [
    'a VTK image',
    'readMesh',
    {
      'a.vtk':
        '# vtk DataFile Version 3.0\na\nASCII\nDATASET STRUCTURED_POINTS\nDIMENSIONS 10000 10000 10000\nORIGIN 0 0 0\nSPACING 1 1 1\n',
    },
  ],
  [
    'VTU points',
    'readMesh',
    { 'a.vtu': text('meshes/vtk/bar-text.vtu').replace(/(NumberOfPoints=")\d+/, `$1${HUGE}`) },
  ],
  [
    'a generated set',
    'readMesh',
    {
      'a.inp': `${text('meshes/abaqus/bent-wedge-2.inp')}\n*NSET, NSET=all, GENERATE\n1, ${HUGE}, 1\n`,
    },
  ],
  [
    'a DAMASK grid',
    'readMesh',
    { 'grid.vti': text('samples/damask/grid.vti').replace('0 2 0 1 0 2', '0 600 0 600 0 600') },
  ],
  ['a far ExaCA cell', 'readMesh', { 'a.csv': `${text('samples/exaca.csv')}600,600,600,1\n` }],
  [
    'a far EBSD point',
    'readMesh',
    { 'a.ang': `${text('samples/weld.ang')}1 1 1 8000 8000 50 0.9 1\n` },
  ],
  [
    'a Blueprint grid',
    'openRun',
    { 'a.yaml': blueprint.replace('i: 3, j: 2, k: 2', 'i: 10000, j: 10000, k: 10000') },
  ],
  ['a count of orientations', 'readOrientations', { 'a.txt': `${HUGE}\n1 0 0 0\n1 0 0 0\n` }],
  ['refinements', 'readExaConstit', { 'a.toml': deck.replace('ref_ser = 0', 'ref_ser = 12') }],
  ['steps', 'readExaConstit', { 'a.toml': deck.replace('nsteps = 10', `nsteps = ${HUGE}`) }],
  ['gzip as a mesh', 'readMesh', { 'a.mesh.gz': bomb }],
  ['gzip as a test', 'readTensileTest', { 'a.csv': bomb }],
  ['gzip in a deck', 'readExaConstit', { 'a.toml': deck, 'grains.txt': bomb }],
  [
    'an include loop',
    'readMesh',
    { 'a.inp': `*HEADING\n${includes('b.inp', 1)}`, 'b.inp': includes('a.inp', 1) },
  ],
  [
    'includes that multiply',
    'readMesh',
    {
      'a.inp': `*HEADING\n${includes('b.inp', 999)}`,
      'b.inp': includes('c.inp', 999),
      'c.inp': includes('d.inp', 999),
      'd.inp': '** nothing\n',
    },
  ],
  [
    'a large file included many times',
    'readMesh',
    { 'a.inp': `*HEADING\n${includes('b.inp', 999)}`, 'b.inp': `**${' '.repeat(2 ** 23)}` },
  ],
  [
    'a long chain of includes',
    'readMesh',
    Object.fromEntries(
      Array.from({ length: 70 }, (_, i) => [
        `a${i}.inp`,
        i < 69 ? includes(`a${i + 1}.inp`, 1) : text('meshes/abaqus/bent-wedge-2.inp'),
      ]),
    ),
  ],
  [
    'instances that multiply',
    'readMesh',
    {
      'a.inp':
        `*Part, name=P\n*Node\n${Array.from({ length: 20_000 }, (_, i) => `${i + 1},0,0\n`).join('')}` +
        `*Element, type=CPE3\n1,1,2,3\n*End Part\n${'*Instance, name=I, part=P\n*End Instance\n'.repeat(20_000)}`,
    },
  ],
  [
    'a piece listed again and again',
    'readMesh',
    {
      'a.pvtu': `<VTKFile type="PUnstructuredGrid"><PUnstructuredGrid>${'<Piece Source="b.vtu"/>'.repeat(DEEP)}</PUnstructuredGrid></VTKFile>`,
      'b.vtu': text('meshes/vtk/bar-text.vtu'),
    },
  ],
  [
    'endless blank rows',
    'readTensileTest',
    { 'a.csv': gzipSync(`strain,stress${'\n'.repeat(6e7)}1,2`) },
  ],
  [
    'a far cell in a workbook',
    'readTensileTest',
    { 'a.xlsx': readFileSync(fixture('experiments', 'far-cell.xlsx')) },
  ],
  [
    'a collection that lists itself',
    'openRun',
    {
      'a.pvd':
        '<VTKFile type="Collection"><Collection><DataSet timestep="0" file="a.pvd"/></Collection></VTKFile>',
    },
  ],
  [
    'pieces that list themselves',
    'readMesh',
    {
      'a.pvtu':
        '<VTKFile type="PUnstructuredGrid"><PUnstructuredGrid><Piece Source="a.pvtu"/></PUnstructuredGrid></VTKFile>',
    },
  ],
  ['nested XML', 'readMesh', { 'a.vtu': grid(nested('<Piece>', '</Piece>')) }],
  ['nested TOML', 'readExaConstit', { 'a.toml': `a = ${nested('[', ']')}\n${deck}` }],
  [
    'nested JSON',
    'openRun',
    { 'a.json': `{"coordsets":${'{"a":'.repeat(DEEP)}1${'}'.repeat(DEEP + 1)}` },
  ],
  ['nested JSON lists', 'openRun', { 'a.json': `{"coordsets":${nested('[', ']')}}` }],
  ['nested YAML', 'openRun', { 'a.yaml': `${blueprint}a: ${nested('[', ']')}` }],
  ['YAML aliases', 'openRun', { 'a.yaml': `${blueprint}${laughs}` }],
  ['a YAML alias of itself', 'openRun', { 'a.yaml': `${blueprint}a: &a {b: *a, c: *a}` }],
  [
    'aliases in a material file',
    'readMesh',
    { 'grid.vti': text('samples/damask/grid.vti'), 'material.yaml': `${laughs}\nmaterial: *a11` },
  ],
  ['an endless row', 'readTensileTest', { 'a.csv': `strain,stress\n${'1,'.repeat(10 * DEEP)}` }],
  ['an endless number', 'readOrientations', { 'a.txt': `1 0 0 0\n${'1'.repeat(10 * DEEP)}x` }],
  [
    'an endless title',
    'readOrientations',
    { 'a.txt': `a${'1'.repeat(DEEP)}\n${'1'.repeat(DEEP)}x` },
  ],
  [
    'an endless heading',
    'readLatticeStrains',
    { 'a.csv': `${'( '.repeat(DEEP)},${'1'.repeat(DEEP)}x\n1,2\n3,4` },
  ],
];

test('input past the limits is refused by name, in little memory', async () => {
  const paths = CASES.map(([, , files]) => {
    const folder = scratchFolder();
    const filter = (path: string) => !path.endsWith('expected');
    for (const source of ['cases/visit-output', 'samples/damask'])
      cpSync(fixture(source), folder, { recursive: true, filter });
    const [path] = Object.entries(files).map(([name, content]) => savedAs(name, content, folder));
    return { folder, path };
  });
  const jobs = JSON.stringify(CASES.map(([, reader], at) => [reader, paths[at].path]));
  const args = ['--max-old-space-size=512', packagePath('test/package/read-capped.mjs'), jobs];
  const { stdout } = await promisify(execFile)(process.execPath, args, { timeout: 170_000 });
  const outcomes = JSON.parse(stdout);
  CASES.forEach(([what], at) => {
    const { outcome, bytes } = outcomes[at];
    expect.soft(outcome, what).toContain(`InputError: ${paths[at].folder}`);
    expect.soft(outcome.length, what).toBeLessThan(1000);
    expect.soft(bytes, what).toBeLessThan(2 ** 30);
  });
});
