// What a control of the mean asks of one step, whatever the body.
import { inner, multiplyDense } from '../../array/dense.ts';
import {
  determinant,
  exponentialMinusOne,
  IDENTITY,
  invert,
  multiply,
  transpose,
} from '../../array/matrix3.ts';
import { COMPONENT_INDICES, fullTensor } from '../../array/symmetric.ts';
import type { Checkpoint } from '../../results/record.ts';
import type { Attempt } from '../body.ts';
import { SolveFailure } from '../errors.ts';
import {
  freeEntries,
  inFrame,
  inSample,
  prescribedChange,
  type GradientControl,
} from './gradient-control.ts';
import { motionOf, startsAsRamp, targetOf, type MeanControl } from './mean-control.ts';
import { loadedArea, uniformSection, type Section } from './section.ts';

type Numbers = ArrayLike<number>;

/**
 * The mean deformation f of a step, from F to f F, depends on some unknown amounts of strain, which
 * as many conditions on the mean stress set. Tensors are by rows, and a stress is Cauchy's.
 */
export interface MeanStep {
  /** To first order, f − I = motion + Σ amount · shape. Under a `GradientControl` that is exact. */
  motion: Float64Array;
  shapes: Float64Array[];
  /** The stress that each condition asks for. For a force, it is that on the initial section. */
  targets: number[];
  /** Where one is a force: the stresses that are asked for on another section. */
  targetsOn?(section: Section): number[];
  /** f − I. */
  change(amounts: Numbers): Float64Array;
  velocityGradient(amounts: Numbers): Float64Array;
  /** By how much the mean stress at the end of the step exceeds each target. */
  misfit(amounts: Numbers, stress: Numbers): number[];
  /** ∂misfit/∂amounts, from dσ/dε in the rotating frame, for engineering shears. */
  jacobian(amounts: Numbers, stress: Numbers, tangent: Numbers): number[];
}

/** The six strains of a displacement gradient, with engineering shears. */
export const strainOf = (gradient: Numbers): number[] =>
  COMPONENT_INDICES.map(([i, j]) =>
    i === j ? gradient[4 * i] : gradient[3 * i + j] + gradient[3 * j + i],
  );

const unitTensor = (...entries: number[]): Float64Array =>
  Float64Array.from(IDENTITY, (_, i) => entries.filter((entry) => entry === i).length).map(
    (count) => count / entries.length,
  );

export const UNIT_STRAINS = COMPONENT_INDICES.map(([i, j]) => unitTensor(3 * i + j, 3 * j + i));

function combined(motion: Float64Array, shapes: Float64Array[], amounts: Numbers): Float64Array {
  const sum = motion.slice();
  for (let k = 0; k < shapes.length; k++)
    for (let i = 0; i < 9; i++) sum[i] += amounts[k] * shapes[k][i];
  return sum;
}

/** P = J σ F⁻ᵀ */
const piolaOf = (stress: Numbers, gradient: Numbers): Float64Array =>
  multiply(fullTensor(stress), transpose(invert(gradient))).map((x) => x * determinant(gradient));

export const stressedBy = ({ controls }: MeanControl): number[] =>
  [0, 1, 2, 3, 4, 5].filter((component) => controls[component] !== 'rate');

/** Takes a body's mean through its stages. */
export class MeanDrive {
  private control?: MeanControl;
  private heldStress: readonly number[] = [];
  /** The time at which the stage began, and the mean deformation gradient then. */
  private readonly stageStart = new Float64Array(10).fill(NaN);
  private needsStageStart = false;

  prepare(control: MeanControl): void {
    this.needsStageStart ||= control.gradient !== undefined;
  }

  /** `gradient` is the accepted mean F. Returns whether the amounts take on another meaning. */
  enterStage(
    control: MeanControl,
    gradient: Numbers,
    heldStress: readonly number[],
    startTime: number,
  ): boolean {
    const meaningOf = (mean?: MeanControl): string =>
      mean?.gradient
        ? `F ${freeEntries(mean.gradient)} ${mean.gradient.frame}`
        : `${mean && stressedBy(mean)}`;
    const isOther = meaningOf(control) !== meaningOf(this.control);
    [this.control, this.heldStress] = [control, heldStress];
    // A run that resumes within the stage has restored its start.
    if (this.stageStart[0] !== startTime) this.stageStart.set([startTime, ...Array.from(gradient)]);
    return isOther;
  }

  /** `gradient` and `stress` are the means of the accepted state. `area` is the initial section. */
  step(attempt: Attempt, gradient: Numbers, stress: Numbers, area?: number): MeanStep {
    const control = this.control!;
    return control.gradient
      ? this.gradientStep(control.gradient, attempt, gradient)
      : this.rateStep(control, attempt, gradient, stress, area);
  }

  /** To be part of the body's state. */
  state(): Checkpoint {
    return this.needsStageStart ? { stageStart: this.stageStart } : {};
  }

