// The lists of a deck, as spreadsheets and data frames save them.
import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { readExaConstit } from '../../kernel/index.ts';
import { collectNotices, savedAs } from '../support/files.ts';
import { fixture } from '../support/reference.ts';
import { scratchFolder } from '../support/scratch.ts';

const source = fixture('cases', 'visit-output');

async function readWith(name: string, change: (rows: string[]) => (string | number)[]) {
  const folder = scratchFolder();
  cpSync(source, folder, { recursive: true, filter: (path) => !path.endsWith('expected') });
  const rows = readFileSync(join(source, name), 'utf8').trim().split('\n');
  savedAs(name, change(rows).join('\r\n'), folder);
  const { mesh, orientations, material, loading } = await readExaConstit(
    join(folder, 'options.toml'),
  );
  return JSON.stringify({ grains: mesh.attributes, orientations, material, loading });
}

test.each(['custom_dt.txt', 'props.txt', 'grains.txt', 'quats.ori'])(
  '%s may have its rows numbered or counted',
  async (name) => {
    const notices = collectNotices();
    const clean = await readWith(name, (rows) => rows);
    expect(await readWith(name, (rows) => rows.map((row, i) => `${i + 1}\t${row}`))).toBe(clean);
    expect(notices()).toContain('its first column numbers the rows');
    expect(await readWith(name, (rows) => [rows.length, ...rows])).toBe(clean);
    expect(notices()).toContain('is taken as the count of what follows');
    expect(
      await readWith(name, (rows) => rows.with(0, rows[2]).with(2, rows[0]).reverse()),
    ).not.toBe(clean);
  },
);

test('a heading puts the scalar of a quaternion in its place', async () => {
  const turned = (row: string) => row.trim().replace(/^(\S+)\s+(.*)/, '$2 $1');
  expect(await readWith('quats.ori', (rows) => ['x y z w', ...rows.map(turned)])).toBe(
    await readWith('quats.ori', (rows) => rows),
  );
});

test('named values are refused with the way to write them', async () => {
  await expect(
    readWith('props.txt', (rows) => rows.map((row) => `value = ${row}`)),
  ).rejects.toThrow('Put names and notes after a #');
});
