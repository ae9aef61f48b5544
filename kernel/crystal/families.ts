// From a family's name, its indices or a user's list to its systems of slip or twinning.
import { InputError } from '../base/errors.ts';
import * as check from '../base/options.ts';
import { suggest } from '../base/suggest.ts';
import type { Lattice } from './lattice.ts';
import { crystalDirection, millerIndices, millerLabel, planeNormal } from './miller.ts';
import type { SlipSystem } from './slip-systems.ts';

/** A family of your own. */
export interface SystemList {
  /** What tables and charts call it. For twins, "twin" goes before a name that lacks it. */
  name: string;
  /** Each as (plane)[direction], such as `'(111)[01-1]'`. A twin shears along its direction only. */
  systems: readonly string[];
  /** Of twins: the characteristic shear. Default: that of the known twins on such planes. */
  shear?: number;
}

/**
 * A family of systems: a name such as `'basal'` or `'{112}'`; indices such as `'{11-22}<11-23>'`, which
 * stand for all that the lattice's symmetry makes of them; or a list.
 */
export type SystemFamily = string | SystemList;

const checkList = check.object({
  name: check.string,
  systems: check.list(check.string),
  shear: check.optional(check.positive),
});

export const checkFamily: check.Check<SystemFamily> = (value, name) => {
  if (check.isRecord(value)) return checkList(value, name);
  if (typeof value === 'string') return value;
  return check.reject(value, name, "a name, indices such as '{112}<111>', or { name, systems }");
};

interface Cell {
  lattice: Lattice;
  cOverA?: number;
}
type Pair = [plane: number[], direction: number[]];

// The order and the signs are ExaCMech's, so that values given per system mean the same in both.
const OCTAHEDRAL = `
  (111)[01-1]    (111)[-101]   (111)[1-10]    (-111)[-10-1]  (-111)[0-11]  (-111)[110]
  (-1-11)[0-1-1] (-1-11)[101]  (-1-11)[-110]  (1-11)[10-1]   (1-11)[011]   (1-11)[-1-10]`;

/** Each family's systems in order; or its indices, if symmetry sets the order. */
const SLIP: Record<Lattice, Record<string, string>> = {
  fcc: { '{111}<110>': OCTAHEDRAL, '{110}<110>': '{110}<110>' },
  bcc: {
    '{110}<111>': OCTAHEDRAL.replace(/\((\S+?)\)\[(\S+?)\]/g, '($2)[$1]'),
    '{112}<111>': '{112}<111>',
    '{123}<111>': '{123}<111>',
  },
  hcp: {
    basal: '(0001)[11-20] (0001)[1-210] (0001)[2-1-10]',
    prismatic: '(-1100)[11-20] (-1010)[1-210] (0-110)[2-1-10]',
    'pyramidal-a': `
      (10-11)[1-210]    (1-10-1)[11-20]    (10-1-1)[-12-10]
      (-110-1)[-1-120]  (01-1-1)[-2110]    (0-11-1)[2-1-10]`,
    'pyramidal-ca': `
      (10-11)[-1-123]   (1-10-1)[-12-1-3]  (10-1-1)[-211-3]  (01-1-1)[-1-12-3]
      (-110-1)[1-21-3]  (-101-1)[2-1-1-3]  (0-11-1)[11-2-3]  (01-11)[1-213]
      (-1101)[2-1-13]   (-1011)[11-23]     (1-101)[-2113]    (0-111)[-12-13]`,
    'pyramidal-ca2': '{11-22}<11-23>',
  },
};

/**
 * One system of each kind of twin, with its shear at the axial ratio r (Christian and Mahajan 1995).
 * Where that is negative, as for {10-12} in zinc, the twin shears the other way.
 */
const TWINS: Record<Lattice, Record<string, (r: number) => number>> = {
  fcc: { '(111)[11-2]': () => Math.SQRT1_2 },
  bcc: { '(112)[-1-11]': () => Math.SQRT1_2 },
  hcp: {
    '(10-12)[-1011]': (r) => (3 - r * r) / (Math.sqrt(3) * r),
    '(11-21)[-1-126]': (r) => 1 / r,
    '(10-11)[10-1-2]': (r) => (4 * r * r - 9) / (4 * Math.sqrt(3) * r),
    '(11-22)[11-2-3]': (r) => (2 * (r * r - 2)) / (3 * r),
  },
};

