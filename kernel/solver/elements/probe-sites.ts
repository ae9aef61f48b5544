import { determinant, invert, multiply } from '../../array/matrix3.ts';
import { lagrangeBasis } from '../../mesh/reference/basis.ts';
import { hasHistory, spreadOver, type ProbeSite } from '../control/probe.ts';
import type { BlockSettings, ElementGroup } from './element-block.ts';
import type { Nodes } from './nodes.ts';

/** Fewer will do where they only give notices, as with ExaConstit's schemes. */
const PROBE_COUNT = { toControl: 32, toWatch: 12 };

/** The Jacobians dx/dξ of a group's elements, at the points of its rule. */
export function jacobianFinder(
  nodes: Nodes,
  { shape, rule, nodeCount }: ElementGroup,
): (elementNodes: Int32Array, point: number, positions: Float64Array) => Float64Array {
  const { mesh, order } = nodes.space;
  const { gradients } = lagrangeBasis(shape, order).tabulate(rule.points);
  return (elementNodes, point, positions) => {
    const jacobian = new Float64Array(9);
    for (let local = 1, at = 3 * (point * nodeCount + 1); local < nodeCount; local++, at += 3) {
      for (let i = 0; i < 3; i++) {
        const offset = positions[3 * elementNodes[local] + i] - positions[3 * elementNodes[0] + i];
        for (let j = 0; j < 3; j++) jacobian[3 * i + j] += offset * gradients[at + j];
      }
    }
    if (mesh.dimension === 2) jacobian[8] = 1;
    return jacobian;
  };
}

/** Points spread over the phases that have a history. Steps go from `positions` to `endPositions`. */
export function probeSitesOf(
  nodes: Nodes,
  groups: ElementGroup[],
  { isBbar, schemes }: Pick<BlockSettings, 'isBbar' | 'schemes'>,
  { positions, endPositions }: Record<'positions' | 'endPositions', Float64Array>,
): ProbeSite[] {
  const probed = groups.filter(({ material }) => hasHistory(material));
  const total = probed.reduce((sum, { elements }) => sum + elements.length, 0);
  const most =
    PROBE_COUNT[schemes.endKinematics || schemes.laggedHardening ? 'toWatch' : 'toControl'];
  return probed.flatMap((group) => {
    const { elements, rule, material } = group;
    const jacobianAt = jacobianFinder(nodes, group);
    const count = Math.ceil((Math.min(most, 4 * total) * elements.length) / total);
    return spreadOver(elements.length * rule.size, count).map((index) => {
      const element = elements[Math.floor(index / rule.size)];
      const own = nodes.renumber(nodes.space.nodesOf(element));
      const volume = (at: Float64Array): number =>
        rule.weights.reduce(
          (sum, weight, point) => sum + weight * determinant(jacobianAt(own, point, at)),
          0,
        );
      const gradient = (): Float64Array => {
        const [start, end] = [positions, endPositions].map((at) =>
          jacobianAt(own, index % rule.size, at),
        );
        const f = multiply(end, invert(start));
        if (!isBbar(group)) return f;
        const scale = Math.cbrt(volume(endPositions) / volume(positions) / determinant(f));
        return f.map((entry) => scale * entry);
      };
      return { material, elements: Int32Array.of(element), gradient };
    });
  });
}
