// The columns of a table as named channels with units, and the user's choice among them.
import * as check from '../../base/options.ts';
import type { Row } from './cells.ts';
import type { DataTable } from './table.ts';
import {
  dimensionNamed,
  parseUnit,
  plain,
  scaledBy,
  splitUnit,
  unitNames,
  wordsOf,
} from './vocabulary.ts';
import type { Dimension, Unit } from './vocabulary.ts';

export interface Channel {
  /** From 0. */
  column: number;
  /** The heading without its unit. */
  name: string;
  /** The heading as `WORDS` expect it. */
  words: string;
  unit?: Unit;
  /** By its unit, or else by its name. */
  dimension?: Dimension;
  values: Float64Array;
}

/** A channel for each column that has numbers, named by its cells in the rows `headings`. */
export function channelsOf(table: DataTable, headings: Row[]): Channel[] {
  return Array.from({ length: table.width }, (_, column): Channel => {
    const cells = headings.map((row) => row.cells[column]?.slice(0, 200)).filter(Boolean);
    const alone = cells.findLastIndex(
      (cell, row) => row > 0 && parseUnit(cell) && !/^strain$/i.test(cell),
    );
    const found = splitUnit(cells.filter((_, row) => row !== alone).join(' '));
    const words = wordsOf(found.name);
    // A dash in the row of units says "none" of a strain, and nothing of other quantities.
    const isFiller = cells[alone] === '-' && (found.unit || dimensionNamed(words) !== 'strain');
    const stated = alone < 0 || isFiller ? found.unit : parseUnit(cells[alone]);
    const unit = table.unitInCells(column) ?? scaledBy(found.name, stated);
    const dimension = unit?.dimension ?? dimensionNamed(words);
    return { ...found, column, words, unit, dimension, values: table.numbers(column) };
  }).filter(({ values }) => values.some(Number.isFinite));
}

export function describe({ column, name, unit }: Channel): string {
  return `column ${column + 1}${name && ` '${name}'`}${unit ? ` in ${unit.name}` : ''}`;
}

/** Those that pass `test`, or all if none does. */
export function preferring<T>(items: T[], test: (item: T) => boolean): T[] {
  const passing = items.filter(test);
  return passing.length > 0 ? passing : items;
}

/** The end of a message: what there is to choose from. */
export function listed(channels: Channel[]): string {
  const shown = channels.slice(0, 30).map((channel) => `\n  ${describe(channel)}`);
  return `The columns are:${shown.join('')}${channels.length > 30 ? '\n  …' : ''}`;
}

/** The channel that the option `option` names, by its heading or its number from 1. */
export function channelNamed(
  table: DataTable,
  channels: Channel[],
  wanted: string | number,
  option: string,
): Channel {
  const names = [String(wanted), splitUnit(String(wanted)).name].map(plain);
  const byName =
    typeof wanted === 'string' ? channels.filter(({ name }) => names.includes(plain(name))) : [];
  const found =
    byName.length > 0 ? byName : channels.filter(({ column }) => column + 1 === Number(wanted));
  if (found.length === 1) return found[0];
  const cause =
    found.length === 0 ? 'is no column of numbers' : 'names several columns; give a number';
  return table.fail(`${option}: '${wanted}' ${cause}. ${listed(channels)}`);
}

/** Checks an option that names a unit of one dimension. */
export function unitOf(dimension: Dimension): check.Check<Unit | undefined> {
  return check.optional((value, name) => {
    const unit = parseUnit(check.string(value, name));
    if (unit?.dimension === dimension) return unit;
    return parseUnit(check.oneOf(unitNames(dimension))(value, name));
  });
}

/** The values of a channel in MPa, N, mm, s or as a fraction. */
export function inBaseUnit(table: DataTable, channel: Channel, unit: Unit): Float64Array {
  table.checkColumn(channel.column);
  return channel.values.map((value) => value * unit.factor);
}

/** The unit of a channel, which the option `option` may give; an error if nothing does. */
export function requireUnit(
  table: DataTable,
  channel: Channel,
  dimension: Dimension,
  [option, given]: [name: string, value: Unit | undefined],
): Unit {
  const unit = given ?? channel.unit;
  if (unit?.dimension === dimension) return unit;
  const names = unitNames(dimension);
  return table.fail(
    `${describe(channel)} has no known unit of ${dimension}. Give it, as in ${option}: ` +
      `'${names[0]}'. The choices are ${names.join(', ')}.`,
  );
}
