// Oxford's Channel Text File: a header with a line for each phase, then a table with named columns.
import { InputError } from '../../base/errors.ts';
import { notice } from '../../base/notice.ts';
import { LARGEST_RADIANS } from '../../crystal/descriptors.ts';
import type { Lattice } from '../../crystal/lattice.ts';
import { Orientations } from '../../crystal/orientations.ts';
import type { LaueClass } from '../../crystal/symmetry.ts';
import { DEGREE } from '../../crystal/rotation.ts';
import { openText, parseNumber, scanNumberRows, type TextScanner } from '../text.ts';
import { columnOf, type Scan } from './ebsd.ts';
import type { IndexedPhase } from './segmentation.ts';

// prettier-ignore
const LAUE_NUMBERS: LaueClass[] = [
  '-1', '2/m', 'mmm', '4/m', '4/mmm', '-3', '-3m', '6/m', '6/mmm', 'm-3', 'm-3m',
];
const CUBIC_SPACE_GROUPS: Record<number, Lattice> = { 225: 'fcc', 229: 'bcc' };
const HEXAGONAL_AXES: LaueClass[] = ['-3', '-3m', '6/m', '6/mmm'];

const wordsOf = (line: string): string[] => line.toLowerCase().match(/[^\s;,"]+/g) ?? [];

/** "a;b;c, α;β;γ, name, Laue number, space group, …", parted by tabs. */
function scanPhase(scanner: TextScanner): IndexedPhase {
  scanner.atEnd();
  const start = scanner.position;
  const line = scanner.restOfLine().replaceAll('"', '');
  const fields = line.includes('\t')
    ? line.split('\t')
    : (/^(\S+) +(\S+) +(.*?) +(\d+)(?: +(\d+))?(?: |$)/.exec(line.slice(0, 300))?.slice(1) ?? []);
  const [lengths, , name, laueNumber, spaceGroup] = fields;
  const laue = LAUE_NUMBERS[Number(laueNumber) - 1];
  if (!laue) {
    scanner.fail('expected a phase: lengths, angles, name and a Laue group from 1 to 11.', start);
  }
  const [a, , c] = lengths.split(';').map((word) => parseNumber(word, true));
  if (laue === '6/mmm') return { name, laue, lattice: 'hcp', cOverA: c / a || undefined };
  return { name, laue, lattice: CUBIC_SPACE_GROUPS[Number(spaceGroup)] };
}

export function readCtf(file: string): Scan {
  const scanner = openText(file);
  const entries = new Map<string, string>();
  const phases: IndexedPhase[] = [];
  let names: string[] = [];
  while (!names.includes('euler1')) {
    names = wordsOf(scanner.nextLine() ?? scanner.unexpected("the heading 'Phase X Y … Euler1'"));
    entries.set(names[0], names[1]);
    while (names[0] === 'phases' && phases.length < Number(names[1])) {
      phases.push(scanPhase(scanner));
    }
  }
  const { values, columns, rowCount, lineOf } = scanNumberRows(scanner, {
    columns: 'same',
    gaps: true,
  });
  const column = (name: string): Float64Array => {
    const index = names.indexOf(name.toLowerCase());
    if (index >= 0 && index < columns) return columnOf(values, columns, index);
    throw new InputError(`the table has no column ${name}.`, { file, line: lineOf(0) });
  };
  const placeOf = (row: number): { file: string; line: number } => ({
    file,
    line: lineOf(row * columns),
  });

  const pointPhases = Int32Array.from(column('Phase'), (phase, row) => {
    if (Number.isInteger(phase) && phase >= 0 && phase <= phases.length) return phase;
    const cause = `the phase is ${phase}, but the header describes ${phases.length}.`;
    throw new InputError(cause, placeOf(row));
  });
  const euler = ['Euler1', 'Euler2', 'Euler3'].map(column);
  // MTEX and others write NaN for the angles of a point that was not indexed.
  pointPhases.forEach((_, row) => {
    if (!euler.every((list) => Number.isNaN(list[row]))) return;
    pointPhases[row] = 0;
    for (const list of euler) list[row] = 0;
  });
  const isVolume = names.includes('z');
  const areSmall = euler.every((list) => list.every((angle) => Math.abs(angle) < LARGEST_RADIANS));
  // Oxford's 3-D exports are in radians, and nothing in them says so.
  const inRadians = isVolume && areSmall;
  if (inRadians) notice(`${file}: no angle exceeds 2π, so this 3-D map is taken in radians.`);
  const angles = new Float64Array(3 * rowCount).map(
    (_, at) => euler[at % 3][Math.floor(at / 3)] / (inRadians ? DEGREE : 1),
  );
  // Oxford lays x along [10-10], 30° on from the a₁ axis where ours lies.
  pointPhases.forEach((phase, row) => {
    if (HEXAGONAL_AXES.includes(phases[phase - 1]?.laue)) angles[3 * row + 2] -= 30;
  });

  const cells = ['xcells', 'ycells', 'zcells'].map((key) => Number(entries.get(key)) || 1);
  return {
    file,
    coordinates: [column('X'), column('Y'), isVolume ? column('Z') : new Float64Array(rowCount)],
    points: Orientations.read(angles, { descriptor: 'bunge', placeOf }),
    pointPhases,
    phases,
    promised: cells[0] * cells[1] * (isVolume ? cells[2] : 1),
  };
}
