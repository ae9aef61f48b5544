// The keys of DAMASK's phenopowerlaw.
import { integer, list, number, reject, string, type Check } from '../../base/options.ts';
import type { Lattice } from '../../crystal/lattice.ts';
import type { FamilyOptions } from '../../crystal/slip-systems.ts';
import type { CrystalOptions } from '../../materials/crystal.ts';
import { phenopowerlaw, type PhenopowerlawTwinOptions } from '../../materials/phenopowerlaw.ts';
import type { Section } from '../section.ts';
import * as types from './interactions.ts';
import { SLIP_FAMILIES, TWIN_FAMILIES, labelOf, twinShear, type Family } from './systems.ts';
import { inMegapascals, positiveReal, real, reals, spelled } from './values.ts';

type Plasticity = Pick<
  CrystalOptions,
  'slip' | 'slipFamilies' | 'twinFamilies' | 'nonSchmid' | 'slipBySystem'
>;

export interface Cell {
  lattice: Lattice;
  cOverA?: number;
}

const stress = inMegapascals(real);
const strength = inMegapascals(positiveReal);
const exponent = spelled(number({ min: 1, max: 1000 }));
const fromZero = spelled(number({ min: 0 }));

/** The slip systems, or the twin systems, that N_sl or N_tw makes active. */
class ActiveSystems {
  private readonly counts: number[];
  /** Those that have any active system, each with its place in the lattice's list. */
  readonly families: (Family & { index: number })[];
  readonly members: types.Member[];

  constructor(
    private readonly plastic: Section,
    private readonly key: 'N_sl' | 'N_tw',
    all: Family[],
  ) {
    this.counts = plastic.or(key, list(spelled(integer({ min: 0 }))), []);
    if (this.counts.some((count, index) => count > (all[index]?.systems.length ?? -1))) {
      const most = all.map(({ name, systems }) => `${systems.length} of ${name}`).join(', ');
      plastic.fail(
        key,
        `is [${this.counts.join(', ')}], but the lattice has only these systems: ${most}.`,
      );
    }
    this.families = this.counts.flatMap((count, index) =>
      count > 0 ? { ...all[index], systems: all[index].systems.slice(0, count), index } : [],
    );
    this.members = this.families.flatMap(({ systems, index }) =>
      systems.map((system) => ({ ...system, family: index })),
    );
  }

  /** A number for all, or a list with a number or a list for each family. Idle families may hold anything. */
  values(key: string, check: Check<number>, fallback?: number): number | number[] {
    const { counts, families } = this;
    return this.plastic.get(key, (value = fallback, name) => {
      if (!Array.isArray(value)) return check(value, name);
      if (value.length !== counts.length)
        reject(value, name, `one number, or a list of ${counts.length} as ${this.key} is`);
      if (!value.some(Array.isArray))
        return families.map(({ index }) => check(value[index], `${name}[${index}]`));
      return families.flatMap(({ index, systems }) => {
        const own = Array.isArray(value[index]) ? value[index] : systems.map(() => value[index]);
        return list(check, systems.length)(own, `${name}[${index}]`);
      });
    });
  }
}

function readNonSchmid(
  plastic: Section,
  lattice: Lattice,
  slips: ActiveSystems,
): number[] | undefined {
  const key = 'a_non-Schmid';
  const [first = [], ...others] = plastic.or(key, list(reals()), []);
  if (first.length > 6) plastic.fail(key, `has ${first.length} coefficients, but there are six.`);
  const acts = lattice === 'bcc' && slips.families[0]?.index === 0;
  if ([...(acts ? [] : first), ...others.flat()].some(Boolean))
    plastic.note(
      key,
      'acts only on the {110} systems of cI, as in DAMASK. The rest of it has no effect.',
    );
  return acts && first.some(Boolean) ? [0, 0, 0, 0, 0, 0].map((_, i) => first[i] ?? 0) : undefined;
}

// prettier-ignore
const KEYS = [
  'atol_xi', 'atol_gamma', 'dot_gamma_0_sl', 'n_sl', 'a_sl', 'xi_0_sl', 'xi_inf_sl', 'h_0_sl-sl', 'h_sl-sl',
  'dot_gamma_0_tw', 'n_tw', 'xi_0_tw', 'h_0_tw-tw', 'h_0_tw-sl', 'h_tw-tw', 'h_tw-sl', 'h_sl-tw', 'f_sat_sl-tw',
  'c_1', 'c_2', 'c_3', 'c_4',
];

