// The tasks of the program that every machine loads.
export { sumAtNodes, tangentForces, updateForces, updateUniformly } from './elements/forces.ts';
export {
  elementMeans,
  grainMeans,
  integrateMeans,
  meansToColumns,
  weighGrains,
} from './elements/means.ts';
export { locateBlocks } from './elements/places.ts';
export { assembleStiffness } from './elements/stiffness.ts';
export {
  dampProlongation,
  productPattern,
  productValues,
  transposeValues,
} from './linalg/product.ts';
export {
  applyJacobi,
  invertDiagonal,
  orderRows,
  sweepBackward,
  sweepForward,
  sweptResidual,
} from './linalg/smoother.ts';
export { combineVectors, dotVectors, multiplyVector } from './linalg/vectors.ts';
export { closePool, runPosted, serve } from './pool.ts';
