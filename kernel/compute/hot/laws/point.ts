// What every law sees. Its routine takes the points of one batch of elements through a step.
import {
  fixed,
  laneCount,
  layout,
  prefetch,
  task,
  type Lanes,
  type Opened,
  type Span,
  type Task,
} from '../language.ts';
import { COLUMN, ROW, componentOf, read, triangle, write } from '../tensor.ts';

/** Every state begins with the Cauchy stress and the plastic work per volume. */
export const COMMON_ENTRIES = { stress: 6, plasticWork: 1 };
export const COMMON_STATE = layout(COMMON_ENTRIES);

/** What each point keeps of its last update, in single precision, which is enough to steer. */
export const RECORD = layout({
  volume: 1,
  /** dσ/d(Δt D), as the upper triangle of its 6 × 6 matrix. */
  tangent: 21,
  /** Whatever helps the law to its next first guess. */
  hint: 1,
});

/** The work space of a point within an element. */
export const AT = layout({
  /** dξ/dx */
  inverse: 9,
  volume: 1,
  /** First I − f⁻¹, for the step's own deformation gradient f; later the stress. */
  tensor: 9,
});

/** The settings of one pass over the points. */
export const PASS = {
  timeStep: 'real',
  /** The error that a stress may keep, as a share of it. */
  tolerance: 'real',
  /** Whether the next state holds an earlier iterate of this step, from which to start. */
  isWarm: 'flag',
  /** Otherwise, if it holds the state before the old one: this step's size over that step's. Or 0. */
  trend: 'real',
} as const;

/** Δt ∂Dᵖ/∂τ of a crystal at a frozen state, as an upper triangle between deviators of its lattice. */
export const FLOW_SLOPES = 15;

export const LAW_JOB = {
  ...PASS,
  /** ExaConstit's kinematics: a crystal takes I − f⁻¹ as its Δt L. */
  isEndKinematics: 'flag',
  stateSize: 'int',
  parameters: 'real[]',
  /** What the law's routine `derive` has made of them. */
  derived: 'real[]',
  /** The parameters that differ from grain to grain. */
  byGrain: 'lanes[]',
  points: 'lanes[]',
  old: 'lanes[]',
  next: 'lanes[]',
  records: 'rounded[]',
  /** Out: the law's rates, summed over the points with their volumes. */
  rates: 'lanes[]',
  /** Out, if asked for: see `FLOW_SLOPES`. */
  keepsFlowSlopes: 'flag',
  flowSlopes: 'lanes[]',
} as const;

export interface Point extends Opened<typeof LAW_JOB> {
  increment: Lanes[];
  record: Span;
  /** Call once with the tangent, and with the plastic rate of deformation and the slip rates. */
  report(tangent: Lanes[], rates: Lanes[]): void;
}

/**
 * A law's routine. `update` writes the next state and returns whether it found one. The routine
 * returns one more than the first point at which it did not, or zero.
 */
export const lawTask = (update: (point: Point) => boolean): Task<typeof LAW_JOB> =>
  task(LAW_JOB, (job, first, end) => {
    for (let index = first; index < end; index++) {
      const at = job.points.from(index * AT.size);
      const record = job.records.from(index * RECORD.size);
      // The states of a large mesh are in no cache, and the next point's are needed soon.
      for (let entry = 0; entry < job.stateSize; entry += Math.max(8 / laneCount(), 1))
        for (const states of [job.old, job.next])
          prefetch(states.from((index + 1) * job.stateSize + entry));
      const isSolved = update({
        ...job,
        parameters: fixed(job.parameters),
        derived: fixed(job.derived),
        increment: read(at, 9, AT.tensor),
        old: job.old.from(index * job.stateSize),
        next: job.next.from(index * job.stateSize),
        record,
        report: (tangent, rates) => {
          write(record.from(RECORD.tangent), tangent);
          const volume = at[AT.volume];
          if (index === first) rates.forEach((_, i) => (job.rates[i] = 0));
          rates.forEach((rate, i) => (job.rates[i] += volume * rate));
        },
      });
      if (!isSolved) return index + 1;
    }
    return 0;
  });

/** Turns a tangent for the Jaumann rate into the spatial one, by taking away σ D + D σ. */
export function withoutCorotation(tangent: Lanes[], stress: Lanes[]): Lanes[] {
  const part = (i: number, j: number, k: number, l: number): Lanes =>
    i === k ? stress[componentOf(j, l)] : 0;
  const corotation = triangle(6, (row, column) => {
    const [i, j, k, l] = [ROW[row], COLUMN[row], ROW[column], COLUMN[column]];
    return part(i, j, k, l) + part(i, j, l, k) + part(j, i, k, l) + part(j, i, l, k);
  });
  return tangent.map((entry, i) => entry - corotation[i] / 2);
}
