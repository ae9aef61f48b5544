import { determinant } from '../../array/matrix3.ts';
import { vectorAt } from '../../array/vector3.ts';
import { rounded } from '../../base/format.ts';
import { valueOfLeast } from '../../parallel/choice.ts';
import type { ElementGroup } from './element-block.ts';
import type { Nodes } from './nodes.ts';
import { jacobianFinder } from './probe-sites.ts';

/** A point that keeps less than this share of its volume is about to turn inside out. */
const COLLAPSED = 0.02;

/** Names the element with the most flattened point, if it has collapsed. It completes "because". */
export function describeCollapse(
  nodes: Nodes,
  groups: ElementGroup[],
  positions: Float64Array,
  symptom: string,
): string | undefined {
  let worst = { share: COLLAPSED, element: -1, node: 0 };
  for (const group of groups) {
    const jacobianAt = jacobianFinder(nodes, group);
    for (const element of group.elements) {
      const own = nodes.renumber(nodes.space.nodesOf(element));
      for (let point = 0; point < group.rule.size; point++) {
        const [now, before] = [positions, nodes.reference].map((at) =>
          determinant(jacobianAt(own, point, at)),
        );
        if (now / before < worst.share) worst = { share: now / before, element, node: own[0] };
      }
    }
  }
  const found = valueOfLeast(
    nodes.communicator,
    worst.element < 0 ? Infinity : worst.share,
    () => ({
      share: worst.share,
      element: nodes.part.elements[worst.element],
      grain: nodes.space.mesh.attributes[worst.element],
      place: vectorAt(nodes.reference, worst.node).map((x) => rounded(x)),
    }),
  );
  if (!found) return undefined;
  const { share, element, grain, place } = found;
  const cause = symptom.startsWith(`element ${element} `)
    ? `${symptom}, having collapsed`
    : `element ${element} has collapsed`;
  return (
    `${cause}: one of its points is down to ${rounded(100 * share, 2)} % of its volume ` +
    `(it is in grain ${grain}, and began at (${place.join(', ')}))`
  );
}
