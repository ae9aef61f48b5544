export type { OrientationListOptions } from './lists/options.ts';
export { readOrientations } from './lists/read-orientations.ts';
export type { GrainMapOptions } from './options.ts';
