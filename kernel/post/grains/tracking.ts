// Finds the grains of one measurement again in the next.
import { norm, subtract, type Vector3 } from '../../array/vector3.ts';
import type { Lattice } from '../../crystal/lattice.ts';
import { angleOf, canonical, DEGREE, multiply } from '../../crystal/rotation.ts';
import { disorientation, leastRotation, symmetries } from '../../crystal/symmetry.ts';
import { fitLine } from '../line-fit.ts';
import type { Grain } from './measured-grains.ts';

/** Places in the two lists, and how unlike the two grains are. */
interface Pair {
  from: number;
  to: number;
  cost: number;
}

/** A number that both files give a grain is believed up to this many times the tolerance. */
const LEEWAY_OF_IDS = 4;
/** Numbers count as kept from file to file if this share of the common ones can be believed. */
const KEPT_IDS = 0.9;
/** Fewer pairs than this cannot show whether the positions of two files correspond. */
const FEWEST_FOR_POSITIONS = 8;

const median = (values: number[]): number => Float64Array.from(values).sort()[values.length >> 1];

/** All pairs within `tolerance` radians, by a grid over the quaternions' vector parts. */
function alikeInOrientation(
  from: Grain[],
  to: Grain[],
  lattice: Lattice,
  tolerance: number,
): Pair[] {
  const group = symmetries(lattice);
  // Quaternions a turn θ apart differ by at most θ/2 in any component.
  const width = tolerance / 2;
  const cellOf = (q: number[], shift = 13): string =>
    [0, 1, 2]
      .map((k) => Math.floor(q[k + 1] / width) + (Math.floor(shift / 3 ** k) % 3) - 1)
      .join();
  const cells = new Map<string, number[]>();
  from.forEach(({ orientation }, index) => {
    const [least] = leastRotation(orientation, group);
    for (const q of group.map((s) => canonical(multiply(orientation, s)))) {
      if (q[0] < least - 2 * width) continue;
      const key = cellOf(q);
      (cells.get(key) ?? cells.set(key, []).get(key)!).push(index);
    }
  });
  return to.flatMap(({ orientation }, index) => {
    const q = leastRotation(orientation, group);
    const near = Array.from({ length: 27 }, (_, shift) => cells.get(cellOf(q, shift)) ?? []);
    return [...new Set(near.flat())].flatMap((other) => {
      const angle = angleOf(disorientation(from[other].orientation, orientation, group));
      return angle <= tolerance ? { from: other, to: index, cost: angle / tolerance } : [];
    });
  });
}

/** The pairs that are each other's best, with no rival that costs under twice as much. */
function clearPairs(pairs: Pair[]): Pair[] {
  const sorted = pairs.toSorted((a, b) => a.cost - b.cost);
  const [byFrom, byTo] = (['from', 'to'] as const).map((side) => {
    const lists = new Map<number, Pair[]>();
    for (const pair of sorted)
      (lists.get(pair[side]) ?? lists.set(pair[side], []).get(pair[side])!).push(pair);
    return lists;
  });
  const wins = (pair: Pair, [best, next]: Pair[]): boolean =>
    best === pair && !(next?.cost <= 2 * pair.cost + 1e-6);
  const clear = sorted.filter(
    (pair) => wins(pair, byFrom.get(pair.from)!) && wins(pair, byTo.get(pair.to)!),
  );
  const [froms, tos] = [new Set(clear.map(({ from }) => from)), new Set(clear.map(({ to }) => to))];
  // With those settled, others may have lost their rivals.
  const open = sorted.filter(({ from, to }) => !froms.has(from) && !tos.has(to));
  return clear.length > 0 ? [...clear, ...clearPairs(open)] : [];
}

/** The usual distance from a grain to its third neighbour, which is about a grain's diameter. */
function spacingOf(grains: Grain[]): number {
  const stride = Math.ceil(grains.length / 50);
  const sample = grains.filter((_, index) => index % stride === 0);
  return median(
    sample.map(
      ({ center }) =>
        Float64Array.from(grains, (other) => norm(subtract(center!, other.center!))).sort()[3],
    ),
  );
}