/** The systems that N_sl and N_tw make active, in DAMASK's order. */
export function readFamilies(plastic: Section, { lattice, cOverA }: Cell): FamilyOptions {
  const slips = new ActiveSystems(plastic, 'N_sl', SLIP_FAMILIES[lattice]);
  const twins = new ActiveSystems(plastic, 'N_tw', TWIN_FAMILIES[lattice]);
  const twinFamilies = twins.families.map(({ name, systems, index }) => {
    const shear = twinShear(index, cOverA);
    if (shear < 0)
      plastic.note(
        'N_tw',
        `has ${name} twins, whose shear is reversed at this c/a, as from DAMASK 3.1 on. Earlier versions give them a negative volume.`,
      );
    const sensed = systems.map(({ plane, direction }) => ({
      plane,
      direction: direction.map((index) => (shear < 0 ? 0 - index : index)),
    }));
    return { name: `twin ${name}`, systems: sensed.map(labelOf), shear: Math.abs(shear) };
  });
  const slipFamilies = slips.families.map(({ name, systems }) => ({
    name,
    systems: systems.map(labelOf),
  }));
  return { slipFamilies, twinFamilies };
}

export function readPhenopowerlaw(plastic: Section, { lattice, cOverA }: Cell): Plasticity {
  plastic.skip(...KEYS);
  const slips = new ActiveSystems(plastic, 'N_sl', SLIP_FAMILIES[lattice]);
  const twins = new ActiveSystems(plastic, 'N_tw', TWIN_FAMILIES[lattice]);
  const nonSchmid = readNonSchmid(plastic, lattice, slips);
  const [hasSlip, hasTwins] = [slips.members.length > 0, twins.members.length > 0];
  if (!hasSlip && !hasTwins) {
    plastic.note('N_sl', 'makes no system active, so the phase stays elastic, as in DAMASK.');
    return {};
  }
  const matrix = (
    key: string,
    typeOf: types.InteractionType,
    [rows, columns]: ActiveSystems[],
    check = real,
  ): number | number[][] => {
    if (rows.members.length === 0 || columns.members.length === 0) return 0;
    const values = plastic.get(key, list(check));
    const places = rows.members.map((row) =>
      columns.members.map((column) => typeOf(lattice, row, column)),
    );
    const needed = Math.max(...places.flat());
    if (needed > values.length)
      plastic.fail(key, `has ${values.length} values, but the active systems need ${needed}.`);
    const entries = places.map((row) => row.map((place) => values[place - 1]));
    return entries.flat().every((entry) => entry === entries[0][0]) ? entries[0][0] : entries;
  };
  const ofSlip: ActiveSystems['values'] = (key, check, fallback) =>
    hasSlip ? slips.values(key, check, fallback) : 1;
  const readTwin = (): PhenopowerlawTwinOptions => ({
    gammaDot0: twins.values('dot_gamma_0_tw', positiveReal),
    n: twins.values('n_tw', exponent),
    g0: twins.values('xi_0_tw', strength),
    h0: twins.values('h_0_tw-tw', stress),
    h0BySlip: hasSlip ? twins.values('h_0_tw-sl', stress) : 0,
    interaction: matrix('h_tw-tw', types.twinByTwin, [twins, twins]),
    bySlip: matrix('h_tw-sl', types.twinBySlip, [twins, slips]),
    onSlip: matrix('h_sl-tw', types.slipByTwin, [slips, twins], stress),
    fSat: ofSlip('f_sat_sl-tw', stress, 0),
    c1: ofSlip('c_1', real, 0),
    c2: ofSlip('c_2', fromZero, 1),
    c3: twins.values('c_3', fromZero, 1),
    c4: twins.values('c_4', fromZero, 0),
  });
  const slip = phenopowerlaw({
    gammaDot0: ofSlip('dot_gamma_0_sl', positiveReal),
    n: ofSlip('n_sl', exponent),
    g0: ofSlip('xi_0_sl', strength),
    gSat: ofSlip('xi_inf_sl', strength),
    h0: ofSlip('h_0_sl-sl', stress),
    a: ofSlip('a_sl', positiveReal),
    interaction: matrix('h_sl-sl', types.slipBySlip, [slips, slips]),
    twin: hasTwins ? readTwin() : undefined,
  });
  const output = plastic.or('output', list(string), []);
  const slipBySystem = output.some((name) => /^gamma_(sl|tw)$/.test(name));
  // Where nothing goes by system, our own order serves, whose program is compiled beforehand.
  const isPlainFcc =
    lattice === 'fcc' &&
    !hasTwins &&
    !slipBySystem &&
    slips.families.map(({ index, systems }) => `${index}: ${systems.length}`).join() === '0: 12' &&
    Object.values(slip.parameters).every((value) => !Array.isArray(value) || value.length === 1);
  return {
    slip,
    ...(!isPlainFcc && readFamilies(plastic, { lattice, cOverA })),
    nonSchmid,
    slipBySystem,
  };
}
