// After a change to the API or to a doc comment, `npm run api` rewrites the pin and the reference.
import { readdirSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { packagePath } from '../../kernel/base/paths.ts';
import * as library from '../../kernel/index.ts';
import { pinnedApi, referencePages } from './api-pages.ts';
import { sampleArguments } from './api-samples.ts';
import { readApi, type Part } from './api-surface.ts';

const { entries, faults } = readApi();
const exported = entries.filter(({ isExported }) => isExported);
const values = Object.keys(library);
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

test('every option says what holds without it', () => {
  const explains = ({ text }: Part) => /default|needed|needs|in place of|instead of/i.test(text);
  const silent = entries
    .filter(({ name, parts }) => name.endsWith('Options') && !explains(parts[0]))
    .flatMap(({ name, members }) =>
      members
        .filter((member) => member.signature.includes(`${member.name}?:`) && !explains(member))
        .map((member) => `${name}.${member.name}`),
    );
  expect(silent).toEqual([]);
});

describe('a misspelt option is refused with its right name', async () => {
  const { owners, samples } = await sampleArguments();
  const calls = exported.flatMap(({ name, parts, members }) =>
    [...parts.map((part) => ({ ...part, name: undefined })), ...members].flatMap((part) =>
      part.options ? { ...part, owner: name, label: [name, part.name].join(' ').trim() } : [],
    ),
  );

  test.each(calls)('by $label', async ({ owner, name, signature, options }) => {
    const named = library[owner];
    const call = (...args: unknown[]) =>
      name === undefined
        ? named(...args)
        : name === ''
          ? new named(...args)
          : (signature.startsWith('static') ? named : owners[owner])[name](...args);
    const before = options!.after.map((type) => {
      expect(Object.keys(samples)).toContain(type);
      return samples[type];
    });
    for (const option of options!.names) {
      const attempt = async () => call(...before, { [option + option.at(-1)]: 1 });
      await expect(attempt()).rejects.toThrow(`Did you mean '${option}'?`);
    }
  });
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
