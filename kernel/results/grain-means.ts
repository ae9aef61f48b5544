import type { Lattice } from '../crystal/lattice.ts';
import { multiply, type Quaternion } from '../crystal/rotation.ts';
import { disorientation, symmetries } from '../crystal/symmetry.ts';
import type { Mesh } from '../mesh/mesh.ts';

/** cos(15°): a turn of under 30° is shorter than any that a symmetry could put in its place. */
const SURELY_NEAREST = Math.cos(Math.PI / 12);

export interface Membership {
  /** For each element, the place of its grain in `mesh.grains`. */
  rowOf: Int32Array;
  /** The first element of each grain. */
  firsts: Int32Array;
}

/** The elements of a mesh, or any other pieces of grains. */
export type Cells = Pick<Mesh, 'attributes' | 'grains'>;

const knownMemberships = new WeakMap<Cells, Membership>();

export function membershipOf(mesh: Cells): Membership {
  if (!knownMemberships.has(mesh)) {
    const rows = new Map(Array.from(mesh.grains, (grain, row) => [grain, row]));
    const rowOf = mesh.attributes.map((grain) => rows.get(grain)!);
    const firsts = new Int32Array(rows.size);
    for (let element = rowOf.length - 1; element >= 0; element--) firsts[rowOf[element]] = element;
    knownMemberships.set(mesh, { rowOf, firsts });
  }
  return knownMemberships.get(mesh)!;
}

/** For each column and grain, the sum of weight times value over the grain's elements. */
function sumByGrain(
  { rowOf, firsts }: Membership,
  weights: Float64Array,
  columns: Float64Array,
): Float64Array {
  const size = rowOf.length;
  const sums = new Float64Array((firsts.length * columns.length) / size);
  for (let from = 0, to = 0; from < columns.length; from += size, to += firsts.length) {
    for (let element = 0; element < size; element++)
      sums[to + rowOf[element]] += weights[element] * columns[from + element];
  }
  return sums;
}

/**
 * Means over the grains of a mesh, in the order of `mesh.grains`, weighted by volume. Fields and
 * their means have one component after another.
 */
export class GrainMeans {
  readonly volumes: Float64Array;
  readonly #membership: Membership;
  /** Each element's share of its grain's volume. */
  readonly #shares: Float64Array;

  constructor(mesh: Cells, elementVolumes: Float64Array) {
    const { rowOf } = (this.#membership = membershipOf(mesh));
    const shares = (this.#shares = new Float64Array(rowOf.length).fill(1));
    const volumes = (this.volumes = sumByGrain(this.#membership, shares, elementVolumes));
    for (let element = 0; element < rowOf.length; element++)
      shares[element] = elementVolumes[element] / volumes[rowOf[element]];
  }

  /** For what all elements of a grain share. */
  firstOf(values: Int32Array): Int32Array {
    return this.#membership.firsts.map((element) => values[element]);
  }

  of(columns: Float64Array): Float64Array {
    return sumByGrain(this.#membership, this.#shares, columns);
  }

  /** Of the quaternions that describe one crystal, that nearest to its grain's first is taken. */
  ofOrientations(
    columns: Float64Array,
    latticeOf: (element: number) => Lattice | undefined,
    plainMeans = (): Float64Array => this.of(columns),
  ): Float64Array {
    const { rowOf, firsts } = this.#membership;
    const size = rowOf.length;
    const at = (element: number): Quaternion => [
      columns[element],
      columns[size + element],
      columns[2 * size + element],
      columns[3 * size + element],
    ];
    let aligned = columns;
    for (let element = 0; element < size; element++) {
      const first = firsts[rowOf[element]];
      let cosine = 0;
      for (let i = 0; i < columns.length; i += size)
        cosine += columns[i + element] * columns[i + first];
      if (!(cosine <= SURELY_NEAREST)) continue;
      const lattice = latticeOf(element);
      const turn = disorientation(
        at(first),
        at(element),
        lattice ? symmetries(lattice) : [[1, 0, 0, 0]],
      );
      if (aligned === columns) aligned = columns.slice();
      multiply(at(first), turn).forEach((value, i) => (aligned[i * size + element] = value));
    }
    const means = aligned === columns ? plainMeans() : this.of(aligned);
    for (let grain = 0, count = firsts.length; grain < count; grain++) {
      let squares = 0;
      for (let i = grain; i < means.length; i += count) squares += means[i] * means[i];
      for (let i = grain; i < means.length; i += count) means[i] /= Math.sqrt(squares);
    }
    return means;
  }
}
