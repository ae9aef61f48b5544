// What the stiffness of four elements is made from, in single precision with a lane for each: the
// gradients of their shape functions, and the stresses that a unit displacement of a node causes.
import { tangentIndex } from '../laws/point';
import { plus4, zero4 } from '../linalg/blocks';
import { Pair, Pairs } from '../pairs';
import { Span } from '../span';
import { componentOf } from '../tensor';
import { Block, RECORD_TANGENT } from './block';
import { VOLUME, gather, measure } from './kinematics';

export type Quads = Span<v128>;

/** The work space of a point. Tangent and stress are multiplied by the volume. */
const POINT_VOLUME = 0;
const POINT_TANGENT = 1;
/** The stress of a unit volume change under B-bar; or the stress itself. */
const POINT_SWELLING = 22;
const POINT_STRESS = 28;
/** For one node: the six stresses of a unit displacement along each axis, then σ grad N. */
export const RESPONSES = 34;
export const TRACTION = 52;
export const QUAD_POINT = 55;

export function dot4(a0: v128, a1: v128, a2: v128, b0: v128, b1: v128, b2: v128): v128 {
  return plus4(plus4(f32x4.mul(a0, b0), a1, b1), a2, b2);
}

function joined(low: Pair, high: Pair): v128 {
  return v128.shuffle<f64>(f32x4.demote_f64x2_zero(low), f32x4.demote_f64x2_zero(high), 0, 2);
}

function meanOf(a: v128, b: v128, c: v128): v128 {
  return f32x4.mul(f32x4.add(f32x4.add(a, b), c), f32x4.splat(1.0 / 3.0));
}

/** Writes the volumes, and dN/dx by node, point and axis, for two pairs of elements. */
export function measureQuad(
  points: Quads,
  gradients: Quads,
  block: Block,
  low: i32,
  high: i32,
  positions: Span<f64>,
  room: Pairs,
): void {
  const nodeCount = block.nodeCount,
    pointCount = block.points.pointCount;
  const m = room,
    other = room.from(VOLUME + 1);
  const lowNodes = other.from(VOLUME + 1),
    highNodes = lowNodes.from(3 * nodeCount);
  gather(lowNodes, block, low, positions);
  gather(highNodes, block, high, positions);
  for (let point = 0; point < pointCount; point++) {
    measure(m, block, point, lowNodes);
    measure(other, block, point, highNodes);
    for (let i = 0; i < 9; i++) m[i] = joined(m[i], other[i]);
    points[point * QUAD_POINT + POINT_VOLUME] = joined(m[VOLUME], other[VOLUME]);
    const rx = m[0],
      ry = m[1],
      rz = m[2],
      sx = m[3],
      sy = m[4],
      sz = m[5],
      tx = m[6],
      ty = m[7],
      tz = m[8];
    let shape = block.singleGradients.address(3 * point * nodeCount);
    let gradient = gradients.from(3 * point);
    for (
      let node = 0;
      node < nodeCount;
      node++, shape += 12, gradient = gradient.from(3 * pointCount)
    ) {
      const r = v128.load32_splat(shape),
        s = v128.load32_splat(shape, 4),
        t = v128.load32_splat(shape, 8);
      gradient[0] = dot4(r, s, t, rx, sx, tx);
      gradient[1] = dot4(r, s, t, ry, sy, ty);
      gradient[2] = dot4(r, s, t, rz, sz, tz);
    }
  }
}

/** Fetches what the last update left at the points of two pairs of elements. */
export function readTangents(points: Quads, block: Block, low: i32, high: i32): void {
  const set = block.points;
  for (let point = 0, at = points; point < set.pointCount; point++, at = at.from(QUAD_POINT)) {
    const volume = at[POINT_VOLUME];
    const first = set.record(low, point).from(RECORD_TANGENT),
      second = set.record(high, point).from(RECORD_TANGENT);
    const c = at.from(POINT_TANGENT);
    for (let i = 0; i < 21; i++) {
      c[i] = f32x4.mul(
        volume,
        v128.shuffle<f64>(v128.load(first.address(i)), v128.load(second.address(i)), 0, 2),
      );
    }
    if (block.meanDilatation) {
      for (let row = 0; row < 6; row++) {
        at[POINT_SWELLING + row] = meanOf(
          c[tangentIndex(row, 0)],
          c[tangentIndex(row, 1)],
          c[tangentIndex(row, 2)],
        );
      }
    }
    if (block.stressStiffness) {
      const lowStress = set.next.from(set.stateOffset(low, point)),
        highStress = set.next.from(set.stateOffset(high, point));
      for (let i = 0; i < 6; i++)
        at[POINT_STRESS + i] = f32x4.mul(volume, joined(lowStress[i], highStress[i]));
    }
  }
}

