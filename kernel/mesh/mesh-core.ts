import type { BoundingBox } from '../geometry/bounding-box.ts';
import type { Faces } from './faces.ts';
import type { Connectivity } from './mesh-data.ts';
import type { Shape } from './reference/shapes.ts';

/** What the algorithms behind `Mesh` see of it, so that they need not import it. */
export interface MeshCore extends Connectivity {
  readonly dimension: number;
  readonly spaceDimension: number;
  readonly order: number;
  readonly elementCount: number;
  readonly vertices: Float64Array;
  readonly nodes?: Float64Array;
  readonly nodeOffsets: Int32Array;
  readonly attributes: Int32Array;
  readonly bounds: BoundingBox;
  readonly faces: Faces;
  readonly elementSets: ReadonlyMap<string, Int32Array>;
  readonly vertexSets: ReadonlyMap<string, Int32Array>;
  shape(element: number): Shape;
  elementCoordinates(element: number, reuse?: Float64Array): Float64Array;
}
