import { MAX_ORDER } from '../../../mesh/reference/basis.ts';
import { gaussRule, lobattoPoints } from '../../../mesh/reference/gauss.ts';
import type { Spacing } from '../layout.ts';

/** One of MFEM's families of finite elements. */
export interface Collection {
  name: string;
  continuous: boolean;
  order: number;
  spacing: Spacing;
}

const spaced = (count: number, place: (index: number) => number): number[] =>
  Array.from({ length: count }, (_, index) => place(index));

function closedGauss(count: number): number[] {
  const { points } = gaussRule(count - 1);
  return [0, ...spaced(count - 2, (i) => (points[i] + points[i + 1]) / 2), 1];
}

/** MFEM's basis types: the letter in a name like H1@U, and the number in a name like L2_T4. */
const BASES: { letter: string; number: number; spacing: (count: number) => Spacing }[] = [
  { letter: 'g', number: 0, spacing: (count) => gaussRule(count).points },
  { letter: 'G', number: 1, spacing: lobattoPoints },
  { letter: 'P', number: 2, spacing: () => 'bernstein' },
  { letter: 'u', number: 3, spacing: (count) => spaced(count, (i) => (i + 1) / (count + 1)) },
  { letter: 'U', number: 4, spacing: (count) => spaced(count, (i) => i / (count - 1)) },
  { letter: 'o', number: 5, spacing: (count) => spaced(count, (i) => (i + 0.5) / count) },
  { letter: 'c', number: 7, spacing: closedGauss },
];

/** The collections of fixed order, which predate those of any order. */
const OLD_NAMES = new Map([
  ['Linear', 'H1_3D_P1'],
  ['Quadratic', 'H1_3D_P2'],
  ['QuadraticPos', 'H1Pos_3D_P2'],
  ['Cubic', 'H1@U_3D_P3'],
  ['Const2D', 'L2_2D_P0'],
  ['Const3D', 'L2_3D_P0'],
]);

const REFUSED: [RegExp, string][] = [
  [/^NURBS/, 'NURBS'],
  [/^ND/, 'Nédélec (H(curl))'],
  [/^RT/, 'Raviart–Thomas (H(div))'],
  [/^H1Ser/, 'serendipity'],
];

export function parseCollection(name: string, fail: (cause: string) => never): Collection {
  const parts = /^(?:H1(Pos|@[GUc])?|L2(?:_T(\d))?)_\dD_P(\d+)(?:_Pyr\d)?$/.exec(
    OLD_NAMES.get(name) ?? name,
  );
  const continuous = parts?.[0].startsWith('H1') ?? false;
  const basis = BASES.find(({ letter, number }) =>
    continuous
      ? letter === (parts?.[1]?.replace('@', '')[0] ?? 'G')
      : number === Number(parts?.[2] ?? 0),
  );
  if (!parts || !basis) {
    const kind = REFUSED.find(([pattern]) => pattern.test(name))?.[1] ?? 'these';
    fail(`${kind} finite elements are not supported; H1 and L2 (Lagrange or Bernstein) are.`);
  }
  const order = Number(parts[3]);
  if (order > MAX_ORDER || order < +continuous) {
    fail(`the order must be from ${+continuous} to ${MAX_ORDER}.`);
  }
  return { name, continuous, order, spacing: order === 0 ? [0.5] : basis.spacing(order + 1) };
}
