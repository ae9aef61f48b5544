import * as check from '../../base/options.ts';
import {
  agreementOf,
  GrainComparison,
  quantityFields,
  type GrainQuantityOptions,
} from '../../post/grains/grain-comparison.ts';
import { showChart, type Chart, type Series } from './chart.ts';
import { chartOptions, type ChartOptions } from './options.ts';

/** Options of `plotParity`. */
export interface ParityPlotOptions extends GrainQuantityOptions, ChartOptions {}

const checkOptions = check.object({ ...quantityFields, ...chartOptions });

/**
 * Draws each grain's simulated value against its measured one, with a colour and a correlation for
 * each load. A perfect model puts every point on the diagonal.
 */
export function plotParity(comparison: GrainComparison, options?: ParityPlotOptions): Chart {
  check.instance(GrainComparison, 'the result of compareGrains')(
    comparison,
    'plotParity: the first argument',
  );
  const { quantity, component, load, ...settings } = checkOptions(options, 'plotParity');
  const { label, unit, loads } = comparison.read(
    { quantity, component, load } as GrainQuantityOptions,
    'plotParity',
  );
  const [factor, shownUnit] = unit === '1' ? [1e6, '10⁻⁶'] : [1, unit];
  // The measurement that a run is built from has no rotation.
  const telling = loads.filter(({ measured }) => measured.some(Boolean));
  const clouds = (telling.length > 0 ? telling : loads).map((each): Series => {
    const { correlation } = agreementOf(each);
    return {
      name: `load ${each.number}${Number.isNaN(correlation) ? '' : `, r = ${correlation.toFixed(2)}`}`,
      x: each.measured.map((value) => factor * value),
      y: each.simulated.map((value) => factor * value),
      style: 'dots',
      color: each.number - 1,
    };
  });
  const values = Float64Array.from(
    clouds.flatMap(({ x, y }) => [x as number[], y as number[]].flat()),
  ).sort();
  const margin = 0.04 * (values.at(-1)! - values[0]) || 1;
  const range: [number, number] = [values[0] - margin, values.at(-1)! + margin];
  const axis = (side: string): { label: string; range: [number, number] } => ({
    label: `${side} ${label}${shownUnit ? ` (${shownUnit})` : ''}`,
    range,
  });
  const series: Series[] = [...clouds, { x: range, y: range, style: 'guide' }];
  return showChart(
    { panels: [{ x: axis('Measured'), y: axis('Simulated'), axes: 'equal', series }], height: 440 },
    settings,
  );
}
