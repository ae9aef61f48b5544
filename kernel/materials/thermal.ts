// How a material expands, and how its constants change with temperature.
import { STORED } from '../array/symmetric.ts';
import { InputError } from '../base/errors.ts';
import { formatNumber } from '../base/format.ts';
import {
  isList,
  isRecord,
  list,
  number,
  object,
  optional,
  positive,
  reject,
  satisfying,
  type Check,
} from '../base/options.ts';
import { thermalStrain, type Expansion } from '../crystal/expansion.ts';

/** A value x is x + linear (T − reference) + quadratic (T − reference)² + … at the temperature T. */
export interface TemperatureDependence<Values> {
  /** The temperature, in kelvin, at which the values are those given beside this option. */
  reference: number;
  /** Default: none. */
  linear?: Partial<Values>;
  /** Default: none. */
  quadratic?: Partial<Values>;
  /** Default: none. */
  cubic?: Partial<Values>;
  /** Default: none. */
  quartic?: Partial<Values>;
}

/** The terms of a `TemperatureDependence`, from the first power up. */
export const POWERS = ['linear', 'quadratic', 'cubic', 'quartic'] as const;

/** What a material does when the temperature changes. */
export interface ThermalOptions<Constants, Coefficient = number> {
  /** The linear coefficient of thermal expansion, per kelvin, such as 17e-6. Default: none. */
  thermalExpansion?: Coefficient;
  /** How the constants and the expansion change with temperature. Default: they do not. */
  temperatureDependence?: TemperatureDependence<Constants & { thermalExpansion: Coefficient }>;
}

/** The part of a law that follows a prescribed temperature. */
export interface ThermalLaw {
  /** The logarithmic strain of free expansion between two temperatures, in the material's frame. */
  strain(from: number, to: number): number[];
  /** The law's first parameters, for a step between two temperatures. */
  parameters(from: number, to: number): number[];
  /** The 6 × 6 stiffness, if the law knows it. */
  stiffness?(temperature: number): number[];
}

type Coefficient = number | { a: number; c: number } | number[][];
type Values = Record<string, unknown>;

interface Given {
  thermalExpansion?: Coefficient;
  temperatureDependence?: TemperatureDependence<Values>;
}

/** Above that of any solid, and far below a coefficient given in millionths. */
const MOST_EXPANSION = 1e-3;

export const isotropicExpansion: Check<number> = satisfying(
  'a strain per kelvin, such as 17e-6',
  (value) => typeof value === 'number' && Math.abs(value) <= MOST_EXPANSION,
);

export const axialExpansion: Check<number | { a: number; c: number }> = (value, name) =>
  (isRecord(value) ? object({ a: isotropicExpansion, c: isotropicExpansion }) : isotropicExpansion)(
    value,
    name,
  );

export const generalExpansion: Check<number | number[][]> = (value, name) => {
  if (!isList(value)) return isotropicExpansion(value, name);
  const rows = list(list(isotropicExpansion, 3), 3)(value, name);
  const isSymmetric = rows.every((row, i) => row.every((x, j) => Math.abs(x - rows[j][i]) < 1e-15));
  return isSymmetric ? rows : reject(value, name, 'a symmetric tensor');
};

/** The checks of `ThermalOptions`, for the numbers of these names and any `others`. */
export function thermalChecks<T extends Coefficient>(
  expansion: Check<T>,
  names: readonly string[],
  others: Record<string, Check<unknown>> = {},
): {
  thermalExpansion: Check<T | undefined>;
  temperatureDependence: Check<Given['temperatureDependence']>;
} {
  const thermalExpansion = optional(expansion);
  const numbers = Object.fromEntries(names.map((name) => [name, optional(number())]));
  const terms = optional(object({ ...numbers, ...others, thermalExpansion }));
  return {
    thermalExpansion,
    temperatureDependence: optional(
      object({
        reference: positive,
        linear: terms,
        quadratic: terms,
        cubic: terms,
        quartic: terms,
      }),
    ),
  };
}

function tensorOf(coefficient: Coefficient = 0): number[] {
  if (Array.isArray(coefficient)) return STORED.map((entry) => coefficient.flat()[entry]);
  const { a, c } =
    typeof coefficient === 'number' ? { a: coefficient, c: coefficient } : coefficient;
  return [a, a, c, 0, 0, 0];
}

/** Nothing if the material does not expand. */
export function expansionOf(given: Given): Expansion | undefined {
  const dependence = given.temperatureDependence;
  const reference = dependence?.reference ?? 0;
  const coefficients = [given, ...POWERS.map((power) => dependence?.[power])].map((terms) =>
    tensorOf(terms?.thermalExpansion as Coefficient | undefined),
  );
  return coefficients.flat().some(Boolean) ? { reference, coefficients } : undefined;
}

/** a + factor b, of numbers or of matrices. */
const plus = (a: unknown, factor: number, b: unknown): unknown =>
  Array.isArray(a)
    ? a.map((entry, i) => plus(entry, factor, (b as unknown[])[i]))
    : (a as number) + factor * (b as number);

/**
 * Gives what `make` makes of the constants at a temperature, by default the reference. `make` checks
 * them, and its second argument begins its messages.
 */
export function byTemperature<Constants extends object, Made>(
  constants: Constants,
  { temperatureDependence: dependence }: Given,
  name: string,
  make: (constants: Constants, name: string) => Made,
): (temperature?: number) => Made {
  const atReference = make(constants, name);
  const terms = POWERS.map((power) => dependence?.[power]).flatMap((each = {}, power) =>
    Object.entries(each)
      .filter(([key, value]) => value !== undefined && key !== 'thermalExpansion')
      .map(([key, value]) => ({ key, value, power: power + 1 })),
  );
  const stray = terms.find(({ key }) => (constants as Values)[key] === undefined);
  if (stray)
    throw new InputError(
      `${name}: temperatureDependence has ${stray.key}, which the material is not given.`,
    );
  return (temperature) => {
    if (temperature === undefined || terms.length === 0) return atReference;
    const changed = { ...constants } as Values;
    for (const { key, value, power } of terms)
      changed[key] = plus(changed[key], (temperature - dependence!.reference) ** power, value);
    return make(changed as Constants, `${name} at ${formatNumber(temperature)} K`);
  };
}

export function thermalLaw(
  expansion: Expansion | undefined,
  parameters: (strain: number[], from: number, to: number) => number[] = () => [],
  stiffness?: ThermalLaw['stiffness'],
): ThermalLaw {
  const strain = (from: number, to: number): number[] =>
    expansion ? thermalStrain(expansion, from, to) : [0, 0, 0, 0, 0, 0];
  return { strain, parameters: (from, to) => parameters(strain(from, to), from, to), stiffness };
}
