import { nonNegative, number, object, optional, positive } from '../base/options.ts';
import { builtInLaw, type SlipLaw } from './slip-law.ts';
import type { PerGrain, PerSystem } from './slip/definition.ts';
import { orByGrain, perSystem } from './slip/parameters.ts';

/**
 * Power-law slip with Voce hardening. With Γ = Σ|γ̇|:
 * γ̇ = γ̇₀ |τ/g|^(1/m) sign τ,  ġ = h₀ ((g_s − g)/(g_s − g₀))^m′ Γ,  g_s = gSat (Γ/γ̇_s)^m_s.
 */
export interface VoceOptions {
  /** The rate sensitivity, from 0.001 to 1. */
  m: PerSystem;
  /** The initial hardening rate h₀, a stress. */
  h0: number;
  /** The initial slip strength g₀, for all grains or for each. */
  g0: number | PerGrain;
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
  m: perSystem(number({ min: 0.001, max: 1 })),
  h0: nonNegative,
  g0: orByGrain(positive, positive),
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

/**
 * The Voce slip law, for `crystal({ slip })`. Its state is `hardness`, which is g; or with `latent`,
 * `strengths`. With `backStress` it has `backStresses` too.
 */
export function voce(options: VoceOptions): SlipLaw {
  const given = checkVoce(options, 'voce');
  const { gInitial, ratios = 1, latent = 1, backStress, ...numbers } = given;
  const [isLatent, hasBackStress, isHardened] = [latent !== 1, !!backStress, !!gInitial];
  const initial = (p: { g0: number; gInitial: number }): number => (isHardened ? p.gInitial : p.g0);
  const variant = [isLatent, hasBackStress, isHardened].map(Number).join('');
  return builtInLaw(
    {
      maker: 'voce',
      make: voce,
      options: given,
      optionNames: Object.keys(given),
      optionsByGrain: ['g0'],
      variant,
    },
    {
      name: 'Voce',
      parameters: {
        ...numbers,
        ...{ c: 0, d: 0, ...backStress },
        gInitial: gInitial ?? given.g0,
        ratios,
        latent: { self: 1, coplanar: 1, other: latent },
        // Above saturation g falls back, but for an even power, which is taken as ExaConstit takes it.
        signAbove: given.mPrime % 2 === 0 ? 1 : -1,
      },
      pointState: { ...(!isLatent && { hardness: initial }) } as Record<string, typeof initial>,
      state: {
        ...(isLatent && { strengths: initial }),
        ...(hasBackStress && { backStresses: 0 }),
      } as Record<string, number>,
      flow: (tau, { hardness = 0, strengths: g = hardness, backStresses: chi = 0 }, p) =>
        p.gammaDot0 * Math.sign(tau - chi) * Math.abs((tau - chi) / (p.ratios * g)) ** (1 / p.m),
      evolve: (
        slipRate,
        { hardness = 0, strengths: g = hardness, backStresses: chi = 0 },
        p,
        point,
      ) => {
        const gSat = p.gSat * (Math.max(point.totalSlipRate, 1e-100) / p.gammaDotSat) ** p.mSat;
        const x = (gSat - g) / (gSat - p.g0);
        const h = gSat > p.g0 ? p.h0 * (x < 0 ? p.signAbove : 1) * Math.abs(x) ** p.mPrime : 0;
        return {
          ...(isLatent
            ? { strengths: h * point.sum(p.latent, (other) => Math.abs(other.slipRate)) }
            : { hardness: h * point.totalSlipRate }),
          ...(hasBackStress && { backStresses: p.c * slipRate - p.d * chi * Math.abs(slipRate) }),
        } as Record<string, number>;
      },
      report: isLatent
        ? (_, p, { sum }) => ({ hardness: sum((other) => other.strengths) / sum(() => 1) })
        : undefined,
    },
  );
}
