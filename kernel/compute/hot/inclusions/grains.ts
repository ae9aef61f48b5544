// Each grain as an inclusion in the mean. Its unknown is the deviation d of its strain in this step from
// the mean strain, and its equation is σ − Σ + C* d − B (σ − Σ)ₙ = 0. Tensors are in basis.ts's basis.
import { POINT_SET, recordAt, stateAt, updateBatch, type PointSet } from '../elements/block.ts';
import {
  all,
  any,
  laneCount,
  laneOf,
  layout,
  list,
  rolled,
  scratch,
  task,
  type Indexed,
  type Lanes,
  type Opened,
  type Span,
} from '../language.ts';
import { CRYSTAL_STATE } from '../laws/crystal-state.ts';
import { sampleBasis } from '../laws/deviator.ts';
import { AT, PASS, RECORD, withoutCorotation } from '../laws/point.ts';
import { matrixOf } from '../laws/rotation.ts';
import {
  IDENTITY,
  added,
  applyTriangle,
  dot,
  inFull,
  invertTriangle,
  multiply,
  norm,
  pushForward,
  read,
  scaled,
  sum,
  triangle,
  write,
} from '../tensor.ts';
import {
  accumulate,
  fromBasis,
  inBasis,
  stiffnessInBasis,
  traceOf,
  transformTriangle,
} from './basis.ts';

export const GRAIN = layout({
  /** Its unknowns and residuals are multiplied by this, so that their products are weighted means. */
  scale: 1,
  /** The stress at the start of the step, turned with the medium. */
  before: 6,
  /** I − f⁻¹ of the last try. */
  increment: 9,
  /** (dσ/dε + C*)⁻¹ */
  softness: 21,
  /** What Newton's method last took from its strain, and the product of that with its residual. */
  correction: 6,
  descent: 1,
});

/** The grains of one phase. */
export const INCLUSIONS = {
  set: POINT_SET,
  hasSlip: 'flag',
  /** Whether the law has a history but no slip systems. */
  hasSecantFlow: 'flag',
  hasStressStiffness: 'flag',
  weights: 'lanes[]',
  grains: 'lanes[]',
  /** Upper triangles: the elastic compliance, and Δt ∂Dᵖ/∂σ. */
  elastic: 'lanes[]',
  flow: 'lanes[]',
  unknowns: 'lanes[]',
  residuals: 'lanes[]',
  corrections: 'lanes[]',
} as const;
type Inclusions = Opened<typeof INCLUSIONS>;

/** What the medium tells all grains. Matrices are by rows. */
export const SURROUNDINGS = layout({
  /** The step's rotation, and its I − f⁻¹. */
  turn: 9,
  increment: 9,
  meanBefore: 6,
  /** That of the last pass, or after a correction the one that is expected. */
  meanStress: 6,
  /** C* as an upper triangle, and B. */
  constraint: 21,
  memory: 36,
  /** A grain's turn within the medium, for each unit of d and of (σ − Σ)ₙ. */
  spinOfStrain: 18,
  spinOfStress: 18,
  /** A compliance too small to matter, which keeps a medium of rigid grains solvable. */
  leastFlow: 1,
  /** Of Newton's correction: what all grains share of its stress, and its mean strain. */
  commonStress: 6,
  commonStrain: 6,
});

/** Means over the grains, for each lane, of the softness, its product with the residual, and d. */
export const RESPONSE = layout({ softness: 21, relief: 6, deviation: 6 });

const JOB = { phase: INCLUSIONS, around: 'real[]' } as const;

/** A grain flows in every direction by this share of its mean compliance, however few systems slip. */
const LEAST_FLOW_SHARE = 1e-5;
const MOST_TERMS = 60;

const applyRows = (rows: Indexed, count: number, x: Lanes[]): Lanes[] =>
  list(count, (row) => dot(x, read(rows, x.length, row * x.length)));

const stressAt = (set: PointSet, batch: number): Lanes[] =>
  read(stateAt(set, set.next, batch, 0), 6);

/** Reads unknowns or residuals without their scale. */
const unscaled = (phase: Inclusions, values: Indexed, batch: number): Lanes[] =>
  scaled(1 / phase.grains[batch * GRAIN.size + GRAIN.scale], read(values, 6, 6 * batch));

/** (σ − Σ)ₙ */
const excessBefore = (phase: Inclusions, around: Span, batch: number): Lanes[] =>
  added(
    read(phase.grains, 6, batch * GRAIN.size + GRAIN.before),
    -1,
    around.from(SURROUNDINGS.meanBefore),
  );

