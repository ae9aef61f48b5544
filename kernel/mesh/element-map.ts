import { determinant, invert, transformTransposed } from '../array/matrix3.ts';
import { cross, norm, normalize, scale, type Vector3 } from '../array/vector3.ts';
import type { MeshCore } from './mesh-core.ts';
import { lagrangeBasis, type BasisTable, type LagrangeBasis } from './reference/basis.ts';
import { quadrature } from './reference/quadrature.ts';
import { isAffine, type Shape } from './reference/shapes.ts';

/**
 * The map from the reference element onto one element of a mesh at a time. Each evaluation
 * overwrites the results of the last.
 */
export class ElementMap {
  element = -1;
  basis!: LagrangeBasis;
  /** x, y and z of the element's geometric nodes, and possibly unused entries after them. */
  coordinates!: Float64Array;
  readonly position = new Float64Array(3);
  /**
   * ∂xᵢ/∂ξⱼ, row by row. Below three dimensions the missing columns are unit normals, so that the
   * determinant and the inverse serve for lines and surfaces too.
   */
  readonly jacobian = new Float64Array(9);
  /** The element's measure per reference measure; negative where it is inverted. */
  determinant = 0;
  private readonly inverseJacobian = new Float64Array(9);

  constructor(readonly mesh: MeshCore) {}

  setElement(element: number): this {
    if (element === this.element) return this;
    const shape = this.mesh.shape(element);
    if (shape !== this.basis?.shape) this.basis = lagrangeBasis(shape, this.mesh.order);
    this.coordinates = this.mesh.elementCoordinates(element, this.coordinates);
    this.element = element;
    return this;
  }

  /** Evaluates the map at a point of the reference element. */
  at(reference: ArrayLike<number>): this {
    return this.atTabulated(this.basis.at(reference), 0);
  }

  /** Evaluates the map at one of the points of a table from `basis.tabulate`. */
  atTabulated({ values, gradients }: BasisTable, point: number): this {
    const { coordinates, jacobian, position } = this;
    const { size } = this.basis;
    for (let i = 0; i < 3; i++) {
      // Working from the first node keeps digits far from the origin, and keeps flat sides flat.
      const origin = coordinates[i];
      let x = 0;
      let d0 = 0;
      let d1 = 0;
      let d2 = 0;
      for (let node = 1, at = point * size + 1; node < size; node++, at++) {
        const offset = coordinates[3 * node + i] - origin;
        x += offset * values[at];
        d0 += offset * gradients[3 * at];
        d1 += offset * gradients[3 * at + 1];
        d2 += offset * gradients[3 * at + 2];
      }
      position[i] = origin + x;
      jacobian[3 * i] = d0;
      jacobian[3 * i + 1] = d1;
      jacobian[3 * i + 2] = d2;
    }
    if (this.mesh.dimension < 3) this.completeJacobian();
    this.determinant = determinant(jacobian);
    return this;
  }

  /** ∂ξᵢ/∂xⱼ at the current point, row by row. */
  inverse(): Float64Array {
    return invert(this.jacobian, this.inverseJacobian);
  }

  /**
   * Nanson's formula: the outward normal of a face, as long as its measure per reference measure.
   */
  areaVector(referenceNormal: Vector3): Vector3 {
    return scale(transformTransposed(this.inverse(), referenceNormal), Math.abs(this.determinant));
  }

  /** The signed volume of the current element: its area in 2-D. */
  measure(): number {
    const { shape } = this.basis;
    const rule = quadrature(shape, measureExactness(this.mesh, shape));
    const table = this.basis.tabulate(rule.points);
    let sum = 0;
    for (let q = 0; q < rule.size; q++)
      sum += rule.weights[q] * this.atTabulated(table, q).determinant;
    return sum;
  }

  private completeJacobian(): void {
    const { jacobian } = this;
    const { dimension, spaceDimension } = this.mesh;
    if (dimension === spaceDimension) {
      jacobian[8] = 1;
      if (dimension === 1) jacobian[4] = 1;
      return;
    }
    const column = (j: number): Vector3 => [jacobian[j], jacobian[3 + j], jacobian[6 + j]];
    const setUnitColumn = (j: number, direction: Vector3): void => {
      if (norm(direction) > 0) normalize(direction).forEach((x, i) => (jacobian[3 * i + j] = x));
    };
    const tangent = column(0);
    if (dimension === 1) {
      const isSteep = Math.abs(tangent[2]) > 0.5 * norm(tangent);
      setUnitColumn(1, cross(isSteep ? [1, 0, 0] : [0, 0, 1], tangent));
    }
    setUnitColumn(2, cross(tangent, column(1)));
  }
}

/**
 * The exactness that integrates the measure of an element. That is a polynomial, except on lines
 * and surfaces in a space of higher dimension, where it is the root of one.
 */
function measureExactness({ dimension, spaceDimension, order }: MeshCore, shape: Shape): number {
  if (isAffine(shape, order)) return 0;
  return dimension === spaceDimension ? dimension * order - 1 : 6 * order + 9;
}
