import { basename } from 'node:path';
import { InputError } from '../../base/errors.ts';
import { notice } from '../../base/notice.ts';
import { boolean, object, optional, string } from '../../base/options.ts';
import type { SimulateOptions } from '../../solver/simulate.ts';
import { readStages } from './conditions.ts';
import { grainMapKey } from './grains.ts';
import { loadingOf } from './loading.ts';
import { materialTables } from './material-tables.ts';
import { readMaterials } from './materials.ts';
import { readDeckMesh } from './mesh.ts';
import { readOutputs, type DeckOutputs } from './outputs.ts';
import type { Reading, Section } from '../section.ts';
import { solverInputKind } from '../solver-inputs.ts';
import { readSolvers } from './solvers.ts';
import { readSteps } from './time.ts';
import { openToml } from './toml.ts';
import { readDialect } from './version.ts';

/** Options of `readExaConstit`. */
export interface ExaConstitOptions {
  /**
   * A shared library with the UMAT, for a file that names none because ExaConstit had it built in.
   * Default: none.
   */
  umat?: string;
}

/** All that an options file says. */
export interface Deck extends Pick<Reading, 'inputs' | 'notices'> {
  options: SimulateOptions;
  outputs: DeckOutputs;
}

function openOptions(file: string): Section {
  try {
    return openToml(file);
  } catch (error) {
    const kind = error instanceof InputError ? solverInputKind(file) : undefined;
    if (!kind) throw error;
    const cause = `this is ${kind.name}, and no options file of ExaConstit. ${kind.advice}`;
    throw new InputError(cause, { file });
  }
}

export async function readDeck(file: string, { umat }: ExaConstitOptions): Promise<Deck> {
  const top = openOptions(file);
  const dialect = readDialect(top);
  const tables = materialTables(top);
  const grains = tables.map(({ grain }) => grain);
  const source = await readDeckMesh(top.required('Mesh'), grainMapKey(top, grains, dialect));
  const microstructure = readMaterials(top, tables, { dialect, mesh: source, library: umat });
  const conditions = top.required('BCs');
  const stages = readStages(conditions, source.faces, dialect);
  const isMonotonic = conditions.or('expt_mono_def_flag', boolean, false);
  const time = readSteps(top.section('Time'), dialect);
  const solvers = readSolvers(top.section('Solvers'));
  const regions = tables.map(({ head }) => head.or(['material_name', 'name'], string, 'default'));
  const outputs = readOutputs(top, {
    file,
    materials: microstructure.material,
    regions: dialect.isNewer ? regions : undefined,
    isAutomatic: !Array.isArray(time),
  });
  const { sections, inputs, notices } = top.reading;
  for (const section of sections) section.noteUnknownKeys();
  const options: SimulateOptions = {
    mesh: source.mesh,
    order: source.order,
    ...microstructure,
    loading: loadingOf(stages, time, source, isMonotonic),
    ...solvers,
    kinematics: 'end',
    hardening: 'lagged',
    ...outputs.recording,
    stressUnit: null,
    notes: { optionsFile: basename(file), options: top.values },
  };
  return { options, outputs, inputs, notices: [...new Set(notices)] };
}

/**
 * Reads an ExaConstit options file, of the 0.7 layout or the newer one, and the files that it
 * names. The result can be changed before it is simulated. Its stresses are in the file's own unit.
 * @example const run = await simulate({ ...(await readExaConstit('options.toml')), stressUnit: 'GPa' })
 */
export async function readExaConstit(
  file: string,
  options?: ExaConstitOptions,
): Promise<SimulateOptions> {
  const deck = await readDeck(file, object({ umat: optional(string) })(options, 'readExaConstit'));
  deck.notices.forEach(notice);
  return deck.options;
}
