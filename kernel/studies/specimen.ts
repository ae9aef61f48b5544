// The grains that a calibration or a yield surface is computed on.
import { integer, list, optional } from '../base/options.ts';
import { orientationList, type Orientations } from '../crystal/orientations.ts';
import { checkMesh } from '../fem/space.ts';
import type { Material } from '../materials/material.ts';
import type { Mesh } from '../mesh/mesh.ts';
import { microstructureOf } from '../solver/phases.ts';

/** Grains, with or without a mesh. What `readMicrostructure` gives fits here. */
export interface Grains {
  /** Default: none, which leaves the Taylor aggregate of the orientations. */
  mesh?: Mesh;
  /** Needed, with or without a mesh. Grain g has orientation g − 1. */
  orientations?: Orientations;
  /** With several materials: the phase of each grain, counted from 1. */
  phases?: ArrayLike<number>;
}

export const grainChecks = {
  mesh: optional(checkMesh),
  orientations: orientationList,
  phases: optional(list(integer({ min: 0 }))),
};

/** The options of `taylor` for the same grains, each weighted by its volume in the mesh. */
export function aggregateOf(
  { mesh, orientations, phases }: { mesh?: Mesh; orientations: Orientations; phases?: number[] },
  material: Material[],
  name: string,
): { orientations: Orientations; phases?: number[]; weights?: Float64Array } {
  const grains = mesh?.grains ?? Int32Array.from({ length: orientations.length }, (_, i) => i + 1);
  microstructureOf(grains, { material, phases, orientations }, name);
  if (!mesh) return { orientations, phases };
  const volumes = new Float64Array(grains.at(-1)! + 1);
  mesh.elementVolumes().forEach((volume, element) => (volumes[mesh.attributes[element]] += volume));
  return {
    orientations: orientations.select(grains.map((grain) => grain - 1)),
    phases: phases && Array.from(grains, (grain) => phases[grain - 1]),
    weights: Float64Array.from(grains, (grain) => volumes[grain]),
  };
}
