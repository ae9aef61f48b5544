// Oxford's Channel 5 projects: a .cpr of [sections] with keys, and a .crc of one record a point.
import { basename, dirname, join } from 'node:path';
import { InputError } from '../../../base/errors.ts';
import { namesIn } from '../../results/kinds.ts';
import { parseNumber, readBytes, readText } from '../../text.ts';
import { indexedPhase, laueOfSymbol } from '../laue.ts';
import { LAUE_NUMBERS, oxfordPoints } from './oxford.ts';
import { checkPointCount, interleaved, rasterCoordinates, type Scan } from './scan.ts';

const [X, Y, EULER_1] = [1, 2, 3];
/** Contrast, slope, a spare, the bands and the error take a byte. All other fields take four. */
const BYTE_FIELDS = [7, 8, 9, 10, 11];
const MOST_ENTRIES = 255;

/** The file of the pair that has this ending, in any letter case. */
function partner(file: string, ending: string): string {
  const wanted = basename(file).replace(/\.c(?:pr|rc)((?:\.gz)?)$/i, `${ending}$1`);
  if (wanted.toLowerCase() === basename(file).toLowerCase()) return file;
  const names = namesIn(dirname(file));
  const found = names.includes(wanted)
    ? wanted
    : names.find((name) => name.toLowerCase() === wanted.toLowerCase());
  if (found) return join(dirname(file), found);
  const role = ending === '.crc' ? 'holds its points' : 'describes its records';
  throw new InputError(`${wanted}, which ${role}, is not beside it.`, { file });
}

/** The values by `section.key`, in lower case. */
function readProject(file: string): Map<string, string> {
  const entries = new Map<string, string>();
  let section = '';
  for (const line of readText(file).split('\n')) {
    const text = line.trim();
    const at = text.indexOf('=');
    if (text.startsWith('[')) section = text.slice(1, text.indexOf(']'));
    else if (at > 0)
      entries.set(
        `${section}.${text.slice(0, at).trim()}`.toLowerCase(),
        text.slice(at + 1).trim(),
      );
  }
  return entries;
}

export function readCrc(path: string): Scan {
  const [file, recordFile] = ['.cpr', '.crc'].map((ending) => partner(path, ending));
  const fail = (cause: string, at = file): never => {
    throw new InputError(cause, { file: at });
  };
  const entries = readProject(file);
  const text = (key: string): string | undefined => entries.get(key.toLowerCase());
  const number = (key: string): number => parseNumber(text(key) ?? '', true);
  const whole = (key: string, most = Infinity): number =>
    Number.isInteger(number(key)) && number(key) > 0 && number(key) <= most
      ? number(key)
      : fail(
          `[${key.replace('.', '] ')} is ${text(key) === undefined ? 'missing' : 'no usable number'}.`,
        );

  const phases = Array.from({ length: whole('Phases.Count', MOST_ENTRIES) }, (_, k) => {
    const key = (name: string): string => `Phase${k + 1}.${name}`;
    const stated = text(key('LaueGroup'));
    const entry = {
      name: text(key('StructureName')) || `phase ${k + 1}`,
      laue: LAUE_NUMBERS[Number(stated) - 1] ?? laueOfSymbol(stated),
      cell: ['a', 'b', 'c', 'alpha', 'beta', 'gamma'].map(key).map(number),
      spaceGroup: number(key('SpaceGroup')),
    };
    return indexedPhase({ ...entry, stated }, file);
  });

  // The phase comes first in each record.
  const offsets = new Map<number, number>();
  let size = 1;
  for (let k = 1; k <= whole('Fields.Count', MOST_ENTRIES); k++) {
    const field = whole(`Fields.Field${k}`);
    offsets.set(field, size);
    size += BYTE_FIELDS.includes(field) ? 1 : 4;
  }
  const hasPositions = offsets.has(X) && offsets.has(Y);
  const count =
    hasPositions && text('Job.NoOfPoints')
      ? whole('Job.NoOfPoints')
      : whole('Job.xCells') * whole('Job.yCells');
  checkPointCount(count, file);
  const bytes = readBytes(recordFile);
  // Counts of X-rays may follow the fields without being listed among them.
  const stride = [size, size + 4 * number('EDX Windows.Count')].find(
    (each) => each * count === bytes.length,
  );
  if (!stride) {
    const question =
      bytes.length < size * count ? 'Is it cut short?' : 'Do the two belong together?';
    const cause = `${basename(file)} describes ${count} points of ${size} bytes, but it has ${bytes.length} bytes.`;
    return fail(`${cause} ${question}`, recordFile);
  }
  const column = (field: number): Float64Array => {
    const offset = offsets.get(field) ?? fail('its [Fields] lack the Euler angles, 3 to 5.');
    return new Float64Array(count).map((_, point) => bytes.readFloatLE(point * stride + offset));
  };
  const steps = ['X', 'Y'].map((axis) => number(`Job.GridDist${axis}`) || number('Job.GridDist'));
  if (!hasPositions && !steps.every((step) => step > 0))
    fail('[Job] gives no step, GridDistX and GridDistY.');
  return {
    file: path,
    coordinates: hasPositions
      ? [column(X), column(Y), new Float64Array(count)]
      : rasterCoordinates(count, whole('Job.xCells'), steps),
    ...oxfordPoints({
      angles: interleaved([0, 1, 2].map((k) => column(EULER_1 + k))),
      unit: 'radians',
      numbers: new Float64Array(count).map((_, point) => bytes[point * stride]),
      phases,
      surface: [1, 2, 3].map((k) => number(`Acquisition Surface.Euler${k}`) || 0),
      placeOf: (point) => ({ file: `${recordFile}, point ${point + 1}` }),
    }),
  };
}
