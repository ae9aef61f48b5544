import { InputError } from '../../../base/errors.ts';
import type { Connectivity } from '../../../mesh/mesh-data.ts';
import type { Mesh } from '../../../mesh/mesh.ts';
import { lagrangeBasis } from '../../../mesh/reference/basis.ts';
import { SHAPES } from '../../../mesh/reference/shapes.ts';
import { quoted, type TextScanner } from '../../text.ts';
import { scatter, type ElementValues } from '../element-values.ts';
import { parseCollection, type Collection } from './collections.ts';
import { numberValues } from './numbering.ts';

function positive(scanner: TextScanner, key: string): number {
  scanner.expect(key);
  const value = scanner.integer();
  return value > 0 ? value : scanner.fail(`${key} must be at least 1, but it is ${value}.`);
}

/** Reads `count` values of each component, and returns them with components running fastest. */
export function scanValues(
  scanner: TextScanner,
  count: number,
  components: number,
  byComponent: boolean,
): Float64Array {
  const values = new Float64Array(scanner.checkCount(count * components, 'values'));
  const what = `one of the ${values.length} values that this mesh needs`;
  for (let i = 0; i < values.length; i++) {
    values[byComponent ? (i % count) * components + Math.floor(i / count) : i] =
      scanner.fieldValue(what);
  }
  if (!Number.isNaN(scanner.tryNumber())) {
    scanner.fail(`there are more than the ${values.length} values that this mesh needs.`);
  }
  return values;
}

/** Reads a grid function: the content of a .gf file, or the nodes of a curved mesh. */
export function scanGridFunction(scanner: TextScanner, mesh: Connectivity): ElementValues {
  if (scanner.peek()?.endsWith('ComplexGridFunction'))
    scanner.fail('complex fields are not supported.');
  const isVersioned = scanner.accept('MFEM');
  scanner.expect('FiniteElementSpace');
  scanner.skipLine();
  scanner.expect('FiniteElementCollection:');
  const name = scanner.word('the name of a finite element collection');
  const collection = parseCollection(name, (cause) =>
    scanner.fail(`the collection is ${quoted(name)}, but ${cause}`),
  );
  const { order } = collection;
  // There MFEM's own order of the coefficients differs between a wedge and its neighbours.
  if (
    collection.spacing === 'bernstein' &&
    order > 3 &&
    mesh.shapes.includes(SHAPES.indexOf('wedge'))
  ) {
    scanner.fail(
      `the collection is ${quoted(name)}, but Bernstein bases on wedges are supported only up to order 3.`,
    );
  }
  const components = positive(scanner, 'VDim:');
  scanner.expect('Ordering:');
  const byComponent = scanner.accept('0');
  if (!byComponent && !scanner.accept('1')) scanner.unexpected('the ordering 0 or 1');
  if (isVersioned) {
    scanner.expect('End:');
    scanner.skipLine();
  }
  // No node is shared by many elements on average, so this bounds the work before it is done.
  const nodes = mesh.shapes.reduce((sum, code) => sum + lagrangeBasis(SHAPES[code], order).size, 0);
  scanner.checkCount(Math.floor(nodes / 64) * components, 'or more values');
  return fromMfemOrder(mesh, collection, components, (count) =>
    scanValues(scanner, count, components, byComponent),
  );
}

/** A field from MFEM's values. `read` gives those of `count` nodes, with components together. */
export function fromMfemOrder(
  mesh: Connectivity,
  collection: Collection,
  components: number,
  read: (count: number) => Float64Array,
): ElementValues {
  const { order, continuous } = collection;
  const { cells, count } = numberValues(mesh, collection);
  return {
    order,
    components,
    continuous,
    values: cells.interpolate(read(count), components, order),
  };
}

/** A field in MFEM's order of nodes, with components together (its ordering 1, by VDIM). */
export interface MfemValues {
  collection: string;
  components: number;
  values: Float64Array;
}

/** Our nodes are MFEM's Gauss–Lobatto ones, so the values only change places. */
export function toMfemOrder(
  mesh: Mesh,
  { order, components, continuous, values }: ElementValues,
): MfemValues {
  const collection = `${continuous ? 'H1' : order === 0 ? 'L2' : 'L2_T1'}_${mesh.dimension}D_P${order}`;
  const { cells, count } = numberValues(
    mesh,
    parseCollection(collection, (cause) => {
      throw new InputError(cause);
    }),
  );
  return {
    collection,
    components,
    values: scatter(values, components, cells.nodes.values(), count),
  };
}
