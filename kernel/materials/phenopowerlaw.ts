// DAMASK's phenomenological power law (Roters et al. 2019, doi:10.1016/j.commatsci.2018.04.030).
import { InputError } from '../base/errors.ts';
import { nonNegative, number, object, optional, positive } from '../base/options.ts';
import { isTwin, type SlipSystem } from '../crystal/slip-systems.ts';
import { builtInLaw, type SlipLaw } from './slip-law.ts';
import type { Interaction, PerGrain, PerSystem } from './slip/definition.ts';
import * as given from './slip/parameters.ts';

/**
 * The twins of `phenopowerlaw`. With the twin fraction f and the accumulated slip Γ, on twin systems:
 * γ̇ = (1 − f) γ̇₀ (τ/g)ⁿ for τ > 0,  ġ = h0BySlip Γ^c₃ Σ bySlip |γ̇_slip| + h₀ f^c₄ Σ interaction γ̇_twin.
 * Lists go by twin family or twin system, but for `fSat`, `c1` and `c2`, which act on slip.
 */
export interface PhenopowerlawTwinOptions {
  /** The reference shear rate: DAMASK's `dot_gamma_0_tw`. */
  gammaDot0: PerSystem;
  /** The stress exponent, `n_tw`. */
  n: PerSystem;
  /** The initial strength, `xi_0_tw`. */
  g0: PerSystem | PerGrain;
  /** The hardening by twins, a stress: `h_0_tw-tw`. */
  h0: PerSystem;
  /** The hardening by slip, a stress: `h_0_tw-sl`. */
  h0BySlip: PerSystem;
  /** How twins harden twins, `h_tw-tw`. Default: 1. */
  interaction?: number | Interaction;
  /** How slip hardens twins, with a row for each twin: `h_tw-sl`. Default: 1. */
  bySlip?: number | Interaction;
  /** How twins harden slip, a stress, with a column for each twin: `h_sl-tw`. Default: 0. */
  onSlip?: number | Interaction;
  /** How far twins raise the saturation strength of slip, a stress: `f_sat_sl-tw`. Default: 0. */
  fSat?: PerSystem;
  /** Default: 0. */
  c1?: PerSystem;
  /** Default: 1. */
  c2?: PerSystem;
  /** Default: 1. */
  c3?: PerSystem;
  /** Default: 0. */
  c4?: PerSystem;
}

/**
 * On slip systems, with x = 1 − g/(gSat + fSat √f):  γ̇ = γ̇₀ |τ/g|ⁿ sign τ,
 * ġ = h₀ (1 + c₁ f^c₂) |x|ᵃ sign x Σ interaction |γ̇_slip| + Σ onSlip γ̇_twin.
 * Lists go by slip family or slip system.
 */
export interface PhenopowerlawOptions {
  /** The reference slip rate: DAMASK's `dot_gamma_0_sl`. */
  gammaDot0: PerSystem;
  /** The stress exponent `n_sl`, from 1 to 1000. */
  n: PerSystem;
  /** The initial strength, `xi_0_sl`. */
  g0: PerSystem | PerGrain;
  /** The saturation strength, `xi_inf_sl`. */
  gSat: PerSystem | PerGrain;
  /** The hardening rate, a stress: `h_0_sl-sl`. */
  h0: PerSystem;
  /** The hardening exponent, `a_sl`. */
  a: PerSystem;
  /** How slip hardens slip, `h_sl-sl`. Default: 1. */
  interaction?: number | Interaction;
  /** Needed if the crystal has `twinFamilies`. Default: none. */
  twin?: PhenopowerlawTwinOptions;
}

const { perSystem, perSystemOrGrain, interaction, simplest } = given;
const [anyNumbers, fromZero] = [perSystem(number()), perSystem(nonNegative)];
const common = {
  gammaDot0: perSystem(positive),
  n: perSystem(number({ min: 1, max: 1000 })),
  g0: perSystemOrGrain(positive),
  h0: anyNumbers,
  interaction: optional(interaction, 1),
};
const checkTwin = object({
  ...common,
  h0BySlip: anyNumbers,
  bySlip: optional(interaction, 1),
  onSlip: optional(interaction, 0),
  fSat: optional(anyNumbers, 0),
  c1: optional(anyNumbers, 0),
  c2: optional(fromZero, 1),
  c3: optional(fromZero, 1),
  c4: optional(fromZero, 0),
});
const check = object({
  ...common,
  gSat: perSystemOrGrain(positive),
  a: perSystem(positive),
  twin: optional(checkTwin),
});

