// The entry points of the WebAssembly module. kernel/compute/kernels.ts gives their types.
export { sumAtNodes, tangentForces, updateForces } from './elements/forces';
export { elementMeans } from './elements/means';
export { grainMeans, integrateMeans, meansToColumns, weighGrains } from './elements/output';
export { updateUniformly } from './elements/points';
export { assembleStiffness } from './elements/stiffness';
export { dampProlongation, productPattern, productValues, transposeValues } from './linalg/product';
export { applyJacobi, invertDiagonal, orderRows, postsmooth, presmooth } from './linalg/smoother';
export { combineVectors, dotVectors, multiplyVector } from './linalg/vectors';
export { close, join, reportBroken, serve } from './threads';
export { locateBlocks } from './elements/places';
