import { resolve } from 'node:path';
import { Command } from 'commander';
import { InputError } from '../../base/errors.ts';
import { notice } from '../../base/notice.ts';
import type { Field } from '../../fem/field.ts';
import type { MeshFile } from '../../formats/meshes/mesh-file.ts';
import { byGrain } from '../../formats/meshes/read-mesh.ts';
import { extensionOf, readMeshFile } from '../../formats/meshes/registry.ts';
import { crystalFields, isMeshOutput, writeMesh } from '../../formats/meshes/write-mesh.ts';
import { convertResults } from '../../formats/results/convert.ts';
import {
  formatOf,
  isResultInput,
  RESULT_FORMATS,
  type ResultFormat,
  WRITTEN_ENDINGS,
} from '../../formats/results/kinds.ts';
import { writeResults } from '../../formats/results/write-results.ts';
import { DataCollection } from '../../results/collection/collection.ts';

interface Options {
  format?: ResultFormat;
  overwrite?: boolean;
}

const OUTPUTS = `.mesh, .msh or .vtu for a mesh; ${WRITTEN_ENDINGS} or a folder for results`;

const read = async (input: string): Promise<MeshFile> => byGrain(await readMeshFile(input), input);

/** All but the array of grains, which every format stores in its own way. */
const fieldNames = ({ fields }: MeshFile): string[] =>
  [...(fields?.keys() ?? [])].filter((name) => name !== 'attribute');

async function fieldsOf(found: MeshFile): Promise<Field[]> {
  return Promise.all(fieldNames(found).map((name) => found.fields!.get(name)!()));
}

async function toMesh(input: string, output: string): Promise<void> {
  const found = await read(input);
  const { mesh, orientations, phases } = found;
  const holdsFields = extensionOf(output) === '.vtu';
  await writeMesh({ mesh, orientations, phases }, output, {
    fields: holdsFields ? await fieldsOf(found) : [],
  });
  if (!holdsFields && fieldNames(found).length > 0) {
    notice(
      `${output} lacks the fields ${fieldNames(found).join(', ')}. A .vtu file would hold them.`,
    );
  }
}

async function meshToResults(input: string, output: string, options: Options): Promise<void> {
  if ((options.format ?? formatOf(output)) === 'csv') {
    throw new InputError('a .csv file holds the averages of a run, and a mesh has none.', {
      file: output,
    });
  }
  const found = await read(input);
  const collection = new DataCollection(found.mesh);
  const fields = new Map(
    [...crystalFields(found), ...(await fieldsOf(found))].map((field) => [field.name, field]),
  );
  for (const [name, field] of fields) collection.register(name, field);
  await writeResults(collection, output, options);
}

export const command = new Command('convert')
  .description('Convert a mesh or results to the format that the ending of the output names.')
  .argument('<in>', 'a mesh, a map of grains, or results')
  .argument('<out>', OUTPUTS)
  .option('--format <name>', `for results, whatever the ending: ${RESULT_FORMATS.join(', ')}`)
  .option('--overwrite', 'replace results of that name')
  .action(async (input: string, output: string, options: Options) => {
    if (resolve(input) === resolve(output)) {
      throw new InputError('it would replace its own source. Choose another name.', {
        file: output,
      });
    }
    if (isMeshOutput(output) && !options.format) return toMesh(input, output);
    if (!options.format && !formatOf(output)) {
      throw new InputError(`this format cannot be written. The choices are ${OUTPUTS}.`, {
        file: output,
      });
    }
    await (isResultInput(input) ? convertResults : meshToResults)(input, output, options);
  });
