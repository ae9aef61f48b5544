import { InputError } from '../../base/errors.ts';
import type { MeshCore } from '../mesh-core.ts';
import type { Grid } from './grid.ts';

/** The grid that a mesh of equal voxels lies on, and each element's place in it along each axis. */
export function findVoxels(
  mesh: MeshCore,
  name: string,
  advice = '',
): { grid: Grid; places: Int32Array } {
  const { dimension, bounds } = mesh;
  const shape = (['segment', 'quadrilateral', 'hexahedron'] as const)[dimension - 1];
  const cells: number[] = [];
  const places = new Int32Array(dimension * mesh.elementCount);
  let x: Float64Array | undefined;
  for (let element = 0; element < mesh.elementCount; element++) {
    let isVoxel =
      mesh.shape(element) === shape && mesh.order === 1 && mesh.spaceDimension === dimension;
    x = mesh.elementCoordinates(element, x);
    for (let axis = 0; isVoxel && axis < dimension; axis++) {
      let low = Infinity;
      let high = -Infinity;
      let sum = 0;
      for (let at = axis; at < 3 * 2 ** dimension; at += 3) {
        low = Math.min(low, x[at]);
        high = Math.max(high, x[at]);
        sum += x[at];
      }
      cells[axis] ??= Math.round(bounds.size[axis] / (high - low));
      const spacing = (bounds.max[axis] - bounds.min[axis]) / cells[axis];
      const place = Math.round((low - bounds.min[axis]) / spacing);
      const start = bounds.min[axis] + place * spacing;
      const error =
        Math.abs(low - start) +
        Math.abs(high - low - spacing) +
        Math.abs(sum / 2 ** dimension - start - spacing / 2);
      isVoxel = error < 0.01 * spacing;
      places[dimension * element + axis] = place;
    }
    if (!isVoxel) {
      throw new InputError(
        `${name} needs a mesh of equal voxels along the axes, but element ${element} is not one.${advice}`,
      );
    }
  }
  const grid = {
    cells,
    shape,
    size: bounds.size.slice(0, dimension),
    origin: bounds.min.slice(0, dimension),
  };
  return { grid, places };
}
