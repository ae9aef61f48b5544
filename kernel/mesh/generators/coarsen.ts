import { notice } from '../../base/notice.ts';
import { integer, list } from '../../base/options.ts';
import type { MeshCore } from '../mesh-core.ts';
import type { MeshData } from '../mesh-data.ts';
import { findVoxels } from './find-voxels.ts';
import { gridData, product } from './grid.ts';

const NAME = 'mesh.coarsen';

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
  const { grid, places } = findVoxels(mesh, NAME);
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
