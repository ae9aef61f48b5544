// The material points of a set of elements of one law, as kernel/compute/assembly/elements/block.ts
// lays them out. Elements are taken in pairs, whose numbers alternate in every array.
import type { Address } from '../compute/kernels.ts';
import type { Machine } from '../compute/machine.ts';
import { quaternionAt, type Quaternion } from '../crystal/rotation.ts';
import { LAW_KINDS, type HostPoint, type Law, type Material } from '../materials/material.ts';
import type { Orientations } from '../crystal/orientations.ts';
import { SolveFailure } from './errors.ts';
import { NO_SHORTCUTS, type Schemes } from './schemes.ts';

/** Every state begins with the stress and the plastic work. */
export const PLASTIC_WORK = 6;
const COMMON_STATE = 7;
/** A law that runs in JavaScript then has the increment and the tangent. */
const HOST_TANGENT = COMMON_STATE + 9;
export const RECORD_VOLUME = 0;
export const RECORD_TANGENT = 1;
export const RECORD_SIZE = 22;
/** Bytes of scratch space that the update of a point takes. */
export const POINT_SCRATCH = 793 * 16;

const WORDS = { old: 3, next: 4, failed: 7 };
const UNROTATED: Quaternion = [1, 0, 0, 0];

/** The row and the column of each entry of a stored tangent. */
export const TANGENT_ENTRIES = [0, 1, 2, 3, 4, 5].flatMap((row) =>
  [0, 1, 2, 3, 4, 5].slice(row).map((column) => [row, column]),
);

const ownStateStart = (law: Law): number =>
  law.update ? HOST_TANGENT + TANGENT_ENTRIES.length : COMMON_STATE;
const stateSizeOf = (law: Law): number =>
  ownStateStart(law) + law.initialState(UNROTATED, 1).length;

export const bytesPerPoint = (law: Law): number => 16 * stateSizeOf(law) + 4 * RECORD_SIZE;

/** `tolerance` of `Point` in kernel/compute/assembly/laws/point.ts, for a global tolerance. */
export const localToleranceFor = (tolerance: number): number => Math.min(tolerance, 1e-3);

/** When a pass over the points happens. */
export interface Moment {
  step: number;
  /** The time at the start of the step. */
  time: number;
  timeStep: number;
}

export class PointSet {
  readonly address: Address;
  readonly law: Law;
  readonly stateSize: number;
  /** Where the law's own state starts. */
  readonly ownStart: number;
  readonly pairCount: number;

  readonly records: Float32Array;
  /** For each element: the law's rates, summed over its points with their weights. */
  readonly rates: Float64Array;
  /** The state at the end of the last finished step, and the one being solved for. */
  old: Float64Array;
  next: Float64Array;
  private readonly words: Int32Array;

  /** `elements` are the mesh's numbers, and `grains` is indexed by them. */
  constructor(
    machine: Machine,
    readonly material: Material,
    readonly elements: Int32Array,
    readonly pointCount: number,
    grains: Int32Array,
    orientations?: Orientations,
    schemes: Schemes = NO_SHORTCUTS,
  ) {
    const law = (this.law = material.law);
    this.ownStart = ownStateStart(law);
    this.stateSize = stateSizeOf(law);

    this.pairCount = Math.ceil(elements.length / 2);
    const points = 2 * this.pairCount * pointCount;
    this.old = machine.array(Float64Array, points * this.stateSize);
    this.next = machine.array(Float64Array, points * this.stateSize);
    this.records = machine.array(Float32Array, points * RECORD_SIZE);
    this.rates = machine.array(Float64Array, 2 * this.pairCount * law.rateCount);
    const { stateSize, old, next, records, rates } = this;
    const kind = LAW_KINDS.indexOf(law.kind);
    const parameters = machine.pairs(law.parameters);
    const lawRecord = machine.record({ kind, stateSize, rateCount: law.rateCount, parameters });
    this.words = machine.record({
      law: lawRecord,
      pointCount,
      elementCount: elements.length,
      old,
      next,
      records,
      rates,
      failed: 0,
      endKinematics: schemes.endKinematics,
      laggedHardening: schemes.laggedHardening,
    });
    this.address = this.words.byteOffset;
    machine.reserveScratch(POINT_SCRATCH);
    this.initialize(grains, orientations);
  }

  /** The mesh's number of the element in a slot. An odd set repeats its last element. */
  elementAt(slot: number): number {
    return this.elements[Math.min(slot, this.elements.length - 1)];
  }

