import type { Pace } from '../../compute/pace.ts';
import type { KrylovMethod } from '../../linalg/krylov.ts';
import { LinearSolver } from '../../linalg/linear-solver.ts';
import type { Jacobian } from './jacobian.ts';

/**
 * Solves with a form's Jacobian. The solver has three unknowns to a node; those that a form lacks
 * are held.
 */
export class JacobianSolver {
  /** Whether the last solve fell short of its tolerance. */
  stalled = false;
  private readonly solver: LinearSolver;
  /** For each unknown, its place among the solver's. */
  private readonly places: Int32Array;
  private isHeld: Uint8Array = new Uint8Array();
  /** The solver sees the Jacobian times this, which suits single precision whatever the units. */
  private factor = 1;

  /** Make it before filling the Jacobian, since the solver reorders the columns within each row. */
  constructor(
    private readonly jacobian: Jacobian,
    coordinates: Float64Array,
    private readonly options: { method?: KrylovMethod; maxIterations: number; pace: Pace },
  ) {
    const { matrix, components } = jacobian;
    this.places = new Int32Array(components * matrix.rowCount).map(
      (_, i) => 3 * Math.floor(i / components) + (i % components),
    );
    const multiply = (result: Float64Array, x: Float64Array): void => {
      const product = new Float64Array(this.places.length);
      jacobian.multiply(
        product,
        Float64Array.from(this.places, (place) => x[place]),
      );
      this.places.forEach(
        (place, i) => (result[place] = this.isHeld[i] ? 0 : this.factor * product[i]),
      );
    };
    this.solver = new LinearSolver(matrix, {
      coordinates,
      method: 'gmres',
      maxIterations: options.maxIterations,
      multiply,
    });
  }

  /** Follows new values of the Jacobian. Held unknowns stay zero. */
  refresh(isHeld: Uint8Array): void {
    const padded = new Uint8Array(3 * this.jacobian.matrix.rowCount).fill(1);
    this.places.forEach((place, i) => (padded[place] = isHeld[i]));
    this.isHeld = isHeld;
    this.factor = this.jacobian.copyToMatrix();
    this.solver.hold(padded);
  }

  async solve(x: Float64Array, rhs: Float64Array, tolerance: number): Promise<void> {
    const { method, pace } = this.options;
    const [solution, padded] = [0, 1].map(
      () => new Float64Array(3 * this.jacobian.matrix.rowCount),
    );
    this.places.forEach((place, i) => (padded[place] = rhs[i]));
    // Conjugate gradients give up at once on a symmetric form that proves not to be definite.
    const automatic: KrylovMethod[] = this.jacobian.isSymmetric ? ['pcg', 'gmres'] : ['gmres'];
    for (const each of method ? [method] : automatic) {
      this.solver.method = each;
      this.stalled = !(await this.solver.solve(solution, padded, tolerance, pace));
      if (!this.stalled) break;
    }
    this.places.forEach((place, i) => (x[i] = this.factor * solution[place]));
  }
}
