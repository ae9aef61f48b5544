import { existsSync } from 'node:fs';
import { dirname, isAbsolute, join, resolve } from 'node:path';
import { quoted, TextScanner } from '../../text.ts';

/** A keyword line. Its name and those of its parameters are in capitals, without spaces. */
export interface Keyword {
  name: string;
  parameters: Map<string, string>;
  fail: (cause: string) => never;
}

/** Reads one data line, or one record that runs over several. */
export type DataReader = (scanner: TextScanner) => void;

const SYNTAX = { comments: ['**'], separators: ',' };
const STAR = 42;
const MOST_INCLUDES = 10_000;
const DEEPEST_INCLUDE = 64;
/** Files that are included again and again may add up to this many bytes. */
const MOST_REPEATED = 2 ** 28;

/** The fields of a line, without their quotes. */
export function fieldsOf(line: string): string[] {
  const fields = [''];
  let isQuoted = false;
  for (const character of line) {
    if (character === '"') isQuoted = !isQuoted;
    else if (character === ',' && !isQuoted) fields.push('');
    else fields[fields.length - 1] += character;
  }
  return fields.map((field) => field.trim());
}

function scanKeyword(scanner: TextScanner): Keyword {
  const start = scanner.position;
  let line = scanner.restOfLine();
  // A comma at the end continues the line, but scripts also leave one before the data.
  while (line.endsWith(',') && /^\p{L}/u.test(scanner.peek() ?? '')) line += scanner.restOfLine();
  const [name, ...rest] = fieldsOf(line.slice(1));
  const capitals = (text: string): string => text.replace(/\s/g, '').toUpperCase();
  const parameters = new Map<string, string>();
  for (const field of rest) {
    const [key, ...value] = field.split('=');
    parameters.set(capitals(key), value.join('=').trim());
  }
  return { name: capitals(name), parameters, fail: (cause) => scanner.fail(cause, start) };
}

/**
 * Hands each keyword of a file, and of the files that it includes, to `begin`, and the data lines
 * under it to the reader that `begin` returns.
 */
export function scanKeywords(
  bytes: Buffer,
  file: string,
  begin: (keyword: Keyword) => DataReader | undefined,
): void {
  let read: DataReader | undefined;
  let [includes, repeated] = [0, 0];
  const known = new Set<string>();

  function include({ parameters, fail }: Keyword, chain: string[]): void {
    const input = (parameters.get('INPUT') || fail('*INCLUDE needs INPUT=file.')).replaceAll(
      '\\',
      '/',
    );
    const candidates = isAbsolute(input)
      ? [input]
      : [chain.at(-1)!, file].map((beside) => join(dirname(beside), input));
    const path =
      candidates.find(existsSync) ?? fail(`the included file ${candidates[0]} does not exist.`);
    if (chain.some((open) => resolve(open) === resolve(path)))
      fail(`the file ${quoted(input)} includes itself.`);
    if (++includes > MOST_INCLUDES) fail(`more than ${MOST_INCLUDES} files are included.`);
    if (chain.length > DEEPEST_INCLUDE)
      fail(`includes are nested more than ${DEEPEST_INCLUDE} deep.`);
    const scanner = TextScanner.open(path, SYNTAX);
    if (known.has(resolve(path)) && (repeated += scanner.bytes.length) > MOST_REPEATED)
      fail(`files that are included more than once add up to over ${MOST_REPEATED / 2 ** 20} MiB.`);
    known.add(resolve(path));
    scan(scanner, [...chain, path]);
  }

  function scan(scanner: TextScanner, chain: string[]): void {
    while (!scanner.atEnd()) {
      if (scanner.bytes[scanner.position] !== STAR) {
        if (read) read(scanner);
        else scanner.skipLine();
        continue;
      }
      const keyword = scanKeyword(scanner);
      if (keyword.name !== 'INCLUDE') read = begin(keyword);
      if (keyword.name === 'INCLUDE' || (read && keyword.parameters.has('INPUT')))
        include(keyword, chain);
    }
  }

  scan(new TextScanner(bytes, file, SYNTAX), [file]);
}