/** Refuses lists and matrices that do not fit the crystal, by the names that the user gave them. */
function checkSizes({ twin, ...own }: ReturnType<typeof check>, systems: SlipSystem[]): void {
  const [slips, twins] = given.slipsAndTwins(systems);
  if (systems.some(isTwin) !== !!twin)
    throw new InputError(
      twin
        ? 'phenopowerlaw has twin, but the crystal has no twinFamilies.'
        : 'phenopowerlaw needs twin, since the crystal has twinFamilies.',
    );
  for (const [name, value] of Object.entries(own))
    given.checkSize(value, slips, slips, `phenopowerlaw: ${name}`);
  for (const [name, value] of Object.entries(twin ?? {})) {
    const rows = ['onSlip', 'fSat', 'c1', 'c2'].includes(name) ? slips : twins;
    given.checkSize(value, rows, name === 'bySlip' ? slips : twins, `phenopowerlaw: twin.${name}`);
  }
}

/**
 * DAMASK's `phenopowerlaw`, for `crystal({ slip })`. Its state is `strengths`, whose mean over the slip
 * systems is `hardness`. If nothing differs between the systems, it has `hardness` alone.
 */
export function phenopowerlaw(options: PhenopowerlawOptions): SlipLaw {
  const checked = check(options, 'phenopowerlaw');
  const { twin, ...slip } = simplest(checked);
  const hasTwins = twin !== undefined;
  const isAlike =
    !hasTwins && [slip.g0, slip.gSat, slip.h0, slip.a, slip.interaction].every(given.isForAll);
  const both = (own: unknown, ofTwins: unknown): number =>
    (own === ofTwins && typeof own === 'number' ? own : { slip: own, twin: ofTwins }) as number;
  /** A parameter that one kind of system uses. The other gets any number. */
  const ofSlip = (own: unknown): number =>
    (hasTwins && typeof own === 'object' ? both(own, 1) : own) as number;
  const ofTwins = (own: unknown = 0): number =>
    (typeof own === 'object' ? both(1, own) : own) as number;
  const none = { slip: 0, twin: 0, slipByTwin: 0, twinBySlip: 0 };
  const initial = (p: { g0: number }): number => p.g0;
  return builtInLaw(
    {
      ...{ maker: 'phenopowerlaw', make: phenopowerlaw, options: checked },
      ...{ optionNames: Object.keys(checked), optionsByGrain: ['g0', 'gSat'] },
      variant: hasTwins ? 'twins' : isAlike ? 'alike' : 'slip',
      checkFor: (_, systems) => checkSizes(checked, systems),
      keepsSlips: true,
    },
    {
      name: 'Phenomenological power law',
      parameters: {
        gammaDot0: twin ? both(slip.gammaDot0, twin.gammaDot0) : ofSlip(slip.gammaDot0),
        n: twin ? both(slip.n, twin.n) : ofSlip(slip.n),
        g0: twin ? both(slip.g0, twin.g0) : ofSlip(slip.g0),
        ...{ h0: ofSlip(slip.h0), gSat: ofSlip(slip.gSat), a: ofSlip(slip.a) },
        ...{ fSat: ofSlip(twin?.fSat ?? 0), c1: ofSlip(twin?.c1 ?? 0), c2: ofSlip(twin?.c2 ?? 0) },
        ...{ h0BySlip: ofTwins(twin?.h0BySlip), h0ByTwins: ofTwins(twin?.h0) },
        ...{ c3: ofTwins(twin?.c3), c4: ofTwins(twin?.c4) },
        q: isAlike ? (slip.interaction as number) : 1,
        bySlip: { ...none, slip: slip.interaction, twinBySlip: twin?.bySlip ?? 0 },
        byTwins: { ...none, twin: twin?.interaction ?? 0, slipByTwin: twin?.onSlip ?? 0 },
      },
      pointState: { ...(isAlike && { hardness: initial }) } as Record<string, typeof initial>,
      state: { ...(!isAlike && { strengths: initial }) } as Record<string, typeof initial>,
      flow: (tau, { hardness = 0, strengths: g = hardness }, p) =>
        p.gammaDot0 * Math.sign(tau) * Math.abs(tau / g) ** p.n,
      evolve: (_, { hardness = 0, strengths: g = hardness }, p, point): Record<string, number> => {
        const f = point.twinFraction;
        const x = 1 - g / (hasTwins ? p.gSat + p.fSat * Math.sqrt(f) : p.gSat);
        const h = p.h0 * (x < 0 ? -1 : 1) * Math.abs(x) ** p.a;
        if (isAlike) return { hardness: p.q * h * point.totalSlipRate };
        const slipping = point.sum(p.bySlip, (other) => Math.abs(other.slipRate));
        if (!hasTwins) return { strengths: h * slipping };
        const twinning = point.sum(p.byTwins, (other) => Math.abs(other.slipRate));
        return {
          strengths: point.isTwin
            ? p.h0BySlip * point.accumulatedSlip ** p.c3 * slipping +
              p.h0ByTwins * f ** p.c4 * twinning
            : h * (1 + p.c1 * f ** p.c2) * slipping + twinning,
        };
      },
      report: isAlike
        ? undefined
        : (_, p, { sum }) => ({
            hardness:
              sum((other) => (other.isTwin ? 0 : other.strengths)) /
              Math.max(
                sum((other) => (other.isTwin ? 0 : 1)),
                1,
              ),
          }),
    },
  );
}
