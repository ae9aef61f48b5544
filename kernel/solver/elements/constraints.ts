// The displacement increment of a stage is  prescribed + Σ amount · shape + fluctuation.  The
// fluctuation is zero where it is held; each shape is a uniform strain whose amount the mean stress
// sets.
import { exponentialMinusOne } from '../../array/matrix3.ts';
import { COMPONENT_INDICES, TENSOR_COMPONENTS } from '../../array/symmetric.ts';
import { AXES, vectorAt } from '../../array/vector3.ts';
import { InputError } from '../../base/errors.ts';
import type { Point } from '../../geometry/point.ts';
import { valueOfLeast } from '../../parallel/choice.ts';
import { maxOf, minOf } from '../../parallel/communicator.ts';
import type { Load, Motion, StepContext } from '../loads/load.ts';
import { motionOf, type MeanControl } from '../loads/mean-control.ts';
import type { MeanStep } from '../loads/mean-drive.ts';
import { boundingPlane } from '../loads/region.ts';
import type { Nodes } from './nodes.ts';
import { outerNodes } from './outer-surface.ts';
import { nodesOf } from './regions.ts';
import { stopRigidMotion } from './rigid-motion.ts';

/** Two loads agree on a node if they differ by less than this share of the largest increment. */
const AGREEMENT = 1e-6;

const NOT_A_BOX =
  "The boundary 'symmetry' needs three flat lower faces, as a box has. For a cylinder or another shape, give the loading boundary: 'minimal'.";

export function meanControlOf(loads: readonly Load[]): MeanControl | undefined {
  const means = loads.flatMap(({ action }) => (action.kind === 'mean' ? [action] : []));
  if (means.length > 1)
    throw new InputError('The conditions conflict: a stage can have only one Load.mean.');
  return means[0];
}

function lowestCornerOf(positions: Float64Array, { communicator }: Nodes): Point {
  const corner = new Float64Array(3).fill(Infinity);
  for (let i = 0; i < positions.length; i += 3) {
    for (let axis = 0; axis < 3; axis++) corner[axis] = Math.min(corner[axis], positions[i + axis]);
  }
  return vectorAt(communicator.min(corner), 0);
}

/** Adds gradient · (x − origin) to a nodal vector. */
function addAffine(
  target: Float64Array,
  gradient: ArrayLike<number>,
  positions: Float64Array,
  origin: Point,
): void {
  for (let i = 0; i < target.length; i += 3) {
    const [x, y, z] = [
      positions[i] - origin[0],
      positions[i + 1] - origin[1],
      positions[i + 2] - origin[2],
    ];
    for (let row = 0; row < 3; row++)
      target[i + row] +=
        gradient[3 * row] * x + gradient[3 * row + 1] * y + gradient[3 * row + 2] * z;
  }
}

export class Constraints {
  /** Three to a node. */
  readonly isHeld: Uint8Array;
  readonly mean?: MeanControl;
  /** The stress components that are controlled through a shape. */
  readonly stressed: number[] = [];
  /** Makes a shape about as long as a unit vector, so that its force compares with a node's. */
  readonly shapeScale: number;
  private readonly motions: { label: string; motion: Motion; nodes: Int32Array }[] = [];
  private readonly heldByMean: Uint8Array;

  constructor(
    private readonly nodes: Nodes,
    loads: readonly Load[],
    pieces: Int32Array[],
    private readonly isExplicit: boolean,
  ) {
    const { space, count, reference } = nodes;
    const isPlanar = space.mesh.dimension === 2;
    this.isHeld = new Uint8Array(3 * count);
    this.shapeScale = 3 / (space.mesh.bounds.diagonal * Math.sqrt(nodes.total));
    this.mean = meanControlOf(loads);
    if (this.mean) this.holdForMean(this.mean, isPlanar);
    this.heldByMean = this.isHeld.slice();
    for (const { label, action } of loads) {
      if (action.kind !== 'motion') continue;
      if (this.mean && (this.mean.boundary === 'periodic' || this.stressed.length > 0)) {
        throw new InputError(
          `The conditions conflict: ${label} cannot be combined with periodic boundaries or control of the mean stress.`,
        );
      }
      const moved = nodesOf(nodes, action.region, label);
      for (const node of moved) for (const axis of action.axes) this.isHeld[3 * node + axis] = 1;
      this.motions.push({ label, motion: action, nodes: moved });
    }
    for (let node = 0; node < count && isPlanar; node++) this.isHeld[3 * node + 2] = 1;
    if (this.mean?.boundary !== 'periodic')
      stopRigidMotion(
        this.isHeld,
        nodes,
        pieces,
        this.mean?.boundary === 'minimal',
        this.mean?.boundary === 'symmetry' ? NOT_A_BOX : undefined,
      );
    // Conflicts between constants show now, and not when the stage is reached.
    if (this.motions.every(({ motion }) => !motion.callsUser)) {
      this.prescribe(new Float64Array(3 * count), reference, { time: 0, timeStep: 1e-9, share: 1 });
    }
  }

