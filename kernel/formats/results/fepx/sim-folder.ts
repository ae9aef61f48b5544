// What the index and the configuration file of an FEPX .sim folder say.
import { existsSync } from 'node:fs';
import { basename, join } from 'node:path';
import { InputError } from '../../../base/errors.ts';
import { notice } from '../../../base/notice.ts';
import { LATTICES } from '../../../crystal/lattice.ts';
import { voigtMatrix } from '../../../materials/stiffness.ts';
import type { RunPhase } from '../../../results/record.ts';
import { parseNumber, quoted, readNumberRows, readText } from '../../text.ts';
import { namesIn } from '../kinds.ts';

export interface SimFolder {
  meshFile: string;
  /** Such as `rodrigues:passive`. */
  descriptor?: string;
  /** Up to this format, the words active and passive are swapped. */
  isOld: boolean;
  /** Whether the index lists a result. Others in the folder are left over from an earlier run. */
  lists(result: string): boolean;
  /** The words of each line of the configuration file, in lower case. */
  settings: string[][];
}

export const isSimFolder = (folder: string): boolean =>
  ['.sim', 'inputs'].some((name) => existsSync(join(folder, name))) &&
  existsSync(join(folder, 'results'));

/** The hidden index is often lost in copying, so the inputs are looked for without it too. */
export function readSimFolder(folder: string): SimFolder {
  const index = join(folder, '.sim');
  const words = existsSync(index) ? readText(index).trim().split(/\s+/) : [];
  const after = (key: string): string | undefined =>
    words.includes(key) ? words[words.indexOf(key) + 1] : undefined;
  const input = (listed: string | undefined, pattern: RegExp): string | undefined => {
    const names = namesIn(join(folder, 'inputs'));
    const name =
      names.find((each) => each === basename(listed ?? '')) ??
      names.find((each) => pattern.test(each));
    return name && join(folder, 'inputs', name);
  };
  const meshFile = input(after('*msh'), /\.msh$/);
  if (!meshFile)
    throw new InputError('there is no mesh (.msh) in its folder inputs.', { file: folder });
  const configuration = input(after('*cfg') ?? after('*config'), /\.(cfg|config)$/);
  const lines = configuration ? readText(configuration).toLowerCase().split('\n') : [];
  return {
    meshFile,
    descriptor: after('*orides'),
    isOld: after('**format') === '1.0',
    lists: (result) => !words.includes('*result') || words.includes(result),
    settings: lines.map((line) => line.replace(/#.*/, '').trim().split(/\s+/)),
  };
}

/** FEPX gives c44 as we do, and for hcp takes c33 = c11 + c12 − c13. */
function stiffnessOf(values: Map<string, number>, lattice: string): number[] | undefined {
  const [c11, c12, c44] = ['c11', 'c12', 'c44'].map((name) => values.get(name) ?? NaN);
  const c13 = lattice === 'hcp' ? (values.get('c13') ?? NaN) : c12;
  const stiffness = voigtMatrix({ c11, c12, c13, c33: c11 + c12 - c13, c44 }, lattice === 'hcp');
  return stiffness.includes(NaN) ? undefined : stiffness;
}

export function phasesOf({ settings }: SimFolder, count: number): RunPhase[] {
  const blocks: string[][][] = [];
  let current = 0;
  for (const line of settings) {
    if (line[0] === 'phase') current = Number(line[1]) - 1;
    else if (current >= 0 && current < count) (blocks[current] ??= []).push(line);
  }
  return Array.from({ length: count }, (_, index) => {
    const block = blocks[index] ?? [];
    const values = new Map(block.map(([key, value = '']) => [key, parseNumber(value)]));
    const type = block.find(([key]) => key === 'crystal_type')?.[1];
    const lattice = LATTICES.find((each) => each === type);
    if (type && !lattice)
      notice(
        `FEPX's phase ${index + 1} is of the type ${quoted(type)}, whose lattice and stiffness are not read.`,
      );
    const cOverA = lattice === 'hcp' ? values.get('c_over_a') : undefined;
    return {
      name: `phase ${index + 1}`,
      lattice,
      cOverA,
      stiffness: lattice && stiffnessOf(values, lattice),
    };
  });
}

/** The forces on the faces at the end of each step, and its time, as far as the folder tells. */
export function stepsOf(
  folder: string,
  { settings }: SimFolder,
): Map<number, { time: number; averages: Record<string, number[]> }> {
  const targets = settings
    .filter(([key]) => key === 'target_time')
    .flatMap((line) => line.slice(1));
  const times = [0, ...targets.map((word) => parseNumber(word))];
  const steps = new Map(
    times.map((time, step) => [step, { time, averages: {} as Record<string, number[]> }]),
  );
  for (const face of namesIn(join(folder, 'results', 'forces'))) {
    const { values, columns } = readNumberRows(join(folder, 'results', 'forces', face), {
      columns: 'same',
    });
    for (let at = 0; columns >= 7 && at < values.length; at += columns) {
      const [step, , x, y, z, , time] = values.subarray(at, at + columns);
      steps.set(step, {
        time,
        averages: { ...steps.get(step)?.averages, [`force ${face}`]: [x, y, z] },
      });
    }
  }
  return steps;
}
