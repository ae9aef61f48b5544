import { cross, dot, subtract, type Vector3 } from '../array/vector3.ts';
import { meanPoint, type PointLike } from './point.ts';
import { Polyhedron } from './polyhedron.ts';
import { Tetrahedron } from './tetrahedron.ts';

/** Anticlockwise seen from outside. */
const FACES = [
  [3, 2, 1, 0],
  [0, 1, 5, 4],
  [1, 2, 6, 5],
  [2, 3, 7, 6],
  [3, 0, 4, 7],
  [4, 5, 6, 7],
];

/**
 * Eight points: 0 to 3 run anticlockwise around the bottom, seen from the top, and 4 to 7 lie above
 * them. The faces need not be plane.
 */
export class Hexahedron extends Polyhedron {
  constructor(vertices: readonly PointLike[]);
  constructor(...vertices: PointLike[]);
  constructor(...points: unknown[]) {
    super('Hexahedron', 8, points);
  }

  /** By Grandy's formula. It is the volume of the trilinear element, and of the 24 tetrahedra. */
  get signedVolume(): number {
    const edge = (to: number, from: number): Vector3 =>
      subtract(this.vertices[to], this.vertices[from]);
    const add = (a: Vector3, b: Vector3): Vector3 => [a[0] + b[0], a[1] + b[1], a[2] + b[2]];
    const triple = (a: Vector3, b: Vector3, c: Vector3): number => dot(a, cross(b, c));
    return (
      (triple(add(edge(6, 1), edge(7, 0)), edge(6, 3), edge(2, 0)) +
        triple(edge(7, 0), add(edge(6, 3), edge(5, 0)), edge(6, 4)) +
        triple(edge(6, 1), edge(5, 0), add(edge(6, 4), edge(2, 0)))) /
      12
    );
  }

  /** The 24 tetrahedra that join the vertex mean, the mean of a face and an edge of that face. */
  tetrahedra(): Tetrahedron[] {
    const center = this.vertexMean;
    return FACES.flatMap((face) => {
      const corners = face.map((vertex) => this.vertices[vertex]);
      const middle = meanPoint(corners);
      return corners.map(
        (corner, i) => new Tetrahedron(center, middle, corner, corners[(i + 1) % 4]),
      );
    });
  }

  /** Whether one of the 24 tetrahedra holds the point. */
  contains(position: PointLike): boolean {
    return this.tetrahedra().some((tetrahedron) => tetrahedron.contains(position));
  }
}
