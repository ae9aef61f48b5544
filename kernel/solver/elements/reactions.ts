import { cross, subtract, vectorAt } from '../../array/vector3.ts';
import { InputError } from '../../base/errors.ts';
import { reject, type Check } from '../../base/options.ts';
import type { Point } from '../../geometry/point.ts';
import { checkRegion, checkVector, type Region } from '../loads/region.ts';
import type { Nodes } from './nodes.ts';
import { nodesOf } from './regions.ts';

/** Places by name, each with the point about which to take the moment (default: the origin). */
export type Reactions = Record<string, Region | { on: Region; about?: readonly number[] }>;

export interface Gauge {
  name: string;
  region: Region;
  about: Point;
}

export const checkReactions: Check<Gauge[]> = (value = {}, name) => {
  if (typeof value !== 'object' || value === null || Array.isArray(value))
    reject(value, name, "places by name, such as { top: 'zmax' }");
  return Object.entries(value).map(([key, given]) => {
    if (!/^[\p{L}\p{N}_]+$/u.test(key))
      throw new InputError(`${name}: the name '${key}' may have only letters, digits and _.`);
    const { on = given, about = [0, 0, 0] } = Object(given);
    return {
      name: key,
      region: checkRegion(on, `${name}.${key}`),
      about: checkVector(about, `${name}.${key}.about`),
    };
  });
};

/**
 * Sums the forces with which the constraints act on the body, and their moments, over each gauge.
 * Each rank gives its share of the reactions.
 */
export function reactionReader(
  nodes: Nodes,
  gauges: Gauge[],
): (reactions: (i: number) => number, positions: Float64Array) => Record<string, number[]> {
  const members = gauges.map(({ name, region }) =>
    nodesOf(nodes, region, `simulate: reactions.${name}`),
  );
  return (reactionAt, positions) =>
    Object.fromEntries(
      gauges.flatMap(({ name, about }, gauge) => {
        const sums = new Float64Array(6);
        const [force, moment] = [sums.subarray(0, 3), sums.subarray(3)];
        for (const node of members[gauge]) {
          const reaction = [0, 1, 2].map((axis) => reactionAt(3 * node + axis));
          const turning = cross(subtract(vectorAt(positions, node), about), reaction);
          for (let axis = 0; axis < 3; axis++) {
            force[axis] += reaction[axis];
            moment[axis] += turning[axis];
          }
        }
        nodes.communicator.sum(sums);
        return [
          [`${name}Force`, [...force]],
          [`${name}Moment`, [...moment]],
        ];
      }),
    );
}
