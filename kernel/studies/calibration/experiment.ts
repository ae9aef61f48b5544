// A measurement, and the simulation that repeats it.
import { AXES } from '../../array/vector3.ts';
import { InputError } from '../../base/errors.ts';
import * as check from '../../base/options.ts';
import type { Trace } from '../../post/comparison.ts';
import { StressStrainCurve } from '../../post/curve.ts';
import { LatticeStrainData } from '../../post/lattice-strain-data.ts';
import type { LatticeStrainOptions } from '../../results/fibre.ts';
import type { RunPhase } from '../../results/record.ts';
import type { Run } from '../../results/run.ts';
import { BOUNDARIES, type Axis, type Boundary } from '../../solver/loads/mean-control.ts';
import { uniaxial } from '../../solver/loads/paths.ts';
import { stepCount, type Loading } from '../../solver/loads/stage.ts';

/** A measurement, and the conditions under which it was made. */
export interface Experiment {
  /** From `readTensileTest`, `readLatticeStrains` or `stressStrain`. */
  data: StressStrainCurve | LatticeStrainData;
  /** The size of the true strain rate. Default: from the data's times, if they have any. */
  rate?: number;
  /** In kelvin. It replaces the temperature of each crystal. Default: the crystal's own. */
  temperature?: number;
  /** The direction of the load in the microstructure. Default: 'z'. */
  axis?: Axis;
  /**
   * The true strain at which the fit ends. Default: the data's end, or where a tensile test necks;
   * and 0.1 for lattice strains that come without a strain.
   */
  maxStrain?: number;
  /**
   * Lattice strains that come without a strain: the stress at which the fit ends. Default: the
   * data's end.
   */
  maxStress?: number;
  /** The factor on its squared relative error. Default: 1. */
  weight?: number;
  /** Default: the data's name. */
  name?: string;
  /** The steps of each branch of the loading. Default: as for `uniaxial`. */
  steps?: number;
  /** As for `uniaxial`. */
  boundary?: Boundary;
  /** Your own path, such as a `rateJump`. Default: uniaxial straining that follows the data. */
  loading?: Loading;
  /** Lattice strains: the half-width of each fibre in degrees. Default: 10. */
  tolerance?: number;
}

export const checkExperiment = check.object({
  data: check.satisfying<Experiment['data']>(
    'the result of readTensileTest, readLatticeStrains or stressStrain',
    (value) => value instanceof StressStrainCurve || value instanceof LatticeStrainData,
  ),
  rate: check.optional(check.positive),
  temperature: check.optional(check.positive),
  axis: check.optional(check.oneOf(AXES), 'z'),
  maxStrain: check.optional(check.number({ above: 0, max: 2 })),
  maxStress: check.optional(check.positive),
  weight: check.optional(check.positive, 1),
  name: check.optional(check.string),
  steps: stepCount,
  boundary: check.optional(check.oneOf(BOUNDARIES)),
  loading: (value: unknown) => value as Loading | undefined,
  tolerance: check.optional(check.number({ above: 0, max: 90 }), 10),
});

export type Conditions = ReturnType<typeof checkExperiment>;

/** What the microstructure offers an experiment. */
export interface Specimen {
  phases: RunPhase[];
  stressUnit: string;
}

/** One measured curve, without gaps. */
export interface Series extends Trace {
  label: string;
  /** Half the length of each error bar. */
  error?: Float64Array;
}

/** An experiment that is ready to be simulated. */
export interface Target {
  quantity: 'stress' | 'latticeStrain';
  against: 'strain' | 'stress';
  series: Series[];
  loading: Loading;
  latticeStrains?: LatticeStrainOptions[];
  /** The run's counterpart of each series. It is empty where no crystal diffracts. */
  tracesOf(run: Run): Trace[];
}

/** Uniaxial straining from one of `strains` to the next, or until it reaches `stress`. */
export function pathThrough(
  strains: number[],
  { rate, axis, steps, boundary }: Conditions,
  place: string,
  stress?: number,
): Loading {
  if (rate === undefined) {
    throw new InputError(
      `${place} needs the strain rate of the test, as in rate: 1e-3, since its data do not tell it.`,
    );
  }
  return strains.map((to, leg) =>
    uniaxial({ axis, rate, strain: to - (strains[leg - 1] ?? 0), stress, steps, boundary }),
  );
}
