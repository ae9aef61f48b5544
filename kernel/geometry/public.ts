export { BoundingBox } from './bounding-box.ts';
export { Hexahedron } from './hexahedron.ts';
export type { Point, PointLike } from './point.ts';
export { Tetrahedron } from './tetrahedron.ts';
