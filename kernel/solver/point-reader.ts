// The state of one material point, as users see it. Output knows the points' layout only from here.
import { CRYSTAL_STATE, presentCrystal } from '../compute/hot/laws/crystal-state.ts';
import { COMMON_STATE } from '../compute/hot/laws/point.ts';
import type { LawField } from '../materials/material.ts';
import type { PointSet } from './point-set.ts';

export interface PointReader {
  /** Where each field lies in what `read` returns. Rates are kept only by element, and are absent. */
  fields: Record<string, LawField>;
  /** The accepted state of a point of the element `points.elements[slot]`, until the next call. */
  read(slot: number, point: number): Float64Array;
}

/**
 * What `presentCrystal` does to the six entries of the elastic strain, as a matrix by columns. That
 * function is written for the compiler, and at every point it would cost as much as a step.
 */
function strainPresentation(stateSize: number): Float64Array {
  const { logVolume, orientation } = CRYSTAL_STATE;
  const matrix = new Float64Array(36);
  for (let column = 0; column < 6; column++) {
    const state = new Float64Array(stateSize);
    state[orientation] = state[logVolume + column] = 1;
    presentCrystal(state);
    matrix.set(state.subarray(logVolume, logVolume + 6), 6 * column);
  }
  return matrix;
}

function transformInPlace(matrix: Float64Array, state: Float64Array, at: number): void {
  const a = state[at];
  const b = state[at + 1];
  const c = state[at + 2];
  const d = state[at + 3];
  const e = state[at + 4];
  const f = state[at + 5];
  for (let i = 0; i < 6; i++) {
    const first = a * matrix[i] + b * matrix[6 + i] + c * matrix[12 + i];
    state[at + i] = first + d * matrix[18 + i] + e * matrix[24 + i] + f * matrix[30 + i];
  }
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
  const presentation = law.crystal && strainPresentation(stateSize);
  return {
    fields,
    read(slot, point) {
      points.read(state, points.old, points.indexOf(slot, point, stateSize));
      if (presentation) transformInPlace(presentation, state, CRYSTAL_STATE.logVolume);
      return state;
    },
  };
}
