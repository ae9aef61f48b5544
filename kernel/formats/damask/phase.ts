// One entry of `phase` in DAMASK's material file, as a material.
import { InputError } from '../../base/errors.ts';
import { boolean, number, optional, string } from '../../base/options.ts';
import type { Lattice } from '../../crystal/lattice.ts';
import { slipSystems } from '../../crystal/slip-systems.ts';
import { crystal, type CrystalOptions } from '../../materials/crystal.ts';
import type { Material } from '../../materials/material.ts';
import { elastic } from '../../materials/solids.ts';
import { crystalStiffness, voigtMatrix } from '../../materials/stiffness.ts';
import { POWERS } from '../../materials/thermal.ts';
import { viscoplastic, type ViscoplasticOptions } from '../../materials/viscoplastic.ts';
import type { RunPhase } from '../../results/record.ts';
import type { Section } from '../section.ts';
import { PEARSON_SYMBOLS } from './constituents.ts';
import { readFamilies, readPhenopowerlaw, type Cell } from './phenopowerlaw.ts';
import { readPolynomial } from './polynomial.ts';
import { ROOM_TEMPERATURE } from './temperature.ts';
import { PASCALS_PER_MPA, inMegapascals, placed, positiveReal, real, spelled } from './values.ts';

/** What the rest of the problem means for its phases. */
export interface PhaseContext {
  /** At the start, in kelvin. */
  temperature: number;
  /** Whether the temperature changes. */
  isHeated: boolean;
  /** Whether a phase without plasticity must bear more strain than a crystal's elasticity is made for. */
  hasLargeElasticStrain: boolean;
}

type Elasticity = Pick<CrystalOptions, 'elastic' | 'thermalExpansion' | 'temperatureDependence'>;

const OTHER_LAWS = ['kinehardening', 'dislotwin', 'dislotungsten', 'nonlocal'];
const stress = inMegapascals(real);

export function plasticTypeOf(phase: Section): 'none' | 'isotropic' | 'phenopowerlaw' {
  const plastic = phase.required('mechanical').section('plastic');
  const type = plastic.or('type', string, 'none');
  if (OTHER_LAWS.includes(type)) {
    plastic.fail(
      'type',
      `is ${type}, which is not supported. Grainbook reads phenopowerlaw, isotropic and none. With slipLaw you can write a law's equations yourself.`,
    );
  }
  if (!plastic.has('type') && Object.keys(plastic.values).length > 0)
    plastic.note('type', 'is missing, so the phase stays elastic, as in DAMASK.');
  const laws = { none: 'none', isotropic: 'isotropic', phenopowerlaw: 'phenopowerlaw' } as const;
  return plastic.choice('type', laws, 'none');
}

function readLattice(phase: Section): Cell {
  if (phase.values.lattice === 'tI')
    phase.fail('lattice', 'is tI, which is not supported. Grainbook has cF, cI and hP.');
  const lattice = phase.choice<Lattice>('lattice', Object.fromEntries(PEARSON_SYMBOLS));
  phase.skip('c/a');
  if (lattice !== 'hcp') return { lattice };
  return { lattice, cOverA: phase.get('c/a', spelled(number({ min: 1, max: 2 }))) };
}

/** For each power of the temperature, the coefficient of expansion. */
function readExpansion(
  mechanical: Section,
  isHexagonal: boolean,
  temperature: number,
): (number | { a: number; c: number })[] {
  const [eigen, second] = mechanical.sections('eigen', 0);
  if (!eigen) return [];
  for (const each of [eigen, second ?? eigen]) {
    const type = each.get('type', string);
    if (type !== 'thermalexpansion')
      each.fail('type', `is ${type}, which is not supported. Grainbook has thermalexpansion.`);
  }
  if (second) second.fail('type', 'is thermalexpansion for the second time.');
  const along = (key: string): number[] => readPolynomial(eigen, key, real, temperature);
  const [a, c] = [along('Alpha_11'), isHexagonal && along('Alpha_33')];
  return c ? a.map((_, power) => ({ a: a[power], c: c[power] })) : a;
}

function readElasticity(
  mechanical: Section,
  lattice: Lattice,
  { temperature, isHeated }: Omit<PhaseContext, 'hasLargeElasticStrain'>,
): Elasticity {
  const section = mechanical.required('elastic');
  section.choice('type', { Hooke: true });
  const isHexagonal = lattice === 'hcp';
  const polynomials = ['11', '12', '44', ...(isHexagonal ? ['13', '33'] : [])].map(
    (ij) => [`c${ij}`, readPolynomial(section, `C_${ij}`, stress, temperature)] as const,
  );
  const termsOf = (power: number): Elasticity['elastic'] =>
    Object.fromEntries(polynomials.map(([name, terms]) => [name, terms[power]])) as never;
  placed(mechanical, 'elastic', () => crystalStiffness(termsOf(0), isHexagonal, 'Hooke'));
  const expansion = readExpansion(mechanical, isHexagonal, temperature);
  const higher = POWERS.flatMap((name, below) => {
    const terms = { ...termsOf(below + 1), thermalExpansion: expansion[below + 1] };
    const numbers = Object.values(terms).flatMap((x) => (typeof x === 'object' ? [x.a, x.c] : x));
    return numbers.some(Boolean) ? [[name, terms]] : [];
  });
  return {
    elastic: termsOf(0),
    thermalExpansion: expansion[0] ?? (isHeated ? 0 : undefined),
    temperatureDependence:
      higher.length > 0 ? { reference: temperature, ...Object.fromEntries(higher) } : undefined,
  };
}

