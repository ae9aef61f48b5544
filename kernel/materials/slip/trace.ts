// Turns the functions of a slip law into its graph, by interpreting them once with unknown numbers.
import { suggest } from '../../base/suggest.ts';
import { describe } from '../../compute/compiler/builder.ts';
import { isHolder } from '../../compute/compiler/control.ts';
import { SubsetError, Value, type Operand } from '../../compute/compiler/ir.ts';
import { NAMED_ENTRIES } from '../../compute/compiler/operators.ts';
import { ClosureReader } from './closure.ts';
import type { AnyParameters, LawState, SlipLawOptions } from './definition.ts';
import { lawError, type GraphNode, type LawGraph } from './graph.ts';
import { TWIN_SHEAR } from './parameters.ts';
import { LawReader, type Callable } from './reader.ts';

type AnyLaw = SlipLawOptions<AnyParameters, string, string>;

export interface Pieces extends Pick<AnyLaw, 'state' | 'pointState' | 'flow' | 'report'> {
  /** The rates that a later one gives replace those of an earlier one. */
  evolve: NonNullable<AnyLaw['evolve']>[];
}

/** Stands for an interaction matrix, with which nothing can be done but weigh a sum. */
class Matrix {
  constructor(readonly name: string) {}
}

function named<T extends object>(noun: string, entries: T): T {
  NAMED_ENTRIES.set(entries, noun);
  return entries;
}

class Tracer {
  private readonly nodes: GraphNode[] = [];
  private readonly indices = new Map<Value, number>();
  private readonly stateNames: string[];
  private isInSum = false;

  constructor(
    private readonly reader: LawReader,
    private readonly pieces: Pieces,
    /** For each parameter, whether it is a matrix. */
    private readonly parameters: Record<string, boolean>,
  ) {
    this.stateNames = Object.keys({ ...pieces.pointState, ...pieces.state });
  }

  trace(): LawGraph {
    const { pieces, reader, stateNames } = this;
    const [state, p] = [named('state', this.stateValues()), this.parameterValues()];
    const point = (hasSlip: boolean): object =>
      named(`value known to ${hasSlip ? 'evolve' : 'this function'} named`, {
        temperature: this.input('temperature'),
        negligibleRate: this.input('negligibleRate'),
        twinFraction: this.input('twinFraction'),
        accumulatedSlip: this.input('accumulatedSlip'),
        ...this.systemKind(),
        sum: (...args: unknown[]) => this.sum(args, hasSlip),
        ...(hasSlip && {
          tau: this.input('tau'),
          totalSlipRate: this.sum(
            [({ slipRate }: { slipRate: Value }) => reader.builder.unary('abs', slipRate)],
            true,
          ),
        }),
      });
    const flow = this.call(
      pieces.flow,
      'flow',
      [this.input('tau'), state, p, point(false)],
      (rate) => this.indexOf(this.number(rate, 'flow must give the slip rate')),
    );
    const rates: Record<string, number> = {};
    pieces.evolve.forEach((evolve, index, all) =>
      this.call(evolve, 'evolve', [this.input('slipRate'), state, p, point(true)], (given) =>
        this.checkRates(
          Object.assign(rates, this.entries(given, 'evolve')),
          index === all.length - 1,
        ),
      ),
    );
    const reports = pieces.report
      ? this.call(pieces.report, 'report', [state, p, point(false)], (given) =>
          this.entries(given, 'report'),
        )
      : {};
    const valueOf = (given: unknown, name: string): number =>
      typeof given === 'number'
        ? this.indexOf(this.number(given, ''))
        : this.call(given as object, name, [p], (value) =>
            this.indexOf(this.number(value, `${name} must be a number`)),
          );
    const declared = stateNames.map((name) => {
      const given: LawState<AnyParameters> = (pieces.pointState?.[name] ?? pieces.state?.[name])!;
      return { name, ...(typeof given === 'object' ? given : { initial: given }) };
    });
    return {
      nodes: this.nodes,
      flow,
      states: declared.map(({ name, logarithmic = false, min }) => ({
        name,
        isShared: name in (pieces.pointState ?? {}),
        isLogarithmic: logarithmic,
        rate: rates[name],
        min: min === undefined ? undefined : valueOf(min, `the least ${name}`),
      })),
      reports: Object.entries(reports).map(([name, node]) => ({ name, node })),
      initials: declared.map(({ name, initial }) => valueOf(initial, `the initial ${name}`)),
      sources: reader.sources,
      captured: reader.captured,
    };
  }

