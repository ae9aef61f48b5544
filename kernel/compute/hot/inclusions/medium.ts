// The two means from which a self-consistent medium follows: one over directions, which is Eshelby's
// problem, and one over the grains. Each comes with the products of pairs that its derivative needs.
import { layout, list, task, type Lanes, type Task } from '../language.ts';
import {
  added,
  applyTriangle,
  columnOf,
  dot,
  invertTriangle,
  norm,
  read,
  rowOf,
  scaled,
  triangle,
} from '../tensor.ts';
import { accumulate, accumulatePairs, dyadInBasis, triangleSize } from './basis.ts';

/** A point of a rule on the unit sphere. */
export const DIRECTION = layout({ vector: 3, weight: 1 });
/** An ellipsoid: its axes as the columns of a rotation, and the square roots of their lengths. */
export const SHAPE = layout({ axes: 9, roots: 3 });

/** Sums for each lane. `other` is the spin of a polarisation, or the grains' mean compliance. */
export const sumsFor = (
  size: number,
): Record<'weight' | 'mean' | 'other' | 'pairs' | 'size', number> =>
  layout({
    weight: 1,
    mean: triangleSize(size),
    other: triangleSize(size),
    pairs: triangleSize(triangleSize(size)),
  });

const cross = (a: Lanes[], b: Lanes[]): Lanes[] =>
  list(3, (i) => a[(i + 1) % 3] * b[(i + 2) % 3] - a[(i + 2) % 3] * b[(i + 1) % 3]);

export const DIRECTION_JOB = {
  directions: 'lanes[]',
  shape: 'real[]',
  stiffness: 'real[]',
  sums: 'lanes[]',
} as const;

/**
 * Hill's tensor P, the mean of E (Eᵀ L E)⁻¹ Eᵀ over the normals ξ, where E holds the strains sym(t ⊗ ξ)
 * of plane waves. An incompressible medium has only the two transverse ones.
 *
 * An ellipsoid crowds the normals towards its short axis. Half of that goes into where the points of the
 * rule lie and half into their weights, which keeps both smooth for flat and for long grains.
 */
export const directionTask = (size: number): Task<typeof DIRECTION_JOB> =>
  task(DIRECTION_JOB, ({ directions, shape, stiffness, sums }, first, end) => {
    const at = sumsFor(size);
    const [axes, roots] = [read(shape, 9, SHAPE.axes), read(shape, 3, SHAPE.roots)];
    const inverseRoots = roots.map((root) => 1 / root);
    for (let index = first; index < end; index++) {
      const point = read(directions, DIRECTION.size, index * DIRECTION.size);
      const stretch = norm(roots.map((root, i) => root * point[i]));
      const weight = point[DIRECTION.weight] / (stretch * stretch * stretch);
      const own = inverseRoots.map((inverse, i) => inverse * point[i]);
      const unit = scaled(1 / norm(own), own);
      const normal = list(3, (i) => dot(rowOf(axes, i), unit));
      const across = cross(normal, columnOf(axes, 2));
      const along = cross(normal, across);
      const strains = [across, along, normal]
        .slice(0, size - 3)
        .map((motion) => dyadInBasis(motion, normal).slice(0, size));
      const stresses = strains.map((strain) => applyTriangle(stiffness, strain));
      const acoustic = triangle(size - 3, (a, b) => dot(stresses[a], strains[b]));
      const inverse = invertTriangle(size - 3, acoustic);
      const waves = list(size, (i) => strains.map((strain) => strain[i]));
      const amplitudes = waves.map((wave) => applyTriangle(inverse, wave));
      const hill = triangle(size, (i, j) => dot(waves[i], amplitudes[j]));
      const spins = list(3, (axis) =>
        amplitudes.map((amplitude) => along[axis] * amplitude[0] - across[axis] * amplitude[1]),
      );
      sums[at.weight] += weight;
      accumulate(sums.from(at.mean), weight, hill);
      accumulate(sums.from(at.other), weight / 2, spins.flat());
      accumulatePairs(sums.from(at.pairs), weight, hill);
    }
  });

export const GRAIN_JOB = {
  weights: 'lanes[]',
  compliances: 'lanes[]',
  /** The compliance M̃ with which the medium gives way to a grain. */
  accommodation: 'real[]',
  sums: 'lanes[]',
} as const;

/** The means of (M + M̃)⁻¹ and of the grains' compliance M. */
export const grainTask = (size: number): Task<typeof GRAIN_JOB> =>
  task(GRAIN_JOB, ({ weights, compliances, accommodation, sums }, first, end) => {
    const [at, count] = [sumsFor(size), triangleSize(size)];
    for (let batch = first; batch < end; batch++) {
      const [weight, own] = [weights[batch], read(compliances, count, batch * count)];
      const stiffness = invertTriangle(size, added(own, 1, accommodation));
      sums[at.weight] += weight;
      accumulate(sums.from(at.mean), weight, stiffness);
      accumulate(sums.from(at.other), weight, own);
      accumulatePairs(sums.from(at.pairs), weight, stiffness);
    }
  });
