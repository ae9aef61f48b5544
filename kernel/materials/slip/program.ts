// The program of a crystal: the shared local solver, with one law's equations written into it.
import { Pointer, type Operand, type Routine } from '../../compute/compiler/ir.ts';
import { Unit } from '../../compute/compiler/unit.ts';
import type { Span, Task } from '../../compute/hot/language.ts';
import type * as Crystal from '../../compute/hot/laws/crystal.ts';
import type { Ledger } from '../../compute/hot/laws/ledger.ts';
import type {
  Evaluation,
  LawSetting,
  Response,
  SlipLawCode,
} from '../../compute/hot/laws/slip-law.ts';
import { Program } from '../../compute/program.ts';
import { BY_SYSTEM, type Expression } from './algebra.ts';
import { LawEquations } from './equations.ts';
import type { Equations } from './graph.ts';
import type { ParameterKind } from './parameters.ts';
import { slipPlans, type SlipPattern } from './plans.ts';
import { Replay, type Stored } from './replay.ts';

/** All that the compiled code depends on. The values of parameters are not among it. */
export interface CrystalRecipe {
  name: 'crystal';
  equations: Equations;
  pattern: SlipPattern;
  /** Where each parameter starts in the crystal's table, or among those that go by grain. */
  parameters: Record<string, { kind: ParameterKind; start: number }>;
  /** Whether each report has a value for every system. */
  reportsBySystem: boolean[];
  ledger: Ledger;
  isLagged: boolean;
}

/** The job of the routine `derive`, which fills `derived`. The routine `derivedCount` gives its length. */
export const DERIVATION = { parameters: 'real[]', derived: 'real[]' } as const;

type Setting = { [Name in keyof LawSetting]: LawSetting[Name] extends Span ? Pointer : Operand };

class CrystalCompiler {
  private readonly law: LawEquations;
  private readonly systemCount: number;
  /** Where each expression of the parameters alone lies in the derived table. */
  private readonly derived = new Map<Expression, number>();
  private derivedCount = 0;

  constructor(
    private readonly recipe: CrystalRecipe,
    private readonly lanes: number,
  ) {
    const kinds = Object.entries(recipe.parameters).map(([name, { kind }]) => [name, kind]);
    this.law = new LawEquations(recipe.equations, Object.fromEntries(kinds), recipe.isLagged);
    this.systemCount = recipe.pattern.resolve.length;
  }

  routines(): Routine[] {
    const [update, derive, count] = [0, 1, 2].map(() => new Unit(this.lanes));
    const plans = slipPlans(this.recipe.pattern);
    return [
      update.compile('update', () =>
        update.import<typeof Crystal>('laws/crystal').crystalTask(this.codeIn(update), plans),
      ),
      derive.compile(
        'derive',
        () =>
          ({
            job: DERIVATION,
            work: (job) => this.derive(derive, job as unknown as Setting),
          }) as Task,
      ),
      count.compile('derivedCount', () => ({ job: {}, work: () => this.derivedCount })),
    ];
  }

  private widthOf({ level }: Expression): number {
    return level & BY_SYSTEM ? this.systemCount : 1;
  }

  private replayIn(unit: Unit, setting: Setting, state?: Pointer): Replay {
    const { builder } = unit;
    const { parameters, equations } = this.recipe;
    const at = (table: Pointer, start: number, each: Expression): Stored => {
      const place = builder.advance(table, start);
      return each.level & BY_SYSTEM ? place : builder.load(place);
    };
    const leaf = (each: Expression): Stored => {
      const name = each.detail as string;
      if (each.op === 'input') return setting[name as 'timeStep'];
      if (each.op === 'parameter') {
        const { kind, start } = parameters[name];
        return at(kind.startsWith('grain') ? setting.byGrain : setting.parameters, start, each);
      }
      const earlier = equations.states.slice(
        0,
        equations.states.findIndex((other) => other.name === name),
      );
      const start = earlier.reduce(
        (sum, { isShared }) => sum + (isShared ? 1 : this.systemCount),
        0,
      );
      return at(each.op === 'old' ? setting.old : state!, start, each);
    };
    const derived = (each: Expression): Pointer => {
      if (!this.derived.has(each))
        this.derived.set(each, (this.derivedCount += this.widthOf(each)) - this.widthOf(each));
      return builder.advance(setting.derived, this.derived.get(each)!);
    };
    const matrix = (name: string): Pointer =>
      builder.advance(setting.parameters, parameters[name].start);
    return new Replay(unit, this.law.algebra, {
      systemCount: this.systemCount,
      leaf,
      matrix,
      derived: state && derived,
    });
  }

