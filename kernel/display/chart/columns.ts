import type { Table } from 'apache-arrow';
import type { Tabular } from '../../base/tabular.ts';

/** A column as numbers, with NaN for its gaps. */
export function numbersOf(table: Table, name: string): Float64Array {
  return Float64Array.from(table.getChild(name)!, (value) =>
    value === null ? NaN : Number(value),
  );
}

export function unitOf(table: Table, name: string): string | undefined {
  return table.schema.fields.find((field) => field.name === name)?.metadata.get('unit');
}

/** Where the input does not name a unit, a table has only its dimension. */
const DIMENSION = /^(1|time|length|stress|set by the law)(\W+(\d|time|length|stress)?)*$/;

export const withUnit = (label: string, unit?: string): string =>
  unit && !DIMENSION.test(unit) ? `${label} (${unit})` : label;

const PROPER_NAMES = new Map(
  Object.entries({
    vonMises: 'von Mises',
    gndDensity: 'GND density',
    nyeTensor: 'Nye tensor',
    fatemiSocie: 'Fatemi–Socie indicator',
  }),
);

/** The words of a name such as `accumulatedSlip`. Names of other kinds stay as they are. */
export function inWords(name: string): string {
  if (PROPER_NAMES.has(name)) return PROPER_NAMES.get(name)!;
  return /^[a-z]+([A-Z][a-z]+)+$/.test(name)
    ? name.replace(/[A-Z]/g, (c) => ` ${c.toLowerCase()}`)
    : name;
}

/** The label of an axis that shows these columns. */
export function columnLabel(table: Tabular, names: string[]): string {
  const units = new Set(names.map((name) => table.unit(name)));
  const label = names.length <= 3 ? names.map(inWords).join(', ') : 'value';
  return withUnit(label, units.size === 1 ? [...units][0] : undefined);
}

export const scaled = (values: ArrayLike<number>, factor: number): Float64Array =>
  Float64Array.from(values, (value) => factor * value);
