import { oneOf } from '../base/options.ts';
import { crystal, type CrystalOptions } from './crystal.ts';
import { kocksMecking } from './kocks-mecking.ts';
import { Material } from './material.ts';
import { phenopowerlaw } from './phenopowerlaw.ts';
import { slipLaw } from './slip-law.ts';
import { voce } from './voce.ts';

/** DAMASK's hardening rate h₀ (1 − g/g_s)ᵃ is Voce's with m′ = a and this h₀. */
const voceH0 = (h0: number, g0: number, gSat: number, a: number): number =>
  h0 * (1 - g0 / gSat) ** a;

const PRESETS = {
  copper: () => ({
    source: "ExaConstit's test deck voce_full (props_cp_voce.txt)",
    lattice: 'fcc',
    elastic: { c11: 168.4e3, c12: 121.4e3, c44: 75.2e3 },
    slip: voce({ m: 0.02, h0: 400, g0: 17, gSat: 122.4 }),
  }),
  aluminium: () => ({
    source:
      "DAMASK's examples Hooke_Al and phenopowerlaw_Al, fitted there to Hosford et al. (1960); here all systems harden alike",
    lattice: 'fcc',
    elastic: { c11: 106.9e3, c12: 60.5e3, c44: 28.4e3 },
    slip: voce({
      m: 0.05,
      gammaDot0: 7.5e-5,
      h0: voceH0(281.5, 2.69, 67.5, 5.4),
      g0: 2.69,
      gSat: 67.5,
      mPrime: 5.4,
    }),
  }),
  inconel625: () => ({
    source: "ExaConstit's test deck mtsdd_full_auto (props_cp_mts_in625.txt), isothermal",
    lattice: 'fcc',
    elastic: { c11: 243.64e3, c12: 156.93e3, c44: 117.72e3 },
    // prettier-ignore
    slip: kocksMecking({
      mu: 78895.9, referenceTemperature: 298, c1: 0.1, tauA: 260, p: 0.8, q: 1.4, gammaDotW: 1e3,
      gammaDotR: 1e12, tauR: 2e4, g0: 1, s: 10, k1: 100, k2: 1, nK: 0.05, gammaDotK: 0.1, rho0: 1,
    }),
  }),
  ferrite: () => ({
    source:
      "DAMASK's examples Hooke_Fe and phenopowerlaw_DP-steel-ferrite, after Tasan et al. (2014); here {110} slip only",
    lattice: 'bcc',
    elastic: { c11: 232.2e3, c12: 136.4e3, c44: 117e3 },
    slip: voce({
      m: 0.05,
      gammaDot0: 1e-3,
      h0: voceH0(1000, 95, 222, 2.25),
      g0: 95,
      gSat: 222,
      mPrime: 2.25,
      latent: 1.4,
    }),
  }),
  titanium: () => ({
    source:
      "DAMASK's examples Hooke_Ti and phenopowerlaw_Ti, after Zambaldi et al.; here without hardening, and with pyramidal ⟨a⟩ as strong as ⟨c+a⟩",
    lattice: 'hcp',
    cOverA: 1.587,
    elastic: { c11: 162.5e3, c12: 91.8e3, c13: 68.9e3, c33: 180.6e3, c44: 46.8e3 },
    slip: voce({
      m: 0.05,
      gammaDot0: 1e-3,
      h0: 0,
      g0: 150,
      gSat: 150,
      ratios: [349 / 150, 1, 1107 / 150, 1107 / 150],
    }),
  }),
  magnesium: () => ({
    source:
      "Wang et al. (2014), doi:10.1016/j.actamat.2014.07.048, as DAMASK's examples phenopowerlaw_Mg and Hooke_Mg give it",
    lattice: 'hcp',
    cOverA: 1.6235,
    elastic: { c11: 59.5e3, c12: 25.6e3, c13: 21.5e3, c33: 61.7e3, c44: 16.5e3 },
    slipFamilies: ['basal', 'prismatic', 'pyramidal-a', 'pyramidal-ca2'],
    twinFamilies: ['{10-12}', '{10-11}'],
    // prettier-ignore
    slip: phenopowerlaw({
      gammaDot0: 1e-3, n: 20, g0: [10, 55, 60, 60], gSat: [40, 135, 150, 150], h0: 500, a: 2.25,
      twin: { gammaDot0: 1e-3, n: 20, g0: [40, 60], h0: 50, h0BySlip: 150 },
    }),
  }),
  ferriticSteel: () => ({
    source:
      "The ferrite of Tasan et al. (2014), doi:10.1016/j.actamat.2014.07.071, as DAMASK's examples phenopowerlaw_DP-steel-ferrite and Hooke_Fe give it",
    lattice: 'bcc',
    elastic: { c11: 232.2e3, c12: 136.4e3, c44: 117e3 },
    slipFamilies: ['{110}', '{112}'],
    // prettier-ignore
    slip: phenopowerlaw({
      gammaDot0: 1e-3, n: 20, g0: [95, 96], gSat: [222, 412], h0: 1000, a: 2.25,
      interaction: { self: 1, coplanar: 1, other: 1.4 },
    }),
  }),
  austeniticSteel: () => ({
    source:
      "The 317L of Wollmershauser et al. (2012), doi:10.1016/j.ijfatigue.2011.07.008, as DAMASK's example kinehardening_X2CrNiMo18-15-4 gives it, with Hooke_X5CrNi18-10; here the back stress is Chaboche's, with the same slopes and size",
    lattice: 'fcc',
    elastic: { c11: 204.6e3, c12: 137.7e3, c44: 126.2e3 },
    slip: slipLaw({
      name: 'Extended Voce with back stresses',
      // prettier-ignore
      parameters: {
        gammaDot0: 1e-4, n: 20, tau0: 70, tau1: 15, theta0: 65, theta1: 45, chi1: 27, c0: 55e3, c1: 1300,
      },
      pointState: { hardness: (p) => p.tau0 },
      state: { backStresses: 0, linearBackStresses: 0 },
      flow: (tau, { hardness, backStresses, linearBackStresses }, p) => {
        const drive = tau - backStresses - linearBackStresses;
        return p.gammaDot0 * Math.sign(drive) * Math.abs(drive / hardness) ** p.n;
      },
      evolve: (slipRate, { backStresses }, p, { accumulatedSlip, totalSlipRate }) => {
        // The slope of τ₀ + (τ₁ + θ₁Γ)(1 − exp(−θ₀Γ/τ₁)).
        const x = (p.theta0 * accumulatedSlip) / p.tau1;
        const slope = p.theta1 + Math.exp(-x) * (p.theta0 - p.theta1 + p.theta1 * x);
        return {
          hardness: slope * totalSlipRate,
          backStresses: p.c0 * (slipRate - (backStresses / p.chi1) * Math.abs(slipRate)),
          linearBackStresses: p.c1 * slipRate,
        };
      },
    }),
  }),
} satisfies Record<string, () => CrystalOptions & { source: string }>;

/** The materials that `preset` knows. */
export type PresetName = keyof typeof PRESETS;

/**
 * A ready crystal at room temperature, in MPa and seconds: a starting point, not a fit to your
 * batch. Its `parameters` show the values and their source.
 */
export function preset(name: PresetName): Material {
  const { source, ...options } =
    PRESETS[oneOf(Object.keys(PRESETS) as PresetName[])(name, 'preset: the name')]();
  const { law, phase, parameters } = crystal({ ...options, name });
  return new Material(law, phase, { ...parameters, source });
}
