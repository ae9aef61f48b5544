// The weighted orientations of one phase, from a run or from a plain list.
import { InputError } from '../base/errors.ts';
import * as check from '../base/options.ts';
import { LATTICES, type Lattice } from '../crystal/lattice.ts';
import { Orientations } from '../crystal/orientations.ts';
import { canonical, quaternionAt, type Quaternion } from '../crystal/rotation.ts';
import { systemsOf, type FamilyOptions, type SlipSystem } from '../crystal/slip-systems.ts';
import { crystallitesOf, withTwins, type Crystallites } from '../results/crystallites.ts';
import { elementValues } from '../results/element-values.ts';
import { choosePhase } from '../results/fibre.ts';
import { GrainMeans } from '../results/grain-means.ts';
import { transposed } from '../results/table.ts';
import { Run } from '../results/run.ts';
import { phaseOption } from './parts.ts';

/** A run, or a list of orientations. */
export type TextureSource = Run | Orientations;

/** Which crystals are meant, and their lattice. */
export interface PhaseOptions {
  /** The phase of a run, by name or number from 1. Needed only if it has several crystals. */
  phase?: string | number;
  /** Needed for a list of orientations, and for an imported run that does not state it. */
  lattice?: Lattice;
  /** The axial ratio of an hcp lattice, where the run does not state it. Default: the run's. */
  cOverA?: number;
}

/** Which crystals are meant, and when. */
export interface TextureOptions extends PhaseOptions {
  /** A saved step of a run. Default: the last. */
  step?: number;
}

export const phaseFields = {
  phase: phaseOption,
  lattice: check.optional(check.oneOf(LATTICES)),
  cOverA: check.optional(check.positive),
};
export const textureFields = { step: check.optional(check.integer({ min: 0 })), ...phaseFields };

export interface Crystal {
  grain: number;
  orientation: Quaternion;
  /** Its share of the phase's volume. */
  weight: number;
  /** Where there are twins: its share of its element or grain. */
  share?: number;
}

export interface CrystalPhase {
  /** From 1. */
  phase: number;
  lattice: Lattice;
  cOverA?: number;
}

export function crystalPhase(
  source: TextureSource,
  options: PhaseOptions,
  name: string,
): CrystalPhase {
  const isRun = source instanceof Run;
  if (!isRun && !(source instanceof Orientations))
    check.reject(source, `${name}: the first argument`, 'a Run or Orientations');
  const phase = isRun ? choosePhase(source.phases, options.phase, `${name}: phase`) : 1;
  const known = isRun ? source.phases[phase - 1] : undefined;
  if (known?.lattice && options.lattice && known.lattice !== options.lattice) {
    throw new InputError(
      `${name}: lattice is ${options.lattice}, but '${known.name}' is ${known.lattice}.`,
    );
  }
  const lattice = check.oneOf(LATTICES)(known?.lattice ?? options.lattice, `${name}: lattice`);
  return { phase, lattice, cOverA: options.cOverA ?? known?.cOverA };
}

/** The systems that a run has stored; or else those of the families that are given, or the usual ones. */
export function systemsIn(
  source: TextureSource,
  { phase, lattice, cOverA }: CrystalPhase,
  { slipFamilies, twinFamilies }: FamilyOptions,
  name: string,
): SlipSystem[] {
  const stored = source instanceof Run ? source.phases[phase - 1].systems : undefined;
  return stored && !slipFamilies && !twinFamilies
    ? stored
    : systemsOf(lattice, cOverA, { slipFamilies, twinFamilies }, name);
}

/**
 * A crystal for each element of the phase, or for the mean of each of its grains, and one for each of
 * their twins. A `'parent'` is a grain's mean with the whole of its volume.
 */
export function crystalsOf(
  source: TextureSource,
  { phase, lattice }: CrystalPhase,
  per: 'element' | 'grain' | 'parent',
  step?: number,
): Crystal[] {
  if (source instanceof Orientations) {
    const { length } = source;
    return Array.from({ length }, (_, i) => ({
      grain: i + 1,
      orientation: source.at(i),
      weight: source.weights?.[i] ?? 1 / length,
    }));
  }
  const collection = source.collection(step);
  const grainMeans = (): Crystallites => {
    const { mesh } = source;
    const means = new GrainMeans(mesh, elementValues(collection, 'volume'));
    const columnsOf = (name: string): Float64Array =>
      transposed(elementValues(collection, name), mesh.elementCount);
    const parents = {
      orientation: transposed(
        means.ofOrientations(columnsOf('orientation'), () => lattice),
        4,
      ),
      elasticStrain: new Float64Array(0),
      ...{ grain: mesh.grains, phase: means.firstOf(source.elementPhases), volume: means.volumes },
    };
    if (per === 'parent' || !collection.has('twinFractions')) return parents;
    const { components } = collection.field('twinFractions');
    const fractions = transposed(means.of(columnsOf('twinFractions')), components);
    return withTwins(parents, fractions, source.phases);
  };
  const crystals = per === 'element' ? crystallitesOf(collection, source) : grainMeans();
  const members = [...crystals.phase.keys()].filter((i) => crystals.phase[i] === phase);
  const total = members.reduce((sum, i) => sum + crystals.volume[i], 0);
  return members.map((i) => ({
    grain: crystals.grain[i],
    orientation: canonical(quaternionAt(crystals.orientation, i)),
    weight: crystals.volume[i] / total,
    share: crystals.share?.[i],
  }));
}
