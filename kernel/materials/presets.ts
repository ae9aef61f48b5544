import { oneOf } from '../base/options.ts';
import { crystal, type CrystalOptions } from './crystal.ts';
import { kocksMecking } from './kocks-mecking.ts';
import { Material } from './material.ts';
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
