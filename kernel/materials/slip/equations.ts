// From a law's graph to all that the local solver needs of it: backward Euler's equations for the
// state, and the derivatives of those and of the slip.
import { Algebra, BY_POINT, BY_SYSTEM, below, type Expression } from './algebra.ts';
import type { Equations, GraphNode } from './graph.ts';
import type { ParameterKind } from './parameters.ts';
import { cornersOf, signOf, steepnessOf, withPlainSigns } from './flow-shape.ts';

const OWN = BY_SYSTEM | BY_POINT;
const LEVELS = { uniform: 0, system: BY_SYSTEM, grain: BY_POINT, grainAndSystem: OWN, matrix: 0 };

/** `Response` of kernel/compute/hot/laws/slip-law.ts, as one list: stress, couplings, extra slip, residuals. */
type Form = Expression[];

export class LawEquations {
  readonly algebra = new Algebra();
  /** What the solver gives. `amount` is the slip of the step, as the hardening sees it. */
  readonly inputs = Object.fromEntries(
    Object.entries({
      tau: OWN,
      amount: OWN,
      timeStep: BY_POINT,
      perTime: BY_POINT,
      temperature: BY_POINT,
      meanStress: BY_POINT,
      negligibleRate: BY_POINT,
      twinFraction: BY_POINT,
      accumulatedSlip: BY_POINT,
      lastSlipRate: BY_POINT,
    }).map(([name, level]) => [name, this.algebra.node('input', [], name, level)]),
  );
  readonly flow: {
    amount: Expression;
    slope: Expression;
    bend: Expression;
    branches: Expression;
    hasCorners: Expression;
    steepness: Expression;
  };
  /** What else shares most of its work with the slip, such as its other derivatives. */
  readonly flowPartials: Expression[];
  readonly pointResiduals: Expression[];
  readonly systemResiduals: Expression[];
  readonly reports: Expression[];
  readonly plainSums: Expression[];
  readonly weightedSums: Expression[];
  readonly isExplicit: boolean;
  readonly pointRows: Expression[][];
  readonly responses: { slip: Form; states: Form[]; terms: Form[] };
  private readonly lowered: Expression[] = [];

  /** With `isLagged`, Σ|γ̇| is that of the last step, as in ExaConstit. */
  constructor(
    private readonly graph: Equations,
    private readonly kinds: Record<string, ParameterKind>,
    private readonly isLagged: boolean,
  ) {
    const { algebra, inputs } = this;
    const d = (a: Expression, by: Expression): Expression => algebra.derivative(a, by);
    const states = graph.states.map(({ name }) => this.stateOf('state', name));
    const residuals = graph.states.map(({ name, rate, min, isLogarithmic, isAlgebraic }, i) => {
      if (isAlgebraic) return this.lower(rate);
      const last = this.stateOf('old', name);
      const start = min === undefined ? last : algebra.node('max', [last, this.lower(min)]);
      const gain = algebra.mul(inputs.timeStep, this.lower(rate));
      return isLogarithmic
        ? algebra.sub(
            algebra.node('log', [algebra.div(states[i], start)]),
            algebra.div(gain, states[i]),
          )
        : algebra.sub(algebra.sub(states[i], start), gain);
    });
    const pointCount = graph.states.filter(({ isShared }) => isShared).length;
    const [shared, own] = [states.slice(0, pointCount), states.slice(pointCount)];
    [this.pointResiduals, this.systemResiduals] = [
      residuals.slice(0, pointCount),
      residuals.slice(pointCount),
    ];
    this.reports = graph.reports.map(({ node }) => this.lower(node));

    const amount = withPlainSigns(algebra, algebra.mul(inputs.timeStep, this.lower(graph.flow)));
    const unknowns = [inputs.tau, inputs.amount, ...own];
    const sums = below([amount, ...residuals]).filter(
      ({ op, args }) =>
        (op === 'sum' || op === 'weighted') && below(args).some((each) => unknowns.includes(each)),
    );
    for (const sum of sums) algebra.couplings.add(sum);
    [this.plainSums, this.weightedSums] = ['sum', 'weighted'].map((op) =>
      sums.filter((sum) => sum.op === op),
    );
    this.isExplicit = own.length + sums.length === 0;
    const couplings = this.isExplicit ? [] : [...shared, ...this.plainSums, ...this.weightedSums];

    const slope = d(amount, inputs.tau);
    const bend = algebra.mul(algebra.constant(0.5), d(slope, inputs.tau));
    const steepness = steepnessOf(algebra, amount, inputs.tau);
    this.flow = {
      amount,
      slope,
      bend,
      steepness,
      ...cornersOf(algebra, amount, inputs.tau, [...unknowns, ...couplings]),
    };
    const steepTerms = below([steepness])
      .filter(({ op }) => op === 'greatest')
      .map(({ args }) => algebra.split(args[0])[1]);
    this.flowPartials = [...[...own, ...couplings].map((by) => d(amount, by)), ...steepTerms];
    this.pointRows = this.pointResiduals.map((residual) =>
      [...shared, ...this.plainSums].map((by) => d(residual, by)),
    );
    this.responses = this.eliminate(amount, own, couplings);
  }

