// The material points of a set of elements of one law. Elements are taken in batches, one to a lane,
// whose numbers alternate in every array.
import { IDENTITY } from '../array/matrix3.ts';
import { updateUniformly } from '../compute/hot/core.ts';
import { FAULTS, POINT_SET } from '../compute/hot/elements/block.ts';
import type { Opened } from '../compute/hot/language.ts';
import { AT, COMMON_STATE, FLOW_SLOPES, RECORD, type PASS } from '../compute/hot/laws/point.ts';
import { HOST_STATE } from '../compute/hot/laws/solids.ts';
import { triangle } from '../compute/hot/tensor.ts';
import type { Machine } from '../compute/machine.ts';
import type { SharedRecord } from '../compute/record.ts';
import { InputError } from '../base/errors.ts';
import type { Orientations } from '../crystal/orientations.ts';
import { quaternionAt, type Quaternion } from '../crystal/rotation.ts';
import type { HostPoint, Law, Material } from '../materials/material.ts';
import { programOf } from '../materials/programs.ts';
import { DERIVATION } from '../materials/slip/program.ts';
import { SolveFailure } from './errors.ts';
import { NO_SHORTCUTS, type Schemes } from './schemes.ts';

const UNROTATED: Quaternion = [1, 0, 0, 0];
/** Points that make a task worth handing to another thread. */
export const POINTS_PER_TASK = 128;

/** The row and the column of each entry of a stored tangent. */
export const TANGENT_ENTRIES = triangle(6, (row, column) => [row, column]);

const ownStateStart = (law: Law): number => (law.update ? HOST_STATE : COMMON_STATE).size;
export const stateSizeOf = (law: Law): number =>
  ownStateStart(law) + law.initialState(UNROTATED, 1).length;

export const bytesPerPoint = (law: Law): number => 16 * stateSizeOf(law) + 4 * RECORD.size;

/** The `tolerance` of a pass, for a global tolerance. */
export const localToleranceFor = (tolerance: number): number => Math.min(tolerance, 1e-3);

export type Pass = Opened<typeof PASS>;

/** When a pass over the points happens. */
export interface Moment {
  step: number;
  /** The time at the start of the step. */
  time: number;
  timeStep: number;
  /** At the start and the end of the step, if it is prescribed. */
  temperature?: { from: number; to: number };
}

/** Stresses that balance within the body count by this share, as the peak of a load does. */
const SHARE_OF_RESIDUAL = 0.3;
/** Where nothing hinders expansion, this share of the stress that would prevent it counts. */
const SHARE_OF_PREVENTED = 1e-3;
const SAMPLED_SLOTS = 64;

/** A measure of the stresses in a body that has expanded, whose mean may be zero. */
export const thermalStressOf = (sets: readonly PointSet[]): number =>
  sets.reduce((most, points) => Math.max(most, points.thermalStress), 0);

export class PointSet {
  readonly record: SharedRecord<typeof POINT_SET>;
  readonly law: Law;
  readonly stateSize: number;
  readonly rateCount: number;
  /** Where the law's own state starts. */
  readonly ownStart: number;
  /** How far apart the entries of one point are. */
  readonly lanes: number;
  readonly batchCount: number;
  /** The elements, and the copies of the last that fill its batch. */
  readonly slotCount: number;

  readonly records: Float32Array;
  /** For each element: the law's rates, summed over its points with their weights. */
  readonly rates: Float64Array;
  /** The state at the end of the last finished step, and the one being solved for. */
  old: Float64Array;
  next: Float64Array;
  /** See `thermalStressOf`. */
  thermalStress = 0;
  private readonly parameters: Float64Array;
  private readonly faults: Int32Array;
  private increments?: Float64Array;

  /**
   * `elements` are the mesh's numbers, and `grains` is indexed by them. If that mesh is a part of a
   * larger one, `wholeNumbers` has the numbers that users know.
   * Without `holdsResults`, the next state, the records and the rates are empty, for a subclass to
   * keep in its own way.
   */
  constructor(
    protected readonly machine: Machine,
    readonly material: Material,
    readonly elements: Int32Array,
    readonly pointCount: number,
    private readonly grains: Record<number, number>,
    orientations?: Orientations,
    schemes: Schemes = NO_SHORTCUTS,
    private readonly wholeNumbers?: Int32Array,
    holdsResults = true,
  ) {
    const law = (this.law = material.law);
    this.ownStart = ownStateStart(law);
    this.stateSize = stateSizeOf(law);
    this.rateCount = law.rateCount;
    this.lanes = machine.lanes;
    this.batchCount = Math.ceil(elements.length / this.lanes);
    this.slotCount = this.batchCount * this.lanes;

    const points = this.slotCount * pointCount;
    this.old = machine.array(Float64Array, points * this.stateSize);
    const slots = holdsResults ? this.slotCount : 0;
    this.next = machine.array(Float64Array, slots * pointCount * this.stateSize);
    this.records = machine.array(Float32Array, slots * pointCount * RECORD.size);
    this.rates = machine.array(Float64Array, slots * law.rateCount);
    this.faults = machine.array(Int32Array, FAULTS.size);
    const routines = machine.load(programOf(law, schemes.laggedHardening));
    const parameters = (this.parameters = machine.array(Float64Array, law.parameters));
    const derived = machine.array(
      Float64Array,
      law.crystal ? machine.runRoutine(routines.derivedCount, {}, 1, 1, {}) : 0,
    );
    if (law.crystal) machine.runRoutine(routines.derive, DERIVATION, 1, 1, { parameters, derived });
    const { stateSize, rateCount, old, next, records, rates, faults } = this;
    this.record = machine.record(POINT_SET, {
      law: routines[law.crystal ? 'update' : law.kind],
      isEndKinematics: schemes.endKinematics,
      elementCount: elements.length,
      keepsFlowSlopes: false,
      flowSlopes: 0,
      ...{
        stateSize,
        rateCount,
        pointCount,
        parameters,
        derived,
        rates,
        old,
        next,
        records,
        faults,
      },
      ...this.parametersByGrain(),
    });
    machine.reserveScratch(8 * this.lanes * AT.size);
    this.initialize(orientations);
  }

