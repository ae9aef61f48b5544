// The picture with which a measured test shows itself, so that a wrong channel or fit is seen at once.
import { rounded } from '../../base/format.ts';
import { mainLoad, USUAL_OFFSET } from '../../post/elastic-range.ts';
import type { TensileTest } from '../../post/tensile-test.ts';
import type { ChartLayout, Panel, Series } from './layout.ts';

/** The whole curve, and beside it the start with the fitted line and the offset yield point. */
export function tensileTestLayout(test: TensileTest): ChartLayout {
  const { points, line } = test.elastic;
  const { sign } = mainLoad(test);
  const drawn = (
    strain: ArrayLike<number>,
    stress: ArrayLike<number>,
  ): Pick<Series, 'x' | 'y'> => ({
    x: Float64Array.from(strain, (value) => 100 * sign * value),
    y: Float64Array.from(stress, (value) => sign * value),
  });
  const part = (first: number, end: number): Pick<Series, 'x' | 'y'> =>
    drawn(points.strain.subarray(first, end), points.stress.subarray(first, end));
  const kind = test.measure === 'true' ? 'True' : 'Engineering';
  const axes = {
    x: { label: `${kind} strain (%)` },
    y: { label: `${kind} stress (${test.stressUnit})` },
  };
  const measured = { name: test.source.strain.split(/, (?:over|from) /)[0], color: 0 };
  const whole = { ...measured, x: test.strain.map((value) => 100 * value), y: test.stress };
  const panels: Panel[] = [{ ...axes, title: 'Whole test', series: [whole] }];
  if (!line) return { panels, height: 300 };

  const { yieldStrength } = test;
  const top = 1.1 * (yieldStrength ?? points.stress.reduce((a, b) => Math.max(a, b)));
  const along = (stresses: number[], offset: number): Pick<Series, 'x' | 'y'> =>
    drawn(
      stresses.map((stress) => line.origin + offset + stress / line.modulus),
      stresses,
    );
  const reach = line.origin + 1.5 * (top / line.modulus + USUAL_OFFSET);
  const beyond = points.strain.findIndex((value, i) => i > line.last && value > reach);
  const end = beyond < 0 ? points.strain.length : beyond + 1;
  const series: Series[] = [
    { ...measured, ...part(0, end) },
    { name: 'fitted points', ...part(line.first, line.last + 1), style: 'dots', color: 1 },
    {
      name: `modulus ${rounded(line.modulus)} ${test.stressUnit}`,
      ...along([0, top], 0),
      color: 'ink',
      width: 1,
    },
  ];
  if (yieldStrength) {
    const name = `yield ${rounded(yieldStrength)} ${test.stressUnit}`;
    series.push(
      { ...along([0, yieldStrength], USUAL_OFFSET), legend: '', color: 2, variant: 1, width: 1 },
      { name, ...along([yieldStrength], USUAL_OFFSET), style: 'points', color: 2 },
    );
  }
  panels.push({ ...axes, title: 'Elastic part', series });
  return { panels, arrangement: 'row', height: 320 };
}
