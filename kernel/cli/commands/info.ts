import { Command } from 'commander';
import { formatNumber } from '../../base/format.ts';
import { Domain } from '../../fem/domain.ts';
import { readMesh } from '../../formats/meshes/read-mesh.ts';
import type { ReadMeshOptions } from '../../formats/meshes/registry.ts';
import { withMapFlags } from '../map-flags.ts';

const MEASURES = ['Points', 'Length', 'Area', 'Volume'];

export const command = withMapFlags(new Command('info'))
  .description('Describe a mesh: its elements, faces, grains, volume and areas.')
  .argument('<mesh>', 'a mesh, a voxel grid, an EBSD map or a folder of slices')
  .option('--json', 'print the figures as JSON')
  .action(async (file: string, { json, ...options }: ReadMeshOptions & { json?: boolean }) => {
    const mesh = await readMesh(file, options);
    const facts = {
      dimension: mesh.dimension,
      elements: mesh.elementCount,
      interiorFaces: mesh.faces.interiorCount,
      exteriorFaces: mesh.faces.exteriorCount,
      volume: Domain.ofElements(mesh).measure(),
      exteriorArea: Domain.ofBoundary(mesh).measure(),
      interiorArea: Domain.ofInteriorFaces(mesh).measure(),
      grains: mesh.grainCount,
    };
    if (json) return console.log(JSON.stringify(facts, null, 2));
    const areas = `${formatNumber(facts.interiorArea)} interior, ${formatNumber(facts.exteriorArea)} exterior`;
    const faceMeasure = `Face ${MEASURES[mesh.dimension - 1].toLowerCase()}`;
    const table = String(mesh);
    const width = /^ {2}Elements +/m.exec(table)![0].length;
    console.log(table);
    console.log(`  ${MEASURES[mesh.dimension]}`.padEnd(width) + formatNumber(facts.volume));
    console.log(`  ${faceMeasure} `.padEnd(width) + areas);
  });
