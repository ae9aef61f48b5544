// The elements that diffract, and the elastic strain that a detector sees in them.
import { dot, type Vector3 } from '../array/vector3.ts';
import { InputError } from '../base/errors.ts';
import * as check from '../base/options.ts';
import { sampleDirection, type SampleDirection } from '../crystal/direction.ts';
import { LATTICES, type Lattice } from '../crystal/lattice.ts';
import { millerIndices, millerLabel, planeFamily, type Miller } from '../crystal/miller.ts';
import { DEGREE, quaternionAt, rotateBack } from '../crystal/rotation.ts';
import type { Crystallites } from './crystallites.ts';
import type { RunPhase } from './record.ts';

/** Which reflections a detector sees, and from where. */
export interface LatticeStrainOptions {
  /** One reflection or several, such as `['111', '200']`, or `'10-11'` for hcp. */
  hkl: Miller | readonly Miller[];
  /** The scattering vector in the sample: `'x'`, `'y'`, `'z'` or any vector. */
  direction: SampleDirection;
  /** The largest angle between a plane's normal and `direction`, in degrees. Default: 5. */
  tolerance?: number;
  /** The phase, by its name or its number from 1. Needed only if there are several crystals. */
  phase?: string | number;
  /** The lattice, for an imported run whose files do not state it. Default: the run's. */
  lattice?: Lattice;
  /**
   * The ratio c/a of an hcp lattice, for an imported run whose files do not state it. Default: the
   * run's.
   */
  cOverA?: number;
}

/** The crystals of one phase that have a normal of one family of planes near one direction. */
export interface Fibre {
  label: string;
  phase: number;
  lattice: Lattice;
  direction: Vector3;
  tolerance: number;
  normals: Vector3[];
  /** The same for all spellings of one fibre, such as 200 and 002, or z and −z. */
  key: string;
}

const isOneReflection = (value: unknown): boolean =>
  !Array.isArray(value) ||
  ([3, 4].includes(value.length) && value.every((x) => typeof x === 'number' && x < 100));

const reflections: check.Check<number[][]> = (value, name) => {
  if (isOneReflection(value)) return [millerIndices(value, name)];
  const each = check.list(millerIndices)(value, name);
  return each.length > 0 ? each : check.reject(value, name, 'at least one reflection');
};

export const fibreChecks = {
  hkl: reflections,
  direction: sampleDirection,
  tolerance: check.optional(check.number({ above: 0, max: 90 }), 5),
  phase: check.optional(
    check.satisfying<string | number>("a phase's name or number", (value) =>
      ['string', 'number'].includes(typeof value),
    ),
  ),
  lattice: check.optional(check.oneOf(LATTICES)),
  cOverA: check.optional(check.positive),
};

export function choosePhase(
  phases: readonly RunPhase[],
  given: string | number | undefined,
  name: string,
): number {
  const names = phases.map((phase) => phase.name);
  const listed = names.map((each, index) => `${index + 1} (${each})`).join(', ');
  if (typeof given === 'number') return check.integer({ min: 1, max: phases.length })(given, name);
  if (given !== undefined) {
    const index = names.indexOf(check.oneOf(names)(given, name));
    if (index === names.lastIndexOf(given)) return index + 1;
    throw new InputError(`${name} '${given}' is ambiguous. Give its number: ${listed}.`);
  }
  const crystals = phases.flatMap((phase, index) => (phase.lattice ? index + 1 : []));
  if (phases.length === 1 || crystals.length === 1) return crystals[0] ?? 1;
  throw new InputError(`${name} is needed, since the run has several: ${listed}.`);
}

/** An axis as text, rounded, and the same for v and −v. */
function axisKey(axis: Vector3): string {
  const rounded = axis.map((x) => Math.round(x * 1e9) / 1e9);
  const sign = Math.sign(rounded.find(Boolean)!);
  return rounded.map((x) => x * sign).join(',');
}

/** Checks the options of the function `name` against a run's phases. */
export function fibresOf(options: unknown, phases: readonly RunPhase[], name: string): Fibre[] {
  const { hkl, direction, tolerance, ...given } = check.object(fibreChecks)(options, name);
  const prefix = name.includes(': ') ? `${name}.` : `${name}: `;
  const phase = choosePhase(phases, given.phase, `${prefix}phase`);
  const known = phases[phase - 1];
  const lattice = known.lattice ?? given.lattice;
  if (!lattice) {
    throw new InputError(
      `${prefix}lattice is needed, since the run does not state that of '${known.name}'. ` +
        `Give one of ${LATTICES.join(', ')}.`,
    );
  }
  if (given.lattice && given.lattice !== lattice) {
    throw new InputError(
      `${prefix}lattice is ${given.lattice}, but '${known.name}' is ${lattice}.`,
    );
  }
  const byLabel = new Map(hkl.map((indices) => [millerLabel(indices), indices]));
  return [...byLabel].map(([label, indices]) => {
    const normals = planeFamily(indices, lattice, given.cOverA ?? known.cOverA);
    const family = normals.map(axisKey).sort()[0];
    const key = `phase ${phase}, normal ${family}, direction ${axisKey(direction)}, tolerance ${tolerance}`;
    return { label, phase, lattice, direction, tolerance, normals, key };
  });
}

