import { cross, normalize, subtract, vectorAt, type Vector3 } from '../../array/vector3.ts';
import type { Sheet } from './sheet.ts';

const AROUND = 6;

/** Unit vectors in a ring about an axis. */
export function ringAbout(axis: Vector3, count: number): Vector3[] {
  const along = normalize(axis);
  const u = normalize(cross(along, Math.abs(along[2]) < 0.9 ? [0, 0, 1] : [1, 0, 0]));
  const v = cross(along, u);
  return Array.from({ length: count }, (_, i) => {
    const angle = (2 * Math.PI * i) / count;
    return u.map((x, k) => x * Math.cos(angle) + v[k] * Math.sin(angle)) as Vector3;
  });
}

/** The triangles that join `rings` rings of `count` vertices each. */
export function ringTriangles(rings: number, count: number): Int32Array {
  const triangles: number[] = [];
  for (let vertex = 0; vertex < (rings - 1) * count; vertex++) {
    const next = vertex - (vertex % count) + ((vertex + 1) % count);
    triangles.push(vertex, next, vertex + count, next, next + count, vertex + count);
  }
  return Int32Array.from(triangles);
}

/** Gives a sheet of lines a thickness, so that it can be drawn as any other. */
export function tubes(lines: Sheet, radius: number): Sheet {
  const { size } = lines;
  const positions = new Float32Array(AROUND * lines.positions.length);
  for (let vertex = 0; vertex < lines.positions.length / 3; vertex++) {
    const from = vertex % size === size - 1 ? vertex - 1 : vertex;
    const tangent = subtract(vectorAt(lines.positions, from + 1), vectorAt(lines.positions, from));
    ringAbout(tangent, AROUND).forEach((outward, i) => {
      const point = outward.map((x, k) => lines.positions[3 * vertex + k] + radius * x);
      positions.set(point, 3 * (AROUND * vertex + i));
    });
  }
  const repeated = (values: Float32Array, width: number): Float32Array =>
    new Float32Array(AROUND * values.length).map(
      (_, at) => values[width * Math.floor(at / width / AROUND) + (at % width)],
    );
  return {
    size: AROUND * size,
    triangles: ringTriangles(size, AROUND),
    local: repeated(lines.local, 3),
    sides: lines.sides,
    elements: lines.elements,
    positions,
    referencePoint: (vertex) => lines.referencePoint(Math.floor(vertex / AROUND)),
    sample: (scalar) => repeated(lines.sample(scalar), 1),
  };
}
