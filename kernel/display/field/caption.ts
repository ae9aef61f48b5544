// The words above a view, which say what its colours and its shape stand for.
import { TENSOR_COMPONENTS, henckyStrain } from '../../array/symmetric.ts';
import type { Field } from '../../fem/field.ts';
import { loadedComponent } from '../../results/lattice-strains.ts';
import { isQuantity } from '../../results/quantities.ts';
import type { Run } from '../../results/run.ts';
import type { ViewSettings } from '../payload.ts';
import { typeset } from '../shared/ticks.ts';
import { OwnField } from './own-values.ts';

/** The step, its time, and the true strain of the whole body as its stress-strain curve has it. */
export function stepNote(run: Run | undefined, step: number): string {
  if (!run?.savedSteps.length) return '';
  const { time, averages } = run.records.find((record) => record.step === step)!;
  const parts = [`step ${step}`, Number.isFinite(time) && `time ${typeset(time)}`];
  if (averages.deformationGradient?.length === 9) {
    const component = loadedComponent(run.records);
    const strain = henckyStrain(averages.deformationGradient)[component];
    const percent = typeset(Math.abs(strain) < 1e-12 ? 0 : 100 * strain, 3);
    if (Number.isFinite(strain))
      parts.push(`overall strain ${TENSOR_COMPONENTS[component]} ${percent} %`);
  }
  return parts.filter(Boolean).join(', ');
}

/** `stored` is the field before it was resolved or smoothed. */
export function valuesNote(
  stored: Field | undefined,
  { resolved, smooth }: ViewSettings,
  isOfRun: boolean,
): string {
  if (!stored) return '';
  const { name, order } = stored;
  const isLabel = ['grain', 'phase', 'volume'].includes(name);
  const isOfMeans =
    order === 0 &&
    !resolved &&
    !isLabel &&
    (isOfRun || (isQuantity(name) && name !== 'orientation'));
  const kind =
    stored instanceof OwnField
      ? `one value for each ${stored.owner}`
      : isOfMeans && 'element means';
  return [kind, smooth && 'smoothed within grains'].filter(Boolean).join(', ');
}

export function thresholdNote(threshold: [number | null, number | null]): string {
  const [from, to] = threshold.map((end) => end !== null && typeset(end));
  return ['values', from && `from ${from}`, to && `up to ${to}`].filter(Boolean).join(' ');
}
