// After a change to the API or to a doc comment, `npm run api` rewrites the pin and the reference.
import { readdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { packagePath } from '../../kernel/base/paths.ts';
import { pinnedApi, referencePages } from './api-pages.ts';
import { readApi } from './api-surface.ts';

const { entries, faults } = readApi();
const exported = entries.filter(({ isExported }) => isExported);
const values = Object.keys(await import('../../kernel/index.ts'));
const REMEDY = 'If the change is meant, run "npm run api"';

test('the declarations are sound without their internal members', () => {
  expect(faults).toEqual([]);
});

test("every value is declared, and none hides one of JavaScript's globals", () => {
  expect(exported.map(({ name }) => name)).toEqual(expect.arrayContaining(values));
  expect(values.filter((name) => name in globalThis)).toEqual([]);
});

test('every export has a doc comment', () => {
  expect(exported.length).toBeGreaterThan(100);
  expect(exported.filter(({ parts }) => !parts[0].text).map(({ name }) => name)).toEqual([]);
});

test('the names and signatures are those that were promised', async () => {
  await expect(pinnedApi(entries, values)).toMatchFileSnapshot('public-api.txt', REMEDY);
});

test('the reference is current', async () => {
  const pages = referencePages(entries);
  for (const [path, text] of pages) {
    await expect(text).toMatchFileSnapshot(packagePath('docs', path), REMEDY);
  }
});

test('the reference has no page that is left over', () => {
  const written = readdirSync(packagePath('docs', 'api')).map((name) => `api/${name}`);
  expect([...referencePages(entries).keys()]).toEqual(expect.arrayContaining(written));
});
