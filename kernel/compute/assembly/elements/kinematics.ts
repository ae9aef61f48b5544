// From nodes to points and back, for a pair of elements.
import { expOfEach, log } from '../exponential';
import { Pair, Pairs, add, both, cross, div, dot3, minus, mul, plus, sub, times } from '../pairs';
import { Span } from '../span';
import { invert } from '../tensor';
import { Block } from './block';

/** Scratch space per point: dξ/dx, the volume, and a full tensor (a gradient, later the stress). */
export const VOLUME = 9;
export const TENSOR = 10;
export const POINT_STRIDE = 19;

/** Copies a nodal vector field to the elements' own nodes. */
export function gather(local: Pairs, block: Block, pair: i32, field: Span<f64>): void {
  const count = block.nodeCount;
  const nodes = block.nodes.from(2 * pair * count);
  for (let node = 0, target = local; node < count; node++, target = target.from(3)) {
    const first = field.address(3 * nodes[node]);
    const second = field.address(3 * nodes[count + node]);
    target[0] = v128.load64_lane(second, v128.load64_zero(first), 1);
    target[1] = v128.load64_lane(second + 8, v128.load64_zero(first + 8), 1);
    target[2] = v128.load64_lane(second + 16, v128.load64_zero(first + 16), 1);
  }
}

/** result = Σ value ⊗ dN/dξ */
export function referenceGradient(result: Pairs, block: Block, point: i32, values: Pairs): void {
  const count = block.nodeCount;
  let shape = block.gradients.from(3 * count * point);
  let xx = both(0),
    xy = xx,
    xz = xx,
    yx = xx,
    yy = xx,
    yz = xx,
    zx = xx,
    zy = xx,
    zz = xx;
  for (
    let node = 0, value = values;
    node < count;
    node++, value = value.from(3), shape = shape.from(3)
  ) {
    const r = shape[0],
      s = shape[1],
      t = shape[2];
    const x = value[0];
    xx = plus(xx, x, r);
    xy = plus(xy, x, s);
    xz = plus(xz, x, t);
    const y = value[1];
    yx = plus(yx, y, r);
    yy = plus(yy, y, s);
    yz = plus(yz, y, t);
    const z = value[2];
    zx = plus(zx, z, r);
    zy = plus(zy, z, s);
    zz = plus(zz, z, t);
  }
  result[0] = xx;
  result[1] = xy;
  result[2] = xz;
  result[3] = yx;
  result[4] = yy;
  result[5] = yz;
  result[6] = zx;
  result[7] = zy;
  result[8] = zz;
}

export function jacobianAt(jacobian: Pairs, block: Block, point: i32, positions: Pairs): void {
  referenceGradient(jacobian, block, point, positions);
  if (block.planar) jacobian[8] = both(1);
}

/** Writes dξ/dx and the volume of one point. */
export function measure(at: Pairs, block: Block, point: i32, positions: Pairs): void {
  jacobianAt(at, block, point, positions);
  at[VOLUME] = mul(invert(at), block.weights[point]);
}

function meanDiagonal(tensor: Pairs): Pair {
  return times(1.0 / 3.0, add(add(tensor[0], tensor[4]), tensor[8]));
}

/** B-bar: replaces the spherical part of each point's tensor by its mean over the element. */
export function averageSphericalPart(points: Pairs, count: i32): void {
  let sum = both(0);
  let volume = both(0);
  for (let point = 0, at = points; point < count; point++, at = at.from(POINT_STRIDE)) {
    sum = plus(sum, at[VOLUME], meanDiagonal(at.from(TENSOR)));
    volume = add(volume, at[VOLUME]);
  }
  const mean = div(sum, volume);
  for (
    let point = 0, tensor = points.from(TENSOR);
    point < count;
    point++, tensor = tensor.from(POINT_STRIDE)
  ) {
    const shift = sub(mean, meanDiagonal(tensor));
    for (let i = 0; i < 9; i += 4) tensor[i] = add(tensor[i], shift);
  }
}

/**
 * B-bar for finite steps: scales each point's f = (I − G)⁻¹ so that its volume changes as the whole
 * element's does. `ratios` holds a pair for each point.
 */
export function averageVolumeRatio(points: Pairs, count: i32, ratios: Pairs): void {
  let before = both(0),
    after = before;
  for (let point = 0, at = points; point < count; point++, at = at.from(POINT_STRIDE)) {
    const g = at.from(TENSOR);
    const xx = sub(both(1), g[0]),
      yy = sub(both(1), g[4]),
      zz = sub(both(1), g[8]);
    ratios[point] = minus(
      minus(mul(xx, cross(yy, zz, g[5], g[7])), g[1], plus(mul(g[3], zz), g[5], g[6])),
      g[2],
      plus(mul(g[3], g[7]), yy, g[6]),
    );
    before = plus(before, at[VOLUME], ratios[point]);
    after = add(after, at[VOLUME]);
  }
  for (let point = 0; point < count; point++)
    ratios[point] = times(1.0 / 3.0, log(div(before, mul(after, ratios[point]))));
  expOfEach(ratios, count);
  for (let point = 0, g = points.from(TENSOR); point < count; point++, g = g.from(POINT_STRIDE)) {
    const scale = ratios[point];
    for (let i = 0; i < 9; i++)
      g[i] = i % 4 == 0 ? plus(sub(both(1), scale), scale, g[i]) : mul(scale, g[i]);
  }
}

export function expandSymmetric(full: Pairs, stored: Pairs): void {
  full[0] = stored[0];
  full[4] = stored[1];
  full[8] = stored[2];
  full[5] = full[7] = stored[3];
  full[2] = full[6] = stored[4];
  full[1] = full[3] = stored[5];
}

/** Stores the nodal forces ∫ σ grad N dv, for the stress that is each point's tensor. */
export function integrateForces(block: Block, pair: i32, points: Pairs): void {
  const pointCount = block.points.pointCount;
  const count = block.nodeCount;
  for (let point = 0, at = points; point < pointCount; point++, at = at.from(POINT_STRIDE)) {
    for (let row = at.from(TENSOR), i = 0; i < 3; i++, row = row.from(3)) {
      const x = mul(at[VOLUME], row[0]),
        y = mul(at[VOLUME], row[1]),
        z = mul(at[VOLUME], row[2]);
      row[0] = dot3(x, y, z, at[0], at[1], at[2]);
      row[1] = dot3(x, y, z, at[3], at[4], at[5]);
      row[2] = dot3(x, y, z, at[6], at[7], at[8]);
    }
  }
  for (let node = 0; node < count; node++) {
    let x = both(0),
      y = x,
      z = x;
    let shape = block.gradients.from(3 * node);
    for (
      let point = 0, s = points.from(TENSOR);
      point < pointCount;
      point++, s = s.from(POINT_STRIDE)
    ) {
      x = add(x, dot3(s[0], s[1], s[2], shape[0], shape[1], shape[2]));
      y = add(y, dot3(s[3], s[4], s[5], shape[0], shape[1], shape[2]));
      z = add(z, dot3(s[6], s[7], s[8], shape[0], shape[1], shape[2]));
      shape = shape.from(3 * count);
    }
    const first = block.forces.address(3 * (2 * pair * count + node));
    const second = first + 24 * count;
    v128.store(first, v128.shuffle<f64>(x, y, 0, 2));
    v128.store64_lane(first + 16, z, 0);
    v128.store(second, v128.shuffle<f64>(x, y, 1, 3));
    v128.store64_lane(second + 16, z, 1);
  }
}
