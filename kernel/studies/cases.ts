// The cases of a sweep: every combination of some values, or a list.
import { InputError } from '../base/errors.ts';
import * as check from '../base/options.ts';

/** The values of one parameter: a list, or an object that names them. */
export type Choices = readonly unknown[] | Float64Array | Readonly<Record<string, unknown>>;

/** Values for each parameter, of which every combination is run; or else a list of the cases. */
export type SweepRange = Readonly<Record<string, Choices>> | readonly object[];

type Choice<Each> = Each extends ArrayLike<infer Value> ? Value : Each[keyof Each];

/** One case of a `SweepRange`. */
export type SweepCase<Over> = Over extends readonly (infer Case)[]
  ? Case
  : { [Name in keyof Over]: Choice<Over[Name]> };

export type Label = number | string;

export interface Case {
  values: Record<string, unknown>;
  /** What the table shows for each value. */
  labels: Record<string, Label>;
}

const MOST_CASES = 100_000;

/** An object has no short text, and goes by its place among the values. */
function labelOf(value: unknown, place: number): Label {
  if (typeof value === 'number') return value;
  const isPlain = (item: unknown): boolean =>
    typeof item !== 'object' && typeof item !== 'function';
  return [value].flat().every(isPlain) ? [value].flat().join(', ') : place;
}

function choicesOf(given: unknown, name: string): [Label, unknown][] {
  const choices: [Label, unknown][] = check.isList(given)
    ? Array.from(given, (value, place) => [labelOf(value, place), value])
    : Object.entries(check.isRecord(given) ? given : {});
  if (choices.length > 0) return choices;
  return check.reject(given, name, 'a list of values, or an object that names them');
}

export const checkCases: check.Check<Case[]> = (over, name) => {
  if (Array.isArray(over) && over.length > 0 && over.every(check.isRecord)) {
    return over.map((values, place) => ({
      values,
      labels: Object.fromEntries(
        Object.entries(values).map(([key, value]) => [key, labelOf(value, place)]),
      ),
    }));
  }
  if (!check.isRecord(over) || Object.keys(over).length === 0) {
    return check.reject(
      over,
      name,
      'values by name, such as { g0: [15, 20] }, or a list of cases, such as [{ g0: 15 }]',
    );
  }
  const axes = Object.entries(over).map(([key, given]) => ({
    key,
    choices: choicesOf(given, `${name}.${key}`),
  }));
  const count = axes.reduce((product, { choices }) => product * choices.length, 1);
  if (count > MOST_CASES) {
    throw new InputError(
      `${name} has ${count} combinations, and a sweep takes ${MOST_CASES} at most.`,
    );
  }
  return axes.reduce<Case[]>(
    (cases, { key, choices }) =>
      cases.flatMap(({ values, labels }) =>
        choices.map(([label, value]) => ({
          values: { ...values, [key]: value },
          labels: { ...labels, [key]: label },
        })),
      ),
    [{ values: {}, labels: {} }],
  );
};
