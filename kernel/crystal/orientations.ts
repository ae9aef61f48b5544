import { InputError } from '../base/errors.ts';
import * as check from '../base/options.ts';
import { seededRandom } from '../base/random.ts';
import { Summarized, type Summary } from '../base/summary.ts';
import { ANGLE_UNITS, FORMS, toQuaternions } from './descriptors.ts';
import type { AngleUnit, Descriptor, Reading } from './descriptors.ts';
import { sampleDirection, type SampleDirection } from './direction.ts';
import { LATTICES, type Lattice } from './lattice.ts';
import { DEGREE, angleOf, conjugate, fromAxisAngle, multiply, quaternionAt } from './rotation.ts';
import type { Quaternion } from './rotation.ts';
import { disorientation, leastRotation, symmetries } from './symmetry.ts';
import { componentTexture, fibreTexture, randomTexture, type Sampler } from './texture.ts';
import type {
  ComponentTextureOptions,
  FibreTextureOptions,
  RandomTextureOptions,
} from './texture.ts';

/** A row of numbers for each orientation, or all the numbers in one flat list. */
export type OrientationRows = ArrayLike<number> | readonly ArrayLike<number>[];

/** How angles are written. */
export interface AngleOptions {
  /** Default: `'degrees'`. */
  unit?: AngleUnit;
}

const MOST_ORIENTATIONS = 2e7;
const ROWS_SHOWN = 5;
const count = check.integer({ min: 1, max: MOST_ORIENTATIONS });
const angleOptions = check.object({ unit: check.optional(check.oneOf(ANGLE_UNITS), 'degrees') });
const flatten = (value: unknown): unknown[] =>
  check.isList(value) ? Array.from(value).flatMap(flatten) : [value];

function flatRows(rows: unknown, size: number, name: string): ArrayLike<number> {
  const expected = `a list of rows of ${size} numbers`;
  if (!check.isList(rows) || rows.length === 0) check.reject(rows, name, expected);
  if (!check.isList(rows[0])) {
    return rows.length % size ? check.reject(rows, name, expected) : (rows as ArrayLike<number>);
  }
  const row = check.list(check.number(), size);
  return Array.from(rows).flatMap((entry, index) => row(flatten(entry), `${name}[${index}]`));
}

/**
 * A list of crystal orientations; grain g has number g − 1. Each is the rotation R that takes a
 * vector's crystal components to its sample components, v_sample = R v_crystal. Quaternions,
 * matrices, axis-angle pairs and Rodrigues vectors all describe that R; for data that describe the
 * opposite rotation, call `inverse()`. Euler angles have their usual meaning.
 */
export class Orientations extends Summarized {
  /** Four numbers for each orientation: unit quaternions, scalar first. */
  readonly quaternions: Float64Array;
  /**
   * Each orientation's share of the volume, if the list is a weighted texture. They add up to 1.
   * `taylor` and pole figures use them; for a mesh, draw its grains with `resampled`.
   */
  declare readonly weights?: Float64Array;

  private constructor(quaternions: Float64Array, weights?: ArrayLike<number>) {
    super();
    this.quaternions = quaternions;
    if (!weights) return;
    const amounts = Float64Array.from(weights);
    const total = amounts.reduce((sum, amount) => sum + amount, 0);
    if (!(total > 0)) throw new InputError('The weights of the orientations are all zero.');
    this.weights = amounts.map((amount) => amount / total);
  }

  /** @internal For readers: flat values, with faults reported at their place in the file. */
  static read(values: ArrayLike<number>, reading: Reading): Orientations {
    return new Orientations(toQuaternions(values, reading));
  }

  private static generate(
    length: number,
    sample: Sampler,
    weights?: ArrayLike<number>,
  ): Orientations {
    const quaternions = new Float64Array(4 * length);
    for (let index = 0; index < length; index++) quaternions.set(sample(index), 4 * index);
    return new Orientations(quaternions, weights);
  }

  private static fromRows(
    method: string,
    descriptor: Descriptor,
    rows: unknown,
    options?: AngleOptions,
  ): Orientations {
    const { unit } = angleOptions(options, `Orientations.${method}`);
    const values = flatRows(rows, FORMS[descriptor].size, `Orientations.${method}: rows`);
    return Orientations.read(values, { descriptor, unit });
  }

  /** `n` orientations with no texture. */
  static random(n: number, options?: RandomTextureOptions): Orientations {
    return Orientations.generate(count(n, 'Orientations.random: n'), randomTexture(options));
  }

