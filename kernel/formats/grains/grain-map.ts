import { InputError } from '../../base/errors.ts';
import { notice } from '../../base/notice.ts';
import type { Orientations } from '../../crystal/orientations.ts';
import { checkBox } from '../../mesh/generators/grid.ts';
import { Mesh } from '../../mesh/mesh.ts';
import { readDamaskMap } from './damask.ts';
import { readDream3d } from './dream3d.ts';
import type { ScanFormat } from './ebsd/formats.ts';
import { readEbsdMap, readEbsdStack } from './ebsd/map.ts';
import { readExacaTable, readExacaVtk } from './exaca.ts';
import { readTesr } from './neper/tesr.ts';
import { grainMapOptions, type GrainMapOptions, type GrainMapSettings } from './options.ts';
import { fillUnassigned, type MapPhase, type VoxelMap } from './voxels.ts';

/** A mesh of one hexahedron for each cell of a map, with what the file says about its grains. */
export interface GrainMap {
  mesh: Mesh;
  orientations?: Orientations;
  /** The phase of each grain, from 1. */
  grainPhases?: Int32Array;
  phases?: MapPhase[];
  lengthUnit?: string;
}

type VoxelReader = (file: string, settings: GrainMapSettings) => VoxelMap | Promise<VoxelMap>;

const READERS = {
  exaca: readExacaTable,
  exacaVtk: readExacaVtk,
  damask: readDamaskMap,
  dream3d: readDream3d,
  tesr: readTesr,
} satisfies Record<string, VoxelReader>;

export type GrainMapFormat = keyof typeof READERS | ScanFormat;

export function meshOf({ cells, spacing, origin, grains }: VoxelMap, file: string): Mesh {
  const size = cells.map((count, axis) => count * spacing[axis]);
  const { grid } = checkBox({ cells, size, origin }, file);
  return Mesh.fromRecipe({ grid, grains, refinements: 0 });
}

/** `format` is that of `file`, or the slices that `file` stands for. */
export async function readGrainMap(
  format: GrainMapFormat | readonly string[],
  file: string,
  options?: GrainMapOptions,
): Promise<GrainMap> {
  const settings = grainMapOptions(options, 'readMicrostructure');
  const map: VoxelMap = await (typeof format !== 'string'
    ? readEbsdStack(format, file, settings)
    : format in READERS
      ? READERS[format as keyof typeof READERS](file, settings)
      : readEbsdMap(format as ScanFormat, file, settings));
  const cells = map.grains.length;
  const unassigned = map.grains.reduce((count, grain) => count + Number(grain === 0), 0);
  if (unassigned === cells) throw new InputError('none of its cells belongs to a grain.', { file });
  if (unassigned > 0 && settings.unassigned === 'fill') {
    fillUnassigned(map);
    notice(
      `${file}: ${unassigned} of ${cells} cells belong to no grain, and are given the nearest. ` +
        "unassigned: 'remove' leaves them out.",
    );
  }
  const { orientations, grainPhases, lengthUnit } = map;
  const phases = map.phases?.map(({ name, lattice, cOverA }) => ({ name, lattice, cOverA }));
  return { mesh: meshOf(map, file), orientations, grainPhases, phases, lengthUnit };
}
