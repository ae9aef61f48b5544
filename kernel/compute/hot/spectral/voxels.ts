// The laws at the voxels of one phase, which are taken in batches, one to a lane.
import { FAULTS, POINT_SET, flagElement, stateAt, updateBatch } from '../elements/block.ts';
import { MEANS, meansSize } from '../elements/means.ts';
import {
  any,
  fromLanes,
  laneCount,
  laneOf,
  layout,
  list,
  local,
  rolled,
  scratch,
  task,
  viewAs,
  type Lanes,
  type Opened,
  type Span,
} from '../language.ts';
import { AT, PASS, RECORD } from '../laws/point.ts';
import {
  added,
  contract,
  determinant,
  inFull,
  inverse,
  multiply,
  read,
  scaled,
  sum,
  write,
} from '../tensor.ts';
import { fluxOf } from './balance.ts';
import { GRID, VOXEL, blockWidth, differences, floatIndex, locateVoxel } from './grid.ts';

export const PHASE = {
  grid: GRID,
  set: POINT_SET,
  hasStressStiffness: 'flag',
  /** By slot; they ascend. */
  voxels: 'int[]',
  /** The undeformed volume of one. */
  voxelVolume: 'real',
  /** The fluctuation of the accepted state. */
  displacements: 'real[]',
  /** Whether the set has no next state. `changes` then holds what that exceeds the old one by. */
  isLean: 'flag',
  changes: 'rounded[]',
  /** In place of the set's own. */
  hints: 'rounded[]',
  rates: 'rounded[]',
} as const;
type Phase = Opened<typeof PHASE>;

/** The vectors of scratch space that an update takes. */
export const updateRoom = (set: { stateSize: number; rateCount: number }): number =>
  AT.size + RECORD.size + set.stateSize + set.rateCount;

const locateBatch = ({ grid, voxels }: Phase, batch: number): ReturnType<typeof locateVoxel>[] =>
  list(laneCount(), (lane) => locateVoxel(grid, voxels[batch * laneCount() + lane]));

/** `mean` plus the gradient of a nodal field in the undeformed body. */
function gradientOf(phase: Phase, sites: { nodes: number[] }[], field: Span, mean: Span): Lanes[] {
  const changes = [0, 1, 2].flatMap((i) =>
    differences(list(8, (node) => fromLanes((lane) => field.from(3 * sites[lane].nodes[node])[i]))),
  );
  return added(multiply(changes, read(phase.grid.toReference, 9)), 1, mean);
}

/** Stores values of a batch as the first of a field's `size` components. */
function scatter(field: Span, size: number, places: number[], values: Span, count: number): void {
  const floats = viewAs('single', field);
  const [head, last] = [places[0], laneCount() - 1];
  if (places[last] - head === last && places[last - 1] !== places[last] && (head & last) === 0) {
    const target = viewAs('rounded', floats.from(floatIndex(head, size)));
    for (let i = 0; i < count; i++) target[2 * i] = values[i];
    return;
  }
  const targets = places.map((place) => floats.from(floatIndex(place, size)));
  for (let i = 0; i < rolled(count); i++) {
    const own = viewAs('real', values.from(i));
    targets.forEach((target, lane) => (target[i * blockWidth()] = own[lane]));
  }
}

/** What each chunk of batches integrates over the deformed volume, in undeformed voxels. */
export const TOTALS = layout({ volume: 1, stress: 6, squares: 1, tangent: 21 });

/** The mean F of the accepted state, and its change in the step. */
export const MEAN_MOTION = layout({ gradient: 9, change: 9 });

