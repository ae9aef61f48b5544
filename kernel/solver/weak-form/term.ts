import { Dual, type DualLike } from '../../array/dual.ts';
import { describeShape, sameShape } from '../../array/jet.ts';
import { InputError } from '../../base/errors.ts';
import { reject } from '../../base/options.ts';
import { suggest } from '../../base/suggest.ts';
import type { Domain } from '../../fem/domain.ts';
import type { Space } from '../../fem/space.ts';
import { QuadratureWalk } from '../../fem/quadrature-walk.ts';
import { formatPoint } from '../../geometry/point.ts';
import { SolveFailure } from '../errors.ts';
import { FormPoint } from './form-point.ts';

/** One integral of a weak form. */
export interface Term {
  /** What messages call it, such as "term 2 (on elements)". */
  name: string;
  domain: Domain;
  integrand: (at: FormPoint) => unknown;
  exactness: number;
}

/** The keys that a function may return. Without `weights`, an interior face needs a pair. */
const KEYS: Record<string, { isGradient: boolean; weights?: number[] }> = {
  v: { isGradient: false },
  gradV: { isGradient: true },
  jumpV: { isGradient: false, weights: [1, -1] },
  meanGradV: { isGradient: true, weights: [0.5, 0.5] },
};

/** Works out the residual of a term, and its derivative, on one element or face at a time. */
export class TermIntegrator {
  /** The nodes of the current element, or of both elements of an interior face. */
  readonly nodes: number[] = [];
  /** By node and component. */
  residual = new Float64Array(0);
  /** The derivative of each entry of `residual` by each unknown, row by row. */
  jacobian = new Float64Array(0);
  private readonly walk: QuadratureWalk;
  private readonly point: FormPoint;
  private readonly keys: string[];
  /** For each node, its shape function and that function's derivatives. */
  private shapes = new Float64Array(0);
  private readonly shapeWidth: number;
  /**
   * For each row of `residual` and each entry of its node's `shapes`, the entry of the point's
   * state that it adds to. The coefficients are laid out as the state is.
   */
  private slots = new Int32Array(0);
  private readonly coefficients: Float64Array;
  private readonly slopes: Float64Array;
  private readonly partial: Float64Array;

  constructor(
    readonly term: Term,
    private readonly space: Space,
    shape: readonly number[],
  ) {
    this.walk = new QuadratureWalk(space.mesh, term.domain.kind);
    this.point = new FormPoint(this.walk, shape);
    this.keys = Object.keys(KEYS).slice(0, term.domain.kind === 'interior' ? 4 : 2);
    this.shapeWidth = 1 + space.mesh.spaceDimension;
    const { length } = this.point.state;
    this.coefficients = new Float64Array(length);
    this.slopes = new Float64Array(length * length);
    this.partial = new Float64Array(length);
  }

  integrate(member: number, unknowns: Float64Array, withJacobian: boolean): void {
    const { walk, point } = this;
    walk.enter(member, this.term.exactness);
    this.layOut();
    point.differentiates = withJacobian;
    this.residual.fill(0);
    if (withJacobian) this.jacobian.fill(0);
    for (let q = 0; q < walk.size; q++) {
      walk.goTo(q);
      this.interpolate(unknowns);
      this.collect(this.term.integrand(point));
      this.addResidual();
      if (withJacobian) this.addJacobian();
    }
  }

  private layOut(): void {
    const { nodes, shapeWidth } = this;
    const { components } = this.point;
    const sides = this.walk.sites.map(({ map }) => this.space.nodesOf(map.element));
    nodes.length = 0;
    for (const side of sides) for (const node of side) nodes.push(node);
    const rows = nodes.length * components;
    if (rows !== this.residual.length) {
      this.residual = new Float64Array(rows);
      this.jacobian = new Float64Array(rows * rows);
      this.shapes = new Float64Array(nodes.length * shapeWidth);
      this.slots = new Int32Array(rows * shapeWidth);
    }
    for (let k = 0, at = 0; k < nodes.length; k++) {
      const start = k < sides[0].length ? 0 : components * shapeWidth;
      for (let c = 0; c < components; c++) {
        this.slots[at++] = start + c;
        for (let j = 0; j < shapeWidth - 1; j++)
          this.slots[at++] = start + components + c * (shapeWidth - 1) + j;
      }
    }
  }

