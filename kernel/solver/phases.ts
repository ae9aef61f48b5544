import { InputError } from '../base/errors.ts';
import { notice } from '../base/notice.ts';
import { integer, list, optional, reject, type Check } from '../base/options.ts';
import { orientationList, type Orientations } from '../crystal/orientations.ts';
import { checkMaterial, type Material } from '../materials/material.ts';

/** What each grain is made of. */
export interface MicrostructureOptions {
  /** One material, or one for each phase. */
  material: Material | readonly Material[];
  /**
   * With several materials: the phase of each grain, counted from 1. Grain g is at index g − 1.
   * Default: all 1.
   */
  phases?: ArrayLike<number>;
  /** The orientation of each grain. Grain g is at index g − 1. Needed for crystals. */
  orientations?: Orientations;
}

const checkMaterials: Check<Material[]> = (value, name) => {
  if (!Array.isArray(value)) return [checkMaterial(value, name)];
  return value.length > 0
    ? list(checkMaterial)(value, name)
    : reject(value, name, 'at least one material');
};

export const microstructureChecks = {
  material: checkMaterials,
  phases: optional(list(integer({ min: 0 }))),
  orientations: optional(orientationList),
};

export interface Microstructure {
  materials: Material[];
  /** The phase of grain g, counted from 1, at index g − 1. */
  grainPhases: Int32Array;
  orientations?: Orientations;
}

/** Checks that each of `grains`, which ascend, has a phase, a material and an orientation. */
export function microstructureOf(
  grains: Int32Array,
  {
    material: materials,
    phases,
    orientations,
  }: { material: Material[]; phases?: number[]; orientations?: Orientations },
  name: string,
): Microstructure {
  const last = grains[grains.length - 1];
  if (grains[0] < 1)
    throw new InputError(`${name}: grains count from 1, but the mesh has a grain ${grains[0]}.`);
  if (materials.length > 1 && !phases) {
    throw new InputError(
      `${name}: with ${materials.length} materials, give phases: the material of each grain, counted from 1.`,
    );
  }
  for (const [what, given] of Object.entries({ phases, orientations })) {
    if (given && given.length < last) {
      throw new InputError(
        `${name}: the grains go up to ${last}, but there are only ${given.length} ${what}.`,
      );
    }
  }
  if (orientations?.weights?.some((weight, _, [first]) => weight !== first)) {
    notice(
      `${name}: the weights of the orientations are not used, since a grain counts by its volume ` +
        `in the mesh. orientations.resampled(${last}) draws grains that have the texture.`,
    );
  }
  const grainPhases = new Int32Array(last).fill(1);
  for (const grain of grains) {
    const phase = (grainPhases[grain - 1] = phases?.[grain - 1] ?? 1);
    if (phase < 1 || phase > materials.length) {
      const count =
        materials.length === 1 ? 'is only one material' : `are only ${materials.length} materials`;
      throw new InputError(
        `${name}: grain ${grain} is of phase ${phase}, but phases count from 1 and there ${count}.`,
      );
    }
    if (!orientations && materials[phase - 1].law.needsOrientations) {
      throw new InputError(
        `${name}: crystals need orientations, such as Orientations.random(${last}, { seed: 1 }).`,
      );
    }
  }
  return { materials, grainPhases, orientations };
}
