// A rank's checkpoint holds its own elements and says which they are. So a run resumes on any number
// of ranks: each picks its elements, and their nodes, from the stored parts that reach into its own.
import { InputError } from '../../base/errors.ts';
import { Space } from '../../fem/space.ts';
import { countBelow } from '../../mesh/parts/part.ts';
import type { Checkpoint, RunHeader } from '../../results/record.ts';
import type { Microstructure } from '../phases.ts';
import { POINT_FORMAT, otherLawError } from '../point-checkpoints.ts';
import { groupElements, inSlotOrder } from './element-block.ts';
import { Nodes } from './nodes.ts';

/** The arrays of a body's state that have three numbers for each node. */
const NODAL = ['positions', 'forces'];
/** The others are the same on every rank. */
const OF_PART = /^(part\.|points\d)/;

type Sets = readonly { elements: Int32Array }[];

/** The number in the whole of each element, the solver's numbers of its nodes, and each set's elements. */
function layoutOf(nodes: Nodes, sets: Sets): Checkpoint {
  const { space, part } = nodes;
  const layout: Checkpoint = {
    'part.elements': Float64Array.from(part.elements),
    'part.offsets': Float64Array.from(space.elementOffsets),
    'part.nodes': Float64Array.from(nodes.renumber(space.elementNodes)),
  };
  sets.forEach(({ elements }, set) => (layout[`part.set${set}`] = Float64Array.from(elements)));
  return layout;
}

/** One process stores no layout, since it follows from the mesh. */
function layoutOfWhole({ part, space }: Nodes, microstructure: Microstructure): Checkpoint {
  const whole = Space.continuous(part.whole, space.order);
  const nodes = new Nodes(whole);
  const sets = groupElements(whole, microstructure).map((group) => ({
    elements: inSlotOrder(group, nodes),
  }));
  return layoutOf(nodes, sets);
}

/** The checkpoint of these nodes and sets, with the states of the points one element after another. */
function joinCheckpoints(
  parts: Iterable<Checkpoint>,
  nodes: Nodes,
  sets: Sets,
  microstructure: Microstructure,
): Checkpoint {
  const { elements } = nodes.part;
  const [setOf, slotOf] = [new Int32Array(elements.length), new Int32Array(elements.length)];
  sets.forEach((points, set) =>
    points.elements.forEach((element, slot) => ([setOf[element], slotOf[element]] = [set, slot])),
  );
  const joined: Checkpoint = {};
  for (const name of NODAL) joined[name] = new Float64Array(3 * nodes.count);
  let missing = elements.length;
  for (const given of parts) {
    const stored = given['part.elements']
      ? given
      : { ...given, ...layoutOfWhole(nodes, microstructure) };
    const [version, lanes] = stored[POINT_FORMAT] ?? [1, 2];
    for (const name of Object.keys(stored)) if (!OF_PART.test(name)) joined[name] ??= stored[name];
    joined[POINT_FORMAT] = Float64Array.of(version, 1);

    const takeNodes = (own: number, theirs: number): void =>
      nodes.space.nodesOf(own).forEach((node, place) => {
        const from = 3 * stored['part.nodes'][stored['part.offsets'][theirs] + place];
        for (const name of NODAL)
          for (let i = 0; i < 3; i++)
            joined[name][3 * nodes.numberOf[node] + i] = stored[name][from + i];
      });
    const beginSet = (own: number, theirs: number, size: number): Float64Array => {
      const prefix = `points${theirs}.`;
      for (const name of Object.keys(stored).filter((name) => name.startsWith(prefix)))
        joined[`points${own}.${name.slice(prefix.length)}`] = stored[name];
      return new Float64Array(size * sets[own].elements.length);
    };
    for (let set = 0; stored[`part.set${set}`]; set++) {
      const [members, states] = [stored[`part.set${set}`], stored[`points${set}`]];
      const size = states?.length / (Math.ceil(members.length / lanes) * lanes);
      if (!Number.isInteger(size)) throw otherLawError();
      members.forEach((member, slot) => {
        const number = stored['part.elements'][member];
        const own = countBelow(elements, number);
        if (elements[own] !== number) return;
        const target = (joined[`points${setOf[own]}`] ??= beginSet(setOf[own], set, size));
        const from = (slot - (slot % lanes)) * size + (slot % lanes);
        for (let i = 0; i < size; i++) target[slotOf[own] * size + i] = states[from + i * lanes];
        takeNodes(own, member);
        missing--;
      });
    }
  }
  if (missing > 0) throw new InputError(`The checkpoint lacks ${missing} elements of the mesh.`);
  return joined;
}

/** @internal */
export function storageOf(
  nodes: Nodes,
  sets: Sets,
  microstructure: Microstructure,
): Pick<RunHeader, 'part' | 'joinCheckpoints'> {
  const {
    communicator: ranks,
    part: { mesh, elements },
  } = nodes;
  return {
    part:
      ranks.size > 1 ? { ranks, mesh, elements, layout: () => layoutOf(nodes, sets) } : undefined,
    joinCheckpoints: (parts) => joinCheckpoints(parts, nodes, sets, microstructure),
  };
}