  /** Interprets a function, and hands its result to `take`. A fault of either gets its place. */
  private call<T>(own: object, name: string, args: unknown[], take: (result: unknown) => T): T {
    const { reader } = this;
    try {
      return take(reader.read(own, name)(...args));
    } catch (error) {
      if (!(error instanceof SubsetError)) throw error;
      const [index, offset] = error.origin
        ? reader.placeOf(error.origin)
        : [reader.sources.findIndex(({ text }) => text === String(own)), 0];
      throw lawError(error.message, reader.sources[index], offset);
    }
  }

  private input(op: string, name?: string, isOthers = false): Value {
    const { builder } = this.reader;
    const own = builder.pure(op, 'lanes', [], name);
    return isOthers ? builder.pure('other', 'lanes', [own]) : own;
  }

  private systemKind(isOthers = false): Record<string, Operand> {
    const twinShear = this.input('parameter', TWIN_SHEAR, isOthers);
    return { twinShear, isTwin: this.reader.builder.binary('lt', 0, twinShear) };
  }

  private stateValues(isOthers = false): Record<string, Value> {
    return Object.fromEntries(
      this.stateNames.map((name) => [name, this.input('state', name, isOthers)]),
    );
  }

  private parameterValues(isOthers = false): object {
    const entries = Object.entries(this.parameters).map(([name, isMatrix]) => [
      name,
      isMatrix ? new Matrix(name) : this.input('parameter', name, isOthers),
    ]);
    return named('parameter', Object.fromEntries(entries));
  }

  private sum(args: unknown[], hasSlip: boolean): Value {
    const { builder } = this.reader;
    const { origin } = builder;
    const [matrix, term] = args.length > 1 ? args : [undefined, args[0]];
    if (typeof term !== 'function')
      throw new SubsetError(
        'sum needs a function that gives the term of each system, as in `sum((other) => other.rho)`.',
      );
    if (args.length > 1 && !(matrix instanceof Matrix)) {
      throw new SubsetError(
        'the weights of a sum must be a parameter that is a matrix, or is written like { self: 1, other: 1.4 }.',
      );
    }
    if (this.isInSum)
      throw new SubsetError('a sum cannot stand in another. Multiply by the inner sum outside.');
    const slip = hasSlip && {
      slipRate: this.input('slipRate', undefined, true),
      tau: this.input('tau', undefined, true),
    };
    const other = named("value of another system's named", {
      ...this.systemKind(true),
      ...this.stateValues(true),
      ...slip,
    });
    this.isInSum = true;
    const value = this.number(
      (term as Callable)(other, this.parameterValues(true)),
      'the term of a sum must be a number',
    );
    this.isInSum = false;
    builder.origin = origin;
    return builder.pure(matrix ? 'weighted' : 'sum', 'lanes', [value], (matrix as Matrix)?.name);
  }

  private number(value: unknown, need: string): Value {
    const isNumber =
      typeof value === 'number' || (value instanceof Value && value.type === 'lanes');
    if (isNumber) return this.reader.builder.as('lanes', value as Operand);
    const given = value instanceof Value ? 'true or false' : describe(value);
    throw new SubsetError(
      `${need}, but it gives ${given}.${value === undefined ? ' Is a return missing?' : ''}`,
    );
  }

  private entries(given: unknown, piece: string): Record<string, number> {
    if (!isHolder(given) || Array.isArray(given)) {
      throw new SubsetError(
        `${piece} must give an object of numbers by name, but it gives ${describe(given)}. After =>, put it in round brackets: ({ … }).`,
      );
    }
    const numbers = Object.entries(given).map(([name, value]) => [
      name,
      this.indexOf(this.number(value, `${piece} must give a number for '${name}'`)),
    ]);
    return Object.fromEntries(numbers);
  }

  private checkRates(rates: Record<string, number>, areAll: boolean): void {
    const unknown = Object.keys(rates).find((name) => !this.stateNames.includes(name));
    if (unknown)
      throw new SubsetError(
        `evolve gives a rate for '${unknown}', which is no state. ${suggest(unknown, this.stateNames)}`,
      );
    const missing = this.stateNames.find((name) => !(name in rates));
    if (missing && areAll)
      throw new SubsetError(
        `evolve gives no rate for '${missing}'. If it is constant, write ${missing}: 0.`,
      );
  }

  private indexOf(value: Value): number {
    if (!this.indices.has(value)) {
      const { op, detail, origin } = value;
      const args = value.args.map((arg) => this.indexOf(arg));
      const node = {
        op,
        args,
        name: detail?.toString(),
        at: origin && args.length > 0 ? this.reader.placeOf(origin) : undefined,
      };
      this.indices.set(value, this.nodes.push(node) - 1);
    }
    return this.indices.get(value)!;
  }
}

export function traceLaw(pieces: Pieces, parameters: Record<string, boolean>): LawGraph {
  const closures = new ClosureReader();
  try {
    return new Tracer(new LawReader(closures), pieces, parameters).trace();
  } finally {
    closures.close();
  }
}
