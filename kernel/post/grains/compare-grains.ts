import { henckyStrain, TENSOR_COMPONENTS } from '../../array/symmetric.ts';
import { InputError } from '../../base/errors.ts';
import { rounded } from '../../base/format.ts';
import { notice } from '../../base/notice.ts';
import * as check from '../../base/options.ts';
import type { Lattice } from '../../crystal/lattice.ts';
import { Orientations } from '../../crystal/orientations.ts';
import { DEGREE, rotate, toAxisAngle } from '../../crystal/rotation.ts';
import { disorientation, symmetries } from '../../crystal/symmetry.ts';
import { Mesh } from '../../mesh/mesh.ts';
import { loadedComponent } from '../../results/lattice-strains.ts';
import type { Run } from '../../results/run.ts';
import { checkRun } from '../parts.ts';
import { GrainComparison, type GrainValues, type Load } from './grain-comparison.ts';
import { placesAlong } from './load-places.ts';
import { MeasuredGrains, stressOf, weightedMean, type Grain } from './measured-grains.ts';
import {
  between,
  grainsAtStep,
  grainShapes,
  grainsOfMap,
  type GrainMap,
} from './simulated-grains.ts';
import { track } from './tracking.ts';

/** Options of `compareGrains`. One of the first four places each measurement in the run. */
export interface GrainComparisonOptions {
  /**
   * The applied true stress of each measurement, in the run's unit. Default: the mean stress that
   * its elastic strains give.
   */
  stresses?: readonly number[];
  /** The specimen's true strain along the load. Past yield it is the better guide. Default: none. */
  strains?: readonly number[];
  /** The time of each measurement, as for creep. Default: none. */
  times?: readonly number[];
  /** The run's step for each measurement. Default: none. */
  steps?: readonly number[];
  /** Compares the changes since the first measurement, which removes residual strains. Default: false. */
  subtractFirst?: boolean;
  /**
   * How many degrees a grain may turn from one measurement to the next and still be known again.
   * Default: 5.
   */
  tolerance?: number;
}

const NAME = 'compareGrains';
const GUIDES = ['stresses', 'strains', 'times', 'steps'] as const;
const numbers = check.optional(check.list(check.number()));
const checkOptions = check.object({
  ...{ stresses: numbers, strains: numbers, times: numbers, steps: numbers },
  subtractFirst: check.optional(check.boolean, false),
  tolerance: check.optional(check.number({ min: 0.01, max: 15 }), 5),
});
type Settings = ReturnType<typeof checkOptions>;

interface Measurement {
  name: string;
  grains: readonly Grain[];
}

/** The measured partner of each of the run's grains. */
type Partners = (Grain | undefined)[];

function measurementOf(value: unknown, index: number): Measurement {
  if (value instanceof MeasuredGrains) return value;
  const map = value as GrainMap | undefined;
  if (map?.mesh instanceof Mesh && map.orientations instanceof Orientations)
    return { name: `map ${index + 1}`, grains: grainsOfMap(map) };
  const expected = 'the result of readGrains, or of readMicrostructure for a map with orientations';
  return check.reject(value, `${NAME}: measurement ${index + 1}`, expected);
}

