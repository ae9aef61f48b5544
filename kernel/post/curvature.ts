// How the lattice turns within grains, from the mean orientations of neighbouring elements.
import { occurrences, owners } from '../array/incidence.ts';
import { IDENTITY, invert, multiply } from '../array/matrix3.ts';
import { FULL } from '../array/symmetric.ts';
import { InputError } from '../base/errors.ts';
import * as check from '../base/options.ts';
import {
  DEGREE,
  canonical,
  conjugate,
  multiply as compose,
  quaternionAt,
} from '../crystal/rotation.ts';
import { disorientation, symmetries } from '../crystal/symmetry.ts';
import { Field } from '../fem/field.ts';
import { Space } from '../fem/space.ts';
import type { Mesh } from '../mesh/mesh.ts';
import { elementValues } from '../results/element-values.ts';
import type { Run } from '../results/run.ts';
import { textureFields, type TextureOptions } from './crystals.ts';
import { checkRun } from './parts.ts';

const METRES = { nm: 1e-9, µm: 1e-6, μm: 1e-6, um: 1e-6, mm: 1e-3, cm: 1e-2, m: 1 };

/** Which neighbours count, and when. */
export interface CurvatureOptions extends Pick<TextureOptions, 'step' | 'lattice'> {
  /** Neighbours that are misoriented by more degrees than this are left out. Default: none is. */
  threshold?: number;
}

/** Options of `nyeTensor`. */
export interface NyeOptions extends CurvatureOptions {
  /**
   * Also takes the curl of the elastic strain, so that purely elastic bending has no dislocations.
   * Default: false, as with EBSD, which sees the rotations alone.
   */
  elasticStrain?: boolean;
}

/** Options of `gndDensity`. */
export interface GndOptions extends NyeOptions {
  /** The length of the Burgers vector in metres, such as 0.256e-9: one, or one for each phase. */
  burgers: number | readonly number[];
  /** The unit of the mesh's coordinates. */
  lengthUnit: 'nm' | 'µm' | 'um' | 'mm' | 'cm' | 'm';
}

const curvatureFields = {
  step: textureFields.step,
  lattice: textureFields.lattice,
  threshold: check.optional(check.number({ above: 0, max: 180 })),
};
const nyeFields = { ...curvatureFields, elasticStrain: check.optional(check.boolean) };

/** Two orientations this near are the nearest of their symmetric variants in any lattice. */
const NEAR = Math.cos(12.5 * DEGREE);

/** Gives the rotation vector, in the sample frame, from one element's lattice to another's in its grain. */
function turnFinder(
  run: Run,
  { step, lattice, threshold = 180 }: CurvatureOptions,
  name: string,
): (from: number, to: number) => number[] | undefined {
  const { mesh, elementPhases, phases } = run;
  if (mesh.elementCount === mesh.grainCount)
    throw new InputError(
      `${name} needs grains of several elements or voxels, but each grain of this run has one orientation.`,
    );
  const collection = run.collection(step);
  if (!collection.has('orientation'))
    throw new InputError(`${name} needs crystals, but the run has no field orientation.`);
  const values = elementValues(collection, 'orientation');
  const orientations = Array.from(mesh.attributes, (_, e) => canonical(quaternionAt(values, e)));
  const latticeOf = (element: number): NonNullable<typeof lattice> =>
    phases[elementPhases[element] - 1].lattice ??
    lattice ??
    check.reject(lattice, `${name}: lattice`, 'given, since the run does not state it');
  return (from, to) => {
    if (mesh.attributes[from] !== mesh.attributes[to]) return undefined;
    const [own, back] = [orientations[from], conjugate(orientations[from])];
    let turn = compose(orientations[to], back);
    if (Number.isNaN(turn[0])) return undefined;
    if (Math.abs(turn[0]) < NEAR) {
      const least = disorientation(own, orientations[to], symmetries(latticeOf(from)));
      turn = compose(compose(own, least), back);
    }
    const sine = Math.sqrt(turn[1] ** 2 + turn[2] ** 2 + turn[3] ** 2);
    const angle = 2 * Math.atan2(sine, Math.abs(turn[0]));
    if (angle > threshold * DEGREE) return undefined;
    const factor = sine && (turn[0] < 0 ? -angle : angle) / sine;
    return [factor * turn[1], factor * turn[2], factor * turn[3]];
  };
}