const negated = (indices: number[]): number[] => indices.map((index) => 0 - index);
const divisorOf = (a: number, b: number): number => (b === 0 ? Math.abs(a) : divisorOf(b, a % b));

/** The smallest indices, three for a cubic lattice and four for a hexagonal one. */
function indicesOf(text: string, { lattice }: Cell, name: string): number[] {
  const indices = millerIndices(text, name);
  const count = lattice === 'hcp' ? 4 : 3;
  if (indices.length !== count)
    throw new InputError(`${name}: '${text}' must be ${count} indices in ${lattice}.`);
  const divisor = indices.reduce(divisorOf, 0);
  return indices.map((index) => index / divisor);
}

/** The images of indices under the lattice's symmetry, in the same order for planes and directions. */
function imagesOf(indices: number[]): number[][] {
  const orders = ['012', '120', '201', '102', '021', '210'];
  const signs = indices.length === 4 ? ['++++', '---+'] : ['+++', '-++', '--+', '+-+'];
  const images = orders.flatMap((order) =>
    signs.map((sign) =>
      indices.map((_, i) => (sign[i] === '-' ? -1 : 1) * indices[Number(order[i] ?? i)] + 0),
    ),
  );
  return [...images, ...images.map(negated)];
}

const isEquivalent = (a: number[], b: number[]): boolean =>
  imagesOf(a).some((image) => String(image) === String(b));
const liesIn = ([plane, direction]: Pair): boolean =>
  plane.reduce((sum, index, i) => sum + index * direction[i], 0) === 0;

/** The same for both ways of writing one sense of shear. */
const senseOf = (pair: Pair): string =>
  String(pair[0].find(Boolean)! < 0 ? pair.map(negated) : pair);
const reversed = ([plane, direction]: Pair): Pair => [plane, negated(direction)];

function withoutRepeats(pairs: Pair[], keyOf: (pair: Pair) => string): Pair[] {
  const keys = pairs.map(keyOf);
  return pairs.filter((_, i) => keys.indexOf(keys[i]) === i);
}

const bothSenses = (pair: Pair): string => [pair, reversed(pair)].map(senseOf).sort()[0];

function pairOf(text: string, cell: Cell, name: string): Pair {
  const [, plane, direction] = /^\s*\((.+)\)\s*\[(.+)\]\s*$/.exec(text) ?? [];
  if (!plane) check.reject(text, name, "a plane and a direction, such as '(111)[01-1]'");
  const pair: Pair = [indicesOf(plane, cell, name), indicesOf(direction, cell, name)];
  if (!liesIn(pair))
    throw new InputError(`${name}: [${direction}] does not lie in the plane (${plane}).`);
  return pair;
}

function listed({ systems }: SystemList, cell: Cell, name: string): Pair[] {
  if (systems.length === 0) throw new InputError(`${name}.systems lists no system.`);
  return systems.map((text, i) => pairOf(text, cell, `${name}.systems[${i}]`));
}

/** The indices of {plane}<direction> in either order, or of {plane} alone. */
function patternOf(text: string, cell: Cell, name: string): [number[], number[]?] | undefined {
  const [plane, direction] = [/\{([^{}]+)\}/, /[<⟨]([^<>⟨⟩]+)[>⟩]/].map((form) => form.exec(text));
  const rest = text.replace(plane?.[0] ?? '', '').replace(direction?.[0] ?? '', '');
  if (!plane || rest.trim()) return undefined;
  return [
    indicesOf(plane[1], cell, name),
    direction ? indicesOf(direction[1], cell, name) : undefined,
  ];
}

const fits = ([plane, direction]: [number[], number[]?], pair: Pair): boolean =>
  isEquivalent(plane, pair[0]) && (!direction || isEquivalent(direction, pair[1]));

/** Every direction of a kind in every plane of a kind. */
function allPairs(plane: number[], direction: number[]): Pair[] {
  const pairs = imagesOf(plane).flatMap((own) => imagesOf(direction).map((d): Pair => [own, d]));
  return withoutRepeats(pairs.filter(liesIn), bothSenses);
}

const systemOf = (
  [plane, direction]: Pair,
  { lattice, cOverA }: Cell,
  family: string,
): SlipSystem => ({
  normal: planeNormal(plane, lattice, cOverA),
  direction: crystalDirection(direction, lattice, cOverA),
  family,
  label: `(${millerLabel(plane)})[${millerLabel(direction)}]`,
});

