import { InputError } from '../base/errors.ts';
import { nonNegative, number, object, positive } from '../base/options.ts';
import { builtInLaw, type BuiltIn, type SlipLaw } from './slip-law.ts';
import type { PerSystem } from './slip/definition.ts';
import { perSystem, valuesOf } from './slip/parameters.ts';

/**
 * Thermally activated slip in series with drag, hardening by a relative dislocation density ρ with
 * g = g₀ + s √ρ and d ln ρ = (k₁/√ρ − k₂) Γ dt. This is ExaConstit's MTSDD.
 */
export interface KocksMeckingOptions {
  /** The shear modulus μ. */
  mu: number;
  /** The temperature at which the exponent n = 2 c₁ μ p q / T is taken, in kelvin. */
  referenceTemperature: number;
  /** c₁ μ / T is the activation energy over kT. */
  c1: PerSystem;
  /** τ_a: the athermal threshold in fcc, and the Peierls barrier in bcc and hcp. */
  tauA: number;
  /** The inner exponent of the obstacle's profile. */
  p: number;
  /** The outer exponent of the obstacle's profile. */
  q: number;
  /** γ̇_w0, the reference rate of thermal activation. */
  gammaDotW: number;
  /** γ̇_r0, the reference rate of drag. */
  gammaDotR: number;
  /** τ_r, the stress over which drag saturates. */
  tauR: number;
  /** The strength without dislocations. */
  g0: PerSystem;
  /** The strength per √ρ. */
  s: PerSystem;
  /** The rate of storage. */
  k1: number;
  /** The rate of recovery at Γ = γ̇_k: k₂ = k2 (γ̇_k/Γ)^nK. */
  k2: number;
  nK: number;
  gammaDotK: number;
  /** The initial relative dislocation density. */
  rho0: number;
}

const checkKocksMecking = object({
  mu: positive,
  referenceTemperature: positive,
  c1: perSystem(positive),
  tauA: nonNegative,
  p: positive,
  q: positive,
  gammaDotW: positive,
  gammaDotR: positive,
  tauR: positive,
  g0: perSystem(nonNegative),
  s: perSystem(nonNegative),
  k1: nonNegative,
  k2: nonNegative,
  nK: number(),
  gammaDotK: positive,
  rho0: positive,
});

/**
 * Thermal slip sets in at a finite rate. Where drag is weak that is a jump, on which no solver can
 * land, so it is spread over this share of the barrier.
 */
const ONSET = 1e-6;

/** Those of the options that the flow rule takes, as a law's functions see them. */
type FlowValues = Record<
  'mu' | 'referenceTemperature' | 'c1' | 'p' | 'q' | 'gammaDotW' | 'gammaDotR' | 'tauR',
  number
>;

/** The slip rate of dislocations of density `rho`, which are thermally activated and then dragged. */
export function thermalAndDrag(
  tau: number,
  rho: number,
  threshold: number,
  barrier: number,
  p: FlowValues,
  temperature: number,
  negligibleRate: number,
): number {
  const x = (Math.abs(tau) - threshold) / barrier;
  const energy = (p.c1 * p.mu) / temperature;
  const n = (2 * p.c1 * p.mu * p.p * p.q) / p.referenceTemperature;
  const rate = p.gammaDotW / Math.sqrt(rho);

  // Where both thermal terms are sure to lie this many e-folds below `rate`, nothing slips.
  const folds = Math.max(Math.log((10 * rate) / negligibleRate), 1);
  const isReversible = energy < folds;
  const gap = (1 - (1 - folds / energy) / Math.max(p.q, 1)) / Math.min(p.p, 1);
  if (x <= Math.max(1 - Math.max(gap, folds / n), 0)) return 0;

  const left = p.p === 1 && p.q === 1 ? 1 - x : (1 - x ** p.p) ** p.q;
  const along = Math.exp(-energy * (x < 1 ? left : 0));
  const against = isReversible
    ? Math.exp(-energy * (1 + (x + (2 * threshold) / barrier) ** p.p) ** p.q)
    : 0;
  const onset = isReversible ? Math.min(x / ONSET, 1) : 1;
  const thermal = rate * (along - against + 10 * x ** n) * onset;
  const drag = -p.gammaDotR * rho * Math.expm1((-x * barrier) / p.tauR);
  return Math.sign(tau) * ((thermal * drag) / (thermal + drag));
}

/**
 * The Kocks–Mecking slip law, for `crystal({ slip })`. It depends on the crystal's temperature. Its state
 * is `hardness`, which is ρ.
 */
export function kocksMecking(options: KocksMeckingOptions): SlipLaw {
  const given = checkKocksMecking(options, 'kocksMecking');
  const checkFor: BuiltIn['checkFor'] = (lattice, systems) => {
    const [g0, s] = (['g0', 's'] as const).map((key) =>
      valuesOf(given[key], lattice, systems, `kocksMecking: ${key}`),
    );
    const hasNone = systems.some((_, i) => (g0[i] ?? g0[0]) + (s[i] ?? s[0]) === 0);
    if (lattice === 'fcc' ? !hasNone : given.tauA > 0) return;
    const barrier = lattice === 'fcc' ? 'g0 + s √ρ' : 'tauA';
    throw new InputError(
      `kocksMecking: in ${lattice} the barrier to slip is ${barrier}, which must be above zero.`,
    );
  };
  return builtInLaw(
    {
      maker: 'kocksMecking',
      make: kocksMecking,
      options: given,
      optionNames: Object.keys(given),
      variant: '',
      checkFor,
    },
    {
      name: 'Kocks–Mecking',
      parameters: { ...given, isFcc: { byLattice: { fcc: 1, bcc: 0, hcp: 0 } } },
      pointState: {
        hardness: { initial: (p) => p.rho0, logarithmic: true, min: (p) => 1e-4 * p.rho0 },
      },
      flow: (tau, { hardness: rho }, p, { temperature, negligibleRate }) => {
        const g = p.g0 + p.s * Math.sqrt(rho);
        const [threshold, barrier] = p.isFcc > 0 ? [p.tauA, g] : [g, p.tauA];
        return thermalAndDrag(tau, rho, threshold, barrier, p, temperature, negligibleRate);
      },
      evolve: (_, { hardness: rho }, p, { totalSlipRate }) => {
        const k2 = p.k2 * (p.gammaDotK / Math.max(totalSlipRate, 1e-100)) ** p.nK;
        return { hardness: (p.k1 * Math.sqrt(rho) - k2 * rho) * totalSlipRate };
      },
    },
  );
}
