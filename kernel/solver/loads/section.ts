// From a force along an axis to the mean stress, and back.
import { determinant, invert } from '../../array/matrix3.ts';
import { InputError } from '../../base/errors.ts';

/** Marks a value as a force along an axis. */
export interface AxialForce {
  axis: number;
  /** The initial area that carries it. Default: the body's own. */
  area?: number;
}

/** A body's volume over its length along an axis, so that the force is that times the mean stress. */
export interface Section {
  /** Absent if the body has no size. */
  initial?: number;
  /** What it is now, over what it was. */
  ratio: number;
}

/** The section of a body that has no size, and the mean deformation gradient F. */
export const uniformSection = (gradient: ArrayLike<number>, axis: number): Section => ({
  ratio: determinant(gradient) * invert(gradient)[4 * axis],
});

export function loadedArea({ area }: AxialForce, { initial, ratio }: Section): number {
  if ((area ?? initial) !== undefined) return (area ?? initial!) * ratio;
  throw new InputError(
    'Without a mesh of the specimen, a force needs the area of its initial section, as in area: 12.5. With area: 1 it is the engineering stress.',
  );
}
