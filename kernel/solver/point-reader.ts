// The state of one material point, as users see it. Output knows the points' layout only from here.
import type { LawField } from '../materials/material.ts';
import { PLASTIC_WORK, type PointSet } from './point-set.ts';

export interface PointReader {
  /** Where each field lies in what `read` returns. Rates are kept only by element, and are absent. */
  fields: Record<string, LawField>;
  /** The accepted state of a point of the element `points.elements[slot]`, until the next call. */
  read(slot: number, point: number): Float64Array;
}

/** From ln V and the five components of the deviator e, the six of e + ⅓ ln V I, in place. */
function presentElasticStrain(state: Float64Array, at: number): void {
  const spherical = state[at] / 3;
  const difference = Math.SQRT1_2 * state[at + 1];
  const axial = state[at + 2] / Math.sqrt(6);
  const xy = Math.SQRT1_2 * state[at + 3];
  state[at] = spherical - axial + difference;
  state[at + 1] = spherical - axial - difference;
  state[at + 2] = spherical + 2 * axial;
  state[at + 3] = Math.SQRT1_2 * state[at + 5];
  state[at + 4] *= Math.SQRT1_2;
  state[at + 5] = xy;
}

export function pointReader(points: PointSet): PointReader {
  const { law, ownStart, stateSize } = points;
  const fields: Record<string, LawField> = {
    stress: { start: 0, width: 6 },
    plasticWork: { start: PLASTIC_WORK, width: 1 },
  };
  for (const [name, { start, width, isRate }] of Object.entries(law.fields))
    if (!isRate) fields[name] = { start: ownStart + start, width };
  const isCrystal = law.kind === 'voce' || law.kind === 'kocksMecking';
  const state = new Float64Array(stateSize);
  return {
    fields,
    read(slot, point) {
      const { old } = points;
      const first = points.indexOf(slot, point, stateSize);
      for (let i = 0; i < stateSize; i++) state[i] = old[first + 2 * i];
      if (isCrystal) presentElasticStrain(state, fields.elasticStrain.start);
      return state;
    },
  };
}
