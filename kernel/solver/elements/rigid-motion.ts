// Which rigid motions the held unknowns still allow.
import { AXES } from '../../array/vector3.ts';
import { InputError } from '../../base/errors.ts';
import { MODES, rigidModes } from '../../linalg/aggregation.ts';
import { occurrences, type Lists } from '../../array/incidence.ts';

const INDEPENDENT = 1e-6;

/** The nodes of each part of the mesh that no element joins to another. */
export function separateParts({ starts, items }: Lists, nodeCount: number): Int32Array[] {
  const parent = new Int32Array(nodeCount).map((_, node) => node);
  const root = (node: number): number => {
    while (parent[node] !== node) node = parent[node] = parent[parent[node]];
    return node;
  };
  for (let element = 0; element + 1 < starts.length; element++) {
    const first = root(items[starts[element]]);
    for (let at = starts[element] + 1; at < starts[element + 1]; at++)
      parent[root(items[at])] = first;
  }
  const roots = parent.map((_, node) => root(node));
  const members = occurrences(roots, nodeCount);
  return [...new Set(roots)].map((part) =>
    members.items.subarray(members.starts[part], members.starts[part + 1]),
  );
}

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

  add(motion: ArrayLike<number>): void {
    const rest = this.remainder(motion);
    const length = Math.hypot(...rest);
    if (length > INDEPENDENT) this.basis.push(rest.map((entry) => entry / length));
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

/**
 * Makes sure that no part can move as a rigid body: by an error, or if `mayPin` by holding just as
 * many more unknowns as that takes, which then carry no force.
 */
export function stopRigidMotion(
  isHeld: Uint8Array,
  reference: Float64Array,
  parts: Int32Array[],
  mayPin: boolean,
  advice = 'Hold more components, for instance with Load.fixed on a face or at a point.',
): void {
  for (const part of parts) {
    const unknownAt = (i: number): number => 3 * part[Math.floor(i / 3)] + (i % 3);
    const modes = rigidModes(
      new Float64Array(3 * part.length).map((_, i) => reference[unknownAt(i)]),
    );
    const motionAt = (i: number): Float64Array => modes.subarray(MODES * i, MODES * (i + 1));
    const stopped = new Stopped();
    for (let i = 0; i < 3 * part.length && stopped.basis.length < MODES; i++) {
      if (isHeld[unknownAt(i)]) stopped.add(motionAt(i));
    }
    if (!mayPin && stopped.basis.length < MODES) {
      const what =
        parts.length === 1
          ? 'The body'
          : `The mesh has ${parts.length} separate parts, and the one with a node at (${reference.slice(3 * part[0], 3 * part[0] + 3).join(', ')})`;
      throw new InputError(
        `${what} is free to drift: it can ${describeFreedom(stopped)} without straining. ${advice}`,
      );
    }
    while (stopped.basis.length < MODES) {
      let best = { index: 0, leverage: 0 };
      for (let i = 0; i < 3 * part.length; i++) {
        const leverage = Math.hypot(...stopped.remainder(motionAt(i)));
        if (leverage > 1.001 * best.leverage) best = { index: i, leverage };
      }
      isHeld[unknownAt(best.index)] = 1;
      stopped.add(motionAt(best.index));
    }
  }
}