  private interpolate(unknowns: Float64Array): void {
    const { shapes, shapeWidth, slots, nodes } = this;
    const { state, components } = this.point;
    let next = 0;
    for (const { map, points, index } of this.walk.sites) {
      const basis = this.space.basis(map.basis.shape);
      const { values, gradients: g } = basis.tabulate(points);
      const inverse = map.inverse();
      for (let at = index * basis.size; at < (index + 1) * basis.size; at++) {
        shapes[next++] = values[at];
        for (let j = 0; j < shapeWidth - 1; j++) {
          shapes[next++] =
            g[3 * at] * inverse[j] +
            g[3 * at + 1] * inverse[3 + j] +
            g[3 * at + 2] * inverse[6 + j];
        }
      }
    }
    state.fill(0);
    for (let k = 0, at = 0; k < nodes.length; k++) {
      for (let c = 0; c < components; c++) {
        const value = unknowns[components * nodes[k] + c];
        for (let a = 0; a < shapeWidth; a++)
          state[slots[at++]] += value * shapes[k * shapeWidth + a];
      }
    }
  }

  /** Turns what the user's function returned into weighted coefficients and their slopes. */
  private collect(returned: unknown): void {
    const { name } = this.term;
    if (typeof returned !== 'object' || returned?.constructor !== Object) {
      reject(
        returned,
        `What ${name} returns`,
        'an object, as in ({ gradU }) => ({ gradV: gradU })',
      );
    }
    this.coefficients.fill(0);
    this.slopes.fill(0);
    for (const key in returned) {
      const value = (returned as Record<string, DualLike | undefined>)[key];
      if (!this.keys.includes(key)) {
        throw new InputError(
          `The function of ${name} cannot return '${key}'. ${suggest(key, this.keys)}`,
        );
      }
      if (value === undefined) continue;
      const { weights } = KEYS[key];
      if (this.walk.kind !== 'interior') {
        this.addCoefficient(key, value, 0, 1);
      } else if (weights) {
        weights.forEach((weight, side) => this.addCoefficient(key, value, side, weight));
      } else if (Array.isArray(value) && value.length === 2) {
        value.forEach((each, side) => this.addCoefficient(key, each, side, 1));
      } else {
        reject(value, `${key} in ${name}`, 'a pair, for side 0 and side 1');
      }
    }
  }

  private addCoefficient(key: string, value: DualLike, side: number, share: number): void {
    if (value === 0) return;
    const { point, coefficients, slopes } = this;
    const { isGradient } = KEYS[key];
    const shape = isGradient ? point.gradientShape : point.shape;
    if (
      typeof value !== 'number' &&
      !(value instanceof Dual) &&
      !Array.isArray(value) &&
      !ArrayBuffer.isView(value)
    ) {
      reject(value, `${key} in ${this.term.name}`, describeShape(shape));
    }
    const dual = Dual.of(value);
    if (!sameShape(dual.shape, shape)) {
      throw new InputError(
        `${key} in ${this.term.name} must be ${describeShape(shape)}, but it is ${describeShape(dual.shape)}.`,
      );
    }
    const { length } = coefficients;
    const first = side * point.components * this.shapeWidth + (isGradient ? point.components : 0);
    const weight = share * this.walk.weight;
    let sum = 0;
    let slopeSum = 0;
    for (let i = 0; i < dual.jet.size; i++) {
      sum += coefficients[first + i] += weight * dual.entry(i);
      for (let b = 0; point.differentiates && b < length; b++) {
        slopeSum += slopes[(first + i) * length + b] += weight * dual.slope(i, b);
      }
    }
    if (!Number.isFinite(sum + slopeSum)) {
      const what = Number.isFinite(sum) ? `the derivative of ${key}` : key;
      throw new SolveFailure(
        `${what} in ${this.term.name} is not finite at ${formatPoint(point.x)}`,
      );
    }
  }

  private addResidual(): void {
    const { residual, shapes, shapeWidth, slots, coefficients } = this;
    const { components } = this.point;
    for (let k = 0, row = 0, at = 0; k < shapes.length; k += shapeWidth) {
      for (let c = 0; c < components; c++, row++) {
        for (let a = 0; a < shapeWidth; a++)
          residual[row] += shapes[k + a] * coefficients[slots[at++]];
      }
    }
  }

  /** Bᵀ D B, a row at a time, where B takes the unknowns to the state and D holds the slopes. */
  private addJacobian(): void {
    const { jacobian, shapes, shapeWidth, slots, slopes, partial } = this;
    const { components } = this.point;
    const { length } = partial;
    for (let row = 0, out = 0; row < this.residual.length; row++) {
      const k = Math.floor(row / components) * shapeWidth;
      partial.fill(0);
      for (let a = 0; a < shapeWidth; a++) {
        const start = slots[row * shapeWidth + a] * length;
        for (let b = 0; b < length; b++) partial[b] += shapes[k + a] * slopes[start + b];
      }
      for (let l = 0, at = 0; l < shapes.length; l += shapeWidth) {
        for (let c = 0; c < components; c++) {
          let sum = 0;
          for (let a = 0; a < shapeWidth; a++) sum += shapes[l + a] * partial[slots[at++]];
          jacobian[out++] += sum;
        }
      }
    }
  }
}
