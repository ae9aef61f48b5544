import { AXES } from '../../array/vector3.ts';
import { InputError } from '../../base/errors.ts';
import { significant } from '../../base/format.ts';
import { notice } from '../../base/notice.ts';
import type { SampleDirection } from '../../crystal/direction.ts';
import { DEGREE } from '../../crystal/rotation.ts';
import type { Trace } from '../../post/comparison.ts';
import { branchesOf } from '../../post/cycles.ts';
import {
  seriesLabel,
  sightLabel,
  type LatticeSeries,
  type LatticeStrainData,
} from '../../post/lattice-strain-data.ts';
import { stressStrain } from '../../post/stress-strain.ts';
import { stressFactor } from '../../post/units.ts';
import { fibresOf, type LatticeStrainOptions } from '../../results/fibre.ts';
import type { RunPhase } from '../../results/record.ts';
import { pathThrough, type Conditions, type Specimen, type Target } from './experiment.ts';
import { rateOf, turnsOf, upTo, withoutGaps } from './traces.ts';

const USUAL_STRAIN = 0.1;

/** The number of the phase that a measured series belongs to, by its name or else its lattice. */
function phaseOf(series: LatticeSeries, phases: RunPhase[], place: string): number {
  const wanted = series.phase?.toLowerCase();
  const those = (test: (phase: RunPhase) => unknown): number[] =>
    phases.flatMap((phase, i) => (test(phase) ? i + 1 : []));
  const candidates = [
    those(({ name }) => name.toLowerCase() === wanted),
    those(
      ({ lattice }) =>
        lattice && (/^(fcc|bcc|hcp)$/.test(wanted ?? '') ? lattice === wanted : true),
    ),
  ].find(({ length }) => length === 1);
  if (candidates) return candidates[0];
  throw new InputError(
    `${place}: which crystal does ${seriesLabel(series)} belong to? The materials are ${phases.map(({ name }) => name).join(', ')}. ` +
      "Give the crystal the phase's name, or leave the series out with data.select.",
  );
}

/** Where only the angle from the load is known, the detector sees towards both other axes. */
function directionsOf(
  { direction, angle, vector }: LatticeSeries,
  axis: (typeof AXES)[number],
): SampleDirection[] {
  const others = AXES.filter((other) => other !== axis);
  if (vector) return [vector];
  if (direction || angle === undefined) return direction === 'transverse' ? others : [axis];
  const [along, across] = [Math.cos(angle * DEGREE), Math.sin(angle * DEGREE)];
  return others.map((other) =>
    AXES.map((each) => (each === axis ? along : each === other ? across : 0)),
  );
}

/**
 * Lattice strains, against the strain of the specimen if the data have it, since stress hardly
 * tells the points of a plateau apart.
 */
export function latticeTarget(
  data: LatticeStrainData,
  conditions: Conditions,
  { phases, stressUnit }: Specimen,
  place: string,
): Target {
  const { axis, tolerance, maxStrain, maxStress, loading } = conditions;
  const against = (['strain', 'stress'] as const).find((key) =>
    data.series.every((each) => each[key]),
  );
  if (!against)
    throw new InputError(`${place} has neither the stress nor the strain of the specimen.`);
  if (data.series.some((series) => !sightLabel(series))) {
    notice(`${data.name} does not say where its detector is, and is taken as along the load.`);
  }
  const factor = stressFactor('MPa', stressUnit, data.name);
  const traceOf = (y: Float64Array, strain?: Float64Array, stress?: Float64Array): Trace => {
    const x = (against === 'strain' ? strain : stress)!;
    return { x, y, loading: { strain: x, stress: stress ?? x } };
  };
  const traces = data.series.map(({ latticeStrain, strain, stress }) =>
    traceOf(
      latticeStrain,
      strain,
      stress?.map((value) => value * factor),
    ),
  );
  // Without strains, no path can be made that unloads where the test did.
  const isWantedIn = ({ x, loading: points }: Trace): ((i: number) => boolean) => {
    if (against === 'strain') return upTo(x, maxStrain);
    const [{ last }] = branchesOf(points);
    const isBelow = upTo(x, maxStress);
    return (i) => isBelow(i) && (!!loading || i <= last);
  };
  if (against === 'stress' && !loading && branchesOf(traces[0].loading).length > 1) {
    notice(
      `Only the first loading of ${data.name} is fitted. To fit its unloading too, give the experiment a loading.`,
    );
  }
  const detectors = data.series.map((series): LatticeStrainOptions[] => {
    const directions = directionsOf(series, axis);
    const phase = phaseOf(series, phases, place);
    return directions.map((direction) => ({ hkl: series.hkl, direction, tolerance, phase }));
  });
  const keys = detectors.map((each) =>
    each.map((options) => fibresOf(options, phases, place)[0].key),
  );
  const series = traces.map((trace, k) =>
    withoutGaps(
      { ...trace, label: seriesLabel(data.series[k]), error: data.series[k].error },
      isWantedIn(trace),
    ),
  );
  const longest = series.reduce(
    (best, { x }, k) => (x.length > series[best].x.length ? k : best),
    0,
  );
  const [trace, { time }] = [traces[longest], data.series[longest]];
  const turns = turnsOf(trace, isWantedIn(trace));
  if (turns.length === 0)
    throw new InputError(`${place} has no points of rising ${against} to fit.`);
  const strains =
    against === 'strain'
      ? turns.map((i) => trace.x[i])
      : [Math.sign(trace.x[turns[0]]) * (maxStrain ?? USUAL_STRAIN)];
  // Rounded up, so that two detectors of one test end alike and can share their simulations.
  const endStress = against === 'stress' ? significant(1.06 * trace.x[turns[0]], 2) : undefined;
  const rate = conditions.rate ?? (against === 'strain' ? rateOf(trace.x, time, turns) : undefined);
  return {
    quantity: 'latticeStrain',
    against,
    series,
    loading: loading ?? pathThrough(strains, { ...conditions, rate }, place, endStress),
    latticeStrains: detectors.flat(),
    tracesOf(run) {
      const { strain, stress } = stressStrain(run, { component: `${axis}${axis}` as 'zz' });
      return keys.map((fibres) => {
        const means = Float64Array.from(run.records, (step) => {
          const seen = fibres.map((key) => step.fibres![key]).filter(([, , count]) => count > 0);
          const sum = (of: (fibre: number[]) => number): number =>
            seen.reduce((total, fibre) => total + of(fibre), 0);
          return sum(([mean, , , volume]) => mean * volume) / sum(([, , , volume]) => volume);
        });
        return withoutGaps(traceOf(means, strain, stress));
      });
    },
  };
}
