import * as check from '../../../base/options.ts';
import { ANGLE_UNITS, FORMS } from '../../../crystal/descriptors.ts';
import type { AngleUnit, Descriptor } from '../../../crystal/descriptors.ts';
import { nameOrNumber, scanFields, type SignedAxis } from '../options.ts';

/** Options of `readOrientations`. */
export interface OrientationListOptions {
  /**
   * What a row holds. Default: `'quaternion'` for four numbers and `'matrix'` for nine; three
   * numbers need this option, or a heading that says what they are.
   */
  descriptor?: Descriptor;
  /** The unit of angles. Default: what the heading says, or degrees if any angle exceeds 2π. */
  unit?: AngleUnit;
  /**
   * Which way the numbers rotate. Matrices need it; Bunge's matrix g is `'sampleToCrystal'`.
   * Default: `'crystalToSample'`, which is also right for Euler angles.
   */
  rotation?: 'crystalToSample' | 'sampleToCrystal';
  /**
   * The columns to take, counted from 1, such as `[4, 1, 2, 3]` for quaternions with the scalar
   * last. Default: those that the heading names, or all less a first column that numbers the rows.
   */
  columns?: readonly number[];
  /**
   * The column of weights, counted from 1, or false to let all orientations count alike. Default:
   * the column that the heading or the format calls so.
   */
  weights?: number | false;
  /** For an EBSD map or a list of several phases: the one to take, by name or number. Needed only then. */
  phase?: string | number;
  /** For VPSC's output with several textures: the one to take, from 1. Needed only then. */
  table?: number;
  /** EDAX: points with a lower confidence index count as not indexed. Default: 0. */
  minConfidence?: number;
  /**
   * EBSD: the map directions of the x and y axes that the Euler angles refer to. EDAX's usual
   * setting 2 is `['-y', '-x']`. Default: `['x', 'y']`, the angles as they stand, with a notice.
   */
  eulerAxes?: readonly [SignedAxis, SignedAxis];
  /** EBSD in HDF5: which of several scans, by name or by number from 1. Needed only then. */
  scan?: string | number;
  /** H5OINA: whether to read the map as it was cleaned, and not as acquired. Default: false. */
  processed?: boolean;
}

export const listOptions = check.object({
  descriptor: check.optional(check.oneOf(Object.keys(FORMS) as Descriptor[])),
  unit: check.optional(check.oneOf(ANGLE_UNITS)),
  rotation: check.optional(check.oneOf(['crystalToSample', 'sampleToCrystal'])),
  columns: check.optional(check.list(check.integer({ min: 1 }))),
  weights: check.optional((value, name): number | false =>
    value === false ? value : check.integer({ min: 1 })(value, name),
  ),
  phase: check.optional(nameOrNumber),
  table: check.optional(check.integer({ min: 1 })),
  ...scanFields,
});
