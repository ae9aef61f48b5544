import { Field } from '../fem/field.ts';
import type { Space } from '../fem/space.ts';
import type { DataCollection } from './collection/collection.ts';

export const isPerElement = ({ kind, order }: Space): boolean =>
  kind === 'discontinuous' && order === 0;

/** A field's value at the centre of each element. Without a `volume`, that of the mesh serves. */
export function elementValues(collection: DataCollection, name: string): Float64Array {
  const { mesh } = collection;
  if (name === 'volume' && !collection.has(name)) return mesh.elementVolumes().map(Math.abs);
  const field = collection.field(name);
  return (isPerElement(field.space) ? field : Field.project(mesh, { order: 0 }, field)).values;
}
