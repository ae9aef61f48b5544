import { notice } from '../../../base/notice.ts';
import { quoted } from '../../text.ts';
import { entry } from '../lists.ts';

/** A set of elements of the mesh that might be a grain. */
export interface Candidate {
  name: string;
  elements: Int32Array;
  hasSection: boolean;
  isBlock: boolean;
}

const LAST_NUMBER = /\d+(?=\D*$)/;
/** A number that a name calls a grain's, as in DREAM.3D's Grain12_Phase1_set. */
const GRAIN_NUMBER = /(?<=(?:grain|poly|feature)[-_ ]?)\d+/i;

/** The number in a set's name that may be its grain's. */
const numberIn = (name: string): number =>
  Number((GRAIN_NUMBER.exec(name) ?? LAST_NUMBER.exec(name))?.[0]);

/** What the names of one family of sets share. */
const patternOf = (name: string): string =>
  name.toLowerCase().replace(GRAIN_NUMBER.test(name) ? /\d+/g : LAST_NUMBER, '#');

/** The grain of each element, if the sets hold every element once. */
function partition(sets: Candidate[], count: number): Int32Array | undefined {
  if (sets.reduce((sum, { elements }) => sum + elements.length, 0) !== count) return undefined;
  const numbers = sets.map(({ name }) => numberIn(name));
  const areNumbered =
    numbers.every((number) => number < 2 ** 31) && new Set(numbers).size === sets.length;
  const grains = new Int32Array(count).fill(-1);
  sets.forEach(({ elements }, at) => {
    for (const element of elements) grains[element] = areNumbered ? numbers[at] : at + 1;
  });
  return grains.includes(-1) ? undefined : grains;
}

/**
 * Abaqus knows no grains, so they are the first of these that divides up the mesh: sets named like
 * poly1 or Grain-1, the sets with a section, other sets that differ only by a number, the sets of
 * the *ELEMENT lines, or all sets.
 */
export function grainsOf(sets: Candidate[], count: number, file: string): Int32Array | undefined {
  const byPattern = new Map<string, Candidate[]>();
  for (const set of sets) {
    if (LAST_NUMBER.test(set.name)) entry(byPattern, patternOf(set.name), () => []).push(set);
  }
  const families = [...byPattern.values()].sort((a, b) => b.length - a.length);
  const divisions = [
    sets.filter(({ hasSection }) => hasSection),
    ...families,
    sets.filter(({ isBlock }) => isBlock),
    sets.filter(({ elements }) => elements.length < count),
  ];
  const named = families.filter(([{ name }]) => /poly|grain/i.test(name));
  for (const division of [...named, ...divisions.filter(({ length }) => length > 1)]) {
    const grains = partition(division, count);
    if (!grains) continue;
    if (!named.includes(division) && (named.length > 0 || division !== divisions[0])) {
      const [first, second] = division.map(({ name }) => quoted(name));
      notice(
        `${file}: the ${division.length} element sets such as ${first} and ${second} are taken as its grains.`,
      );
    }
    return grains;
  }
  if (named.length > 0) {
    notice(
      `${file}: the sets such as ${quoted(named[0][0].name)} do not hold each element once, so they are not its grains.`,
    );
  }
  return undefined;
}
