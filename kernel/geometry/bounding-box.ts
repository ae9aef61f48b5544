import { norm, subtract, type Vector3 } from '../array/vector3.ts';
import { InputError } from '../base/errors.ts';
import { instance, list, nonNegative } from '../base/options.ts';
import { Summarized, type Summary } from '../base/summary.ts';
import { formatPoint, meanPoint, point, type Point, type PointLike } from './point.ts';

/** A box with faces along the axes. Its surface belongs to it. */
export class BoundingBox extends Summarized {
  /** The corner with the least coordinates. */
  readonly min: Readonly<Point>;
  /** The corner with the greatest coordinates. */
  readonly max: Readonly<Point>;

  /** The box between two opposite corners, given in either order. */
  constructor(corner: PointLike, opposite: PointLike) {
    super();
    const a = point(corner, 'BoundingBox: the first corner');
    const b = point(opposite, 'BoundingBox: the second corner');
    this.min = a.map((x, i) => Math.min(x, b[i])) as Point;
    this.max = a.map((x, i) => Math.max(x, b[i])) as Point;
  }

  /** The smallest box that holds all the points. */
  static around(points: readonly PointLike[]): BoundingBox {
    const checked = list(point)(points, 'BoundingBox.around: points');
    if (checked.length === 0) throw new InputError('BoundingBox.around needs at least one point.');
    return BoundingBox.ofCoordinates(checked.flat());
  }

  /** @internal The smallest box around points stored as x, y, z, x, y, z, … */
  static ofCoordinates(flat: ArrayLike<number>): BoundingBox {
    const min = [Infinity, Infinity, Infinity];
    const max = [-Infinity, -Infinity, -Infinity];
    for (let at = 0; at < flat.length; at += 3) {
      for (let i = 0; i < 3; i++) {
        if (flat[at + i] < min[i]) min[i] = flat[at + i];
        if (flat[at + i] > max[i]) max[i] = flat[at + i];
      }
    }
    return new BoundingBox(min, max);
  }

  /** The lengths of the edges. */
  get size(): Vector3 {
    return subtract(this.max, this.min);
  }

  get center(): Point {
    return meanPoint([this.min, this.max]);
  }

  /** The distance between opposite corners. */
  get diagonal(): number {
    return norm(this.size);
  }

  /** Whether a point, or all of another box, lies in this box or within `tolerance` of it. */
  contains(other: PointLike | BoundingBox, tolerance = 0): boolean {
    nonNegative(tolerance, 'BoundingBox.contains: tolerance');
    if (other instanceof BoundingBox) {
      return this.contains(other.min, tolerance) && this.contains(other.max, tolerance);
    }
    return point(other, 'BoundingBox.contains: the point').every(
      (x, i) => x >= this.min[i] - tolerance && x <= this.max[i] + tolerance,
    );
  }

  /** Whether the two boxes share a point. */
  intersects(other: BoundingBox): boolean {
    instance(BoundingBox, 'a BoundingBox')(other, 'BoundingBox.intersects: the other box');
    return this.min.every((low, i) => low <= other.max[i] && other.min[i] <= this.max[i]);
  }

  /** This box with each face moved outward by `margin`. */
  expand(margin: number): BoundingBox {
    nonNegative(margin, 'BoundingBox.expand: margin');
    return new BoundingBox(
      this.min.map((x) => x - margin),
      this.max.map((x) => x + margin),
    );
  }

  protected summary(): Summary {
    return { title: `Box from ${formatPoint(this.min)} to ${formatPoint(this.max)}`, rows: [] };
  }
}
