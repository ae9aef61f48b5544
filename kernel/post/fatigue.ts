// The fatigue indicator of Fatemi and Socie, on the slip systems of each element.
import { fullTensor } from '../array/symmetric.ts';
import { transform } from '../array/matrix3.ts';
import { dot } from '../array/vector3.ts';
import { InputError } from '../base/errors.ts';
import { notice } from '../base/notice.ts';
import * as check from '../base/options.ts';
import { canonical, quaternionAt, rotate } from '../crystal/rotation.ts';
import { isTwin, slipSystems, type SlipSystem } from '../crystal/slip-systems.ts';
import { Field } from '../fem/field.ts';
import { elementValues } from '../results/element-values.ts';
import { loadedComponent } from '../results/lattice-strains.ts';
import type { Run } from '../results/run.ts';
import { checkRun } from './parts.ts';

/** Options of `fatemiSocie`. */
export interface FatemiSocieOptions {
  /** The stress σ_y by which the normal stress is measured: the sample's cyclic yield strength. */
  yieldStress: number;
  /** The weight of the normal stress. Default: 0.5. */
  k?: number;
  /** From 1. A cycle runs from one peak of the mean stress to the next. Default: the last. */
  cycle?: number;
  /** In place of a cycle: the saved steps at which it starts and ends. Default: none. */
  steps?: readonly [number, number];
}

const checkOptions = check.object({
  yieldStress: check.positive,
  k: check.optional(check.nonNegative, 0.5),
  cycle: check.optional(check.integer({ min: 1 })),
  steps: check.optional(check.list(check.integer({ min: 0 }), 2)),
});

/** The stress turns when it falls back by this share of its peak, and is level within the other. */
const TURN = 0.1;
const LEVEL = 1e-4;
/** Where the rates alone say which systems slipped, a cycle needs so many saved steps. */
const FEW_STEPS = 10;

/** The steps at which the mean stress turns, and the last if it ends at such a load. */
function tipsOf(run: Run): number[] {
  const component = loadedComponent(run.records);
  const stress = run.records.map(({ averages }) => averages.stress[component]);
  const peak = stress.reduce((most, each) => Math.max(most, Math.abs(each)), 0);
  let sense = Math.sign(stress.find((each) => Math.abs(each) > TURN * peak) ?? 1);
  const tips = [0];
  stress.forEach((each, i) => {
    const gain = sense * (each - stress[tips.at(-1)!]);
    if (gain > LEVEL * peak) tips[tips.length - 1] = i;
    if (gain >= -TURN * peak) return;
    tips.push(i);
    sense = -sense;
  });
  const swing = (k: number): number => Math.abs(stress[tips.at(k)!] - stress[tips.at(k - 1)!]);
  if (tips.length > 2 && swing(-1) < 0.9 * swing(-2)) tips.pop();
  return tips.map((i) => run.records[i].step);
}

/** The saved steps of a cycle. */
function stepsOf(run: Run, { cycle, steps }: ReturnType<typeof checkOptions>): number[] {
  if (cycle && steps) throw new InputError('fatemiSocie: give either a cycle or its steps.');
  const saved = run.savedSteps;
  let ends = steps;
  if (!ends) {
    const tips = tipsOf(run);
    const count = Math.floor((tips.length - 1) / 2);
    const wanted = cycle ?? Math.max(count, 1);
    if (wanted > count)
      throw new InputError(
        `fatemiSocie: the run has ${count} full cycle${count === 1 ? '' : 's'} of its mean stress, and so no cycle ${wanted}. For another loading, give steps: [first, last].`,
      );
    ends = tips.slice(2 * wanted - 2, 2 * wanted + 1);
  }
  const unsaved = ends.filter((step) => !saved.includes(step));
  if (unsaved.length > 0)
    throw new InputError(
      `fatemiSocie needs the fields of the steps ${ends.join(', ')}, but ${unsaved.join(', ')} has none. Simulate with saveEvery: 1, or give steps: [first, last].`,
    );
  if (ends[0] >= ends.at(-1)!) throw new InputError('fatemiSocie: steps must rise.');
  return saved.filter((step) => step >= ends[0] && step <= ends.at(-1)!);
}

interface Snapshot {
  time: number;
  stress: Float64Array;
  orientation: Float64Array;
  rates: Float64Array;
  /** The accumulated slip: of each system if the run has that, or else of all together. */
  slip: Float64Array;
}

