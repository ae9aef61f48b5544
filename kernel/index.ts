// The public API: every name here is a promise to users, and a global in notebooks. Each part
// lists what it offers in its own public.ts.
export { GrainbookError, InputError } from './base/errors.ts';
export * from './array/public.ts';
export * from './geometry/public.ts';
export * from './crystal/public.ts';
export * from './mesh/public.ts';
export * from './fem/public.ts';
export * from './materials/public.ts';
export * from './results/public.ts';
export * from './solver/public.ts';
export * from './post/public.ts';
export * from './formats/meshes/public.ts';
export * from './formats/grains/public.ts';
export * from './formats/damask/public.ts';
export * from './formats/exaconstit/public.ts';
export * from './formats/results/public.ts';
export * from './formats/experiments/public.ts';
export * from './formats/hedm/public.ts';
export * from './formats/textures/public.ts';
export * from './studies/public.ts';
export * from './jupyter/public.ts';
export * from './display/public.ts';
export * from './notebook/public.ts';
