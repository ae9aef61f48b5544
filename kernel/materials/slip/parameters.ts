// The values of a slip law's parameters, and their layout for one set of slip systems.
import { dot } from '../../array/vector3.ts';
import { InputError } from '../../base/errors.ts';
import {
  isList,
  isRecord,
  list,
  number,
  object,
  optional,
  reject,
  type Check,
} from '../../base/options.ts';
import type { Lattice } from '../../crystal/lattice.ts';
import { familiesOf, isTwin, type SlipSystem } from '../../crystal/slip-systems.ts';
import type {
  Interaction,
  InteractionBlocks,
  Junctions,
  LawParameter,
  PerGrain,
  PerSystem,
  SlipAndTwin,
} from './definition.ts';

/** A built-in law may also have a number for each lattice. */
export type ParameterValue = LawParameter | { byLattice: Record<Lattice, number> };

export type ParameterKind = 'uniform' | 'system' | 'grain' | 'grainAndSystem' | 'matrix';

/** A parameter on one crystal: one number, one for each system or grain, or a table by rows. */
export interface Laid {
  kind: ParameterKind;
  values: number[];
}

/** A parameter that every law has. It is 0 on slip systems. */
export const TWIN_SHEAR = '#twinShear';

const coefficient = optional(number());
const checkJunctions = object({
  self: number(),
  coplanar: coefficient,
  collinear: coefficient,
  hirth: coefficient,
  glissile: coefficient,
  lomer: coefficient,
  other: coefficient,
});

export const perSystem =
  (item: Check<number>): Check<PerSystem> =>
  (value, name) =>
    typeof value === 'object' ? list(item)(value, name) : item(value, name);

/** A list of numbers, or a list of such lists. */
const table =
  (item: Check<number>): Check<number[] | number[][]> =>
  (value, name) =>
    isList(value) && isList(value[0]) ? list(list(item))(value, name) : list(item)(value, name);

export const orByGrain =
  <T>(plain: Check<T>, item: Check<number>): Check<T | PerGrain> =>
  (value, name) => {
    if (!isRecord(value)) return plain(value, name);
    const checked = object({ byGrain: table(item) })(value, name);
    return checked.byGrain.length > 0 ? checked : reject(value, name, 'a value for each grain');
  };

export const perSystemOrGrain = (item: Check<number>): Check<PerSystem | PerGrain> =>
  orByGrain(perSystem(item), item);

export const interaction: Check<number | Interaction> = (value, name) => {
  if (isRecord(value)) return checkJunctions(value, name);
  if (typeof value === 'number') return number()(value, name);
  if (isList(value) && isList(value[0])) return list(list(number()))(value, name);
  return reject(
    value,
    name,
    'a number, a list of rows, or values by junction such as { self: 1, other: 1.4 }',
  );
};

const checkParts = object({ slip: perSystemOrGrain(number()), twin: perSystemOrGrain(number()) });
const checkBlocks = object({
  slip: interaction,
  twin: interaction,
  slipByTwin: interaction,
  twinBySlip: interaction,
});

export const checkParameter: Check<LawParameter> = (value, name) => {
  if (isList(value)) return table(number())(value, name);
  if (typeof value === 'number') return number()(value, name);
  if (!isRecord(value))
    return reject(
      value,
      name,
      'a number, a list by system or family, { byGrain: […] }, or an interaction matrix',
    );
  if ('byGrain' in value) return perSystemOrGrain(number())(value, name);
  if ('slipByTwin' in value || 'twinBySlip' in value) return checkBlocks(value, name);
  return ('slip' in value || 'twin' in value ? checkParts : checkJunctions)(value, name);
};

export function kindOf(value: ParameterValue): ParameterKind {
  if (typeof value === 'number' || 'byLattice' in value) return 'uniform';
  if (Array.isArray(value)) return Array.isArray(value[0]) ? 'matrix' : 'system';
  if ('byGrain' in value) return isList(value.byGrain[0]) ? 'grainAndSystem' : 'grain';
  if (!('slip' in value) || 'slipByTwin' in value) return 'matrix';
  return [value.slip, value.twin].some(isRecord) ? 'grainAndSystem' : 'system';
}

/** Whether all systems of a point have one value. */
export const isForAll = (value: ParameterValue): boolean =>
  ['uniform', 'grain'].includes(kindOf(value));

/** Options with one number in place of each list or matrix whose entries are all that number. */
export function simplest<T>(options: T): T {
  if (isRecord(options) && 'byGrain' in options) return options;
  if (isRecord(options) && !('self' in options)) {
    const entries = Object.entries(options).map(([name, value]) => [name, simplest(value)]);
    return Object.fromEntries(entries);
  }
  if (typeof options !== 'object') return options;
  const entries = new Set(Object.values(options!).flat());
  entries.delete(undefined);
  return entries.size === 1 ? ([...entries][0] as T) : options;
}

export const slipsAndTwins = (systems: SlipSystem[]): SlipSystem[][] => [
  systems.filter((system) => !isTwin(system)),
  systems.filter(isTwin),
];

