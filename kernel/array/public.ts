export { Dual, type DualLike } from './dual.ts';
export { NdArray } from './nd-array.ts';
