import { vectorAt } from '../../array/vector3.ts';
import {
  integer,
  list,
  nonNegative,
  number,
  object,
  optional,
  positive,
  satisfying,
} from '../../base/options.ts';
import type { Point } from '../../geometry/point.ts';
import type { FaceGroup, MeshData } from '../mesh-data.ts';
import { lagrangeBasis, MAX_ORDER } from '../reference/basis.ts';
import { referenceElement } from '../reference/shapes.ts';
import { BYTES_PER_ELEMENT, checkSize } from '../size-limit.ts';

/** Options of `Mesh.cylinder`. */
export interface CylinderOptions {
  /**
   * The number of elements along the radius (through the wall of a tube), around the axis, and
   * along it. That around the axis must be a multiple of 4. A solid cylinder also has a square
   * core, whose side has a quarter of that number.
   */
  cells: readonly number[];
  /** Default: 0.5. */
  radius?: number;
  /** Above 0, the cylinder is a tube. Default: 0. */
  innerRadius?: number;
  /** The cylinder reaches from z = 0 to this height. Default: 1. */
  height?: number;
  /** The polynomial order of the geometry; 1 gives straight elements. Default: 2. */
  order?: number;
}

const NAME = 'Mesh.cylinder';
const checkOptions = object({
  cells: list(integer({ min: 1 }), 3),
  radius: optional(positive, 0.5),
  innerRadius: optional(nonNegative, 0),
  height: optional(positive, 1),
  order: optional(integer({ min: 1, max: MAX_ORDER }), 2),
});

/** A quadrilateral of the cross-section. */
interface Patch {
  /** The vertex at a corner, where u and v are 0 or 1. */
  vertex: (u: number, v: number) => number;
  position: (u: number, v: number) => [x: number, y: number];
  /** Its ring, from 0 at the inside; −1 in the core. */
  ring: number;
}

function crossSection(rings: number, around: number, radius: number, innerRadius: number): Patch[] {
  const side = around / 4;
  const half = 0.4 * radius;
  /**
   * A place on the core's edge, counted in elements anticlockwise from (+x, −y), as core indices.
   */
  function onSquare(along: number): [number, number] {
    const quarter = Math.floor(along / side);
    const t = along - quarter * side;
    return [
      [side, t],
      [side - t, side],
      [0, side - t],
      [t, 0],
    ][quarter % 4] as [number, number];
  }
  const inCore = (i: number, j: number): [number, number] => [
    half * ((2 * i) / side - 1),
    half * ((2 * j) / side - 1),
  ];
  const coreVertex = (i: number, j: number): number => i + (side + 1) * j;
  const onCircle = (along: number, r: number): [number, number] => {
    const angle = 2 * Math.PI * (along / around - 1 / 8);
    return [r * Math.cos(angle), r * Math.sin(angle)];
  };
  const isSolid = innerRadius === 0;
  const patches: Patch[] = [];
  for (let j = 0; isSolid && j < side; j++) {
    for (let i = 0; i < side; i++) {
      patches.push({
        vertex: (u, v) => coreVertex(i + u, j + v),
        position: (u, v) => inCore(i + u, j + v),
        ring: -1,
      });
    }
  }
  for (let ring = 0; ring < rings; ring++) {
    for (let k = 0; k < around; k++) {
      patches.push({
        ring,
        vertex: (u, v) =>
          isSolid && ring + u === 0
            ? coreVertex(...onSquare(k + v))
            : (side + 1) ** 2 + (ring + u) * around + ((k + v) % around),
        position(u, v) {
          const along = (k + v) % around;
          const inner = isSolid ? inCore(...onSquare(along)) : onCircle(along, innerRadius);
          const outer = onCircle(along, radius);
          const share = (ring + u) / rings;
          return [0, 1].map((i) => inner[i] + share * (outer[i] - inner[i])) as [number, number];
        },
      });
    }
  }
  return patches;
}

export function cylinderData(options: CylinderOptions): MeshData {
  const { cells, radius, innerRadius, height, order } = checkOptions(options, NAME);
  const [rings, around, layers] = cells;
  satisfying('a multiple of 4', () => around % 4 === 0)(
    around,
    `${NAME}: cells[1], the count around the axis,`,
  );
  number({ below: radius })(innerRadius, `${NAME}: innerRadius`);
  const basis = lagrangeBasis('hexahedron', order);
  const count = layers * around * (rings + (innerRadius === 0 ? around / 16 : 0));
  checkSize(NAME, count, 'elements', BYTES_PER_ELEMENT + 24 * basis.size);

  const patches = crossSection(rings, around, radius, innerRadius);
  const perLayer = (around / 4 + 1) ** 2 + (rings + 1) * around;
  const reference = referenceElement('hexahedron');
  const elementVertices = new Int32Array(8 * count);
  const nodes = new Float64Array(3 * basis.size * count);
  const vertices = new Float64Array(3 * perLayer * (layers + 1));
  const sides = [
    { name: 'zmin', attribute: 1, face: 0, holds: (_: number, layer: number) => layer === 0 },
    { name: 'side', attribute: 2, face: 2, holds: (ring: number) => ring === rings - 1 },
    {
      name: 'inner',
      attribute: 3,
      face: 4,
      holds: (ring: number) => innerRadius > 0 && ring === 0,
    },
    {
      name: 'zmax',
      attribute: 4,
      face: 5,
      holds: (_: number, layer: number) => layer === layers - 1,
    },
  ].map((side) => ({ ...side, vertices: [] as number[] }));
  for (let layer = 0, element = 0; layer < layers; layer++) {
    for (const patch of patches) {
      const corners = reference.vertices.map(
        ([u, v, w]) => patch.vertex(u, v) + perLayer * (layer + w),
      );
      elementVertices.set(corners, 8 * element);
      for (let node = 0; node < basis.size; node++) {
        const [u, v, w] = vectorAt(basis.nodes, node);
        const x: Point = [...patch.position(u, v), height * ((layer + w) / layers)];
        nodes.set(x, 3 * (element * basis.size + node));
        if (node < 8) vertices.set(x, 3 * corners[node]);
      }
      for (const side of sides.filter(({ holds }) => holds(patch.ring, layer))) {
        side.vertices.push(...reference.faces[side.face].vertices.map((local) => corners[local]));
      }
      element++;
    }
  }
  const faceGroups: FaceGroup[] = sides
    .filter((side) => side.vertices.length > 0)
    .map(({ name, attribute, vertices }) => ({ name, attribute, vertices }));
  return {
    shapes: 'hexahedron',
    elementVertices,
    vertices,
    faceGroups,
    ...(order > 1 && { order, nodes }),
  };
}
