// EDAX's .ang: a header of # lines, then φ₁ Φ φ₂ (radians), x, y, quality, confidence, phase, …
import { InputError } from '../../../base/errors.ts';
import { notice } from '../../../base/notice.ts';
import { parseNumber, readNumberRows, type NumberRows } from '../../text.ts';
import { indexedPhase } from '../laue.ts';
import { edaxPoints, isPhaseNumber, laueOfCode, type NumberedPhase } from './edax.ts';
import { columnOf, interleaved, type PromisedGrid, type Scan } from './scan.ts';

const [X, Y, CONFIDENCE, PHASE] = [3, 4, 6, 7];

/** What follows `key` on the header line that begins with it. */
const textAfter = (key: string, text: string): string =>
  new RegExp(`^${key}\\b[: \\t]*(.*)`, 'im').exec(text)?.[1].trim() ?? '';

const numbersAfter = (key: string, text: string): number[] =>
  textAfter(key, text)
    .split(/\s+/)
    .map((word) => parseNumber(word, true));

function readPhases(header: string, file: string): NumberedPhase[] {
  const opening = /^Phase\s+\d/im.test(header) ? /^(?=Phase\s+\d)/im : /^(?=MaterialName)/im;
  const blocks = header.split(opening).filter((block) => /^(Symmetry|MaterialName)/im.test(block));
  const numbers = blocks.map((block) => numbersAfter('Phase', block)[0]);
  const areNumbered = !numbers.includes(NaN) && new Set(numbers).size === numbers.length;
  return blocks.map((block, index) => {
    const number = areNumbered ? numbers[index] : index + 1;
    const name = textAfter('MaterialName', block) || `phase ${number}`;
    if (/^not[ _]?indexed$/i.test(name)) return { number };
    const stated = textAfter('Symmetry', block);
    const laue = laueOfCode(stated) ?? laueOfCode(textAfter('PointGroupID', block));
    const cell = numbersAfter('LatticeConstants', block);
    return { number, phase: indexedPhase({ name, laue, stated, cell }, file) };
  });
}

function promisedGrid(header: string): PromisedGrid | undefined {
  const [odd, even, rows, ...steps] = ['NCOLS_ODD', 'NCOLS_EVEN', 'NROWS', 'XSTEP', 'YSTEP'].map(
    (key) => numbersAfter(key, header)[0],
  );
  const points = odd * Math.ceil(rows / 2) + even * Math.floor(rows / 2);
  return points > 0 ? { points, cells: [odd, rows, 1], steps: [...steps, NaN] } : undefined;
}

/** Some programs write the fit before the phase, which is then found by its values. */
function phaseColumn(
  { values, columns }: NumberRows,
  header: string,
  listed: NumberedPhase[],
): number | undefined {
  const named = textAfter('COLUMN_HEADERS', header)
    .split(',')
    .findIndex((name) => /^\s*phase/i.test(name));
  if (named > Y && named < columns) return named;
  if (columns <= PHASE) return undefined;
  const contents = Array.from({ length: Math.min(columns - PHASE, 8) }, (_, k) => [
    ...new Set(columnOf(values, columns, PHASE + k)),
  ]);
  const fits = (found: number[]): boolean => found.every((value) => isPhaseNumber(value, listed));
  const later = contents.findIndex(
    (found) => fits(found) && found.filter((value) => value >= 0).length > 1,
  );
  if (fits(contents[0]))
    return PHASE + (listed.length > 1 && String(contents[0]) === '0' ? Math.max(0, later) : 0);
  // A few whole numbers are phases, of which the header lacks one.
  if (contents[0].length <= listed.length + 3 && contents[0].every(Number.isInteger)) return PHASE;
  const found = later > 0 ? later : contents.findIndex(fits);
  return found > 0 ? PHASE + found : undefined;
}

export function readAng(file: string, minConfidence?: number): Scan {
  const rows = readNumberRows(file, { columns: 'same', gaps: true, namedAfter: PHASE + 1 });
  const { values, columns, rowCount, header, lineOf } = rows;
  const placeOf = (row: number): { file: string; line: number } => ({
    file,
    line: lineOf(row * columns),
  });
  if (columns <= Y) {
    throw new InputError(
      `a point needs three angles, x and y, but has ${columns} values.`,
      placeOf(0),
    );
  }
  const notes = header.map((line) => line.replace(/^[#\s"]+/, '')).join('\n');
  const listed = readPhases(notes, file);
  if (!listed.some(({ phase }) => phase)) {
    throw new InputError('the header above this line describes no phase.', placeOf(0));
  }
  const column = (index: number): Float64Array => columnOf(values, columns, index);
  const phaseAt = phaseColumn(rows, notes, listed);
  if (phaseAt !== undefined && phaseAt !== PHASE) {
    notice(
      `${file}: the phases are taken from column ${phaseAt + 1}, and not the usual ${PHASE + 1}.`,
    );
  }
  const points = {
    file,
    angles: interleaved([0, 1, 2].map(column)),
    confidence: columns > CONFIDENCE ? column(CONFIDENCE) : undefined,
    numbers: phaseAt === undefined ? undefined : column(phaseAt),
    listed,
    placeOf,
  };
  return {
    file,
    coordinates: [column(X), column(Y), new Float64Array(rowCount)],
    promised: promisedGrid(notes),
    ...edaxPoints(points, minConfidence),
    // Maps from a transmission microscope borrow the format, with lengths of their own.
    ...(/\bACOM\b/.test(notes) && { lengthUnit: undefined }),
  };
}
