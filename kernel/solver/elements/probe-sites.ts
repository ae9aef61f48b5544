import { determinant, invert, multiply } from '../../array/matrix3.ts';
import type { Material } from '../../materials/material.ts';
import { countBelow, ownElement } from '../../mesh/parts/part.ts';
import { lagrangeBasis } from '../../mesh/reference/basis.ts';
import { SHAPES } from '../../mesh/reference/shapes.ts';
import { hasHistory, spreadOver, type ProbeSite } from '../control/probe.ts';
import type { Microstructure } from '../phases.ts';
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

type Motion = Record<'positions' | 'endPositions', Float64Array>;

/** The deformation gradients of the last solve at the points of a group's elements. */
function gradientFinder(
  nodes: Nodes,
  group: ElementGroup,
  isBbar: boolean,
  { positions, endPositions }: Motion,
): (element: number, point: number) => Float64Array {
  const jacobianAt = jacobianFinder(nodes, group);
  return (element, point) => {
    const own = nodes.renumber(nodes.space.nodesOf(element));
    const volume = (at: Float64Array): number =>
      group.rule.weights.reduce(
        (sum, weight, each) => sum + weight * determinant(jacobianAt(own, each, at)),
        0,
      );
    const [start, end] = [positions, endPositions].map((at) => jacobianAt(own, point, at));
    const f = multiply(end, invert(start));
    if (!isBbar) return f;
    const scale = Math.cbrt(volume(endPositions) / volume(positions) / determinant(f));
    return f.map((entry) => scale * entry);
  };
}

/** For each of `places`, the number that stands there when all ranks' ascending lists are merged. */
function numbersAt(places: number[], list: Int32Array, { part, communicator }: Nodes): number[] {
  const numbers = places.map(() => 0);
  for (let step = 2 ** Math.floor(Math.log2(part.whole.elementCount)); step >= 1; step /= 2) {
    const below = Int32Array.from(numbers, (number) => countBelow(list, number + step));
    communicator.sum(below).forEach((count, i) => count <= places[i] && (numbers[i] += step));
  }
  return numbers;
}

/** The groups of the whole mesh that have a history, each with this rank's share of it, if any. */
function groupsToProbe(
  { communicator }: Nodes,
  groups: ElementGroup[],
  { materials }: Microstructure,
): { material: Material; own?: ElementGroup; elementCount: number; pointCount: number }[] {
  const kinds = materials.flatMap((material, phase) =>
    SHAPES.map((shape) => ({
      material,
      own: groups.find((group) => group.phase === phase && group.shape === shape),
    })),
  );
  const counts = communicator.sum(Int32Array.from(kinds, ({ own }) => own?.elements.length ?? 0));
  const points = communicator.max(Int32Array.from(kinds, ({ own }) => own?.rule.size ?? 0));
  return kinds
    .map((kind, i) => ({ ...kind, elementCount: counts[i], pointCount: points[i] }))
    .filter(({ material, elementCount }) => elementCount > 0 && hasHistory(material));
}

/**
 * Points spread over the phases that have a history. Steps go from `positions` to `endPositions`. Every
 * rank gets all sites, by the whole mesh's numbers, and they are the same however that is cut.
 */
export function probeSitesOf(
  nodes: Nodes,
  groups: ElementGroup[],
  { isBbar, schemes, microstructure }: Pick<BlockSettings, 'isBbar' | 'schemes' | 'microstructure'>,
  motion: Motion,
): (ProbeSite & { grain: number })[] {
  const { part, communicator } = nodes;
  const probed = groupsToProbe(nodes, groups, microstructure);
  const total = probed.reduce((sum, { elementCount }) => sum + elementCount, 0);
  const most =
    PROBE_COUNT[schemes.endKinematics || schemes.laggedHardening ? 'toWatch' : 'toControl'];
  return probed.flatMap(({ material, own, elementCount, pointCount }) => {
    const count = Math.ceil((Math.min(most, 4 * total) * elementCount) / total);
    const indices = spreadOver(elementCount * pointCount, count);
    const places = indices.map((index) => Math.floor(index / pointCount));
    const ownNumbers = own?.elements.map((element) => part.elements[element]) ?? new Int32Array();
    const gradientAt = own && gradientFinder(nodes, own, isBbar(own), motion);
    return numbersAt(places, ownNumbers, nodes).map((number, i) => {
      const element = ownElement(part, part.whole, number);
      const [root, grain] = communicator.max(
        element < 0
          ? Int32Array.of(-1, -1)
          : Int32Array.of(communicator.rank, part.mesh.attributes[element]),
      );
      const gradient = (): Float64Array =>
        communicator.broadcast(
          element < 0 ? new Float64Array(9) : gradientAt!(element, indices[i] % pointCount),
          root,
        );
      return { material, elements: Int32Array.of(number), grain, gradient };
    });
  });
}
