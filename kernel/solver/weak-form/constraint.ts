import { vectorAt } from '../../array/vector3.ts';
import { InputError } from '../../base/errors.ts';
import { reject } from '../../base/options.ts';
import { Domain } from '../../fem/domain.ts';
import type { Space } from '../../fem/space.ts';
import { formatPoint, point, type Point, type PointLike } from '../../geometry/point.ts';

/** A number, or for a vector unknown one for each component, where null leaves that one free. */
export type FixedValue = number | readonly (number | null)[];

/** Values of the unknown at some nodes. */
export interface Constraint {
  nodes: Int32Array;
  /** Node by node; NaN where a component is free. */
  values: Float64Array;
}

const NAME = 'WeakForm.fix';

function nodesAt(space: Space, where: Domain | PointLike): Int32Array {
  if (where instanceof Domain) {
    if (where.mesh !== space.mesh) throw new InputError(`${NAME}: the domain is of another mesh.`);
    const nodes = where.nodes(space);
    if (nodes.length === 0) throw new InputError(`${NAME}: no node lies in the domain.`);
    return nodes;
  }
  if (typeof where !== 'object') reject(where, `${NAME}: the place`, 'a Domain or a point');
  const x = point(where, `${NAME}: the place`);
  const { node: nearest, isThere } = space.nearestNode(x);
  if (isThere) return Int32Array.of(nearest);
  throw new InputError(
    `${NAME}: there is no node at ${formatPoint(x)}. The nearest is at ${formatPoint(vectorAt(space.coordinates, nearest))}.`,
  );
}

export function constrain(
  space: Space,
  shape: readonly number[],
  where: Domain | PointLike,
  value: FixedValue | ((x: Point) => FixedValue),
): Constraint {
  const nodes = nodesAt(space, where);
  const components = shape[0] ?? 1;
  const values = new Float64Array(components * nodes.length);
  nodes.forEach((node, index) => {
    const x = vectorAt(space.coordinates, node);
    const given = typeof value === 'function' ? value(x) : value;
    const parts = (shape.length === 0 ? [given] : given) as (number | null)[];
    if (
      parts?.length !== components ||
      !parts.every((part) => part === null || Number.isFinite(part))
    ) {
      const expected = shape.length === 0 ? 'a number' : `a list of ${shape[0]} numbers or nulls`;
      reject(given, `${NAME}: the value at ${formatPoint(x)}`, expected);
    }
    parts.forEach((part, c) => (values[components * index + c] = part ?? NaN));
  });
  return { nodes, values };
}
