// Nodal forces from tractions, pressures and body forces.
import { determinant, invert, transformTransposed } from '../../array/matrix3.ts';
import { dot, norm, scale, subtract, vectorAt, type Vector3 } from '../../array/vector3.ts';
import { InputError } from '../../base/errors.ts';
import { Domain } from '../../fem/domain.ts';
import { QuadratureWalk } from '../../fem/quadrature-walk.ts';
import type { Point } from '../../geometry/point.ts';
import { lagrangeBasis, type BasisTable } from '../../mesh/reference/basis.ts';
import { quadrature } from '../../mesh/reference/quadrature.ts';
import { referenceElement, type ReferenceFace, type Shape } from '../../mesh/reference/shapes.ts';
import { maxOf, sumOf } from '../../parallel/communicator.ts';
import type { Force, Load } from '../loads/load.ts';
import { FaceScan } from './face-rules.ts';
import type { Nodes } from './nodes.ts';
import { ownDomain, ownPartOf } from './regions.ts';

/**
 * An element or one of its faces, with the element's basis at the points of its quadrature rule.
 */
interface Patch {
  nodes: Int32Array;
  table: BasisTable;
  weights: Float64Array;
  referenceNormal?: Vector3;
  /** Which of the element's nodes lie on the face. */
  faceNodes: readonly number[];
  /** On a face whose load is a user's function: how to look for jumps in it. */
  search?: Search;
}

interface Search {
  scan: FaceScan;
  /** The element's basis on the scan's grid. */
  table: BasisTable;
  tabulate(points: Float64Array): BasisTable;
}

/** The samples of one load in each step that are spent on looking for its edges. */
const SCAN_POINTS = 8000;

function searchFor(shape: Shape, order: number, face: ReferenceFace, faceCount: number): Search {
  const corners = face.vertices.map((vertex) => referenceElement(shape).vertices[vertex]);
  const [perFace, isEdge] = [SCAN_POINTS / faceCount, corners.length === 2];
  const count = Math.min(
    Math.max(Math.floor(isEdge ? perFace : Math.sqrt(perFace)), 2),
    isEdge ? 64 : 16,
  );
  const scan = new FaceScan(corners, count);
  const tabulate = (points: Float64Array): BasisTable =>
    lagrangeBasis(shape, order).tabulate(points);
  return { scan, table: tabulate(scan.grid), tabulate };
}

interface LoadedPoint {
  /** The density times the point's share of the area or volume. */
  force: Vector3;
  normal: Vector3;
  /** dξ/dx, on a face. */
  inverse: Float64Array;
}

/** A 3 × 3 block of stiffness, by rows, between two nodes. */
export interface Coupling {
  row: number;
  column: number;
  block: Float64Array;
}

function patchesOf(nodes: Nodes, { on, isBodyForce, callsUser }: Force, label: string): Patch[] {
  const { order } = nodes.space;
  const { domain, elements } =
    on === undefined
      ? ownPartOf(nodes, Domain.ofElements(nodes.part.mesh))
      : ownDomain(nodes, on, label, isBodyForce);
  const { mesh } = domain;
  const faceCount = sumOf(nodes.communicator, domain.size);
  if (isBodyForce !== (domain.kind === 'elements')) {
    throw new InputError(
      `${label}: it needs a domain of ${isBodyForce ? 'elements, not of faces' : 'faces, not of elements'}.`,
    );
  }
  // Faces are few, and a finer rule follows a load that varies within them.
  const exactness = 2 * order + (isBodyForce ? 1 : 3);
  const walk = new QuadratureWalk(mesh, isBodyForce ? 'elements' : 'boundary');
  const searches = new Map<ReferenceFace, Search>();
  return Array.from(domain.members, (member, index) => {
    const { points, map } = walk.enter(member, exactness).sites[0];
    const shape = mesh.shape(map.element);
    const face = isBodyForce ? undefined : mesh.faces.reference(member);
    if (face && callsUser && !searches.has(face))
      searches.set(face, searchFor(shape, order, face, faceCount));
    return {
      search: face && searches.get(face),
      nodes: nodes.renumber(nodes.space.nodesOf(elements[index])),
      table: lagrangeBasis(shape, order).tabulate(points),
      weights: quadrature(face?.shape ?? shape, exactness).weights,
      referenceNormal: face?.normal,
      faceNodes: face
        ? lagrangeBasis(shape, order).faceNodes[mesh.faces.localFaces[2 * member]]
        : [],
    };
  });
}

export class AppliedForces {
  /** The time at which held forces are taken. */
  heldTime = 0;
  private readonly jacobian = new Float64Array(9);
  private readonly inverse = new Float64Array(9);
  /** `patches` are those of `plain`, with the rules that `fitRules` last gave them. */
  private readonly loads: { force: Force; label: string; plain: Patch[]; patches: Patch[] }[];

  constructor(
    private readonly nodes: Nodes,
    loads: readonly Load[],
  ) {
    this.loads = loads.flatMap(({ action, label }) => {
      if (action.kind !== 'force') return [];
      const plain = patchesOf(nodes, action, label);
      return [{ force: action, label, plain, patches: plain }];
    });
  }

  get isEmpty(): boolean {
    return this.loads.length === 0;
  }

  get hasFollowers(): boolean {
    return this.loads.some(({ force }) => force.isFollower);
  }

