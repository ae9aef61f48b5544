// A Laguerre tessellation whose cells have given centroids and, if they are known, given volumes.
// The centroid of a cell is not its seed, so seeds and weights are both adjusted.
import { norm, subtract, vectorAt } from '../../array/vector3.ts';
import type { Mesh } from '../mesh.ts';
import { product, type Grid } from './grid.ts';
import { nearestSeeds, type Seeds } from './nearest-seed.ts';

/** Further rounds gain little on exact data, and on measured data they follow the noise. */
const ROUNDS = 4;
/** The share of its error by which a seed or a weight is changed in one round. */
const RELAXATION = 0.5;
/** Samples that measure a grain's centroid and volume well enough. */
const SAMPLES_PER_GRAIN = 200;

/** The cell of the grid that holds each of the points. */
function cellsAt({ cells, size, origin }: Grid, points: Float64Array): Int32Array {
  return new Int32Array(points.length / 3).map((_, point) =>
    cells.reduceRight((cell, count, axis) => {
      const place = Math.floor((count * (points[3 * point + axis] - origin[axis])) / size[axis]);
      return cell * count + Math.min(count - 1, Math.max(0, place));
    }, 0),
  );
}

/** Gives each grain that has no element the nearest to its centre that another can spare. */
function rescueEmptyGrains(owners: Int32Array, points: Float64Array, centers: number[][]): void {
  const counts = new Int32Array(centers.length);
  for (const owner of owners) counts[owner]++;
  centers.forEach((center, grain) => {
    if (counts[grain] > 0) return;
    let [nearest, least] = [0, Infinity];
    owners.forEach((owner, element) => {
      const distance =
        counts[owner] > 1 ? norm(subtract(vectorAt(points, element), center)) : Infinity;
      if (distance < least) [nearest, least] = [element, distance];
    });
    counts[owners[nearest]]--;
    owners[nearest] = grain;
    counts[grain] = 1;
  });
}

/** The grain, from 0, of each element. Only the ratios of `volumes` count. */
export function fitLaguerre(mesh: Mesh, centers: number[][], volumes?: number[]): Int32Array {
  const { elementCount, spaceDimension, bounds } = mesh;
  const points = new Float64Array(3 * elementCount);
  for (let element = 0; element < elementCount; element++)
    points.set(mesh.elementCenter(element), 3 * element);
  const elementVolumes = mesh.elementVolumes().map(Math.abs);

  // The tessellation is drawn on a fine grid, in which each element looks up its centre.
  const size = bounds.size.slice(0, spaceDimension);
  const sampleCount = Math.max(SAMPLES_PER_GRAIN * centers.length, elementCount);
  const edge = (product(size) / sampleCount) ** (1 / spaceDimension);
  const cells = size.map((length) => Math.ceil(length / edge));
  const grid: Grid = { cells, size, origin: [...bounds.min], shape: 'hexahedron' };
  const samples = cellsAt(grid, points);

  // In a thin layer the grains are columns, and their radii go with the root of the volume.
  const grainEdge = (mesh.volume / centers.length) ** (1 / spaceDimension);
  const thin = size.filter((length) => length < grainEdge / 2);
  const radiusSquared = (volume: number): number =>
    (volume / product(thin)) ** (2 / (spaceDimension - thin.length)) / 3;
  const total = volumes?.reduce((a, b) => a + b);
  const wanted = volumes?.map((volume) => radiusSquared((volume * mesh.volume) / total!));
  const seeds: Seeds = {
    positions: Float64Array.from(centers.flat()),
    weights: Float64Array.from(centers, (_, grain) => wanted?.[grain] ?? 0),
    elongation: [1, 1, 1],
    periodic: false,
  };

  let owners = samples;
  for (let round = 0; ; round++) {
    const drawn = nearestSeeds(grid, seeds);
    owners = samples.map((cell) => drawn[cell]);
    if (round === ROUNDS) break;
    const [found, moments] = [1, 3].map((width) => new Float64Array(width * centers.length));
    owners.forEach((grain, element) => {
      found[grain] += elementVolumes[element];
      for (let axis = 0; axis < 3; axis++)
        moments[3 * grain + axis] += elementVolumes[element] * points[3 * element + axis];
    });
    centers.forEach((center, grain) => {
      if (wanted)
        seeds.weights[grain] += RELAXATION * (wanted[grain] - radiusSquared(found[grain]));
      for (let axis = 0, at = 3 * grain; axis < spaceDimension; axis++, at++) {
        const centroid =
          found[grain] > 0 && size[axis] >= grainEdge / 2
            ? moments[at] / found[grain]
            : seeds.positions[at];
        seeds.positions[at] += RELAXATION * (center[axis] - centroid);
      }
    });
  }
  rescueEmptyGrains(owners, points, centers);
  return owners;
}
