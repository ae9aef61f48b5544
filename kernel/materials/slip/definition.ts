// What a user writes to make a slip law.

/**
 * One value for all slip systems, or one for each system, or one for each family (in hcp, unless the
 * crystal names others: basal, prismatic, pyramidal ⟨a⟩, pyramidal ⟨c+a⟩).
 */
export type PerSystem = number | readonly number[];

/** One value for each grain, or a list by system or family for each. Grain g is at index g − 1. */
export interface PerGrain {
  byGrain: ArrayLike<number> | readonly (readonly number[])[];
}

/** A parameter in two parts, whose lists go by the slip systems and by the twin systems. */
export interface SlipAndTwin {
  slip: PerSystem | PerGrain;
  twin: PerSystem | PerGrain;
}

/** How strongly two slip systems interact, by the way in which their dislocations meet. */
export interface Junctions {
  /** A system with itself. */
  self: number;
  /** Two systems of one plane. Default: `other`. */
  coplanar?: number;
  /** Two with one direction. Default: `other`. */
  collinear?: number;
  /** In fcc, two whose directions are at right angles. Default: `other`. */
  hirth?: number;
  /** In fcc, two whose junction can glide. Default: `other`. */
  glissile?: number;
  /** In fcc, two that form a Lomer lock. Default: `other`. */
  lomer?: number;
  /** All pairs that are not named. Needed if there are any. */
  other?: number;
}

/**
 * A matrix with a row for each system that is acted on and a column for each that acts, or a row and a
 * column for each family; or its entries by junction.
 */
export type Interaction = readonly (readonly number[])[] | Junctions;

/** A matrix in four blocks. A number fills its block. */
export interface InteractionBlocks {
  slip: number | Interaction;
  twin: number | Interaction;
  /** How twins act on slip: a row for each slip system or family. */
  slipByTwin: number | Interaction;
  /** How slip acts on twins: a row for each twin system or family. */
  twinBySlip: number | Interaction;
}

/** The value of a parameter of a slip law. */
export type LawParameter = PerSystem | PerGrain | Interaction | SlipAndTwin | InteractionBlocks;

/** The parameters as a law's functions see them: the number of the system and grain at hand. */
export type LawValues<P> = {
  readonly [Name in keyof P]: P[Name] extends number & Junctions
    ? P[Name]
    : P[Name] extends Interaction | InteractionBlocks
      ? Interaction
      : number;
};

/** The value of a state at the start: a number, or a function of the parameters. */
export type InitialValue<P> = number | ((p: LawValues<P>) => number);

/** A state's value at the start, or an object that says more. */
export type LawState<P> =
  | InitialValue<P>
  | {
      initial: InitialValue<P>;
      /** Integrates the logarithm, which keeps a density positive in a step of any length. */
      logarithmic?: boolean;
      /** Each step starts from at least this. */
      min?: InitialValue<P>;
    };

/** A sum over all slip systems of a term, which gets each system's values and parameters. */
export interface SystemSum<System, P> {
  (term: (other: System, p: LawValues<P>) => number): number;
  /** Weighs each system by its entry in the row of the system at hand. */
  (matrix: Interaction, term: (other: System, p: LawValues<P>) => number): number;
}

/** What is known of every system. */
export interface SystemKind {
  /** Whether it is one of the crystal's `twinFamilies`. */
  readonly isTwin: boolean;
  /** The characteristic shear of a twin system, and 0 on a slip system. */
  readonly twinShear: number;
}

/** What is known of a material point. */
export interface PointHistory {
  /** In kelvin: that prescribed at the end of the step, plus the heat of earlier work. */
  temperature: number;
  /** The share of the volume that has twinned, at the start of the step. */
  twinFraction: number;
  /** Σ|γ| over the slip systems, at the start of the step. */
  accumulatedSlip: number;
}