/** Follows the run's initial grains through the measurements. The simulation has no say in it. */
function partnersOf(
  run: Run,
  initial: Grain[],
  measurements: Measurement[],
  tolerance: number,
): Partners[] {
  // A grain that is lost at one load keeps its orientation, but not its place in an older frame.
  const latest = [...initial];
  return measurements.map(({ name, grains }) => {
    const partners: Partners = initial.map(() => undefined);
    // A run of one phase calls it 1, whatever its number in the files.
    const hasPhases = run.phases.length > 1 && grains[0].phase !== undefined;
    run.phases.forEach(({ lattice, stiffness }, index) => {
      const rows = [...initial.keys()].filter((row) => initial[row].phase === index + 1);
      const candidates = grains.filter(({ phase }) => !hasPhases || phase === index + 1);
      if (!lattice || rows.length === 0 || candidates.length === 0) return;
      const from = rows.map((row) => latest[row]);
      track(from, candidates, lattice, tolerance).forEach((place, k) => {
        const grain = candidates[place];
        if (grain)
          partners[rows[k]] = {
            ...grain,
            stress: stiffness && grain.elasticStrain && stressOf(grain, stiffness),
          };
      });
    });
    const found = partners.filter(Boolean).length;
    const advice = `A grain may turn by ${tolerance}° between measurements (the option tolerance).`;
    if (found === 0)
      throw new InputError(`${NAME}: no grain of ${name} is one of the run's. ${advice}`);
    if (found < 0.9 * Math.min(grains.length, initial.length)) {
      notice(
        `${NAME}: ${found} of the ${grains.length} grains of ${name} are known among the run's ` +
          `${initial.length}. The others are absent or in doubt, and are left out. ${advice}`,
      );
    }
    partners.forEach(
      (partner, row) => (latest[row] = partner ?? { ...latest[row], center: undefined }),
    );
    return partners;
  });
}

/** Where a measurement's mean stress lies along another component than the run's load. */
function checkLoadAxis(means: number[][], loaded: number, isPlacedByThem: boolean): void {
  const peaks = TENSOR_COMPONENTS.map((_, k) =>
    Math.max(...means.map((mean) => Math.abs(mean[k]))),
  );
  const largest = peaks.indexOf(Math.max(...peaks));
  if (peaks[largest] <= 2 * peaks[loaded]) return;
  const doubt =
    `${NAME}: the run is loaded in ${TENSOR_COMPONENTS[loaded]}, but the measured mean stress is ` +
    `${rounded(peaks[loaded], 3)} there and ${rounded(peaks[largest], 3)} in ${TENSOR_COMPONENTS[largest]}. ` +
    "The upright axis is y in hexrd's frame, and z in MIDAS's.";
  if (isPlacedByThem) throw new InputError(doubt);
  notice(doubt);
}

/** The place of each measurement, counted in saved steps and with a fraction. */
function placesOf(
  run: Run,
  names: string[],
  means: number[][] | undefined,
  settings: Settings,
): number[] {
  const [guide = 'stresses', other] = GUIDES.filter((name) => settings[name]);
  if (other)
    throw new InputError(`${NAME}: give either ${guide} or ${other}, since both place the loads.`);
  const loaded = loadedComponent(run.records);
  if (means) checkLoadAxis(means, loaded, !settings[guide]);
  const targets = settings[guide] ?? means?.map((mean) => mean[loaded]);
  if (!targets) {
    throw new InputError(
      `${NAME}: without measured elastic strains and the run's stiffness, the loads must be placed. ` +
        'Give strains, stresses, times or steps, as in { strains: [0, 0.05] }.',
    );
  }
  check.list(check.number(), names.length)(targets, `${NAME}: ${guide}`);
  const series = run.records
    .filter(({ load }) => load)
    .map(
      ({ step, time, averages: { stress, deformationGradient: F } }) =>
        ({
          stresses: stress?.[loaded],
          strains: F && henckyStrain(F)[loaded],
          times: time,
          steps: step,
        })[guide] ?? NaN,
    );
  if (series.some(Number.isNaN))
    throw new InputError(`${NAME}: the run does not state its ${guide}. Give steps.`);
  const noun = { stresses: 'stress', strains: 'strain', times: 'time', steps: 'step' }[guide];
  return placesAlong(series, targets, (load) => `the ${noun} of ${names[load]}`);
}