/**
 * The kernel average misorientation in degrees: the mean angle from an element's lattice to those
 * that share a face with it in its grain. As in EBSD, it grows with the size of the elements.
 * @example view(run, kernelMisorientation(run))
 */
export function kernelMisorientation(run: Run, options?: CurvatureOptions): Field<number> {
  const name = 'kernelMisorientation';
  const { mesh } = checkRun(run, `${name}: run`);
  const turnOf = turnFinder(run, check.object(curvatureFields)(options, name), name);
  const [sums, counts] = [0, 1].map(() => new Float64Array(mesh.elementCount));
  const sides = mesh.faces.elements;
  for (let at = 0; at < 2 * mesh.faces.count; at += 2) {
    const turn = sides[at + 1] >= 0 && turnOf(sides[at], sides[at + 1]);
    if (!turn) continue;
    for (const element of [sides[at], sides[at + 1]]) {
      sums[element] += Math.hypot(turn[0], turn[1], turn[2]) / DEGREE;
      counts[element]++;
    }
  }
  const means = sums.map((sum, element) => sum / counts[element]);
  return Field.ofElements(mesh, means, { name, unit: '°' });
}

/** Where each element's centre has moved to. */
function deformedCentres(run: Run, step?: number): Float64Array {
  const { mesh } = run;
  const collection = run.collection(step);
  const moves = collection.has('displacement') ? elementValues(collection, 'displacement') : [];
  const width = moves.length / mesh.elementCount;
  const centres = new Float64Array(3 * mesh.elementCount);
  for (let element = 0; element < mesh.elementCount; element++) {
    centres.set(mesh.elementCenter(element), 3 * element);
    for (let axis = 0; axis < width; axis++)
      centres[3 * element + axis] += moves[width * element + axis];
  }
  return centres;
}

/** Visits, once each, the elements that share a vertex with one. */
function neighbourWalk(mesh: Mesh): (element: number, visit: (other: number) => void) => void {
  const { elementOffsets, elementVertices } = mesh;
  const { starts, items } = occurrences(elementVertices, mesh.vertexCount);
  const ownerOf = owners({ starts: elementOffsets });
  const seenFrom = new Int32Array(mesh.elementCount).fill(-1);
  return (element, visit) => {
    seenFrom[element] = element;
    for (let at = elementOffsets[element]; at < elementOffsets[element + 1]; at++) {
      const vertex = elementVertices[at];
      for (let use = starts[vertex]; use < starts[vertex + 1]; use++) {
        const other = ownerOf[items[use]];
        if (seenFrom[other] !== element) visit(other);
        seenFrom[other] = element;
      }
    }
  };
}

/** Where the neighbours' directions add up to less than this along an axis, they tell nothing of it. */
const LEAST_SPREAD = 0.05;

/** M³ (M⁴ + ε⁴)⁻¹: the inverse of Σ n ⊗ n, but zero across a single layer of elements. */
function guardedInverse(spread: Float64Array): Float64Array {
  const cube = multiply(multiply(spread, spread), spread);
  const fourth = multiply(cube, spread).map((entry, i) => entry + LEAST_SPREAD ** 4 * IDENTITY[i]);
  return multiply(invert(fourth), cube);
}

