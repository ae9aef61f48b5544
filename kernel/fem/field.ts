import { NdArray, sizeOf } from '../array/nd-array.ts';
import { InputError } from '../base/errors.ts';
import { formatCount, formatNumber } from '../base/format.ts';
import {
  boolean,
  callback,
  instance,
  integer,
  list,
  object,
  oneOf,
  optional,
  reject,
  string,
} from '../base/options.ts';
import type { Summary } from '../base/summary.ts';
import { formatPoint, point, type Point, type PointLike } from '../geometry/point.ts';
import { ElementMap } from '../mesh/element-map.ts';
import type { MeshLocation } from '../mesh/locator.ts';
import type { Mesh } from '../mesh/mesh.ts';
import { checkDomain, Domain } from './domain.ts';
import { integrateField } from './integrate.ts';
import { Interpolant, type Gradient } from './interpolant.ts';
import { fieldNorm, NORMS, squaredMagnitude, type Norm } from './norms.ts';
import { sampleElements, sampleFunction, type NodeInfo } from './projection.ts';
import { smoothWithinGrains } from './smoothing.ts';
import { checkMesh, Space } from './space.ts';
import { nest, ValueReader, type FieldValue, type Plain, type ValueLike } from './value.ts';

export const FRAMES = ['sample', 'crystal'] as const;

/** The axes of a tensor's components: those of the mesh, or of the lattice at each point. */
export type Frame = 'sample' | 'crystal';

/** What a field is called in plots and files. */
export interface FieldLabels {
  /** Default: 'field'. */
  name?: string;
  /** Default: none. */
  unit?: string;
  /** The frame of a tensor, which its labels then name. Default: none. */
  frame?: Frame;
}

/** Options of a field that is made from its values. */
export interface FieldOptions extends FieldLabels {
  /** The shape of one value. Default: a scalar, or a vector if there are more values than nodes. */
  shape?: readonly number[];
}

/** Options of `Field.project`. */
export interface ProjectionOptions extends FieldLabels {
  /** The polynomial order, from 0 to 16. Default: 1. */
  order?: number;
  /** Whether neighbouring elements share their nodes. Default: true, except for order 0. */
  continuous?: boolean;
  /** In place of an order: keep values at the points of the quadrature rule of this exactness. */
  quadrature?: number;
}

const labels = { name: optional(string), unit: optional(string), frame: optional(oneOf(FRAMES)) };
const checkLabels = object(labels);
const checkOptions = object({ ...labels, shape: optional(list(integer({ min: 1 }))) });
const checkProjection = object({
  ...labels,
  order: optional(integer({ min: 0 })),
  continuous: optional(boolean),
  quadrature: optional(integer({ min: 0 })),
});

function projectionSpace(mesh: Mesh, { order, continuous, quadrature }: ProjectionOptions): Space {
  if (quadrature === undefined) {
    return (continuous ?? order !== 0)
      ? Space.continuous(mesh, order ?? 1)
      : Space.discontinuous(mesh, order ?? 1);
  }
  if (order === undefined && !continuous) return Space.quadrature(mesh, quadrature);
  throw new InputError('Field.project: a field at quadrature points has no order or continuity.');
}

/**
 * A scalar, vector or tensor at every point of a mesh. A value of six components is a symmetric
 * tensor in the order 11 22 33 23 13 12.
 */
export class Field<V extends FieldValue = FieldValue> extends Interpolant<V> {
  readonly name: string;
  readonly unit?: string;
  /** The frame of a tensor, or of the tensor that this is a component of, if it is known. */
  readonly frame?: Frame;

  /** A field from its values: node by node, with the components of each together. */
  constructor(space: Space, values: ArrayLike<number>, options?: FieldOptions) {
    const { nodeCount } = instance(Space, 'a Space')(space, 'Field: space');
    const given = checkOptions(options, 'Field');
    if (
      !ArrayBuffer.isView(values) &&
      !(Array.isArray(values) && values.every((x) => typeof x === 'number'))
    ) {
      reject(values, 'Field: values', 'a flat list of numbers');
    }
    const width = Math.max(1, Math.round(values.length / nodeCount));
    const shape = given.shape ?? (width === 1 ? [] : [width]);
    if (values.length !== nodeCount * sizeOf(shape)) {
      throw new InputError(
        `Field: there are ${values.length} values, but a field that is ${space.description} ` +
          `needs ${nodeCount} for each component.`,
      );
    }
    super(space, values instanceof Float64Array ? values : Float64Array.from(values), shape);
    this.name = given.name ?? 'field';
    this.unit = given.unit;
    this.frame = given.frame;
  }

