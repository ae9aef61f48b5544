export type {
  BoundaryState,
  Coefficients,
  ElementState,
  InteriorCoefficients,
  InteriorState,
} from './form-point.ts';
export { WeakForm, type WeakFormOptions, type WeakFormSolveOptions } from './weak-form.ts';
