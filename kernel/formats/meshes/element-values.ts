import { Field } from '../../fem/field.ts';
import { Space } from '../../fem/space.ts';
import type { Mesh } from '../../mesh/mesh.ts';
import { InputError } from '../../base/errors.ts';
import { concatenate } from './lists.ts';
import { mirror, mirroredIn } from './mirror.ts';

/** A field as values at the Lagrange nodes of each element in turn, with components together. */
export interface ElementValues {
  order: number;
  components: number;
  values: Float64Array;
  /** Left out if the file does not say. It is then found from the values. */
  continuous?: boolean;
}

/** The values of the pieces of a mesh, one after another. */
export function joinedValues(pieces: ElementValues[]): ElementValues {
  const [first] = pieces;
  if (
    pieces.some(({ order, components }) => order !== first.order || components !== first.components)
  ) {
    throw new InputError(
      'The pieces of a field differ in their order or their number of components.',
    );
  }
  return pieces.length === 1
    ? first
    : {
        ...first,
        values: concatenate(
          Float64Array,
          pieces.map(({ values }) => values),
        ),
      };
}

/** From values at each element's nodes, one value for each of the numbers that those nodes have. */
export function scatter(
  values: Float64Array,
  components: number,
  numbers: Int32Array,
  count: number,
): Float64Array {
  const shared = new Float64Array(count * components);
  for (let node = 0; node < numbers.length; node++) {
    for (let c = 0; c < components; c++)
      shared[numbers[node] * components + c] = values[node * components + c];
  }
  return shared;
}

/** The opposite of `scatter`. */
export function gather(
  shared: Float64Array,
  components: number,
  numbers: Int32Array,
): Float64Array {
  const values = new Float64Array(numbers.length * components);
  for (let node = 0; node < numbers.length; node++) {
    for (let c = 0; c < components; c++)
      values[node * components + c] = shared[numbers[node] * components + c];
  }
  return values;
}

/** Whether the nodes that share a number have the same value, but for rounding. */
function agreeAtNodes(
  values: Float64Array,
  components: number,
  { elementNodes, nodeCount }: Space,
): boolean {
  const largest = values.reduce(
    (most, value) => (Math.abs(value) > most ? Math.abs(value) : most),
    0,
  );
  return gather(
    scatter(values, components, elementNodes, nodeCount),
    components,
    elementNodes,
  ).every(
    (value, at) => Object.is(value, values[at]) || Math.abs(value - values[at]) <= 1e-10 * largest,
  );
}

/** The field of values that are laid out for the elements as their file has them. */
export function fieldOn(mesh: Mesh, given: ElementValues, name?: string): Field {
  const { order, components, continuous } = given;
  const values = mirror(given.values, {
    shapes: mesh.shapes,
    turned: mirroredIn(mesh),
    order,
    components,
  });
  const options = { name, shape: components === 1 ? [] : components === 9 ? [3, 3] : [components] };
  if (order > 0 && continuous !== false) {
    const space = Space.continuous(mesh, order);
    const fits = values.length === space.elementNodes.length * components;
    if (fits && (continuous ?? agreeAtNodes(values, components, space))) {
      return new Field(
        space,
        scatter(values, components, space.elementNodes, space.nodeCount),
        options,
      );
    }
  }
  return new Field(Space.discontinuous(mesh, order), values, options);
}

/** The same field in a Lagrange space. One at quadrature points becomes a discontinuous one. */
export function asLagrange(field: Field): Field {
  if (field.space.kind !== 'quadrature') return field;
  return Field.project(field.mesh, { order: field.order, continuous: false }, field);
}

export const valuesOf = ({ space, values, components, order }: Field): ElementValues => ({
  order,
  components,
  continuous: space.kind === 'continuous',
  values: gather(values, components, space.elementNodes),
});

/** The coordinates of a mesh's nodes. Those of a periodic mesh are not continuous. */
export function geometryValues(mesh: Mesh): ElementValues {
  const { order, nodes, vertices, elementVertices } = mesh;
  const continuous = !nodes || agreeAtNodes(nodes, 3, Space.continuous(mesh, order));
  return {
    order,
    components: 3,
    continuous,
    values: nodes ?? gather(vertices, 3, elementVertices),
  };
}

/** The values with more or fewer components. New ones are 0. */
export function resized(values: Float64Array, from: number, to: number): Float64Array {
  if (from === to) return values;
  return new Float64Array((values.length / from) * to).map((_, at) =>
    at % to < from ? values[Math.floor(at / to) * from + (at % to)] : 0,
  );
}
