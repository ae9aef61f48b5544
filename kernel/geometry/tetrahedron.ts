import { cross, dot, subtract } from '../array/vector3.ts';
import { point, type PointLike } from './point.ts';
import { Polyhedron } from './polyhedron.ts';

function signedVolume([a, b, c, d]: readonly PointLike[]): number {
  return dot(cross(subtract(b, a), subtract(c, a)), subtract(d, a)) / 6;
}

/** Four points. The volume is positive if the first three run anticlockwise seen from the last. */
export class Tetrahedron extends Polyhedron {
  constructor(vertices: readonly PointLike[]);
  constructor(a: PointLike, b: PointLike, c: PointLike, d: PointLike);
  constructor(...points: unknown[]) {
    super('Tetrahedron', 4, points);
  }

  get signedVolume(): number {
    return signedVolume(this.vertices);
  }

  /** The four weights, summing to 1, that make `position` from the vertices. */
  barycentric(position: PointLike): number[] {
    const x = point(position, 'Tetrahedron: the point');
    const whole = this.signedVolume;
    return this.vertices.map((_, i) => signedVolume(this.vertices.with(i, x)) / whole);
  }

  contains(position: PointLike): boolean {
    return this.barycentric(position).every((weight) => weight >= -1e-12 && weight < Infinity);
  }
}
