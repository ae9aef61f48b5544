// DAMASK's grid: a VTK image with a `material` index for each cell, into material.yaml's list.
import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { notice } from '../../base/notice.ts';
import { PEARSON_SYMBOLS, readConstituents } from '../damask/constituents.ts';
import { parseNumber, quoted } from '../text.ts';
import { readVtkXml } from '../vtk/xml-reader.ts';
import { childrenNamed } from '../xml.ts';
import { openYaml } from '../yaml.ts';
import type { GrainMapSettings } from './options.ts';
import { cellCount, checkGrid, wholeIds } from './voxels.ts';
import type { MapPhase, VoxelMap } from './voxels.ts';

/** What the material file says of the grains of a grid, whatever their laws. */
export async function readMaterials(
  file: string,
  cellGrains: Int32Array,
): Promise<Partial<VoxelMap>> {
  const top = await openYaml(file);
  const { grains, orientations } = readConstituents(top, cellGrains);
  const described = top.section('phase').values as Record<string, Record<string, unknown> | null>;
  const names = [
    ...new Set([...Object.keys(described), ...grains.flatMap((grain) => grain?.phase ?? [])]),
  ];
  const grainPhases = Int32Array.from(grains, (grain) =>
    grain ? names.indexOf(grain.phase) + 1 : 1,
  );
  if (grains.some((grain) => grain?.isStretched))
    notice(`${file}: the initial elastic stretches, V_e, are not read.`);
  const phases = names.map((name): MapPhase => {
    const lattice = PEARSON_SYMBOLS.get(described[name]?.lattice);
    const cOverA = lattice === 'hcp' && parseNumber(String(described[name]?.['c/a']));
    return { name, lattice, cOverA: cOverA || undefined };
  });
  return { orientations, grainPhases, phases };
}

export interface DamaskGrid extends VoxelMap {
  /** The values of another array of the cells, such as the initial temperature T, if it is there. */
  cellArray(name: string): Promise<Float64Array | undefined>;
}

export async function readDamaskGrid(file: string, vtk = readVtkXml(file)): Promise<DamaskGrid> {
  const image = vtk.child(vtk.root, 'ImageData');
  const numbers = (name: string, fallback: string): number[] =>
    (image.attributes[name] ?? fallback).trim().split(/\s+/).map(Number);
  if (numbers('Direction', '1 0 0 0 1 0 0 0 1').join('') !== '100010001') {
    vtk.fail('an image whose Direction is turned is not read.', image);
  }
  const extent = numbers('WholeExtent', '');
  const spacing = numbers('Spacing', '1 1 1');
  const cells = [0, 2, 4].map((k) => extent[k + 1] - extent[k] || 1);
  const origin = numbers('Origin', '0 0 0').map((x, axis) => x + extent[2 * axis] * spacing[axis]);
  const grid = checkGrid({ cells, spacing, origin }, file);

  const piece = vtk.child(image, 'Piece');
  const arrays = childrenNamed(childrenNamed(piece, 'CellData')[0], 'DataArray');
  const found = arrays.map(({ attributes }) => quoted(attributes.Name ?? '')).join(', ') || 'none';
  const array =
    arrays.find(({ attributes }) => attributes.Name?.toLowerCase() === 'material') ??
    vtk.fail(`a DAMASK grid needs the cell array 'material'. This image has ${found}.`, piece);
  const indices = wholeIds(await vtk.array(array, cellCount(grid)), 'material indices', file);
  const cellArray: DamaskGrid['cellArray'] = async (name) => {
    const named = arrays.find(({ attributes }) => attributes.Name === name);
    return named && vtk.array(named, cellCount(grid));
  };
  return { ...grid, grains: indices.map((index) => index + 1), cellArray };
}

export async function readDamaskMap(file: string, settings: GrainMapSettings): Promise<VoxelMap> {
  const grid = await readDamaskGrid(file);
  const beside = ['material.yaml', 'material.yml'].map((name) => join(dirname(file), name));
  const materialFile = settings.materialFile ?? beside.find((path) => existsSync(path));
  if (materialFile === undefined) {
    notice(`There is no material.yaml beside ${file}, so its grains have no orientations.`);
    return grid;
  }
  return { ...grid, ...(await readMaterials(materialFile, grid.grains)) };
}
