export type { Faces } from './faces.ts';
export type { BoxOptions, GridOptions } from './generators/grid.ts';
export type { VoronoiOptions } from './generators/voronoi.ts';
export type { MeshLocation } from './locator.ts';
export type { FaceGroup, MeshData } from './mesh-data.ts';
export { Mesh } from './mesh.ts';
export type { MeshQuality } from './quality.ts';
export type { Shape } from './reference/shapes.ts';
