import * as check from '../base/options.ts';
import { Orientations } from '../crystal/orientations.ts';
import { plot } from '../display/chart/plot.ts';
import { plotStressStrain } from '../display/chart/stress-strain.ts';
import { panels, type Panels } from '../display/panels/panels.ts';
import { crystal } from '../materials/crystal.ts';
import { Material } from '../materials/material.ts';
import { preset } from '../materials/presets.ts';
import { SlipLaw } from '../materials/slip-law.ts';
import type { CrystalConstants } from '../materials/stiffness.ts';
import type { Run } from '../results/run.ts';
import { uniaxial } from '../solver/loads/paths.ts';
import { flowCurves } from './flow-curves.ts';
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
  hcp: { 'along c': [0, 0, 0], 'at 45° to c': [0, 45, 30], 'across c': [0, 90, 30] },
};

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
  const pulls = Object.fromEntries(names.map((name, i) => [name, runs[i]]));
  const curves = flowCurves(material, rate, pulls);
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
