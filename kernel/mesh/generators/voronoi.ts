import { InputError } from '../../base/errors.ts';
import { notice } from '../../base/notice.ts';
import {
  boolean,
  integer,
  list,
  nonNegative,
  number,
  object,
  optional,
  positive,
  unchecked,
} from '../../base/options.ts';
import { seededRandom, type Random } from '../../base/random.ts';
import { point, type PointLike } from '../../geometry/point.ts';
import {
  allCells,
  cellCenter,
  checkGrid,
  extentOf,
  gridFields,
  product,
  type CellBox,
  type Grid,
  type GridOptions,
} from './grid.ts';
import { nearestSeeds, shortestOffset, type Seeds } from './nearest-seed.ts';

/** Options of `Mesh.voronoi`. */
export interface VoronoiOptions extends GridOptions {
  /** How many grains to place at random, or the seed point of each grain. */
  grains: number | readonly PointLike[];
  /** The same seed gives the same grains. Default: 1. */
  seed?: number;
  /** Whether grains continue across opposite faces of the box. Default: false. */
  periodic?: boolean;
  /** The relative length of the grains along each axis, such as [1, 1, 3]. Default: equiaxed. */
  elongation?: readonly number[];
  /**
   * Makes a Laguerre polycrystal whose grain diameters are log-normal, with this standard deviation
   * of their logarithm, from 0 to 1. Annealed metals have about 0.35. Default: plain Voronoi.
   */
  sizeSpread?: number;
  /**
   * Makes a Laguerre polycrystal from a radius for each grain: a cell goes to the seed with the
   * least distance² − radius². Default: plain Voronoi.
   */
  radii?: readonly number[];
}

/** Grains that can be drawn on any part of a grid. */
export interface Tessellation {
  seeds: Seeds;
  /** The seeds, from 0, that win no cell. Without this list, each of those is given one. */
  empty?: number[];
}

/** Processes that draw parts of one grid at the same time, and can add up what they count. */
export interface Team {
  rank: number;
  size: number;
  sum(values: Int32Array): Int32Array;
}

const CELLS_AT_A_TIME = 2 ** 18;
const NAME = 'Mesh.voronoi';
const FITTING_ROUNDS = 40;

const checkOptions = object({
  ...gridFields,
  grains: (value, name) =>
    Array.isArray(value) && value.length > 0
      ? list(point)(value, name)
      : integer({ min: 1 })(value, name),
  seed: optional(integer(), 1),
  periodic: optional(boolean, false),
  elongation: unchecked,
  sizeSpread: optional(number({ min: 0, max: 1 })),
  radii: unchecked,
});

function cellCounts(owners: Int32Array, grainCount: number): Int32Array {
  const counts = new Int32Array(grainCount);
  for (const owner of owners) counts[owner]++;
  return counts;
}

/** Lloyd's step: moves each seed to the centroid of its cells. */
function centerSeeds(grid: Grid, seeds: Seeds, owners: Int32Array, counts: Int32Array): void {
  const shifts = new Float64Array(seeds.positions.length);
  owners.forEach((owner, cell) => {
    const center = cellCenter(grid, cell);
    for (let axis = 0, at = 3 * owner; axis < grid.size.length; axis++, at++) {
      const period = seeds.periodic ? grid.size[axis] : 0;
      shifts[at] += shortestOffset(seeds.positions[at], center[axis], period) / counts[owner];
    }
  });
  shifts.forEach((shift, at) => (seeds.positions[at] += shift));
}

/** Adjusts the weights until the grains have log-normal sizes, and rounds the grains off. */
function fitSizes(grid: Grid, seeds: Seeds, spread: number, random: Random, move: boolean): void {
  const dimension = grid.cells.length;
  const { weights } = seeds;
  // Some hundreds of cells for each grain measure its volume well enough.
  const thinning = Math.min(1, ((300 * weights.length) / product(grid.cells)) ** (1 / dimension));
  const samples = { ...grid, cells: grid.cells.map((count) => Math.ceil(count * thinning)) };
  const shares = weights.map(() => Math.exp(dimension * spread * random.normal()));
  const total = shares.reduce((sum, share) => sum + share);
  const volume = product(grid.size) / product(seeds.elongation);
  const radiusSquared = (share: number): number => (share * volume) ** (2 / dimension) / 3;
  for (let round = 0; round < FITTING_ROUNDS; round++) {
    const owners = nearestSeeds(samples, seeds);
    const counts = cellCounts(owners, weights.length);
    if (move && round < FITTING_ROUNDS / 2) centerSeeds(samples, seeds, owners, counts);
    counts.forEach((count, grain) => {
      weights[grain] += radiusSquared(shares[grain] / total) - radiusSquared(count / owners.length);
    });
  }
}

