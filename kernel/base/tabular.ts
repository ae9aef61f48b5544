// Tables of all kinds, behind one small interface. They are recognised by shape, so that no library
// is loaded for it, and a user's own copy of one works.
import type { Table } from 'apache-arrow';
import type { ColumnTable } from 'arquero';
import { type Check, isRecord, reject } from './options.ts';

// Arquero reads the tables of apache-arrow, but its types name only those of another library.
declare module 'arquero/dist/types/format/from-arrow.js' {
  export function fromArrow(input: Table, options?: { columns?: string[] }): ColumnTable;
}

/** An Arrow table, an Arquero table, or a list of rows such as `{ grain: 1, stress: 80 }`. */
export type TableLike =
  Table | { columnNames(): string[]; numRows(): number; objects(): unknown } | readonly object[];

export interface Tabular {
  names: string[];
  rowCount: number;
  /** Reads a column by row. A missing value is null, undefined or NaN. */
  column(name: string): (row: number) => unknown;
  unit(name: string): string | undefined;
}

export function isArrowTable(value: unknown): value is Table {
  const table = value as Table | null | undefined;
  return (
    typeof table?.getChildAt === 'function' &&
    typeof table.numRows === 'number' &&
    Array.isArray(table.schema?.fields)
  );
}

function ofArrow(table: Table): Tabular {
  const { fields } = table.schema;
  return {
    names: fields.map(({ name }) => name),
    rowCount: table.numRows,
    column(name) {
      const vector = table.getChild(name)!;
      return (row) => vector.get(row);
    },
    unit: (name) => fields.find((field) => field.name === name)?.metadata.get('unit'),
  };
}

function ofArquero(table: ColumnTable): Tabular {
  // Filtering and sorting leave the columns as they are, and change only these.
  const rows = table.indices();
  return {
    names: table.columnNames(),
    rowCount: rows.length,
    column(name) {
      const values = table.column(name)!;
      return (row) => values.at(rows[row]);
    },
    unit: () => undefined,
  };
}

function ofRows(rows: Record<string, unknown>[]): Tabular {
  const names = new Set<string>();
  for (const row of rows) for (const name of Object.keys(row)) names.add(name);
  return {
    names: [...names],
    rowCount: rows.length,
    column: (name) => (row) => rows[row][name],
    unit: () => undefined,
  };
}

/** Undefined for what is no table. */
export function asTabular(value: unknown): Tabular | undefined {
  if (isArrowTable(value)) return ofArrow(value);
  const table = value as ColumnTable | null | undefined;
  if (typeof table?.columnNames === 'function' && typeof table.indices === 'function') {
    return ofArquero(table);
  }
  // The rows that Arrow hands out are no plain objects.
  const isRow = (row: unknown): boolean => isRecord(row) || row?.constructor?.name === 'StructRow';
  return Array.isArray(value) && value.every(isRow) ? ofRows(value) : undefined;
}

export const checkTabular: Check<Tabular> = (value, name) =>
  asTabular(value) ??
  reject(value, name, 'an Arrow table such as run.averages, an Arquero table, or a list of rows');
