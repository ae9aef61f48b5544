import { createRequire } from 'node:module';
import { dirname } from 'node:path';
import type Papa from 'papaparse';
import * as check from '../../base/options.ts';
import { type TableLike, type Tabular, checkTabular } from '../../base/tabular.ts';
import { makeFolder, writeAtomically } from '../../results/folder/files.ts';

const ROWS_AT_A_TIME = 10_000;
/** Text that a spreadsheet would run as a formula. Miller indices such as -110 are left alone. */
const FORMULA = /^(?:[=+@\t\r]|-(?![\d -]+(?:_[a-z]+)?$))/;

const gapIfNaN = (value: unknown): unknown => (Number.isNaN(value) ? null : value);

function* pieces({ names, rowCount, column }: Tabular): Generator<string> {
  const { unparse }: typeof Papa = createRequire(import.meta.url)('papaparse');
  const lines = (rows: unknown[][]): string =>
    `${unparse(rows, { newline: '\n', escapeFormulae: FORMULA })}\n`;
  const columns = names.map(column);
  yield lines([names]);
  for (let first = 0; first < rowCount; first += ROWS_AT_A_TIME) {
    const length = Math.min(ROWS_AT_A_TIME, rowCount - first);
    yield lines(
      Array.from({ length }, (_, row) => columns.map((read) => gapIfNaN(read(first + row)))),
    );
  }
}

/** A table as CSV text: a row of names, then numbers with all their digits. A gap is empty. */
export function toCsv(table: TableLike): string {
  return [...pieces(checkTabular(table, 'toCsv: table'))].join('');
}

/**
 * Writes a table to a CSV file, in place of any file of that name. The table may be Arrow's or
 * Arquero's, or a list of rows.
 * @example writeCsv(run.averages, 'averages.csv')
 */
export function writeCsv(table: TableLike, path: string): void {
  const content = Array.from(pieces(checkTabular(table, 'writeCsv: table')), (text) =>
    Buffer.from(text),
  );
  makeFolder(dirname(check.string(path, 'writeCsv: path')));
  writeAtomically(path, content);
}
