// The pages of the manual, and their fenced blocks.
import { readFileSync, readdirSync } from 'node:fs';
import { packagePath } from '../../kernel/base/paths.ts';

export interface Block {
  /** All the words after the opening fence. */
  language: string;
  code: string;
  /** The page and the line. */
  place: string;
}

const pagesIn = (folder: string) =>
  readdirSync(packagePath(folder))
    .filter((name) => name.endsWith('.md'))
    .map((name) => `${folder}/${name}`);

export const PAGES = ['README.md', ...pagesIn('docs'), ...pagesIn('docs/api')];

export const textOf = (page: string) => readFileSync(packagePath(page), 'utf8');

export function blocksOf(page: string): Block[] {
  const text = textOf(page);
  return [...text.matchAll(/^ *```(.*)\r?\n([^]*?)^ *```/gm)].map(
    ({ 1: language, 2: code, index }) => ({
      language,
      code,
      place: `${page}:${text.slice(0, index).split('\n').length}`,
    }),
  );
}