/** The signed slip of each of an element's `count` systems between two saved steps. */
function slipsBetween(before: Snapshot, after: Snapshot, element: number, count: number): number[] {
  const [width, slipWidth] = [after.rates, after.slip].map(
    ({ length }) => (4 * length) / after.orientation.length,
  );
  const own = ({ rates }: Snapshot): number[] =>
    Array.from(rates.subarray(width * element, width * element + count));
  const size = (rates: number[]): number => rates.reduce((sum, rate) => sum + Math.abs(rate), 0);
  const gains = Array.from({ length: Math.min(slipWidth, count) }, (_, system) => {
    const at = slipWidth * element + system;
    return after.slip[at] - before.slip[at];
  });
  // Slip that has all but died away by the later step went as it did at the earlier one.
  const hasDied = size(own(after)) * (after.time - before.time) < 0.1 * size(gains);
  const rates = own(hasDied && size(own(before)) > size(own(after)) ? before : after);
  if (slipWidth > 1) return gains.map((gain, system) => Math.sign(rates[system]) * gain);
  const total = size(rates);
  return rates.map((rate) => total && (gains[0] * rate) / total);
}

function systemsByPhase(run: Run): SlipSystem[][] {
  return run.phases.map(({ lattice, cOverA, systems }) =>
    (systems ?? (lattice ? slipSystems(lattice, cOverA) : [])).filter((each) => !isTwin(each)),
  );
}

/**
 * The greatest, over an element's slip systems, of (Δγ/2)(1 + k σₙ/σ_y) in one cycle: Δγ is the range
 * of the system's slip, and σₙ the greatest tension across its plane.
 * @example view(run, fatemiSocie(run, { yieldStress: 750, steps: [0, 10] }))
 */
export function fatemiSocie(run: Run, options: FatemiSocieOptions): Field<number> {
  const { mesh, elementPhases } = checkRun(run, 'fatemiSocie: run');
  const given = checkOptions(options, 'fatemiSocie');
  const steps = stepsOf(run, given);
  const names = run.fieldNames(steps[0]);
  const lacking = ['stress', 'orientation', 'slipRates', 'accumulatedSlip'].filter(
    (name) => !names.includes(name),
  );
  if (lacking.length > 0)
    throw new InputError(
      `fatemiSocie needs crystals that slip, but the run has no ${lacking.join(', ')}.`,
    );
  const snapshotOf = (step: number, slipName: string): Snapshot => {
    const [stress, orientation, rates, slip] = ['stress', 'orientation', 'slipRates', slipName].map(
      (name) => elementValues(run.collection(step), name),
    );
    return { time: run.collection(step).time, stress, orientation, rates, slip };
  };
  const systems = systemsByPhase(run);
  // A phase may keep its slip by system while another does not.
  const kept = names.includes('accumulatedSlips') && snapshotOf(steps[0], 'accumulatedSlips');
  const isKept = (element: number, { rates, slip }: Snapshot): boolean =>
    Number.isNaN(rates[(element * rates.length) / mesh.elementCount]) ||
    !Number.isNaN(slip[(element * slip.length) / mesh.elementCount]);
  const isBySystem = kept && elementPhases.every((_, element) => isKept(element, kept));
  if (!isBySystem && steps.length < FEW_STEPS)
    notice(
      `fatemiSocie shares the slip among the systems by their rates at only ${steps.length} saved steps. Save more, or give the crystal slipBySystem: true.`,
    );

  const width = Math.max(...systems.map(({ length }) => length));
  const [shear, least, most, tension] = [0, 1, 2, 3].map(
    () => new Float64Array(width * mesh.elementCount),
  );
  let before: Snapshot | undefined;
  for (const step of steps) {
    const now = snapshotOf(step, isBySystem ? 'accumulatedSlips' : 'accumulatedSlip');
    elementPhases.forEach((phase, element) => {
      const own = systems[phase - 1];
      const slips = slipsBetween(before ?? now, now, element, own.length);
      const orientation = canonical(quaternionAt(now.orientation, element));
      const stress = fullTensor(now.stress, 6 * element);
      own.forEach((system, index) => {
        const at = width * element + index;
        const normal = rotate(orientation, system.normal);
        shear[at] += slips[index];
        least[at] = Math.min(least[at], shear[at]);
        most[at] = Math.max(most[at], shear[at]);
        tension[at] = Math.max(tension[at], dot(normal, transform(stress, normal)));
      });
    });
    before = now;
  }
  const indicators = Float64Array.from(elementPhases, (phase, element) => {
    const each = systems[phase - 1].map((_, index) => {
      const at = width * element + index;
      return ((most[at] - least[at]) / 2) * (1 + (given.k * tension[at]) / given.yieldStress);
    });
    return each.length > 0 ? Math.max(...each) : NaN;
  });
  return Field.ofElements(mesh, indicators, { name: 'fatemiSocie' });
}
