const LEAST_BUDGET = 100_000;
const MOST_BUDGET = 2_000_000;
const MOST_AUTOMATIC = 16;

/**
 * GLVis's rule for how many parts each edge of an element is drawn in. `count` is the number of
 * drawn surface elements, and `order` the larger of the mesh's and the field's.
 */
export function automaticSubdivision(count: number, order: number): number {
  const budget = Math.min(Math.max(count * (order + 1) ** 2, LEAST_BUDGET), MOST_BUDGET);
  let factor = 1;
  while (factor < MOST_AUTOMATIC && count * (factor + 2) ** 2 <= budget) factor++;
  return factor;
}
