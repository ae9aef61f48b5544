import { dot } from '../array/vector3.ts';
import { nonNegative, number, object, optional, positive } from '../base/options.ts';
import { SlipLaw, bySystem, perSystem, type PerSystem, type SlipLayout } from './slip-law.ts';

/**
 * Power-law slip with Voce hardening. With Γ = Σ|γ̇|:
 * γ̇ = γ̇₀ |τ/g|^(1/m) sign τ,  ġ = h₀ ((g_s − g)/(g_s − g₀))^m′ Γ,  g_s = gSat (Γ/γ̇_s)^m_s.
 */
export interface VoceOptions {
  /** The rate sensitivity, from 0.001 to 1. */
  m: number;
  /** The initial hardening rate h₀, a stress. */
  h0: number;
  /** The initial slip strength g₀. */
  g0: number;
  /** The saturation strength. There is no hardening while it is not above g₀. */
  gSat: number;
  /** The reference slip rate γ̇₀. Default: 1. */
  gammaDot0?: number;
  /** The exponent m′ of nonlinear Voce hardening. Default: 1. */
  mPrime?: number;
  /** The rate sensitivity m_s of the saturation strength. Default: 0. */
  mSat?: number;
  /** The slip rate γ̇_s at which the saturation strength is gSat. Default: 5e9. */
  gammaDotSat?: number;
  /** The strength at the start, if the material has been hardened before. Default: g₀. */
  gInitial?: number;
  /** Each system's strength as a multiple of g, such as [1, 1.2, 2, 3] for hcp. Default: 1. */
  ratios?: PerSystem;
  /** How much slip hardens systems of other planes, against those of its own. Default: 1. */
  latent?: number;
  /** A back stress χ on each system, with χ̇ = c γ̇ − d χ |γ̇|. Default: none. */
  backStress?: { c: number; d: number };
}

const checkVoce = object({
  m: number({ min: 0.001, max: 1 }),
  h0: nonNegative,
  g0: positive,
  gSat: nonNegative,
  gammaDot0: optional(positive, 1),
  mPrime: optional(positive, 1),
  mSat: optional(number(), 0),
  gammaDotSat: optional(positive, 5e9),
  gInitial: optional(positive),
  ratios: optional(perSystem(positive)),
  latent: optional(nonNegative),
  backStress: optional(object({ c: positive, d: nonNegative })),
});

/** The share of γ̇₀ below which the power law is continued as a straight line. */
const NEGLIGIBLE_RATE = 1e-30;

/** The Voce slip law, for `crystal({ slip })`. */
export function voce(options: VoceOptions): SlipLaw {
  const given = checkVoce(options, 'voce');
  const { m, g0, gInitial = g0, ratios = 1, latent = 1, backStress } = given;
  const isWhole = Math.abs(1 / m - Math.round(1 / m)) < 1e-12 / m;
  const n = isWhole ? Math.round(1 / m) : 1 / m;
  const isPerSystem = latent !== 1 || backStress !== undefined;
  return new SlipLaw({ law: 'Voce', ...given }, (systems): SlipLayout => {
    const count = systems.length;
    const planes = systems.map(({ normal }) =>
      systems.findIndex((other) => Math.abs(dot(normal, other.normal)) > 1 - 1e-9),
    );
    return {
      kind: 'voce',
      // The fields of `Voce` in kernel/compute/assembly/laws/voce.ts.
      parameters: Object.values({
        n,
        m,
        wholePower: isWhole ? n - 2 : -1,
        floor: NEGLIGIBLE_RATE ** m,
        referenceRate: given.gammaDot0,
        h0: given.h0,
        g0,
        saturation: given.gSat,
        hardeningExponent: given.mPrime,
        saturationExponent: given.mSat,
        saturationRate: given.gammaDotSat,
        perSystem: Number(isPerSystem),
        latent,
        backModulus: backStress?.c ?? 0,
        backRecovery: backStress?.d ?? 0,
      }),
      systemParameters: bySystem(ratios, systems, 'voce: ratios').map((ratio, i) => [
        1 / ratio,
        planes[i],
      ]),
      initialHardness: gInitial,
      extraState: isPerSystem ? [gInitial, 0, 0].flatMap((value) => systems.map(() => value)) : [],
      extraFields: {
        ...(latent !== 1 && { strengths: 0 }),
        ...(backStress && { backStresses: count }),
      },
    };
  });
}
