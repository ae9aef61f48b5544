// A sum that is weighted by a matrix is an unknown on every system, and the local solver factors a
// matrix of that size. Most matrices have only a few different columns, but for their diagonal. Then a
// plain sum over the systems of each column does the same.
import type { Rewrite } from './rewrite.ts';

/** More plain sums than this gain little on the matrix, and take long to compile. */
const MOST_GROUPS = 8;

/** The systems, gathered by their columns. Two columns count as equal if they are in all other rows. */
function groupsOf(entry: (row: number, column: number) => number, all: number[]): number[][] {
  const groups: number[][] = [];
  for (const j of all) {
    const isLike = (k: number): boolean =>
      entry(j, k) === entry(k, j) &&
      all.every((row) => row === j || row === k || entry(row, j) === entry(row, k));
    const group = groups.find((members) => members.every(isLike));
    if (group) group.push(j);
    else groups.push([j]);
  }
  return groups;
}

export function simplifyMatrices(law: Rewrite, systemCount: number): void {
  const all = Array.from({ length: systemCount }, (_, system) => system);
  const { nodes } = law.equations;
  for (const [index, { op, args, name }] of [...nodes.entries()]) {
    if (op !== 'weighted') continue;
    const { values } = law.parameters[name!];
    const entry = (row: number, column: number): number => values[row * systemCount + column];
    const diagonal = all.map(() => 0);
    const parts = groupsOf(entry, all).flatMap((members) => {
      const column = all.map((row) => entry(row, members.find((j) => j !== row) ?? row));
      for (const row of members) diagonal[row] = entry(row, row) - column[row];
      return column.some(Boolean) ? { members, column } : [];
    });
    if (parts.length > Math.min(MOST_GROUPS, systemCount / 2)) continue;
    const [term] = args;
    const terms = parts.map(({ members, column }) => {
      const isMember = all.map((system) => Number(members.includes(system)));
      const own = isMember.every(Boolean) ? term : law.product(law.bySystem(isMember), term);
      return law.product(law.bySystem(column), law.node('sum', [own], name));
    });
    if (diagonal.some(Boolean)) terms.push(law.product(law.bySystem(diagonal), term));
    nodes[index] = nodes[law.total(terms)];
  }
}