function nyeValues(run: Run, options: NyeOptions, name: string): Float64Array {
  const { mesh } = run;
  const turnOf = turnFinder(run, options, name);
  const centres = deformedCentres(run, options.step);
  const strains =
    options.elasticStrain && run.field('elasticStrain', options.step, { frame: 'sample' }).values;
  const forNeighbours = neighbourWalk(mesh);
  const tensors = new Float64Array(9 * mesh.elementCount).fill(NaN);
  /** Σ n ⊗ n and Σ Δβ ⊗ n / distance, over the unit vectors n to the neighbours. */
  const [spread, slopes, direction] = [9, 27, 3].map((size) => new Float64Array(size));
  for (let element = 0; element < mesh.elementCount; element++) {
    spread.fill(0);
    slopes.fill(0);
    forNeighbours(element, (other) => {
      const turn = turnOf(element, other);
      if (!turn) return;
      for (let k = 0; k < 3; k++) direction[k] = centres[3 * other + k] - centres[3 * element + k];
      const weight = 1 / (direction[0] ** 2 + direction[1] ** 2 + direction[2] ** 2);
      const [x, y, z] = turn;
      const distortion = [0, -z, y, z, 0, -x, -y, x, 0];
      for (let i = 0; i < 9; i++) {
        spread[i] += weight * direction[i % 3] * direction[Math.floor(i / 3)];
        if (strains) distortion[i] += strains[6 * other + FULL[i]] - strains[6 * element + FULL[i]];
        for (let k = 0; k < 3; k++) slopes[3 * i + k] += weight * distortion[i] * direction[k];
      }
    });
    if (spread[0] + spread[4] + spread[8] === 0) continue;
    const inverse = guardedInverse(spread);
    for (let i = 0; i < 3; i++) {
      // Entry (l, k) is ∂β_il/∂x_k, and α_ij = −ε_jkl ∂β_il/∂x_k.
      const g = multiply(slopes.subarray(9 * i, 9 * i + 9), inverse);
      tensors.set([g[5] - g[7], g[6] - g[2], g[1] - g[3]], 9 * element + 3 * i);
    }
  }
  return tensors;
}

/**
 * Nye's tensor α = κᵀ − tr κ I in the sample frame, per length of the mesh, from the curvature
 * κ = ∂ω/∂x of the lattice in the deformed body. Its rows go with the Burgers vector.
 */
export function nyeTensor(run: Run, options?: NyeOptions): Field {
  const { mesh } = checkRun(run, 'nyeTensor: run');
  const values = nyeValues(run, check.object(nyeFields)(options, 'nyeTensor'), 'nyeTensor');
  const labels = { name: 'nyeTensor', shape: [3, 3], frame: 'sample' } as const;
  return new Field(Space.discontinuous(mesh, 0), values, labels);
}

const burgersLength = check.satisfying<number>(
  'a length in metres, such as 0.256e-9',
  (value) => typeof value === 'number' && value > 1e-11 && value < 1e-8,
);

/**
 * The density of geometrically necessary dislocations per m², ‖α‖/b from Nye's tensor. That is exact
 * for one set of parallel dislocations, and a lower bound otherwise.
 * @example gndDensity(run, { burgers: 0.256e-9, lengthUnit: 'µm' })
 */
export function gndDensity(run: Run, options: GndOptions): Field<number> {
  const { mesh, elementPhases, phases } = checkRun(run, 'gndDensity: run');
  const { burgers, lengthUnit, ...rest } = check.object({
    ...nyeFields,
    burgers: (value, name) =>
      check.isList(value)
        ? check.list(burgersLength, phases.length)(value, name)
        : phases.map(() => burgersLength(value, name)),
    lengthUnit: check.oneOf(Object.keys(METRES) as (keyof typeof METRES)[]),
  })(options, 'gndDensity');
  const tensors = nyeValues(run, rest, 'gndDensity');
  const densities = Float64Array.from(elementPhases, (phase, element) => {
    const size = Math.hypot(...tensors.subarray(9 * element, 9 * element + 9));
    return size / METRES[lengthUnit] / burgers[phase - 1];
  });
  return Field.ofElements(mesh, densities, { name: 'gndDensity', unit: 'm⁻²' });
}
