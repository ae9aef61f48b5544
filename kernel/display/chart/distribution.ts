import * as check from '../../base/options.ts';
import type { Field } from '../../fem/field.ts';
import {
  distribution,
  distributionFields,
  type DistributionOptions,
} from '../../post/statistics.ts';
import type { Run } from '../../results/run.ts';
import { chartOptions, showChart, type Chart, type ChartOptions, type Series } from './chart.ts';
import { inWords, numbersOf, unitOf, withUnit } from './columns.ts';

/** Options of `plotDistribution`. */
export interface DistributionPlotOptions extends DistributionOptions, ChartOptions {
  /** Draws each phase by itself, on common bins. Default: false. */
  byPhase?: boolean;
}

const plotOptions = check.object({
  ...distributionFields,
  byPhase: check.optional(check.boolean, false),
  ...chartOptions,
});

/**
 * Draws a histogram of a field, weighted by volume.
 * @example plotDistribution(run, 'vonMises', { byPhase: true })
 */
export function plotDistribution(
  run: Run,
  field: string | Field,
  options?: DistributionPlotOptions,
): Chart {
  const settings = plotOptions(options, 'plotDistribution');
  const { byPhase } = settings;
  const sample: DistributionOptions = Object.fromEntries(
    Object.entries(settings).filter(([key]) => key in distributionFields),
  );
  const whole = distribution(run, field, sample);
  const range = [numbersOf(whole, 'from')[0], numbersOf(whole, 'to').at(-1)!] as const;
  const phases = byPhase ? [...new Set(run.elementPhases)].sort((a, b) => a - b) : [undefined];
  const series = phases.map((phase): Series => {
    const table = phase ? distribution(run, field, { ...sample, range, phase }) : whole;
    const y = numbersOf(table, 'volumeFraction').map((share) => 100 * share);
    return {
      name: phase ? run.phases[phase - 1].name : undefined,
      x: numbersOf(table, 'middle'),
      y,
      style: 'bars',
    };
  });
  const [quantity, frame] = ['field', 'frame'].map((key) => whole.schema.metadata.get(key));
  const x = {
    label: withUnit(
      inWords(quantity!) + (frame ? `, ${frame} frame` : ''),
      unitOf(whole, 'middle'),
    ),
  };
  const y = { label: byPhase ? "Share of the phase's volume (%)" : 'Share of the volume (%)' };
  return showChart({ panels: [{ x, y, series }], height: 340 }, settings);
}
