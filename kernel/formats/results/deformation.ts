import { determinant } from '../../array/matrix3.ts';
import { Field, type FieldLabels } from '../../fem/field.ts';
import { Space } from '../../fem/space.ts';
import { ElementMap } from '../../mesh/element-map.ts';
import { Mesh } from '../../mesh/mesh.ts';
import { quadrature } from '../../mesh/reference/quadrature.ts';

/** The mesh moved by `factor` times a displacement of three components. Its numbering stays. */
export function movedMesh(displacement: Field, factor: number): Mesh {
  const { mesh } = displacement;
  const order = Math.max(mesh.order, displacement.order);
  const isStraight = order === 1 && !mesh.nodes;
  const { space, values } = Field.project(mesh, { order, continuous: isStraight }, displacement);
  const moved = space.coordinates.map((x, at) => x + factor * values[at]);
  return new Mesh({
    ...mesh.asData(),
    ...(isStraight ? { vertices: moved } : { order, nodes: moved }),
  });
}

/** The same values on a mesh with the same elements in another place. */
export function carriedOver(
  { space, values, shape, name, unit }: Field,
  mesh: Mesh,
  labels?: FieldLabels,
): Field {
  return new Field(Space[space.kind](mesh, space.degree), values, { name, shape, unit, ...labels });
}

/** The current volume and centroid of each element, and the mean of F by current volume. */
export function deformationOf(displacement: Field): {
  volumes: Float64Array;
  centroids: Float64Array;
  gradient: number[];
} {
  const { mesh, space } = displacement;
  const columns = mesh.spaceDimension;
  const map = new ElementMap(mesh);
  const volumes = new Float64Array(mesh.elementCount);
  const centroids = new Float64Array(3 * mesh.elementCount);
  const [F, sum] = [new Float64Array(9), new Float64Array(9)];
  for (let element = 0; element < mesh.elementCount; element++) {
    const shape = mesh.shape(element);
    const { points, weights } = quadrature(shape, 2 * Math.max(mesh.order, space.order) + 1);
    const geometry = map.setElement(element).basis.tabulate(points);
    const table = space.basis(shape).tabulate(points);
    weights.forEach((weight, point) => {
      const du = displacement.combineGradient(map.atTabulated(geometry, point), table, point);
      for (let i = 0; i < 3; i++) {
        for (let j = 0; j < 3; j++)
          F[3 * i + j] = Number(i === j) + (j < columns ? du[columns * i + j] : 0);
      }
      const volume = weight * map.determinant * determinant(F);
      volumes[element] += volume;
      for (let i = 0; i < 9; i++) sum[i] += volume * F[i];
      const u = displacement.combine(element, table, point);
      for (let i = 0; i < 3; i++) centroids[3 * element + i] += volume * (map.position[i] + u[i]);
    });
    for (let i = 0; i < 3; i++) centroids[3 * element + i] /= volumes[element];
  }
  const total = volumes.reduce((a, b) => a + b);
  return { volumes, centroids, gradient: Array.from(sum, (x) => x / total) };
}
