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
import type { SlipSystem } from '../../crystal/slip-systems.ts';
import type { Interaction, Junctions, LawParameter, PerGrain, PerSystem } from './definition.ts';

/** A built-in law may also have a number for each lattice. */
export type ParameterValue = LawParameter | { byLattice: Record<Lattice, number> };

export type ParameterKind = 'uniform' | 'system' | 'grain' | 'matrix';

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

export const checkParameter: Check<LawParameter> = (value, name) => {
  if (isList(value))
    return isList(value[0]) ? list(list(number()))(value, name) : list(number())(value, name);
  if (isRecord(value))
    return 'byGrain' in value
      ? object({ byGrain: list(number()) })(value, name)
      : checkJunctions(value, name);
  if (typeof value === 'number') return number()(value, name);
  return reject(
    value,
    name,
    'a number, a list by system or family, { byGrain: […] }, or an interaction matrix',
  );
};

export function kindOf(value: ParameterValue): ParameterKind {
  if (typeof value === 'number' || 'byLattice' in value) return 'uniform';
  if (Array.isArray(value)) return Array.isArray(value[0]) ? 'matrix' : 'system';
  return 'byGrain' in value ? 'grain' : 'matrix';
}

/** Spreads a list by system or by family over the systems. */
export function bySystem<T>(values: readonly T[], systems: SlipSystem[], name: string): T[] {
  if (values.length === systems.length) return [...values];
  const families = [...new Set(systems.map((system) => system.family))];
  if (values.length === families.length)
    return systems.map(({ family }) => values[families.indexOf(family)]);
  throw new InputError(
    `${name} has ${values.length} values. Give one for all systems, one for each of the ` +
      `${systems.length} systems, or one for each family (${families.join(', ')}).`,
  );
}

const isNear = (a: number, b: number): boolean => Math.abs(Math.abs(a) - b) < 1e-9;

function junctionOf(a: SlipSystem, b: SlipSystem, isOctahedral: boolean): keyof Junctions {
  const cosine = dot(a.direction, b.direction);
  if (a === b) return 'self';
  if (isNear(dot(a.normal, b.normal), 1)) return 'coplanar';
  if (isNear(cosine, 1)) return 'collinear';
  if (!isOctahedral) return 'other';
  if (isNear(cosine, 0)) return 'hirth';
  // The junction's Burgers vector is the sum of the two, and lies in a plane if both of them do.
  return isNear(dot(a.direction, b.normal), 0) || isNear(dot(b.direction, a.normal), 0)
    ? 'glissile'
    : 'lomer';
}

/** A matrix by rows. */
function matrixOf(given: Interaction, systems: SlipSystem[], name: string): number[] {
  if (!('self' in given))
    return bySystem(given, systems, name).flatMap((row, i) =>
      bySystem(row, systems, `${name}[${i}]`),
    );
  const isOctahedral = systems.every(({ family }) => family === '{111}<110>');
  const junctions = systems.flatMap((a) => systems.map((b) => junctionOf(a, b, isOctahedral)));
  const absent = (['hirth', 'glissile', 'lomer'] as const).find(
    (each) => given[each] !== undefined,
  );
  if (absent && !isOctahedral)
    throw new InputError(
      `${name} names ${absent} junctions, which are those of fcc. Here, give other, or the whole matrix.`,
    );
  return junctions.map((junction) => {
    const value = given[junction] ?? given.other;
    if (value === undefined)
      throw new InputError(
        `${name} needs a value for ${junction}${junction === 'other' ? '' : ', or for other'}.`,
      );
    return value;
  });
}

/** One number, one for each system or grain, or a matrix by rows. */
export function valuesOf(
  value: ParameterValue,
  lattice: Lattice,
  systems: SlipSystem[],
  name: string,
): number[] {
  switch (kindOf(value)) {
    case 'uniform':
      return [
        typeof value === 'object' && 'byLattice' in value
          ? value.byLattice[lattice]
          : (value as number),
      ];
    case 'system':
      return bySystem(value as number[], systems, name);
    case 'grain':
      return Array.from((value as PerGrain).byGrain);
    case 'matrix':
      return matrixOf(value as Interaction, systems, name);
  }
}
