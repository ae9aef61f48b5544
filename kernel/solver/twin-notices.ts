// Tells where a run has left the range of the model of twins, which docs/systems.md describes.
import { inner } from '../array/dense.ts';
import { fullTensor, hydrostatic } from '../array/symmetric.ts';
import { notice } from '../base/notice.ts';
import type { Material } from '../materials/material.ts';
import { sumOf, type Communicator } from '../parallel/communicator.ts';
import type { Run } from '../results/run.ts';
import type { PointSet } from './point-set.ts';

/** Mean twin fractions: below the first twins do not matter, and above the second their own slip does. */
const [FEW_TWINS, MOST_TWINS] = [0.02, 0.6];

/** Whether the mean stress deviator ever comes to oppose the largest before it, with half its size. */
function reverses({ records }: Run): boolean {
  let largest = new Array<number>(9).fill(0);
  return records.some(({ averages: { stress } }) => {
    const deviator = fullTensor(stress).map((x, i) => (i % 4 === 0 ? x - hydrostatic(stress) : x));
    const square = inner(largest, largest);
    const isOpposed = square > 0 && inner(deviator, largest) < -square / 2;
    if (inner(deviator, deviator) > square) largest = deviator;
    return isOpposed;
  });
}

/** All ranks must call it. */
export function noteTwins(
  materials: readonly Material[],
  sets: readonly PointSet[],
  run: Run,
  ranks: Communicator,
): void {
  for (const { name, law } of new Set(materials)) {
    const { twinFraction } = law.fields;
    if (!law.crystal || !law.fields.twinFractions) continue;
    let [total, count] = [0, 0];
    for (const points of sets.filter((each) => each.law === law)) {
      const { lanes, ownStart, stateSize, elements, old } = points;
      const entry = lanes * (ownStart + twinFraction.start);
      for (const slot of elements.keys()) total += old[points.indexOf(slot, 0, stateSize) + entry];
      count += elements.length;
    }
    const fraction = sumOf(ranks, total) / sumOf(ranks, count);
    if (ranks.rank > 0 || !(fraction > FEW_TWINS)) continue;
    if (reverses(run))
      notice(
        `The stress in '${name}' reverses, and real twins would then shrink. In this model they do not, so the reversed stress may be too high.`,
      );
    else if (fraction > MOST_TWINS)
      notice(
        `Most of '${name}' has twinned. The model does not let twins slip in their own orientation, so the late stress and texture may be off.`,
      );
  }
}
