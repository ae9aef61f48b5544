// What every law sees. Symmetric tensors are stored 11 22 33 23 13 12, full ones by rows, and a
// tangent as the upper triangle of its 6 × 6 matrix, by rows.
import { Pairs } from '../pairs';

export const TANGENT_SIZE = 21;
/** Every state begins with the Cauchy stress, then the plastic work per volume. */
export const PLASTIC_WORK = 6;
export const COMMON_STATE = 7;

/** The order is that of `LawKind` in kernel/materials/material.ts. */
export const enum LawKind {
  Voce,
  KocksMecking,
  Elastic,
  NeoHookean,
  J2,
  Host,
}

@unmanaged
export class Law {
  kind: LawKind;
  stateSize: i32;
  /** How many rates the law reports for output. */
  rateCount: i32;
  parameters: Pairs;
}

/** Two material points of one law, going from the old state to the next. */
@unmanaged
export class Point {
  timeStep: f64;
  /** The error that a stress may keep, as a share of it. */
  tolerance: f64;
  /** Whether `next` holds an earlier iterate of this step, from which to start. */
  warm: bool;
  /** Otherwise, if `next` holds the state before `old`: this step's size over that step's. Or 0. */
  trend: f64;
  /** ExaConstit's schemes: a crystal takes `increment` as its Δt L, or hardens with the last Γ. */
  endKinematics: bool;
  laggedHardening: bool;
  law: Law;
  /** I − f⁻¹, for the step's own deformation gradient f: Δt L on the end-of-step configuration. */
  increment: Pairs;
  old: Pairs;
  next: Pairs;
  /** Out: dσ/d(Δt D). */
  tangent: Pairs;
  /** Out: the plastic rate of deformation in the sample frame, then the slip rates. */
  rates: Pairs;
  work: Pairs;
}

const RATE_ROOM = 64;
const WORK_ROOM = 704;
/** Pairs of scratch space that `layOutPoint` takes. */
export const POINT_ROOM = 4 + TANGENT_SIZE + RATE_ROOM + WORK_ROOM;

export function layOutPoint(room: Pairs, law: Law): Point {
  const point = changetype<Point>(room);
  point.law = law;
  point.tangent = room.from(4);
  point.rates = point.tangent.from(TANGENT_SIZE);
  point.work = point.rates.from(RATE_ROOM);
  return point;
}

/** Where entry (row, column) of the 6 × 6 matrix lies in a stored tangent. */
export function tangentIndex(row: i32, column: i32): i32 {
  const upper = min(row, column);
  return ((upper * (11 - upper)) >> 1) + max(row, column);
}
