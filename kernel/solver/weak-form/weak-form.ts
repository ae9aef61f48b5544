import { describeShape, sameShape } from '../../array/jet.ts';
import { GrainbookError, InputError } from '../../base/errors.ts';
import { formatCount } from '../../base/format.ts';
import {
  abortSignal,
  boolean,
  callback,
  integer,
  number,
  object,
  oneOf,
  optional,
  string,
  unchecked,
} from '../../base/options.ts';
import { Summarized, type Summary } from '../../base/summary.ts';
import { chooseBackend } from '../../compute/backend.ts';
import { Machine, threadsFor } from '../../compute/machine.ts';
import { paceWith } from '../../compute/pace.ts';
import {
  checkDomain,
  checkIntegration,
  type Domain,
  type IntegrationOptions,
} from '../../fem/domain.ts';
import { Field } from '../../fem/field.ts';
import { MAX_EXACTNESS } from '../../fem/integrate.ts';
import { NOUNS } from '../../fem/selection.ts';
import { checkMesh, Space } from '../../fem/space.ts';
import type { DomainKind } from '../../fem/quadrature-walk.ts';
import type { Point, PointLike } from '../../geometry/point.ts';
import { KRYLOV_METHODS, type KrylovMethod } from '../../linalg/krylov.ts';
import type { Mesh } from '../../mesh/mesh.ts';
import { SolveFailure } from '../errors.ts';
import { newtonChecks, solveNewton, type NewtonOptions } from '../newton.ts';
import { constrain, type Constraint, type FixedValue } from './constraint.ts';
import type { Integrand } from './form-point.ts';
import { Jacobian } from './jacobian.ts';
import { JacobianSolver } from './jacobian-solver.ts';
import { FormSystem } from './system.ts';
import type { Term } from './term.ts';

/** The unknown of a weak form. */
export interface WeakFormOptions {
  /** The polynomial order. Default: 1. */
  order?: number;
  /** Whether neighbouring elements share their nodes. Default: true. */
  continuous?: boolean;
  /** Makes the unknown a vector of 2 or 3 components. Default: a scalar. */
  components?: 2 | 3;
  /** The name of the solution. Default: 'u'. */
  name?: string;
  /** The unit of the solution. Default: none. */
  unit?: string;
}

/** Options of `WeakForm.solve`. */
export interface WeakFormSolveOptions<V extends number | number[]> extends NewtonOptions {
  /** Where Newton's method starts. Default: the mean of the fixed values, or 0. */
  initial?: V | Field<V> | ((x: Point) => V);
  /** The norm of the residual at which to stop, over that of its terms. Default: 1e-10. */
  tolerance?: number;
  /** The linear solver. Default: 'pcg' for a symmetric, definite form, and otherwise 'gmres'. */
  krylov?: KrylovMethod;
  /** Stops the solve when it is aborted. In a notebook, Stop does so too. Default: none. */
  signal?: AbortSignal;
}

const checkOptions = object({
  order: optional(integer({ min: 0 }), 1),
  continuous: optional(boolean, true),
  components: optional(integer({ min: 2, max: 3 })),
  name: optional(string, 'u'),
  unit: optional(string),
});
const checkSolve = object({
  ...newtonChecks,
  tolerance: optional(number({ min: 1e-13, below: 1 }), 1e-10),
  krylov: optional(oneOf(KRYLOV_METHODS)),
  initial: unchecked,
  signal: optional(abortSignal),
});

/** Nodes that make a thread worth starting. */
const NODES_PER_THREAD = 20_000;

/**
 * Equations of your own: find u for which a sum of integrals is zero for every test function v.
 * `add` and `fix` return a new form and leave this one as it is.
 * @example
 * const [conductivity, inflow] = [400, 2e4];
 * await WeakForm.on(mesh, { order: 2 })
 *   .add(Domain.ofElements(mesh), ({ gradU }) => ({ gradV: gradU.mul(conductivity) }))
 *   .add(Domain.ofBoundary(mesh, 'xmax'), () => ({ v: -inflow }))
 *   .fix(Domain.ofBoundary(mesh, 'xmin'), 300)
 *   .solve();
 */
export class WeakForm<V extends number | number[] = number> extends Summarized {
  /** @internal The signal of the notebook cell that is running, if there is one. */
  static callerSignal = (): AbortSignal | undefined => undefined;

  private constructor(
    /** The space of the unknown and of the test functions. */
    readonly space: Space,
    private readonly unknown: { shape: number[]; name: string; unit?: string },
    private readonly terms: readonly Term[],
    private readonly constraints: readonly Constraint[],
  ) {
    super();
  }

  /** A form with no terms yet. */
  static on(mesh: Mesh, options: WeakFormOptions & { components: number }): WeakForm<number[]>;
  static on(mesh: Mesh, options?: WeakFormOptions): WeakForm<number>;
  static on(mesh: Mesh, options?: WeakFormOptions): WeakForm<number | number[]> {
    checkMesh(mesh, 'WeakForm.on: mesh');
    const { order, continuous, components, ...labels } = checkOptions(options, 'WeakForm.on');
    const space = continuous ? Space.continuous(mesh, order) : Space.discontinuous(mesh, order);
    return new WeakForm(space, { ...labels, shape: components ? [components] : [] }, [], []);
  }

