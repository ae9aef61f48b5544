import type { Table } from 'apache-arrow';
import { determinant } from '../array/matrix3.ts';
import { TENSOR_COMPONENTS, fullTensor, henckyStrain } from '../array/symmetric.ts';
import { cross, dot, normalize } from '../array/vector3.ts';
import { InputError } from '../base/errors.ts';
import * as check from '../base/options.ts';
import { sampleDirection, type SampleDirection } from '../crystal/direction.ts';
import { elementValues } from '../results/element-values.ts';
import { loadedComponent } from '../results/lattice-strains.ts';
import type { Run } from '../results/run.ts';
import { between, project, projection, type Component } from './components.ts';
import { MEASURES, StressStrainCurve, type Measure } from './curve.ts';
import {
  checkRun,
  elementsOf,
  isWholeBody,
  meanDeformation,
  meanOver,
  partFields,
} from './parts.ts';
import type { Part, PartOptions } from './parts.ts';
import { COUNT, tableOfRows } from './tables.ts';
import { stressUnit, type StressUnit } from './units.ts';

/** Options of `stressStrain`. */
export interface StressStrainOptions extends PartOptions {
  /** Default: the component whose mean stress grows largest. */
  component?: Component;
  /** Default: `'true'`. */
  measure?: Measure;
  /**
   * The unit that the run's stresses are in, if it does not state it, or states it wrongly.
   * Default: the run's.
   */
  stressUnit?: StressUnit;
  /** For legends and messages. Default: the part and the component. */
  name?: string;
}

export const stressStrainFields = {
  component: check.optional(projection),
  measure: check.optional(check.oneOf(MEASURES)),
  stressUnit: check.optional(stressUnit),
  name: check.optional(check.string),
  ...partFields,
};

/** The mean state of a body at the end of a step. */
interface State {
  step: number;
  time: number;
  stress: number[];
  F: number[];
  /** Per initial volume. */
  plasticWork?: number;
}

function partStates(run: Run, elements: Int32Array): State[] {
  const deformation = meanDeformation(elements);
  const saved = run.records.filter(({ load }) => load);
  return saved.flatMap(({ step, time }) => {
    const collection = run.collection(step);
    if (!collection.has('stress') || !collection.has('displacement')) return [];
    const volumes = elementValues(collection, 'volume');
    const mean = (name: string): number[] =>
      meanOver(elements, elementValues(collection, name), volumes);
    const F = deformation(collection.field('displacement'));
    const plasticWork = collection.has('plasticWork')
      ? mean('plasticWork')[0] * determinant(F)
      : undefined;
    return { step, time, stress: mean('stress'), F, plasticWork };
  });
}

/** From the averages, which every step has; or else from the fields of the saved steps. */
function statesOf(run: Run, part: Part, name: string): State[] {
  const averaged = run.records.filter(
    ({ averages }) => averages.stress && averages.deformationGradient,
  );
  const isAveraged = averaged.length > 1 || averaged.length === run.records.length;
  if (isWholeBody(part) && isAveraged) {
    const hasWork = averaged.some(({ averages }) => averages.plasticWork);
    const initialVolume = (): number =>
      run.hasMesh ? run.mesh.elementVolumes().reduce((a, b) => a + b) : NaN;
    const volume = hasWork ? (run.records[0].averages.volume?.[0] ?? initialVolume()) : NaN;
    return averaged.map(
      ({ step, time, averages: { stress, deformationGradient: F, plasticWork } }) => ({
        ...{ step, time, stress, F },
        plasticWork: plasticWork && plasticWork[0] / volume,
      }),
    );
  }
  const states =
    run.hasMesh || !isWholeBody(part) ? partStates(run, elementsOf(run, part, name)) : [];
  if (states.length > 0 || (run.status === 'running' && run.hasMesh)) return states;
  throw new InputError(
    isWholeBody(part)
      ? `${name}: the run holds no deformation to find strain from. ExaConstit writes it with additional_avgs = true.`
      : `${name}: the curve of a part needs saved steps with stress and displacement, and the run has none.`,
  );
}

