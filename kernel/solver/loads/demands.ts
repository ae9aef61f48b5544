// What a stage's loads ask of the control of its steps.
import { COMPONENT_INDICES } from '../../array/symmetric.ts';
import { meanControlOf } from '../elements/constraints.ts';
import { cornerRows, isHistory, rangeOf, type History } from './history.ts';
import type { Load } from './load.ts';
import { startsAsRamp, type MeanControl } from './mean-control.ts';

/** No step passes a turn of a table that is more than this share of its range, or than this strain. */
const NOTICEABLE_TURN = 2e-3;
const NOTICEABLE_STRAIN = 1e-5;

/** The mean strain rate that the loads prescribe for a component of the stress, or zero. */
export function rateOf(loads: readonly Load[], component: number): number {
  const [row, column] = COMPONENT_INDICES[component];
  const rate = meanControlOf(loads)?.rate;
  return rate ? (rate[3 * row + column] + rate[3 * column + row]) / 2 : 0;
}

/** Whether a load prescribes a force or a stress, or else where nodes are. */
export function setsLevel({ action }: Load): boolean {
  if (action.kind !== 'mean') return action.kind === 'force' || !!action.isDisplacement;
  return action.controls.some((control) => control !== undefined && control !== 'rate');
}

/** Whether a load can be at once far from the one before it, as a force can and a rate cannot. */
export function mayJump(load: Load): boolean {
  const { action } = load;
  const isRamp = (control: MeanControl['controls'][number]): boolean =>
    control === undefined || control === 'rate' || startsAsRamp(control);
  return setsLevel(load) && !(action.kind === 'mean' && action.controls.every(isRamp));
}

export function holdsStrain(loads: readonly Load[]): boolean {
  const mean = meanControlOf(loads);
  return !!mean && !mean.strains && mean.rate.every((rate) => rate === 0);
}

/** Whether tables of stress or force are all that deforms the body. */
export function followsStress(loads: readonly Load[]): boolean {
  const mean = meanControlOf(loads);
  return holdsStrain(loads) && mean!.controls.some(isHistory);
}

/** The components of the mean strain's deviator that the loads prescribe. */
export function confinedBy(loads: readonly Load[], isPlanar: boolean): number[] {
  const controls = meanControlOf(loads)?.controls ?? [];
  const isHeld = COMPONENT_INDICES.map(
    ([, column], i) => controls[i] === 'rate' || (isPlanar && column === 2),
  );
  // Flow keeps the volume, so two normal strains set the third.
  const normals = isHeld.slice(0, 3).filter(Boolean).length >= 2 ? [0, 1, 2] : [];
  return [...normals, ...[3, 4, 5].filter((i) => isHeld[i])];
}

/** The times, from the start of the stage, at which the loads' tables turn. */
export function cornersOf(loads: readonly Load[]): number[] {
  const { strains = [], controls = [] } = meanControlOf(loads) ?? {};
  const turns = (table: History, most: number): number[] =>
    cornerRows(table, Math.min(NOTICEABLE_TURN * rangeOf(table.values), most)).map(
      (row) => table.time[row],
    );
  return [
    ...strains.flatMap(({ table }) => turns(table, NOTICEABLE_STRAIN)),
    ...controls.filter(isHistory).flatMap((table) => turns(table, Infinity)),
  ];
}
