// Which rigid motions the held unknowns still allow.
import { AXES, vectorAt } from '../../array/vector3.ts';
import { InputError } from '../../base/errors.ts';
import { MODES, rigidModes } from '../../linalg/aggregation.ts';
import { valueOfLeast } from '../../parallel/choice.ts';
import { allGatherValues } from '../../parallel/communicator.ts';
import type { Nodes } from './nodes.ts';

const INDEPENDENT = 1e-6;

/** The rigid motions that are stopped so far, as an orthonormal basis. */
class Stopped {
  readonly basis: number[][] = [];

  /** What of a motion is not stopped yet. */
  remainder(motion: ArrayLike<number>): number[] {
    return this.basis.reduce((rest, known) => {
      const overlap = rest.reduce((sum, entry, i) => sum + entry * known[i], 0);
      return rest.map((entry, i) => entry - overlap * known[i]);
    }, Array.from(motion));
  }

  /** Returns whether it stops more. */
  add(motion: ArrayLike<number>): boolean {
    const rest = this.remainder(motion);
    const length = Math.hypot(...rest);
    if (length > INDEPENDENT) this.basis.push(rest.map((entry) => entry / length));
    return length > INDEPENDENT;
  }
}

function describeFreedom(stopped: Stopped): string {
  const motions: string[] = [];
  for (let mode = 0; mode < MODES; mode++) {
    const unit = Array.from({ length: MODES }, (_, i) => Number(i === mode));
    const left = Math.hypot(...stopped.remainder(unit));
    // A turn about an axis off the centre includes a shift, which is not free by itself.
    if (left < (mode < 3 ? 1 - INDEPENDENT : 0.1)) continue;
    motions.push(mode < 3 ? `move along ${AXES[mode]}` : `turn about ${AXES[mode - 3]}`);
    stopped.add(unit);
  }
  return motions.join(', ') || 'move';
}

/** An unknown that might be held, to stop what it moves with. */
interface Pin {
  leverage: number;
  sortKey: number;
  rank: number;
  unknown: number;
  motion: number[];
}

/**
 * The first unknown, in the order of the nodes, with about the most leverage. Only one with more than
 * all before it can be that, so those are all that a rank offers, and any number of ranks picks alike.
 */
function bestPin(
  { sortKeys, communicator }: Nodes,
  piece: Int32Array,
  modes: Float64Array,
  stopped: Stopped,
): Pin {
  const { rank } = communicator;
  const offered: Pin[] = [];
  for (let i = 0, most = 0; i < 3 * piece.length; i++) {
    const motion = modes.subarray(MODES * i, MODES * (i + 1));
    const leverage = Math.hypot(...stopped.remainder(motion));
    if (leverage <= most) continue;
    most = leverage;
    const node = piece[Math.floor(i / 3)];
    const unknown = 3 * node + (i % 3);
    offered.push({ leverage, sortKey: sortKeys[node], rank, unknown, motion: [...motion] });
  }
  return allGatherValues(communicator, offered)
    .flat()
    .sort((a, b) => a.sortKey - b.sortKey)
    .reduce((best, pin) => (pin.leverage > 1.001 * best.leverage ? pin : best));
}

/**
 * Makes sure that no piece of the mesh can move as a rigid body: by an error, or if `mayPin` by holding
 * just as many more unknowns as that takes, which then carry no force.
 */
export function stopRigidMotion(
  isHeld: Uint8Array,
  nodes: Nodes,
  pieces: Int32Array[],
  mayPin: boolean,
  advice = 'Hold more components, for instance with Load.fixed on a face or at a point.',
): void {
  const { reference, communicator } = nodes;
  for (const piece of pieces) {
    const unknownAt = (i: number): number => 3 * piece[Math.floor(i / 3)] + (i % 3);
    const modes = rigidModes(
      new Float64Array(3 * piece.length).map((_, i) => reference[unknownAt(i)]),
      communicator,
    );
    const [here, stopped] = [new Stopped(), new Stopped()];
    const held: number[][] = [];
    for (let i = 0; i < 3 * piece.length && held.length < MODES; i++) {
      if (!isHeld[unknownAt(i)]) continue;
      const motion = [...modes.subarray(MODES * i, MODES * (i + 1))];
      if (here.add(motion)) held.push(motion);
    }
    for (const motion of allGatherValues(communicator, held).flat())
      if (stopped.basis.length < MODES) stopped.add(motion);
    if (!mayPin && stopped.basis.length < MODES) {
      const place = valueOfLeast(communicator, nodes.sortKeys[piece[0]] ?? Infinity, () =>
        vectorAt(reference, piece[0]),
      )!;
      const what =
        pieces.length === 1
          ? 'The body'
          : `The mesh has ${pieces.length} separate parts, and the one with a node at (${place.join(', ')})`;
      throw new InputError(
        `${what} is free to drift: it can ${describeFreedom(stopped)} without straining. ${advice}`,
      );
    }
    while (stopped.basis.length < MODES) {
      const { rank, unknown, motion } = bestPin(nodes, piece, modes, stopped);
      if (rank === communicator.rank) isHeld[unknown] = 1;
      stopped.add(motion);
    }
  }
  nodes.halo.update(isHeld, 3);
}
