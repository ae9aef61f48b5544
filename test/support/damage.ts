// Damages files in seeded ways. FUZZ_ROUNDS sets the number of damaged copies, for a longer run.
import { readFileSync, writeFileSync } from 'node:fs';
import { setImmediate } from 'node:timers/promises';
import fc from 'fast-check';
import { expect } from 'vitest';
import { InputError } from '../../kernel/base/errors.ts';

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

/** HDF5 refuses a file whose length has changed before it reads any of it. Zeros are mostly padding. */
const IN_PLACE: Damage[] = [
  changePiece(/[^\0]/g, (_, choice) => String.fromCharCode(choice % 256)),
  changePiece(/[^\0]/g, (byte, choice) =>
    String.fromCharCode(byte.charCodeAt(0) ^ (1 << (choice % 8))),
  ),
  changePiece(/[^\0][^]{3}/g, (_, choice) => (choice % 2 ? '\xff\xff\xff\x7f' : '\0\0\0\0')),
];

const number = fc.noBias(fc.nat());
const damagesFor = (original: string) =>
  fc.array(
    fc.tuple(
      fc.constantFrom(...(original.startsWith('\x89HDF') ? IN_PLACE : DAMAGES)),
      number,
      number,
    ),
    {
      minLength: 1,
      maxLength: 3,
    },
  );

/**
 * Overwrites `file` with one damaged copy after another. `read` must succeed, or refuse it with a
 * clear message that names a place in `folder`, and without a large allocation.
 */
export async function fuzzFile(
  file: string,
  folder: string,
  read: () => Promise<unknown>,
  rounds = 60,
) {
  await read();
  const original = readFileSync(file, 'latin1');
  let refusals = 0;
  const property = fc.asyncProperty(damagesFor(original), async (steps) => {
    const damaged = steps.reduce(
      (text, [damage, ...choices]) => damage(text, ...choices),
      original,
    );
    writeFileSync(file, damaged, 'latin1');
    // Vitest takes a worker whose event loop stands still for a minute to be dead.
    await setImmediate();
    const before = process.memoryUsage().arrayBuffers;
    await read().catch((error) => {
      if (!(error instanceof InputError)) throw error;
      expect(error.message).toContain(folder);
      expect(error.message).not.toMatch(/undefined|\[object/);
      refusals++;
    });
    expect(process.memoryUsage().arrayBuffers - before).toBeLessThan(2 ** 27);
  });
  const numRuns = Number(process.env.FUZZ_ROUNDS ?? rounds);
  await fc.assert(property, { seed: 4, numRuns, endOnFailure: true });
  expect(refusals).toBeGreaterThan(0);
  // Nothing of a damaged copy may linger.
  writeFileSync(file, original, 'latin1');
  await read();
}
