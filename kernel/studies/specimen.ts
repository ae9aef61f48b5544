// The grains that a calibration or a yield surface is computed on.
import { InputError } from '../base/errors.ts';
import { integer, list, optional } from '../base/options.ts';
import { orientationList, type Orientations } from '../crystal/orientations.ts';
import { checkMesh } from '../fem/space.ts';
import type { Material } from '../materials/material.ts';
import type { Mesh } from '../mesh/mesh.ts';
import { grainVolumes } from '../solver/meshless.ts';
import { microstructureOf } from '../solver/phases.ts';
import { checkGrainShape } from '../solver/self-consistent/self-consistent.ts';
import { needsMesh, type ModelName } from './jobs/models.ts';

/** Grains, with or without a mesh. What `readMicrostructure` gives fits here. */
export interface Grains {
  /** Default: none, which leaves the orientations, with their weights. */
  mesh?: Mesh;
  /** Needed, with or without a mesh. Grain g has orientation g − 1. */
  orientations?: Orientations;
  /** With several materials: the phase of each grain, counted from 1. */
  phases?: ArrayLike<number>;
  /** For the self-consistent model, as for `selfConsistent`. Default: a sphere. */
  grainShape?: readonly number[];
}

export const grainChecks = {
  mesh: optional(checkMesh),
  orientations: orientationList,
  phases: optional(list(integer({ min: 0 }))),
  grainShape: optional(checkGrainShape),
};

type CheckedGrains = { [Key in keyof typeof grainChecks]: ReturnType<(typeof grainChecks)[Key]> };

/** The options that give these grains to a method. One without a mesh takes only their volumes from it. */
export function optionsFor(
  model: ModelName,
  {
    mesh,
    orientations,
    phases,
    grainShape,
  }: Partial<CheckedGrains> & { orientations: Orientations },
  material: Material[],
  name: string,
): object {
  if (needsMesh(model) && !mesh)
    throw new InputError(`${name}: the model '${model}' needs a mesh, such as Mesh.voronoi makes.`);
  const grains = mesh?.grains ?? Int32Array.from({ length: orientations.length }, (_, i) => i + 1);
  const counted = mesh ? orientations : orientations.weighted();
  microstructureOf(grains, { material, phases, orientations: counted }, name);
  if (needsMesh(model)) return { model, mesh, orientations, phases };
  const shape = model === 'selfConsistent' && { grainShape };
  if (!mesh) return { model, orientations, phases, ...shape };
  return {
    model,
    orientations: orientations.select(grains.map((grain) => grain - 1)),
    phases: phases && Array.from(grains, (grain) => phases[grain - 1]),
    weights: Float64Array.from(grainVolumes(mesh)),
    ...shape,
  };
}
