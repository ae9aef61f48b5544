// ExaConstit's files of averages. Up to version 0.8 they are bare rows, one for each step. Later
// ones have a header, and the time and the volume in front.
import { existsSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { IDENTITY, transpose } from '../../../array/matrix3.ts';
import { InputError } from '../../../base/errors.ts';
import { notice } from '../../../base/notice.ts';
import { quoted, readNumberRows } from '../../text.ts';
import { namesIn } from '../kinds.ts';
import type { AverageRow } from '../series.ts';

interface Kind {
  /** The part of a file's name that tells what it holds. */
  word: string;
  name: string;
  components: number;
}

const KINDS: Kind[] = [
  { word: 'stress', name: 'stress', components: 6 },
  { word: 'def_grad', name: 'deformationGradient', components: 9 },
  { word: 'pl_work', name: 'plasticWork', components: 1 },
  { word: 'dp_tensor', name: 'plasticDeformationRate', components: 6 },
  { word: 'euler_strain', name: 'eulerStrain', components: 6 },
  { word: 'eq_pl_strain', name: 'plasticStrain', components: 1 },
  { word: 'elastic_strain', name: 'meanElasticStrain', components: 6 },
];
const STEP_FILES = ['auto_dt_out.txt', 'custom_dt.txt'];

export const isStressFile = (name: string): boolean => /stress.*\.txt(\.gz)?$/i.test(name);

/** The file of mean stress in a folder, if there is one. */
export function stressFileIn(folder: string): string | undefined {
  const all = namesIn(folder).filter(isStressFile);
  const whole = all.filter((name) => !name.includes('_region_'));
  const names = whole.length > 0 ? whole : all;
  if (names.length > 1) {
    throw new InputError(
      `it holds the averages of several runs. Open one of ${names.join(', ')}.`,
      { file: folder },
    );
  }
  return names[0] && join(folder, names[0]);
}

function readRows(file: string, { name, components }: Kind): Omit<AverageRow, 'step'>[] {
  const { values, columns, rowCount, header } = readNumberRows(file, { columns: 'same' });
  if (columns !== components && columns !== components + 2) {
    throw new InputError(
      `a row has ${columns} numbers, but ExaConstit's ${name} has ${components}, or ` +
        `${components + 2} with the time and the volume.`,
      { file },
    );
  }
  const heading = header.findLast((line) => /\p{L}/u.test(line));
  if (heading && !/^\W*Time\W+Volume\b/.test(heading)) {
    const meaning = columns > components ? `the time, the volume and ${name}` : name;
    const order = components === 6 ? ', in the order 11 22 33 23 13 12' : '';
    notice(
      `${file}: its heading ${quoted(heading.trim())} is not ExaConstit's, but its columns are read as ${meaning}${order}.`,
    );
  }
  const rows = Array.from({ length: rowCount }, (_, row) => {
    const numbers = [...values.subarray(row * columns, (row + 1) * columns)];
    const [time = NaN, volume] = numbers.splice(0, columns - components);
    const own = components === 9 ? [...transpose(numbers)] : numbers;
    return { time, averages: { [name]: own, ...(volume !== undefined && { volume: [volume] }) } };
  });
  const start = rows.findLastIndex((row, at) => row.time < rows[at - 1]?.time);
  if (start < 0) return rows;
  notice(
    `${file}: time starts again at row ${start + 1}, as when a second run adds to a file. Only the last run is read.`,
  );
  return rows.slice(start);
}

/** The files of one run: those whose names differ from this one's only in what they hold. */
function companions(file: string): [string, Kind][] {
  const name = basename(file);
  const placeOf = ({ word }: Kind): number => name.toLowerCase().lastIndexOf(word);
  const [own] = KINDS.filter((kind) => placeOf(kind) >= 0).sort((a, b) => placeOf(b) - placeOf(a));
  if (!own) {
    notice(`${file}: its name does not say what it holds, so it is read as the mean stress.`);
    return [[file, KINDS[0]]];
  }
  const [before, after] = [name.slice(0, placeOf(own)), name.slice(placeOf(own) + own.word.length)];
  const pathOf = (kind: Kind): string =>
    kind === own ? file : join(dirname(file), before + kind.word + after);
  return KINDS.filter((kind) => kind === own || existsSync(pathOf(kind))).map((kind) => [
    pathOf(kind),
    kind,
  ]);
}

/** The lengths of the steps: as the user gives them, or from the file that ExaConstit keeps. */
function stepLengths(
  file: string,
  count: number,
  given?: number | readonly number[],
): ArrayLike<number> | undefined {
  if (typeof given === 'number') return Array(count).fill(given);
  if (given && given.length < count) {
    throw new InputError(`it has ${count} steps, but timeSteps lists only ${given.length}.`, {
      file,
    });
  }
  if (given) return given;
  for (const path of STEP_FILES.map((name) => join(dirname(file), name)).filter(existsSync)) {
    const { values } = readNumberRows(path);
    if (values.length !== count) continue;
    notice(`${file} has no times, so they are summed from the steps in ${path}.`);
    return values;
  }
  notice(
    `${file} has no times, so steps without fields have none. openRun's option timeSteps supplies them.`,
  );
  return undefined;
}

/** The averages of a run by step, from any one of its files, with the initial state as step 0. */
export function readAverageFiles(
  file: string,
  timeSteps?: number | readonly number[],
): AverageRow[] {
  const rows: AverageRow[] = [];
  for (const [path, kind] of companions(file)) {
    readRows(path, kind).forEach(({ time, averages }, at) => {
      rows[at] ??= { step: at + 1, time, averages: {} };
      Object.assign(rows[at].averages, averages);
    });
  }
  if (Number.isNaN(rows[0].time)) {
    const lengths = stepLengths(file, rows.length, timeSteps);
    let time = 0;
    if (lengths) rows.forEach((row, at) => (row.time = time += lengths[at]));
  }
  if (rows[0].time === 0) return rows.map((row, step) => ({ ...row, step }));
  const initial = KINDS.filter(({ name }) => name in rows[0].averages).map(
    ({ name, components }) => [name, components === 9 ? [...IDENTITY] : Array(components).fill(0)],
  );
  return [{ step: 0, time: 0, averages: Object.fromEntries(initial) }, ...rows];
}
