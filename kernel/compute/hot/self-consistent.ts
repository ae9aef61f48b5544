// The tasks of the program that only the self-consistent method loads.
import { ELASTIC_SIZE, FLOW_SIZE } from './inclusions/basis.ts';
import { directionTask, grainTask } from './inclusions/medium.ts';

export {
  balanceGrains,
  correctGrains,
  deformGrains,
  softenGrains,
  startStep,
} from './inclusions/grains.ts';

export const elasticDirections = directionTask(ELASTIC_SIZE);
export const elasticGrains = grainTask(ELASTIC_SIZE);
export const flowDirections = directionTask(FLOW_SIZE);
export const flowGrains = grainTask(FLOW_SIZE);