  /** Solves the linearised equations of one system for its slip and its state. */
  private eliminate(
    amount: Expression,
    own: Expression[],
    couplings: Expression[],
  ): LawEquations['responses'] {
    const { algebra, inputs } = this;
    const { zero, one } = algebra;
    const d = (a: Expression, by: Expression): Expression => algebra.derivative(a, by);
    const combined = (a: Form, factor: Expression, b: Form): Form =>
      a.map((entry, i) => algebra.add(entry, algebra.mul(factor, b[i])));
    const direct = (a: Expression, extraSlip = zero, residual = -1): Form => [
      ...[inputs.tau, ...couplings].map((by) => d(a, by)),
      extraSlip,
      ...own.map((_, i) => (i === residual ? one : zero)),
    ];
    const frozenSlip = direct(amount, one);
    // Each row says: matrix · (change of the state) + form = 0.
    const rows = this.systemResiduals.map((residual, i) => {
      // The effect of slip is taken at the state that the present slip leads to. At the present one, a
      // back stress that has overshot its saturation would seem to soften.
      const byOwn = d(residual, own[i]);
      const toCome = algebra.div(algebra.mul(residual, d(byOwn, inputs.amount)), byOwn);
      const bySlip = algebra.sub(d(residual, inputs.amount), toCome);
      return {
        matrix: own.map((by) => algebra.add(d(residual, by), algebra.mul(bySlip, d(amount, by)))),
        form: combined(direct(residual, zero, i), bySlip, frozenSlip),
      };
    });
    rows.forEach((pivot, k) => {
      for (const row of rows.filter((each) => each !== pivot)) {
        const factor = algebra.neg(algebra.div(row.matrix[k], pivot.matrix[k]));
        row.matrix = combined(row.matrix, factor, pivot.matrix).with(k, zero);
        row.form = combined(row.form, factor, pivot.form);
      }
    });
    const states = rows.map(({ matrix, form }, k) =>
      form.map((entry) => algebra.neg(algebra.div(entry, matrix[k]))),
    );
    const throughState = (start: Form, a: Expression): Form =>
      own.reduce((form, by, i) => combined(form, d(a, by), states[i]), start);
    const slip = throughState(frozenSlip, amount);
    const terms = [...this.plainSums, ...this.weightedSums].map(({ args: [term] }) =>
      throughState(combined(direct(term), d(term, inputs.amount), slip), term),
    );
    return { slip, states, terms };
  }

  private stateOf(op: 'state' | 'old', name: string): Expression {
    const { isShared } = this.graph.states.find((state) => state.name === name)!;
    return this.algebra.node(op, [], name, isShared ? BY_POINT : OWN);
  }

  private lower(index: number): Expression {
    return (this.lowered[index] ??= this.expressionOf(this.graph.nodes[index]));
  }

  private expressionOf({ op, args: indices, name }: GraphNode): Expression {
    const { algebra, inputs } = this;
    const args = indices.map((index) => this.lower(index));
    const [a, b, c] = args;
    const slipRate = algebra.mul(inputs.perTime, inputs.amount);
    switch (op) {
      case 'const':
        return algebra.constant(Number(name));
      case 'tau':
      case 'temperature':
      case 'meanStress':
      case 'negligibleRate':
      case 'twinFraction':
      case 'accumulatedSlip':
      case 'timeStep':
      case 'perTime':
        return inputs[op];
      case 'slipRate':
        return slipRate;
      case 'state':
        return this.stateOf(op, name!);
      case 'parameter':
        return algebra.node(op, [], name, LEVELS[this.kinds[name!]]);
      case 'other':
        return a;
      case 'add':
      case 'sub':
      case 'mul':
      case 'div':
        return algebra[op](a, b);
      case 'neg':
        return algebra.neg(a);
      case 'abs':
        return algebra.multiplicative(op, a);
      case 'sign':
        return signOf(algebra, a);
      case 'pow':
        return algebra.power(a, b);
      case 'select':
        return algebra.select(a, b, c);
      case 'sum':
        // A named sum is a part of a weighted one, whose other parts cannot lag.
        if (this.isLagged && !name && a === algebra.multiplicative('abs', slipRate))
          return inputs.lastSlipRate;
        return algebra.sum(a);
      case 'weighted':
        return algebra.sum(a, name);
      default:
        return algebra.node(op, args);
    }
  }
}
