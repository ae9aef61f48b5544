// Damages each fixture in seeded ways. The outcome must be a clear error or a valid mesh.
// FUZZ_ROUNDS sets the number of damaged copies of each file, for a longer run.
import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { InputError } from '../../kernel/base/errors.ts';
import {
  readField,
  readMesh,
  readMicrostructure,
  writeMesh,
} from '../../kernel/formats/meshes/public.ts';
import { collectNotices } from '../support/files.ts';
import { scratchFolder } from '../support/scratch.ts';
import { fixturesIn, meshFixture } from './support.ts';

const numRuns = Number(process.env.FUZZ_ROUNDS ?? 60);
const WORDS = [
  '',
  '0',
  '-1',
  '1',
  '2',
  '7',
  '0.5',
  '65536',
  '2147483647',
  '4294967296',
  '1e15',
  '1e308',
  'nan',
  'x',
  '__proto__',
];

type Damage = (text: string, place: number, choice: number) => string;

const changePiece =
  (pattern: RegExp, change: (piece: string, choice: number) => string): Damage =>
  (text, place, choice) => {
    const pieces = [...text.matchAll(pattern)];
    if (pieces.length === 0) return text;
    const { index, 0: piece } = pieces[place % pieces.length];
    return text.slice(0, index) + change(piece, choice) + text.slice(index + piece.length);
  };

const DAMAGES: Damage[] = [
  (text, place) => text.slice(0, place % (text.length + 1)),
  changePiece(/[^]/g, (_, choice) => String.fromCharCode(choice % 256)),
  changePiece(
    /[^]{4}/g,
    (_, choice) =>
      ['\xff\xff\xff\x7f', '\x7f\xff\xff\xff', '\xff\xff\xff\xff', '\0\0\0\0'][choice % 4],
  ),
  changePiece(/[\w.-]+/g, (_, choice) => WORDS[choice % WORDS.length]),
  // Counts and types tend to follow a keyword.
  changePiece(/(?<=[A-Za-z][\s=":]{1,3})\d+/g, (_, choice) => WORDS[choice % WORDS.length]),
  changePiece(/.*\n/g, (line, choice) => line.repeat(2 * (choice % 2))),
];

const number = fc.noBias(fc.nat());
const damages = fc.array(fc.tuple(fc.constantFrom(...DAMAGES), number, number), {
  minLength: 1,
  maxLength: 3,
});

async function fuzz(source: string, read: (file: string) => Promise<void>) {
  collectNotices();
  const folder = scratchFolder();
  cpSync(meshFixture('abaqus/parts'), join(folder, 'parts'), { recursive: true });
  const file = join(folder, basename(source));
  const original = readFileSync(source, 'latin1');
  let refusals = 0;
  const property = fc.asyncProperty(damages, async (steps) => {
    writeFileSync(
      file,
      steps.reduce((text, [damage, ...choices]) => damage(text, ...choices), original),
      'latin1',
    );
    const before = process.memoryUsage().arrayBuffers;
    await read(file).catch((error) => {
      if (!(error instanceof InputError)) throw error;
      expect(error.message).toContain(folder);
      expect(error.message).not.toMatch(/undefined|\[object/);
      refusals++;
    });
    expect(process.memoryUsage().arrayBuffers - before).toBeLessThan(2 ** 27);
  });
  await fc.assert(property, { seed: 4, numRuns, endOnFailure: true });
  expect(refusals).toBeGreaterThan(0);
}

async function readValidMesh(file: string) {
  const { mesh } = await readMicrostructure(file);
  expect(mesh.quality().isValid).toBe(true);
  expect(mesh.volume).toBeGreaterThan(0);
  expect(mesh.grains[0]).toBeGreaterThan(0);
}

test.each([
  'mfem/mixed.mesh',
  ...fixturesIn('gmsh', /^(bicrystal|periodic|neper|bent-triangle)/),
  ...fixturesIn('vtk', /^(bar|octa|bent-quad)/),
  ...fixturesIn('abaqus', /^(assembly|bent-wedge)/),
  ...fixturesIn('exodus', /^bar/),
])('damaged copies of %s', (name) => fuzz(meshFixture(name), readValidMesh));

test.each(['.mesh', '.msh', '.vtu'])(
  'damaged copies of our own curved %s with sets',
  async (ending) => {
    const { mesh, ...crystals } = await readMicrostructure(meshFixture('gmsh/neper.msh'));
    const curved = await readMesh(meshFixture('abaqus/bent-triangle-2.inp'));
    for (const content of [{ mesh, ...crystals }, curved]) {
      const file = join(scratchFolder(), `own${ending}`);
      await writeMesh(content, file);
      await fuzz(file, readValidMesh);
    }
  },
);

test('damaged copies of a field and of a stream', async () => {
  const mesh = await readMesh(meshFixture('mfem/mixed.mesh'));
  await fuzz(
    meshFixture('mfem/quadratic.gf'),
    async (file) => void (await readField(file, { mesh })),
  );
  const stream = join(scratchFolder(), 'a.saved');
  const parts = ['mfem/mixed.mesh', 'mfem/quadratic.gf'].map((name) =>
    readFileSync(meshFixture(name), 'utf8'),
  );
  writeFileSync(stream, `solution\n${parts.join('')}keys c\n`);
  await fuzz(stream, async (file) => void (await readField(file)));
});
