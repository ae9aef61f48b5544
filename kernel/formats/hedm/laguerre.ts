import { InputError } from '../../base/errors.ts';
import { notice } from '../../base/notice.ts';
import * as check from '../../base/options.ts';
import { product, type Grid } from '../../mesh/generators/grid.ts';
import { fitLaguerre } from '../../mesh/generators/laguerre-fit.ts';
import { Mesh } from '../../mesh/mesh.ts';
import { MeasuredGrains } from '../../post/grains/measured-grains.ts';
import { Microstructure } from '../meshes/microstructure.ts';

/** Options of `laguerrePolycrystal`. */
export interface LaguerreOptions {
  /** The number of cells along x, y and z. Default: nearly cubic cells, about 30 to a grain. */
  cells?: readonly number[];
  /** The length of the box along x, y and z. Default: as far as the centres show. */
  size?: readonly number[];
  /** The box's corner with the least coordinates. Default: the box is centred on the grains. */
  origin?: readonly number[];
  /** A mesh of the specimen, such as a cylinder, to fill in place of a box. Default: none. */
  mesh?: Mesh;
}

const NAME = 'laguerrePolycrystal';
const CELLS_PER_GRAIN = 30;
const checkOptions = check.object({
  cells: check.optional(check.list(check.integer({ min: 1 }), 3)),
  size: check.optional(check.list(check.positive, 3)),
  origin: check.optional(check.list(check.number(), 3)),
  mesh: check.optional(check.instance(Mesh, 'a Mesh')),
});

/** The edge of a cube, or of a square where the grains lie in one plane, that holds one of `count`. */
function edgeFor(size: number[], count: number): number {
  const spans = size.toSorted((a, b) => b - a);
  for (; spans.length > 1; spans.pop()) {
    const edge = (product(spans) / count) ** (1 / spans.length);
    if (spans.at(-1)! > edge / 4) return edge;
  }
  return spans[0] / count;
}

/** The box that the grains fill. A few centres that lie far off are taken for bad fits. */
function boxAround(centers: number[][]): Pick<Grid, 'size' | 'origin'> {
  const ends = [0, 1, 2].map((axis) => {
    const sorted = Float64Array.from(centers, (center) => center[axis]).sort();
    const tenth = Math.floor(sorted.length / 10);
    const [low, high] = [sorted[tenth], sorted.at(-1 - tenth)!];
    const near = sorted.filter((x) => x >= low - (high - low) / 3 && x <= high + (high - low) / 3);
    return [near[0], near.at(-1)!];
  });
  const edge = edgeFor(
    ends.map(([low, high]) => high - low),
    centers.length,
  );
  if (!(edge > 0)) throw new InputError(`${NAME}: the centres span no box. Give size and origin.`);
  // The centres nearest to a face are of small grains, which reach a quarter edge further. A flat
  // map gets one layer of cells.
  const margins = ends.map(
    ([low, high]) => edge / (high > low ? 4 : 2 * Math.sqrt(CELLS_PER_GRAIN)),
  );
  return {
    origin: ends.map(([low], axis) => low - margins[axis]),
    size: ends.map(([low, high], axis) => high - low + 2 * margins[axis]),
  };
}

function specimenOf(
  centers: number[][],
  { mesh, ...given }: ReturnType<typeof checkOptions>,
): Mesh {
  if (mesh && (given.cells ?? given.size ?? given.origin))
    throw new InputError(`${NAME}: give either mesh, or the cells, size and origin of a box.`);
  if (mesh) return mesh;
  const box =
    given.size && given.origin ? { size: given.size, origin: given.origin } : boxAround(centers);
  const { size = box.size } = given;
  const origin =
    given.origin ?? box.origin.map((low, axis) => low + (box.size[axis] - size[axis]) / 2);
  const edge = edgeFor(size, CELLS_PER_GRAIN * centers.length);
  const cells = given.cells ?? size.map((length) => Math.max(1, Math.round(length / edge)));
  return Mesh.box({ cells, size, origin });
}

/**
 * A polycrystal whose grains have the measured centres, sizes and orientations, as nearly as convex
 * cells can. Grain g is row g of the table. The result can be spread into `simulate`.
 */
export function laguerrePolycrystal(
  measured: MeasuredGrains,
  options?: LaguerreOptions,
): Microstructure {
  const { grains, name, orientations } = check.instance(MeasuredGrains, 'the result of readGrains')(
    measured,
    `${NAME}: the first argument`,
  );
  const settings = checkOptions(options, NAME);
  if (!grains[0].center)
    throw new InputError(
      `${NAME}: ${name} has no centres. Its orientations can be used with Mesh.voronoi.`,
    );
  const centers = grains.map(({ center }) => center!);
  const specimen = specimenOf(centers, settings);
  if (specimen.elementCount < grains.length)
    throw new InputError(
      `${NAME}: ${grains.length} grains do not fit in ${specimen.elementCount} elements. Use more.`,
    );
  const { min, max } = specimen.bounds;
  const isInside = (center: number[]): boolean =>
    center.every(
      (x, axis) => axis >= specimen.spaceDimension || (x >= min[axis] && x <= max[axis]),
    );
  const inside = [...grains.keys()].filter((row) => isInside(centers[row]));
  if (inside.length === 0)
    throw new InputError(
      `${NAME}: no centre of ${name} lies in the specimen. Are its lengths in ${measured.lengthUnit ?? "the file's unit"}?`,
    );
  if (inside.length < grains.length) {
    const { id } = grains.find(({ center }) => !isInside(center!))!;
    notice(
      `${NAME}: ${grains.length - inside.length} of the ${grains.length} centres lie outside the specimen, and those grains are left out. The first has the id ${id}.`,
    );
  }
  // The grains of a flat map are as large as their areas.
  const power = centers.every(([, , z]) => z === centers[0][2]) ? 2 : 3;
  const volumes = grains[0].radius ? inside.map((row) => grains[row].radius! ** power) : undefined;
  const owners = fitLaguerre(
    specimen,
    inside.map((row) => centers[row]),
    volumes,
  );
  const phases = grains.map(({ phase = 1 }) => phase);
  return new Microstructure({
    mesh: specimen.withGrains(owners.map((owner) => inside[owner] + 1)),
    orientations,
    lengthUnit: measured.lengthUnit,
    phases: phases.some((phase) => phase !== phases[0]) ? phases : undefined,
  });
}
