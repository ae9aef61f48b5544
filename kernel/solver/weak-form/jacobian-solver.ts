import type { Pace } from '../../compute/pace.ts';
import { KRYLOV, type KrylovMethod, type LinearProblem } from '../../linalg/krylov.ts';
import { newVector, type Vector } from '../../linalg/matrix.ts';
import { Multigrid } from '../../linalg/multigrid.ts';
import { inner } from '../newton.ts';
import type { Jacobian } from './jacobian.ts';

/** The Krylov methods touch a vector only through the problem, so its precision is ours to choose. */
const asVector = (values: Float64Array): Vector => values as unknown as Vector;
const asDoubles = (vector: Vector): Float64Array => vector as unknown as Float64Array;

/**
 * Krylov iteration in double precision, with single-precision multigrid as its preconditioner.
 * A user's form may be far worse conditioned than a polycrystal: single precision alone loses the
 * bending of a beam that is 50 times as long as it is thick.
 */
export class JacobianSolver {
  /** Whether the last solve left most of its residual. */
  stalled = false;
  private readonly multigrid: Multigrid;
  /** Multigrid has three unknowns at each node, in vectors of four. Those that a form lacks are held. */
  private readonly free: Vector;
  private readonly input: Vector;
  private readonly output: Vector;
  /** For each unknown, its place in multigrid's vectors. */
  private readonly places: Int32Array;
  private readonly work: Float64Array[] = [];
  /** Multigrid sees the Jacobian times this, which suits single precision whatever the units. */
  private factor = 1;

  /** Make it before filling the Jacobian, since multigrid reorders the columns within each row. */
  constructor(
    private readonly jacobian: Jacobian,
    coordinates: Float64Array,
    private readonly options: { method?: KrylovMethod; maxIterations: number; pace: Pace },
  ) {
    const { matrix, components } = jacobian;
    [this.free, this.input, this.output] = [0, 1, 2].map(() =>
      newVector(matrix.machine, matrix.rowCount),
    );
    this.multigrid = new Multigrid(matrix, this.free, coordinates);
    this.places = new Int32Array(components * matrix.rowCount).map(
      (_, i) => 4 * Math.floor(i / components) + (i % components),
    );
  }

  /** Follows new values of the Jacobian. Held unknowns stay zero. */
  refresh(isHeld: Uint8Array): void {
    this.places.forEach((place, i) => (this.free[place] = 1 - isHeld[i]));
    this.factor = this.jacobian.copyToMatrix();
    this.multigrid.refit();
    this.multigrid.refresh(true);
  }

  async solve(x: Float64Array, rhs: Float64Array, tolerance: number): Promise<void> {
    const { method, maxIterations, pace } = this.options;
    const length = Math.sqrt(inner(rhs, rhs));
    const problem = this.problem();
    // Conjugate gradients give up at once on a symmetric form that proves not to be definite.
    const automatic: KrylovMethod[] = this.jacobian.isSymmetric ? ['pcg', 'gmres'] : ['gmres'];
    for (const each of method ? [method] : automatic) {
      const b = asVector(rhs.map((value, i) => (value / length) * this.free[this.places[i]]));
      const left = b.slice();
      await KRYLOV[each](problem, asVector(x.fill(0)), b, { tolerance, maxIterations, pace });
      problem.multiply(b, asVector(x));
      problem.combine(left, 1, left, -1, b);
      this.stalled = !(problem.dot(left, left) < 0.25);
      if (!this.stalled) break;
    }
    for (let i = 0; i < x.length; i++) x[i] *= this.factor * length;
  }

  private problem(): LinearProblem {
    const { places, free, input, output, factor } = this;
    const size = places.length;
    return {
      multiply: (result, x) => {
        this.jacobian.multiply(asDoubles(result), asDoubles(x));
        for (let i = 0; i < size; i++) result[i] *= factor * free[places[i]];
      },
      precondition: (result, b) => {
        for (let i = 0; i < size; i++) input[places[i]] = b[i];
        this.multigrid.apply(output, input);
        for (let i = 0; i < size; i++) result[i] = output[places[i]] * free[places[i]];
      },
      dot: (x, y) => inner(asDoubles(x), asDoubles(y)),
      combine: (result, a, x, b, y) => {
        for (let i = 0; i < size; i++) result[i] = a * x[i] + b * y[i];
      },
      work: (index) => asVector((this.work[index] ??= new Float64Array(size))),
    };
  }
}
