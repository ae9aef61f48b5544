import { InputError } from '../base/errors.ts';
import { nonNegative, number, object, positive } from '../base/options.ts';
import { SlipLaw, bySystem, perSystem, type PerSystem, type SlipLayout } from './slip-law.ts';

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

/** The Kocks–Mecking slip law, for `crystal({ slip })`. It depends on the crystal's temperature. */
export function kocksMecking(options: KocksMeckingOptions): SlipLaw {
  const given = checkKocksMecking(options, 'kocksMecking');
  const { mu, p, q, tauA, rho0 } = given;
  return new SlipLaw({ law: 'Kocks–Mecking', ...given }, (systems, lattice): SlipLayout => {
    const [c1, g0, s] = (['c1', 'g0', 's'] as const).map((key) =>
      bySystem(given[key], systems, `kocksMecking: ${key}`),
    );
    if (lattice === 'fcc' ? g0.some((value, i) => value + s[i] === 0) : tauA === 0) {
      const barrier = lattice === 'fcc' ? 'g0 + s √ρ' : 'tauA';
      throw new InputError(
        `kocksMecking: in ${lattice} the barrier to slip is ${barrier}, which must be above zero.`,
      );
    }
    const activations = c1.map((value) => value * mu);
    const powers = activations.map((value) => (2 * value * p * q) / given.referenceTemperature);
    return {
      kind: 'kocksMecking',
      // The fields of `KocksMecking` in kernel/compute/assembly/laws/kocks-mecking.ts.
      parameters: Object.values({
        strengthIsThreshold: Number(lattice !== 'fcc'),
        tauA,
        p,
        q,
        thermalRate: given.gammaDotW,
        dragRate: given.gammaDotR,
        dragStress: given.tauR,
        k1: given.k1,
        k2: given.k2,
        recoveryExponent: given.nK,
        recoveryRate: given.gammaDotK,
        leastDensity: 1e-4 * rho0,
        leastActivation: Math.min(...activations),
        leastPower: Math.min(...powers),
        greatestActivation: Math.max(...activations),
        greatestPower: Math.max(...powers),
      }),
      systemParameters: systems.map((_, i) => [g0[i], s[i], activations[i], powers[i]]),
      initialHardness: rho0,
      extraState: [],
      extraFields: {},
    };
  });
}
