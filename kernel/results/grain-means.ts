import { occurrences, type Lists } from '../array/incidence.ts';
import type { Lattice } from '../crystal/lattice.ts';
import { multiply, type Quaternion } from '../crystal/rotation.ts';
import { disorientation, symmetries } from '../crystal/symmetry.ts';
import type { Mesh } from '../mesh/mesh.ts';

/** cos(15°): a turn of under 30° is shorter than any that a symmetry could put in its place. */
const SURELY_NEAREST = Math.cos(Math.PI / 12);

const knownMembers = new WeakMap<Mesh, Lists>();

/** The elements of each of `mesh.grains`. */
function membersOfGrains(mesh: Mesh): Lists {
  if (!knownMembers.has(mesh)) {
    const rows = new Map(Array.from(mesh.grains, (grain, row) => [grain, row]));
    const rowOf = mesh.attributes.map((grain) => rows.get(grain)!);
    knownMembers.set(mesh, occurrences(rowOf, rows.size));
  }
  return knownMembers.get(mesh)!;
}

/** For each column and grain, the sum of weight times value over the grain's elements. */
function sumByGrain(
  { starts, items }: Lists,
  weights: Float64Array,
  columns: Float64Array,
): Float64Array {
  const grainCount = starts.length - 1;
  const sums = new Float64Array((grainCount * columns.length) / items.length);
  for (let first = 0, to = 0; first < columns.length; first += items.length) {
    for (let grain = 0, at = 0; grain < grainCount; grain++) {
      let sum = 0;
      for (const end = starts[grain + 1]; at < end; at++)
        sum += weights[at] * columns[first + items[at]];
      sums[to++] = sum;
    }
  }
  return sums;
}

/**
 * Means over the grains of a mesh, in the order of `mesh.grains`, weighted by volume. Fields and
 * their means have one component after another.
 */
export class GrainMeans {
  readonly volumes: Float64Array;
  readonly #members: Lists;
  /** Each member's share of its grain's volume. */
  readonly #shares: Float64Array;

  constructor(mesh: Mesh, elementVolumes: Float64Array) {
    const { starts, items } = (this.#members = membersOfGrains(mesh));
    const shares = (this.#shares = new Float64Array(items.length).fill(1));
    const volumes = (this.volumes = sumByGrain(this.#members, shares, elementVolumes));
    for (let at = 0, grain = 0; at < items.length; at++) {
      if (at === starts[grain + 1]) grain++;
      shares[at] = elementVolumes[items[at]] / volumes[grain];
    }
  }

  /** For what all elements of a grain share. */
  firstOf(values: Int32Array): Int32Array {
    const { starts, items } = this.#members;
    return starts.subarray(0, -1).map((start) => values[items[start]]);
  }

  of(columns: Float64Array): Float64Array {
    return sumByGrain(this.#members, this.#shares, columns);
  }

  /** Of the quaternions that describe one crystal, that nearest to its grain's first is taken. */
  ofOrientations(
    columns: Float64Array,
    latticeOf: (element: number) => Lattice | undefined,
  ): Float64Array {
    const { starts, items } = this.#members;
    const size = items.length;
    const at = (element: number): Quaternion => [
      columns[element],
      columns[size + element],
      columns[2 * size + element],
      columns[3 * size + element],
    ];
    let aligned = columns;
    for (let member = 0, grain = 0; member < size; member++) {
      if (member === starts[grain + 1]) grain++;
      const element = items[member];
      const first = items[starts[grain]];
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
    const means = this.of(aligned);
    for (let grain = 0, count = starts.length - 1; grain < count; grain++) {
      let squares = 0;
      for (let i = grain; i < means.length; i += count) squares += means[i] * means[i];
      for (let i = grain; i < means.length; i += count) means[i] /= Math.sqrt(squares);
    }
    return means;
  }
}
