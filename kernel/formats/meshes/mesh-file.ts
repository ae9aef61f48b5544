import type { Orientations } from '../../crystal/orientations.ts';
import type { Field } from '../../fem/field.ts';
import type { Mesh } from '../../mesh/mesh.ts';
import type { MapPhase } from '../grains/voxels.ts';

/** All that a reader finds in a file. */
export interface MeshFile {
  mesh: Mesh;
  /** By grain. */
  orientations?: Orientations;
  /** Where a file gives each element, and not each grain, an orientation. */
  elementOrientations?: Orientations;
  /** The phase of each grain, from 1. */
  phases?: number[];
  phaseDetails?: MapPhase[];
  lengthUnit?: string;
  /** What it says of its crystals that is not read. Those who ask for the crystals are told. */
  unread?: string[];
  /** Each is decoded when it is asked for. */
  fields?: Map<string, () => Field | Promise<Field>>;
}

/** Options for gmsh and VTK files. */
export interface FormatOptions {
  /** VTK: the cell array that holds the grain numbers. Default: found by its name. */
  grains?: string;
  /**
   * gmsh: whether periodic faces are joined, as MFEM joins them. Joined faces are interior, and so
   * take no boundary conditions. Default: true.
   */
  periodic?: boolean;
}
