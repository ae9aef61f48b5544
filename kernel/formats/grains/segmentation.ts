import { Orientations } from '../../crystal/orientations.ts';
import {
  DEGREE,
  canonical,
  multiply,
  quaternionAt,
  type Quaternion,
} from '../../crystal/rotation.ts';
import { disorientation, laueRotations, type LaueClass } from '../../crystal/symmetry.ts';
import { entry } from '../meshes/lists.ts';
import type { GrainMapSettings } from './options.ts';
import { forEachNeighbour, type MapPhase, type VoxelGrid, type VoxelMap } from './voxels.ts';

export interface IndexedPhase extends MapPhase {
  laue: LaueClass;
}

/** An orientation and a phase for each cell of a grid. Phase 0 marks a cell that has neither. */
export interface OrientationMap extends VoxelGrid {
  points: Orientations;
  pointPhases: Int32Array;
  phases: IndexedPhase[];
}

/** Joins neighbouring cells of one phase and nearly one orientation into grains. */
export function findGrains(map: OrientationMap, settings: GrainMapSettings): VoxelMap {
  const { cells, spacing, origin, pointPhases, phases } = map;
  const groups = phases.map(({ laue }) => laueRotations(laue));
  const leastCosine = Math.cos((settings.grainTolerance * DEGREE) / 2);
  // Each point is rewritten as the equivalent nearest to its neighbour, so that they can be summed.
  const aligned = map.points.quaternions.slice();
  const grains = new Int32Array(pointPhases.length);
  const isTaken = new Uint8Array(pointPhases.length);
  const means: number[] = [];
  const grainPhases: number[] = [];

  pointPhases.forEach((phase, seed) => {
    if (phase === 0 || isTaken[seed]) return;
    isTaken[seed] = 1;
    const members = [seed];
    const sum = [0, 0, 0, 0];
    for (const cell of members) {
      const here = quaternionAt(aligned, cell);
      here.forEach((value, k) => (sum[k] += value));
      if (settings.grainTolerance === 0) break;
      forEachNeighbour(cells, cell, (next) => {
        if (isTaken[next] || pointPhases[next] !== phase) return;
        const step = disorientation(here, quaternionAt(aligned, next), groups[phase - 1]);
        if (step[0] <= leastCosine) return;
        aligned.set(multiply(here, step), 4 * next);
        isTaken[next] = 1;
        members.push(next);
      });
    }
    if (members.length < settings.minGrainSize) return;
    means.push(...canonical(sum));
    grainPhases.push(phase);
    for (const cell of members) grains[cell] = grainPhases.length;
  });

  const orientations = Orientations.read(means, { descriptor: 'quaternion' });
  const grid = { cells, spacing, origin };
  return { ...grid, grains, orientations, grainPhases: Int32Array.from(grainPhases), phases };
}

/** The mean of each of `count` grains' points, under its symmetry. Points of grain 0 take no part. */
export function meanOrientations(
  grains: Int32Array,
  count: number,
  points: Orientations,
  laueOf: (grain: number) => LaueClass,
): Orientations {
  const groups = new Map<LaueClass, Quaternion[]>();
  const sums = new Float64Array(4 * count);
  grains.forEach((grain, cell) => {
    if (grain === 0) return;
    const laue = laueOf(grain);
    const group = entry(groups, laue, () => laueRotations(laue));
    const sum = sums.subarray(4 * grain - 4, 4 * grain);
    const own = quaternionAt(points.quaternions, cell);
    const length = Math.hypot(...sum);
    // Each point counts as its equivalent that is nearest to the mean so far.
    const mean = Array.from(sum, (value) => value / length);
    const near = length > 0 ? multiply(mean, disorientation(mean, own, group)) : own;
    near.forEach((value, k) => (sum[k] += value));
  });
  for (let at = 0; at < sums.length; at += 4) {
    const sum = quaternionAt(sums, at / 4);
    sums.set(sum.some(Boolean) ? canonical(sum) : [1, 0, 0, 0], at);
  }
  return Orientations.read(sums, { descriptor: 'quaternion' });
}
