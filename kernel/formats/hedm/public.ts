export { laguerrePolycrystal, type LaguerreOptions } from './laguerre.ts';
export { readGrains, type GrainTableOptions } from './read-grains.ts';
