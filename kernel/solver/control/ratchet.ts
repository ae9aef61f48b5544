// Where a changing stress drives the body, a small error of the stress is a large one of the strain.
// Backward Euler flows through a whole step at the rate of its end.

/** The error of the plastic strain may be this many times the accuracy of the stress. */
const PLASTIC_SHARE = 3;
/** Plastic strain below this share of the elastic one does not matter. */
const NEGLIGIBLE_SHARE = 2e-3;
/** A turn after less than this share of the largest swing is none. */
const LEAST_SWING = 0.02;
/** A rate that is rising is expected to rise by no more than so many e-folds. */
const MOST_FOLDS = 6;

const FRESH = {
  stress: 0,
  flowRate: 0,
  /** The plastic and the whole strain since the strain last turned. */
  plastic: 0,
  strain: 0,
  /** The largest such strain. It keeps the allowed error from shrinking with the steps. */
  swing: 0,
};

/** A step of the probes. Stresses and strains are sizes. */
export interface FlowStep {
  timeStep: number;
  stress: number;
  stressError: number;
  strain: number;
  flowRate: number;
  hasTurned: boolean;
  /** The time for which the load is sure to go on as it does. */
  timeLeft: number;
}

export class RatchetWatch {
  private memory = { ...FRESH };
  private judged = this.memory;

  /** The error of the plastic strain after a step, over the error that an accuracy of 1 allows. */
  judge({
    timeStep,
    stress,
    stressError,
    strain,
    flowRate,
    hasTurned,
    timeLeft,
  }: FlowStep): number {
    const before =
      hasTurned && this.memory.strain > LEAST_SWING * this.memory.swing
        ? { ...this.memory, plastic: 0, strain: 0 }
        : this.memory;
    const flow = flowRate * timeStep;
    const now = (this.judged = {
      stress,
      flowRate,
      plastic: before.plastic + flow,
      strain: before.strain + strain,
      swing: Math.max(before.swing, before.strain + strain),
    });
    // Hardening takes an error back, so it is that of the stress along the curve, and at most the lag.
    const lag = (timeStep * Math.max(flowRate, before.flowRate)) / 2;
    const error = Math.min((stressError * strain) / Math.abs(stress - before.stress) || 0, lag);
    const folds = (Math.log(flowRate / before.flowRate) * timeLeft) / timeStep / 2;
    const toCome = flowRate * timeLeft * Math.exp(Math.min(folds || 0, MOST_FOLDS));
    const scale = now.plastic + toCome + NEGLIGIBLE_SHARE * now.swing;
    return error / (PLASTIC_SHARE * scale) || 0;
  }

  accept(): void {
    this.memory = this.judged;
  }

  save(): number[] {
    return Object.values(this.memory);
  }

  restore(values: ArrayLike<number>): void {
    const entries = Object.keys(FRESH).map((key, i) => [key, values[i] ?? 0]);
    this.judged = this.memory = Object.fromEntries(entries);
  }
}