function readIsotropic(plastic: Section): Omit<ViscoplasticOptions, 'elastic'> {
  const scale = plastic.or('h', real, 3);
  plastic.skip('c_2', 'c_3', 'c_4', 'atol_xi');
  const [c1, c2, c3, c4] =
    plastic.or('c_1', real, 0) === 0
      ? []
      : ['c_1', 'c_2', 'c_3', 'c_4'].map((key) => plastic.get(key, positiveReal));
  return {
    gammaDot0: plastic.get('dot_gamma_0', positiveReal),
    n: plastic.get('n', spelled(number({ min: 1, max: 1000 }))),
    taylorFactor: plastic.get('M', positiveReal),
    g0: plastic.get('xi_0', inMegapascals(positiveReal)),
    gSat: plastic.get('xi_inf', inMegapascals(positiveReal)),
    h0: scale * plastic.get('h_0', stress),
    hLog: scale * plastic.or('h_ln', stress, 0),
    a: plastic.get('a', positiveReal),
    saturationByRate: c1 ? { c1, c2, c3, c4: c4 * PASCALS_PER_MPA } : undefined,
    dilatation: plastic.get('dilatation', optional(boolean)),
  };
}

/** Green strain against the second Piola–Kirchhoff stress, which is DAMASK's Hooke at any strain. */
function finiteElastic(given: Elasticity, isHexagonal: boolean, name: string): Material {
  const converted = (terms: Partial<Elasticity['elastic'] & Elasticity>): object => {
    const { c11 = 0, c12 = 0, c44 = 0, c13 = c12, c33 = c11, thermalExpansion: alpha } = terms;
    const flat = voigtMatrix({ c11, c12, c13, c33, c44 }, isHexagonal);
    const diagonal = ({ a, c }: { a: number; c: number }): number[][] =>
      [a, a, c].map((entry, i) => [0, 0, 0].with(i, entry));
    return {
      stiffness: [0, 6, 12, 18, 24, 30].map((row) => flat.slice(row, row + 6)),
      thermalExpansion: typeof alpha === 'object' ? diagonal(alpha) : alpha,
    };
  };
  const { reference, ...higher } = given.temperatureDependence ?? {};
  const terms = Object.entries(higher).map(([power, each]) => [power, converted(each as object)]);
  return elastic({
    ...(converted({ ...given.elastic, ...given }) as { stiffness: number[][] }),
    temperatureDependence: reference && { reference, ...Object.fromEntries(terms) },
    name,
  });
}

export function readPhase(phases: Section, name: string, context: PhaseContext): Material {
  const phase = phases.required(name);
  const structure = readLattice(phase);
  if (Object.keys(phase.section('damage').values).length > 0)
    phase.fail('damage', 'is not supported.');
  if (phase.has('chemical')) phase.fail('chemical', 'is not supported.');
  phase.skip('rho', 'thermal', 'electrical');
  const mechanical = phase.required('mechanical');
  const elasticity = readElasticity(mechanical, structure.lattice, context);
  const [type, plastic] = [plasticTypeOf(phase), mechanical.section('plastic')];
  return placed(phase, 'mechanical', () => {
    if (type === 'isotropic')
      return viscoplastic({ ...elasticity, ...readIsotropic(plastic), name });
    if (type === 'none' && context.hasLargeElasticStrain)
      return finiteElastic(elasticity, structure.lattice === 'hcp', name);
    const slip = type === 'none' ? {} : readPhenopowerlaw(plastic, structure);
    return crystal({
      ...structure,
      ...elasticity,
      ...slip,
      temperature: context.temperature,
      name,
    });
  });
}

/** What post-processing needs of a phase, whatever its law, as far as Grainbook has its like. */
export function readPhaseFacts(phases: Section, name: string): Partial<RunPhase> {
  const facts: Partial<RunPhase> = {};
  try {
    const phase = phases.required(name);
    const { lattice, cOverA } = Object.assign(facts, readLattice(phase));
    const mechanical = phase.required('mechanical');
    const { elastic } = readElasticity(mechanical, lattice, {
      temperature: ROOM_TEMPERATURE,
      isHeated: false,
    });
    facts.stiffness = crystalStiffness(elastic, lattice === 'hcp', name);
    facts.systems = slipSystems(
      lattice,
      cOverA,
      readFamilies(mechanical.section('plastic'), { lattice, cOverA }),
    );
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
  }
  return facts;
}