/**
 * The mean stress of a run against its mean strain, for the whole body at every step, or for a
 * phase, grain or domain at the saved steps. The strain comes from the deformation itself, so it
 * is right for any history. A true shear strain is the tensor component, half the engineering one.
 * @example stressStrain(run, { grain: 3 }).yieldStrength
 */
export function stressStrain(run: Run, options?: StressStrainOptions): StressStrainCurve {
  checkRun(run, 'stressStrain: run');
  const settings = check.object(stressStrainFields)(options, 'stressStrain');
  const component =
    settings.component ?? projection(TENSOR_COMPONENTS[loadedComponent(run.records)], '');
  const states = statesOf(run, settings, 'stressStrain');
  const numbers = states.map(({ stress, F }) => project(component, stress, F));
  const column = (index: number): Float64Array => Float64Array.from(numbers, (row) => row[index]);
  const { phase, grain, domain } = settings;
  const phaseName = typeof phase === 'number' ? run.phases[phase - 1].name : phase;
  const part = [
    phaseName,
    grain && `grain ${grain.slice(0, 5).join(', ')}`,
    domain && 'domain',
  ].filter(Boolean);
  const hasWork = states.some(({ plasticWork }) => Number.isFinite(plasticWork));
  return new StressStrainCurve({
    name: settings.name ?? `${part.join(', ') || 'the run'} (${component.label})`,
    component: component.label,
    measure: settings.measure ?? 'true',
    stressUnit: settings.stressUnit ?? run.stressUnit,
    true: { strain: column(0), stress: column(1) },
    engineering: { strain: column(2), stress: column(3) },
    step: Int32Array.from(states, ({ step }) => step),
    time: Float64Array.from(states, ({ time }) => time),
    plasticWork: hasWork
      ? Float64Array.from(states, ({ plasticWork }) => plasticWork ?? NaN)
      : undefined,
  });
}

/** Options of `lankford`. */
export interface LankfordOptions {
  /** The direction of the load. Default: the axis whose mean stress grows largest. */
  direction?: SampleDirection;
  /** The normal of the sheet. Default: `'z'`. */
  thickness?: SampleDirection;
}

/**
 * The Lankford ratio, width strain over thickness strain, at each step: `r` from the plastic
 * strain so far, `rInstant` from the plastic rate, and `rTotal` from the whole strain, as a test
 * without elastic correction gives it. The first two are null until the body yields.
 */
export function lankford(run: Run, options?: LankfordOptions): Table {
  checkRun(run, 'lankford: run');
  const { direction: given, thickness } = check.object({
    direction: check.optional(sampleDirection),
    thickness: check.optional(sampleDirection, [0, 0, 1]),
  })(options, 'lankford');
  const direction =
    given ?? sampleDirection('xyz'[loadedComponent(run.records)], 'lankford: direction');
  if (Math.abs(dot(direction, thickness)) > 1e-6) {
    throw new InputError(
      "lankford: the sheet's normal must lie across the load. Give it, as in thickness: 'y'.",
    );
  }
  const axes = [direction, normalize(cross(thickness, direction)), thickness];
  const along = (tensor: number[]): number[] =>
    axes.map((axis) => between(axis, fullTensor(tensor), axis));
  const plastic = [0, 0, 0];
  const plasticRatios = new Map(
    run.records.map(({ step, timeStep, averages }) => {
      const rate = along(averages.plasticDeformationRate ?? (step === 0 ? [0, 0, 0, 0, 0, 0] : []));
      rate.forEach((value, k) => (plastic[k] += value * timeStep));
      const hasYielded = Math.abs(plastic[0]) > 1e-6;
      return [step, hasYielded ? { r: plastic[1] / plastic[2], rInstant: rate[1] / rate[2] } : {}];
    }),
  );
  const rows = statesOf(run, {}, 'lankford').map(({ step, F }) => {
    const [trueStrain, width, through] = along(henckyStrain(F));
    return { step, trueStrain, rTotal: width / through, ...plasticRatios.get(step) };
  });
  const ratio = { unit: '1' };
  return tableOfRows(rows, {
    step: COUNT,
    trueStrain: ratio,
    r: ratio,
    rInstant: ratio,
    rTotal: ratio,
  });
}