  /** Gives a rule of its own to each face inside which a load jumps at time t. */
  fitRules(t: number, positions: Float64Array): void {
    for (const load of this.loads) {
      const { force, plain } = load;
      if (!force.callsUser || force.isBodyForce) continue;
      const coordinates = force.isFollower ? positions : this.nodes.reference;
      const sample = (patch: Patch, table: BasisTable): Vector3[] =>
        Array.from(
          { length: table.values.length / patch.nodes.length },
          (_, point) => this.loadAt(load, { ...patch, table }, point, t, coordinates).density,
        );
      const scanned = plain.map((patch) => sample(patch, patch.search!.table));
      const greatest = maxOf(
        this.nodes.communicator,
        scanned.flat().reduce((most, density) => Math.max(most, norm(density)), 0),
      );
      load.patches = plain.map((patch, index) => {
        const { scan, tabulate } = patch.search!;
        if (!scan.isRough(scanned[index], greatest)) return patch;
        const { points, weights } = scan.ruleFor((at) => sample(patch, tabulate(at)), greatest);
        return { ...patch, table: tabulate(points), weights };
      });
    }
  }

  /**
   * Adds the forces at time t: those that follow the deformed `positions`, or without them the
   * others.
   */
  addTo(target: Float64Array, t: number, positions?: Float64Array): void {
    this.visit(t, positions, (_, { nodes, table }, point, { force }) => {
      for (let local = 0; local < nodes.length; local++) {
        const share = table.values[point * nodes.length + local];
        for (let i = 0; i < 3; i++) target[3 * nodes[local] + i] += share * force[i];
      }
    });
  }

  /**
   * −df/dx of the loads on deformed faces, from how the area grows and, for a pressure, turns. How
   * a callback depends on the position is left out.
   */
  followerStiffness(t: number, positions: Float64Array): Coupling[] {
    const byPatch = new Map<Patch, Coupling[]>();
    this.visit(t, positions, ({ isPressure }, patch, point, { force, normal, inverse }) => {
      const { nodes, table, faceNodes } = patch;
      if (!byPatch.has(patch)) {
        byPatch.set(
          patch,
          faceNodes.flatMap((a) =>
            faceNodes.map((b) => ({ row: nodes[a], column: nodes[b], block: new Float64Array(9) })),
          ),
        );
      }
      const couplings = byPatch.get(patch)!;
      faceNodes.forEach((b, column) => {
        const full = transformTransposed(
          inverse,
          vectorAt(table.gradients, point * nodes.length + b),
        );
        const gradient = subtract(full, scale(normal, dot(full, normal)));
        faceNodes.forEach((a, row) => {
          const share = table.values[point * nodes.length + a];
          const { block } = couplings[row * faceNodes.length + column];
          for (let k = 0; k < 9; k++) {
            const [i, j] = [Math.floor(k / 3), k % 3];
            block[k] -=
              share * (force[i] * gradient[j] - (isPressure ? gradient[i] * force[j] : 0));
          }
        });
      });
    });
    return [...byPatch.values()].flat();
  }

  private visit(
    t: number,
    positions: Float64Array | undefined,
    use: (load: Force, patch: Patch, point: number, at: LoadedPoint) => void,
  ): void {
    const coordinates = positions ?? this.nodes.reference;
    for (const load of this.loads) {
      if (load.force.isFollower !== (positions !== undefined)) continue;
      for (const patch of load.patches) {
        patch.weights.forEach((weight, point) => {
          const { density, measure, normal } = this.loadAt(load, patch, point, t, coordinates);
          use(load.force, patch, point, {
            force: scale(density, weight * measure),
            normal,
            inverse: this.inverse,
          });
        });
      }
    }
  }

  /** `measure` is the area or volume there over that in the reference element. */
  private loadAt(
    { force, label }: { force: Force; label: string },
    { nodes, table, referenceNormal }: Patch,
    point: number,
    t: number,
    coordinates: Float64Array,
  ): { density: Vector3; measure: number; normal: Vector3 } {
    const { jacobian, inverse } = this;
    const isPlanar = this.nodes.space.mesh.dimension === 2;
    const x = mapPoint(jacobian, coordinates, nodes, table, point);
    if (isPlanar) jacobian[8] = 1;
    // Nanson's formula gives the normal and the area together.
    const area = referenceNormal && transformTransposed(invert(jacobian, inverse), referenceNormal);
    const stretch = area ? norm(area) : 1;
    // Adding 0 turns −0 into 0.
    const normal = scale(area ?? [0, 0, 0], 1 / stretch).map((entry) => entry + 0) as Vector3;
    const density = force.density(x, [...normal], force.isHeld ? this.heldTime : t);
    if (isPlanar && density[2] !== 0)
      throw new InputError(`${label}: the mesh is plane, so a force cannot act along z.`);
    return { density, measure: determinant(jacobian) * stretch, normal };
  }
}

/** The position of a tabulated point. Writes the Jacobian there. */
function mapPoint(
  jacobian: Float64Array,
  coordinates: Float64Array,
  nodes: Int32Array,
  { values, gradients }: BasisTable,
  point: number,
): Point {
  const origin = 3 * nodes[0];
  const x: Point = [coordinates[origin], coordinates[origin + 1], coordinates[origin + 2]];
  jacobian.fill(0);
  for (let local = 1, at = point * nodes.length + 1; local < nodes.length; local++, at++) {
    for (let i = 0; i < 3; i++) {
      const offset = coordinates[3 * nodes[local] + i] - coordinates[origin + i];
      x[i] += offset * values[at];
      for (let j = 0; j < 3; j++) jacobian[3 * i + j] += offset * gradients[3 * at + j];
    }
  }
  return x;
}
