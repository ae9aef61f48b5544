import * as check from '../../base/options.ts';
import { orientationList, type Orientations } from '../../crystal/orientations.ts';

const SIGNED_AXES = ['x', 'y', 'z', '-x', '-y', '-z'] as const;
export type SignedAxis = (typeof SIGNED_AXES)[number];

/** Options for voxel grain maps and EBSD maps. */
export interface GrainMapOptions {
  /**
   * Cells that belong to no grain, such as unindexed points: `'fill'` gives each the nearest
   * grain, and `'remove'` leaves a hole. Default: `'fill'`.
   */
  unassigned?: 'fill' | 'remove';
  /**
   * ExaCA: its list of orientations (GrainOrientationVectors.csv), as a path or already read.
   * Default: none.
   */
  orientations?: string | Orientations;
  /** DAMASK: the material file. Default: material.yaml beside the grid, if there is one. */
  materialFile?: string;
  /**
   * EBSD: neighbouring points of one phase form a grain if they differ by less than this many
   * degrees. With 0, each point is a grain. Default: 5.
   */
  grainTolerance?: number;
  /** EBSD: grains of fewer points than this count as unassigned. Default: 1. */
  minGrainSize?: number;
  /** .ang: points with a lower confidence index count as unassigned. Default: 0. */
  minConfidence?: number;
  /**
   * EBSD: the map directions of the x and y axes that the Euler angles refer to. EDAX's usual
   * setting 2 is `['-y', '-x']`. Default: `['x', 'y']`, the angles as they stand, with a notice.
   */
  eulerAxes?: readonly [SignedAxis, SignedAxis];
  /** EBSD: how many layers of cells a flat map is extruded to. Default: 1. */
  layers?: number;
}

export const grainMapFields = {
  unassigned: check.optional(check.oneOf(['fill', 'remove']), 'fill'),
  orientations: check.optional((value, name): string | Orientations =>
    typeof value === 'string' ? value : orientationList(value, name),
  ),
  materialFile: check.optional(check.string),
  grainTolerance: check.optional(check.number({ min: 0, max: 60 }), 5),
  minGrainSize: check.optional(check.integer({ min: 1 }), 1),
  minConfidence: check.optional(check.number({ min: -1 }), 0),
  eulerAxes: check.optional(check.list(check.oneOf(SIGNED_AXES), 2)),
  layers: check.optional(check.integer({ min: 1, max: 1000 }), 1),
};

export const grainMapOptions = check.object(grainMapFields);

/** The options, checked and with their defaults. */
export type GrainMapSettings = ReturnType<typeof grainMapOptions>;
