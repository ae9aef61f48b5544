import * as check from '../base/options.ts';
import { Orientations } from '../crystal/orientations.ts';
import { slipSystems } from '../crystal/slip-systems.ts';
import { plot, type PlotSeries } from '../display/chart/plot.ts';
import { plotStressStrain } from '../display/chart/stress-strain.ts';
import { panels, type Panels } from '../display/panels/panels.ts';
import { crystal } from '../materials/crystal.ts';
import { Material } from '../materials/material.ts';
import { preset } from '../materials/presets.ts';
import { SlipLaw } from '../materials/slip-law.ts';
import type { CrystalConstants } from '../materials/stiffness.ts';
import type { Run } from '../results/run.ts';
import { uniaxial } from '../solver/loads/paths.ts';
import { materialPoint } from './simulate.ts';

/** Options of `previewLaw`. */
export interface PreviewLawOptions {
  /** The strain rate of the pulls. Default: 1e-3. */
  rate?: number;
  /** The strain at which they end. Default: 0.02. */
  strain?: number;
  /** Whether to show it in the notebook at once. Default: true. */
  show?: boolean;
}

const checkOptions = check.object({
  rate: check.optional(check.positive, 1e-3),
  strain: check.optional(check.positive, 0.02),
  show: check.optional(check.boolean),
});

/** Bunge angles that put a crystal direction along z. */
const AXES: Record<'cubic' | 'hcp', Record<string, number[]>> = {
  cubic: {
    '[001]': [0, 0, 0],
    '[011]': [0, 45, 0],
    '[111]': [0, 54.7356, 45],
    '[123]': [0, 36.6992, 26.5651],
  },
  hcp: { 'along c': [0, 0, 0], '45° from c': [0, 45, 30], 'across c': [0, 90, 30] },
};
/** The slip rates of the flow curve, over the strain rate: from 1e-6 to 1e4. */
const RATES = Array.from({ length: 41 }, (_, i) => 10 ** (i / 4 - 6));
/** A family has one colour at the start and after the pull. */
const FAMILY_COLORS = ['#0072b2', '#d55e00', '#009e73', '#cc79a7'];
const BISECTIONS = 30;

function materialOf(given: unknown): Material {
  if (given instanceof SlipLaw)
    return crystal({
      lattice: 'fcc',
      elastic: preset('copper').parameters.elastic as CrystalConstants,
      slip: given,
    });
  if (given instanceof Material && given.parameters.slip) return given;
  return check.reject(
    given,
    'previewLaw: the first argument',
    'a slip law, or a crystal that has one',
  );
}

/** The stress that gives each slip rate, on the first system of each family. */
function flowCurves(
  { law, phase }: Material,
  rate: number,
  label: string,
  run?: Run,
): PlotSeries[] {
  const systems = slipSystems(phase.lattice!, phase.cOverA);
  const families = [...new Set(systems.map(({ family }) => family))];
  const slipRatesAt = law.crystal!.flowRule(run && ((name) => [...run.field(name).values]));
  const largest = Math.max(...phase.stiffness!);
  return families.map((family, index) => {
    const system = systems.findIndex((each) => each.family === family);
    const stresses = RATES.map((share) => {
      let [low, high] = [1e-12 * largest, largest];
      for (let i = 0; i < BISECTIONS; i++) {
        const middle = Math.sqrt(low * high);
        if (slipRatesAt(middle)[system] < share * rate) low = middle;
        else high = middle;
      }
      // A law whose slip rate saturates never gets there.
      return high === largest ? NaN : high;
    });
    const name = families.length > 1 ? `${family}, ${label}` : label;
    return {
      x: RATES.map((share) => share * rate),
      y: stresses,
      name,
      color: FAMILY_COLORS[index],
      dash: run ? 'dashed' : 'solid',
    };
  });
}

/**
 * Shows what a slip law does, before you trust it: the flow curve of a slip system, and single crystals
 * pulled along a few axes. A law alone is put into an fcc crystal with the stiffness of copper, in MPa.
 * @example await previewLaw(voce({ m: 0.02, h0: 400, g0: 17, gSat: 122.4 }))
 */
export async function previewLaw(
  law: SlipLaw | Material,
  options?: PreviewLawOptions,
): Promise<Panels> {
  const { rate, strain, show } = checkOptions(options, 'previewLaw');
  const material = materialOf(law);
  const axes = AXES[material.phase.lattice === 'hcp' ? 'hcp' : 'cubic'];
  const runs: Run[] = [];
  for (const angles of Object.values(axes)) {
    const orientation = Orientations.fromBunge([angles]);
    runs.push(
      await materialPoint({
        material,
        orientation,
        loading: uniaxial({ rate, strain }),
        progress: false,
      }),
    );
  }
  const names = Object.keys(axes);
  const curves = [
    ...flowCurves(material, rate, 'at the start'),
    ...flowCurves(material, rate, `after the pull ${names[0]}`, runs[0]),
  ];
  const labels = { xLabel: 'Slip rate', yLabel: `Resolved shear stress (${runs[0].stressUnit})` };
  return panels(
    [
      plot(curves, { ...labels, title: 'Flow curve', log: 'x', show: false }),
      plotStressStrain(...runs, {
        names,
        title: `Single crystals at a rate of ${rate}`,
        show: false,
      }),
    ],
    { labels: false, width: '230mm', show },
  );
}