/** dσ/dε in the rotating frame. */
function tangentAt({ set, hasStressStiffness }: Inclusions, batch: number): Lanes[] {
  const tangent = read(recordAt(set, batch, 0), 21, RECORD.tangent);
  const stress = scaled(hasStressStiffness ? -1 : 0, stressAt(set, batch));
  return stiffnessInBasis(withoutCorotation(tangent, stress));
}

/** I − exp(−a) */
function undoneExponential(a: Lanes[]): Lanes[] {
  let [term, total] = [a, a];
  for (let power = 2; power < rolled(MOST_TERMS); power++) {
    term = scaled(-1 / power, multiply(term, a));
    total = added(total, 1, term);
    if (all(dot(term, term) <= 1e-20 * dot(a, a))) break;
  }
  return total;
}

/** Δt Σ (∂γ̇/∂τ) P ⊗ P, turned from the lattice into the sample. */
function slipCompliance(set: PointSet, batch: number): Lanes[] {
  const orientation = read(stateAt(set, set.next, batch, 0), 4, CRYSTAL_STATE.orientation);
  const basis = sampleBasis(matrixOf(orientation));
  const columns = list(5, (k) => inBasis(basis.map((row) => row[k])));
  const rows = list(5, (i) => columns.map((column) => column[i]));
  return transformTriangle(rows, read(set.flowSlopes, 15, 15 * batch));
}

/** For a law that tells no slopes: the step's inelastic strain over its stress, in all directions. */
function secantCompliance(phase: Inclusions, batch: number, strain: Lanes[]): Lanes[] {
  const stress = inBasis(stressAt(phase.set, batch));
  const before = read(phase.grains, 6, batch * GRAIN.size + GRAIN.before);
  const elastic = applyTriangle(phase.elastic.from(21 * batch), added(stress, -1, before));
  const size = Math.max(norm(stress.slice(0, 5)), norm(before.slice(0, 5)));
  const compliance = size > 0 ? norm(added(strain, -1, elastic).slice(0, 5)) / size : 0;
  return triangle(5, (i, j) => (i === j ? compliance : 0));
}

/** After a pass that took no time: notes the elastic compliances, and the stresses to start from. */
export const startStep = task(JOB, ({ phase, around }, first, end) => {
  const { set } = phase;
  const turn = read(around, 9, SURROUNDINGS.turn);
  for (let batch = first; batch < end; batch++) {
    write(phase.elastic.from(21 * batch), invertTriangle(6, tangentAt(phase, batch)));
    const stress = pushForward(turn, read(stateAt(set, set.old, batch, 0), 6));
    write(phase.grains.from(batch * GRAIN.size + GRAIN.before), inBasis(stress));
  }
});

/** σ + C* d − B (σ − Σ)ₙ, which is to equal Σ. */
function farStress(phase: Inclusions, around: Span, batch: number, deviation: Lanes[]): Lanes[] {
  const reaction = added(
    applyTriangle(around.from(SURROUNDINGS.constraint), deviation),
    -1,
    applyRows(around.from(SURROUNDINGS.memory), 6, excessBefore(phase, around, batch)),
  );
  return added(inBasis(stressAt(phase.set, batch)), 1, reaction);
}

const softnessAt = (phase: Inclusions, around: Span, batch: number): Lanes[] =>
  invertTriangle(6, added(tangentAt(phase, batch), 1, around.from(SURROUNDINGS.constraint)));

/** I − f⁻¹ of the mean deformation, followed by a grain's own strain and the spin that goes with it. */
function incrementAt(phase: Inclusions, around: Span, batch: number, deviation: Lanes[]): Lanes[] {
  const [x, y, z] = added(
    applyRows(around.from(SURROUNDINGS.spinOfStrain), 3, deviation),
    1,
    applyRows(around.from(SURROUNDINGS.spinOfStress), 3, excessBefore(phase, around, batch)),
  );
  const own = added(inFull(fromBasis(deviation)), 1, [0, -z, y, z, 0, -x, -y, x, 0]);
  const mean = read(around, 9, SURROUNDINGS.increment);
  return added(mean, 1, multiply(added(IDENTITY, -1, mean), undoneExponential(own)));
}

/**
 * Takes each grain through the step, and notes how readily it flows. A few grains are always far less
 * linear than the rest. So for up to `tries` updates, one whose residual at the expected mean stress is
 * above `goal` searches along its own line and takes Newton steps of its own.
 */
