// EDAX's .ang: a header of # lines, then φ₁ Φ φ₂ (radians), x, y, quality, confidence, phase, …
// Its hexagonal axes are ours, with a₁ along x.
import { InputError } from '../../base/errors.ts';
import { Orientations } from '../../crystal/orientations.ts';
import type { LaueClass } from '../../crystal/symmetry.ts';
import { parseNumber, readNumberRows } from '../text.ts';
import { columnOf, type Scan } from './ebsd.ts';
import type { IndexedPhase } from './segmentation.ts';

const [X, Y, CONFIDENCE, PHASE] = [3, 4, 6, 7];
// prettier-ignore
const SYMMETRY_CODES = new Map<number, LaueClass>([
  [43, 'm-3m'], [23, 'm-3'], [62, '6/mmm'], [6, '6/m'], [32, '-3m'], [3, '-3'],
  [42, '4/mmm'], [4, '4/m'], [22, 'mmm'], [20, '2/m'],
]);

/** The numbers after `key` on the header line that begins with it. */
function numbersAfter(key: string, text: string): number[] {
  const rest = new RegExp(`^${key}\\b[: \\t]*(.*)`, 'im').exec(text)?.[1] ?? '';
  return rest.split(/\s+/).map((word) => parseNumber(word, true));
}

/** The phases in the order of their numbers, which a file may list backwards. */
function readPhases(header: string): IndexedPhase[] {
  const opening = /^Phase\s+\d/im.test(header) ? /^(?=Phase\s+\d)/im : /^(?=MaterialName)/im;
  const blocks = header.split(opening).filter((block) => /^(Symmetry|MaterialName)/im.test(block));
  blocks.sort((a, b) => numbersAfter('Phase', a)[0] - numbersAfter('Phase', b)[0] || 0);
  return blocks.map((block, index) => {
    const name = /^MaterialName[ \t]*(.*)/im.exec(block)?.[1].trim() || `phase ${index + 1}`;
    const laue = SYMMETRY_CODES.get(numbersAfter('Symmetry', block)[0]) ?? '-1';
    const [a, , c] = numbersAfter('LatticeConstants', block);
    const cOverA = c / a || undefined;
    return laue === '6/mmm' ? { name, laue, lattice: 'hcp', cOverA } : { name, laue };
  });
}

function promisedPoints(header: string): number | undefined {
  const [odd, even, rows] = ['NCOLS_ODD', 'NCOLS_EVEN', 'NROWS'].map(
    (key) => numbersAfter(key, header)[0],
  );
  return odd * Math.ceil(rows / 2) + even * Math.floor(rows / 2) || undefined;
}

export function readAng(file: string, minConfidence = 0): Scan {
  const { values, columns, rowCount, header, lineOf } = readNumberRows(file, {
    columns: 'same',
    gaps: true,
    namedAfter: PHASE + 1,
  });
  const fail = (cause: string, row: number): never => {
    throw new InputError(cause, { file, line: lineOf(row * columns) });
  };
  if (columns <= Y) fail(`a point needs three angles, x and y, but has ${columns} values.`, 0);
  const notes = header.map((line) => line.replace(/^[#\s"]+/, '')).join('\n');
  const phases = readPhases(notes);
  if (phases.length === 0) fail('the header above this line describes no phase.', 0);

  const angles = new Float64Array(3 * rowCount);
  const pointPhases = new Int32Array(rowCount).map((_, row) => {
    const point = values.subarray(row * columns, (row + 1) * columns);
    // A point that was not indexed has a confidence of −1, or 4π or NaN for each angle.
    const isUnindexed = [0, 1, 2].every((k) => !(Math.abs(point[k] - 4 * Math.PI) >= 0.01));
    if (isUnindexed || point[CONFIDENCE] < minConfidence || point[PHASE] < 0) return 0;
    angles.set(point.subarray(0, 3), 3 * row);
    // A scan of one phase calls it 0 or 1.
    const phase = phases.length === 1 ? 1 : point[PHASE];
    if (Number.isInteger(phase) && phase <= phases.length) return phase;
    return fail(`the phase is ${phase}, but the header describes ${phases.length} phases.`, row);
  });
  const points = Orientations.read(angles, {
    descriptor: 'bunge',
    unit: 'radians',
    placeOf: (row) => ({ file, line: lineOf(row * columns) }),
  });
  const [x, y] = [X, Y].map((index) => columnOf(values, columns, index));
  const coordinates = [x, y, new Float64Array(rowCount)];
  return { file, coordinates, points, pointPhases, phases, promised: promisedPoints(notes) };
}
