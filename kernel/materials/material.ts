import { formatNumber } from '../base/format.ts';
import { instance, type Check } from '../base/options.ts';
import { Summarized, type Summary } from '../base/summary.ts';
import type { Program } from '../compute/program.ts';
import type { Expansion } from '../crystal/expansion.ts';
import type { Lattice } from '../crystal/lattice.ts';
import type { Quaternion } from '../crystal/rotation.ts';
import type { SlipSystem } from '../crystal/slip-systems.ts';
import type { ThermalLaw } from './thermal.ts';

/** One step of one point, for a law that runs in JavaScript. The arrays are reused. */
export interface HostPoint {
  /** I − f⁻¹ by rows, for the step's own deformation gradient f without its thermal expansion. */
  increment: Float64Array;
  /** The time at the start of the step. */
  time: number;
  timeStep: number;
  step: number;
  /** At the start and the end of the step, if it is prescribed. */
  temperature?: { from: number; to: number };
  element: number;
  point: number;
  /** The volume that the point stands for, and where it is at the end of the step. */
  volume: number;
  position(): number[];
  /** The Cauchy stress, the plastic work per volume and the law's own state: old in, new out. */
  stress: Float64Array;
  plasticWork: number;
  state: Float64Array;
  /**
   * Out: the 6 × 6 tangent, by rows, of the Jaumann rate of Kirchhoff stress, over the volume
   * ratio.
   */
  tangent: Float64Array;
}

/** A field, as a stretch of an element's means of the law's own state or of its rates. */
export interface LawField {
  start: number;
  width: number;
  isRate?: boolean;
}

/** A constitutive law as the solver sees it: parameters, a state, and what to report of it. */
export interface Law {
  /** But for a crystal, this names its routine in kernel/compute/hot/laws. */
  kind: 'crystal' | 'elastic' | 'neoHookean' | 'j2' | 'viscoplastic' | 'host';
  parameters: number[];
  thermal: ThermalLaw;
  /** What only a crystal has. */
  crystal?: {
    program(isLagged: boolean): Program;
    /** The parameters that have a value for each grain, in the order in which the program reads them. */
    byGrain: [name: string, values: number[]][];
    /** The widths of all entries of the state, by name. */
    entries: Record<string, number>;
    /** Gives the slip rates at a resolved stress: at the initial state, or at one given by name. */
    flowRule(stateOf?: (name: string) => number[]): (tau: number) => number[];
    /** What is wrong with the slip law at the old state or on the way beyond the next, if anything. */
    faultAt(old: number[], next: number[], grain: number): Error | undefined;
  };
  /** The law's own state, which follows the stress and the plastic work. */
  initialState(orientation: Quaternion, grain: number): ArrayLike<number>;
  needsOrientations: boolean;
  /** If above zero, the rates are the plastic rate of deformation (6) and then the slip rates. */
  rateCount: number;
  /** Whether the tangent is the spatial one, to which the stiffness of the stress must be added. */
  stressStiffness: boolean;
  /** The fields that a run reports. */
  fields: Record<string, LawField>;
  /** The step of a law of the kind 'host'. It returns false to ask for a shorter step. */
  update?: (point: HostPoint) => boolean;
}

/** What a run keeps of a material. */
export interface PhaseFacts {
  name: string;
  lattice?: Lattice;
  cOverA?: number;
  stiffness?: number[];
  expansion?: Expansion;
  systems?: SlipSystem[];
}

/** A material, as made by `crystal`, `elastic`, `neoHookean`, `j2`, `userMaterial` or `umat`. */
export class Material extends Summarized {
  /** @internal */
  constructor(
    /** @internal */
    readonly law: Law,
    /** @internal */
    readonly phase: PhaseFacts,
    /** The options that the material was made from, with their defaults filled in. */
    readonly parameters: Readonly<Record<string, unknown>>,
  ) {
    super();
  }

  get name(): string {
    return this.phase.name;
  }

  protected summary(): Summary {
    const shown = Object.entries(this.parameters).filter(
      ([key, value]) => key !== 'name' && value !== undefined,
    );
    return {
      title: `Material: ${this.name}`,
      rows: shown.map(([key, value]) => [key, describeValue(value)]),
    };
  }
}

const MOST_SHOWN = 24;

/** Parameters in one line, such as `c11 168400, c12 121400`. */
export function describeValue(value: unknown): string {
  if (typeof value === 'number') return formatNumber(value);
  if (typeof value === 'function') return 'a function';
  if (Array.isArray(value)) {
    const rest = value.length > MOST_SHOWN ? `, … ${value.length} in all` : '';
    return `[${value.slice(0, MOST_SHOWN).map(describeValue).join(', ')}${rest}]`;
  }
  if (typeof value !== 'object' || value === null) return String(value);
  const entries = Object.entries('parameters' in value ? (value.parameters as object) : value);
  return entries
    .filter(([, each]) => each !== undefined)
    .map(([key, each]) => `${key} ${describeValue(each)}`)
    .join(', ');
}

export const checkMaterial: Check<Material> = instance(
  Material,
  'a material, such as crystal({ … })',
);