  /** `n` orientations with a plane normal along one sample direction, and any turn about it. */
  static fibre(n: number, options: FibreTextureOptions): Orientations {
    return Orientations.generate(count(n, 'Orientations.fibre: n'), fibreTexture(options));
  }

  /** `n` orientations about an ideal component {hkl}⟨uvw⟩, with rolling along x and normal z. */
  static component(n: number, options: ComponentTextureOptions): Orientations {
    return Orientations.generate(count(n, 'Orientations.component: n'), componentTexture(options));
  }

  /** The lists one after another, as for a texture of several components. Each counts by its length. */
  static concat(...parts: Orientations[]): Orientations {
    check.list(orientationList)(parts, 'Orientations.concat: parts');
    const quaternions = new Float64Array(4 * parts.reduce((sum, part) => sum + part.length, 0));
    let offset = 0;
    for (const part of parts) {
      quaternions.set(part.quaternions, offset);
      offset += part.quaternions.length;
    }
    if (!parts.some(({ weights }) => weights)) return new Orientations(quaternions);
    const amounts = parts.flatMap(({ length, weights }) =>
      Array.from({ length }, (_, i) => (weights ? length * weights[i] : 1)),
    );
    return new Orientations(quaternions, amounts);
  }

  /** From rows [w, x, y, z] of unit length. */
  static fromQuaternions(rows: OrientationRows): Orientations {
    return Orientations.fromRows('fromQuaternions', 'quaternion', rows);
  }

  /** From Bunge's Euler angles [φ₁, Φ, φ₂]: R = Rz(φ₁) Rx(Φ) Rz(φ₂). */
  static fromBunge(rows: OrientationRows, options?: AngleOptions): Orientations {
    return Orientations.fromRows('fromBunge', 'bunge', rows, options);
  }

  /** From Kocks's Euler angles [Ψ, Θ, φ] = [φ₁ − 90°, Φ, 90° − φ₂]. */
  static fromKocks(rows: OrientationRows, options?: AngleOptions): Orientations {
    return Orientations.fromRows('fromKocks', 'kocks', rows, options);
  }

  /** From Rodrigues vectors, axis × tan(angle / 2). */
  static fromRodrigues(rows: OrientationRows): Orientations {
    return Orientations.fromRows('fromRodrigues', 'rodrigues', rows);
  }

  /** From rows [x, y, z, angle]; the axis may have any length. */
  static fromAxisAngle(rows: OrientationRows, options?: AngleOptions): Orientations {
    return Orientations.fromRows('fromAxisAngle', 'axisAngle', rows, options);
  }

  /** From matrices R, 3 × 3 or nine numbers row by row. Their columns are the crystal's axes. */
  static fromMatrices(
    rows: OrientationRows | readonly (readonly ArrayLike<number>[])[],
  ): Orientations {
    return Orientations.fromRows('fromMatrices', 'matrix', rows);
  }

  /** How many orientations there are. */
  get length(): number {
    return this.quaternions.length / 4;
  }

  /** The quaternion with this index, counted from 0. */
  at(index: number): Quaternion {
    check.integer({ min: 0, below: this.length })(index, 'The index of an orientation');
    return quaternionAt(this.quaternions, index);
  }

  private asRows(method: string, descriptor: Descriptor, options?: AngleOptions): number[][] {
    const { unit } = angleOptions(options, `Orientations.${method}`);
    const { write, angles } = FORMS[descriptor];
    return Array.from({ length: this.length }, (_, index) => {
      const row = write(this.at(index));
      if (unit === 'degrees') for (const k of angles) row[k] /= DEGREE;
      return row;
    });
  }

  /** Rows [w, x, y, z]. */
  asQuaternions(): number[][] {
    return this.asRows('asQuaternions', 'quaternion');
  }

  /** Rows [φ₁, Φ, φ₂]. */
  asBunge(options?: AngleOptions): number[][] {
    return this.asRows('asBunge', 'bunge', options);
  }

  /** Rows [Ψ, Θ, φ]. */
  asKocks(options?: AngleOptions): number[][] {
    return this.asRows('asKocks', 'kocks', options);
  }

  /** Rows of axis × tan(angle / 2). */
  asRodrigues(): number[][] {
    return this.asRows('asRodrigues', 'rodrigues');
  }

  /** Rows [x, y, z, angle], with a unit axis and at most half a turn. */
  asAxisAngle(options?: AngleOptions): number[][] {
    return this.asRows('asAxisAngle', 'axisAngle', options);
  }

  /** The nine entries of each R, row by row. */
  asMatrices(): number[][] {
    return this.asRows('asMatrices', 'matrix');
  }