  /** The mesh's number of the element in a slot. */
  elementAt(slot: number): number {
    return this.elements[Math.min(slot, this.elements.length - 1)];
  }

  /** Where a point starts in an array with `size` entries to a point. Its entries are `lanes` apart. */
  indexOf(slot: number, point: number, size: number, pointCount = this.pointCount): number {
    const lane = slot % this.lanes;
    return ((slot - lane) * pointCount + point * this.lanes) * size + lane;
  }

  /** Copies the entries of a point that start at `index`. */
  read<T extends { length: number; [index: number]: number }>(
    target: T,
    source: ArrayLike<number>,
    index: number,
  ): T {
    for (let i = 0; i < target.length; i++) target[i] = source[index + this.lanes * i];
    return target;
  }

  write(target: Float64Array | Float32Array, index: number, values: ArrayLike<number>): void {
    for (let i = 0; i < values.length; i++) target[index + this.lanes * i] = values[i];
  }

  /** Gives the coming passes the thermal strain of a step, and the constants at its end. */
  heat({ temperature }: Pick<Moment, 'temperature'>): void {
    if (!temperature) return;
    const { from, to } = temperature;
    this.parameters.set(this.law.thermal.parameters(from, to));
    if (!this.material.phase.expansion) return;
    const modulus =
      this.material.phase.stiffness?.[0] ?? Math.abs(this.records[this.lanes * RECORD.tangent]);
    const prevented = modulus * Math.hypot(...this.law.thermal.strain(from, to));
    const stride = Math.ceil(this.elements.length / SAMPLED_SLOTS);
    let [squares, count] = [0, 0];
    for (let slot = 0; slot < this.elements.length; slot += stride, count++) {
      const at = this.indexOf(slot, 0, this.stateSize);
      for (let i = 0; i < 6; i++) squares += this.old[at + this.lanes * i] ** 2;
    }
    this.thermalStress = Math.max(
      SHARE_OF_PREVENTED * prevented,
      SHARE_OF_RESIDUAL * Math.sqrt(squares / count) || 0,
    );
  }

  /** Makes the solved state the old one. */
  commit(): void {
    [this.old, this.next] = [this.next, this.old];
    this.record.set({ old: this.old, next: this.next });
  }

  /** Throws if an element turned inside out in the last pass, or its law failed. */
  check(): void {
    const [inverted, failed] = [this.faults[FAULTS.inverted], this.faults[FAULTS.failed]];
    this.faults.fill(0);
    if (inverted)
      throw new SolveFailure(`element ${this.numberAt(inverted - 1)} turned inside out`);
    if (failed) throw this.failure(failed - 1);
  }

  /** Takes points with no element around them through one step, given one I − f⁻¹ or one for each. */
  deformUniformly(given: ArrayLike<number>, moment: Moment, settings: Pass): void {
    const { machine } = this;
    const stride = given.length > 9 ? 9 : 0;
    const length = Math.max(9, stride * this.slotCount);
    if (this.increments?.length !== length) this.increments = machine.array(Float64Array, length);
    const { increments } = this;
    increments.set(given);
    for (let at = given.length; at < length; at += 9) increments.copyWithin(at, at - 9, at);
    const job = { set: this.record, increments, stride, ...settings };
    const grain = POINTS_PER_TASK / (2 * this.lanes);
    this.update(() => machine.run(updateUniformly, this.batchCount, grain, job), moment);
  }

  /** Makes a pass over points with no element around them, and a second one for a law in JavaScript. */
  update(
    pass: () => unknown,
    moment: Moment,
    positionOf: (slot: number) => number[] = () => [0, 0, 0],
  ): void {
    pass();
    this.check();
    if (!this.law.update) return;
    this.updateOnHost(0, this.batchCount, moment, positionOf);
    const { next, stateSize, elements } = this;
    const last = this.read(
      new Float64Array(stateSize),
      next,
      this.indexOf(elements.length - 1, 0, stateSize),
    );
    for (let copy = elements.length; copy < this.slotCount; copy++)
      this.write(next, this.indexOf(copy, 0, stateSize), last);
    pass();
    this.check();
  }

