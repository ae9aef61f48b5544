import type { Lattice } from '../crystal/lattice.ts';
import { multiply, quaternionAt } from '../crystal/rotation.ts';
import { disorientation, symmetries } from '../crystal/symmetry.ts';
import type { Mesh } from '../mesh/mesh.ts';

/** cos(15°): a turn of under 30° is shorter than any that a symmetry could put in its place. */
const SURELY_NEAREST = Math.cos(Math.PI / 12);

const knownRows = new WeakMap<Mesh, Int32Array>();

/** For each element, the place of its grain in `mesh.grains`. */
function rowsOfElements(mesh: Mesh): Int32Array {
  if (!knownRows.has(mesh)) {
    const rows = new Map(Array.from(mesh.grains, (grain, row) => [grain, row]));
    knownRows.set(
      mesh,
      mesh.attributes.map((grain) => rows.get(grain)!),
    );
  }
  return knownRows.get(mesh)!;
}

/** Means over the grains of a mesh, in the order of `mesh.grains`, weighted by volume. */
export class GrainMeans {
  readonly volumes: Float64Array;
  readonly #rowOf: Int32Array;

  constructor(
    mesh: Mesh,
    private readonly elementVolumes: Float64Array,
  ) {
    const rowOf = (this.#rowOf = rowsOfElements(mesh));
    const volumes = (this.volumes = new Float64Array(mesh.grainCount));
    for (let element = 0; element < rowOf.length; element++)
      volumes[rowOf[element]] += elementVolumes[element];
  }

  /** For what all elements of a grain share. */
  firstOf(values: Int32Array): Int32Array {
    const each = new Int32Array(this.volumes.length);
    for (let element = values.length - 1; element >= 0; element--)
      each[this.#rowOf[element]] = values[element];
    return each;
  }

  of(values: Float64Array, components: number): Float64Array {
    const { volumes, elementVolumes } = this;
    const rowOf = this.#rowOf;
    const means = new Float64Array(volumes.length * components);
    for (let element = 0; element < rowOf.length; element++) {
      const weight = elementVolumes[element] / volumes[rowOf[element]];
      const from = element * components;
      const to = rowOf[element] * components;
      for (let i = 0; i < components; i++) means[to + i] += weight * values[from + i];
    }
    return means;
  }

  /** Of the quaternions that describe one crystal, that nearest to its grain's first is taken. */
  ofOrientations(
    values: Float64Array,
    latticeOf: (element: number) => Lattice | undefined,
  ): Float64Array {
    const aligned = values.slice();
    const first = new Int32Array(this.volumes.length).fill(-1);
    for (let element = 0; element < this.#rowOf.length; element++) {
      const row = this.#rowOf[element];
      if (first[row] < 0) first[row] = element;
      let cosine = 0;
      for (let i = 0; i < 4; i++) cosine += values[4 * element + i] * values[4 * first[row] + i];
      if (cosine > SURELY_NEAREST) continue;
      const [own, reference] = [quaternionAt(values, element), quaternionAt(values, first[row])];
      const lattice = latticeOf(element);
      const turn = disorientation(reference, own, lattice ? symmetries(lattice) : [[1, 0, 0, 0]]);
      aligned.set(multiply(reference, turn), 4 * element);
    }
    const means = this.of(aligned, 4);
    for (let at = 0; at < means.length; at += 4) {
      const length = Math.sqrt(
        means[at] ** 2 + means[at + 1] ** 2 + means[at + 2] ** 2 + means[at + 3] ** 2,
      );
      for (let i = 0; i < 4; i++) means[at + i] /= length;
    }
    return means;
  }
}
