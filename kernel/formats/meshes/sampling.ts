import type { Vector3 } from '../../array/vector3.ts';
import { notice } from '../../base/notice.ts';
import { Space } from '../../fem/space.ts';
import { Mesh } from '../../mesh/mesh.ts';
import { lagrangeBasis } from '../../mesh/reference/basis.ts';
import { referenceElement, SHAPES, type Shape } from '../../mesh/reference/shapes.ts';
import { eachElement } from './draft.ts';
import { geometryValues, scatter, type ElementValues } from './element-values.ts';
import { basisLattice, Layout, rounded } from './layout.ts';
import { coincidentVertices } from './weld.ts';

/** The same elements, with the vertices on the two sides of a periodic seam told apart. */
function cutOpen(mesh: Mesh): Mesh {
  const { shapes, attributes, order, nodes, nodeOffsets } = mesh;
  const vertices = new Float64Array(3 * mesh.elementVertices.length);
  eachElement(shapes, (element, start) => {
    const { length } = referenceElement(mesh.shape(element)).vertices;
    vertices.set(
      nodes!.subarray(3 * nodeOffsets[element], 3 * (nodeOffsets[element] + length)),
      3 * start,
    );
  });
  const apart = mesh.elementVertices.map((_, at) => at);
  const elementVertices = coincidentVertices({
    vertices,
    shapes,
    attributes,
    elementVertices: apart,
  });
  return new Mesh({ shapes, elementVertices, order, nodes });
}

/** A mesh and its fields at evenly spaced points, which is how gmsh and VTK hold them. */
export class Sampling {
  readonly pointCount: number;
  /** Where each element starts in `elementPoints`. */
  readonly offsets: Int32Array;
  /** The points of each element in turn, in the order of the mesh's own basis. */
  readonly elementPoints: Int32Array;
  readonly coordinates: Float64Array;

  /** Unless points are `shared`, each element has its own, so that a field can jump. */
  constructor(
    private readonly mesh: Mesh,
    readonly order: number,
    shared = true,
  ) {
    const geometry = geometryValues(mesh);
    if (!geometry.continuous)
      notice("The mesh is periodic, which only MFEM's format keeps. It is written cut open.");
    const space = shared
      ? Space.continuous(geometry.continuous ? mesh : cutOpen(mesh), order)
      : Space.discontinuous(mesh, order);
    this.pointCount = space.nodeCount;
    this.offsets = space.elementOffsets;
    this.elementPoints = space.elementNodes;
    this.coordinates = this.sample(geometry);
  }

  /** Where each of these lattice points is among the points of an element. */
  placesOf(shape: Shape, lattice: readonly Vector3[]): number[] {
    return this.evenLayout(shape).find(lattice);
  }

  /** A field's values at the points. */
  sample({ order, components, values }: ElementValues): Float64Array {
    const { mesh, offsets, elementPoints, pointCount } = this;
    if (order === this.order && order <= 2)
      return scatter(values, components, elementPoints, pointCount);
    const tables: Float64Array[] = [];
    const sampled = new Float64Array(elementPoints.length * components);
    for (let element = 0, first = 0; element < mesh.elementCount; element++) {
      const code = mesh.shapes[element];
      const basis = lagrangeBasis(SHAPES[code], order);
      const table = (tables[code] ??= rounded(
        basis.tabulate(this.evenLayout(basis.shape).points()).values,
      ));
      for (let point = offsets[element], entry = 0; point < offsets[element + 1]; point++) {
        for (let node = first; node < first + basis.size; node++) {
          const weight = table[entry++];
          if (weight === 0) continue;
          for (let c = 0; c < components; c++)
            sampled[point * components + c] += weight * values[node * components + c];
        }
      }
      first += basis.size;
    }
    return scatter(sampled, components, elementPoints, pointCount);
  }

  private evenLayout(shape: Shape): Layout {
    return new Layout(shape, this.order, basisLattice(shape, this.order));
  }
}