export function slipFamily(given: SystemFamily, cell: Cell, name: string): SlipSystem[] {
  const systems = (pairs: Pair[], family: string): SlipSystem[] =>
    pairs.map((pair) => systemOf(pair, cell, family));
  if (typeof given !== 'string') {
    if (given.shear) throw new InputError(`${name} has a shear, which only twinFamilies take.`);
    return systems(listed(given, cell, name), given.name);
  }
  const known = SLIP[cell.lattice];
  const pairsOf = (family: string): Pair[] =>
    known[family].match(/\(\S+\]/g)?.map((text) => pairOf(text, cell, name)) ??
    allPairs(...(patternOf(known[family], cell, name) as Pair));
  const names = Object.keys(known);
  if (names.includes(given)) return systems(pairsOf(given), given);
  const pattern = patternOf(given, cell, name);
  if (!pattern)
    throw new InputError(
      `${name} cannot be '${given}' in ${cell.lattice}. ${suggest(given, names)} Or give indices, as {plane}<direction>.`,
    );
  const matches = names.filter((family) => fits(pattern, pairsOf(family)[0]));
  if (matches.length === 1) return systems(pairsOf(matches[0]), matches[0]);
  const [plane, direction] = pattern;
  if (!direction) {
    const choice = matches.length > 0 ? `, or say ${matches.join(' or ')}` : '';
    throw new InputError(`${name}: give the direction too, as ${given}<…>${choice}.`);
  }
  const family = `{${millerLabel(plane)}}<${millerLabel(direction)}>`;
  const pairs = allPairs(plane, direction);
  if (pairs.length === 0)
    throw new InputError(`${name}: no direction of ${family} lies in a plane of it.`);
  return systems(pairs, family);
}

interface TwinKind {
  plane: string;
  /** In the sense in which they twin. */
  pairs: Pair[];
  shear: number;
}

function twinKinds(cell: Cell): TwinKind[] {
  return Object.entries(TWINS[cell.lattice]).map(([text, shearAt]) => {
    const [first, shear] = [pairOf(text, cell, text), shearAt(cell.cOverA!)];
    const [planes, directions] = (shear < 0 ? reversed(first) : first).map(imagesOf);
    const images = planes.map((plane, i): Pair => [plane, directions[i]]);
    const pairs = withoutRepeats(images, senseOf);
    return { plane: `{${millerLabel(first[0])}}`, pairs, shear: Math.abs(shear) };
  });
}

/** Less than this, and a twin would fill the crystal at once. */
const LEAST_SHEAR = 1e-3;

export function twinFamily(given: SystemFamily, cell: Cell, name: string): SlipSystem[] {
  const kinds = twinKinds(cell);
  const known = `${cell.lattice} twins on ${kinds.map(({ plane }) => plane).join(', ')}`;
  const twin = (pair: Pair, family: string, twinShear: number): SlipSystem => {
    if (twinShear < LEAST_SHEAR)
      throw new InputError(`${name}: ${family} has next to no shear, so it cannot twin.`);
    return { ...systemOf(pair, cell, family), twinShear };
  };
  if (typeof given === 'string') {
    const pattern = patternOf(given.replace(/^twin /, ''), cell, name);
    const kind = pattern && kinds.find(({ pairs }) => fits(pattern, pairs[0]));
    if (kind) return kind.pairs.map((pair) => twin(pair, `twin ${kind.plane}`, kind.shear));
    throw new InputError(
      `${name} cannot be '${given}': ${known}. For others, give { name, systems, shear }.`,
    );
  }
  const family = /twin/i.test(given.name) ? given.name : `twin ${given.name}`;
  return listed(given, cell, name).map((pair, i) => {
    if (given.shear) return twin(pair, family, given.shear);
    const kind = kinds.find(({ pairs }) => fits(pair, pairs[0]));
    const text = given.systems[i];
    if (!kind) throw new InputError(`${name} needs the shear of ${text}, since ${known}.`);
    if (kind.pairs.map(senseOf).includes(senseOf(pair))) return twin(pair, family, kind.shear);
    throw new InputError(
      `${name}: ${text} shears against the sense of twinning. Reverse its direction, or give the shear to have it as it is.`,
    );
  });
}
