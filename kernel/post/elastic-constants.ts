import type { Table } from 'apache-arrow';
import { multiplyDense } from '../array/dense.ts';
import { InputError } from '../base/errors.ts';
import * as check from '../base/options.ts';
import { millerLabel, planeNormal, type Miller } from '../crystal/miller.ts';
import { choosePhase, fibreChecks } from '../results/fibre.ts';
import type { RunPhase } from '../results/record.ts';
import { Run } from '../results/run.ts';
import * as mix from './homogenization.ts';
import { phaseOption } from './parts.ts';
import { tableOfRows } from './tables.ts';

/** A material made by `crystal`. Only its name, lattice and stiffness are used. */
export interface CrystalMaterial {
  /** The name of its phase. */
  readonly name: string;
}

/**
 * A run, with its phases in their shares of the volume; a crystal; or several, with `fractions`.
 */
export type Aggregate = Run | CrystalMaterial | readonly CrystalMaterial[];

/** Options of `polycrystalModuli`. */
export interface AggregateOptions {
  /** For several materials: the share of the volume that each has. Needed only then. */
  fractions?: readonly number[];
}

/** Options of `diffractionConstants`. */
export interface DiffractionConstantOptions extends AggregateOptions {
  /** One reflection or several, such as `['111', '200']`. */
  hkl: Miller | readonly Miller[];
  /** The phase that diffracts, by name or number from 1. Needed only if there are several. */
  phase?: string | number;
  /** Default: all three. */
  model?: 'voigt' | 'reuss' | 'kroner';
}

const MODELS = ['voigt', 'reuss', 'kroner'] as const;
const fractionList = check.optional(check.list(check.number({ min: 0, max: 1 })));

function volumeFractions(run: Run): number[] {
  if (run.phases.length === 1) return [1];
  const volumes = run.phases.map(() => 0);
  run.mesh
    .elementVolumes()
    .forEach((volume, element) => (volumes[run.elementPhases[element] - 1] += volume));
  const total = volumes.reduce((a, b) => a + b);
  return volumes.map((volume) => volume / total);
}

function constituentsOf(
  source: Aggregate,
  given: number[] | undefined,
  name: string,
): (RunPhase & { mixed: mix.Constituent })[] {
  const isRun = source instanceof Run;
  const phases = isRun
    ? source.phases
    : [source].flat().map((material) => (material as { phase?: RunPhase } | undefined)?.phase);
  const fractions = given ?? (isRun ? volumeFractions(source) : [1]);
  if (
    fractions.length !== phases.length ||
    Math.abs(fractions.reduce((a, b) => a + b, 0) - 1) > 1e-6
  ) {
    check.reject(given, `${name}: fractions`, `${phases.length} numbers that sum to 1`);
  }
  return phases.map((phase, index) => {
    if (!phase)
      check.reject(source, `${name}: the first argument`, 'a Run, or materials made by crystal');
    if (!phase.stiffness) {
      throw new InputError(
        `${name}: the stiffness of '${phase.name}' is not known. Pass crystal({ … }) in its place.`,
      );
    }
    return {
      ...phase,
      mixed: { stiffness: mix.toMandel(phase.stiffness), fraction: fractions[index] },
    };
  });
}

const unitOf = (source: Aggregate): string =>
  (source instanceof Run && source.stressUnit) || 'stress';

/**
 * The elastic constants of an untextured polycrystal, from the softest estimate to the stiffest:
 * Reuss, the lower Hashin–Shtrikman bound, self-consistent, the upper bound, and Voigt.
 */
export function polycrystalModuli(source: Aggregate, options?: AggregateOptions): Table {
  const { fractions } = check.object({ fractions: fractionList })(options, 'polycrystalModuli');
  const phases = constituentsOf(source, fractions, 'polycrystalModuli').map(({ mixed }) => mixed);
  const rows = Object.entries({
    reuss: mix.constrained(phases, mix.NO_CONSTRAINT),
    hashinShtrikmanLower: mix.hashinShtrikman(phases, -1),
    selfConsistent: mix.selfConsistent(phases),
    hashinShtrikmanUpper: mix.hashinShtrikman(phases, +1),
    voigt: mix.voigt(phases),
  }).map(([model, { bulk, shear }]) => {
    const young = (9 * bulk * shear) / (3 * bulk + shear);
    return { model, bulk, shear, young, poisson: young / (2 * shear) - 1 };
  });
  const stress = { unit: unitOf(source) };
  return tableOfRows(rows, {
    model: 'text',
    bulk: stress,
    shear: stress,
    young: stress,
    poisson: { unit: '1' },
  });
}

/**
 * The diffraction elastic constants of an untextured polycrystal in closed form: for each model
 * and reflection, `modulus` E and `poisson` ν, and the same as S₁ = −ν/E and ½S₂ = (1 + ν)/E.
 * `latticeModuli` gives those of a run or a measurement.
 * @example diffractionConstants(preset('copper'), { hkl: ['111', '200'], model: 'kroner' })
 */
export function diffractionConstants(
  source: Aggregate,
  options: DiffractionConstantOptions,
): Table {
  const name = 'diffractionConstants';
  const {
    hkl,
    model: wanted,
    fractions,
    phase,
  } = check.object({
    hkl: fibreChecks.hkl,
    model: check.optional(check.oneOf(MODELS)),
    phase: phaseOption,
    fractions: fractionList,
  })(options, name);
  const all = constituentsOf(source, fractions, name);
  const {
    lattice,
    cOverA,
    mixed,
    name: phaseName,
  } = all[choosePhase(all, phase, `${name}: phase`) - 1];
  if (!lattice) throw new InputError(`${name}: '${phaseName}' is no crystal.`);
  const phases = all.map((each) => each.mixed);
  const medium = mix.selfConsistent(phases);
  const compliances = {
    voigt: mix.inverse(mix.isotropic(mix.voigt(phases))),
    reuss: mix.inverse(mixed.stiffness),
    kroner: mix.grainCompliance(mixed.stiffness, medium, mix.constraintOf(medium)),
  };
  const rows = (wanted ? [wanted] : MODELS).flatMap((model) =>
    hkl.map((indices) => {
      const [x, y, z] = planeNormal(indices, lattice, cOverA);
      const nn = [x * x, y * y, z * z, Math.SQRT2 * y * z, Math.SQRT2 * x * z, Math.SQRT2 * x * y];
      // Averaged about the normal n, a unit load across it is (I − n ⊗ n) / 2.
      const across = nn.map((value, k) => (Number(k < 3) - value) / 2);
      const response = multiplyDense(nn, compliances[model], 6);
      const [along, s1] = [nn, across].map((load) => multiplyDense(response, load, 6)[0]);
      return {
        model,
        hkl: millerLabel(indices),
        modulus: 1 / along,
        poisson: -s1 / along,
        s1,
        halfS2: along - s1,
      };
    }),
  );
  const [stress, compliance] = [{ unit: unitOf(source) }, { unit: `1/${unitOf(source)}` }];
  return tableOfRows(rows, {
    model: 'text',
    hkl: 'text',
    modulus: stress,
    poisson: { unit: '1' },
    s1: compliance,
    halfS2: compliance,
  });
}
