import type { StressStrainCurve } from '../../post/curve.ts';
import { type ChartLayout, type Series } from '../chart/chart.ts';
import { withUnit } from '../chart/columns.ts';
import { nthLook } from '../chart/looks.ts';

const MOST_CURVES = 200;
const MOST_NAMED = 16;

/** The curves of a sweep's cases. Each keeps its colour while the others come in. */
export function sweepLayout(cases: { curve?: StressStrainCurve }[]): ChartLayout {
  const drawn = cases.slice(0, MOST_CURVES).map(({ curve }) => curve);
  const series = drawn.flatMap((curve, place): Series[] =>
    curve
      ? [
          {
            name: curve.name,
            legend: cases.length > MOST_NAMED ? '' : curve.name,
            x: curve.strain.map((strain) => 100 * strain),
            y: curve.stress,
            ...nthLook(place),
          },
        ]
      : [],
  );
  const shared = (of: (curve: StressStrainCurve) => string | undefined): string | undefined => {
    const values = new Set(drawn.filter((curve) => curve !== undefined).map(of));
    return values.size === 1 ? [...values][0] : undefined;
  };
  const component = shared(({ data }) => data.component) ?? '';
  const x = { label: withUnit(`True strain ${component}`.trim(), '%') };
  const y = {
    label: withUnit(
      `True stress ${component}`.trim(),
      shared(({ stressUnit }) => stressUnit),
    ),
  };
  const note =
    cases.length > MOST_CURVES
      ? `The first ${MOST_CURVES} of ${cases.length} cases are drawn.`
      : '';
  return { panels: [{ x, y, series }], height: 340, note };
}
