// The position of a diffraction peak, in any of its measures, and the d-spacing that it stands for.
import * as check from '../../base/options.ts';
import { DEGREE } from '../../crystal/rotation.ts';

export const PEAK_KINDS = ['spacing', 'twoTheta', 'theta', 'q', 'energy', 'timeOfFlight'] as const;
export type PeakKind = (typeof PEAK_KINDS)[number];

/** What ties the positions of peaks to d-spacings in ångströms. */
export interface Diffractometer {
  /** For 2θ: the wavelength in Å. Default: unknown. */
  wavelength?: number;
  /** For energies: the detector's fixed 2θ in degrees. Default: unknown. */
  twoTheta?: number;
  /** For times of flight, t = zero + difc d + difa d² in µs, as in GSAS. Default: unknown. */
  difc?: number;
  /** Default: 0. */
  difa?: number;
  /** Default: 0. */
  zero?: number;
}

export const checkDiffractometer = check.object({
  wavelength: check.optional(check.positive),
  twoTheta: check.optional(check.number({ above: 0, max: 180 })),
  difc: check.optional(check.positive),
  difa: check.optional(check.number()),
  zero: check.optional(check.number()),
});

/** Planck's constant times the speed of light, in keV Å. */
const HC = 12.398419843;

export const PEAK_NOUNS: Record<PeakKind, string> = {
  spacing: 'd-spacings',
  twoTheta: 'angles 2θ',
  theta: 'angles θ',
  q: 'wave vectors Q',
  energy: 'energies',
  timeOfFlight: 'times of flight',
};

/** The option of `Diffractometer` without which a position gives only a ratio of spacings. */
export const CONSTANT_OF: Partial<Record<PeakKind, keyof Diffractometer>> = {
  twoTheta: 'wavelength',
  theta: 'wavelength',
  energy: 'twoTheta',
  timeOfFlight: 'difc',
};

/** The words of a heading for each kind. "Theta" alone is often written for 2θ, and so is `angle`. */
const HEADINGS: [PeakKind | 'angle', RegExp][] = [
  ['twoTheta', /(?:2|two)[ -]?(?:theta|θ|th(?![a-z]))|\btth/],
  ['q', /(?<![a-z])q(?![a-z])|1\/(?:a|nm|d)\b|(?<![a-z])(?:a|nm) ?\^?[-−]1(?!\d)/],
  ['energy', /energ|\bke ?v\b|[([]e ?v[)\]]/],
  ['timeOfFlight', /\bto ?f(?![a-z])|flight|flugzeit/],
  ['angle', /theta|θ|[([](?:°|deg\w*|rad\w*)[)\]]/],
];

export const peakKindIn = (words: string): PeakKind | 'angle' | undefined =>
  HEADINGS.find(([, pattern]) => pattern.test(words))?.[0];

/** Such as "2theta0", "Q0" or "TOF ref". */
export const UNSTRAINED_PEAK = /(?:theta|θ|tth|\bq|\be|energy|tof|\bt) ?(?:0|zero|ref)(?!\d)/;

/** What a position is multiplied by to be in degrees, 1/Å, keV or µs, if its heading tells. */
export function factorInHeading(kind: PeakKind, heading: string): number | undefined {
  const spellings: Partial<Record<PeakKind, [RegExp, number][]>> = {
    twoTheta: [
      [/°|deg|grad/i, 1],
      [/mrad/i, 1e-3 / DEGREE],
      [/rad(?!ial)/i, 1 / DEGREE],
    ],
    q: [
      [/nm/, 0.1],
      [/Å|Å|1\/A|A\^?[-−⁻]|ang/, 1],
    ],
    energy: [
      [/kev/i, 1],
      [/(?<![a-z])eV/, 1e-3],
    ],
    timeOfFlight: [
      [/(?<![a-z])[uµμ]s|micros/i, 1],
      [/(?<![a-z])ms|millis/i, 1e3],
    ],
  };
  const factor = spellings[kind === 'theta' ? 'twoTheta' : kind]?.find(([pattern]) =>
    pattern.test(heading),
  )?.[1];
  return kind === 'q' && factor && /1\/d\b/.test(heading) ? 2 * Math.PI * factor : factor;
}

/**
 * The d-spacing in Å of a position in degrees, 1/Å, keV or µs, by Bragg's law. Where the
 * instrument's constant is unknown, the result is only proportional to it.
 */
export function spacingOf(kind: PeakKind, position: number, instrument: Diffractometer): number {
  const { wavelength = 1, twoTheta = 60, difc = 1, difa = 0, zero = 0 } = instrument;
  const sine = (degrees: number): number => (degrees < 90 ? Math.sin(degrees * DEGREE) : NaN);
  if (!(position > 0)) return NaN;
  switch (kind) {
    case 'spacing':
      return position;
    case 'twoTheta':
      return wavelength / (2 * sine(position / 2));
    case 'theta':
      return wavelength / (2 * sine(position));
    case 'q':
      return (2 * Math.PI) / position;
    case 'energy':
      return HC / (2 * position * Math.sin((twoTheta / 2) * DEGREE));
    case 'timeOfFlight':
      // The root of the quadratic, in the form that holds for difa = 0 too.
      return (2 * (position - zero)) / (difc + Math.sqrt(difc ** 2 + 4 * difa * (position - zero)));
  }
}
