import type { Vector3 } from '../array/vector3.ts';
import { instance } from '../base/options.ts';
import { Interpolant, type Gradient } from './interpolant.ts';
import type { Space } from './space.ts';
import type { DomainKind, Site, QuadratureWalk } from './quadrature-walk.ts';
import { nest, type FieldValue } from './value.ts';

/** What an integrand can ask about a point in an element. */
export interface ElementPoint {
  readonly element: number;
  readonly grain: number;
  /** The value of a field of the same mesh. */
  value<V extends FieldValue>(field: Interpolant<V>): V;
  /** The gradient of a field of the same mesh. */
  gradient<V extends FieldValue>(field: Interpolant<V>): Gradient<V>;
}

/** What an integrand can ask about a point on an exterior face. */
export interface BoundaryPoint extends ElementPoint {
  readonly face: number;
  /** The face's attribute, or 0. */
  readonly attribute: number;
  /** The outward unit normal. */
  readonly normal: Vector3;
}

/** What an integrand can ask about a point on an interior face. Pairs are side 0, then side 1. */
export interface InteriorPoint {
  readonly face: number;
  /** The face's attribute, or 0. */
  readonly attribute: number;
  /** The unit normal from side 0 to side 1, which is towards the grain of higher number. */
  readonly normal: Vector3;
  readonly elements: [number, number];
  readonly grains: [number, number];
  /** The mean of a field's values on the two sides. */
  value<V extends FieldValue>(field: Interpolant<V>): V;
  /** The mean of a field's gradients on the two sides. */
  gradient<V extends FieldValue>(field: Interpolant<V>): Gradient<V>;
  /** The value of a field on each side. */
  values<V extends FieldValue>(field: Interpolant<V>): [V, V];
  /** The gradient of a field on each side. */
  gradients<V extends FieldValue>(field: Interpolant<V>): [Gradient<V>, Gradient<V>];
}

export type PointOf<Kind extends DomainKind> = {
  elements: ElementPoint;
  boundary: BoundaryPoint;
  interior: InteriorPoint;
}[Kind];

const checkField = instance(Interpolant, 'a Field');

/** The current point of a walk. Its functions are bound, so that they can be destructured. */
export class IntegrationPoint implements BoundaryPoint, InteriorPoint {
  /** The spaces of the fields that have been asked for. */
  readonly spaces = new Set<Space>();

  constructor(protected readonly walk: QuadratureWalk) {}

  get element(): number {
    return this.walk.sites[0].map.element;
  }

  get grain(): number {
    return this.walk.mesh.attributes[this.element];
  }

  get elements(): [number, number] {
    return this.bothSides((site) => site.map.element);
  }

  get grains(): [number, number] {
    return this.bothSides((site) => this.walk.mesh.attributes[site.map.element]);
  }

  get face(): number {
    return this.walk.member;
  }

  get attribute(): number {
    return this.walk.kind === 'elements' ? this.grain : this.walk.mesh.faces.attributes[this.face];
  }

  get normal(): Vector3 {
    return this.walk.normal;
  }

  readonly value = <V extends FieldValue>(field: Interpolant<V>): V => {
    this.note(field);
    return nest(
      this.mean((site) => field.numbersAt(site)),
      field.shape,
    ) as V;
  };

  readonly gradient = <V extends FieldValue>(field: Interpolant<V>): Gradient<V> => {
    this.note(field);
    const numbers = this.mean((site) => field.gradientNumbersAt(site));
    return nest(numbers, field.gradientShape) as Gradient<V>;
  };

  readonly values = <V extends FieldValue>(field: Interpolant<V>): [V, V] => {
    this.note(field);
    return this.bothSides((site) => nest(field.numbersAt(site), field.shape) as V);
  };

  readonly gradients = <V extends FieldValue>(
    field: Interpolant<V>,
  ): [Gradient<V>, Gradient<V>] => {
    this.note(field);
    return this.bothSides(
      (site) => nest(field.gradientNumbersAt(site), field.gradientShape) as Gradient<V>,
    );
  };

  private note(field: unknown): void {
    this.spaces.add(checkField(field, 'What is evaluated at a point').space);
  }

  private bothSides<T>(read: (site: Site) => T): [T, T] {
    return this.walk.sites.map(read) as [T, T];
  }

  private mean(read: (site: Site) => Float64Array): Float64Array {
    const [first, second] = this.walk.sites;
    if (!second) return read(first);
    const sum = read(first).slice();
    return read(second).map((value, i) => (value + sum[i]) / 2);
  }
}