/** How many cells each seed wins. The grid is drawn a few layers at a time, and never held whole. */
function countCells(grid: Grid, seeds: Seeds, team?: Team): Int32Array {
  const counts = new Int32Array(seeds.weights.length);
  const { low, high } = allCells(grid);
  const axis = grid.cells.length - 1;
  const layers = Math.ceil((CELLS_AT_A_TIME * high[axis]) / product(high));
  const { rank = 0, size = 1 } = team ?? {};
  for (let first = rank * layers; first < high[axis]; first += size * layers) {
    const end = Math.min(first + layers, high[axis]);
    const box = { low: low.with(axis, first), high: high.with(axis, end) };
    for (const owner of nearestSeeds(grid, seeds, box)) counts[owner]++;
  }
  return team?.sum(counts) ?? counts;
}

/** Gives each grain that has no cell the one at its seed, or the next that can be spared. */
function rescueEmptyGrains(
  grid: Grid,
  seeds: Seeds,
  ownerOf: (cell: number) => number,
  counts: Int32Array,
): Map<number, number> {
  const moved = new Map<number, number>();
  counts.forEach((count, grain) => {
    if (count > 0) return;
    let cell = grid.cells.reduceRight((index, cells, axis) => {
      const fraction = (seeds.positions[3 * grain + axis] - grid.origin[axis]) / grid.size[axis];
      return (
        index * cells + Math.min(cells - 1, Math.floor((fraction - Math.floor(fraction)) * cells))
      );
    }, 0);
    while (moved.has(cell) || counts[ownerOf(cell)] < 2) cell = (cell + 1) % product(grid.cells);
    counts[ownerOf(cell)]--;
    moved.set(cell, grain);
  });
  return moved;
}

/** The grain of each cell of a box. */
export function drawGrains(
  grid: Grid,
  { seeds, empty }: Tessellation,
  box: CellBox,
  team?: Team,
): Int32Array {
  const owners = nearestSeeds(grid, seeds, box);
  if (!empty) {
    const [nx, ny] = allCells(grid).high;
    const placeOf = (cell: number): number[] => [
      cell % nx,
      Math.floor(cell / nx) % ny,
      Math.floor(cell / (nx * ny)),
    ];
    const isWhole = owners.length === product(grid.cells);
    const ownerOf = (cell: number): number => {
      if (isWhole) return owners[cell];
      const low = placeOf(cell);
      return nearestSeeds(grid, seeds, { low, high: low.map((start) => start + 1) })[0];
    };
    const counts =
      isWhole && !team ? cellCounts(owners, seeds.weights.length) : countCells(grid, seeds, team);
    const extent = extentOf(box);
    for (const [cell, grain] of rescueEmptyGrains(grid, seeds, ownerOf, counts)) {
      const place = placeOf(cell).map((index, axis) => index - box.low[axis]);
      if (place.every((index, axis) => index >= 0 && index < extent[axis]))
        owners[place[0] + extent[0] * (place[1] + extent[1] * place[2])] = grain;
    }
  }
  return owners.map((owner) => owner + 1);
}

export function checkVoronoi(options: VoronoiOptions): { grid: Grid; grains: Tessellation } {
  const given = checkOptions(options, NAME);
  const grid = checkGrid(given, NAME);
  const { grains, sizeSpread, periodic } = given;
  const dimension = grid.cells.length;
  const isRandom = typeof grains === 'number';
  const count = isRandom ? grains : grains.length;
  if (count > product(grid.cells)) {
    throw new InputError(
      `${NAME}: ${count} grains do not fit in ${product(grid.cells)} cells. Use more cells.`,
    );
  }
  const radii = optional(list(nonNegative, count))(given.radii, `${NAME}: radii`);
  if (radii && sizeSpread !== undefined) {
    throw new InputError(`${NAME}: give either radii or sizeSpread, since both set the sizes.`);
  }
  const stretch = optional(list(positive, dimension), [1])(given.elongation, `${NAME}: elongation`);
  const random = seededRandom(given.seed);
  const seeds: Seeds = {
    positions: new Float64Array(3 * count).map((_, at) => {
      const axis = at % 3;
      if (!isRandom) return grains[Math.floor(at / 3)][axis];
      return axis < dimension ? grid.origin[axis] + grid.size[axis] * random.uniform() : 0;
    }),
    weights: new Float64Array(count).map((_, grain) => (radii?.[grain] ?? 0) ** 2),
    elongation: grid.cells.map(
      (_, axis) => (stretch[axis] ?? 1) / product(stretch) ** (1 / dimension),
    ),
    periodic,
  };
  if (sizeSpread !== undefined) fitSizes(grid, seeds, sizeSpread, random, isRandom);
  if (isRandom) return { grid, grains: { seeds } };
  const counts = countCells(grid, seeds);
  const empty = [...counts.keys()].filter((grain) => counts[grain] === 0);
  if (empty.length > 0) {
    notice(
      `${NAME}: ${empty.length} of the seeds won no cell; the first is grain ${empty[0] + 1}.`,
    );
  }
  return { grid, grains: { seeds, empty } };
}
