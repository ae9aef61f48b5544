// The tasks of the spectral method, which are a program of their own.
export {
  combineInBlocks,
  descend,
  findImbalance,
  moveNodes,
  resistHourglass,
  respondToMotion,
} from './balance.ts';
export {
  backAlongY,
  forwardAlongY,
  respondToForces,
  smoothZigzags,
  transformAlongZ,
} from './green.ts';
export { stockhamPasses } from './transform.ts';
export {
  acceptChanges,
  acceptIncrements,
  guessIncrements,
  updateVoxels,
  voxelMeans,
} from './voxels.ts';
