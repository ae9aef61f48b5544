import { BYTES_PER_ELEMENT, checkSize } from '../../../mesh/size-limit.ts';
import { quoted } from '../../text.ts';
import { inFile } from '../build.ts';
import { lexicographic } from '../lattice.ts';
import { concatenate } from '../lists.ts';
import type { VtkArray, VtkGrid } from './grid.ts';
import { LegacyInput } from './legacy-input.ts';

type CellList = Pick<VtkGrid, 'connectivity' | 'ends' | 'types'>;

/** The cell type of each list of a POLYDATA, in the order in which its cells are numbered. */
const POLYDATA_LISTS = new Map([
  ['VERTICES', 2],
  ['LINES', 4],
  ['POLYGONS', 7],
  ['TRIANGLE_STRIPS', 6],
]);
/** The attributes that have a name and a type, with their numbers of components. */
const ATTRIBUTES = new Map([
  ['VECTORS', 3],
  ['NORMALS', 3],
  ['TENSORS', 9],
  ['TENSORS6', 6],
  ['GLOBAL_IDS', 1],
  ['PEDIGREE_IDS', 1],
  ['EDGE_FLAGS', 1],
]);

/**
 * Version 5 gives offsets and connectivity; earlier ones give each cell's size before its points.
 */
function readCells(input: LegacyInput): Omit<CellList, 'types'> {
  const { scanner } = input;
  const count = input.count('cells');
  const size = input.count('entries');
  if (input.accept('OFFSETS')) {
    const ends = input.typedValues(count).subarray(1);
    if (!input.accept('CONNECTIVITY')) scanner.unexpected('CONNECTIVITY');
    return { ends, connectivity: input.typedValues(size) };
  }
  const start = scanner.position;
  const entries = input.values(size, 'int');
  const mismatch = (): never =>
    scanner.fail(`the sizes of these ${count} cells do not add up to ${size} entries.`, start);
  const ends = new Float64Array(count <= size ? count : mismatch());
  let read = 0;
  for (let cell = 0, written = 0; cell < count; ends[cell++] = written) {
    const points = entries[read++];
    if (!(points >= 0 && read + points <= size)) mismatch();
    for (let left = points; left > 0; left--) entries[written++] = entries[read++];
  }
  if (read !== size) mismatch();
  return { ends, connectivity: entries.subarray(0, size - count) };
}

function joinLists(lists: CellList[]): CellList {
  let before = 0;
  const ends = lists.map(({ ends, connectivity }) => {
    const shifted = ends.map((end) => end + before);
    before += connectivity.length;
    return shifted;
  });
  return {
    ends: concatenate(Float64Array, ends),
    connectivity: concatenate(
      Float64Array,
      lists.map(({ connectivity }) => connectivity),
    ),
    types: concatenate(
      Float64Array,
      lists.map(({ types }) => types),
    ),
  };
}

/** The lines, pixels or voxels of a structured grid with these numbers of points. */
function structuredCells(dimensions: number[]): CellList {
  const [nx, ny] = dimensions;
  const axes = [0, 1, 2].filter((axis) => dimensions[axis] > 1);
  const strides = axes.map((axis) => [1, nx, nx * ny][axis]);
  const corners = lexicographic(
    (['point', 'segment', 'quadrilateral', 'hexahedron'] as const)[axes.length],
    1,
  );
  const steps = corners.map((corner) =>
    strides.reduce((sum, stride, i) => sum + stride * corner[i], 0),
  );
  const [cx, cy, cz] = dimensions.map((points) => Math.max(1, points - 1));
  const types = new Float64Array(cx * cy * cz).fill([1, 3, 8, 11][axes.length]);
  const connectivity = new Float64Array(types.length * steps.length).map((_, at) => {
    const cell = Math.floor(at / steps.length);
    return (
      (cell % cx) +
      nx * ((Math.floor(cell / cx) % cy) + ny * Math.floor(cell / (cx * cy))) +
      steps[at % steps.length]
    );
  });
  return { types, connectivity, ends: types.map((_, cell) => (cell + 1) * steps.length) };
}

/** The sections of a file, as they are met. */
class Sections {
  points?: Float64Array;
  cells?: Omit<CellList, 'types'>;
  types?: Float64Array;
  dimensions?: number[];
  origin = [0, 0, 0];
  spacing = [1, 1, 1];
  readonly coordinates: Float64Array[] = [];
  readonly lists = new Map<string, CellList>();
  readonly pointData = { tuples: -1, arrays: new Map<string, VtkArray>() };
  readonly cellData = { tuples: -1, arrays: new Map<string, VtkArray>() };
  private data?: Sections['pointData'];

  constructor(private readonly input: LegacyInput) {
    const { scanner } = input;
    while (!scanner.atEnd()) {
      const keyword = input.keyword();
      if (!this.readGeometry(keyword) && !this.readData(keyword)) {
        scanner.fail(
          `expected a keyword, but found ${quoted(keyword)}. Is a count above it wrong?`,
        );
      }
    }
  }

  private readGeometry(keyword: string): boolean {
    const { input } = this;
    const { scanner } = input;
    if (keyword === 'POINTS') this.points = input.typedValues(3 * input.count('points'));
    else if (keyword === 'CELLS') this.cells = readCells(input);
    else if (keyword === 'CELL_TYPES') this.types = input.values(input.count('cells'), 'int');
    else if (keyword === 'DIMENSIONS') this.dimensions = [0, 1, 2].map(() => input.count('points'));
    else if (keyword === 'ORIGIN') this.origin = [...scanner.numbers(3)];
    else if (keyword === 'SPACING' || keyword === 'ASPECT_RATIO')
      this.spacing = [...scanner.numbers(3)];
    else if (/^[XYZ]_COORDINATES$/.test(keyword)) {
      this.coordinates['XYZ'.indexOf(keyword[0])] = input.typedValues(input.count('coordinates'));
    } else if (POLYDATA_LISTS.has(keyword)) {
      const cells = readCells(input);
      this.lists.set(keyword, {
        ...cells,
        types: cells.ends.map(() => POLYDATA_LISTS.get(keyword)!),
      });
    } else return false;
    return true;
  }

