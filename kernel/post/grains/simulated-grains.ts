// The grains of a run or of a map, in the form that measured ones have.
import { rotateTensor } from '../../array/symmetric.ts';
import type { Vector3 } from '../../array/vector3.ts';
import type { Lattice } from '../../crystal/lattice.ts';
import type { Orientations } from '../../crystal/orientations.ts';
import { canonical, multiply, quaternionAt, toMatrix } from '../../crystal/rotation.ts';
import { disorientation, symmetries } from '../../crystal/symmetry.ts';
import type { Mesh } from '../../mesh/mesh.ts';
import { elementValues } from '../../results/element-values.ts';
import { GrainMeans } from '../../results/grain-means.ts';
import type { Run } from '../../results/run.ts';
import { transposed } from '../../results/table.ts';
import type { Grain } from './measured-grains.ts';

/** A mesh with its crystals, as `readMicrostructure` gives it. */
export interface GrainMap {
  mesh: Mesh;
  orientations?: Orientations;
  phases?: readonly number[];
}

/** The mean of each grain, from values that lie element by element. */
function meansByGrain(means: GrainMeans, values: Float64Array, width: number): number[][] {
  const columns = means.of(transposed(values, values.length / width));
  const { length } = means.volumes;
  return Array.from({ length }, (_, grain) =>
    Array.from({ length: width }, (_, k) => columns[k * length + grain]),
  );
}

/** The centroid and the volume of each of `mesh.grains`. */
export function grainShapes(mesh: Mesh): { centers: Vector3[]; volumes: Float64Array } {
  const means = new GrainMeans(mesh, mesh.elementVolumes().map(Math.abs));
  const centers = new Float64Array(3 * mesh.elementCount);
  for (let element = 0; element < mesh.elementCount; element++)
    centers.set(mesh.elementCenter(element), 3 * element);
  return { centers: meansByGrain(means, centers, 3) as Vector3[], volumes: means.volumes };
}

/** Each map numbers its grains anew, so they have no id. */
export function grainsOfMap({ mesh, orientations, phases }: GrainMap): Grain[] {
  const { centers } = grainShapes(mesh);
  return Array.from(mesh.grains, (grain, row) => ({
    id: NaN,
    orientation: orientations!.at(grain - 1),
    phase: phases?.[grain - 1],
    center: centers[row],
  }));
}

/** The means of each of `run.mesh.grains` at a saved step. */
export function grainsAtStep(run: Run, step: number): Grain[] {
  const { mesh, elementPhases, phases } = run;
  const collection = run.collection(step);
  const means = new GrainMeans(mesh, elementValues(collection, 'volume'));
  const orientations = elementValues(collection, 'orientation');
  const meanOrientations = transposed(
    means.ofOrientations(
      transposed(orientations, mesh.elementCount),
      (element) => phases[elementPhases[element] - 1].lattice,
    ),
    4,
  );
  const tensors = (name: string): Float64Array | undefined =>
    collection.has(name) && collection.field(name).components === 6
      ? elementValues(collection, name).slice()
      : undefined;
  const [stresses, strains] = [tensors('stress'), tensors('elasticStrain')];
  // Diffraction sees the mean of the strain in the sample frame, over a lattice that may be bent.
  for (let at = 0; strains && at < strains.length; at += 6) {
    const rotation = toMatrix(canonical(quaternionAt(orientations, at / 6)));
    strains.set(rotateTensor(rotation, strains.subarray(at, at + 6)), at);
  }
  const [stress, elasticStrain] = [stresses, strains].map(
    (values) => values && meansByGrain(means, values, 6),
  );
  return Array.from(means.firstOf(elementPhases), (phase, row) => ({
    id: NaN,
    orientation: quaternionAt(meanOrientations, row),
    phase,
    stress: stress?.[row],
    elasticStrain: elasticStrain?.[row],
  }));
}

/** A grain at a share of the way from one saved step to the next. */
export function between(before: Grain, after: Grain, share: number, lattice: Lattice): Grain {
  const mixed = (a?: number[], b?: number[]): number[] | undefined =>
    a && b && a.map((x, k) => x + share * (b[k] - x));
  const turn = disorientation(before.orientation, after.orientation, symmetries(lattice));
  return {
    ...before,
    orientation: multiply(before.orientation, canonical(mixed([1, 0, 0, 0], turn)!)),
    stress: mixed(before.stress, after.stress),
    elasticStrain: mixed(before.elasticStrain, after.elasticStrain),
  };
}