  private rateStep(
    control: MeanControl,
    attempt: Attempt,
    gradient: Numbers,
    accepted: Numbers,
    area?: number,
  ): MeanStep {
    const { timeStep, share } = attempt;
    const { force } = control;
    const stressed = stressedBy(control);
    const parts = stressed.map((component) => targetOf(control, component, attempt));
    const targetsOn = (section: Section): number[] =>
      stressed.map((component, k) => {
        const given = parts[k].given / (component === force?.axis ? loadedArea(force, section) : 1);
        const target = given + parts[k].kept * this.heldStress[component];
        if (startsAsRamp(control.controls[component])) return target;
        return target + (1 - share) * (accepted[component] - target);
      });
    const targets = targetsOn({ initial: area, ratio: 1 });
    const motion = motionOf(control, attempt);
    const shapes = stressed.map((component) => UNIT_STRAINS[component]);
    const change = (amounts: Numbers): Float64Array =>
      exponentialMinusOne(combined(motion, shapes, amounts));
    const targetsAt = (amounts: Numbers): number[] => {
      if (!force) return targets;
      const end = multiply(change(amounts), gradient).map((entry, i) => entry + gradient[i]);
      return targetsOn({ ...uniformSection(end, force.axis), initial: area });
    };
    /** A force's stress falls as the section widens, and with it any strain across the axis. */
    const thinning = (amounts: Numbers, k: number, column: number): number =>
      stressed[k] === force?.axis && column < 3 && column !== force.axis
        ? targetsAt(amounts)[k]
        : 0;
    return {
      motion,
      shapes,
      targets,
      targetsOn: force && targetsOn,
      change,
      velocityGradient: (amounts) => combined(motion, shapes, amounts).map((x) => x / timeStep),
      misfit: (amounts, stress) =>
        targetsAt(amounts).map((target, k) => stress[stressed[k]] - target),
      jacobian(amounts, _, tangent) {
        const entries: number[] = [];
        for (let k = 0; k < stressed.length; k++)
          for (const column of stressed)
            entries.push(tangent[6 * stressed[k] + column] + thinning(amounts, k, column));
        return entries;
      },
    };
  }

  private gradientStep(control: GradientControl, attempt: Attempt, gradient: Numbers): MeanStep {
    const { duration, stress: given } = control;
    const elapsed = attempt.time - this.stageStart[0];
    const free = freeEntries(control);
    const first = inFrame(control, piolaOf(this.heldStress, this.stageStart.subarray(1)));
    const targets = free.map((entry) => {
      const [value, time] = [given.values[entry]!, elapsed + attempt.timeStep];
      if (given.type === 'dot_P') return first[entry] + value * time;
      return first[entry] + (value - first[entry]) * Math.min(time / duration, 1);
    });
    const inverse = invert(gradient);
    const prescribed = prescribedChange(
      control,
      inFrame(control, gradient),
      attempt.timeStep,
      duration - elapsed,
    );
    const motion = multiply(inSample(control, prescribed), inverse);
    const shapes = free.map((entry) => multiply(inSample(control, unitTensor(entry)), inverse));
    const change = (amounts: Numbers): Float64Array => combined(motion, shapes, amounts);
    /** J, and the velocity gradient l of each amount, at the end of the step: P : ∂F/∂a = J σ : l. */
    const atEnd = (amounts: Numbers): { volume: number; flows: Float64Array[] } => {
      const own = change(amounts).map((entry, i) => entry + IDENTITY[i]);
      if (!(determinant(own) > 0)) throw new SolveFailure('the mean volume fell to zero');
      const flows = shapes.map((shape) => multiply(shape, invert(own)));
      return { volume: determinant(own) * determinant(gradient), flows };
    };
    return {
      motion,
      shapes,
      targets,
      change,
      velocityGradient(amounts) {
        const midway = change(amounts).map((entry, i) => entry / 2 + IDENTITY[i]);
        return multiply(change(amounts), invert(midway)).map((x) => x / attempt.timeStep);
      },
      misfit(amounts, stress) {
        const { volume, flows } = atEnd(amounts);
        return flows.map((flow, k) => volume * inner(fullTensor(stress), flow) - targets[k]);
      },
      jacobian(amounts, stress, tangent) {
        const { volume, flows } = atEnd(amounts);
        const rates = flows.map((flow) => nominalRate(fullTensor(stress), tangent, flow));
        return flows.flatMap((flow) => rates.map((rate) => volume * inner(flow, rate)));
      },
    };
  }
}

/** dσ/dt + σ tr l − σ lᵀ, which is the rate of P when the present shape is the reference. */
function nominalRate(stress: Numbers, tangent: Numbers, flow: Float64Array): number[] {
  const turned = transpose(flow);
  const spun = multiply(
    flow.map((entry, i) => (entry - turned[i]) / 2),
    stress,
  );
  const [spunBack, convected] = [transpose(spun), multiply(stress, turned)];
  const swelling = flow[0] + flow[4] + flow[8];
  return fullTensor(multiplyDense(tangent, strainOf(flow), 6)).map(
    (entry, i) => entry + spun[i] + spunBack[i] + swelling * stress[i] - convected[i],
  );
}