  /** The orientations with these indices, counted from 0, in this order. */
  select(indices: ArrayLike<number>): Orientations {
    const chosen = check.list(check.integer())(indices, 'Orientations.select: indices');
    const weights = this.weights && chosen.map((index) => this.weights![index]);
    return Orientations.generate(chosen.length, (i) => this.at(chosen[i]), weights);
  }

  /** The same orientations with these volumes, in any unit. With none, they all count alike. */
  weighted(weights?: ArrayLike<number>): Orientations {
    const checked = check.optional(check.list(check.nonNegative, this.length));
    return new Orientations(this.quaternions, checked(weights, 'Orientations.weighted: weights'));
  }

  /**
   * `n` orientations that count alike and have this texture, in random order, as the grains of a
   * mesh need. Each is drawn as often as its weight asks, to within one.
   */
  resampled(n: number, options?: RandomTextureOptions): Orientations {
    const name = 'Orientations.resampled';
    const { seed } = check.object({ seed: check.optional(check.integer(), 1) })(options, name);
    const { uniform } = seededRandom(seed);
    const shuffled = (list: number[]): number[] => {
      for (let i = list.length - 1; i > 0; i--) {
        const other = Math.floor((i + 1) * uniform());
        [list[i], list[other]] = [list[other], list[i]];
      }
      return list;
    };
    // Even steps along the summed weights. A file's own order, often a grid, would beat with them.
    const drawn: number[] = [];
    let reached = uniform();
    count(n, `${name}: n`);
    for (const index of shuffled([...Array(this.length).keys()])) {
      reached += n * (this.weights?.[index] ?? 1 / this.length);
      while (drawn.length + 1 <= reached) drawn.push(index);
    }
    shuffled(drawn);
    return Orientations.generate(n, (i) => this.at(drawn[i % drawn.length]));
  }

  /** The opposite rotations. */
  inverse(): Orientations {
    return Orientations.generate(this.length, (i) => conjugate(this.at(i)), this.weights);
  }

  /** The orientations after the whole sample is turned about one of its directions. */
  rotated(axis: SampleDirection, degrees: number): Orientations {
    const turn = fromAxisAngle(
      sampleDirection(axis, 'Orientations.rotated: axis'),
      check.number()(degrees, 'Orientations.rotated: degrees') * DEGREE,
    );
    return Orientations.generate(this.length, (i) => multiply(turn, this.at(i)), this.weights);
  }

  /** The same crystals, each by its smallest equivalent rotation: the fundamental zone. */
  reduced(lattice: Lattice): Orientations {
    const group = symmetries(check.oneOf(LATTICES)(lattice, 'Orientations.reduced: lattice'));
    return Orientations.generate(
      this.length,
      (i) => leastRotation(this.at(i), group),
      this.weights,
    );
  }

  /**
   * The smallest angle in degrees, allowing for the lattice's symmetry, between each orientation
   * and its partner in `other`, which has as many orientations, or one.
   */
  misorientation(other: Orientations, lattice: Lattice): Float64Array {
    const name = 'Orientations.misorientation';
    orientationList(other, `${name}: other`);
    const group = symmetries(check.oneOf(LATTICES)(lattice, `${name}: lattice`));
    if (other.length !== 1 && other.length !== this.length) {
      throw new InputError(`${name} cannot pair ${this.length} orientations with ${other.length}.`);
    }
    return Float64Array.from(
      { length: this.length },
      (_, i) => angleOf(disorientation(this.at(i), other.at(i % other.length), group)) / DEGREE,
    );
  }

  protected summary(): Summary {
    const first = Orientations.generate(Math.min(this.length, ROWS_SHOWN), (i) => this.at(i));
    const rows: Summary['rows'] = first
      .asBunge()
      .map((angles, i) => [`grain ${i + 1}`, angles.map((a) => `${a.toFixed(1)}°`).join(', ')]);
    if (this.length > ROWS_SHOWN) rows.push(['…', `${this.length - ROWS_SHOWN} more`]);
    this.weights?.subarray(0, ROWS_SHOWN).forEach((weight, i) => {
      rows[i][1] += `; weight ${weight.toPrecision(3)}`;
    });
    const noun = this.length === 1 ? 'orientation' : 'orientations';
    return { title: `${this.length} ${noun}, as Bunge angles φ₁, Φ, φ₂`, rows };
  }
}

/** Checks that an option is an `Orientations`. */
export const orientationList: check.Check<Orientations> = check.instance(
  Orientations,
  'an Orientations object, such as Orientations.random(100)',
);
