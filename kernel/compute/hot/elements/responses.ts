// What the stiffness of two batches of elements is made from, in single precision with a lane for
// each: the gradients of their shape functions, and the stresses that a unit displacement of a node
// causes.
import { layout, list, toSingles, type Singles, type Span } from '../language.ts';
import { RECORD } from '../laws/point.ts';
import {
  added,
  byComponent,
  columnOf,
  determinant,
  dot,
  inFull,
  inverse,
  meanNormal,
  read,
  rowOf,
  shifted,
  triangleIndex,
  write,
} from '../tensor.ts';
import { recordAt, stateAt, type Block } from './block.ts';
import { gather, jacobianAt } from './kinematics.ts';

/** The work space of a point. Tangent and stress are multiplied by the volume. */
export const WORK = layout({
  volume: 1,
  tangent: 21,
  /** The stress of a unit volume change, for B-bar. */
  swelling: 6,
  stress: 6,
  /** For one node: the six stresses of a unit displacement along each axis, and σ grad N. */
  responses: 18,
  traction: 3,
});

/** Writes the volumes, and dN/dx by node, point and axis. `room` holds the positions of both batches. */
export function measureBatches(
  points: Span,
  gradients: Span,
  block: Block,
  batches: number[],
  positions: Span,
  room: Span,
): void {
  const { nodeCount } = block;
  const { pointCount } = block.points;
  const nodes = [room, room.from(3 * nodeCount)];
  batches.forEach((batch, half) => gather(nodes[half], block, batch, positions));
  for (let point = 0; point < pointCount; point++) {
    const [low, high] = nodes.map((own) => jacobianAt(block, point, own));
    const jacobian = low.map((entry, i) => toSingles(entry, high[i]));
    const undo = inverse(jacobian);
    points[point * WORK.size + WORK.volume] = determinant(jacobian) * block.weights[point];
    for (let node = 0; node < nodeCount; node++) {
      const shape = read(block.singleGradients, 3, 3 * (point * nodeCount + node));
      write(
        gradients.from(3 * (node * pointCount + point)),
        list(3, (axis) => dot(columnOf(undo, axis), shape)),
      );
    }
  }
}

/** Fetches what the last update left at the points. */
export function readTangents(points: Span, block: Block, batches: number[]): void {
  const set = block.points;
  for (let point = 0; point < set.pointCount; point++) {
    const at = points.from(point * WORK.size);
    const volume = at[WORK.volume];
    const fetch = (target: number, [low, high]: Span[], count: number): void => {
      for (let i = 0; i < count; i++) at[target + i] = volume * toSingles(low[i], high[i]);
    };
    fetch(
      WORK.tangent,
      batches.map((batch) => recordAt(set, batch, point).from(RECORD.tangent)),
      21,
    );
    if (block.hasStressStiffness)
      fetch(
        WORK.stress,
        batches.map((batch) => stateAt(set, set.next, batch, point)),
        6,
      );
    if (!block.isBbar) continue;
    for (let row = 0; row < 6; row++)
      at[WORK.swelling + row] = meanNormal(
        list(3, (column) => at[WORK.tangent + triangleIndex(6, row, column)]),
      );
  }
}

/** B-bar along one axis: the node's volume change, and then the pressure it causes, become means. */
function averageDilatation(points: Span, gradients: Span, axis: number, pointCount: number): void {
  let [volume, integral, pressure] = [0, 0, 0];
  for (let point = 0; point < pointCount; point++) {
    volume += points[point * WORK.size + WORK.volume];
    integral += points[point * WORK.size + WORK.volume] * gradients[3 * point + axis];
  }
  const share = 1 / volume;
  for (let point = 0; point < pointCount; point++) {
    const at = points.from(point * WORK.size);
    const target = at.from(WORK.responses + 6 * axis);
    const stress = added(
      read(target, 6),
      integral * share - gradients[3 * point + axis],
      at.from(WORK.swelling),
    );
    write(target, shifted(stress, -meanNormal(stress)));
    pressure += meanNormal(stress);
  }
  for (let point = 0; point < pointCount; point++) {
    const at = points.from(point * WORK.size);
    const own = at[WORK.volume] * (pressure * share);
    for (let i = 0; i < 3; i++) at[WORK.responses + 6 * axis + i] += own;
  }
}

/** The strain, with engineering shears, of a unit displacement of a node along an axis. */
const strainOf = (gradient: Singles[], axis: number): Singles[] =>
  byComponent((i, j) => (i === axis ? gradient[j] : j === axis ? gradient[i] : 0));

/** Writes each point's responses to the node whose gradients these are. */
export function respondToNode(points: Span, gradients: Span, block: Block): void {
  const { pointCount } = block.points;
  for (let point = 0; point < pointCount; point++) {
    const at = points.from(point * WORK.size);
    const gradient = read(gradients, 3, 3 * point);
    for (let row = 0; row < 6; row++) {
      const moduli = list(6, (column) => at[WORK.tangent + triangleIndex(6, row, column)]);
      for (let axis = 0; axis < 3; axis++)
        at[WORK.responses + 6 * axis + row] = dot(strainOf(gradient, axis), moduli);
    }
    if (block.hasStressStiffness) {
      const stress = inFull(read(at, 6, WORK.stress));
      write(
        at.from(WORK.traction),
        list(3, (i) => dot(rowOf(stress, i), gradient)),
      );
    }
  }
  for (let axis = 0; axis < (block.isBbar ? 3 : 0); axis++)
    averageDilatation(points, gradients, axis, pointCount);
}