  /**
   * The field that equals a function of position, or another field, at its nodes. Where a
   * discontinuous field of the same mesh has several values at a node, it takes their mean.
   * @example Field.project(mesh, { order: 6 }, ([x, y]) => Math.sin(x * y))
   */
  static project<V extends ValueLike>(
    mesh: Mesh,
    options: ProjectionOptions,
    valueAt: (x: Point, at: NodeInfo) => V,
  ): Field<Plain<V>>;
  static project<V extends FieldValue>(
    mesh: Mesh,
    options: ProjectionOptions,
    field: Field<V>,
  ): Field<V>;
  static project(mesh: Mesh, options: ProjectionOptions, source: unknown): Field {
    checkMesh(mesh, 'Field.project: mesh');
    const given = checkProjection(options, 'Field.project');
    const space = projectionSpace(mesh, given);
    const field = source instanceof Field ? source : undefined;
    const named = {
      name: given.name ?? field?.name,
      unit: given.unit ?? field?.unit,
      frame: given.frame ?? field?.frame,
    };
    if (field?.mesh === mesh) {
      const values = sampleElements(space, field.components, (site) => field.numbersAt(site));
      return new Field(space, values, { ...named, shape: field.shape });
    }
    const name = 'Field.project: the function';
    if (!field) callback()(source, name);
    const valueAt = (x: Point, at: NodeInfo): unknown =>
      field ? field.at(x) : (source as (x: Point, at: NodeInfo) => unknown)(x, at);
    const { values, shape } = sampleFunction(
      space,
      valueAt,
      new ValueReader(name, { allowsGaps: field?.values.some(Number.isNaN) }),
    );
    return new Field(space, values, { ...named, shape });
  }

  /** The field that is constant in each element, from one value for each. */
  static ofElements<V extends FieldValue = FieldValue>(
    mesh: Mesh,
    values: ArrayLike<number>,
    options?: FieldOptions,
  ): Field<V> {
    return new Field(Space.discontinuous(mesh, 0), values, options);
  }

  /** The polynomial order within an element. */
  get order(): number {
    return this.space.order;
  }

  /** The values as an array of shape [nodes, ...shape]. It is a view of `values`, not a copy. */
  get data(): NdArray {
    return new NdArray(this.values, [this.space.nodeCount, ...this.shape]);
  }

  /** The value at any point of the mesh. Between elements, that of the one of lowest number. */
  at(position: PointLike): V {
    const { element, reference } = this.locate(position);
    return this.inElement(element, reference);
  }

  /**
   * The gradient at any point of the mesh. Its last axis has one derivative for each coordinate.
   */
  gradientAt(position: PointLike): Gradient<V> {
    const { element, reference } = this.locate(position);
    const map = new ElementMap(this.mesh).setElement(element).at(reference);
    const table = this.space.basis(map.basis.shape).at(reference);
    return nest(this.combineGradient(map, table, 0), this.gradientShape) as Gradient<V>;
  }

  /** The gradient, as a discontinuous field of the same order. It is exact at its nodes. */
  gradient(): Field<V extends number ? number[] : number[][]> {
    const space =
      this.space.kind === 'quadrature' ? this.space : Space.discontinuous(this.mesh, this.order);
    const shape = this.gradientShape;
    const values = sampleElements(space, sizeOf(shape), (site) => this.gradientNumbersAt(site));
    return new Field(space, values, { shape, name: `gradient of ${this.name}` });
  }

  /** One component: `component(2)` of a vector, `component(0, 1)` of a 3 × 3 tensor. */
  component(...index: number[]): Field<number> {
    const { shape } = this;
    list(integer({ min: 0 }), shape.length)(index, 'field.component: the index');
    if (index.some((i, axis) => i >= shape[axis])) {
      throw new InputError(
        `A value of shape [${shape.join(', ')}] has no component [${index.join(', ')}].`,
      );
    }
    const nodesLast = this.data.transpose([...shape.map((_, axis) => axis + 1), 0]);
    const { offset, strides } = nodesLast.slice(...index);
    const values = new Float64Array(this.space.nodeCount).map(
      (_, n) => this.values[offset + n * strides[0]],
    );
    return new Field(this.space, values, {
      name: `${this.name}[${index.join(', ')}]`,
      unit: this.unit,
      frame: this.frame,
    });
  }

