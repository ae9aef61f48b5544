// The words above a view, which say what its colours and its shape stand for.
import { TENSOR_COMPONENTS } from '../../array/symmetric.ts';
import type { Field } from '../../fem/field.ts';
import { logarithmicStrain } from '../../fem/kinematics.ts';
import { loadedComponent } from '../../results/lattice-strains.ts';
import { isQuantity } from '../../results/quantities.ts';
import type { Run } from '../../results/run.ts';
import type { ViewSettings } from '../payload.ts';
import { extremes, typeset } from '../shared/ticks.ts';
import { OwnField } from './own-values.ts';

/** Below this share of its displacement over its size, a body bends or twists more than it strains. */
const TELLING_STRAIN = 0.1;

/** The true strain of the whole body, as its stress-strain curve has it, where that tells anything. */
function strainNote(run: Run, step: number): string {
  const component = loadedComponent(run.records);
  const tensor = new Float64Array(6);
  let [strain, peak] = [NaN, 0];
  for (const { step: number, averages } of run.records) {
    if (averages.deformationGradient?.length !== 9) continue;
    logarithmicStrain(averages.deformationGradient, tensor);
    peak = Math.max(peak, Math.abs(tensor[component]) || 0);
    if (number === step) strain = tensor[component];
  }
  const fields = run.collection(step);
  const moves = fields.has('displacement') ? extremes([fields.field('displacement').values]) : [0];
  const reach = Math.max(...moves.map(Math.abs)) / run.mesh.bounds.diagonal;
  if (Number.isNaN(strain) || peak < TELLING_STRAIN * reach) return '';
  const percent = typeset(Math.abs(strain) < 1e-12 ? 0 : 100 * strain, 3);
  return `overall strain ${TENSOR_COMPONENTS[component]} ${percent} %`;
}

export function stepNote(run: Run | undefined, step: number): string {
  if (!run?.savedSteps.length) return '';
  const time = run.times[run.steps.indexOf(step)];
  const parts = [`step ${step}`, Number.isFinite(time) && `time ${typeset(time)}`];
  return [...parts, strainNote(run, step)].filter(Boolean).join(', ');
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
