// DREAM.3D's HDF5 files: an image geometry whose groups hold arrays by cell, grain and phase.
// Version 7 files keep the geometry in a group of its own; DREAM3D-NX (8) keeps it in attributes.
import { significant } from '../../base/format.ts';
import { notice } from '../../base/notice.ts';
import type { LaueClass } from '../../crystal/symmetry.ts';
import { Orientations } from '../../crystal/orientations.ts';
import { withHdf5, type Hdf5File } from '../hdf5/file.ts';
import { indexedPhase } from './laue.ts';
import type { GrainMapSettings } from './options.ts';
import { findGrains, meanOrientations, type IndexedPhase } from './segmentation.ts';
import { cellCount, checkGrid, largestId, wholeIds } from './voxels.ts';
import type { VoxelGrid, VoxelMap } from './voxels.ts';

const DEEPEST_GEOMETRY = 4;
// prettier-ignore
const CRYSTAL_STRUCTURES: LaueClass[] = [
  '6/mmm', 'm-3m', '6/m', 'm-3', '-1', '2/m', 'mmm', '4/m', '4/mmm', '-3', '-3m',
];

/** A dataset, with its name in lower case and without spaces, since pipelines spell them freely. */
interface DataArray {
  group: string;
  path: string;
  name: string;
  size: number;
}

const subgroups = (hdf5: Hdf5File, path: string): string[] =>
  hdf5
    .keys(path)
    .map((key) => `${path}/${key}`)
    .filter((child) => hdf5.kind(child) === 'group');

function arraysUnder(hdf5: Hdf5File, container: string): DataArray[] {
  return subgroups(hdf5, container).flatMap((group) =>
    hdf5.keys(group).flatMap((key) => {
      const path = `${group}/${key}`;
      if (hdf5.kind(path) !== 'dataset') return [];
      const size = hdf5.shape(path).reduce((product, extent) => product * extent, 1);
      return { group, path, name: key.toLowerCase().replace(/[\s_]/g, ''), size };
    }),
  );
}

function gridOf(hdf5: Hdf5File, container: string): VoxelGrid | undefined {
  const [cells, spacing, origin] = ['DIMENSIONS', 'SPACING', 'ORIGIN'].map((name) => {
    const path = `${container}/_SIMPL_GEOMETRY/${name}`;
    const value = hdf5.kind(path) ? hdf5.numbers(path) : hdf5.attribute(container, `_${name}`);
    return value instanceof Float64Array ? [...value] : undefined;
  });
  // Single precision stores 0.8 as 0.800000012.
  const asTyped = (values: number[]): number[] => values.map((x) => significant(x, 7));
  return (
    cells && spacing && origin && { cells, spacing: asTyped(spacing), origin: asTyped(origin) }
  );
}

function imagesUnder(hdf5: Hdf5File, path: string, depth = 0): [string, VoxelGrid][] {
  const grid = gridOf(hdf5, path);
  if (grid) return [[path, grid]];
  if (depth === DEEPEST_GEOMETRY) return [];
  return subgroups(hdf5, path).flatMap((child) => imagesUnder(hdf5, child, depth + 1));
}

/** Entry 0 of the arrays by phase, as of those by grain, is a placeholder. */
function readPhases(
  hdf5: Hdf5File,
  arrays: DataArray[],
  used: number,
  file: string,
): IndexedPhase[] {
  const structures = arrays.find(({ name }) => name === 'crystalstructures');
  const beside = (pattern: RegExp): string | undefined =>
    arrays.find(({ group, name }) => group === structures?.group && pattern.test(name))?.path;
  const [namesPath, constantsPath] = [/^(phase|material)names?$/, /^latticeconstants$/].map(beside);
  const codes = structures ? hdf5.numbers(structures.path) : [];
  const names = namesPath ? hdf5.strings(namesPath) : [];
  const constants = constantsPath ? hdf5.numbers(constantsPath) : [];
  if (used >= (structures?.size ?? 1000)) hdf5.fail(`phase ${used} is used but not described.`);
  return Array.from({ length: Math.max(used, codes.length - 1) }, (_, index) => {
    const stated = codes[index + 1];
    const cell = [...constants.slice(6 * index + 6, 6 * index + 12)];
    const name = names[index + 1] || `phase ${index + 1}`;
    return indexedPhase({ name, laue: CRYSTAL_STRUCTURES[stated], stated, cell }, file);
  });
}

