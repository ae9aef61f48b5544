import { Command } from 'commander';
import type { Field } from '../../fem/field.ts';
import { notice } from '../../base/notice.ts';
import { byGrain } from '../../formats/meshes/read-mesh.ts';
import { extensionOf, readMeshFile } from '../../formats/meshes/registry.ts';
import { checkMeshOutput, writeMesh } from '../../formats/meshes/write-mesh.ts';

async function convertMesh(input: string, output: string): Promise<void> {
  checkMeshOutput(output);
  const {
    mesh,
    orientations,
    phases,
    fields: readers = new Map(),
  } = byGrain(await readMeshFile(input), input);
  const fields: Field[] = [];
  if (extensionOf(output) === '.vtu')
    for (const read of readers.values()) fields.push(await read());
  await writeMesh({ mesh, orientations, phases }, output, { fields });
  const lost = [...readers.keys()].filter((name) => name !== 'attribute');
  if (fields.length === 0 && lost.length > 0)
    notice(`Only a .vtu file holds fields, so ${output} lacks ${lost.join(', ')}.`);
}

export const command = new Command('convert')
  .description('Convert a mesh or results to the format that the ending of the output names.')
  .argument('<in>', 'the file to read')
  .argument('<out>', 'the file to write: .mesh, .msh or .vtu')
  .action(convertMesh);
