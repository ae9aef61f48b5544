// What a rank's part has of the places that loads name. It may have nothing of one.
import { norm, subtract, vectorAt } from '../../array/vector3.ts';
import { InputError } from '../../base/errors.ts';
import { Domain } from '../../fem/domain.ts';
import { formatPoint } from '../../geometry/point.ts';
import { nodeHomes } from '../../mesh/node-numbering.ts';
import { ownElement } from '../../mesh/parts/part.ts';
import { lagrangeBasis } from '../../mesh/reference/basis.ts';
import { valueOfLeast } from '../../parallel/choice.ts';
import { maxOf, minOf } from '../../parallel/communicator.ts';
import { describeRegion, domainOf, isSurface, type Region, type Surface } from '../loads/region.ts';
import type { Nodes } from './nodes.ts';

/** A mesh up to this size is built whole, to say which tags it has in place of a missing one. */
const MOST_TO_BUILD = 1e6;

/** Some of a part's elements or faces. A face goes with the element on its side 0. */
export interface OwnDomain {
  /** On the whole mesh, or on what surrounds the part. */
  domain: Domain;
  /** The part's number of the element of each member. */
  elements: Int32Array;
}

export function ownPartOf({ part }: Nodes, { mesh, kind, members }: Domain): OwnDomain {
  const elementOf = (member: number): number =>
    ownElement(part, mesh, kind === 'elements' ? member : mesh.faces.elements[2 * member]);
  const own = members.filter((member) => elementOf(member) >= 0);
  return { domain: new Domain(mesh, kind, own), elements: own.map(elementOf) };
}

/** `label` names the load in messages. Tags are of exterior faces, or of elements if so asked. */
export function ownDomain(
  nodes: Nodes,
  surface: Surface,
  label: string,
  ofElements = false,
): OwnDomain {
  const { whole, around } = nodes.part;
  if (around === whole || surface instanceof Domain)
    return ownPartOf(nodes, domainOf(whole, surface, label, ofElements));
  let union: Domain = new Domain(around, ofElements ? 'elements' : 'boundary', new Int32Array());
  for (const tag of [surface].flat()) {
    let isHere = 1;
    try {
      union = union.union(domainOf(around, tag, label, ofElements));
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      isHere = 0;
    }
    if (maxOf(nodes.communicator, isHere) > 0) continue;
    if (whole.elementCount <= MOST_TO_BUILD) domainOf(whole, tag, label, ofElements);
    const missing = describeRegion(tag, ofElements ? 'grain' : 'face');
    throw new InputError(`${label}: the mesh has no ${missing}.`);
  }
  return ownPartOf(nodes, union);
}

/** The nodes of each member. */
export function memberNodes(
  { space, numberOf }: Nodes,
  { domain: { mesh, kind, members }, elements }: OwnDomain,
): number[][] {
  return Array.from(elements, (element, i) => {
    const all = space.nodesOf(element);
    if (kind === 'elements') return Array.from(all, (node) => numberOf[node]);
    const { faceNodes } = lagrangeBasis(space.mesh.shape(element), space.order);
    return faceNodes[mesh.faces.localFaces[2 * members[i]]].map((local) => numberOf[all[local]]);
  });
}

/** The nodes that lie on vertices of the set, or between them. */
function* nodesOfVertexSet({ space, part, numberOf }: Nodes, set: Int32Array): Iterable<number> {
  const { elementOffsets, elementVertices } = part.around;
  const isInSet = new Set(set);
  for (const [element, inAround] of part.inAround.entries()) {
    const start = elementOffsets[inAround];
    const homes = nodeHomes(space.mesh.shape(element), space.order);
    for (const [local, { corners }] of homes.entries())
      if (corners.every((corner) => isInSet.has(elementVertices[start + corner])))
        yield numberOf[space.nodesOf(element)[local]];
  }
}

/** Of several nodes that are as near, the whole mesh's numbering picks one. */
function nearestNode(nodes: Nodes, x: readonly number[]): { node?: number; position: number[] } {
  const { space, part, communicator } = nodes;
  const { node } = space.nearestNode(x);
  const position = vectorAt(space.coordinates, node);
  const distance = norm(subtract(position, x));
  // Higher orders number their nodes as the elements first reach them.
  const turn = (): number => {
    if (space.order === 1) return part.vertexKeys?.[node] ?? node;
    const at = space.elementNodes.indexOf(node);
    const element = space.elementOffsets.findLastIndex((start) => start <= at);
    return part.elements[element];
  };
  const isNearest = distance === minOf(communicator, distance);
  const found = valueOfLeast(communicator, isNearest ? turn() : Infinity, () => ({
    rank: communicator.rank,
    position,
  }))!;
  return { ...found, node: found.rank === communicator.rank ? nodes.numberOf[node] : undefined };
}

/** The nodes of a region, ghosts included, ascending. */
export function nodesOf(nodes: Nodes, region: Region, label: string): Int32Array {
  const { reference, part, communicator } = nodes;
  const { faceSets, vertexSets } = part.around;
  if (typeof region === 'function') {
    const chosen = nodes.ids
      .map((_, node) => node)
      .filter((node) => nodes.isOwn[node] && region(vectorAt(reference, node)));
    if (maxOf(communicator, chosen.length) === 0)
      throw new InputError(`${label}: the predicate holds for no node.`);
    return nodes.union(chosen);
  }
  if (typeof region === 'string' && !faceSets.has(region) && vertexSets.has(region))
    return nodes.union(nodesOfVertexSet(nodes, vertexSets.get(region)!));
  if (isSurface(region))
    return nodes.union(memberNodes(nodes, ownDomain(nodes, region, label)).flat());
  const x = 'point' in region ? region.point : region.nearest;
  const { node, position } = nearestNode(nodes, x);
  if ('point' in region && norm(subtract(position, x)) > 1e-6 * part.mesh.bounds.diagonal) {
    throw new InputError(
      `${label}: there is no node at that point. The nearest is at ${formatPoint(position)}; ` +
        'use { nearest: … } to take it.',
    );
  }
  return nodes.union(node === undefined ? [] : [node]);
}
