export type { Reactions } from './elements/reactions.ts';
export { SimulationError } from './errors.ts';
export { hallPetch, type HallPetchOptions } from './hall-petch.ts';
export {
  Load,
  type ComponentValues,
  type LoadComponents,
  type ConstraintOptions,
  type ForceOptions,
  type VelocityGradientOptions,
  type Traction,
} from './loads/load.ts';
export type {
  Axis,
  Boundary,
  MeanLoadOptions,
  StressComponent,
  StressTarget,
} from './loads/mean-control.ts';
export {
  biaxial,
  creep,
  cyclic,
  rateJump,
  relaxation,
  rolling,
  shear,
  uniaxial,
  type BiaxialOptions,
  type CreepOptions,
  type CyclicOptions,
  type RateJumpOptions,
  type RelaxationOptions,
  type RollingOptions,
  type ShearOptions,
  type UniaxialOptions,
} from './loads/paths.ts';
export type { History } from './loads/history.ts';
export { temperatureRamp, type TemperatureRampOptions } from './loads/ramp.ts';
export type { Region, Surface } from './loads/region.ts';
export type { AutomaticSteps, Loading, Stage } from './loads/stage.ts';
export { stressCycles, type StressCycleOptions } from './loads/stress-cycles.ts';
export {
  tabulated,
  type LoadCurve,
  type LoadTable,
  type TabulatedOptions,
} from './loads/tabulated.ts';
export { torsion, type TorsionOptions } from './loads/torsion.ts';
export type { SelfConsistentOptions } from './self-consistent/self-consistent.ts';
export type { SimulateOptions, SolverOptions } from './simulate.ts';
export type { SpectralOptions, SpectralSolverOptions } from './spectral/spectral.ts';
export type { MaterialPointOptions, TaylorOptions } from './taylor.ts';
export * from './weak-form/public.ts';