/** The value of each grain's first cell that has one. */
function firstOfEachGrain(grains: Int32Array, values: Float64Array, count: number): Float64Array {
  const firsts = new Float64Array(count);
  grains.forEach((grain, cell) => grain > 0 && (firsts[grain - 1] ||= values[cell]));
  return firsts;
}

function readImage(
  hdf5: Hdf5File,
  [container, grid]: [string, VoxelGrid],
  file: string,
  settings: GrainMapSettings,
): VoxelMap | undefined {
  const cells = cellCount(checkGrid(grid, file));
  const arrays = arraysUnder(hdf5, container);
  const byCell = (pattern: RegExp, components = 1): DataArray | undefined =>
    arrays.find(({ name, size }) => pattern.test(name) && size === components * cells);
  const ids = byCell(/^(feature|grain)ids$/);
  const [cellAngles, cellPhases] = [byCell(/^eulerangles$/, 3), byCell(/^phases$/)];
  const inRadians = (angles: Float64Array): Orientations =>
    Orientations.read(angles, { descriptor: 'bunge', unit: 'radians', placeOf: () => ({ file }) });

  if (!ids) {
    if (!cellAngles || !cellPhases) return undefined;
    const pointPhases = wholeIds(hdf5.numbers(cellPhases.path), 'phases', file);
    const mask = byCell(/^(mask|goodvoxels)$/);
    if (mask) hdf5.numbers(mask.path).forEach((isGood, cell) => isGood || (pointPhases[cell] = 0));
    const angles = hdf5.numbers(cellAngles.path).map((x, i) => (pointPhases[(i / 3) | 0] ? x : 0));
    const phases = readPhases(hdf5, arrays, largestId(pointPhases), file);
    return findGrains({ ...grid, pointPhases, phases, points: inRadians(angles) }, settings);
  }

  const grains = wholeIds(hdf5.numbers(ids.path), 'feature ids', file);
  const count = largestId(grains);
  const byGrain = (pattern: RegExp, size: number): Float64Array | undefined => {
    const array = arrays.find(({ group, name }) => group !== ids.group && pattern.test(name));
    if (count >= (array ? array.size / size : 100 * cells)) {
      hdf5.fail(`feature ${count} is in ${ids.path}, but not in the arrays by feature.`);
    }
    return array && hdf5.numbers(array.path).subarray(size, size * (count + 1));
  };
  const angles = byGrain(/^(avg|average)?eulerangles$/, 3);
  const pointPhases = cellPhases && hdf5.numbers(cellPhases.path);
  const phaseIds =
    byGrain(/^phases$/, 1) ?? (pointPhases && firstOfEachGrain(grains, pointPhases, count));
  // A feature that has no cells left has phase 0.
  const grainPhases = phaseIds && wholeIds(phaseIds, 'phases', file).map((phase) => phase || 1);
  const needsMeans = cellAngles && !angles;
  const phases =
    grainPhases || needsMeans
      ? readPhases(hdf5, arrays, grainPhases ? largestId(grainPhases) : 1, file)
      : undefined;
  const map = { ...grid, grains, grainPhases, phases };
  if (!needsMeans) return { ...map, orientations: angles && inRadians(angles) };
  const measured = grains.map((grain, cell) => (pointPhases?.[cell] === 0 ? 0 : grain));
  const points = inRadians(
    hdf5.numbers(cellAngles.path).map((x, i) => (measured[(i / 3) | 0] ? x : 0)),
  );
  const laueOf = (grain: number): LaueClass => phases![(grainPhases?.[grain - 1] ?? 1) - 1].laue;
  return { ...map, orientations: meanOrientations(measured, count, points, laueOf) };
}

export function readDream3d(file: string, settings: GrainMapSettings): Promise<VoxelMap> {
  return withHdf5(file, (hdf5) => {
    const images = imagesUnder(hdf5, '');
    for (const image of images) {
      const map = readImage(hdf5, image, file, settings);
      if (!map) continue;
      if (images.length > 1)
        notice(`${file} has ${images.length} images, of which ${image[0]} is read.`);
      return map;
    }
    return hdf5.fail(
      images.length === 0
        ? 'it holds no image geometry; other DREAM.3D geometries are not read.'
        : 'its image has neither FeatureIds, nor EulerAngles with Phases, among its cell data.',
    );
  });
}
