export type { GrainMapOptions } from './options.ts';
export { readOrientations, type OrientationListOptions } from './orientation-list.ts';