/** Spreads a list by system or by family over the systems. */
function bySystem<T>(values: readonly T[], systems: SlipSystem[], name: string): T[] {
  if (values.length === systems.length) return [...values];
  const families = familiesOf(systems);
  if (values.length === families.length)
    return systems.map(({ family }) => values[families.indexOf(family)]);
  throw new InputError(
    `${name} has ${values.length} values. Give one for all systems, one for each of the ` +
      `${systems.length} systems, or one for each family (${families.join(', ')}).`,
  );
}

const isNear = (a: number, b: number): boolean => Math.abs(Math.abs(a) - b) < 1e-9;

const isOctahedral = ({ normal, direction }: SlipSystem): boolean =>
  normal.every((x) => isNear(x, Math.sqrt(1 / 3))) && direction.some((x) => isNear(x, 0));

function junctionOf(a: SlipSystem, b: SlipSystem): keyof Junctions {
  const cosine = dot(a.direction, b.direction);
  if (a === b) return 'self';
  if (isNear(dot(a.normal, b.normal), 1)) return 'coplanar';
  if (isNear(cosine, 1)) return 'collinear';
  if (![a, b].every(isOctahedral)) return 'other';
  if (isNear(cosine, 0)) return 'hirth';
  // The junction's Burgers vector is the sum of the two, and lies in a plane if both of them do.
  return isNear(dot(a.direction, b.normal), 0) || isNear(dot(b.direction, a.normal), 0)
    ? 'glissile'
    : 'lomer';
}

/** The rows of a matrix, one for each system that is acted on. */
function matrixOf(
  given: number | Interaction,
  actedOn: SlipSystem[],
  acting: SlipSystem[],
  name: string,
): number[][] {
  if (typeof given === 'number') return actedOn.map(() => acting.map(() => given));
  if (!('self' in given))
    return bySystem(given, actedOn, name).map((row, i) => bySystem(row, acting, `${name}[${i}]`));
  const absent = (['hirth', 'glissile', 'lomer'] as const).find(
    (each) => given[each] !== undefined,
  );
  if (absent && !(actedOn.some(isOctahedral) && acting.some(isOctahedral)))
    throw new InputError(
      `${name} names ${absent} junctions, which are those of fcc. Here, give other, or the whole matrix.`,
    );
  const entryOf = (junction: keyof Junctions): number => {
    const value = given[junction] ?? given.other;
    if (value === undefined)
      throw new InputError(
        `${name} needs a value for ${junction}${junction === 'other' ? '' : ', or for other'}.`,
      );
    return value;
  };
  return actedOn.map((a) => acting.map((b) => entryOf(junctionOf(a, b))));
}

function blocksOf(given: InteractionBlocks, systems: SlipSystem[], name: string): number[] {
  const [slips, twins] = slipsAndTwins(systems);
  const band = (rows: SlipSystem[], left: keyof typeof given, right: typeof left): number[] => {
    const ends = matrixOf(given[right], rows, twins, `${name}.${right}`);
    return matrixOf(given[left], rows, slips, `${name}.${left}`).flatMap((row, i) => [
      ...row,
      ...ends[i],
    ]);
  };
  return [...band(slips, 'slip', 'slipByTwin'), ...band(twins, 'twinBySlip', 'twin')];
}

/** The values on the systems: a row for each grain, or one row if the grains are alike. */
function rowsOf(
  given: PerSystem | PerGrain | SlipAndTwin,
  systems: SlipSystem[],
  name: string,
): number[][] {
  if (typeof given === 'number') return [systems.map(() => given)];
  if ('byGrain' in given)
    return Array.from(given.byGrain as ArrayLike<PerSystem>).flatMap((own, i) =>
      rowsOf(own, systems, `${name}.byGrain[${i}]`),
    );
  if (!('slip' in given)) return [bySystem(given, systems, name)];
  const [slips, twins] = slipsAndTwins(systems);
  const [a, b] = [
    rowsOf(given.slip, slips, `${name}.slip`),
    rowsOf(given.twin, twins, `${name}.twin`),
  ];
  if (isRecord(given.slip) && isRecord(given.twin) && a.length !== b.length)
    throw new InputError(`${name} has ${a.length} grains for slip, but ${b.length} for twins.`);
  return (a.length > b.length ? a : b).map((_, i) => [...(a[i] ?? a[0]), ...(b[i] ?? b[0])]);
}

/** Throws if a list does not fit the systems `rows`, or a matrix those and `columns`. */
export function checkSize(
  value: PerSystem | PerGrain | Interaction,
  rows: SlipSystem[],
  columns: SlipSystem[],
  name: string,
): void {
  if (kindOf(value) === 'matrix') matrixOf(value as Interaction, rows, columns, name);
  else rowsOf(value as PerSystem, rows, name);
}

/** One number, one for each system or grain, or a table by rows. */
export function valuesOf(
  value: ParameterValue,
  lattice: Lattice,
  systems: SlipSystem[],
  name: string,
): number[] {
  if (typeof value === 'number') return [value];
  if ('byLattice' in value) return [value.byLattice[lattice]];
  if ('slipByTwin' in value) return blocksOf(value, systems, name);
  const kind = kindOf(value);
  if (kind === 'grain') return Array.from((value as PerGrain).byGrain as ArrayLike<number>);
  return kind === 'matrix'
    ? matrixOf(value as Interaction, systems, systems, name).flat()
    : rowsOf(value as PerSystem, systems, name).flat();
}
