import type { Random } from '../../base/random.ts';

export const randomIndex = (count: number, random: Random): number =>
  Math.floor(count * random.uniform());

export function shuffled<T>(items: readonly T[], random: Random): T[] {
  const keyed = items.map((item) => ({ item, key: random.uniform() }));
  return keyed.sort((a, b) => a.key - b.key).map(({ item }) => item);
}

/** Points of the unit cube, one in each of `count` slices along every axis. */
export function latinHypercube(count: number, dimension: number, random: Random): number[][] {
  const slices = Array.from({ length: count }, (_, slice) => slice);
  const axes = Array.from({ length: dimension }, () => shuffled(slices, random));
  return slices.map((point) => axes.map((axis) => (axis[point] + random.uniform()) / count));
}
