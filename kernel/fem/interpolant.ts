import { sizeOf } from '../array/nd-array.ts';
import { InputError } from '../base/errors.ts';
import { Summarized } from '../base/summary.ts';
import type { ElementMap } from '../mesh/element-map.ts';
import type { Mesh } from '../mesh/mesh.ts';
import type { BasisTable } from '../mesh/reference/basis.ts';
import type { Space } from './space.ts';
import type { Site } from './quadrature-walk.ts';
import { nest, type FieldValue } from './value.ts';

/** The gradient of a value: one more axis, for the derivatives along x, y and z. */
export type Gradient<V> = V extends number
  ? number[]
  : V extends number[]
    ? number[][]
    : number[][][];

/** Values at the nodes of a space, and their evaluation inside an element. `Field` builds on it. */
export abstract class Interpolant<V extends FieldValue = FieldValue> extends Summarized {
  /** How many numbers one value has. */
  readonly components: number;
  private readonly scratch: Float64Array;
  private readonly gradientScratch: Float64Array;

  protected constructor(
    readonly space: Space,
    /** Node by node, with the components of each together. */
    readonly values: Float64Array,
    /** The shape of one value: [] for a scalar, [3] for a vector, [6] or [3, 3] for a tensor. */
    readonly shape: readonly number[],
  ) {
    super();
    this.components = sizeOf(shape);
    this.scratch = new Float64Array(this.components);
    this.gradientScratch = new Float64Array(this.components * space.mesh.spaceDimension);
  }

  get mesh(): Mesh {
    return this.space.mesh;
  }

  /** The value at a point of an element, given by its reference coordinates. */
  inElement(element: number, reference: ArrayLike<number>): V {
    if (!(element in this.mesh.shapes)) throw new InputError(`The mesh has no element ${element}.`);
    const table = this.space.basis(this.mesh.shape(element)).at(reference);
    return nest(this.combine(element, table, 0), this.shape) as V;
  }

  /** @internal The value at one point of a table of the basis. The next call overwrites it. */
  combine(element: number, table: BasisTable, point: number): Float64Array {
    const { components, values, scratch } = this;
    const { elementOffsets, elementNodes } = this.space;
    const start = elementOffsets[element];
    const size = elementOffsets[element + 1] - start;
    for (let c = 0; c < components; c++) {
      let sum = 0;
      for (let k = 0; k < size; k++) {
        sum += table.values[point * size + k] * values[elementNodes[start + k] * components + c];
      }
      scratch[c] = sum;
    }
    return scratch;
  }

  /** @internal The same for the gradient, where `map` has been evaluated at the point. */
  combineGradient(map: ElementMap, { gradients }: BasisTable, point: number): Float64Array {
    const { components, values, gradientScratch } = this;
    const { elementOffsets, elementNodes, mesh } = this.space;
    const start = elementOffsets[map.element];
    const size = elementOffsets[map.element + 1] - start;
    const inverse = map.inverse();
    for (let c = 0, out = 0; c < components; c++) {
      let d0 = 0;
      let d1 = 0;
      let d2 = 0;
      for (let k = 0, at = 3 * point * size; k < size; k++, at += 3) {
        const value = values[elementNodes[start + k] * components + c];
        d0 += value * gradients[at];
        d1 += value * gradients[at + 1];
        d2 += value * gradients[at + 2];
      }
      for (let j = 0; j < mesh.spaceDimension; j++) {
        gradientScratch[out++] = d0 * inverse[j] + d1 * inverse[3 + j] + d2 * inverse[6 + j];
      }
    }
    return gradientScratch;
  }

  /** @internal */
  numbersAt(site: Site): Float64Array {
    return this.combine(site.map.element, this.tableAt(site), site.index);
  }

  /** @internal */
  gradientNumbersAt(site: Site): Float64Array {
    return this.combineGradient(site.map, this.tableAt(site), site.index);
  }

  /** @internal */
  get gradientShape(): number[] {
    return [...this.shape, this.mesh.spaceDimension];
  }

  private tableAt({ map, points }: Site): BasisTable {
    if (map.mesh !== this.mesh) {
      throw new InputError(
        'The field belongs to another mesh. Use field.at(x), or Field.project it onto this one.',
      );
    }
    return this.space.basis(map.basis.shape).tabulate(points);
  }
}
