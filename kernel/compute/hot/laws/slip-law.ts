// A slip law as the local solver sees it. kernel/materials/slip/program.ts makes one from the law's
// equations and their derivatives, so these methods are calls into the compiler.
import type { Indexed, Lanes, Span } from '../language.ts';
import type { Ledger } from './ledger.ts';

/** A value for each slip system. One that is zero whatever the state costs nothing. */
export type Column = Indexed;

/**
 * How something of one system changes in a Newton step, once the system's own state has been
 * eliminated: a coefficient for each cause.
 */
export interface Response {
  /** Of the change in its resolved stress. */
  stress: Column;
  /** Of the change in each coupling: the point's state, the plain sums, then the weighted sums. */
  couplings: Column[];
  /** Of slip that the flow rule adds beyond its first-order change. */
  extraSlip: Column;
  /** Of the residual of each of its states. */
  residuals: Column[];
}

export interface Linearisation {
  slip: Response;
  states: Response[];
  /** Of the system's term in each sum. */
  terms: Response[];
  /** The derivatives of the point state's residuals by that state and by the plain sums. */
  pointRows: Lanes[][];
}

/** What is left of backward Euler's equations for the state. */
export interface Residuals {
  point: Lanes[];
  systems: Column[];
}

/** The law at one stress and state. */
export interface Evaluation {
  /**
   * Δt γ̇, its derivative by the resolved stress, half its second derivative, and the most e-folds by
   * which a unit of stress changes any part of the flow rule.
   */
  flow(): { amount: Column; slope: Column; bend: Column; branches: Column; steepness: Lanes };
  /** Tells the law the slips, in place of `flow`. */
  withSlip(amount: Lanes[]): Evaluation;
  hasCorners(): boolean;
  /** A number that stays the same as long as the flow rule passes no corner. */
  branches(): Column;
  residuals(): Residuals;
  pointRows(): Linearisation['pointRows'];
  linearise(): Linearisation;
  /** Writes what the law reports beside its state. */
  report(target: Span): void;
}

export interface SlipLawCode {
  systemCount: number;
  /** The state holds first the point's entries, and then a value on every system for each other. */
  pointStateCount: number;
  systemStateCount: number;
  reportCount: number;
  plainSumCount: number;
  weightedSumCount: number;
  /** Whether the state does not depend on the step's own slip, and can be advanced beforehand. */
  isExplicit: boolean;
  ledger: Ledger;
  /** The matrix of a weighted sum, by rows. */
  weights(sum: number, parameters: Span): Span;
  at(setting: LawSetting, state: Span, resolved?: Lanes[]): Evaluation;
}

export interface LawSetting {
  parameters: Span;
  derived: Span;
  byGrain: Span;
  timeStep: number;
  /** 1/Δt, or zero if no time passes. */
  perTime: number;
  negligibleRate: number;
  temperature: Lanes;
  /** A third of the trace of the Kirchhoff stress of a cubic crystal. */
  meanStress: Lanes;
  /** These two are those at the start of the step. */
  twinFraction: Lanes;
  accumulatedSlip: Lanes;
  /** Σ|γ̇| of the last step, and the state at its end. */
  lastSlipRate: Lanes;
  old: Span;
}
