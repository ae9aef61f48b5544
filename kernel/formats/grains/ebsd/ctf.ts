// Oxford's Channel Text File: a header with a line for each phase, then a table with named columns.
import { InputError } from '../../../base/errors.ts';
import { notice } from '../../../base/notice.ts';
import { LARGEST_RADIANS } from '../../../crystal/descriptors.ts';
import { openText, parseNumber, scanNumberRows, type TextScanner } from '../../text.ts';
import { indexedPhase } from '../laue.ts';
import type { IndexedPhase } from '../segmentation.ts';
import { LAUE_NUMBERS, oxfordPoints } from './oxford.ts';
import { columnOf, interleaved, type Scan } from './scan.ts';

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
  const cell = lengths.split(';').map((word) => parseNumber(word, true));
  return indexedPhase({ name, laue, cell, spaceGroup: Number(spaceGroup) }, scanner.file);
}

export function readCtf(file: string): Scan {
  const scanner = openText(file);
  const entries = new Map<string, number>();
  const phases: IndexedPhase[] = [];
  let names: string[] = [];
  while (!names.includes('euler1')) {
    const line = scanner.nextLine() ?? scanner.unexpected("the heading 'Phase X Y … Euler1'");
    names = wordsOf(line);
    entries.set(
      names[0],
      parseNumber(
        /[-\d][\d.,e+-]*/i.exec(line.slice(names[0]?.length))?.[0].replace(/,+$/, '') ?? '',
        true,
      ),
    );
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

  const angles = interleaved(['Euler1', 'Euler2', 'Euler3'].map(column));
  const isVolume = names.includes('z');
  // Oxford's 3-D exports are in radians, and nothing in them says so.
  const inRadians = isVolume && !angles.some((angle) => Math.abs(angle) >= LARGEST_RADIANS);
  if (inRadians) notice(`${file}: no angle exceeds 2π, so this 3-D map is taken in radians.`);

  const stated = (key: string): number[] =>
    [...'xyz'].map((axis) => (axis === 'z' && !isVolume ? NaN : (entries.get(axis + key) ?? NaN)));
  const cells = stated('cells').map((count) => count || 1);
  return {
    file,
    coordinates: [column('X'), column('Y'), isVolume ? column('Z') : new Float64Array(rowCount)],
    promised: { points: cells[0] * cells[1] * cells[2], cells, steps: stated('step') },
    ...oxfordPoints({
      angles,
      unit: inRadians ? 'radians' : 'degrees',
      numbers: column('Phase'),
      phases,
      surface: [1, 2, 3].map((k) => entries.get(`acqe${k}`) || 0),
      placeOf,
    }),
  };
}