/** A grain's values, less those of `zero`. The rotation is a vector in the sample, in degrees. */
function valuesOf(grain: Grain, zero: Grain, lattice: Lattice, subtracts: boolean): GrainValues {
  const [x, y, z, angle] = toAxisAngle(
    disorientation(zero.orientation, grain.orientation, symmetries(lattice)),
  );
  const change = (name: 'stress' | 'elasticStrain'): number[] | undefined =>
    subtracts ? zero[name] && grain[name]?.map((value, k) => value - zero[name]![k]) : grain[name];
  return {
    // Below this an angle is rounding, as for the measurement that the run was built from.
    rotation: rotate(zero.orientation, [x, y, z]).map((part) =>
      angle < 1e-7 ? 0 : (part * angle) / DEGREE,
    ),
    elasticStrain: change('elasticStrain'),
    stress: change('stress'),
  };
}

/**
 * Sets a run against measured grains, one by one, in elastic strain, stress and rotation. Give a
 * table from `readGrains`, or an EBSD map from `readMicrostructure`, for each load in turn.
 * Between saved steps the run is interpolated. Rotations count from the run's initial orientations.
 */
export function compareGrains(
  run: Run,
  measured: MeasuredGrains | GrainMap | readonly (MeasuredGrains | GrainMap)[],
  options?: GrainComparisonOptions,
): GrainComparison {
  const settings = checkOptions(options, NAME);
  const { savedSteps: steps, mesh, phases } = checkRun(run, `${NAME}: run`);
  const measurements = [measured].flat().map(measurementOf);
  const { subtractFirst } = settings;
  if (measurements.length <= Number(subtractFirst))
    throw new InputError(
      `${NAME} needs ${subtractFirst ? 'two measurements to subtract the first' : 'a measurement'}.`,
    );
  const hasOrientations = steps.length > 0 && run.collection(steps[0]).has('orientation');
  if (!hasOrientations || !phases.some(({ lattice }) => lattice)) {
    throw new InputError(
      `${NAME}: the run must be of crystals, and have their orientations at its saved steps. ` +
        'For an import, give openRun the option lattice.',
    );
  }
  const known = new Map<number, Grain[]>();
  const atSaved = (at: number): Grain[] =>
    known.get(at) ?? known.set(at, grainsAtStep(run, steps[at])).get(at)!;
  const { centers, volumes } = grainShapes(mesh);
  const initial = atSaved(0).map((grain, row) => ({ ...grain, center: centers[row] }));
  const partners = partnersOf(run, initial, measurements, settings.tolerance);

  const meanStressOf = (grains: Partners): number[] => {
    const rows = [...grains.keys()].filter((row) => grains[row]?.stress);
    return rows.length > 0
      ? weightedMean(
          rows.map((row) => grains[row]!.stress!),
          rows.map((row) => volumes[row]),
        )
      : [];
  };
  const means = partners.map(meanStressOf);
  const names = measurements.map(({ name }) => name);
  const places = placesOf(
    run,
    names,
    means.every(({ length }) => length) ? means : undefined,
    settings,
  );
  const latticeOf = (row: number): Lattice => phases[initial[row].phase! - 1].lattice!;
  const simulated = (load: number, row: number): Grain => {
    const [before, after] = [Math.floor, Math.ceil].map(
      (whole) => atSaved(whole(places[load]))[row],
    );
    return between(before, after, places[load] % 1, latticeOf(row));
  };

  const loads = partners.map((grains, load): Load => {
    const [before, after] = [Math.floor, Math.ceil].map((whole) => steps[whole(places[load])]);
    const pairs = grains.flatMap((grain, row) => {
      const zeros = subtractFirst
        ? [partners[0][row], grain && simulated(0, row)]
        : [initial[row], initial[row]];
      if (!grain || !zeros[0]) return [];
      const [theirs, ours] = [grain, simulated(load, row)].map((each, k) =>
        valuesOf(each, zeros[k]!, latticeOf(row), subtractFirst),
      );
      return { grain: mesh.grains[row], id: grain.id, measured: theirs, simulated: ours };
    });
    return {
      number: load + 1,
      name: names[load],
      step: before + (places[load] % 1) * (after - before),
      pairs,
    };
  });
  return new GrainComparison(run, loads.slice(Number(subtractFirst)), subtractFirst);
}
