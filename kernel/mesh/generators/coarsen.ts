import { InputError } from '../../base/errors.ts';
import { notice } from '../../base/notice.ts';
import { integer, list } from '../../base/options.ts';
import type { MeshCore } from '../mesh-core.ts';
import type { MeshData } from '../mesh-data.ts';
import { gridData, product, type Grid } from './grid.ts';

const NAME = 'mesh.coarsen';

/** The grid that a mesh of equal voxels lies on, and each element's place in it along each axis. */
function findVoxels(mesh: MeshCore): { grid: Grid; places: Int32Array } {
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
        `${NAME} needs a mesh of equal voxels along the axes, but element ${element} is not one.`,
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

/** A voxel of the commonest grain. A tie goes by position, so that it favours no grain number. */
function winner(voxels: readonly number[], grains: Int32Array): number {
  const votes = new Map<number, number>();
  let best = voxels[0];
  let most = 0;
  for (const voxel of voxels) {
    const count = (votes.get(grains[voxel]) ?? 0) + 1;
    votes.set(grains[voxel], count);
    if (count > most) [best, most] = [voxel, count];
  }
  return best;
}

/** Merges blocks of voxels into one each, of the commonest grain. The box keeps its size. */
export function coarsenedData(mesh: MeshCore, factor: number | readonly number[]): MeshData {
  const { dimension } = mesh;
  const check = integer({ min: 1 });
  const factors = Array.isArray(factor)
    ? list(check, dimension)(factor, `${NAME}: factor`)
    : new Array<number>(dimension).fill(check(factor, `${NAME}: factor`));
  const { grid, places } = findVoxels(mesh);
  const cells = grid.cells.map((count, axis) => Math.ceil(count / factors[axis]));
  const coarse = (axis: number, place: number): number =>
    Math.floor(((place + 0.5) * cells[axis]) / grid.cells[axis]);
  const widths = cells.map((count, axis) => {
    const width = new Int32Array(count);
    for (let place = 0; place < grid.cells[axis]; place++) width[coarse(axis, place)]++;
    return width;
  });
  const blocks = Array.from({ length: product(cells) }, (): number[] => []);
  for (let element = 0; element < mesh.elementCount; element++) {
    let cell = 0;
    for (let axis = dimension - 1; axis >= 0; axis--) {
      cell = cell * cells[axis] + coarse(axis, places[dimension * element + axis]);
    }
    blocks[cell].push(element);
  }
  // Where the mesh has holes, a block stays if it is at least half full.
  const kept = [...blocks.keys()].filter((cell) => {
    const place = (axis: number): number =>
      Math.floor(cell / product(cells.slice(0, axis))) % cells[axis];
    return 2 * blocks[cell].length >= product(widths.map((width, axis) => width[place(axis)]));
  });
  const winners = kept.map((cell) => winner(blocks[cell], mesh.attributes));
  const attributes = Int32Array.from(winners, (voxel) => mesh.attributes[voxel]);
  const before = new Set(mesh.attributes).size;
  const lost = before - new Set(attributes).size;
  if (lost > 0) {
    notice(
      `${NAME}: ${lost} of ${before} grains were too small to keep. The others keep their numbers.`,
    );
  }
  const full = gridData({ ...grid, cells });
  const corners = 2 ** dimension;
  return {
    ...full,
    attributes,
    elementVertices: new Int32Array(corners * kept.length).map(
      (_, at) => full.elementVertices[corners * kept[Math.floor(at / corners)] + (at % corners)],
    ),
    elementSets: [...mesh.elementSets].map(([name, set]) => {
      const members = new Set(set);
      return [name, [...winners.keys()].filter((element) => members.has(winners[element]))];
    }),
  };
}