  private derive(unit: Unit, job: Setting): void {
    const { builder } = unit;
    const { laneOf } = unit.import<{ laneOf(value: Operand, lane: number): Operand }>('language');
    const replay = this.replayIn(unit, job);
    const values = replay.valuesOf([...this.derived.keys()]);
    [...this.derived].forEach(([each, start], index) => {
      for (let i = 0; i < this.widthOf(each); i++)
        builder.store(
          builder.advance(job.derived, start + i),
          laneOf(replay.entryOf(values[index], i), 0),
        );
    });
  }

  private codeIn(unit: Unit): SlipLawCode {
    const { law, systemCount, recipe } = this;
    return {
      systemCount,
      pointStateCount: law.pointResiduals.length,
      systemStateCount: law.systemResiduals.length,
      reportCount: law.reports.length,
      plainSumCount: law.plainSums.length,
      weightedSumCount: law.weightedSums.length,
      isExplicit: law.isExplicit,
      ledger: recipe.ledger,
      weights: (sum, table) =>
        unit.builder.advance(
          table as never,
          recipe.parameters[law.weightedSums[sum].detail as string].start,
        ) as never,
      at: (setting, state, resolved) =>
        this.evaluation(unit, this.replayIn(unit, setting as never, state as never), resolved),
    };
  }

  private evaluation(unit: Unit, replay: Replay, resolved?: Operand[]): Evaluation {
    const { builder } = unit;
    const { law, systemCount } = this;
    if (resolved) replay.bind(law.inputs.tau, resolved);
    const columns = (expressions: Expression[]): never[] =>
      replay.columnsOf(expressions) as never[];
    const values = (expressions: Expression[]): number[] =>
      replay.valuesOf(expressions) as number[];
    const responseOf = (form: Expression[]): Response => {
      const [stress, ...rest] = columns(form);
      const count = rest.length - 1 - law.systemResiduals.length;
      return {
        stress,
        couplings: rest.slice(0, count),
        extraSlip: rest[count],
        residuals: rest.slice(count + 1),
      };
    };
    // An explicit state is settled before the stress is known, and then stays as it is.
    const isSettled = law.isExplicit && resolved !== undefined;
    const evaluation: Evaluation = {
      flow: () => {
        const { flow } = law;
        const [amount, slope, bend, branches] = columns([
          flow.amount,
          flow.slope,
          flow.bend,
          flow.branches,
          ...law.flowPartials,
        ]);
        replay.bind(law.inputs.amount, replay.valuesOf([flow.amount])[0]);
        return { amount, slope, bend, branches, steepness: values([flow.steepness])[0] };
      },
      withSlip: (amounts) => {
        replay.bind(law.inputs.amount, amounts);
        return evaluation;
      },
      hasCorners: () => builder.binary('lt', 0, values([law.flow.hasCorners])[0]) as boolean,
      branches: () => columns([law.flow.branches])[0],
      residuals: () =>
        isSettled
          ? { point: [], systems: [] }
          : { systems: columns(law.systemResiduals), point: values(law.pointResiduals) },
      pointRows: () => (isSettled ? [] : law.pointRows.map(values)),
      linearise: () => {
        const { slip, states, terms } = law.responses;
        columns([slip, ...states, ...terms, law.systemResiduals].flat());
        return {
          slip: responseOf(slip),
          states: states.map(responseOf),
          terms: terms.map(responseOf),
          pointRows: evaluation.pointRows(),
        };
      },
      report: (target) => {
        let place = target as unknown as Pointer;
        replay.valuesOf(law.reports).forEach((value, index) => {
          for (let i = 0; i < (this.recipe.reportsBySystem[index] ? systemCount : 1); i++) {
            builder.store(place, replay.entryOf(value, i));
            place = builder.advance(place, 1);
          }
        });
      },
    };
    return evaluation;
  }
}

export const crystalProgram = (recipe: CrystalRecipe): Program =>
  new Program(recipe, (lanes) => new CrystalCompiler(recipe, lanes).routines());
