// Marching squares, for a grid that may have gaps and a convex clip.
import type { Panel } from './layout.ts';

export type Grid = NonNullable<Panel['grid']>;
type Point = [x: number, y: number];

export function placeOf({ x, y, columns, values }: Grid, column: number, row: number): Point {
  return [
    x[0] + ((x[1] - x[0]) * column) / (columns - 1),
    y[0] + ((y[1] - y[0]) * row) / (values.length / columns - 1),
  ];
}

/** For a closed convex polygon that runs anticlockwise. Its sides count as outside. */
export function isInside({ x, y }: NonNullable<Grid['clip']>, [px, py]: Point): boolean {
  for (let i = 1; i < x.length; i++) {
    const [dx, dy] = [x[i] - x[i - 1], y[i] - y[i - 1]];
    if ((dx !== 0 || dy !== 0) && dx * (py - y[i - 1]) - dy * (px - x[i - 1]) <= 1e-12)
      return false;
  }
  return true;
}

/**
 * For each side of a cell through which a line leaves the high ground on its left, the side where
 * it goes next. Side 2n joins point n to the next along x, and side 2n + 1 to the next along y.
 */
function linksOf({ values, columns }: Grid, level: number): Map<number, number> {
  const links = new Map<number, number>();
  for (let at = 0; at + columns + 1 < values.length; at++) {
    if (at % columns === columns - 1) continue;
    const corners = [values[at], values[at + 1], values[at + columns + 1], values[at + columns]];
    const sum = corners[0] + corners[1] + corners[2] + corners[3];
    if (Number.isNaN(sum)) continue;
    const isHigh = (corner: number): boolean => corners[corner & 3] > level;
    const sides = [2 * at, 2 * at + 3, 2 * (at + columns), 2 * at + 1];
    for (let side = 0; side < 4; side++) {
      if (!isHigh(side) || isHigh(side + 1)) continue;
      // At a saddle, the middle of the cell decides which corners are joined.
      const turn = sum / 4 > level ? 1 : 3;
      let next = side + turn;
      while (isHigh(next) || !isHigh(next + 1)) next += turn;
      links.set(sides[side], sides[next & 3]);
    }
  }
  return links;
}

/** Cuts off what lies outside the clip. NaN parts the pieces. */
function clipped(line: Point[], clip: Grid['clip']): Point[] {
  if (!clip) return line;
  const inside = line.map((point) => isInside(clip, point));
  return line.flatMap((point, i): Point[] => {
    if (i === 0 || inside[i] === inside[i - 1]) return inside[i] ? [point] : [];
    let [near, far] = inside[i] ? [point, line[i - 1]] : [line[i - 1], point];
    for (let halving = 0; halving < 6; halving++) {
      const middle: Point = [(near[0] + far[0]) / 2, (near[1] + far[1]) / 2];
      [near, far] = isInside(clip, middle) ? [middle, far] : [near, middle];
    }
    return inside[i] ? [near, point] : [near, [NaN, NaN]];
  });
}

/** The lines on which a grid has one value, with NaN between them. */
export function contourLines(grid: Grid, level: number): { x: number[]; y: number[] } {
  const { values, columns } = grid;
  const crossing = (side: number): Point => {
    const [at, isAlongY] = [side >> 1, side & 1];
    const share = (level - values[at]) / (values[at + (isAlongY ? columns : 1)] - values[at]);
    const [column, row] = [at % columns, Math.floor(at / columns)];
    return isAlongY ? placeOf(grid, column, row + share) : placeOf(grid, column + share, row);
  };
  const links = linksOf(grid, level);
  const reached = new Set(links.values());
  const openEnds = [...links.keys()].filter((side) => !reached.has(side));
  const points: Point[] = [];
  for (const start of [...openEnds, ...links.keys()]) {
    if (!links.has(start)) continue;
    const line = [crossing(start)];
    for (let side = start, next; (next = links.get(side)) !== undefined; side = next) {
      links.delete(side);
      line.push(crossing(next));
    }
    points.push(...clipped(line, grid.clip), [NaN, NaN]);
  }
  return { x: points.map(([x]) => x), y: points.map(([, y]) => y) };
}
