// The scalars that can be shown of a vector or a tensor.
import { determinant } from '../../array/matrix3.ts';
import { hydrostatic, principalValues, TENSOR_DIGITS, vonMises } from '../../array/symmetric.ts';
import type { Field } from '../../fem/field.ts';
import { BY_SYSTEM } from '../../results/quantities.ts';
import type { Scalar } from '../../fem/tessellation/sheet.ts';
import { frameOf } from '../../results/frames.ts';
import { inWords } from '../chart/columns.ts';

type Pick = Scalar['pick'];
type Measure = (tensor: ArrayLike<number>) => number;

const PRINCIPALS: Record<string, Measure> = {
  maxPrincipal: (t) => principalValues(t)[0],
  midPrincipal: (t) => principalValues(t)[1],
  minPrincipal: (t) => principalValues(t)[2],
};

const OF_STRESS: Record<string, Measure> = {
  vonMises: (t) => vonMises(t),
  hydrostatic: (t) => hydrostatic(t),
  ...PRINCIPALS,
  tresca: (t) => principalValues(t)[0] - principalValues(t)[2],
  triaxiality: (t) => hydrostatic(t) / vonMises(t),
};

const OF_STRAIN: Record<string, Measure> = {
  equivalent: (t) => (2 / 3) * vonMises(t),
  volumetric: (t) => 3 * hydrostatic(t),
  ...PRINCIPALS,
};

function magnitude(values: Float64Array): number {
  let sum = 0;
  for (let k = 0; k < values.length; k++) sum += values[k] * values[k];
  return Math.sqrt(sum);
}

/** A full tensor of `size` rows as a 3 × 3 one. */
const padded = (t: Float64Array, size: number): ArrayLike<number> =>
  size === 3 ? t : [t[0], t[1], 0, t[2], t[3], 0, 0, 0, 0];

function symmetricPart(t: ArrayLike<number>): number[] {
  return [t[0], t[4], t[8], (t[5] + t[7]) / 2, (t[2] + t[6]) / 2, (t[1] + t[3]) / 2];
}

export const isVector = ({ shape }: Field): boolean =>
  shape.length === 1 && (shape[0] === 2 || shape[0] === 3);

/** What can be shown of a field, by name, with the default first. A scalar has one entry, ''. */
export function componentsOf(field: Field): Map<string, Pick> {
  const { shape, components, name } = field;
  const numbered = (labels: string[]): [string, Pick][] => labels.map((label, k) => [label, k]);
  const isStrain = /strain|deformationRate/i.test(name);
  const invariants = Object.entries(isStrain ? OF_STRAIN : OF_STRESS);
  const isMechanical = isStrain || /stress/i.test(name);
  const ordered = (
    measures: [string, Pick][],
    length: Pick,
    labels: string[],
  ): Map<string, Pick> => {
    const norm: [string, Pick][] = [['magnitude', length]];
    const [first, ...others] = isMechanical ? [...measures, ...norm] : [...norm, ...measures];
    return new Map([first, ...numbered(labels), ...others]);
  };
  if (components === 1) return new Map([['', 0]]);
  const plain = Array.from({ length: components }, (_, k) => `${k + 1}`);
  if (BY_SYSTEM.includes(name)) return ordered([], magnitude, plain);
  if (isVector(field)) return ordered([], magnitude, [...'xyz'].slice(0, components));
  if (shape.length === 1 && components === 6) {
    const length = (t: Float64Array): number => Math.hypot(magnitude(t), t[3], t[4], t[5]);
    return ordered(invariants, length, TENSOR_DIGITS);
  }
  const size = Math.sqrt(components);
  if (size === 3 || (size === 2 && shape.length === 2)) {
    const measures = invariants.map(([label, measure]): [string, Pick] => [
      label,
      (t) => measure(symmetricPart(padded(t, size))),
    ]);
    measures.push([
      'determinant',
      (t) => (size === 3 ? determinant(t) : t[0] * t[3] - t[1] * t[2]),
    ]);
    const label = (_: unknown, k: number): string => `${Math.floor(k / size) + 1}${(k % size) + 1}`;
    return ordered(measures, magnitude, Array.from({ length: components }, label));
  }
  return ordered([], magnitude, plain);
}

/** The listed spelling of a component: 'zz' is '33', and '21' of a symmetric tensor is '12'. */
export function spellComponent(given: string, listed: string[]): string {
  const digits = given.toLowerCase().replace(/[xyz]/g, (axis) => `${'xyz'.indexOf(axis) + 1}`);
  const spellings = [given, digits, [...digits].reverse().join(''), 'xyz'[+given - 1]];
  return spellings.find((spelling) => listed.includes(spelling)) ?? given;
}

/** What a component of a field is called, and its unit. */
export function quantityOf(field: Field, component: string): { name: string; unit: string } {
  const isOfStress = field.name === 'vonMises' || field.name === 'hydrostatic';
  const own =
    field.name
      .split(/_(?=[123]{2}$)/)
      .map(inWords)
      .join(' ') + (isOfStress ? ' stress' : '');
  const comesLast = /^(\d+|[xyz]|magnitude|determinant|triaxiality)?$/.test(component);
  const name = comesLast ? `${own} ${component}` : `${inWords(component)} ${own}`;
  const isInvariant = !/^\d*$/.test(component);
  const frame = isInvariant ? undefined : frameOf(field);
  const hasUnit = component !== 'triaxiality' && component !== 'determinant';
  return {
    name: name.trim() + (frame ? `, ${frame} frame` : ''),
    unit: (hasUnit && field.unit) || '',
  };
}
