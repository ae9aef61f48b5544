// ExaCMech's flat list of properties, as a crystal.
import { InputError } from '../../base/errors.ts';
import type { Lattice } from '../../crystal/lattice.ts';
import { crystal, type CrystalOptions } from '../../materials/crystal.ts';
import { kocksMecking } from '../../materials/kocks-mecking.ts';
import type { Material } from '../../materials/material.ts';
import { voce } from '../../materials/voce.ts';
import type { Numbers } from './numbers.ts';
import { orowanNames, orowanOptions, type OrowanVariant } from './orowan.ts';

export type SlipType = 'PowerVoce' | 'PowerVoceNL' | 'MTSDD' | 'Orowan';

/** One of ExaCMech's models. */
export interface Model {
  lattice: Lattice;
  slip: SlipType;
  /** What sets one Orowan model apart from another. */
  variant?: OrowanVariant;
}

const HCP_SYSTEMS = 24;
const HEAD = 'density heatCapacity tolerance';
const CUBIC = 'c11 c12 c44';
const HEXAGONAL = 'cOverA c11 c12 c13 c33 c44 gruneisenAnisotropy';
const TAIL = 'gruneisen coldEnergy';
const LAWS: Record<Exclude<SlipType, 'Orowan'>, string> = {
  PowerVoce: 'mu m gammaDot0 h0 g0 gSat mSat gammaDotSat gInitial',
  PowerVoceNL: 'mu m gammaDot0 h0 g0 gSat mPrime mSat gammaDotSat gInitial',
  MTSDD:
    'mu referenceTemperature c1 tauA p q gammaDotW gammaDotR tauR g0 s k1 k2 nK gammaDotK rho0',
};

/** The name of each value in a model's list: that of the option it becomes, if any. */
export function propertyNames({ lattice, slip, variant = {} }: Model): string[] {
  if (slip === 'Orowan') {
    const { geometry, law } = orowanNames(variant);
    return [HEAD.split(' '), geometry, CUBIC.split(' '), law, TAIL.split(' ')].flat();
  }
  const isHexagonal = lattice === 'hcp';
  const names = [HEAD, isHexagonal ? HEXAGONAL : CUBIC, LAWS[slip], TAIL].join(' ').split(' ');
  return names.flatMap((name) =>
    isHexagonal && ['c1', 'g0', 's'].includes(name) ? Array(HCP_SYSTEMS).fill(name) : name,
  );
}

function optionsOf(model: Model, names: string[], { values, fail }: Numbers): CrystalOptions {
  const each = (name: string): number[] => [...values].filter((_, at) => names[at] === name);
  const given = Object.fromEntries(names.map((name, at) => [name, values[at]]));
  const { cOverA, c11, c12, c13, c33, c44, gruneisen, gruneisenAnisotropy } = given;
  const elastic = { c11, c12, c13, c33, c44 };
  const solid = { lattice: model.lattice, cOverA, elastic, gruneisen, gruneisenAnisotropy };
  if (model.slip === 'PowerVoce' || model.slip === 'PowerVoceNL') {
    const { m, gammaDot0, h0, g0, gSat, mPrime, mSat, gInitial } = given;
    const gammaDotSat = mSat === 0 ? undefined : given.gammaDotSat;
    const law = { m, gammaDot0, h0, g0, gSat, mPrime, mSat, gammaDotSat, gInitial };
    return { ...solid, slip: voce(law) };
  }
  const { heatCapacity, coldEnergy } = given;
  const temperature = -coldEnergy / heatCapacity;
  if (heatCapacity > 0 && temperature <= 0) {
    fail(
      names.length - 1,
      `the last property, the energy at 0 K, must be −c_v times the initial temperature, but it is ${coldEnergy}.`,
    );
  }
  const heat = { heatCapacity, temperature: heatCapacity > 0 ? temperature : undefined };
  if (model.slip === 'Orowan')
    return { ...solid, ...heat, ...orowanOptions(model.lattice, model.variant ?? {}, each) };
  const { mu, referenceTemperature, tauA, p, q, gammaDotW, gammaDotR, tauR } = given;
  const { k1, k2, nK, gammaDotK, rho0 } = given;
  const [c1, g0, s] = ['c1', 'g0', 's'].map((name) =>
    model.lattice === 'hcp' ? each(name) : given[name],
  );
  const flow = { mu, referenceTemperature, c1, tauA, p, q, gammaDotW, gammaDotR, tauR };
  return { ...solid, ...heat, slip: kocksMecking({ ...flow, g0, s, k1, k2, nK, gammaDotK, rho0 }) };
}

/** The crystal of a list of properties. A value out of range is reported at its place. */
export function crystalOf(model: Model, numbers: Numbers, name?: string): Material {
  const names = propertyNames(model);
  try {
    return crystal({ ...optionsOf(model, names, numbers), name });
  } catch (error) {
    if (!(error instanceof InputError) || error.place.file) throw error;
    const cause = error.message.replace(/^\w+: /, '');
    const words = [...cause.matchAll(/(\w+)(?:\[(\d+)\])?/g)];
    const [, culprit, offset = 0] = words.find(([, word]) => names.includes(word)) ?? [];
    const index = Math.max(0, names.indexOf(culprit!)) + Number(offset);
    return numbers.fail(index, `property ${index + 1} of ${names.length}: ${cause}`);
  }
}
