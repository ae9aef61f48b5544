// Quadrature for a load that jumps inside a face, such as a punch whose edge follows no element's.
// A face is the image of the unit square (of its first side, for an edge), which is cut into cells.
import type { Vector3 } from '../../array/vector3.ts';

/** A jump of less than this share of the greatest load is not looked for. */
const LEAST_JUMP = 0.02;
/** Cells end up this small across an edge that runs along their sides, or else of this area. */
const FINEST = 2 ** -12;
const SMALLEST = 2 ** -15;
/** Samples keep this far inside the face, so that a load which ends at its border does not jump. */
const INSET = 1e-5;
const GAUSS = [0.5 - Math.sqrt(1 / 12), 0.5 + Math.sqrt(1 / 12)];

interface Cell {
  u: number;
  v: number;
  width: number;
  height: number;
}

/** The load at points of the reference element, with three coordinates to a point. */
export type Sampler = (points: Float64Array) => Vector3[];

const gap = (a: Vector3, b: Vector3): number => Math.hypot(a[0] - b[0], a[1] - b[1], a[2] - b[2]);

/** The faces of one place in one reference element, given by their `corners`. */
export class FaceScan {
  /** Where to sample the load first: a grid with `count` cells to a side. */
  readonly grid: Float64Array;
  private readonly rows: number;

  constructor(
    private readonly corners: readonly Vector3[],
    private readonly count: number,
  ) {
    this.rows = corners.length > 2 ? count + 1 : 1;
    const places = Array.from({ length: this.rows * (count + 1) }, (_, k) => [
      (k % (count + 1)) / count,
      Math.floor(k / (count + 1)) / count,
    ]);
    this.grid = this.pointsAt(places);
  }

  /** Whether the load on the grid has a second difference that a smooth one would not. */
  isRough(loads: Vector3[], greatest: number): boolean {
    const side = this.count + 1;
    const bends = (k: number, stride: number): boolean =>
      loads[k].some(
        (load, i) =>
          Math.abs(loads[k - stride][i] - 2 * load + loads[k + stride][i]) >
          2 * LEAST_JUMP * greatest,
      );
    return loads.some(
      (_, k) =>
        (k % side > 0 && k % side < this.count && bends(k, 1)) ||
        (k >= side && k + side < loads.length && bends(k, side)),
    );
  }

  /** A rule whose cells are halved wherever the load changes fast across them. */
  ruleFor(sample: Sampler, greatest: number): { points: Float64Array; weights: Float64Array } {
    const { count } = this;
    const isEdge = this.rows === 1;
    let cells = Array.from({ length: isEdge ? count : count ** 2 }, (_, k): Cell => ({
      u: (k % count) / count,
      v: Math.floor(k / count) / count,
      width: 1 / count,
      height: isEdge ? 1 : 1 / count,
    }));
    const leaves: Cell[] = [];
    while (cells.length > 0) {
      const loads = sample(this.pointsAt(cells.flatMap((cell) => placesIn(cell, [0, 1]))));
      cells = cells.flatMap((cell, k) => {
        const [a, b, c, d] = loads.slice(4 * k, 4 * k + 4);
        const [alongU, alongV] = [
          Math.max(gap(a, b), gap(c, d)),
          Math.max(gap(a, c), gap(b, d)),
        ].map((change) => change > LEAST_JUMP * greatest);
        const { u, v, width, height } = cell;
        const hasRoom = !(alongU && alongV) || width * height > SMALLEST;
        if (hasRoom && alongU && width > FINEST && (width >= height || !alongV))
          return [u, u + width / 2].map((start) => ({ ...cell, u: start, width: width / 2 }));
        if (hasRoom && alongV && height > FINEST)
          return [v, v + height / 2].map((start) => ({ ...cell, v: start, height: height / 2 }));
        leaves.push(cell);
        return [];
      });
    }
    const places = leaves.flatMap((cell) => placesIn(cell, GAUSS));
    const weights = Float64Array.from(places, ([, v], k) => {
      const { width, height } = leaves[k >> 2];
      return ((this.corners.length === 3 ? 1 - v : 1) * width * height) / 4;
    });
    return { points: this.pointsAt(places), weights };
  }

  /** A triangle is the square with its upper side drawn together. */
  private pointsAt(places: number[][]): Float64Array {
    const { corners } = this;
    const [origin, second, last] = [
      corners[0],
      corners[1],
      corners.length > 2 ? corners.at(-1)! : corners[0],
    ];
    const points = new Float64Array(3 * places.length);
    places.forEach((place, k) => {
      const [u, v] = place.map((x) => Math.min(Math.max(x, INSET), 1 - INSET));
      const along = corners.length === 3 ? u * (1 - v) : u;
      for (let i = 0; i < 3; i++)
        points[3 * k + i] = origin[i] + along * (second[i] - origin[i]) + v * (last[i] - origin[i]);
    });
    return points;
  }
}

const placesIn = ({ u, v, width, height }: Cell, shares: number[]): number[][] =>
  shares.flatMap((up) => shares.map((across) => [u + across * width, v + up * height]));
