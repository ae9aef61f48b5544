import type { Vector3 } from '../../array/vector3.ts';
import type { Mesh } from '../../mesh/mesh.ts';
import { lagrangeBasis } from '../../mesh/reference/basis.ts';
import { cachedByShape, offsetsByShape, SHAPES } from '../../mesh/reference/shapes.ts';
import { basisLattice, Layout } from './layout.ts';

/** The node that takes the place of each node when an element's first two axes are swapped. */
const mirrorImages = cachedByShape((shape, order) => {
  const lattice = basisLattice(shape, order);
  return new Layout(shape, order, lattice).find(
    lattice.map(([i, j, k]): Vector3 => (shape === 'segment' ? [order - i, 0, 0] : [j, i, k])),
  );
});

interface Mirroring {
  shapes: Uint8Array;
  turned: readonly number[];
  order: number;
  components: number;
}

/** Values at the nodes of each element in turn, with the `turned` elements wound the other way. */
export function mirror<Values extends Int32Array | Float64Array>(
  values: Values,
  { shapes, turned, order, components }: Mirroring,
): Values {
  if (turned.length === 0) return values;
  const offsets = offsetsByShape(shapes, (shape) => lagrangeBasis(shape, order).size);
  const result = values.slice() as Values;
  for (const element of turned) {
    mirrorImages(SHAPES[shapes[element]], order).forEach((image, node) => {
      const from = (offsets[element] + image) * components;
      const to = (offsets[element] + node) * components;
      for (let c = 0; c < components; c++) result[to + c] = values[from + c];
    });
  }
  return result;
}

/** Fields that are read later are still laid out for the elements as the file has them. */
const turnedElements = new WeakMap<Mesh, readonly number[]>();

export function recordMirrored(mesh: Mesh, turned: readonly number[]): void {
  turnedElements.set(mesh, turned);
}

export const mirroredIn = (mesh: Mesh): readonly number[] => turnedElements.get(mesh) ?? [];