  /** Where a point starts in an array with `size` entries to a point. Its entries are two apart. */
  indexOf(slot: number, point: number, size: number): number {
    return 2 * ((slot >> 1) * this.pointCount + point) * size + (slot & 1);
  }

  /** Makes the solved state the old one. */
  commit(): void {
    [this.old, this.next] = [this.next, this.old];
    this.words[WORDS.old] = this.old.byteOffset;
    this.words[WORDS.next] = this.next.byteOffset;
  }

  /**
   * A checkpoint's state of these points, laid out as `old` is. A crystal of the first release lacks its
   * last entry, the equivalent plastic strain, which then starts at zero.
   */
  migrated(stored: Float64Array): Float64Array {
    const { old, stateSize, law } = this;
    const [size, storedSize] = [2 * stateSize, 2 * (stateSize - 1)];
    if (!law.needsOrientations || stored.length * size !== old.length * storedSize) return stored;
    const state = new Float64Array(old.length);
    for (let at = 0; at * size < old.length; at++)
      state.set(stored.subarray(at * storedSize, (at + 1) * storedSize), at * size);
    return state;
  }

  /** Throws if the law failed in the last pass. */
  check(): void {
    const failed = this.words[WORDS.failed];
    this.words[WORDS.failed] = 0;
    if (failed) throw this.failure(failed - 1);
  }

  /** Runs a JavaScript law at the points of some pairs, on the increments that a pass has left. */
  updateOnHost(
    firstPair: number,
    endPair: number,
    moment: Moment,
    positionOf: (slot: number, point: number) => number[],
  ): void {
    const { old, next, stateSize, ownStart } = this;
    const read = (target: Float64Array, source: Float64Array, at: number): void => {
      for (let i = 0; i < target.length; i++) target[i] = source[at + 2 * i];
    };
    const write = (source: Float64Array, at: number): void =>
      source.forEach((value, i) => (next[at + 2 * i] = value));
    let slot = 2 * firstPair;
    const host: HostPoint = {
      ...moment,
      increment: new Float64Array(9),
      stress: new Float64Array(6),
      state: new Float64Array(stateSize - ownStart),
      tangent: new Float64Array(36),
      plasticWork: 0,
      element: 0,
      point: 0,
      volume: 0,
      position: () => positionOf(slot, host.point),
    };
    for (; slot < 2 * endPair; slot++) {
      host.element = this.elementAt(slot);
      for (host.point = 0; host.point < this.pointCount; host.point++) {
        const at = this.indexOf(slot, host.point, stateSize);
        read(host.stress, old, at);
        read(host.state, old, at + 2 * ownStart);
        read(host.increment, next, at + 2 * COMMON_STATE);
        host.plasticWork = old[at + 2 * PLASTIC_WORK];
        host.volume = this.records[this.indexOf(slot, host.point, RECORD_SIZE) + 2 * RECORD_VOLUME];
        if (!this.law.update!(host) || !host.stress.every(Number.isFinite))
          throw this.failure(slot);
        write(host.stress, at);
        write(host.state, at + 2 * ownStart);
        next[at + 2 * PLASTIC_WORK] = host.plasticWork;
        TANGENT_ENTRIES.forEach(([row, column], i) => {
          next[at + 2 * (HOST_TANGENT + i)] =
            (host.tangent[6 * row + column] + host.tangent[6 * column + row]) / 2;
        });
      }
    }
  }

  private failure(slot: number): SolveFailure {
    return new SolveFailure(
      `the material '${this.material.name}' found no stress in element ${this.elementAt(slot)}`,
    );
  }

  private initialize(grains: Int32Array, orientations?: Orientations): void {
    const { old, stateSize, ownStart } = this;
    const byGrain = new Map<number, ArrayLike<number>>();
    for (let slot = 0; slot < 2 * this.pairCount; slot++) {
      const grain = grains[this.elementAt(slot)];
      if (!byGrain.has(grain)) {
        const orientation = orientations
          ? quaternionAt(orientations.quaternions, grain - 1)
          : UNROTATED;
        byGrain.set(grain, this.law.initialState(orientation, grain));
      }
      const own = byGrain.get(grain)!;
      for (let point = 0; point < this.pointCount; point++) {
        const at = this.indexOf(slot, point, stateSize) + 2 * ownStart;
        for (let i = 0; i < own.length; i++) old[at + 2 * i] = own[i];
      }
    }
  }
}
