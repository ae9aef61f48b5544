// Estimates of an untextured polycrystal's elasticity. Stiffnesses here are 6 × 6 in Mandel's
// form, in which the product and the inverse of matrices are those of the tensors.
import { invertDense, multiplyDense } from '../array/dense.ts';

/** A phase's stiffness in its crystal frame, and its share of the volume. */
export interface Constituent {
  stiffness: Float64Array;
  fraction: number;
}

export interface Isotropic {
  bulk: number;
  shear: number;
}

const matrix = (entry: (i: number, j: number) => number): Float64Array =>
  Float64Array.from({ length: 36 }, (_, at) => entry(Math.floor(at / 6), at % 6));

export const toMandel = (voigt: ArrayLike<number>): Float64Array =>
  matrix((i, j) => voigt[6 * i + j] * (i < 3 ? 1 : Math.SQRT2) * (j < 3 ? 1 : Math.SQRT2));

export const isotropic = ({ bulk, shear }: Isotropic): Float64Array =>
  matrix((i, j) => (i < 3 && j < 3 ? bulk - (2 / 3) * shear : 0) + (i === j ? 2 * shear : 0));

const sum = (a: Float64Array, b: Float64Array, factor = 1): Float64Array =>
  a.map((x, at) => x + factor * b[at]);

export const inverse = (a: Float64Array): Float64Array => invertDense(a, 6)!;

/** The mean over all orientations and phases of a tensor that `of` makes from each stiffness. */
function mean(phases: Constituent[], of: (stiffness: Float64Array) => Float64Array): Isotropic {
  let [volumetric, trace] = [0, 0];
  for (const { stiffness, fraction } of phases) {
    of(stiffness).forEach((value, at) => {
      if (at < 18 && at % 6 < 3) volumetric += (fraction * value) / 3;
      if (at % 7 === 0) trace += fraction * value;
    });
  }
  return { bulk: volumetric / 3, shear: (trace - volumetric) / 10 };
}

/** Hill's constraint tensor L*, which a medium offers a spherical grain. */
export const constraintOf = ({ bulk, shear }: Isotropic): Isotropic => ({
  bulk: (4 / 3) * shear,
  shear: (shear * (9 * bulk + 8 * shear)) / (6 * (bulk + 2 * shear)),
});

export const NO_CONSTRAINT: Isotropic = { bulk: 0, shear: 0 };

/** ⟨(C + L*)⁻¹⟩⁻¹ − L*. No constraint gives Reuss's estimate. */
export function constrained(phases: Constituent[], constraint: Isotropic): Isotropic {
  const { bulk, shear } = mean(phases, (stiffness) =>
    inverse(sum(stiffness, isotropic(constraint))),
  );
  return { bulk: 1 / (9 * bulk) - constraint.bulk, shear: 1 / (4 * shear) - constraint.shear };
}

export const voigt = (phases: Constituent[]): Isotropic => mean(phases, (stiffness) => stiffness);

/** Kröner's estimate: the medium that constrains each grain is the polycrystal itself. */
export function selfConsistent(phases: Constituent[]): Isotropic {
  let medium = voigt(phases);
  for (let round = 0; round < 200; round++) medium = constrained(phases, constraintOf(medium));
  return medium;
}

/** Whether every pivot of Gaussian elimination is positive. */
function isPositiveDefinite(given: Float64Array): boolean {
  const a = given.slice();
  for (let k = 0; k < 6; k++) {
    if (!(a[7 * k] > 0)) return false;
    for (let i = k + 1; i < 6; i++) {
      for (let j = k + 1; j < 6; j++) a[6 * i + j] -= (a[6 * i + k] * a[6 * k + j]) / a[7 * k];
    }
  }
  return true;
}

const BULK_TRIALS = 200;

/**
 * The Hashin–Shtrikman bound from above (`side` +1) or below (−1). Any isotropic medium that is
 * stiffer, or softer, than every phase gives one, and the tightest is kept.
 */
export function hashinShtrikman(phases: Constituent[], side: number): Isotropic {
  const tighter = side > 0 ? Math.min : Math.max;
  const alone = phases.map(({ stiffness }) => [{ stiffness, fraction: 1 }]);
  const edge = -tighter(
    ...alone.map((one) => -(side > 0 ? voigt(one) : constrained(one, NO_CONSTRAINT)).bulk),
  );
  let best = side > 0 ? voigt(phases) : constrained(phases, NO_CONSTRAINT);
  const bounds = (medium: Isotropic): boolean =>
    phases.every(({ stiffness }) =>
      isPositiveDefinite(sum(isotropic(medium), stiffness, -1).map((x) => side * x)),
    );
  for (let trial = 0; trial < BULK_TRIALS; trial++) {
    const bulk = edge / (1 - 1e-9 - (trial / BULK_TRIALS) ** 2) ** side;
    let [safe, unsafe] = [1e4 ** side * best.shear, best.shear];
    if (!bounds({ bulk, shear: safe })) continue;
    for (let halving = 0; halving < 40; halving++) {
      const shear = Math.sqrt(safe * unsafe);
      if (bounds({ bulk, shear })) safe = shear;
      else unsafe = shear;
    }
    const bound = constrained(phases, constraintOf({ bulk, shear: safe }));
    best = { bulk: tighter(best.bulk, bound.bulk), shear: tighter(best.shear, bound.shear) };
  }
  return best;
}

/** What takes the polycrystal's stress to one crystal's strain: (C + L*)⁻¹ (C̄ + L*) C̄⁻¹. */
export function grainCompliance(
  stiffness: Float64Array,
  whole: Isotropic,
  constraint: Isotropic,
): Float64Array {
  const [medium, star] = [isotropic(whole), isotropic(constraint)];
  return multiplyDense(
    inverse(sum(stiffness, star)),
    multiplyDense(sum(medium, star), inverse(medium), 6),
    6,
  );
}
