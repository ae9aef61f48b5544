// From nodes to points and back, for a batch of elements.
import { exp, logOfPositive } from '../elementary.ts';
import { fromLanes, laneCount, list, type Lanes, type Span } from '../language.ts';
import { AT } from '../laws/point.ts';
import {
  IDENTITY,
  added,
  byEntry,
  determinant,
  dot,
  meanDiagonal,
  read,
  rowOf,
  scaled,
  write,
} from '../tensor.ts';
import type { Block } from './block.ts';

/** Copies a nodal vector field to the elements' own nodes. */
export function gather(
  target: Span,
  { nodeCount, nodes }: Block,
  batch: number,
  field: Span,
): void {
  const own = nodes.from(batch * laneCount() * nodeCount);
  for (let node = 0; node < nodeCount; node++) {
    const vectors = list(laneCount(), (lane) => field.from(3 * own[lane * nodeCount + node]));
    write(
      target.from(3 * node),
      list(3, (axis) => fromLanes((lane) => vectors[lane][axis])),
    );
  }
}

/** Σ value ⊗ dN/dξ */
export function referenceGradient(
  { nodeCount, gradients }: Block,
  point: number,
  values: Span,
): Lanes[] {
  const shapes = gradients.from(3 * nodeCount * point);
  let gradient = list(9, (): Lanes => 0);
  for (let at = 0; at < 3 * nodeCount; at += 3) {
    const [value, shape] = [read(values, 3, at), read(shapes, 3, at)];
    gradient = byEntry((i, j) => gradient[3 * i + j] + value[i] * shape[j]);
  }
  return gradient;
}

/** dx/dξ */
export function jacobianAt(block: Block, point: number, positions: Span): Lanes[] {
  const jacobian = referenceGradient(block, point, positions);
  if (block.isPlanar) jacobian[8] = 1;
  return jacobian;
}

export const tensorAt = (points: Span, point: number): Span =>
  points.from(point * AT.size + AT.tensor);

/** B-bar: replaces the spherical part of each point's tensor by its mean over the element. */
export function averageSphericalPart(points: Span, count: number): void {
  let [integral, volume] = [0, 0];
  for (let point = 0; point < count; point++) {
    const share = points[point * AT.size + AT.volume];
    integral += share * meanDiagonal(read(tensorAt(points, point), 9));
    volume += share;
  }
  const mean = integral / volume;
  for (let point = 0; point < count; point++) {
    const tensor = tensorAt(points, point);
    const shift = mean - meanDiagonal(read(tensor, 9));
    for (let i = 0; i < 9; i += 4) tensor[i] += shift;
  }
}

/**
 * B-bar for finite steps: scales each point's f = (I − G)⁻¹ so that its volume changes as the whole
 * element's does. `ratios` has room for a value at each point.
 */
export function averageVolumeRatio(points: Span, count: number, ratios: Span): void {
  let [before, after] = [0, 0];
  for (let point = 0; point < count; point++) {
    const ratio = determinant(added(IDENTITY, -1, tensorAt(points, point)));
    ratios[point] = ratio;
    before += points[point * AT.size + AT.volume] * ratio;
    after += points[point * AT.size + AT.volume];
  }
  for (let point = 0; point < count; point++)
    ratios[point] = logOfPositive(before / (after * ratios[point]));
  for (let point = 0; point < count; point++) {
    const [scale, g] = [exp(ratios[point] / 3), tensorAt(points, point)];
    write(g, added(scaled(1 - scale, IDENTITY), scale, g));
  }
}

/** Stores the nodal forces ∫ σ grad N dv, for the stress that is each point's tensor. */
export function integrateForces(block: Block, batch: number, points: Span): void {
  const { nodeCount, gradients } = block;
  const { pointCount } = block.points;
  for (let point = 0; point < pointCount; point++) {
    const at = points.from(point * AT.size);
    const [stress, inverse] = [
      scaled(at[AT.volume], read(at, 9, AT.tensor)),
      read(at, 9, AT.inverse),
    ];
    write(
      at.from(AT.tensor),
      byEntry((i, j) => dot(rowOf(stress, i), rowOf(inverse, j))),
    );
  }
  for (let node = 0; node < nodeCount; node++) {
    let force = [0, 0, 0];
    for (let point = 0; point < pointCount; point++) {
      const [flux, shape] = [
        read(tensorAt(points, point), 9),
        read(gradients, 3, 3 * (point * nodeCount + node)),
      ];
      force = force.map((entry, i) => entry + dot(rowOf(flux, i), shape));
    }
    write(block.forces.from(3 * (batch * nodeCount + node)), force);
  }
}