/**
 * How far a grain lies from where the specimen's shift and stretch would take it, in diameters.
 * Undefined if the sure pairs show that the positions of the two lists do not correspond.
 */
function distanceMeasure(
  from: Grain[],
  to: Grain[],
  pairs: Pair[],
): ((pair: Pair) => number) | undefined {
  const isPlaced = (pair: Pair): boolean => !!(from[pair.from].center && to[pair.to].center);
  const sure = pairs.filter(isPlaced);
  if (sure.length < FEWEST_FOR_POSITIONS) return undefined;
  const spacing = spacingOf(to);
  let kept = sure;
  let distance: (pair: Pair) => number = () => 0;
  // Each round fits the pairs that the one before explained, which sheds the false ones.
  for (let round = 0; round < 4; round++) {
    const lines = [0, 1, 2].map((k) => {
      const [x, y] = [
        kept.map((pair) => from[pair.from].center![k]),
        kept.map((pair) => to[pair.to].center![k]),
      ];
      const { slope, intercept } = fitLine(x, y);
      return Number.isFinite(slope) ? [intercept, slope] : [median(y), 0];
    });
    distance = (pair) => {
      const expected = from[pair.from].center!.map(
        (x, k) => lines[k][0] + lines[k][1] * x,
      ) as Vector3;
      return norm(subtract(expected, to[pair.to].center!)) / spacing;
    };
    const limit = 2 * median(sure.map(distance));
    kept = sure.filter((pair) => !(distance(pair) > limit));
  }
  const usual = median(sure.map(distance));
  return usual < 0.5 ? (pair) => (isPlaced(pair) ? distance(pair) : usual) : undefined;
}

/**
 * For each grain of `from`, its place in `to`, or −1 if it is not there or is in doubt. Grains are
 * known by their numbers if the files keep those, and otherwise by orientation and position.
 */
export function track(
  from: Grain[],
  to: Grain[],
  lattice: Lattice,
  toleranceInDegrees: number,
): Int32Array {
  const tolerance = toleranceInDegrees * DEGREE;
  const places = new Map(to.map(({ id }, index) => [id, index]));
  const numbered = from.flatMap(({ id, orientation }, index): Pair[] => {
    const other = Number.isNaN(id) ? undefined : places.get(id);
    if (other === undefined) return [];
    const turn = disorientation(orientation, to[other].orientation, symmetries(lattice));
    return [{ from: index, to: other, cost: angleOf(turn) / tolerance }];
  });
  const believed = numbered.filter(({ cost }) => cost <= LEEWAY_OF_IDS);
  const alike = alikeInOrientation(from, to, lattice, tolerance);
  const byOrientation = clearPairs(alike);
  // In a sharp texture any two grains are alike, so the numbers must also agree with the sure pairs.
  const checked = byOrientation.filter((pair) => places.has(from[pair.from].id));
  const agreeing = checked.filter((pair) => from[pair.from].id === to[pair.to].id);
  const idsHold =
    believed.length > 1 &&
    believed.length >= KEPT_IDS * numbered.length &&
    (agreeing.length >= checked.length / 2 || checked.length < numbered.length / 2);
  const distance = distanceMeasure(from, to, idsHold ? believed : byOrientation);
  const isNear = (pair: Pair): boolean => !distance || distance(pair) <= 1;
  const settled = idsHold ? believed.filter(isNear) : [];
  const [froms, tos] = [
    new Set(settled.map(({ from }) => from)),
    new Set(settled.map(({ to }) => to)),
  ];
  const open = alike
    .filter((pair) => !froms.has(pair.from) && !tos.has(pair.to) && isNear(pair))
    .map((pair) => ({ ...pair, cost: Math.hypot(pair.cost, distance?.(pair) ?? 0) }));
  const found = new Int32Array(from.length).fill(-1);
  for (const pair of [...settled, ...clearPairs(open)]) found[pair.from] = pair.to;
  return found;
}