/** Takes the voxels through a step, and stores their tangents, fluxes and bracing. */
export const updateVoxels = task(
  {
    phase: PHASE,
    ...PASS,
    increments: 'real[]',
    mean: 'real[]',
    bracing: 'real',
    batchesPerChunk: 'int',
    batchCount: 'int',
    sums: 'real[]',
  },
  (job, first, end) => {
    const { phase, mean } = job;
    const { grid, set, isLean } = phase;
    const { stateSize, rateCount } = set;
    const at = scratch('lanes');
    const records = viewAs('rounded', at.from(AT.size));
    const rates = at.from(AT.size + RECORD.size);
    const [totals, values] = [local('lanes', TOTALS.size), local('lanes', VOXEL.size)];
    for (let chunk = first; chunk < end; chunk++) {
      for (let i = 0; i < rolled(TOTALS.size); i++) totals[i] = 0;
      const stop = Math.min((chunk + 1) * job.batchesPerChunk, job.batchCount);
      for (let batch = chunk * job.batchesPerChunk; batch < stop; batch++) {
        const sites = locateBatch(phase, batch);
        const change = gradientOf(phase, sites, job.increments, mean.from(MEAN_MOTION.change));
        const gradient = added(gradientOf(phase, sites, phase.displacements, mean), 1, change);
        const volume = determinant(gradient);
        if (any(!(volume > 0)))
          return flagElement(set.faults.from(FAULTS.inverted), batch, volume > 0 ? 0 : 1);
        const undo = inverse(gradient);
        write(at.from(AT.tensor), multiply(change, undo));
        write(values.from(VOXEL.toGradient), multiply(read(grid.toReference, 9), undo));
        at[AT.volume] = 1;

        const old = stateAt(set, set.old, batch, 0);
        const changes = stateAt(set, phase.changes, batch, 0);
        const next = isLean ? rates.from(rateCount) : stateAt(set, set.next, batch, 0);
        if (isLean) {
          // A cold start finds there the state before the old one.
          const sense = job.isWarm ? 1 : -1;
          for (let i = 0; i < stateSize; i++) next[i] = old[i] + sense * changes[i];
        } else set.records[batch * RECORD.size + RECORD.volume] = volume * phase.voxelVolume;
        records[RECORD.hint] = phase.hints[batch];
        const isSolved = updateBatch(set, job, batch, at, { next, records, rates });
        for (let i = 0; i < (isLean ? stateSize : 0); i++) changes[i] = next[i] - old[i];
        if (!isSolved) return;
        phase.hints[batch] = records[RECORD.hint];
        for (let i = 0; i < rateCount; i++) phase.rates[batch * rateCount + i] = rates[i];

        const stress = read(next, 6);
        const tangent = read(records, 21, RECORD.tangent);
        const weight =
          fromLanes((lane) => batch * laneCount() + lane) < set.elementCount ? volume : 0;
        [1, ...stress, contract(stress, stress), ...tangent].forEach(
          (value, i) => (totals[i] += weight * value),
        );
        const places = sites.map(({ place }) => place);
        write(values.from(VOXEL.tangent), scaled(volume, tangent));
        write(values.from(VOXEL.stress), scaled(phase.hasStressStiffness ? volume : 0, stress));
        scatter(grid.records, grid.recordSize, places, values, grid.recordSize);
        write(values, fluxOf(inFull(scaled(volume, stress)), read(values, 9, VOXEL.toGradient)));
        scatter(grid.fluxes, 9, places, values, 9);
        values[0] = job.bracing;
        if (grid.isBraced) scatter(grid.bracing, 1, places, values, 1);
      }
      for (let i = 0; i < rolled(TOTALS.size); i++) {
        const total = totals[i];
        job.sums[chunk * TOTALS.size + i] = sum(list(laneCount(), (lane) => laneOf(total, lane)));
      }
    }
  },
);

/** A change in single precision is wrong by half of this share. */
const SINGLE_ROUNDING = 1 / (1 << 23);

/** Adds the changes to the states. A value that has vanished becomes zero, and not their rounding. */
export const acceptChanges = task(
  { states: 'lanes[]', changes: 'rounded[]' },
  ({ states, changes }, first, end) => {
    for (let i = first; i < end; i++) {
      const [state, change] = [states[i], changes[i]];
      states[i] =
        Math.abs(state + change) < SINGLE_ROUNDING * Math.abs(change) ? 0 : state + change;
    }
  },
);

/** Writes the accepted state of some batches, counted from `firstBatch`, as their means. */
export const voxelMeans = task(
  { phase: PHASE, mean: 'real[]', means: 'lanes[]', firstBatch: 'int' },
  ({ phase, mean, means, firstBatch }, first, end) => {
    const { set, voxelVolume } = phase;
    const { stateSize, rateCount } = set;
    for (let index = first; index < end; index++) {
      const batch = firstBatch + index;
      const own = means.from(index * meansSize(set));
      const gradient = gradientOf(phase, locateBatch(phase, batch), phase.displacements, mean);
      own[MEANS.volume] = voxelVolume * determinant(gradient);
      own[MEANS.gradientWeight] = voxelVolume;
      write(own.from(MEANS.gradient), gradient);
      const [state, rates] = [stateAt(set, set.old, batch, 0), phase.rates.from(batch * rateCount)];
      for (let i = 0; i < stateSize; i++) own[MEANS.size + i] = state[i];
      for (let i = 0; i < rateCount; i++) own[MEANS.size + stateSize + i] = rates[i];
    }
  },
);

/** increments = a · one + b · other */
export const guessIncrements = task(
  { increments: 'lanes[]', a: 'real', one: 'rounded[]', b: 'real', other: 'rounded[]' },
  ({ increments, a, one, b, other }, first, end) => {
    for (let i = first; i < end; i++) increments[i] = a * one[i] + b * other[i];
  },
);

export const acceptIncrements = task(
  { displacements: 'lanes[]', increments: 'lanes[]', copy: 'rounded[]' },
  ({ displacements, increments, copy }, first, end) => {
    for (let i = first; i < end; i++) {
      displacements[i] += increments[i];
      copy[i] = increments[i];
    }
  },
);
