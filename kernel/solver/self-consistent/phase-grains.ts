// What the inclusions of one phase keep beside their material points.
import { inner } from '../../array/dense.ts';
import { IDENTITY, invert, multiply } from '../../array/matrix3.ts';
import { notice } from '../../base/notice.ts';
import { GRAIN, INCLUSIONS } from '../../compute/hot/inclusions/grains.ts';
import type { Machine } from '../../compute/machine.ts';
import type { SharedRecord } from '../../compute/record.ts';
import { hasHistory } from '../control/probe.ts';
import type { PointSet } from '../point-set.ts';

/** In Newton's test, a grain counts at least by this share of the mean weight, so that all are solved. */
const LEAST_WEIGHT = 0.01;

export class PhaseGrains {
  readonly record: SharedRecord<typeof INCLUSIONS>;
  readonly flows: boolean;
  readonly weights: Float64Array;
  readonly elastic: Float64Array;
  readonly flow: Float64Array;
  readonly unknowns: Float64Array;
  readonly residuals: Float64Array;
  readonly corrections: Float64Array;
  private readonly grains: Float64Array;

  /** `shares` are those of all grains of the aggregate. */
  constructor(
    machine: Machine,
    readonly points: PointSet,
    shares: readonly number[],
  ) {
    const bySlot = (size: number): Float64Array =>
      machine.array(Float64Array, size * points.slotCount);
    const weights = (this.weights = bySlot(1));
    const grains = (this.grains = bySlot(GRAIN.size));
    points.elements.forEach((grain, slot) => (weights[slot] = shares[grain]));
    weights.forEach((weight, slot) => {
      const at = points.indexOf(slot, 0, GRAIN.size) + points.lanes * GRAIN.scale;
      grains[at] = Math.sqrt(Math.max(weight, LEAST_WEIGHT / shares.length));
    });
    this.flows = hasHistory(points.material);
    const hasSlip = this.flows && points.law.crystal !== undefined;
    if (hasSlip) points.keepFlowSlopes();
    this.record = machine.record(INCLUSIONS, {
      set: points.record,
      hasSlip,
      hasSecantFlow: this.flows && !hasSlip,
      hasStressStiffness: points.law.stressStiffness,
      weights,
      grains,
      elastic: (this.elastic = bySlot(21)),
      flow: (this.flow = bySlot(15)),
      unknowns: (this.unknowns = bySlot(6)),
      residuals: (this.residuals = bySlot(6)),
      corrections: (this.corrections = bySlot(6)),
    });
  }

  /** Whether the root mean square of the deviations is below `most`. */
  isWithin(most: number): boolean {
    return inner(this.unknowns, this.unknowns) < most ** 2;
  }

  /** Applies the last try at a step to the deformation gradients of all grains, which follow each other. */
  advance(gradients: Float64Array): void {
    const { points, grains } = this;
    const [undone, step, before, after] = [0, 1, 2, 3].map(() => new Float64Array(9));
    points.elements.forEach((grain, slot) => {
      const at = points.indexOf(slot, 0, GRAIN.size) + points.lanes * GRAIN.increment;
      for (let i = 0; i < 9; i++) {
        undone[i] = IDENTITY[i] - grains[at + points.lanes * i];
        before[i] = gradients[9 * grain + i];
      }
      multiply(invert(undone, step), before, after);
      for (let i = 0; i < 9; i++) gradients[9 * grain + i] = after[i];
    });
  }
}

/** Rigid spheres leave the medium no flow from a share of 0.4 on, and make it far too stiff before that. */
const MOST_RIGID_SHARE = 0.3;

export function noteSkeleton(phases: PhaseGrains[]): void {
  const rigid = phases.filter(({ flows }) => !flows);
  const share = rigid.reduce((sum, { weights }) => weights.reduce((a, b) => a + b, sum), 0);
  if (rigid.length === phases.length || share < MOST_RIGID_SHARE + 1e-9) return;
  notice(
    `selfConsistent: ${Math.round(100 * share)} % of the volume cannot flow. The model takes such grains to touch, and from 40 % on ` +
      'to form a skeleton. If they are separate particles, the stress is too high: use spectral or simulate.',
  );
}
