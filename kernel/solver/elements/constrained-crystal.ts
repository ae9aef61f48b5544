import { notice } from '../../base/notice.ts';
import { DEGREE, fromAxisAngle, multiply, quaternionAt } from '../../crystal/rotation.ts';
import { disorientation, symmetries } from '../../crystal/symmetry.ts';
import type { Mesh } from '../../mesh/mesh.ts';
import type { PlannedStage } from '../loads/stage.ts';
import type { Microstructure } from '../phases.ts';
import { meanControlOf } from './constraints.ts';

/** The cosine of half the angle within which two orientations count as one. */
const ALIKE = Math.cos(DEGREE / 2);

/**
 * A single crystal shears when it is pulled, unless its symmetry forbids that. Faces that stay in
 * their planes then make it stronger than it is.
 */
export function noteConstrainedCrystal(
  mesh: Mesh,
  microstructure: Microstructure,
  stages: PlannedStage[],
): void {
  const { materials, grainPhases, orientations } = microstructure;
  const [first] = mesh.grains;
  const { lattice } = materials[grainPhases[first - 1] - 1].phase;
  if (!lattice || !orientations) return;
  const own = quaternionAt(orientations.quaternions, first - 1);
  const isOwn = (other: ArrayLike<number>): boolean =>
    disorientation(own, other, symmetries(lattice))[0] > ALIKE;
  const isSingle = mesh.grains.every(
    (grain) =>
      grainPhases[grain - 1] === grainPhases[first - 1] &&
      isOwn(quaternionAt(orientations.quaternions, grain - 1)),
  );
  const hasAxis = (axis: number, fold: number): boolean =>
    isOwn(
      multiply(
        fromAxisAngle([+(axis === 0), +(axis === 1), +(axis === 2)], (2 * Math.PI) / fold),
        own,
      ),
    );
  if (!isSingle || (hasAxis(0, 2) && hasAxis(1, 2))) return;
  const constrains = ({ loads }: PlannedStage): boolean => {
    const mean = meanControlOf(loads);
    if (mean?.boundary !== 'symmetry') return false;
    const loaded = [0, 1, 2].filter((axis) => mean.controls[axis] !== undefined);
    return loaded.length !== 1 || !(hasAxis(loaded[0], 3) || hasAxis(loaded[0], 4));
  };
  if (!stages.some(constrains)) return;
  notice(
    "This single crystal shears as it deforms, which the boundary 'symmetry' hinders, so it is stiffer and stronger than a free one. " +
      "For Schmid's law give the loading boundary: 'minimal', or use materialPoint.",
  );
}
