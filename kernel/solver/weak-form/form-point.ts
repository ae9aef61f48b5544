import { Dual, type DualLike } from '../../array/dual.ts';
import { norm, type Vector3 } from '../../array/vector3.ts';
import {
  IntegrationPoint,
  type BoundaryPoint,
  type ElementPoint,
  type InteriorPoint,
} from '../../fem/integration-point.ts';
import type { DomainKind, QuadratureWalk } from '../../fem/quadrature-walk.ts';

/** Vectors in a weak form have one entry for each space dimension: two in 2-D. */
interface Position {
  readonly x: number[];
  /** The size of the element; on a face, its height over that face (the lesser of two). */
  readonly h: number;
}

/** The unknown at a point of an element. */
export interface ElementState extends Position, ElementPoint {
  readonly u: Dual;
  /** ∂u/∂xⱼ; of a vector, ∂uᵢ/∂xⱼ in row i. */
  readonly gradU: Dual;
}

/** The unknown at a point of an exterior face. */
export interface BoundaryState extends ElementState, Omit<BoundaryPoint, 'normal'> {
  /** The outward unit normal. */
  readonly normal: number[];
}

/** The unknown at a point of an interior face. Pairs are side 0, then side 1. */
export interface InteriorState extends Position, Omit<InteriorPoint, 'normal'> {
  /** The unit normal from side 0 to side 1. */
  readonly normal: number[];
  readonly u: [Dual, Dual];
  readonly gradU: [Dual, Dual];
  /** u on side 0 minus u on side 1. */
  readonly jumpU: Dual;
  /** The mean of the gradients on the two sides. */
  readonly meanGradU: Dual;
}

/** What multiplies the test function and its gradient. Either may be left out. */
export interface Coefficients {
  /** Of the shape of u. */
  v?: DualLike;
  /** Of the shape of gradU. */
  gradV?: DualLike;
}

/** What multiplies the test function on an interior face. All that are given are summed. */
export interface InteriorCoefficients {
  /** For the test function on side 0 and on side 1. */
  v?: readonly DualLike[];
  /** For its gradient on side 0 and on side 1. */
  gradV?: readonly DualLike[];
  /** For the test function on side 0 minus that on side 1. */
  jumpV?: DualLike;
  /** For the mean of its gradients on the two sides. */
  meanGradV?: DualLike;
}

/** The function at a quadrature point of a domain of the given kind. */
export type Integrand<Kind extends DomainKind> = {
  elements: (at: ElementState) => Coefficients;
  boundary: (at: BoundaryState) => Coefficients;
  interior: (at: InteriorState) => InteriorCoefficients;
}[Kind];

/**
 * The argument of a user's function. Its `state` has, for each side, the components of u and then
 * those of its gradient. They are the variables that the function is differentiated by.
 */
export class FormPoint extends IntegrationPoint {
  readonly state: Float64Array;
  readonly gradientShape: readonly number[];
  readonly components: number;
  /** Whether derivatives are carried along. */
  differentiates = false;

  constructor(
    walk: QuadratureWalk,
    readonly shape: readonly number[],
  ) {
    super(walk);
    this.components = shape[0] ?? 1;
    this.gradientShape = [...shape, walk.mesh.spaceDimension];
    this.state = new Float64Array(
      walk.sites.length * this.components * (1 + walk.mesh.spaceDimension),
    );
  }

  get x(): number[] {
    return this.inSpace(this.walk.sites[0].map.position);
  }

  override get normal(): Vector3 {
    return this.inSpace(this.walk.normal) as Vector3;
  }

  get h(): number {
    const { sites, mesh, kind, member } = this.walk;
    if (kind === 'elements') return Math.abs(sites[0].map.determinant) ** (1 / mesh.dimension);
    const heights = sites.map(
      ({ map }, side) =>
        Math.abs(map.determinant) / norm(map.areaVector(mesh.faces.reference(member, side).normal)),
    );
    return Math.min(...heights);
  }

  get u(): Dual | Dual[] {
    return this.variables(0, this.shape);
  }

  get gradU(): Dual | Dual[] {
    return this.variables(this.components, this.gradientShape);
  }

  get jumpU(): Dual {
    const [behind, ahead] = this.u as Dual[];
    return behind.sub(ahead);
  }

  get meanGradU(): Dual {
    const [behind, ahead] = this.gradU as Dual[];
    return behind.add(ahead).mul(0.5);
  }

  private variables(first: number, shape: readonly number[]): Dual | Dual[] {
    const { state } = this;
    const onSide = (start: number): Dual =>
      Dual.variable(state, shape, start, this.differentiates ? state.length : 0);
    return this.walk.kind === 'interior'
      ? [onSide(first), onSide(first + state.length / 2)]
      : onSide(first);
  }

  private inSpace(vector: ArrayLike<number>): number[] {
    const coordinates = [vector[0], vector[1], vector[2]];
    return coordinates.slice(0, this.walk.mesh.spaceDimension);
  }
}
