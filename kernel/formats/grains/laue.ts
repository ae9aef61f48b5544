// The symmetry of a phase, from the ways in which files state it.
import { notice } from '../../base/notice.ts';
import type { LaueClass } from '../../crystal/symmetry.ts';
import { quoted } from '../text.ts';
import type { IndexedPhase } from './segmentation.ts';

/** The point groups of each class, as Hermann–Mauguin symbols without spaces, and Neper's words. */
const POINT_GROUPS: Record<LaueClass, string> = {
  '-1': '1 -1 triclinic',
  '2/m': '2/m 121 1m1 12/m1',
  mmm: '222 mm2 m2m 2mm mmm',
  '4/m': '4 -4 4/m',
  '4/mmm': '422 4mm -42m -4m2 4/mmm',
  '-3': '3 -3',
  '-3m': '32 321 3m 3m1 -3m -3m1',
  '6/m': '6 -6 6/m',
  '6/mmm': '622 6mm -62m -6m2 6/mmm hexagonal',
  'm-3': '23 m3 m-3',
  'm-3m': '432 -43m m3m m-3m cubic',
};

export function laueOfSymbol(symbol = ''): LaueClass | undefined {
  const plain = symbol.replace(/\s/g, '').toLowerCase();
  return (Object.keys(POINT_GROUPS) as LaueClass[]).find((laue) =>
    POINT_GROUPS[laue].split(' ').includes(plain),
  );
}

/** The highest symmetry that a cell a, b, c, α, β, γ allows, with its angles in degrees. */
function laueOfCell([a, b, c, alpha, beta, gamma]: ArrayLike<number> &
  Iterable<number>): LaueClass {
  const same = (x: number, y: number): boolean => Math.abs(x / y - 1) < 1e-4;
  if (!same(alpha, 90)) return '-1';
  if (same(beta, 90) && same(gamma, 120) && same(a, b)) return '6/mmm';
  if (!same(gamma, 90)) return '-1';
  if (!same(beta, 90)) return '2/m';
  return !same(a, b) ? 'mmm' : same(a, c) ? 'm-3m' : '4/mmm';
}

/** What a file says about a phase. */
export interface PhaseEntry {
  name: string;
  /** Undefined if the file's code, `stated`, is missing or not known. */
  laue?: LaueClass;
  stated?: string | number;
  /** a, b, c, α, β, γ, as far as they are given. */
  cell: number[];
  spaceGroup?: number;
}

export function indexedPhase(
  { name, laue, stated, cell, spaceGroup }: PhaseEntry,
  file: string,
): IndexedPhase {
  if (!laue) {
    laue = laueOfCell(cell);
    const fault =
      stated === undefined || stated === ''
        ? 'states no symmetry'
        : `has the unknown symmetry ${quoted(String(stated))}`;
    const basis =
      cell.length === 6 && cell.every((x) => x > 0)
        ? 'by its lattice constants'
        : 'for want of lattice constants';
    notice(`${file}: the phase ${quoted(name)} ${fault}, and is taken as ${laue} ${basis}.`);
  }
  if (laue === '6/mmm')
    return { name, laue, lattice: 'hcp', cOverA: cell[2] / cell[0] || undefined };
  const lattice = ({ 225: 'fcc', 229: 'bcc' } as const)[spaceGroup as 225];
  return lattice ? { name, laue, lattice } : { name, laue };
}
