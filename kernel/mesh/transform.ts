import { vectorAt } from '../array/vector3.ts';
import { callback, integer, object, optional } from '../base/options.ts';
import { formatPoint, point, type Point, type PointLike } from '../geometry/point.ts';
import type { MeshCore } from './mesh-core.ts';
import type { MeshData } from './mesh-data.ts';
import { nodeCoordinates, numberApart } from './node-numbering.ts';
import { lagrangeBasis, MAX_ORDER } from './reference/basis.ts';
import type { Shape } from './reference/shapes.ts';
import { checkSize } from './size-limit.ts';

/** Options of `mesh.transform`. */
export interface TransformOptions {
  /** The polynomial order of the new geometry; above 1 it is curved. Default: that of the mesh. */
  order?: number;
}

const NAME = 'mesh.transform';
const checkOptions = object({ order: optional(integer({ min: 1, max: MAX_ORDER })) });

/** The geometry of a mesh whose points have been moved. */
export function movedGeometry(
  mesh: MeshCore,
  move: (x: Point) => PointLike,
  options?: TransformOptions,
): Pick<MeshData, 'vertices' | 'nodes' | 'order'> {
  callback()(move, `${NAME}: the first argument`);
  const { order = mesh.order } = checkOptions(options, NAME);
  function moved(points: Float64Array): Float64Array {
    const result = new Float64Array(points.length);
    for (let index = 0; 3 * index < points.length; index++) {
      const image = move(vectorAt(points, index));
      const isPlain = image?.length === 3 && Number.isFinite(image[0] + image[1] + image[2]);
      const name = (): string => `${NAME}: the image of ${formatPoint(vectorAt(points, index))}`;
      result.set(isPlain ? image : point(image, name()), 3 * index);
    }
    return result;
  }
  if (order === 1 && !mesh.nodes) return { order, vertices: moved(mesh.vertices) };
  const sizeOf = (shape: Shape): number => lagrangeBasis(shape, order).size;
  checkSize(NAME, mesh.elementCount * sizeOf(mesh.shape(0)), 'nodes', 56);
  const numbering = numberApart(mesh, sizeOf);
  const nodes = nodeCoordinates(mesh, numbering, (e) => lagrangeBasis(mesh.shape(e), order).nodes);
  return { order, nodes: moved(nodes) };
}
