// The state of one material point, as users see it. Output knows the points' layout only from here.
import { presentCrystal } from '../compute/hot/laws/crystal-state.ts';
import { COMMON_STATE } from '../compute/hot/laws/point.ts';
import type { LawField } from '../materials/material.ts';
import type { PointSet } from './point-set.ts';

export interface PointReader {
  /** Where each field lies in what `read` returns. Rates are kept only by element, and are absent. */
  fields: Record<string, LawField>;
  /** The accepted state of a point of the element `points.elements[slot]`, until the next call. */
  read(slot: number, point: number): Float64Array;
}

export function pointReader(points: PointSet): PointReader {
  const { law, ownStart, stateSize } = points;
  const fields: Record<string, LawField> = {
    stress: { start: 0, width: 6 },
    plasticWork: { start: COMMON_STATE.plasticWork, width: 1 },
  };
  for (const [name, { start, width, isRate }] of Object.entries(law.fields))
    if (!isRate) fields[name] = { start: ownStart + start, width };
  const state = new Float64Array(stateSize);
  return {
    fields,
    read(slot, point) {
      points.read(state, points.old, points.indexOf(slot, point, stateSize));
      if (law.crystal) presentCrystal(state);
      return state;
    },
  };
}
