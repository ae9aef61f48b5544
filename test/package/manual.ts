// The pages of the manual, and their fenced blocks.
import { readFileSync, readdirSync } from 'node:fs';
import { packagePath } from '../../kernel/base/paths.ts';

export interface Block {
  /** All the words after the opening fence. */
  language: string;
  code: string;
  /** The page and the line. */
  place: string;
  /** The image of the gallery that follows it, and that it draws. */
  picture?: string;
}

const pagesIn = (folder: string) =>
  readdirSync(packagePath(folder))
    .filter((name) => name.endsWith('.md'))
    .map((name) => `${folder}/${name}`);

export const PAGES = [
  'README.md',
  'CONTRIBUTING.md',
  ...['docs', 'docs/theory', 'docs/api'].flatMap(pagesIn),
];

/** These run after their lessons, in test/course. */
export const SOLUTIONS = pagesIn('notebooks/solutions');

export const textOf = (page: string) => readFileSync(packagePath(page), 'utf8');

export function blocksOf(page: string): Block[] {
  const text = textOf(page);
  return [
    ...text.matchAll(/^ *```(.*)\r?\n([^]*?)^ *```(?:\s*!\[.*\]\((images\/gallery\/.*)\))?/gm),
  ].map(({ 1: language, 2: code, 3: picture, index }) => ({
    language,
    code,
    picture,
    place: `${page}:${text.slice(0, index).split('\n').length}`,
  }));
}
