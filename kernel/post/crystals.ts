// The weighted orientations of one phase, from a run or from a plain list.
import { InputError } from '../base/errors.ts';
import * as check from '../base/options.ts';
import { LATTICES, type Lattice } from '../crystal/lattice.ts';
import { Orientations } from '../crystal/orientations.ts';
import { canonical, quaternionAt, type Quaternion } from '../crystal/rotation.ts';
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

/** A crystal for each element of the phase, or for the mean of each of its grains. */
export function crystalsOf(
  source: TextureSource,
  { phase, lattice }: CrystalPhase,
  per: 'element' | 'grain',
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
  const { mesh } = source;
  let orientations = elementValues(source.collection(step), 'orientation');
  let volumes = elementValues(source.collection(step), 'volume');
  let [grains, phases] = [mesh.attributes, source.elementPhases];
  if (per === 'grain') {
    const means = new GrainMeans(mesh, volumes);
    const columns = transposed(orientations, mesh.elementCount);
    orientations = transposed(
      means.ofOrientations(columns, () => lattice),
      4,
    );
    [grains, phases, volumes] = [mesh.grains, means.firstOf(phases), means.volumes];
  }
  const members = [...grains.keys()].filter((i) => phases[i] === phase);
  const total = members.reduce((sum, i) => sum + volumes[i], 0);
  return members.map((i) => ({
    grain: grains[i],
    orientation: canonical(quaternionAt(orientations, i)),
    weight: volumes[i] / total,
  }));
}