  /**
   * Adds the integral of a · v + b : ∇v over a domain. The function gets u and gradU as dual
   * numbers and returns `{ v: a, gradV: b }`. By default the rule is exact to twice the order plus
   * 1.
   */
  add<Kind extends DomainKind>(
    domain: Domain<Kind>,
    integrand: Integrand<Kind>,
    options?: IntegrationOptions,
  ): WeakForm<V> {
    const { mesh, order } = this.space;
    if (checkDomain(domain, 'WeakForm.add: domain').mesh !== mesh) {
      throw new InputError('WeakForm.add: the domain is of another mesh.');
    }
    const usual = Math.min(MAX_EXACTNESS, 2 * order + 1 + mesh.dimension * (mesh.order - 1));
    const term = {
      name: `term ${this.terms.length + 1} (on ${NOUNS[domain.kind]}s)`,
      domain,
      integrand: callback<Term['integrand']>()(integrand, 'WeakForm.add: the integrand'),
      exactness: checkIntegration(options, 'WeakForm.add').exactness ?? usual,
    };
    return new WeakForm(this.space, this.unknown, [...this.terms, term], this.constraints);
  }

  /**
   * Prescribes u at the nodes of a domain, or at the node at a point. In a vector, null leaves a
   * component free. Where two prescriptions meet, the later one holds.
   */
  fix(where: Domain | PointLike, value: FixedValue | ((x: Point) => FixedValue)): WeakForm<V> {
    const constraint = constrain(this.space, this.unknown.shape, where, value);
    return new WeakForm(this.space, this.unknown, this.terms, [...this.constraints, constraint]);
  }

  /** Solves the equations by Newton's method, with derivatives from the dual numbers. */
  async solve(options?: WeakFormSolveOptions<V>): Promise<Field<V>> {
    const given = checkSolve(options, 'WeakForm.solve');
    const { space, terms, unknown } = this;
    if (terms.length === 0) {
      throw new InputError('The weak form has no terms. add returns a new form: solve that one.');
    }
    const components = unknown.shape[0] ?? 1;
    const start = this.firstGuess(given.initial);
    const signals = [given.signal, WeakForm.callerSignal()].filter((each) => each !== undefined);
    const pace = paceWith(AbortSignal.any(signals));
    // Its time goes into the user's functions, so it never waits for a compiler.
    const { backend } = await chooseBackend({
      programs: [],
      seconds: 0,
      bytes: 0,
      what: 'The weak form',
    });
    const machine = Machine.acquire(backend, threadsFor(space.nodeCount / NODES_PER_THREAD));
    try {
      const linear = { method: given.krylov, maxIterations: given.maxKrylovIterations, pace };
      const jacobian = new Jacobian(machine, space, terms, components);
      const solver = new JacobianSolver(jacobian, space.coordinates, linear);
      const problem = {
        ...start,
        space,
        terms,
        shape: unknown.shape,
        tolerance: given.tolerance,
        pace,
      };
      await solveNewton(new FormSystem(problem, jacobian, solver), given);
    } catch (error) {
      if (!(error instanceof SolveFailure)) throw error;
      throw new GrainbookError(`The weak form was not solved, because ${error.message}.`);
    } finally {
      machine.release();
    }
    return new Field(space, start.unknowns, unknown);
  }

  private firstGuess(initial: unknown): { unknowns: Float64Array; isFixed: Uint8Array } {
    const { space } = this;
    const components = this.unknown.shape[0] ?? 1;
    const fixed = new Float64Array(components * space.nodeCount).fill(NaN);
    for (const { nodes, values } of this.constraints) {
      values.forEach((value, at) => {
        if (!Number.isNaN(value))
          fixed[components * nodes[Math.floor(at / components)] + (at % components)] = value;
      });
    }
    const isFixed = Uint8Array.from(fixed, (value) => Number(!Number.isNaN(value)));
    const means = Array.from({ length: components }, (_, c) => {
      const values = fixed.filter((_, i) => i % components === c && isFixed[i]);
      return values.reduce((sum, value) => sum + value, 0) / (values.length || 1);
    });
    const guess = initial === undefined ? undefined : this.project(initial);
    const unknowns = fixed.map((value, i) =>
      isFixed[i] ? value : (guess?.values[i] ?? means[i % components]),
    );
    return { unknowns, isFixed };
  }

  private project(initial: unknown): Field {
    const { mesh, order, kind } = this.space;
    const source =
      initial instanceof Field || typeof initial === 'function' ? initial : () => initial;
    const field = Field.project(
      mesh,
      { order, continuous: kind === 'continuous' },
      source as Field,
    );
    if (sameShape(field.shape, this.unknown.shape)) return field;
    throw new InputError(
      `WeakForm.solve: initial must be ${describeShape(this.unknown.shape)}, but it is ${describeShape(field.shape)}.`,
    );
  }

  protected summary(): Summary {
    const { space, unknown } = this;
    const fixed = new Set(this.constraints.flatMap(({ nodes }) => [...nodes]));
    return {
      title: `Weak form for '${unknown.name}'`,
      rows: [
        ['Unknown', `${describeShape(unknown.shape)}, ${space.description}`],
        ['Nodes', `${formatCount(space.nodeCount)}, of which ${formatCount(fixed.size)} are fixed`],
        ...this.terms.map(({ domain }, index): [string, string] => [
          `Term ${index + 1}`,
          `${formatCount(domain.size)} ${NOUNS[domain.kind]}s`,
        ]),
      ],
    };
  }
}
