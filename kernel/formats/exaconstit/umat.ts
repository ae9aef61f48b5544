// A material with mech_type = "umat".
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { InputError } from '../../base/errors.ts';
import { boolean, integer, list, optional, positive, string } from '../../base/options.ts';
import type { Material } from '../../materials/material.ts';
import { umat, type UmatOptions } from '../../materials/umat.ts';
import { readGrainValues } from './grains.ts';
import type { MaterialTables } from './material-tables.ts';
import type { DeckMesh, FileKey } from './mesh.ts';
import { readValues } from './numbers.ts';
import type { Section } from '../section.ts';
import type { Dialect } from './version.ts';

export interface UmatContext {
  dialect: Dialect;
  mesh: DeckMesh;
  orientationFile: FileKey;
  /** Stands in for the UMAT that ExaConstit has compiled in. */
  library?: string;
}

const LIBRARY_KEY = ['library_path', 'library'];
const STRIDES = { euler: 3, quat: 4, quaternion: 4, custom: undefined };

function findLibrary(table: Section, fallback?: string): string {
  const folders = table.or('search_paths', list(string), []);
  const name = table.or(LIBRARY_KEY, string, '');
  if (name === '') {
    const advice = 'Compile the UMAT as a shared library, and name that here or after --umat.';
    return fallback ?? table.fail(LIBRARY_KEY, `is missing. ${advice}`);
  }
  const candidates = [name, ...folders.map((folder) => join(folder, name))];
  const found = candidates.map((path) => table.locate(path)).find(existsSync);
  return found ?? table.inputFile(LIBRARY_KEY);
}

/** The state of each grain, with the numbers of its orientation put in as they are. */
function readState(tables: MaterialTables, context: UmatContext): UmatOptions['state'] {
  const { state, grain, model } = tables;
  const { isNewer } = context.dialect;
  const countKey = ['num_vars', 'num_state_vars'];
  const isEmpty = isNewer && !state.has(['floc', 'values']);
  const common: number[] = isEmpty
    ? Array(state.or(countKey, integer({ min: 0, max: 1e5 }), 0)).fill(0)
    : [...readValues(state, countKey, 'state.txt').values];
  const hasGrains = isNewer && grain.has('num_grains');
  if (!model.or(['crystal_plasticity', 'cp'], boolean, hasGrains)) return common;
  const stride =
    grain.choice('ori_type', STRIDES, isNewer ? 'quat' : 'euler') ??
    grain.get('ori_stride', integer({ min: 1 }));
  const place = grain.or('ori_state_var_loc', integer({ max: common.length }), -1);
  const { values } = readGrainValues(grain, context.orientationFile, stride, context.mesh);
  return (number) => {
    const orientation = values.subarray(stride * (number - 1), stride * number);
    return common.toSpliced(place < 0 ? common.length : place, 0, ...orientation);
  };
}

export function readUmat(tables: MaterialTables, context: UmatContext, name?: string): Material {
  const table = tables.model.section('UMAT');
  table.skip('load_strategy', 'enable_dynamic_loading', 'thread_safe', 'thermal');
  if (table.choice('interface', { standard: false, batched: true }, 'standard')) {
    table.fail('interface', 'cannot be "batched": the UMAT must take one point at a time.');
  }
  const symbol = table.get('function_name', optional(string));
  const options: UmatOptions = {
    library: findLibrary(table, context.library),
    properties: [...readValues(tables.properties, 'num_props', 'props.txt').values],
    state: readState(tables, context),
    temperature: tables.head.or('temperature', positive, 298),
    convention: 'exaconstit',
    name,
  };
  try {
    return umat({ ...options, symbol });
  } catch (error) {
    if (!(error instanceof InputError) || symbol === undefined) throw error;
    try {
      // Fortran compilers give a routine's name in lower case, with an underscore.
      return umat({ ...options, symbol: `${symbol.toLowerCase()}_` });
    } catch {
      return table.fail('function_name', `cannot be used: ${error.message}`);
    }
  }
}