export const deformGrains = task(
  { ...JOB, ...PASS, strain: 'real[]', tries: 'int', goal: 'real' },
  (job, first, end) => {
    const { phase, around } = job;
    const at = scratch('lanes');
    at[AT.volume] = 1;
    for (let batch = first; batch < end; batch++) {
      const grain = phase.grains.from(batch * GRAIN.size);
      let deviation = unscaled(phase, phase.unknowns, batch);
      let [correction, descent] = [read(grain, 6, GRAIN.correction), grain[GRAIN.descent]];
      for (let tried = 1; tried <= job.tries; tried++) {
        const increment = incrementAt(phase, around, batch, deviation);
        write(grain.from(GRAIN.increment), increment);
        write(at.from(AT.tensor), increment);
        if (!updateBatch(phase.set, job, batch, at)) return;
        if (tried === job.tries) break;
        const far = farStress(phase, around, batch, deviation);
        const residual = added(far, -1, around.from(SURROUNDINGS.meanStress));
        const isOpen = norm(residual) > job.goal;
        if (!any(isOpen)) break;
        const overshoot = -dot(correction, residual) / descent;
        const isPast = isOpen && overshoot > 0.5;
        const kept = Math.max(1 / (1 + overshoot), 0.1);
        const newton = applyTriangle(softnessAt(phase, around, batch), residual);
        const next = newton.map((entry, i) => (isPast ? kept * correction[i] : isOpen ? entry : 0));
        deviation = deviation.map((entry, i) => entry - next[i] + (isPast ? correction[i] : 0));
        [correction, descent] = [next, isPast ? kept * descent : dot(next, residual)];
      }
      write(phase.unknowns.from(6 * batch), scaled(grain[GRAIN.scale], deviation));

      let flow = list(15, (): Lanes => 0);
      if (phase.hasSlip) flow = slipCompliance(phase.set, batch);
      if (phase.hasSecantFlow)
        flow = secantCompliance(phase, batch, added(deviation, 1, job.strain));
      const least = around[SURROUNDINGS.leastFlow] + (LEAST_FLOW_SHARE / 5) * traceOf(5, flow);
      const unit = triangle(5, (i, j) => (i === j ? 1 : 0));
      write(phase.flow.from(15 * batch), added(flow, least, unit));
    }
  },
);

/** Writes the residuals, and returns the weighted sum of the squares of the stresses. */
export const balanceGrains = task(JOB, ({ phase, around }, first, end) => {
  let squares = 0;
  for (let batch = first; batch < end; batch++) {
    const stress = inBasis(stressAt(phase.set, batch));
    const far = farStress(phase, around, batch, unscaled(phase, phase.unknowns, batch));
    const residual = added(far, -1, around.from(SURROUNDINGS.meanStress));
    const scale = phase.grains[batch * GRAIN.size + GRAIN.scale];
    write(phase.residuals.from(6 * batch), scaled(scale, residual));
    squares += phase.weights[batch] * dot(stress, stress);
  }
  return sum(list(laneCount(), (lane) => laneOf(squares, lane)));
});

/** The first half of Newton's correction, which leaves the grains' answer to the mean in `sums`. */
export const softenGrains = task(
  { ...JOB, sums: 'lanes[]' },
  ({ phase, around, sums }, first, end) => {
    for (let batch = first; batch < end; batch++) {
      const [softness, weight] = [softnessAt(phase, around, batch), phase.weights[batch]];
      write(phase.grains.from(batch * GRAIN.size + GRAIN.softness), softness);
      const relief = applyTriangle(softness, unscaled(phase, phase.residuals, batch));
      accumulate(sums.from(RESPONSE.softness), weight, softness);
      accumulate(sums.from(RESPONSE.relief), weight, relief);
      accumulate(sums.from(RESPONSE.deviation), weight, unscaled(phase, phase.unknowns, batch));
    }
  },
);

/** The second half, once the correction of the mean is known. */
export const correctGrains = task(JOB, ({ phase, around }, first, end) => {
  for (let batch = first; batch < end; batch++) {
    const grain = phase.grains.from(batch * GRAIN.size);
    const residual = unscaled(phase, phase.residuals, batch);
    const stress = added(residual, 1, around.from(SURROUNDINGS.commonStress));
    const strain = applyTriangle(grain.from(GRAIN.softness), stress);
    write(grain.from(GRAIN.correction), [...strain, dot(strain, stress)]);
    const deviation = added(strain, -1, around.from(SURROUNDINGS.commonStrain));
    write(phase.corrections.from(6 * batch), scaled(grain[GRAIN.scale], deviation));
  }
});
