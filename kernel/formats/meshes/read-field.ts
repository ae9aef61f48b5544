import { existsSync } from 'node:fs';
import { basename } from 'node:path';
import { InputError } from '../../base/errors.ts';
import { object, optional, satisfying, string } from '../../base/options.ts';
import { suggest } from '../../base/suggest.ts';
import type { Field } from '../../fem/field.ts';
import { Mesh } from '../../mesh/mesh.ts';
import { isResultInput } from '../results/kinds.ts';
import { readBytes } from '../text.ts';
import { asciiCompatible } from '../text/decode.ts';
import { readMeshFile } from './registry.ts';

/** Options of `readField`. */
export interface ReadFieldOptions {
  /** For MFEM's .gf: its mesh, read or as a path. Default: the .mesh file of the same name. */
  mesh?: Mesh | string;
  /** Which of a VTK file's arrays to read. Default: the only one. For a .gf, the field's name. */
  name?: string;
}

const checkOptions = object({
  mesh: optional(
    satisfying<Mesh | string>(
      'a Mesh or the path of one',
      (value) => value instanceof Mesh || typeof value === 'string',
    ),
  ),
  name: optional(string),
});

async function readMfemField(file: string, { mesh, name }: ReadFieldOptions): Promise<Field> {
  const stem = file.replace(/\.[^./\\]*(\.gz)?$/i, '');
  mesh ??= [`${stem}.mesh`, `${stem}.mesh.gz`].find(existsSync);
  if (mesh === undefined) {
    throw new InputError(
      "an MFEM field needs its mesh, as in readField('u.gf', { mesh: 'box.mesh' }).",
      { file },
    );
  }
  const { readGridFunction } = await import('./mfem/read-field.ts');
  return readGridFunction(
    file,
    typeof mesh === 'string' ? (await readMeshFile(mesh)).mesh : mesh,
    name ?? basename(stem),
  );
}

/**
 * Reads a field from MFEM's .gf, a GLVis stream or a VTK file. Its mesh is `field.mesh`.
 * @example const u = await readField('sol.gf', { mesh: 'refined.mesh' })
 */
export async function readField(path: string, options?: ReadFieldOptions): Promise<Field> {
  const file = string(path, 'readField: the path');
  const given = checkOptions(options, 'readField');
  const start = isResultInput(file)
    ? ''
    : asciiCompatible(readBytes(file)).toString('latin1', 0, 256);
  if (/^\s*(MFEM )?FiniteElementSpace|^\s*\w*ComplexGridFunction/.test(start))
    return readMfemField(file, given);
  if (given.mesh)
    throw new InputError('this is no MFEM field (.gf), so it takes no mesh.', { file });

  const { fields = new Map<string, never>() } = await readMeshFile(file);
  const names = [...fields.keys()];
  if (names.length === 0)
    throw new InputError('it holds no field. Fields are read from MFEM, GLVis and VTK files.', {
      file,
    });
  const others = names.length > 1 ? names.filter((name) => name !== 'attribute') : names;
  const name = given.name ?? (others.length === 1 ? others[0] : undefined);
  if (name === undefined)
    throw new InputError(`it holds the fields ${names.join(', ')}. Choose one with { name }.`, {
      file,
    });
  const read = fields.get(name);
  if (!read) throw new InputError(`it has no field '${name}'. ${suggest(name, names)}`, { file });
  return read();
}
