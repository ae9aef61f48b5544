import { notice } from '../../base/notice.ts';
import * as check from '../../base/options.ts';
import { orientationList, type Orientations } from '../../crystal/orientations.ts';

export const SIGNED_AXES = ['x', 'y', 'z', '-x', '-y', '-z'] as const;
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
  /**
   * DAMASK's material file, for a grid or a mesh. Default: for a grid, material.yaml beside it if
   * there is one.
   */
  materialFile?: string;
  /**
   * EBSD: neighbouring points of one phase form a grain if they differ by less than this many
   * degrees. With 0, each point is a grain. Default: 5.
   */
  grainTolerance?: number;
  /** EBSD: grains of fewer points than this count as unassigned. Default: 1. */
  minGrainSize?: number;
  /** EDAX: points with a lower confidence index count as not indexed. Default: 0. */
  minConfidence?: number;
  /**
   * EBSD: the map directions of the x and y axes that the Euler angles refer to. EDAX's usual
   * setting 2 is `['-y', '-x']`. Default: `['x', 'y']`, the angles as they stand, with a notice.
   */
  eulerAxes?: readonly [SignedAxis, SignedAxis];
  /** EBSD: how many layers of cells a flat map is extruded to. Default: 1. */
  layers?: number;
  /** EBSD: whether to read a map that ends before its header says, as a stopped scan does. Default: false. */
  partial?: boolean;
  /** EBSD in HDF5: which of several scans, by name or by number from 1. Needed only then. */
  scan?: string | number;
  /** H5OINA: whether to read the map as it was cleaned, and not as acquired. Default: false. */
  processed?: boolean;
  /** A stack of EBSD slices: their distance, in the maps' unit. Default: their step, with a notice. */
  sliceSpacing?: number;
}

/** The options for the points of an EBSD map. */
export type ScanOptions = Pick<
  GrainMapOptions,
  'minConfidence' | 'eulerAxes' | 'scan' | 'processed'
>;

export const nameOrNumber = check.satisfying<string | number>('a name or a number', (value) =>
  ['string', 'number'].includes(typeof value),
);

export const scanFields = {
  minConfidence: check.optional(check.number({ min: -1 }), 0),
  eulerAxes: check.optional(
    (value, name) =>
      check.list(check.oneOf(SIGNED_AXES), 2)(value, name) as [SignedAxis, SignedAxis],
  ),
  scan: check.optional(nameOrNumber),
  processed: check.optional(check.boolean),
};

export const grainMapFields = {
  unassigned: check.optional(check.oneOf(['fill', 'remove']), 'fill'),
  orientations: check.optional((value, name): string | Orientations =>
    typeof value === 'string' ? value : orientationList(value, name),
  ),
  materialFile: check.optional(check.string),
  grainTolerance: check.optional(check.number({ min: 0, max: 60 }), 5),
  minGrainSize: check.optional(check.integer({ min: 1 }), 1),
  ...scanFields,
  partial: check.optional(check.boolean, false),
  sliceSpacing: check.optional(check.positive),
  layers: check.optional(check.integer({ min: 1, max: 1000 }), 1),
};

export const grainMapOptions = check.object(grainMapFields);

/** The options, checked and with their defaults. */
export type GrainMapSettings = ReturnType<typeof grainMapOptions>;

/** Tells of the options that were given and mean nothing for this file. */
export function noticeUnused(file: string, given: object | undefined, used: string[]): void {
  const unused = Object.entries(given ?? {})
    .filter(([name, value]) => value !== undefined && !used.includes(name))
    .map(([name]) => name);
  if (unused.length === 0) return;
  notice(
    `${file}: ${unused.join(' and ')} ${unused.length > 1 ? 'are' : 'is'} not used for a file of this kind.`,
  );
}
