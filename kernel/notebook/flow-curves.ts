// The flow curves of a crystal's slip systems, as `previewLaw` draws them.
import { familiesOf } from '../crystal/slip-systems.ts';
import type { PlotSeries } from '../display/chart/plot.ts';
import type { Material } from '../materials/material.ts';
import type { Run } from '../results/run.ts';

/** The slip rates of the flow curve, over the strain rate: from 1e-6 to 1e4. */
const RATES = Array.from({ length: 41 }, (_, i) => 10 ** (i / 4 - 6));
/** A family has one colour at the start and after the pull. */
const FAMILY_COLORS = ['#0072b2', '#d55e00', '#009e73', '#cc79a7', '#e69f00', '#56b4e9', '#777777'];
const BISECTIONS = 30;
/** Curves that differ by less than this share would hide each other. */
const UNSEEN = 2e-3;

/** The stress that gives one system each slip rate, in the direction of `sign`. */
function stressesFor(
  slipRates: number[],
  { law, phase }: Material,
  { system, sign }: { system: number; sign: number },
  after?: Run,
): number[] {
  const slipRatesAt = law.crystal!.flowRule(after && ((name) => [...after.field(name).values]));
  const largest = Math.max(...phase.stiffness!);
  return slipRates.map((slipRate) => {
    let [low, high] = [1e-12 * largest, largest];
    for (let i = 0; i < BISECTIONS; i++) {
      const middle = Math.sqrt(low * high);
      if (sign * slipRatesAt(sign * middle)[system] < slipRate) low = middle;
      else high = middle;
    }
    // A law whose slip rate saturates never gets there.
    return high === largest ? NaN : high;
  });
}

const coincide = (a: number[], b: number[]): boolean =>
  a.every((stress, i) => Object.is(stress, b[i]) || Math.abs(stress / b[i] - 1) < UNSEEN);

/**
 * The flow curves of each family. They are those of the system that slips fastest at the end of any pull,
 * in the direction in which it slips: an idle system would show no hardening, and a reversed one would
 * show its back stress as softening.
 */
export function flowCurves(
  material: Material,
  rate: number,
  pulls: Record<string, Run>,
): PlotSeries[] {
  const systems = material.phase.systems!;
  const families = familiesOf(systems);
  const slips = Object.entries(pulls).flatMap(([axis, run]) =>
    Array.from(run.field('slipRates').values, (slipRate, system) => ({
      ...{ axis, run, system },
      ...{ size: Math.abs(slipRate), sign: slipRate < 0 ? -1 : 1 },
    })),
  );
  const x = RATES.map((share) => share * rate);
  const curves: (PlotSeries & { y: number[] })[] = [];
  families.forEach((family, index) => {
    const fastest = slips
      .filter(({ system }) => systems[system].family === family)
      .reduce((a, b) => (b.size > a.size ? b : a));
    const [start, end] = [undefined, fastest.run].map((run) =>
      stressesFor(x, material, fastest, run),
    );
    const color = FAMILY_COLORS[index % FAMILY_COLORS.length];
    const same = curves.find(({ y, dash }) => !dash && coincide(y, start));
    if (same) same.name += `, ${family}`;
    else curves.push({ x, y: start, color, name: families.length > 1 ? family : 'at the start' });
    const name = `${families.length > 1 ? `${family}, ` : ''}after the pull ${fastest.axis}`;
    if (!coincide(start, end))
      curves.push({ x, y: end, color: same?.color ?? color, name, dash: 'dashed' });
  });
  return curves;
}
