import { addMultiple, inner } from '../../array/dense.ts';
import { COMPONENT_INDICES } from '../../array/symmetric.ts';
import type { Pace } from '../../compute/pace.ts';
import { sumOf } from '../../parallel/communicator.ts';
import type { Attempt } from '../body.ts';
import type { MeanStep } from '../loads/mean-drive.ts';
import type { NonlinearSystem } from '../newton.ts';
import type { Drive } from '../predictor.ts';
import type { AppliedForces } from './applied-forces.ts';
import type { Assembler } from './assembler.ts';
import type { Constraints } from './constraints.ts';
import type { Equations } from './equations.ts';
import type { Nodes } from './nodes.ts';

/** The first guess after a change of loads is worth solving for well. */
const ELASTIC_TOLERANCE = 1e-3;

/** What a step starts from. */
export interface StepSetting {
  nodes: Nodes;
  assembler: Assembler;
  equations: Equations;
  constraints: Constraints;
  applied: AppliedForces;
  attempt: Attempt;
  /** The internal forces of the accepted state. */
  acceptedForces: Float64Array;
  /** The mean stress that each of the constraints' stressed components must reach. */
  targets: number[];
  /** Where one is set by a force: those stresses at the last evaluation. */
  forcedTargets?: () => number[];
  /** Under a control of the deformation gradient: its step, and the undeformed volume. */
  gradient?: { step: MeanStep; volume: number };
  /** The size of force below which a smaller one does not tighten the tolerance. */
  leastScale: () => number;
  pace: Pace;
}

/** The balance of forces at the end of one step. */
export class Equilibrium implements NonlinearSystem {
  readonly unknowns: Float64Array;
  readonly residual: Float64Array;
  /** This rank's share of the applied forces of the last evaluation. Empty if there are none. */
  readonly external: Float64Array;
  /** How many times as far the step is driven as the last one; zero if it goes another way. */
  ratio = 0;
  /** The norm of the internal forces of the last evaluation. */
  forceNorm = 0;
  private readonly prescribed: Float64Array;
  private readonly deadLoads: Float64Array;
  private readonly shapes: Float64Array[];
  private isWarm = false;

  constructor(private readonly setting: StepSetting) {
    const { assembler, equations, constraints, applied, attempt, targets, gradient } = setting;
    const { positions } = assembler;
    const hasExternal = !applied.isEmpty || attempt.share < 1;
    [this.unknowns, this.residual] = [0, 1].map(
      () => new Float64Array(equations.size + targets.length),
    );
    [this.external, this.deadLoads] = [0, 1].map(
      () => new Float64Array(hasExternal ? positions.length : 0),
    );
    this.prescribed = new Float64Array(positions.length);
    this.shapes = constraints.shapes(positions, gradient?.step);
    constraints.prescribe(this.prescribed, positions, attempt, gradient?.step);
    applied.fitRules(attempt.time + attempt.timeStep, positions);
    applied.addTo(this.deadLoads, attempt.time + attempt.timeStep);
  }

  readonly inner = (a: Float64Array, b: Float64Array): number => this.setting.equations.inner(a, b);

  /**
   * What drives this step. Followers count as on the undeformed body, so that holding one is no
   * change.
   */
  drive(): Drive {
    const { targets, attempt, applied, assembler } = this.setting;
    const loads = new Float64Array(targets.length + (applied.isEmpty ? 0 : this.deadLoads.length));
    loads.set(targets);
    if (!applied.isEmpty) {
      loads.set(this.deadLoads, targets.length);
      applied.addTo(
        loads.subarray(targets.length),
        attempt.time + attempt.timeStep,
        assembler.reference,
      );
    }
    return {
      timeStep: attempt.timeStep,
      motion: this.prescribed,
      loads,
      temperature: attempt.temperature,
    };
  }

  /** Starts from the elastic response to the step's loads. */
  async guessElastically(): Promise<void> {
    const { assembler, equations, attempt, pace } = this.setting;
    assembler.increments.fill(0);
    await assembler.update(attempt, 'elastic', pace);
    this.balance();
    const forces = assembler.tangentTimes(this.prescribed);
    const added = equations.collect(new Float64Array(this.residual.length), forces);
    added.set(this.workAlongShapes(forces), equations.size);
    equations.solver.expectChange();
    const rhs = added.map((force, i) => -force - this.residual[i]);
    this.linearize();
    await equations.solve(this.unknowns, rhs, ELASTIC_TOLERANCE, pace);
  }