  /** Fills in the prescribed increment of a step that starts at `positions`. */
  prescribe(
    increments: Float64Array,
    positions: Float64Array,
    step: Omit<StepContext, 'lowestCorner' | 'isExplicit'>,
    gradientStep?: MeanStep,
  ): void {
    const context = {
      ...step,
      lowestCorner: lowestCornerOf(positions, this.nodes),
      isExplicit: this.isExplicit,
    };
    increments.fill(0);
    if (this.mean) {
      const gradient = gradientStep?.motion ?? exponentialMinusOne(motionOf(this.mean, step));
      addAffine(increments, gradient, positions, context.lowestCorner);
    }
    /** One more than the number of the motion that has set each unknown. */
    const setBy = new Int32Array(this.motions.length > 0 ? increments.length : 0);
    const labels = [undefined, ...this.motions.map(({ label }) => label)];
    let worst = { gap: 0, unknown: 0, labels: '' };
    for (const [index, { label, motion, nodes }] of this.motions.entries()) {
      for (const node of nodes) {
        const increment = motion.increment(
          vectorAt(positions, node),
          vectorAt(this.nodes.reference, node),
          context,
        );
        for (const axis of motion.axes) {
          const unknown = 3 * node + axis;
          const isOutOfPlane = axis >= this.nodes.space.mesh.dimension;
          const other = isOutOfPlane
            ? 'plane strain'
            : (labels[setBy[unknown]] ?? (this.heldByMean[unknown] ? 'Load.mean' : undefined));
          const gap =
            other && (isOutOfPlane || !motion.overrides)
              ? Math.abs(increment[axis] - increments[unknown])
              : 0;
          if (gap > worst.gap) worst = { gap, unknown, labels: `${other} and ${label}` };
          increments[unknown] = increment[axis];
          setBy[unknown] = index + 1;
        }
      }
    }
    if (this.motions.length > 0) this.checkAgreement(worst, increments);
  }

  private checkAgreement(
    worst: { gap: number; unknown: number; labels: string },
    increments: Float64Array,
  ): void {
    const { communicator, reference } = this.nodes;
    const conflict = valueOfLeast(communicator, worst.gap > 0 ? -worst.gap : Infinity, () => ({
      ...worst,
      place: vectorAt(reference, Math.floor(worst.unknown / 3)).join(', '),
    }));
    if (!conflict) return;
    const { gap, unknown, labels, place } = conflict;
    const largest = increments.reduce((most, x) => Math.max(most, Math.abs(x)), 0);
    if (gap <= AGREEMENT * maxOf(communicator, largest)) return;
    throw new InputError(
      `The conditions conflict: ${labels} move the node at (${place}) differently along ${AXES[unknown % 3]}.` +
        (labels.startsWith('plane')
          ? ''
          : ' Remove one, or give the later one { overrides: true }.'),
    );
  }

  /** The nodal increment of a unit amount of each stressed component. */
  shapes(positions: Float64Array, gradientStep?: MeanStep): Float64Array[] {
    const strains = this.stressed.map((component) => {
      const [row, column] = COMPONENT_INDICES[component];
      const strain = new Float64Array(9);
      strain[3 * row + column] += 1 / 2;
      strain[3 * column + row] += 1 / 2;
      return strain;
    });
    let origin: Point | undefined;
    return (gradientStep?.shapes ?? strains).map((unit) => {
      const gradient = unit.map((entry) => entry * this.shapeScale);
      const shape = new Float64Array(positions.length);
      addAffine(shape, gradient, positions, (origin ??= lowestCornerOf(positions, this.nodes)));
      return shape;
    });
  }

  private holdForMean(
    { boundary, controls, rate, gradient }: MeanControl,
    isPlanar: boolean,
  ): void {
    if (gradient && isPlanar)
      throw new InputError('A load on the mean deformation gradient needs a solid mesh.');
    const { space, sortKeys, communicator } = this.nodes;
    const { mesh } = space;
    const hold = (nodes: Int32Array, axes: number[]): void => {
      for (const node of nodes) for (const axis of axes) this.isHeld[3 * node + axis] = 1;
    };
    const movesWholeSurface = boundary === 'periodic' || boundary === 'affine';
    (gradient ? [] : controls).forEach((control, component) => {
      const [row, column] = COMPONENT_INDICES[component];
      if (isPlanar && column === 2) {
        const isStill =
          control === 'rate' && rate[3 * row + column] === 0 && rate[3 * column + row] === 0;
        if (control === undefined || isStill) return;
        throw new InputError(
          `The mesh is plane, so its ${TENSOR_COMPONENTS[component]} strain is zero. Load it along x or y.`,
        );
      }
      if (control !== 'rate' && (movesWholeSurface || control !== undefined))
        this.stressed.push(component);
      if (movesWholeSurface || row !== column) return;
      const side = (end: 'min' | 'max'): Int32Array =>
        nodesOf(this.nodes, boundingPlane(mesh, row, end), 'Load.mean');
      const axes = boundary === 'gripped' ? [0, 1, 2] : [row];
      if (control !== undefined || boundary === 'symmetry') hold(side('min'), axes);
      if (control !== undefined) hold(side('max'), axes);
    });
    if (boundary === 'affine') hold(outerNodes(this.nodes), [0, 1, 2]);
    if (boundary !== 'periodic') return;
    const hasFirst = sortKeys[0] === minOf(communicator, sortKeys[0]);
    hold(this.nodes.union(hasFirst ? [0] : []), [0, 1, 2]);
  }
}