/** Visits each crystal of a fibre, with the scattering vector in that crystal's frame. */
export function forEachDiffracting(
  { phase, direction, tolerance, normals }: Fibre,
  crystals: Crystallites,
  visit: (row: number, scattering: Vector3) => void,
): void {
  // The slack keeps a plane that lies just at the tolerance inside it, whatever the rounding.
  const leastCosine = Math.cos(tolerance * DEGREE) - 1e-12;
  for (let row = 0; row < crystals.phase.length; row++) {
    if (crystals.phase[row] !== phase) continue;
    const q = quaternionAt(crystals.orientation, row);
    // A mean of unit quaternions is a little short, and an element that is no crystal has none.
    const length = Math.sqrt(q[0] * q[0] + q[1] * q[1] + q[2] * q[2] + q[3] * q[3]);
    for (let i = 0; i < 4; i++) q[i] /= length;
    const scattering = rotateBack(q, direction);
    if (normals.some((normal) => Math.abs(dot(normal, scattering)) >= leastCosine)) {
      visit(row, scattering);
    }
  }
}

/**
 * The standard error of a mean over grains, given each one's volume and its integral of the strain.
 * A grain's elements strain alike, so it is the grains that count as samples.
 */
function standardError(grains: Iterable<[volume: number, integral: number]>, mean: number): number {
  let [count, total, squares] = [0, 0, 0];
  for (const [volume, integral] of grains) {
    [count, total] = [count + 1, total + volume];
    squares += (integral - mean * volume) ** 2;
  }
  return count < 2 ? NaN : Math.sqrt((squares * count) / (count - 1)) / total;
}

/** What some crystals add to a fibre. `squares` is the integral of the squared deviation. */
export interface FibreSums {
  mean: number;
  squares: number;
  count: number;
  volume: number;
  grains: Map<number, [volume: number, integral: number]>;
}

export function sumFibre(fibre: Fibre, crystals: Crystallites): FibreSums {
  const grains = new Map<number, [volume: number, integral: number]>();
  const e = crystals.elasticStrain;
  let [mean, squares, count, volume] = [0, 0, 0, 0];
  let lastElement = -1;
  forEachDiffracting(fibre, crystals, (row, [x, y, z]) => {
    const at = 6 * row;
    const shears = e[at + 3] * y * z + e[at + 4] * x * z + e[at + 5] * x * y;
    const strain = e[at] * x * x + e[at + 1] * y * y + e[at + 2] * z * z + 2 * shears;
    const weight = crystals.volume[row];
    // West's update, which loses no digits when the spread is far below the mean.
    const deviation = strain - mean;
    volume += weight;
    mean += deviation * (weight / volume);
    squares += weight * deviation * (strain - mean);
    const element = crystals.parent?.[row] ?? row;
    if (element !== lastElement) count++;
    lastElement = element;
    const grain = crystals.grain[row];
    const sums = grains.get(grain) ?? grains.set(grain, [0, 0]).get(grain)!;
    sums[0] += weight;
    sums[1] += weight * strain;
  });
  return { mean, squares, count, volume, grains };
}

/** Chan's rule for the variance of a union. */
function addSums(total: FibreSums, more: FibreSums): FibreSums {
  if (more.count === 0) return total;
  const [volume, gap] = [total.volume + more.volume, more.mean - total.mean];
  for (const [grain, [weight, integral]] of more.grains) {
    const [earlierWeight, earlierIntegral] = total.grains.get(grain) ?? [0, 0];
    total.grains.set(grain, [earlierWeight + weight, earlierIntegral + integral]);
  }
  return {
    mean: total.mean + gap * (more.volume / volume),
    squares: total.squares + more.squares + (gap * gap * total.volume * more.volume) / volume,
    count: total.count + more.count,
    volume,
    grains: total.grains,
  };
}

/**
 * The volume-weighted mean and standard deviation of s·ε s, the elements, volume and grains behind
 * them, and the mean's standard error.
 */
export function measureFibre(
  parts: FibreSums[],
): [mean: number, spread: number, count: number, volume: number, grains: number, error: number] {
  const { mean, squares, count, volume, grains } = parts.reduce(addSums);
  return count === 0
    ? [NaN, NaN, 0, 0, 0, NaN]
    : [
        mean,
        Math.sqrt(Math.max(0, squares) / volume),
        count,
        volume,
        grains.size,
        standardError(grains.values(), mean),
      ];
}