  async evaluate(): Promise<number> {
    const { assembler, equations, attempt, pace } = this.setting;
    const { increments, forces } = assembler;
    increments.set(this.prescribed);
    equations.spread(increments, this.unknowns);
    this.shapes.forEach((shape, k) =>
      addMultiple(increments, this.unknowns[equations.size + k], shape),
    );
    const start = this.isWarm ? 'warm' : 'cold';
    // A pass that fails leaves nothing to start from.
    this.isWarm = false;
    await assembler.update(attempt, start, pace, this.ratio);
    this.isWarm = true;
    this.balance();
    // In equilibrium the internal forces are the reactions and the applied forces.
    this.forceNorm = Math.sqrt(sumOf(this.setting.nodes.communicator, inner(forces, forces)));
    return Math.max(this.forceNorm, this.setting.leastScale());
  }

  async solveLinear(x: Float64Array, tolerance: number, mayLag: boolean): Promise<void> {
    const { equations, pace } = this.setting;
    // A precise operator always follows the last evaluation, and its border must too.
    if (!mayLag || equations.solver.isPrecise) this.linearize();
    await equations.solve(x, this.residual, tolerance, pace);
  }

  /** Components of ∫ σ dv of the last evaluation, which equals Σ f ⊗ x over the nodes. */
  stressIntegrals(components: number[]): Float64Array {
    const integrals = new Float64Array(components.length);
    if (components.length === 0) return integrals;
    const { forces, endPositions } = this.setting.assembler;
    const { communicator } = this.setting.nodes;
    const origin = communicator.broadcast(endPositions.slice(0, 3));
    components.forEach((component, k) => {
      const [row, column] = COMPONENT_INDICES[component];
      let sum = 0;
      for (let i = 0; i < forces.length; i += 3)
        sum += forces[i + row] * (endPositions[i + column] - origin[column]);
      integrals[k] = sum;
    });
    return communicator.sum(integrals);
  }

  private workAlongShapes(forces: Float64Array): Float64Array {
    const work = Float64Array.from(this.shapes, (shape) => inner(shape, forces));
    return this.setting.nodes.communicator.sum(work);
  }

  private linearize(): void {
    const { assembler, equations, applied, attempt } = this.setting;
    const loadStiffness = applied.hasFollowers
      ? applied.followerStiffness(attempt.time + attempt.timeStep, assembler.endPositions)
      : [];
    for (const { block } of loadStiffness)
      block.forEach((value, k) => (block[k] = attempt.share * value));
    equations.linearize(this.shapes, loadStiffness);
  }

  private balance(): void {
    const { assembler, equations, constraints, applied, attempt, acceptedForces, targets } =
      this.setting;
    const { forces } = assembler;
    const { external } = this;
    external.set(this.deadLoads);
    if (applied.hasFollowers)
      applied.addTo(external, attempt.time + attempt.timeStep, assembler.endPositions);
    // A cut step also lets go of a released constraint bit by bit.
    for (let i = 0; i < external.length && attempt.share < 1; i++) {
      const accepted = this.setting.nodes.isOwn[Math.floor(i / 3)] * acceptedForces[i];
      external[i] += (1 - attempt.share) * (accepted - external[i]);
    }
    equations.collect(
      this.residual,
      external.length > 0 ? forces.map((force, i) => force - external[i]) : forces,
    );
    const { gradient } = this.setting;
    if (gradient) {
      // The work of the nodal forces along a change of F is that of the first Piola stress.
      const scale = constraints.shapeScale * gradient.volume;
      this.workAlongShapes(forces).forEach((work, k) => {
        this.residual[equations.size + k] = work - scale * targets[k];
      });
      return;
    }
    const stresses = this.setting.forcedTargets?.() ?? targets;
    const volume = stresses.some((target) => target !== 0) ? assembler.volume() : 0;
    this.stressIntegrals(constraints.stressed).forEach((integral, k) => {
      this.residual[equations.size + k] =
        constraints.shapeScale * (integral - volume * stresses[k]);
    });
  }
}
