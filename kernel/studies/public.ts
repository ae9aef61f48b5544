// The functions are in kernel/notebook, which adds Stop and the live charts.
export type { CalibrateOptions } from './calibration/calibrate.ts';
export type { Experiment } from './calibration/experiment.ts';
export type { ParameterRange } from './calibration/parameters.ts';
export type { Calibration } from './calibration/result.ts';
export type { SweepCase, SweepRange } from './cases.ts';
export type { ModelName } from './jobs/models.ts';
export type { SchedulerOptions, StudyOptions } from './runners/where.ts';
export type { Grains } from './specimen.ts';
export type { Sweep } from './sweep-result.ts';
export type { SweepOptions, SweepSimulation } from './sweep.ts';
export type { YieldFunction } from './yield/functions.ts';
export type { YieldSurface } from './yield/result.ts';
export type { YieldSurfaceOptions } from './yield/yield-surface.ts';
