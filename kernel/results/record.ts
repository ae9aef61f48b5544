// What a solver, or a reader of another code's output, hands to a run.
import type { Expansion } from '../crystal/expansion.ts';
import type { Lattice } from '../crystal/lattice.ts';
import type { SlipSystem } from '../crystal/slip-systems.ts';
import type { Field } from '../fem/field.ts';
import type { Mesh } from '../mesh/mesh.ts';
import type { Communicator } from '../parallel/communicator.ts';

/** One phase of a run, as far as post-processing needs to know it. */
export interface RunPhase {
  /** What the phase is called in options and charts. */
  name: string;
  /** Absent for a material that is no crystal, and where an imported file does not say. */
  lattice?: Lattice;
  /** The ratio c/a of a hexagonal lattice. */
  cOverA?: number;
  /** The 6×6 Voigt stiffness in the crystal frame, row by row, in the order 11 22 33 23 13 12. */
  stiffness?: number[];
  /**
   * The systems of slip and then of twinning, in the order of the fields that go by system. If absent,
   * they are the lattice's usual ones.
   */
  systems?: SlipSystem[];
  /** @internal */
  expansion?: Expansion;
}

/** @internal What one of several ranks holds of a run. */
export interface RankPart {
  ranks: Communicator;
  mesh: Mesh;
  /** The number in the whole mesh of each of its elements. */
  elements: Int32Array;
  /** What its checkpoints need besides the state, so that other ranks can read them. */
  layout(): Checkpoint;
}

/** What stays the same through a run. */
export interface RunHeader {
  /**
   * The undeformed mesh. Its element attributes are the grains. A run of averages alone has none.
   */
  mesh?: Mesh;
  /** The order of the continuous space at whose nodes displacement and velocity are given. */
  order: number;
  phases: RunPhase[];
  /** The phase of grain g, counted from 1, at index g − 1. Default: all are of phase 1. */
  grainPhases?: ArrayLike<number>;
  /** Absent when the unit is unknown, as for an options file. */
  stressUnit?: string;
  /** What the run was made from. It is stored as JSON. */
  inputs?: unknown;
  /** @internal The fields and checkpoints that this process hands over are those of this part. */
  part?: RankPart;
  /** @internal Makes this process's checkpoint from those that others have stored. */
  joinCheckpoints?: (stored: Iterable<Checkpoint>) => Checkpoint;
}

/**
 * The volume averages and other totals of a step: stress (6), deformationGradient (9, row by row),
 * plasticWork (a volume integral), plasticDeformationRate (6), volume, newtonIterations, and any
 * others by name. A name may first appear, or be missing, at any step.
 */
export type StepAverages = Record<string, number | ArrayLike<number>>;

/** One component after another, in memory that is good only until `record` returns. */
export interface LentField {
  columns: Float64Array;
  /** True if no value is missing, which saves looking. */
  isComplete?: boolean;
  /** A faster way to what `GrainMeans.of` gives for these columns. */
  grainMeans?: () => Float64Array;
}

/**
 * The fields of a step, with the components of each node or element side by side. `displacement`
 * and `velocity` (3 components, also in 2-D) lie at the nodes; all others are given per element,
 * or as a `Field` of any space. Unless they are lent, the run keeps these arrays as they are.
 */
export type StepFields = Record<string, Float64Array | Field | LentField>;

/** The stress and the state as they vary inside the elements. The run keeps these arrays. */
export interface ResolvedFields {
  /** Of the quadrature rule at whose points the values lie, element after element. */
  exactness: number;
  pointCount: number;
  /** One component after another. */
  columns: Record<string, Float64Array>;
}

/**
 * All that a solver needs to go on from a step. It is written before `record` returns and not
 * kept, so the arrays may be views of the solver's own memory.
 */
export type Checkpoint = Record<string, Float64Array>;

/** A finished step, or the initial state as step 0. */
export interface StepRecord {
  step: number;
  time: number;
  timeStep: number;
  averages: StepAverages;
  /** Lattice strains that another run gathered at this step, when that run is copied. */
  fibres?: Record<string, number[]>;
  fields?: StepFields;
  /** Called only if the run keeps them for this step. */
  resolved?: () => ResolvedFields | undefined;
  checkpoint?: Checkpoint;
}

/** A run whose process died without a word counts as stopped. */
export type RunStatus = 'running' | 'finished' | 'stopped' | 'failed';
