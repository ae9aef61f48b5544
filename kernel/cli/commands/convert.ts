import { resolve } from 'node:path';
import { Command } from 'commander';
import { InputError } from '../../base/errors.ts';
import { notice } from '../../base/notice.ts';
import type { Field } from '../../fem/field.ts';
import { scanFormatOf } from '../../formats/grains/ebsd/formats.ts';
import { slicesAt } from '../../formats/grains/ebsd/slices.ts';
import type { MeshFile } from '../../formats/meshes/mesh-file.ts';
import { byGrain, readChecked } from '../../formats/meshes/read-mesh.ts';
import type { ReadMeshOptions } from '../../formats/meshes/registry.ts';
import {
  crystalFields,
  holdsFields,
  isMeshOutput,
  writeMesh,
} from '../../formats/meshes/write-mesh.ts';
import { convertResults } from '../../formats/results/convert.ts';
import {
  formatOf,
  isResultInput,
  RESULT_FORMATS,
  type ResultFormat,
  WRITTEN_ENDINGS,
} from '../../formats/results/kinds.ts';
import { writeResults } from '../../formats/results/write-results.ts';
import { extensionOf } from '../../formats/text.ts';
import { DataCollection } from '../../results/collection/collection.ts';
import { withMapFlags } from '../map-flags.ts';

interface Options extends ReadMeshOptions {
  format?: ResultFormat;
  overwrite?: boolean;
}

const OUTPUTS = `.mesh, .msh, .vtu or .vti for a mesh; ${WRITTEN_ENDINGS} or a folder for results`;

const read = async (input: string, options: ReadMeshOptions): Promise<MeshFile> =>
  byGrain(await readChecked('convert', input, options), input);

/** A folder or an .h5 file may also hold EBSD maps. */
const holdsResults = async (input: string): Promise<boolean> =>
  isResultInput(input) &&
  !slicesAt(input) &&
  !(extensionOf(input).endsWith('5') && (await scanFormatOf(input)));

/** All but the array of grains, which every format stores in its own way. */
const fieldNames = ({ fields }: MeshFile): string[] =>
  [...(fields?.keys() ?? [])].filter((name) => name !== 'attribute');

async function fieldsOf(found: MeshFile): Promise<Field[]> {
  return Promise.all(fieldNames(found).map((name) => found.fields!.get(name)!()));
}

async function toMesh(input: string, output: string, reading: ReadMeshOptions): Promise<void> {
  const found = await read(input, reading);
  const { mesh, orientations, phases } = found;
  await writeMesh({ mesh, orientations, phases }, output, {
    fields: holdsFields(output) ? await fieldsOf(found) : [],
  });
  if (!holdsFields(output) && fieldNames(found).length > 0) {
    notice(
      `${output} lacks the fields ${fieldNames(found).join(', ')}. A .vtu file would hold them.`,
    );
  }
}

async function meshToResults(
  input: string,
  output: string,
  options: Options,
  reading: ReadMeshOptions,
): Promise<void> {
  if ((options.format ?? formatOf(output)) === 'csv') {
    throw new InputError('a .csv file holds the averages of a run, and a mesh has none.', {
      file: output,
    });
  }
  const found = await read(input, reading);
  const collection = new DataCollection(found.mesh);
  const fields = new Map(
    [...crystalFields(found), ...(await fieldsOf(found))].map((field) => [field.name, field]),
  );
  for (const [name, field] of fields) collection.register(name, field);
  await writeResults(collection, output, options);
}

export const command = withMapFlags(new Command('convert'))
  .description('Convert a mesh or results to the format that the ending of the output names.')
  .argument('<in>', 'a mesh, a map of grains, or results')
  .argument('<out>', OUTPUTS)
  .option('--format <name>', `for results, whatever the ending: ${RESULT_FORMATS.join(', ')}`)
  .option('--overwrite', 'replace results of that name')
  .action(async (input: string, output: string, { format, overwrite, ...reading }: Options) => {
    const options = { format, overwrite };
    if (resolve(input) === resolve(output)) {
      throw new InputError('it would replace its own source. Choose another name.', {
        file: output,
      });
    }
    if (isMeshOutput(output) && !options.format) return toMesh(input, output, reading);
    if (!options.format && !formatOf(output)) {
      throw new InputError(`this format cannot be written. The choices are ${OUTPUTS}.`, {
        file: output,
      });
    }
    if (await holdsResults(input)) await convertResults(input, output, options);
    else await meshToResults(input, output, options, reading);
  });