/** B-bar along one axis: the node's volume change, and then the pressure it causes, become means. */
function averageDilatation(points: Quads, gradients: Quads, axis: i32, pointCount: i32): void {
  const end = points.address(pointCount * QUAD_POINT);
  let volume = zero4(),
    meanGradient = volume,
    pressure = volume;
  for (
    let at = points, g = gradients.from(axis);
    at.address(0) < end;
    at = at.from(QUAD_POINT), g = g.from(3)
  ) {
    volume = f32x4.add(volume, at[POINT_VOLUME]);
    meanGradient = plus4(meanGradient, at[POINT_VOLUME], g[0]);
  }
  meanGradient = f32x4.div(meanGradient, volume);
  for (
    let at = points, g = gradients.from(axis);
    at.address(0) < end;
    at = at.from(QUAD_POINT), g = g.from(3)
  ) {
    const stress = at.from(RESPONSES + 6 * axis),
      swelling = at.from(POINT_SWELLING);
    const shift = f32x4.sub(meanGradient, g[0]);
    for (let i = 3; i < 6; i++) stress[i] = plus4(stress[i], swelling[i], shift);
    const xx = plus4(stress[0], swelling[0], shift),
      yy = plus4(stress[1], swelling[1], shift),
      zz = plus4(stress[2], swelling[2], shift);
    const mean = meanOf(xx, yy, zz);
    stress[0] = f32x4.sub(xx, mean);
    stress[1] = f32x4.sub(yy, mean);
    stress[2] = f32x4.sub(zz, mean);
    pressure = f32x4.add(pressure, mean);
  }
  pressure = f32x4.div(pressure, volume);
  for (let at = points; at.address(0) < end; at = at.from(QUAD_POINT)) {
    const stress = at.from(RESPONSES + 6 * axis);
    const share = f32x4.mul(at[POINT_VOLUME], pressure);
    for (let i = 0; i < 3; i++) stress[i] = f32x4.add(stress[i], share);
  }
}

/** Writes each point's responses to the node whose gradients these are. */
export function respondToNode(points: Quads, gradients: Quads, block: Block): void {
  const pointCount = block.points.pointCount;
  for (let point = 0, at = points; point < pointCount; point++, at = at.from(QUAD_POINT)) {
    const x = gradients[3 * point],
      y = gradients[3 * point + 1],
      z = gradients[3 * point + 2];
    const c = at.from(POINT_TANGENT);
    for (let row = 0; row < 6; row++) {
      const yz = c[tangentIndex(row, 3)],
        xz = c[tangentIndex(row, 4)],
        xy = c[tangentIndex(row, 5)];
      at[RESPONSES + row] = dot4(c[tangentIndex(row, 0)], xy, xz, x, y, z);
      at[RESPONSES + 6 + row] = dot4(c[tangentIndex(row, 1)], xy, yz, y, x, z);
      at[RESPONSES + 12 + row] = dot4(c[tangentIndex(row, 2)], xz, yz, z, x, y);
    }
    if (block.stressStiffness) {
      const s = at.from(POINT_STRESS);
      for (let i = 0; i < 3; i++) {
        at[TRACTION + i] = dot4(
          s[componentOf(i, 0)],
          s[componentOf(i, 1)],
          s[componentOf(i, 2)],
          x,
          y,
          z,
        );
      }
    }
  }
  for (let axis = 0; axis < 3 && block.meanDilatation; axis++)
    averageDilatation(points, gradients, axis, pointCount);
}
