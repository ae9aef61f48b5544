// The files of averages that an options file asks for.
import { join, parse } from 'node:path';
import { boolean, integer } from '../../base/options.ts';
import type { Material } from '../../materials/material.ts';
import type { RecordingOptions } from '../../results/recording-options.ts';
import { outputPath, plainNumber, safeName, type OutputFile } from './output-file.ts';
import { MEASURED, QUANTITIES, averageName, measureByPhase, type Quantity } from './quantities.ts';
import type { Section } from '../section.ts';

/** Where the newer layout writes its files with headings, and for which materials. */
export interface Tree {
  folder: string;
  /** The name of each material in those files. */
  regions: string[];
}

const COLUMN_WIDTH = 18;
const ADDITIONAL_OF_OLDER = ['def_grad', 'plastic_work', 'dp_tensor'];
const OF_ONE_MATERIAL = ['dp_tensor'];

const columns = (cells: string[]): string =>
  cells.map((cell) => ` ${cell}`.padStart(COLUMN_WIDTH)).join('');

const scientific = (value: number): string =>
  value.toExponential(8).replace(/e([+-])(\d)$/, 'e$10$2');

/** `table` is [PostProcessing.volume_averages] if the file has that, and else [Visualizations]. */
function isWanted({ key, nameKey }: Quantity, table: Section, isNewer: boolean): boolean {
  const isNamed = table.has(nameKey);
  if (table.name !== 'Visualizations') {
    if (OF_ONE_MATERIAL.includes(key)) return false;
    return table.or(key, boolean, key === 'stress') && table.or('enabled', boolean, true);
  }
  const isAdditional = table.or('additional_avgs', boolean, false);
  if (key === 'stress') return true;
  if (isNewer) return !OF_ONE_MATERIAL.includes(key) && (isAdditional || isNamed);
  return isAdditional && (isNamed || ADDITIONAL_OF_OLDER.includes(key));
}

function filesOf(quantity: Quantity, table: Section, tree?: Tree): OutputFile[] {
  const { nameKey, defaultName, average, labels, convert = (values) => values } = quantity;
  const path = outputPath(table, nameKey, defaultName);
  const fail = (text: string): never => table.fail(nameKey, text);
  const plain: OutputFile = {
    path,
    fail,
    header: '',
    row: ({ averages }) =>
      averages[average] && convert(averages[average]).map(plainNumber).join(' '),
  };
  if (!tree) return [plain];

  const every = table.or(['output_frequency', 'steps'], integer({ min: 1 }), 1);
  const { name, ext } = parse(path);
  const headed = (suffix: string, phase?: number): OutputFile => ({
    path: join(tree.folder, `${name}_${suffix}${ext || '.txt'}`),
    fail,
    header: `#${columns(['Time', 'Volume', ...labels]).slice(1)}\n`,
    row: ({ step, time, averages }) => {
      const values = averages[averageName(average, phase)];
      if (!values || step % every !== 0) return undefined;
      const [volume] = averages[averageName('volume', phase)];
      return columns([time, volume, ...convert(values)].map(scientific));
    },
  });
  const isMixed = tree.regions.length > 1;
  const regions = tree.regions.map((region, index) =>
    headed(`region_${safeName(region)}_${index + 1}`, isMixed ? index + 1 : undefined),
  );
  return [plain, headed('global'), ...regions];
}

/** The files, and the measure that gives the run those averages that the solver does not keep. */
export function readAverageOutputs(
  table: Section,
  materials: Material[],
  tree?: Tree,
): { files: OutputFile[]; measure?: RecordingOptions['measure'] } {
  const hasCrystals = materials.some(({ phase }) => phase.lattice);
  const wanted = QUANTITIES.filter(
    (each) => isWanted(each, table, tree !== undefined) && (hasCrystals || !each.isOfCrystals),
  );
  const names = [...new Set(wanted.map(({ average }) => average))].filter(
    (name) => MEASURED.includes(name) || (tree && materials.length > 1),
  );
  return {
    files: wanted.flatMap((quantity) => filesOf(quantity, table, tree)),
    measure: names.length > 0 ? (...given) => measureByPhase(names, ...given) : undefined,
  };
}