/** What a flow rule may know of its material point. */
export interface FlowPoint<P, State> extends PointHistory, SystemKind {
  /** A slip rate too small to matter in this step. Below it, a costly rule may return 0 at once. */
  negligibleRate: number;
  sum: SystemSum<State & SystemKind, P>;
}

/** What a hardening rule may know besides. */
export interface HardeningPoint<P, State> extends PointHistory, SystemKind {
  /** The resolved shear stress of the system at hand. */
  tau: number;
  /** Γ = Σ|γ̇|, over the twin systems too. */
  totalSlipRate: number;
  sum: SystemSum<State & SystemKind & { readonly slipRate: number; readonly tau: number }, P>;
}

/** The state, by name, as a law's functions see it. */
export type StateValues<Name extends string> = { readonly [Each in Name]: number };

/** The equations of a slip law. Each function is written for one slip system at one point. */
export interface SlipLawOptions<P, S extends string, Q extends string> {
  /** The name in summaries and stored runs. Default: 'custom'. */
  name?: string;
  /** Numbers that can change with no new compilation. Default: none. */
  parameters?: P;
  /** State with one value on each slip system. Default: none. */
  state?: Record<S, LawState<NoInfer<P>>>;
  /** State that all systems of a point share. Default: none. */
  pointState?: Record<Q, LawState<NoInfer<P>>>;
  /** The slip rate at the resolved shear stress `tau`. It must not fall as `tau` rises. */
  flow: (
    tau: number,
    state: StateValues<NoInfer<S | Q>>,
    p: LawValues<NoInfer<P>>,
    point: FlowPoint<NoInfer<P>, StateValues<NoInfer<S | Q>>>,
  ) => number;
  /** The rate of every state. Needed if there is state. */
  evolve?: (
    slipRate: number,
    state: StateValues<NoInfer<S | Q>>,
    p: LawValues<NoInfer<P>>,
    point: HardeningPoint<NoInfer<P>, StateValues<NoInfer<S | Q>>>,
  ) => Record<NoInfer<S | Q>, number>;
  /** Further fields of a run, worked out from the state. Default: none. */
  report?: (
    state: StateValues<NoInfer<S | Q>>,
    p: LawValues<NoInfer<P>>,
    point: FlowPoint<NoInfer<P>, StateValues<NoInfer<S | Q>>>,
  ) => Record<string, number>;
}

/** Parameters of any names and kinds, as a law that builds on another sees them. */
export type AnyParameters = Record<string, number & Junctions>;

/** The states of the built-in laws, or any other name. */
export type AnyState = 'hardness' | 'strengths' | 'backStresses' | (string & {});

/** New values of parameters, and further ones. */
export type NewParameters = Record<string, LawParameter | Record<string, number> | undefined>;

/** A law's parameters, once some have been given anew. */
export type Merged<Old, New> = Omit<Old, keyof New> & New;

type Pieces<P, S extends string> = SlipLawOptions<P, S, never>;

/** The pieces of a law to replace. What is left out stays as it is by default. */
export interface SlipLawChanges<
  Old = AnyParameters,
  Known extends string = AnyState,
  New = NewParameters,
  S extends string = string,
  Q extends string = string,
> extends Partial<
  Pick<Pieces<NoInfer<Merged<Old, New>>, NoInfer<Known | S | Q>>, 'name' | 'flow' | 'report'>
> {
  /** New values, and further parameters for the new pieces. Default: none. */
  parameters?: New & { [Name in keyof Old]?: NewParameters[string] };
  /** Further state on each slip system, or other initial values. Default: none. */
  state?: Record<S, LawState<NoInfer<Merged<Old, New>>>>;
  /** The same for state that all systems of a point share. Default: none. */
  pointState?: Record<Q, LawState<NoInfer<Merged<Old, New>>>>;
  /** The rates that change. Default: none. */
  evolve?: (
    ...given: Parameters<
      NonNullable<Pieces<NoInfer<Merged<Old, New>>, NoInfer<Known | S | Q>>['evolve']>
    >
  ) => Partial<StateValues<NoInfer<Known | S | Q>>>;
}
