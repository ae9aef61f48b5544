// DAMASK's grid: a VTK image with a `material` index for each cell, into material.yaml's list.
import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { InputError } from '../../base/errors.ts';
import { notice } from '../../base/notice.ts';
import type { Lattice } from '../../crystal/lattice.ts';
import { Orientations } from '../../crystal/orientations.ts';
import { parseNumber, quoted, readText } from '../text.ts';
import { readVtkXml } from '../vtk/xml-reader.ts';
import { childrenNamed } from '../xml.ts';
import type { GrainMapSettings } from './options.ts';
import { cellCount, checkGrid, largestId, wholeIds } from './voxels.ts';
import type { MapPhase, VoxelMap } from './voxels.ts';

interface Configuration {
  material?: { constituents?: { phase?: unknown; O?: unknown; V_e?: unknown }[] }[];
  phase?: Record<string, { lattice?: string; 'c/a'?: unknown } | null>;
}

const PEARSON_SYMBOLS = new Map<unknown, Lattice>([
  ['cF', 'fcc'],
  ['cI', 'bcc'],
  ['hP', 'hcp'],
]);

async function parseYaml(file: string): Promise<Configuration> {
  const { parse, YAMLError } = await import('yaml');
  const text = readText(file);
  try {
    // Aliases are how DAMASK's own files share a phase's parameters, but each is used a few times.
    return parse(text, { maxAliasCount: 10_000, uniqueKeys: false }) ?? {};
  } catch (error) {
    const line = error instanceof YAMLError ? error.linePos?.[0].line : undefined;
    const cause = (error as Error).message.split(/ at line |\n/)[0];
    throw new InputError(`this is not valid YAML: ${cause}.`, { file, line });
  }
}

/**
 * DAMASK's quaternions are passive and use the product of opposite sign (P = −1). The two
 * cancel, so its four numbers are ours; its hexagonal axes are ours too.
 */
export async function readMaterials(file: string, count: number): Promise<Partial<VoxelMap>> {
  const fail = (cause: string): never => {
    throw new InputError(cause, { file });
  };
  const { material, phase: described } = await parseYaml(file);
  if (!Array.isArray(material)) return fail("it has no 'material' list.");
  if (material.length < count) {
    fail(`it lists ${material.length} materials, but the grid uses the index ${count - 1}.`);
  }
  const names = Object.keys(described ?? {});
  const quaternions = new Float64Array(4 * count);
  const grainPhases = Int32Array.from(material.slice(0, count), (entry, index) => {
    const constituents = Array.isArray(entry?.constituents) ? entry.constituents : [];
    if (constituents.length !== 1) {
      fail(`material ${index} has ${constituents.length} constituents; a grain needs just one.`);
    }
    const { phase, O } = constituents[0] ?? {};
    if (!Array.isArray(O) || O.length !== 4)
      return fail(`material ${index} needs O: [w, x, y, z].`);
    O.forEach((value, k) => (quaternions[4 * index + k] = parseNumber(String(value))));
    const name = String(phase ?? fail(`material ${index} names no phase.`));
    if (described && !names.includes(name)) {
      fail(`material ${index} has the phase ${quoted(name)}, which is not under 'phase'.`);
    }
    return names.indexOf(name) + 1 || names.push(name);
  });
  const isStretched = (stretch: unknown): boolean =>
    Array.isArray(stretch) &&
    stretch.flat().some((value, at) => Number(value) !== Number(at % 4 === 0));
  if (material.slice(0, count).some(({ constituents }) => isStretched(constituents![0].V_e))) {
    notice(`${file}: the initial elastic stretches, V_e, are not read.`);
  }
  const phases = names.map((name): MapPhase => {
    const lattice = PEARSON_SYMBOLS.get(described?.[name]?.lattice);
    const cOverA = lattice === 'hcp' && parseNumber(String(described?.[name]?.['c/a']));
    return { name, lattice, cOverA: cOverA || undefined };
  });
  const reading = { descriptor: 'quaternion', placeOf: () => ({ file }) } as const;
  return { orientations: Orientations.read(quaternions, reading), grainPhases, phases };
}

export async function readDamask(file: string, settings: GrainMapSettings): Promise<VoxelMap> {
  const vtk = readVtkXml(file);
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
  const grains = indices.map((index) => index + 1);

  const beside = ['material.yaml', 'material.yml'].map((name) => join(dirname(file), name));
  const materialFile = settings.materialFile ?? beside.find((path) => existsSync(path));
  if (materialFile === undefined) {
    notice(`There is no material.yaml beside ${file}, so its grains have no orientations.`);
    return { ...grid, grains };
  }
  return { ...grid, grains, ...(await readMaterials(materialFile, largestId(grains))) };
}
