// NSGA-III of Deb and Jain, in the unit cube. All objectives are minimised.
import { inner, invertDense, multiplyDense } from '../../array/dense.ts';
import type { Random } from '../../base/random.ts';
import { intoCube } from './least-squares.ts';
import { randomIndex, shuffled } from './sampling.ts';

export interface Member {
  point: number[];
  objectives: number[];
}

/** The distribution indices of simulated binary crossover and polynomial mutation. */
const [CROSSOVER_INDEX, MUTATION_INDEX] = [10, 20];
/**
 * Fitted parameters lie along narrow valleys, which a step along the difference of two members
 * follows.
 */
const DIFFERENTIAL_SHARE = 0.7;

const dominates = ({ objectives: a }: Member, { objectives: b }: Member): boolean =>
  a.every((value, k) => value <= b[k]) && a.some((value, k) => value < b[k]);

/** The members that no other beats in every objective. */
export const paretoFront = <M extends Member>(members: M[]): M[] =>
  members.filter((member) => !members.some((other) => dominates(other, member)));

/** Das and Dennis's even directions on the simplex: as many as there are without passing `most`. */
export function referenceDirections(objectives: number, most: number): number[][] {
  const partitions = (parts: number, sum: number): number[][] =>
    parts === 1
      ? [[sum]]
      : Array.from({ length: sum + 1 }, (_, first) =>
          partitions(parts - 1, sum - first).map((rest) => [first, ...rest]),
        ).flat();
  let [divisions, count] = [1, objectives];
  while (objectives > 1 && (count = (count * (divisions + objectives)) / (divisions + 1)) <= most)
    divisions++;
  return partitions(objectives, divisions).map((parts) =>
    parts.map((part) => part / Math.hypot(...parts)),
  );
}

/**
 * The objectives from the ideal point, in units of the intercepts of the extreme members' plane.
 */
function normalised(members: Member[]): number[][] {
  const axes = members[0].objectives.map((_, k) => k);
  const ideal = axes.map((k) => Math.min(...members.map(({ objectives }) => objectives[k])));
  const shifted = members.map(({ objectives }) => objectives.map((value, k) => value - ideal[k]));
  const extremes = axes.flatMap((axis) => {
    const achievements = shifted.map((f) =>
      Math.max(...f.map((value, k) => (k === axis ? value : 1e6 * value))),
    );
    return shifted[achievements.indexOf(Math.min(...achievements))];
  });
  const inverse = invertDense(extremes, axes.length);
  const plane =
    inverse &&
    multiplyDense(
      inverse,
      axes.map(() => 1),
      axes.length,
    );
  const worst = axes.map((k) => Math.max(...shifted.map((f) => f[k])) || 1);
  const scales = plane?.every((slope) => slope > 0)
    ? worst.map((most, k) => Math.min(most, 1 / plane[k]))
    : worst;
  return shifted.map((f) => f.map((value, k) => value / scales[k]));
}

/**
 * The `count` members of the next generation: whole fronts, and then those in the emptiest niches.
 */
export function survivors<M extends Member>(members: M[], count: number, random: Random): M[] {
  if (members.length <= count) return members;
  const kept: M[] = [];
  let [rest, front] = [members, paretoFront(members)];
  while (kept.length + front.length <= count) {
    kept.push(...front);
    rest = rest.filter((member) => !front.includes(member));
    front = paretoFront(rest);
  }
  const all = [...kept, ...front];
  const directions = referenceDirections(all[0].objectives.length, count);
  const places = normalised(all).map((f, index) => {
    const gaps = directions.map((direction) => inner(f, f) - inner(f, direction) ** 2);
    const gap = Math.min(...gaps);
    return { member: all[index], niche: gaps.indexOf(gap), gap };
  });
  const crowds = directions.map(() => 0);
  for (const { niche } of places.splice(0, kept.length)) crowds[niche]++;
  while (kept.length < count) {
    const niches = shuffled([...new Set(places.map(({ niche }) => niche))], random);
    const emptiest = niches.reduce((a, b) => (crowds[b] < crowds[a] ? b : a));
    const near = places.filter(({ niche }) => niche === emptiest).sort((a, b) => a.gap - b.gap);
    const chosen = near[crowds[emptiest]++ === 0 ? 0 : randomIndex(near.length, random)];
    kept.push(...places.splice(places.indexOf(chosen), 1).map(({ member }) => member));
  }
  return kept;
}

/** `count` children. Each parent wins a tournament of two, as in U-NSGA-III. */
export function offspring(members: Member[], count: number, random: Random): number[][] {
  const pick = (): Member => members[randomIndex(members.length, random)];
  const parent = (a = pick(), b = pick()): number[] => (dominates(b, a) ? b : a).point;
  const spread = (index: number, u = random.uniform()): number =>
    (u < 0.5 ? 2 * u : 1 / (2 - 2 * u)) ** (1 / (index + 1));
  const mutation = (u = random.uniform()): number =>
    Math.sign(u - 0.5) * (1 - (2 * Math.min(u, 1 - u)) ** (1 / (MUTATION_INDEX + 1)));
  return Array.from({ length: count }, () => {
    const [mother, father] = [parent(), parent()];
    if (random.uniform() < DIFFERENTIAL_SHARE) {
      const [other, factor] = [pick().point, 0.3 + 0.6 * random.uniform()];
      if (other !== father)
        return mother.map((x, axis) => intoCube(x + factor * (father[axis] - other[axis])));
    }
    return mother.map((x, axis) => {
      const side = random.uniform() < 0.5 ? 1 : -1;
      const crossed = (x + father[axis] + side * spread(CROSSOVER_INDEX) * (x - father[axis])) / 2;
      const child = random.uniform() < 0.5 ? x : crossed;
      return intoCube(random.uniform() < 1 / mother.length ? child + mutation() : child);
    });
  });
}
