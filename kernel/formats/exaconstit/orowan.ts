// ExaCMech's Orowan models: a mobile and a total dislocation density on each slip system.
import { cross, dot } from '../../array/vector3.ts';
import { InputError } from '../../base/errors.ts';
import { list, nonNegative, object, positive } from '../../base/options.ts';
import type { SystemList } from '../../crystal/families.ts';
import type { Lattice } from '../../crystal/lattice.ts';
import { slipSystems } from '../../crystal/slip-systems.ts';
import type { CrystalOptions } from '../../materials/crystal.ts';
import { thermalAndDrag } from '../../materials/kocks-mecking.ts';
import { slipLaw } from '../../materials/slip-law.ts';

export interface OrowanVariant {
  /** Whether the strength has a full interaction matrix, and not one number. */
  hasMatrix?: boolean;
  /** Whether {112} planes slip too, which makes 24 systems. */
  has112?: boolean;
  isNonSchmid?: boolean;
}

/** In the order of ExaCMech's lists by system. Each text is one direction with its planes. */
function zones(name: string, ...texts: string[]): SystemList {
  const systems = texts.flatMap((text) => {
    const [direction, ...planes] = text.split(/:? /);
    return planes.map((plane) => `(${plane})[${direction}]`);
  });
  return { name, systems };
}

const USUAL_ZONES = [
  '111: 01-1 10-1 1-10',
  '11-1: 011 101 1-10',
  '1-11: 011 10-1 110',
  '1-1-1: 01-1 101 110',
];

function familiesOf(lattice: Lattice, { has112, isNonSchmid }: OrowanVariant): SystemList[] {
  const usual = zones('{110}', ...USUAL_ZONES);
  // The planes of bcc are the directions of fcc, and the other way round.
  const swapped = usual.systems.map((system) => system.replace(/\((.*)\)\[(.*)\]/, '($2)[$1]'));
  if (lattice === 'fcc') return [{ name: '{111}', systems: swapped }];
  if (isNonSchmid)
    return [
      zones(
        '{110}',
        '111: 1-10 01-1 -101',
        '11-1: 101 -110 0-1-1',
        '1-11: 10-1 -1-10 011',
        '1-1-1: 110 0-11 -10-1',
      ),
    ];
  return [
    usual,
    zones(
      '{112}',
      '111: -211 1-21 11-2',
      '-111: -1-21 211 -11-2',
      '-1-11: 2-11 -121 -1-1-2',
      '1-11: 121 -2-11 1-1-2',
    ),
  ].slice(0, has112 ? 2 : 1);
}

/** The names of the properties before the elastic constants, and of the law's. */
export function orowanNames(variant: OrowanVariant): { geometry: string[]; law: string[] } {
  const count = variant.has112 ? 24 : 12;
  const repeated = (name: string, times: number): string[] => new Array(times).fill(name);
  const geometry = repeated('nonSchmid', variant.isNonSchmid ? 3 : 0);
  const law = [
    ...'mu referenceTemperature burgers spacing gammaDotR tauR frequency c1 tauA p q c2'.split(' '),
    ...repeated('interaction', variant.hasMatrix ? count * count : 1),
    ...'annihilation distance trapping multiplication'.split(' '),
    ...repeated('mobile0', count),
    ...repeated('total0', count),
    // ExaCMech takes the geometry's values a second time, and there they have no effect.
    ...geometry.map(() => 'unused'),
  ];
  return { geometry, law };
}

const checkNumbers = object({
  ...{ mu: positive, referenceTemperature: positive, c1: positive, p: positive, q: positive },
  ...{
    burgers: positive,
    spacing: positive,
    frequency: positive,
    gammaDotR: positive,
    tauR: positive,
  },
  ...{ tauA: nonNegative, c2: nonNegative },
  ...{
    annihilation: nonNegative,
    distance: nonNegative,
    trapping: nonNegative,
    multiplication: nonNegative,
  },
});

/** `each` gives the properties of one name. */
export function orowanOptions(
  lattice: Lattice,
  variant: OrowanVariant,
  each: (name: string) => number[],
): Pick<CrystalOptions, 'slip' | 'slipFamilies' | 'nonSchmid'> {
  const { law } = orowanNames(variant);
  const singles = law.slice(0, 12).concat(law.slice(law.indexOf('annihilation')).slice(0, 4));
  const { spacing, frequency, ...numbers } = checkNumbers(
    Object.fromEntries(singles.map((name) => [name, each(name)[0]])),
    'Orowan',
  );
  const [mobile0, total0] = ['mobile0', 'total0'].map((name) => list(positive)(each(name), name));
  const entries = list(nonNegative)(each('interaction'), 'interaction');
  const slipFamilies = familiesOf(lattice, variant);
  const systems = slipSystems(lattice, undefined, { slipFamilies });
  const interaction = systems.map((_, i) =>
    systems.map((_, j) => entries[variant.hasMatrix ? i * systems.length + j : 0]),
  );
  const isFcc = lattice === 'fcc';
  if (!(isFcc ? numbers.c2 * entries[0] > 0 : numbers.tauA > 0))
    throw new InputError(
      `${isFcc ? 'c2 with interaction' : 'tauA'} gives the barrier to slip, which must be above zero.`,
    );
  // How much of each system's screw and edge dislocations pierces the plane of another.
  const forest = systems.map(({ normal }) =>
    systems.map((other) => {
      const lines = [other.direction, cross(other.normal, other.direction)];
      return lines.reduce((sum, line) => sum + Math.abs(dot(normal, line)) / 2, 0);
    }),
  );
  const slip = slipLaw({
    name: 'Orowan',
    parameters: {
      ...{ ...numbers, gammaDotW: spacing * frequency, isFcc: Number(isFcc) },
      ...{ interaction, forest, mobile0, total0, least: 1e-4 * Math.min(...mobile0) },
    },
    state: {
      mobileDensities: { initial: (p) => p.mobile0, logarithmic: true, min: (p) => p.least },
      totalDensities: { initial: (p) => p.total0, logarithmic: true, min: (p) => p.least },
    },
    flow: (tau, { mobileDensities }, p, { sum, temperature, negligibleRate }) => {
      const g = p.c2 * Math.sqrt(sum(p.interaction, (other) => other.totalDensities));
      const [threshold, barrier] = p.isFcc > 0 ? [p.tauA, g] : [g, p.tauA];
      return thermalAndDrag(
        tau,
        mobileDensities,
        threshold,
        barrier,
        p,
        temperature,
        negligibleRate,
      );
    },
    evolve: (slipRate, { mobileDensities }, p, { sum }) => {
      const swept = Math.abs(slipRate) / p.burgers;
      const obstacles = Math.sqrt(sum(p.forest, (other) => other.totalDensities));
      const total =
        (p.multiplication * obstacles - p.annihilation * p.distance * mobileDensities) * swept;
      return { mobileDensities: total - p.trapping * obstacles * swept, totalDensities: total };
    },
    report: (_, p, { sum }) => ({
      strengths: p.c2 * Math.sqrt(sum(p.interaction, (other) => other.totalDensities)),
    }),
  });
  return { slip, slipFamilies, nonSchmid: variant.isNonSchmid ? each('nonSchmid') : undefined };
}
