// A probe is a copy of one of the body's material points, outside the body. It is led along the same
// deformation, so that other steps or schemes can be tried on it at no cost in equilibrium.
import { inner } from '../../array/dense.ts';
import { CRYSTAL_STATE } from '../../compute/hot/laws/crystal-state.ts';
import type { Machine } from '../../compute/machine.ts';
import type { Material } from '../../materials/material.ts';
import type { Microstructure } from '../phases.ts';
import { PointSet, type Moment } from '../point-set.ts';
import type { Schemes } from '../schemes.ts';

/** Where a probe sits: in one element, or in several that deform alike. */
export interface ProbeSite {
  material: Material;
  elements: Int32Array;
  /** The deformation gradient there of the last solve, from the accepted state. */
  gradient(): Float64Array;
}

/** What the probes of one body share. */
export interface ProbeSetting extends Pick<Microstructure, 'orientations'> {
  machine: Machine;
  /** The grain of each element that has a site. */
  grains: Record<number, number>;
}

/** Far below the differences between probes that matter. */
const LOCAL_TOLERANCE = 1e-6;
/** Hardening has caught up when the slip rate that it took is within this share of the step's own. */
const CAUGHT_UP = 0.01;
const MOST_CATCHING_UP = 8;

/** The stress of an elastic law depends on the deformation alone, however long the steps are. */
export const hasHistory = (material: Material): boolean =>
  material.law.rateCount > 0 || !!material.law.update;

const GOLDEN = (Math.sqrt(5) - 1) / 2;
/** A place between 0 and 1, in the i-th of `count` equal stretches. */
const placeOf = (i: number, count: number): number => (i + (((i + 1) * GOLDEN) % 1)) / count;

/** Up to `count` of the numbers below `total`, spread evenly but in step with no grid. */
export function spreadOver(total: number, count: number): number[] {
  if (total <= count) return Array.from({ length: total }, (_, i) => i);
  return Array.from({ length: count }, (_, i) => Math.floor(placeOf(i, count) * total));
}

/** `count` indices, each as often as its weight says; with equal weights, as `spreadOver` gives them. */
export function spreadByWeight(weights: readonly number[], count: number): number[] {
  if (weights.every((weight) => weight === weights[0])) return spreadOver(weights.length, count);
  const total = weights.reduce((sum, weight) => sum + weight);
  let [index, passed] = [0, weights[0]];
  return Array.from({ length: count }, (_, i) => {
    while (passed <= total * placeOf(i, count) && index + 1 < weights.length)
      passed += weights[++index];
    return index;
  });
}

export function unit(vector: number[]): number[] | undefined {
  const size = Math.sqrt(inner(vector, vector));
  return size > 0 ? vector.map((entry) => entry / size) : undefined;
}

export class Probe {
  private readonly points: PointSet;
  /** The state that `advance` starts from after a `rewind`. */
  private readonly accepted: Float64Array;

  /** One that `catchesUp` undoes the lag of its schemes, and so needs no program of its own. */
  constructor(
    setting: ProbeSetting,
    { material, elements }: Omit<ProbeSite, 'gradient'>,
    schemes: Schemes,
    private readonly catchesUp = false,
  ) {
    const { machine, grains, orientations } = setting;
    this.points = new PointSet(machine, material, elements, 1, grains, orientations, schemes);
    this.accepted = this.points.old.slice();
  }

  /** Goes back to the accepted state of this probe, or of another at the same site. */
  rewind(to: Probe = this): void {
    this.points.old.set(to.accepted);
  }

  accept(): void {
    this.accepted.set(this.points.old);
  }

  /** The accepted state of each element in turn, which is the same for any number of lanes. */
  save(): number[] {
    const { points } = this;
    const size = points.stateSize;
    return [...points.elements.keys()].flatMap((slot) =>
      points.read(new Array<number>(size), this.accepted, points.indexOf(slot, 0, size)),
    );
  }

  /** Takes what `save` gave from the start of `values`, and returns the rest. */
  restore(values: Float64Array): Float64Array {
    const { points } = this;
    const { stateSize: size, elements } = points;
    for (let slot = 0; slot < points.slotCount; slot++) {
      const start = size * Math.min(slot, elements.length - 1);
      points.write(
        this.accepted,
        points.indexOf(slot, 0, size),
        values.subarray(start, start + size),
      );
    }
    return values.subarray(size * elements.length);
  }

  /** Takes one step, given I − f⁻¹ for all elements or for each, or throws a `SolveFailure`. */
  advance(increments: Float64Array, moment: Moment): void {
    const pass = { timeStep: moment.timeStep, tolerance: LOCAL_TOLERANCE, isWarm: false, trend: 0 };
    this.points.heat(moment);
    const mostRepeats = this.catchesUp && this.points.law.crystal ? MOST_CATCHING_UP : 0;
    for (let repeats = 0; ; repeats++) {
      this.points.deformUniformly(increments, moment, pass);
      if (repeats === mostRepeats || (this.adoptSlipRates() < CAUGHT_UP && repeats > 0)) break;
    }
    this.points.commit();
  }

  /** The direction of plastic flow, as `deviators` lays it out, if the law tells it and there is any. */
  flowDirection(slot: number): number[] | undefined {
    const { rates, law, lanes } = this.points;
    if (law.rateCount === 0) return undefined;
    const first = this.points.indexOf(slot, 0, law.rateCount);
    return unit([0, 1, 2, 3, 4, 5].map((i) => (i < 3 ? 1 : Math.SQRT2) * rates[first + lanes * i]));
  }

  /** The sum over the elements of the size of the plastic rate of deformation, if the law tells it. */
  flowRate(): number | undefined {
    const { rates, law, lanes, elements } = this.points;
    if (law.rateCount === 0) return undefined;
    let sum = 0;
    for (let slot = 0; slot < elements.length; slot++) {
      const first = this.points.indexOf(slot, 0, law.rateCount);
      let squares = 0;
      for (let i = 0; i < 6; i++) squares += (i < 3 ? 1 : 2) * rates[first + lanes * i] ** 2;
      sum += Math.sqrt(squares);
    }
    return sum;
  }

  /** Each element's stress deviator, with its shears times √2, so that its norm is a vector's. */
  deviators(): number[][] {
    const { points } = this;
    const { old, lanes, stateSize, elements } = points;
    const deviators: number[][] = [];
    for (let slot = 0; slot < elements.length; slot++) {
      const at = points.indexOf(slot, 0, stateSize);
      const mean = (old[at] + old[at + lanes] + old[at + 2 * lanes]) / 3;
      const deviator: number[] = [];
      for (let i = 0; i < 6; i++)
        deviator.push(i < 3 ? old[at + lanes * i] - mean : Math.SQRT2 * old[at + lanes * i]);
      deviators.push(deviator);
    }
    return deviators;
  }

  /** Puts the step's own slip rates where lagged hardening reads them. Returns their relative change. */
  private adoptSlipRates(): number {
    const { points } = this;
    let [change, total] = [0, 0];
    for (let slot = 0; slot < points.slotCount; slot++) {
      const at = points.indexOf(slot, 0, points.stateSize) + points.lanes * CRYSTAL_STATE.slipRate;
      change += Math.abs(points.next[at] - points.old[at]);
      total += points.old[at] = points.next[at];
    }
    return change && change / total;
  }
}
