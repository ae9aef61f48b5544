import { createRequire } from 'node:module';
import { dirname } from 'node:path';
import type { Table } from 'apache-arrow';
import type Papa from 'papaparse';
import * as check from '../../base/options.ts';
import { makeFolder, writeAtomically } from '../../results/folder/files.ts';
import { arrow } from '../../results/table.ts';

const ROWS_AT_A_TIME = 10_000;
/** Text that a spreadsheet would run as a formula. Miller indices such as -110 are left alone. */
const FORMULA = /^(?:[=+@\t\r]|-(?![\d -]+(?:_[a-z]+)?$))/;

const checkTable = check.satisfying<Table>('an Arrow table, such as run.averages', (value) =>
  arrow().isArrowTable(value),
);

function* pieces(table: Table): Generator<string> {
  const { unparse }: typeof Papa = createRequire(import.meta.url)('papaparse');
  const lines = (rows: unknown[][]): string =>
    `${unparse(rows, { newline: '\n', escapeFormulae: FORMULA })}\n`;
  const { fields } = table.schema;
  const columns = fields.map((_, index) => table.getChildAt(index)!);
  yield lines([fields.map(({ name }) => name)]);
  for (let first = 0; first < table.numRows; first += ROWS_AT_A_TIME) {
    const length = Math.min(ROWS_AT_A_TIME, table.numRows - first);
    yield lines(
      Array.from({ length }, (_, row) => columns.map((column) => column.get(first + row))),
    );
  }
}

/** A table as CSV text: a row of names, then numbers with all their digits. A gap is empty. */
export function toCsv(table: Table): string {
  return [...pieces(checkTable(table, 'toCsv: table'))].join('');
}

/**
 * Writes a table to a CSV file, in place of any file of that name.
 * @example writeCsv(run.averages, 'averages.csv')
 */
export function writeCsv(table: Table, path: string): void {
  const content = Array.from(pieces(checkTable(table, 'writeCsv: table')), (text) =>
    Buffer.from(text),
  );
  makeFolder(dirname(check.string(path, 'writeCsv: path')));
  writeAtomically(path, content);
}
