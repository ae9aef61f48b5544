import { dirname } from 'node:path';
import { TomlError, parse } from 'smol-toml';
import { InputError } from '../../base/errors.ts';
import { newReading, placeIn, Section, type Reading } from '../section.ts';
import { readText } from '../text.ts';
import { keyLines } from './key-lines.ts';

function parseToml(text: string, file: string): Record<string, unknown> {
  try {
    return parse(text);
  } catch (error) {
    if (!(error instanceof TomlError)) throw error;
    const cause = error.message.split('\n')[0].replace('Invalid TOML document: ', '');
    const hint = /escape/.test(cause) ? ' Write paths with / between the folders.' : '';
    const message = `this is not valid TOML: ${cause} (column ${error.column}).${hint}`;
    throw new InputError(message, { file, line: error.line });
  }
}

/** The top of an options file. An included file passes the `reading` of the one that names it. */
export function openToml(file: string, reading: Reading = newReading(dirname(file))): Section {
  const text = readText(file).replace(/[\u00a0\u202f]/g, ' ');
  reading.inputs.add(file);
  let lines: Map<string, number> | undefined;
  const lineOf = ({ name }: Section, key: string): number | undefined =>
    (lines ??= keyLines(text)).get(placeIn(name, key)) ?? lines.get(name);
  const tableInWords = 'a table, headed by its name in square brackets';
  return new Section(reading, { file, lineOf, tableInWords }, '', parseToml(text, file));
}
