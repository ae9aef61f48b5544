export { NdArray } from './nd-array.ts';
