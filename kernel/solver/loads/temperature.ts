// The prescribed temperature of a run. It is the same throughout the body.
import { InputError } from '../../base/errors.ts';
import { formatNumber } from '../../base/format.ts';
import { notice } from '../../base/notice.ts';
import { isRecord, optional, satisfying, type Check } from '../../base/options.ts';
import type { Material } from '../../materials/material.ts';
import { checkHistory, cornerRows, rangeOf, valueAt, type History } from './history.ts';
import type { PlannedStage } from './stage.ts';

export const kelvin: Check<number> = satisfying(
  'a temperature in kelvin, above 0',
  (value) => Number.isFinite(value) && (value as number) > 0,
);

export const checkTemperature: Check<number | History | undefined> = optional((value, name) =>
  (isRecord(value) ? checkHistory(kelvin) : kelvin)(value, name),
);

/** No step passes a turn of the temperature that is more than this share of its range. */
const NOTICEABLE_TURN = 0.01;

/** The temperature through one stage, by the run's time. */
export interface StageTemperature {
  at(time: number): number;
  /** The times at which it turns. */
  corners: number[];
}

export interface TemperaturePlan {
  /** At this temperature the body starts free of stress. */
  initial: number;
  /** For a stage between two times, which starts at the temperature `reached`. */
  during(stage: PlannedStage, start: number, end: number, reached: number): StageTemperature;
}

function following(history: History, start: number): StageTemperature {
  const rows = cornerRows(history, NOTICEABLE_TURN * rangeOf(history.values));
  return {
    at: (time) => valueAt(history, time - start),
    corners: rows.map((row) => start + history.time[row]),
  };
}

function ownTemperatureOf(materials: Material[]): number {
  const own = new Set(materials.flatMap(({ parameters }) => parameters.temperature ?? []));
  if (own.size === 1) return [...own][0] as number;
  throw new InputError(
    'The loading changes the temperature, but nothing says where it starts. Give the run a temperature, or temperatureRamp its from.',
  );
}

/** The temperatures that the stages pass through, none of which may start with a jump. */
function passedBy(stages: PlannedStage[], initial: number): number[] {
  let reached: number | undefined = initial;
  return stages.flatMap(({ temperature, until }, index) => {
    if (temperature === undefined) return [];
    const start = typeof temperature === 'number' ? undefined : valueAt(temperature, 0);
    if (start && reached && Math.abs(start - reached) > 1e-6 * reached) {
      throw new InputError(
        `Stage ${index + 1} starts at ${formatNumber(start)} K, but the temperature before it is ${formatNumber(reached)} K. Put a temperatureRamp between them.`,
      );
    }
    const values = typeof temperature === 'number' ? [temperature] : Array.from(temperature.values);
    reached = until ? undefined : values.at(-1);
    return values;
  });
}

function checkMaterials(materials: Material[], temperatures: number[]): void {
  const least = temperatures.reduce((a, b) => Math.min(a, b));
  const most = least + rangeOf(temperatures);
  // Constants that turn unstable are refused now, and not when the run gets there.
  for (const { law } of materials)
    for (const each of [least, most]) law.thermal.parameters(each, each);
  if (least === most) return;
  const names = (chosen: Material[]): string => chosen.map(({ name }) => `'${name}'`).join(', ');
  const rigid = materials.filter(
    ({ parameters, phase }) => !phase.expansion && parameters.thermalExpansion === undefined,
  );
  if (rigid.length > 0)
    notice(
      `The temperature changes, but ${names(rigid)} will not expand. Give a thermalExpansion, or 0 if that is meant.`,
    );
}

/** Nothing if no temperature is prescribed, so that each material keeps its own. */
export function planTemperature(
  given: number | History | undefined,
  stages: PlannedStage[],
  materials: Material[],
): TemperaturePlan | undefined {
  const first = stages.find(({ temperature }) => temperature !== undefined)?.temperature;
  if (typeof given === 'object') {
    if (first !== undefined)
      throw new InputError(
        'The conditions conflict: the run has a table of temperatures, and a stage has a temperature too.',
      );
    checkMaterials(materials, Array.from(given.values));
    const throughout = following(given, 0);
    return { initial: throughout.at(0), during: () => throughout };
  }
  if (given === undefined && first === undefined) return undefined;
  const initial =
    given ?? (typeof first === 'object' ? valueAt(first, 0) : ownTemperatureOf(materials));
  checkMaterials(materials, [initial, ...passedBy(stages, initial)]);
  return {
    initial,
    during: ({ temperature }, start, end, reached) =>
      following(
        typeof temperature === 'object'
          ? temperature
          : { time: [0, end - start], values: [reached, temperature ?? reached] },
        start,
      ),
  };
}