  /** From now on each pass leaves a crystal's `flowSlopes`, for one point to an element. */
  keepFlowSlopes(): void {
    const flowSlopes = this.machine.array(Float64Array, FLOW_SLOPES * this.slotCount);
    this.record.set({ keepsFlowSlopes: true, flowSlopes });
  }

  /** Runs a JavaScript law at the points of some batches, on the increments that a pass has left. */
  updateOnHost(
    firstBatch: number,
    endBatch: number,
    moment: Moment,
    positionOf: (slot: number, point: number) => number[],
  ): void {
    const { old, next, stateSize, ownStart, lanes } = this;
    const endSlot = Math.min(endBatch * lanes, this.elements.length);
    let slot = firstBatch * lanes;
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
    const { from, to } = moment.temperature ?? { from: 0, to: 0 };
    const swelling = Math.expm1(this.law.thermal.strain(from, to)[0]);
    for (; slot < endSlot; slot++) {
      host.element = this.numberAt(slot);
      for (host.point = 0; host.point < this.pointCount; host.point++) {
        const at = this.indexOf(slot, host.point, stateSize);
        this.read(host.stress, old, at);
        this.read(host.state, old, at + lanes * ownStart);
        this.read(host.increment, next, at + lanes * HOST_STATE.increment);
        for (let i = 0; i < 9 && swelling !== 0; i++)
          host.increment[i] += swelling * (host.increment[i] - IDENTITY[i]);
        host.plasticWork = old[at + lanes * HOST_STATE.plasticWork];
        host.volume =
          this.records[this.indexOf(slot, host.point, RECORD.size) + lanes * RECORD.volume];
        if (!this.law.update!(host) || !host.stress.every(Number.isFinite))
          throw this.failure(slot);
        this.write(next, at, host.stress);
        this.write(next, at + lanes * ownStart, host.state);
        next[at + lanes * HOST_STATE.plasticWork] = host.plasticWork;
        const { tangent } = host;
        const upper = TANGENT_ENTRIES.map(
          ([row, column]) => (tangent[6 * row + column] + tangent[6 * column + row]) / 2,
        );
        this.write(next, at + lanes * HOST_STATE.tangent, upper);
      }
    }
  }

  private numberAt(slot: number): number {
    return this.wholeNumbers?.[this.elementAt(slot)] ?? this.elementAt(slot);
  }

  /** The next state of the point that starts at `index`. */
  protected nextAt(index: number): number[] {
    return this.read(new Array<number>(this.stateSize), this.next, index);
  }

  private failure(slot: number): SolveFailure {
    const message = `the material '${this.material.name}' found no stress in element ${this.numberAt(slot)}`;
    return new SolveFailure(message, () => this.faultOfLaw(slot));
  }

  /** What is wrong with a slip law in the batch of a slot: where it stands, or just beyond. */
  private faultOfLaw(near: number): Error | undefined {
    const { law, stateSize, lanes } = this;
    const first = near - (near % lanes);
    for (let slot = first; slot < first + lanes; slot++) {
      for (let point = 0; point < this.pointCount; point++) {
        const at = this.indexOf(slot, point, stateSize);
        const old = this.read(new Array<number>(stateSize), this.old, at);
        const fault = law.crystal?.faultAt(old, this.nextAt(at), this.grains[this.elementAt(slot)]);
        if (fault) return fault;
      }
    }
    return undefined;
  }

  private parametersByGrain(): { byGrain: Float64Array; byGrainCount: number } {
    const lists = this.law.crystal?.byGrain ?? [];
    const byGrain = this.machine.array(Float64Array, this.slotCount * lists.length);
    for (let slot = 0; slot < this.slotCount && lists.length > 0; slot++) {
      const grain = this.grains[this.elementAt(slot)];
      const values = lists.map(([name, list]) => {
        if (grain <= list.length) return list[grain - 1];
        throw new InputError(
          `The slip law's ${name} has values for ${list.length} grains, but there is a grain ${grain}.`,
        );
      });
      this.write(byGrain, this.indexOf(slot, 0, lists.length, 1), values);
    }
    return { byGrain, byGrainCount: lists.length };
  }

  private initialize(orientations?: Orientations): void {
    const { old, stateSize, ownStart, lanes, pointCount } = this;
    const byGrain = new Map<number, ArrayLike<number>>();
    for (let slot = 0; slot < this.slotCount; slot++) {
      const grain = this.grains[this.elementAt(slot)];
      if (!byGrain.has(grain)) {
        const orientation = orientations
          ? quaternionAt(orientations.quaternions, grain - 1)
          : UNROTATED;
        byGrain.set(grain, this.law.initialState(orientation, grain));
      }
      this.write(old, this.indexOf(slot, 0, stateSize) + lanes * ownStart, byGrain.get(grain)!);
    }
    // The other points of a batch start as its first.
    const size = lanes * stateSize;
    for (let start = 0; start < old.length; start += size * pointCount)
      for (let point = 1; point < pointCount; point++)
        old.copyWithin(start + point * size, start, start + size);
  }
}
