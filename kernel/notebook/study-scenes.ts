// The state of a study, in the terms that its charts take.
import { vonMises } from '../array/symmetric.ts';
import { rounded } from '../base/format.ts';
import type { ChartLayout } from '../display/chart/chart.ts';
import {
  fitPanels,
  frontPanel,
  historyPanel,
  type FittedExperiment,
  type Front,
} from '../display/studies/calibration.ts';
import type { Scene } from '../display/studies/live.ts';
import { sweepLayout } from '../display/studies/sweep.ts';
import { yieldLayout, type Section } from '../display/studies/yield-surface.ts';
import { valuesAt } from '../studies/calibration/parameters.ts';
import type { Candidate, Search } from '../studies/calibration/search.ts';
import { progressOf, type Sweep } from '../studies/sweep-result.ts';
import type { Probe } from '../studies/yield/probe.ts';

export const USUAL_SECTIONS: Section[] = [
  ['xx', 'yy'],
  ['xx', 'xy'],
];

export function sweepScene({ entries, rows }: Sweep): Scene {
  return { layout: { ...sweepLayout(entries), progress: progressOf(entries) }, rows };
}

export function fitted({ misfits }: Search, candidate: Candidate | undefined): FittedExperiment[] {
  return misfits.map(({ name, target }, k) => ({
    ...{ name, quantity: target.quantity, against: target.against },
    series: target.series.map((each, s) => ({
      ...each,
      simulated: candidate?.predictions[k].values[s] ?? undefined,
    })),
  }));
}

export function frontOf({ objectives, front = [] }: Search, chosen?: Candidate): Front {
  const place = chosen && front.indexOf(chosen);
  return {
    names: objectives.map(({ name }) => name),
    members: front.map((member) => member.objectives),
    chosen: place,
  };
}

export function calibrationScene(state: Search, isOver: boolean): Scene {
  const { best, history, front, objectives, stage, generation, model } = state;
  const side =
    front && objectives.length > 1
      ? frontPanel(frontOf(state), [0, 1], false)
      : historyPanel(history);
  const phase = state.isFinished
    ? 'Finished'
    : isOver
      ? 'Stopped'
      : [`${stage.name} model`, generation].filter(Boolean).join(', ');
  const error = best ? `, RMS error ${rounded(100 * history.at(-1)!.error, 3)} %` : '';
  const values = Object.entries(best ? valuesAt(state.parameters, best.point) : {});
  const layout: ChartLayout = {
    arrangement: 'row',
    panels: [...fitPanels(fitted(state, best), state.stressUnit), side],
    height: 340,
    progress: {
      fraction: state.isFinished ? 1 : state.share,
      text: `${phase}: ${model.simulations} simulations${error}`,
    },
    note: values.map(([name, value]) => `${name} ${rounded(value)}`).join(', '),
  };
  return { layout };
}

export function yieldScene(probes: Probe[]): Scene | undefined {
  if (probes.length === 0) return undefined;
  const points = probes.flatMap(({ state }) => (state ? [state.stress] : []));
  const { expected, stressUnit } = probes[0];
  const reach =
    1.3 * Math.max(1.2 * expected!.stress[0], ...points.map((stress) => vonMises(stress)));
  const drawing = { points, fits: [], members: [], stressUnit, reach };
  return {
    layout: { ...yieldLayout(drawing, USUAL_SECTIONS), height: 280, progress: progressOf(probes) },
  };
}
