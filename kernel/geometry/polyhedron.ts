import { norm, subtract } from '../array/vector3.ts';
import { integer, list, nonNegative } from '../base/options.ts';
import { Summarized, type Summary } from '../base/summary.ts';
import { BoundingBox } from './bounding-box.ts';
import { formatPoint, meanPoint, point, type Point, type PointLike } from './point.ts';

/** A solid with a fixed number of vertices. */
export abstract class Polyhedron extends Summarized {
  readonly vertices: readonly Readonly<Point>[];

  /** Takes the points one by one, or as one list. */
  protected constructor(
    private readonly kind: string,
    count: number,
    points: readonly unknown[],
  ) {
    super();
    this.vertices = list(point, count)(
      points.length === 1 ? points[0] : points,
      `${kind}: vertices`,
    );
  }

  /** The volume, which is negative if the vertices are in mirrored order. */
  abstract get signedVolume(): number;

  /** Whether a point lies inside or on the surface. */
  abstract contains(position: PointLike): boolean;

  get volume(): number {
    return Math.abs(this.signedVolume);
  }

  /** The mean of the vertices. */
  get vertexMean(): Point {
    return meanPoint(this.vertices);
  }

  get bounds(): BoundingBox {
    return BoundingBox.around(this.vertices);
  }

  /** One vertex, counted from 0. */
  vertex(index: number): Readonly<Point> {
    const check = integer({ min: 0, below: this.vertices.length });
    return this.vertices[check(index, `${this.kind}.vertex: index`)];
  }

  /** Whether the two have the same vertices, in any order, to within the distance `tolerance`. */
  equals(other: this, tolerance = 1e-12): boolean {
    nonNegative(tolerance, `${this.kind}.equals: tolerance`);
    const covers = (a: Polyhedron, b: Polyhedron): boolean =>
      b.vertices.every((theirs) =>
        a.vertices.some((own) => norm(subtract(own, theirs)) <= tolerance),
      );
    return other?.kind === this.kind && covers(this, other) && covers(other, this);
  }

  protected summary(): Summary {
    return { title: `${this.kind} ${this.vertices.map(formatPoint).join(' ')}`, rows: [] };
  }
}
