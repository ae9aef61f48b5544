import { existsSync } from 'node:fs';
import { posix } from 'node:path';
import { expect, test } from 'vitest';
import { load } from 'js-yaml';
import { grainbookVersion, packagePath } from '../../kernel/base/paths.ts';
import { grainbook } from '../support/cli.ts';
import { blocksOf, PAGES, SOLUTIONS, textOf } from './manual.ts';

/** As GitHub makes them from the headings. */
function anchorsOf(page: string) {
  const slugs = [...textOf(page).matchAll(/^#+ (.*)/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\p{L}\d _-]/gu, '')
      .replaceAll(' ', '-'),
  );
  return slugs.map((slug, place) => {
    const repeats = slugs.slice(0, place).filter((other) => other === slug).length;
    return repeats > 0 ? `${slug}-${repeats}` : slug;
  });
}

const links = [...PAGES, ...SOLUTIONS].flatMap((page) =>
  [...textOf(page).matchAll(/\]\((?!https?:)([\w./-]*)(?:#([^\s)]+))?\)/g)].map(
    ([, path, anchor]) => ({
      page,
      target: path ? posix.join(posix.dirname(page), path) : page,
      anchor,
    }),
  ),
);

test('every link leads to a file, and to a heading in it', () => {
  const isSound = ({ target, anchor }: (typeof links)[number]) =>
    existsSync(packagePath(target)) && (!anchor || anchorsOf(target).includes(anchor));
  expect(links.length).toBeGreaterThan(100);
  expect(links.filter((link) => !isSound(link))).toEqual([]);
});

test('every page is linked from the README or from the API reference', () => {
  const listed = links.filter(({ page }) => ['README.md', 'docs/api.md'].includes(page));
  expect(['README.md', ...listed.map(({ target }) => target)]).toEqual(
    expect.arrayContaining(PAGES),
  );
});

test('every work that the theory pages cite is in the bibliography, with a DOI', () => {
  const entries = textOf('docs/bibliography.md').match(/^- .*/gm)!;
  expect(entries.filter((entry) => !/<https:\/\/doi\.org\/10\.\d+\/\S+>$/.test(entry))).toEqual([]);
  const theory = PAGES.filter((page) => page.startsWith('docs/theory/'))
    .map(textOf)
    .join();
  const cited = [...theory.matchAll(/\((\p{Lu}\p{L}+)[^()]*?\s(\d{4})\)/gu)];
  expect(cited.length).toBeGreaterThan(10);
  const isListed = ([, name, year]: string[]) =>
    entries.some((entry) => entry.startsWith(`- ${name}`) && entry.includes(`(${year})`));
  expect(cited.filter((citation) => !isListed(citation)).map(([text]) => text)).toEqual([]);
});

test('CITATION.cff names this version', () => {
  expect(load(textOf('CITATION.cff'))).toMatchObject({ version: grainbookVersion() });
});

const lines = PAGES.flatMap(blocksOf)
  .filter(({ language }) => language === 'sh')
  .flatMap(({ code }) => [...code.matchAll(/^(?:npx )?grainbook ([a-z-]+)(.*)/gm)]);

test.each([...new Set(lines.map(([, command]) => command))])(
  'grainbook %s has the flags that the examples give it',
  (command) => {
    const { stdout } = grainbook([command, '--help']);
    expect(stdout).toContain(`Usage: grainbook ${command}`);
    const used = lines.flatMap(
      ([, name, rest]) => (name === command && rest.match(/--[a-z-]+/g)) || [],
    );
    expect(stdout.match(/--[a-z-]+/g)).toEqual(expect.arrayContaining(used));
  },
);