  /**
   * The field without its jumps inside each grain: elements of one grain take their mean where they
   * meet. Jumps at grain boundaries stay. A field of order 0 becomes one of order 1.
   */
  smoothed(): Field<V> {
    if (this.space.kind === 'continuous') return this;
    const { space, values } = smoothWithinGrains(this);
    const { name, unit, frame, shape } = this;
    return new Field(space, values, { name, unit, frame, shape });
  }

  /** The length of the vector, or the Frobenius norm of the tensor, at each node. */
  magnitude(): Field<number> {
    const values = new Float64Array(this.space.nodeCount).map((_, node) =>
      Math.sqrt(squaredMagnitude(this.values, node * this.components, this.shape)),
    );
    return new Field(this.space, values, { name: `|${this.name}|`, unit: this.unit });
  }

  /** The field of the same space whose value at each node is a function of this one's. */
  map<W extends ValueLike>(
    transform: (value: V, x: Point) => W,
    options?: FieldLabels,
  ): Field<Plain<W>> {
    const name = 'field.map: the function';
    callback()(transform, name);
    const { values, shape } = sampleFunction(
      this.space,
      (x, _, node) => transform(nest(this.values, this.shape, node * this.components) as V, x),
      new ValueReader(name, { allowsGaps: this.values.some(Number.isNaN) }),
    );
    return new Field(this.space, values, { ...checkLabels(options, 'field.map'), shape });
  }

  /**
   * The least and the greatest value at the nodes; of a vector or a tensor, of its magnitude.
   * Gaps (NaN), as in a phase that lacks the field, are passed over.
   */
  range(): [min: number, max: number] {
    const { values } = this.shape.length === 0 ? this : this.magnitude();
    const extreme = (pick: (a: number, b: number) => number): number =>
      values.reduce((a, b) => (Number.isNaN(a) ? b : Number.isNaN(b) ? a : pick(a, b)));
    return [extreme(Math.min), extreme(Math.max)];
  }

  /** The integral over a domain, by default the whole mesh. */
  integrate(domain: Domain = Domain.ofElements(this.mesh)): V {
    return checkDomain(domain, 'field.integrate: domain').integrate(this);
  }

  /** The average over a domain, by default the whole mesh, weighted by volume or area. */
  mean(domain: Domain = Domain.ofElements(this.mesh)): V {
    if (checkDomain(domain, 'field.mean: domain').size === 0) {
      throw new InputError('field.mean: the domain is empty.');
    }
    const { sums, measure } = integrateField(domain, this);
    return nest(
      sums.map((sum) => sum / measure),
      this.shape,
    ) as V;
  }

  /** The L1, L2 (the default) or H1 norm over the mesh, or the greatest magnitude at a node. */
  norm(kind: Norm = 'L2'): number {
    if (oneOf(NORMS)(kind, 'field.norm: kind') === 'max')
      return Math.max(...this.range().map(Math.abs));
    return fieldNorm(this, kind);
  }

  /** The L2 norm of the difference from a function of position, such as an exact solution. */
  distanceTo(exact: (x: Point) => ValueLike): number {
    return fieldNorm(this, 'L2', callback<typeof exact>()(exact, 'field.distanceTo: the function'));
  }

  private locate(position: PointLike): MeshLocation {
    const location = this.mesh.locate(point(position, 'The position in a field'));
    if (location) return location;
    const { min, max } = this.mesh.bounds;
    throw new InputError(
      `The point ${formatPoint(position)} is outside the mesh, which lies between ` +
        `${formatPoint(min)} and ${formatPoint(max)}. mesh.locate(point) tests a point.`,
    );
  }

  protected summary(): Summary {
    const { shape } = this;
    const kind = shape.length === 0 ? 'scalar' : `${shape.join(' × ')} components`;
    const range = this.range().map(formatNumber).join(' to ') + (this.unit ? ` ${this.unit}` : '');
    return {
      title: `Field '${this.name}'`,
      rows: [
        ['Values', `${kind} at ${formatCount(this.space.nodeCount)} nodes`],
        ['Space', this.space.description],
        ...(this.frame ? [['Frame', this.frame] as [string, string]] : []),
        [shape.length === 0 ? 'Range' : 'Magnitude', range],
      ],
    };
  }
}
