import { inner } from '../../array/dense.ts';
import { vectorAt } from '../../array/vector3.ts';
import type { Pace } from '../../compute/pace.ts';
import type { Space } from '../../fem/space.ts';
import { formatPoint } from '../../geometry/point.ts';
import { SolveFailure } from '../errors.ts';
import type { NonlinearSystem } from '../newton.ts';
import type { Jacobian } from './jacobian.ts';
import type { JacobianSolver } from './jacobian-solver.ts';
import { TermIntegrator, type Term } from './term.ts';

/** Running the user's functions costs more than Krylov iterations, so solves go far. */
const LINEAR_TOLERANCE = 1e-6;
/** A derivative is used again while each step cuts the residual by this, as in a linear problem. */
const KEEP_DERIVATIVE = 1e-3;
/** The relative rounding error of a residual. */
const ROUNDING = 1e-15;

const length = (values: Float64Array): number => Math.sqrt(inner(values, values));
const largest = (values: Float64Array): number =>
  values.reduce((most, x) => Math.max(most, Math.abs(x)), 0);

export interface Problem {
  space: Space;
  /** The shape of the unknown's value. */
  shape: readonly number[];
  terms: readonly Term[];
  /** The first guess, with the fixed values in place. Node by node. */
  unknowns: Float64Array;
  isFixed: Uint8Array;
  tolerance: number;
  pace: Pace;
}

/** A weak form as equations for Newton's method. */
export class FormSystem implements NonlinearSystem {
  readonly unknowns: Float64Array;
  readonly residual: Float64Array;
  private readonly components: number;
  private readonly integrators: TermIntegrator[];
  private readonly firstMagnitude: number;
  private firstResidual?: number;
  private residualAtLastSolve = 0;

  constructor(
    private readonly problem: Problem,
    private readonly jacobian: Jacobian,
    private readonly solver: JacobianSolver,
  ) {
    const { space, shape, terms, unknowns } = problem;
    this.unknowns = unknowns;
    this.residual = new Float64Array(unknowns.length);
    this.components = shape[0] ?? 1;
    this.integrators = terms.map((term) => new TermIntegrator(term, space, shape));
    this.firstMagnitude = largest(unknowns);
  }

  async evaluate(): Promise<number> {
    const { residual, components } = this;
    const magnitudes = new Float64Array(residual.length);
    residual.fill(0);
    await this.visit(false, ({ nodes, residual: local }) => {
      for (let k = 0, at = 0; k < nodes.length; k++) {
        for (let c = 0; c < components; c++, at++) {
          residual[components * nodes[k] + c] += local[at];
          magnitudes[components * nodes[k] + c] += Math.abs(local[at]);
        }
      }
    });
    this.problem.isFixed.forEach((isFixed, i) => isFixed && (residual[i] = 0));
    this.firstResidual ??= length(residual);
    // Where the exact terms all vanish, only rounding is left to compare with. Unknowns that
    // run away, as in a singular problem, must not raise that allowance without bound.
    const rounding = ROUNDING * length(this.jacobian.rowSizes);
    const allowance = Math.max(
      rounding * this.firstMagnitude,
      Math.min(rounding * largest(this.unknowns), 1e-6 * this.firstResidual),
    );
    return length(magnitudes) + allowance / this.problem.tolerance;
  }

  async solveLinear(x: Float64Array): Promise<void> {
    const size = length(this.residual);
    if (this.solver.stalled && size > 0.5 * this.residualAtLastSolve) {
      throw new SolveFailure(
        'the linear solver made no headway. The problem may have no unique solution (is enough ' +
          'of u fixed?), or it may be far from elliptic',
      );
    }
    if (size > KEEP_DERIVATIVE * this.residualAtLastSolve) await this.differentiate();
    this.residualAtLastSolve = size;
    await this.solver.solve(x, this.residual, LINEAR_TOLERANCE);
    if (!Number.isFinite(inner(x, x))) throw new SolveFailure('its derivative is singular');
  }

  private async differentiate(): Promise<void> {
    const { jacobian, components, residual } = this;
    const { isFixed, space } = this.problem;
    jacobian.clear();
    await this.visit(true, (local) => jacobian.add(local.nodes, local.jacobian));
    jacobian.finish();

    // An unknown that no equation depends on, as outside the terms' domains, stays as it is.
    const negligible = 1e-14 * largest(jacobian.rowSizes);
    const isHeld = isFixed.map((fixed, i) => fixed || Number(jacobian.rowSizes[i] <= negligible));
    const noise = 1e-12 * largest(residual);
    const stuck = isHeld.findIndex((held, i) => held === 1 && Math.abs(residual[i]) > noise);
    if (stuck >= 0) {
      const x = formatPoint(vectorAt(space.coordinates, Math.floor(stuck / components)));
      throw new SolveFailure(
        `its derivative by u is zero at ${x}. Make sure that a term there depends on u or gradU, ` +
          'or give another initial guess',
      );
    }
    for (let c = 0; c < components; c++) {
      if (jacobian.feelsShift[c] || isFixed.some((fixed, i) => fixed && i % components === c))
        continue;
      const unknown = this.problem.shape.length === 0 ? 'u' : `component ${c} of u`;
      throw new SolveFailure(
        `any constant can be added to ${unknown}. Fix it on a boundary or at a point`,
      );
    }
    this.solver.refresh(isHeld);
  }

  private async visit(withJacobian: boolean, use: (local: TermIntegrator) => void): Promise<void> {
    for (const integrator of this.integrators) {
      const { members } = integrator.term.domain;
      for (let index = 0; index < members.length; index++) {
        integrator.integrate(members[index], this.unknowns, withJacobian);
        use(integrator);
        if (index % 16 === 0) await this.problem.pace();
      }
    }
  }
}
