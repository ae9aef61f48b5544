import { Orientations } from '../../crystal/orientations.ts';
import { DEGREE, canonical, multiply, quaternionAt } from '../../crystal/rotation.ts';
import { disorientation, laueRotations, type LaueClass } from '../../crystal/symmetry.ts';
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
