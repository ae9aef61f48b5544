// What the options file says of each grain: its orientation and its material.
import { InputError } from '../../base/errors.ts';
import { integer, optional, string } from '../../base/options.ts';
import { Orientations } from '../../crystal/orientations.ts';
import { orderInHeading, QUATERNION_HEADINGS, readNumberRows } from '../text.ts';
import type { DeckMesh, FileKey } from './mesh.ts';
import { readNumbers, type NumberFile } from './numbers.ts';
import type { Section } from '../section.ts';
import type { Dialect } from './version.ts';

const ORIENTATION_KEY = ['ori_floc', 'orientation_file'];
const GRAIN_MAP_KEY = ['grain_floc', 'grain_file'];

/** The first of the tables that has `key`. All that have it must name the same file. */
function sharedKey(tables: Section[], key: string[]): FileKey | undefined {
  const [first, ...others] = tables.filter((table) => table.has(key));
  const pathIn = (table: Section): string => table.locate(table.get(key, string));
  const odd = others.find((table) => pathIn(table) !== pathIn(first));
  odd?.fail(key, `differs from ${first.nameOf(key)}, but all materials share one such file.`);
  return first && { table: first, key };
}

/** The key of the grain map. In the newer layout a box may do without one. */
export function grainMapKey(
  top: Section,
  grains: Section[],
  dialect: Dialect,
): FileKey | undefined {
  const named = sharedKey([top, ...grains], GRAIN_MAP_KEY);
  if (named || dialect.isNewer) return named;
  return { table: grains[0], key: GRAIN_MAP_KEY, fallback: 'grain_map.txt' };
}

/** The key of the orientations, which all materials share. */
export function orientationKey(top: Section, grains: Section[]): FileKey {
  const named = sharedKey([top, ...grains], ORIENTATION_KEY);
  return named ?? { table: grains[0], key: ORIENTATION_KEY, fallback: 'ori.txt' };
}

/** `stride` numbers for each grain, checked against the grains of the mesh. */
export function readGrainValues(
  table: Section,
  source: FileKey,
  stride: number,
  { mesh, failAtGrain }: DeckMesh,
): NumberFile {
  const file = source.table.inputFile(source.key, source.fallback);
  const stated = table.get('num_grains', optional(integer({ min: 1 })));
  const reason = `${table.nameOf('num_grains')} is ${stated}, and each grain takes ${stride}`;
  const numbers = readNumbers(file, stated && stated * stride, reason);
  if (numbers.columns > 1 && numbers.columns % stride !== 0 && stride % numbers.columns !== 0) {
    numbers.fail(0, `the rows have ${numbers.columns} numbers, but an orientation has ${stride}.`);
  }
  const count = Math.floor(numbers.values.length / stride);
  const highest = mesh.grains.at(-1)!;
  if (highest > count) {
    const limit = stated ? `${table.nameOf('num_grains')} is` : `${file} has only`;
    failAtGrain(highest, `grain ${highest} has no orientation: ${limit} ${count}.`);
  }
  return { ...numbers, values: numbers.values.subarray(0, count * stride) };
}

export function readQuaternions(table: Section, source: FileKey, mesh: DeckMesh): Orientations {
  const { values, file, lineOf, header, columns } = readGrainValues(table, source, 4, mesh);
  const order = columns === 4 ? orderInHeading(header, QUATERNION_HEADINGS) : undefined;
  const ordered = order ? values.map((_, at) => values[at - (at % 4) + order[at % 4]]) : values;
  const placeOf = (index: number): { file: string; line: number } => ({
    file,
    line: lineOf(4 * index),
  });
  return Orientations.read(ordered, { descriptor: 'quaternion', placeOf });
}

/** The material of grain g, counted from 1, at index g − 1. */
export function readGrainPhases(top: Section, phaseCount: number, { mesh }: DeckMesh): Int32Array {
  const key = 'region_mapping_file';
  const phases = new Int32Array(mesh.grains.at(-1)!).fill(1);
  if (!top.has(key)) {
    if (phaseCount === 1) return phases;
    top.fail(key, `is missing. It must say which of the ${phaseCount} materials each grain has.`);
  }
  const file = top.inputFile(key);
  const { values, lineOf } = readNumberRows(file, { columns: 2, integers: true });
  const mapped = new Map<number, number>();
  for (let at = 0; at < values.length; at += 2) {
    const [grain, phase] = values.subarray(at, at + 2);
    const fail = (cause: string): never => {
      throw new InputError(cause, { file, line: lineOf(at) });
    };
    if (phase < 1 || phase > phaseCount) {
      fail(`there is no material ${phase}: they count from 1 to ${phaseCount}.`);
    }
    if ((mapped.get(grain) ?? phase) !== phase) fail(`grain ${grain} is given a second material.`);
    mapped.set(grain, phase);
  }
  for (const grain of mesh.grains) {
    if (!mapped.has(grain)) throw new InputError(`grain ${grain} is given no material.`, { file });
    phases[grain - 1] = mapped.get(grain)!;
  }
  return phases;
}