  private readData(keyword: string): boolean {
    const { input } = this;
    const { scanner } = input;
    const tuples = this.data?.tuples ?? 0;
    const colourType = input.isBinary ? 'unsigned_char' : 'float';
    if (keyword === 'POINT_DATA' || keyword === 'CELL_DATA') {
      this.data = keyword === 'POINT_DATA' ? this.pointData : this.cellData;
      this.data.tuples = input.count('values');
    } else if (keyword === 'FIELD') {
      input.name();
      for (let left = input.count('arrays'); left > 0; left--) {
        const name = input.name();
        if (name === 'NULL_ARRAY') continue;
        const components = input.count('components');
        this.add(name, components, input.typedValues(components * input.count('tuples')));
      }
    } else if (keyword === 'SCALARS') {
      const [name, type] = [input.name(), scanner.word('a data type')];
      const components = scanner.atLineEnd() ? 1 : input.count('components');
      if (input.accept('LOOKUP_TABLE')) input.name();
      this.add(name, components, input.values(components * tuples, type));
    } else if (ATTRIBUTES.has(keyword) || keyword === 'TEXTURE_COORDINATES') {
      const name = input.name();
      const components = ATTRIBUTES.get(keyword) ?? input.count('components');
      this.add(name, components, input.typedValues(components * tuples));
    } else if (keyword === 'COLOR_SCALARS' || keyword === 'LOOKUP_TABLE') {
      input.name();
      input.values(input.count('values') * (keyword === 'LOOKUP_TABLE' ? 4 : tuples), colourType);
    } else return false;
    return true;
  }

  private add(name: string, components: number, values: Float64Array): void {
    if (values.length === 0 || values.length !== components * (this.data?.tuples ?? 0)) return;
    this.data!.arrays.set(name, { components, read: () => values });
  }
}

function structuredGrid(
  sections: Sections,
  dataset: string,
  { scanner }: LegacyInput,
): CellList & { points: Float64Array } {
  const { coordinates, origin, spacing } = sections;
  const dimensions = sections.dimensions ?? scanner.fail('DIMENSIONS is missing.');
  const [nx, ny, nz] = dimensions;
  inFile(scanner.file, () => checkSize('Its grid', nx * ny * nz, 'points', 2 * BYTES_PER_ELEMENT));
  const isDescribed =
    dataset === 'STRUCTURED_GRID'
      ? sections.points?.length === 3 * nx * ny * nz
      : dataset === 'STRUCTURED_POINTS' ||
        dimensions.every((count, axis) => coordinates[axis]?.length === count);
  const cellCount = dimensions.reduce((count, points) => count * Math.max(1, points - 1), 1);
  const { pointData, cellData } = sections;
  if (
    !isDescribed ||
    nx * ny * nz === 0 ||
    ![-1, nx * ny * nz].includes(pointData.tuples) ||
    ![-1, cellCount].includes(cellData.tuples)
  ) {
    scanner.fail(`the points or the data do not match the DIMENSIONS ${dimensions.join(' ')}.`);
  }
  const points =
    sections.points ??
    new Float64Array(3 * nx * ny * nz).map((_, at) => {
      const axis = at % 3;
      const index = Math.floor(Math.floor(at / 3) / [1, nx, nx * ny][axis]) % dimensions[axis];
      return coordinates[axis]?.[index] ?? origin[axis] + index * spacing[axis];
    });
  return { points, ...structuredCells(dimensions) };
}

/** Any of the five kinds of dataset in a legacy VTK file, as an unstructured grid. */
export function readLegacyGrid(bytes: Buffer, file: string): VtkGrid {
  const input = new LegacyInput(bytes, file);
  const { scanner } = input;
  const dataset = input.keyword();
  const isStructured = ['STRUCTURED_POINTS', 'STRUCTURED_GRID', 'RECTILINEAR_GRID'].includes(
    dataset,
  );
  if (!isStructured && dataset !== 'UNSTRUCTURED_GRID' && dataset !== 'POLYDATA') {
    scanner.fail(`the dataset ${quoted(dataset)} is not supported.`);
  }
  const sections = new Sections(input);
  const missing = (keyword: string): never =>
    scanner.fail(`${keyword} is missing. Is the file cut short?`);
  const grid = isStructured
    ? structuredGrid(sections, dataset, input)
    : {
        points: sections.points ?? missing('POINTS'),
        ...(dataset === 'POLYDATA'
          ? joinLists(
              [...POLYDATA_LISTS.keys()].flatMap((keyword) => sections.lists.get(keyword) ?? []),
            )
          : {
              ...(sections.cells ?? missing('CELLS')),
              types: sections.types ?? missing('CELL_TYPES'),
            }),
      };
  const { pointData, cellData } = sections;
  for (const [keyword, found, needed] of [
    ['CELL_TYPES', grid.types.length, grid.ends.length],
    ['CELL_DATA', cellData.tuples, grid.ends.length],
    ['POINT_DATA', pointData.tuples, grid.points.length / 3],
  ] as const) {
    if (found >= 0 && found !== needed)
      scanner.fail(`${keyword} has ${found} entries, where ${needed} are needed.`);
  }
  return { ...grid, file, pointArrays: pointData.arrays, cellArrays: cellData.arrays };
}
