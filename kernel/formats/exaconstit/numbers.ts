import { InputError } from '../../base/errors.ts';
import { notice } from '../../base/notice.ts';
import { integer, list, number, optional } from '../../base/options.ts';
import { areNumbered, readNumberRows, type NumberRows } from '../text.ts';
import type { Key, Section } from '../section.ts';

/** Numbers that know where they were written. */
export interface Numbers {
  values: Float64Array;
  /** Throws an error at the line of `values[index]`. */
  fail(index: number, cause: string): never;
}

/** The numbers of an input file, cut to those that the options file asks for. */
export interface NumberFile extends NumberRows, Numbers {
  file: string;
  /** How many further numbers the file holds. */
  surplus: number;
}

/** The rows less a first column that numbers them, or a first line that counts them. */
function withoutCounting(
  rows: NumberRows,
  wanted: number,
  integers: boolean,
  file: string,
): NumberRows {
  const { values, rowCount, columns, lineOf } = rows;
  const rest = values.length - rowCount;
  // The rows of a grain map may begin with 1, 2, 3 by chance, so there the count must be exact.
  const fits = integers ? rest === wanted : rest >= wanted;
  if (columns > 1 && rowCount > 1 && fits && areNumbered(values, rowCount, columns)) {
    notice(`${file}: its first column numbers the rows, and is passed over.`);
    return {
      ...rows,
      values: values.filter((_, at) => at % columns > 0),
      columns: columns - 1,
      lineOf: (index) => lineOf(index + Math.floor(index / (columns - 1)) + 1),
    };
  }
  const [first, second] = values;
  const isCount = values.length === wanted + 1 && [wanted, rowCount - 1].includes(first);
  if (!isCount || first === second || lineOf(1) === lineOf(0)) return rows;
  notice(`${file}, line ${lineOf(0)}: ${first} is taken as the count of what follows.`);
  return {
    ...rows,
    values: values.subarray(1),
    rowCount: rowCount - 1,
    lineOf: (index) => lineOf(index + 1),
  };
}

/**
 * The first `wanted` numbers of a file, or else all, as ExaConstit takes them, whatever the line
 * breaks. `reason` says who needs so many, as in "Time.Custom.nsteps is 40".
 */
export function readNumbers(
  file: string,
  wanted: number | undefined,
  reason: string,
  integers = false,
): NumberFile {
  const all = readNumberRows(file, { integers });
  const rows = wanted ? withoutCounting(all, wanted, integers, file) : all;
  const found = rows.values.length;
  const count = wanted ?? found;
  if (found < count) {
    throw new InputError(`the file ends after ${found} of ${count} numbers: ${reason}.`, {
      file,
      line: rows.lineOf(found - 1),
    });
  }
  const fail = (index: number, cause: string): never => {
    throw new InputError(cause, { file, line: rows.lineOf(index) });
  };
  return { ...rows, values: rows.values.subarray(0, count), file, surplus: found - count, fail };
}

/**
 * Says that a file holds more numbers than are used, which often means that it is the wrong one.
 */
export function noteSurplus(section: Section, numbers: NumberFile, reason: string): void {
  const { file, values, surplus } = numbers;
  if (surplus === 0) return;
  section.reading.notices.push(
    `${file}: only the first ${values.length} of ${values.length + surplus} numbers are used: ${reason}.`,
  );
}

/** The numbers of a table that lists them as `values`, or names their file and their count. */
export function readValues(table: Section, countKey: Key, defaultFile: string): Numbers {
  const count = table.get(countKey, optional(integer({ min: 0 })));
  table.skip('floc');
  if (table.has('values')) {
    const values = Float64Array.from(table.get('values', list(number())));
    if (count !== undefined && count !== values.length) {
      table.fail(countKey, `is ${count}, but values has ${values.length} numbers.`);
    }
    return { values, fail: (_, cause) => table.fail('values', `is wrong at ${cause}`) };
  }
  const reason = `${table.nameOf(countKey)} is ${count}`;
  const numbers = readNumbers(table.inputFile('floc', defaultFile), count, reason);
  noteSurplus(table, numbers, reason);
  return numbers;
}
