import { InputError } from '../base/errors.ts';
import { formatCount, formatNumber } from '../base/format.ts';
import { callback, instance, integer, object, optional } from '../base/options.ts';
import { Summarized, type Summary } from '../base/summary.ts';
import type { Point } from '../geometry/point.ts';
import type { Mesh } from '../mesh/mesh.ts';
import { integrate, integrateField, MAX_EXACTNESS, measure } from './integrate.ts';
import type { PointOf } from './integration-point.ts';
import { Interpolant } from './interpolant.ts';
import {
  FACTORIES,
  NOUNS,
  select,
  type BoundaryFaceInfo,
  type ElementInfo,
  type InteriorFaceInfo,
  type Selector,
} from './selection.ts';
import { checkMesh, type Space } from './space.ts';
import type { DomainKind } from './quadrature-walk.ts';
import { nest, type FieldValue, type Plain, type ValueLike } from './value.ts';

/** Options of `integrate`. */
export interface IntegrationOptions {
  /**
   * The polynomial degree that the quadrature rule integrates exactly. Default: 5 on a straight
   * mesh, and more on a curved one or when the integrand reads fields of higher order.
   */
  exactness?: number;
}

export const checkIntegration = object({
  exactness: optional(integer({ min: 0, max: MAX_EXACTNESS })),
});

/**
 * A part of a mesh, of one of three kinds: elements, exterior faces or interior faces. Domains of
 * one kind and one mesh combine as sets.
 */
export class Domain<Kind extends DomainKind = DomainKind> extends Summarized {
  /** @internal `members` must ascend and be of the given kind. */
  constructor(mesh: Mesh, kind: Kind, members: Int32Array) {
    super();
    this.mesh = mesh;
    this.kind = kind;
    this.members = members;
  }

  readonly mesh: Mesh;
  readonly kind: Kind;
  /** The numbers of the elements or faces, ascending. `mesh.faces` gives a face's elements. */
  readonly members: Int32Array;

  /**
   * Elements: all, or those of a grain, of a named set, or for which a predicate holds.
   * @example Domain.ofElements(mesh, (element) => element.center[2] > 0.5)
   */
  static ofElements(mesh: Mesh, selector?: Selector<ElementInfo>): Domain<'elements'> {
    return Domain.of(mesh, 'elements', selector);
  }

  /**
   * Exterior faces: all, or those of an attribute, of a named set, or for which a predicate holds.
   * @example Domain.ofBoundary(mesh, (face) => face.normal[2] > 0.9)
   */
  static ofBoundary(mesh: Mesh, selector?: Selector<BoundaryFaceInfo>): Domain<'boundary'> {
    return Domain.of(mesh, 'boundary', selector);
  }

  /**
   * Faces between two elements, each once: all, or those of an attribute, of a named set, or for
   * which a predicate holds.
   * @example Domain.ofInteriorFaces(mesh, (face) => face.grains[0] !== face.grains[1])
   */
  static ofInteriorFaces(mesh: Mesh, selector?: Selector<InteriorFaceInfo>): Domain<'interior'> {
    return Domain.of(mesh, 'interior', selector);
  }

  private static of<Kind extends DomainKind>(
    mesh: Mesh,
    kind: Kind,
    selector: unknown,
  ): Domain<Kind> {
    checkMesh(mesh, `${FACTORIES[kind]}: mesh`);
    return new Domain(mesh, kind, select(mesh, kind, selector));
  }

  /** How many elements or faces there are. */
  get size(): number {
    return this.members.length;
  }

  /** What is in either domain. */
  union(other: Domain<Kind>): Domain<Kind> {
    return this.combine(other, 'union', (inThis, inOther) => inThis || inOther);
  }

  /** What is in both domains. */
  intersection(other: Domain<Kind>): Domain<Kind> {
    return this.combine(other, 'intersection', (inThis, inOther) => inThis && inOther);
  }

  /** What is in this domain and not in the other. */
  difference(other: Domain<Kind>): Domain<Kind> {
    return this.combine(other, 'difference', (inThis, inOther) => inThis && !inOther);
  }

  /** The volume, area or length. */
  measure(): number {
    return measure(this);
  }

  /**
   * The integral of a field, or of a function that returns a number, a vector or a tensor. The
   * function gets the position, and an object that knows the normal, the grains and fields' values.
   * Over an empty domain the integral is 0.
   * @example Domain.ofBoundary(mesh).integrate((x, at) => at.value(temperature) * at.normal[2])
   */
  integrate<V extends ValueLike>(
    integrand: (x: Point, at: PointOf<Kind>) => V,
    options?: IntegrationOptions,
  ): Plain<V>;
  integrate<V extends FieldValue>(field: Interpolant<V>, options?: IntegrationOptions): V;
  integrate(integrand: unknown, options?: IntegrationOptions): FieldValue {
    const { exactness } = checkIntegration(options, 'integrate');
    if (integrand instanceof Interpolant) {
      return nest(integrateField(this, integrand, exactness).sums, integrand.shape);
    }
    return integrate(
      this,
      callback<() => unknown>()(integrand, 'integrate: the integrand'),
      exactness,
    );
  }

  /** The nodes of a space that lie in this domain, ascending. */
  nodes(space: Space): Int32Array {
    if (space?.mesh !== this.mesh) {
      throw new InputError('domain.nodes needs a space on the same mesh as the domain.');
    }
    const isInside = new Uint8Array(space.nodeCount);
    for (const member of this.members) {
      const nodes = this.kind === 'elements' ? space.nodesOf(member) : space.faceNodes(member);
      for (const node of nodes) isInside[node] = 1;
    }
    return new Int32Array(space.nodeCount).map((_, node) => node).filter((node) => isInside[node]);
  }

  private combine(
    other: Domain<Kind>,
    operation: string,
    keep: (inThis: boolean, inOther: boolean) => boolean,
  ): Domain<Kind> {
    checkDomain(other, `${operation}: the other domain`);
    if (other.kind !== this.kind) {
      throw new InputError(
        `There is no ${operation} of a domain of ${NOUNS[this.kind]}s and one of ` +
          `${NOUNS[other.kind]}s. Both must be of the same kind.`,
      );
    }
    if (other.mesh !== this.mesh) {
      throw new InputError(`There is no ${operation} of domains of two different meshes.`);
    }
    const members = new Int32Array(this.size + other.size);
    let count = 0;
    for (let i = 0, j = 0; i < this.size || j < other.size;) {
      const next = Math.min(this.members[i] ?? Infinity, other.members[j] ?? Infinity);
      const inThis = this.members[i] === next;
      const inOther = other.members[j] === next;
      if (keep(inThis, inOther)) members[count++] = next;
      if (inThis) i++;
      if (inOther) j++;
    }
    return new Domain(this.mesh, this.kind, members.slice(0, count));
  }

  protected summary(): Summary {
    const dimension = this.mesh.dimension - (this.kind === 'elements' ? 0 : 1);
    const noun = NOUNS[this.kind] + (this.size === 1 ? '' : 's');
    return {
      title: `Domain of ${formatCount(this.size)} ${noun}`,
      rows: [[['Points', 'Length', 'Area', 'Volume'][dimension], formatNumber(this.measure())]],
    };
  }
}

export const checkDomain = instance<Domain>(Domain, 'a Domain');
