import * as check from '../../base/options.ts';
import type { TextureSource } from '../../post/crystals.ts';
import { type OdfOptions, odfFields, odfSections } from '../../post/odf.ts';
import { checkLabel } from '../label.ts';
import type { Chart, Panel } from './chart.ts';
import { numbersOf } from './columns.ts';
import { type DensityChartOptions, densityFields, maximumOf, showDensities } from './density.ts';

/** Options of `plotOdf`. */
export interface OdfPlotOptions extends OdfOptions, DensityChartOptions {
  /** How many sections stand in a row. Default: up to five square ones, or one or two wide ones. */
  columns?: number;
}

const plotOptions = check.object({
  ...odfFields,
  ...densityFields,
  columns: check.optional(check.integer({ min: 1, max: 10 })),
});

const label = (text: string): string => checkLabel(text, 'plotOdf');

/**
 * Draws sections of the orientation distribution at constant φ2, with Φ running down the page.
 * @example plotOdf(run, { phi2: [0, 45, 65], orthotropic: true })
 */
export function plotOdf(source: TextureSource, options?: OdfPlotOptions): Chart {
  const settings = plotOptions(options, 'plotOdf');
  const { phi2, halfWidth, orthotropic, step, phase, lattice, cOverA } = settings;
  const table = odfSections(source, { phi2, halfWidth, orthotropic, step, phase, lattice, cOverA });
  const [along, cuts, density] = ['phi1', 'phi2', 'density'].map((name) => numbersOf(table, name));
  const width = along.at(-1)!;
  const [across, down] = [width, 90].map((end) => end / along[1] + 1);
  const panels = Array.from({ length: density.length / (across * down) }, (_, section): Panel => {
    const first = section * across * down;
    const values = density.subarray(first, first + across * down);
    return {
      title: label(`$\\varphi_2$ = ${cuts[first]}°, ${maximumOf(values)}`),
      axes: 'equal',
      x: { label: label('$\\varphi_1$ (°)'), range: [0, width], tickUnit: 30 },
      y: { label: 'Φ (°)', range: [90, 0], tickUnit: 30 },
      grid: { values, columns: across, x: [0, width], y: [0, 90] },
      series: [],
    };
  });
  const { columns = orthotropic ? Math.min(panels.length, 5) : panels.length > 4 ? 2 : 1 } =
    settings;
  const rowHeight = Math.min(640 / columns / (width / 90), 280) + 65;
  const height = Math.round(Math.ceil(panels.length / columns) * rowHeight);
  return showDensities({ panels, columns, height }, settings);
}
