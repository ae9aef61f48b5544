import { InputError } from '../base/errors.ts';
import { instance, list, type Check } from '../base/options.ts';
import { Summarized, type Summary } from '../base/summary.ts';
import type { Lattice } from '../crystal/lattice.ts';
import type { SlipSystem } from '../crystal/slip-systems.ts';
import { describeValue } from './material.ts';

/**
 * One value for all slip systems, or one for each system, or one for each family (hcp: basal,
 * prismatic, pyramidal ⟨a⟩, pyramidal ⟨c+a⟩).
 */
export type PerSystem = number | readonly number[];

/** A slip law laid out for one lattice, in the order that its kernel reads. */
export interface SlipLayout {
  kind: 'voce' | 'kocksMecking';
  parameters: number[];
  /** Up to four parameters of each system. */
  systemParameters: number[][];
  initialHardness: number;
  /** The state that follows the orientation. */
  extraState: number[];
  /** Where in it each field with a value for every system starts. */
  extraFields: Record<string, number>;
}

/** How slip systems flow and harden, as made by `voce` or `kocksMecking`. */
export class SlipLaw extends Summarized {
  /** @internal */
  constructor(
    /** The options that the law was made from, with their defaults filled in. */
    readonly parameters: Readonly<{ law: string } & Record<string, unknown>>,
    /** @internal */
    readonly layOut: (systems: SlipSystem[], lattice: Lattice) => SlipLayout,
  ) {
    super();
  }

  protected summary(): Summary {
    const { law, ...values } = this.parameters;
    const shown = Object.entries(values).filter(([, value]) => value !== undefined);
    return {
      title: `Slip law: ${law}`,
      rows: shown.map(([key, value]) => [key, describeValue(value)]),
    };
  }
}

export const checkSlipLaw: Check<SlipLaw> = instance(SlipLaw, 'a slip law, such as voce({ … })');

export const perSystem =
  (item: Check<number>): Check<PerSystem> =>
  (value, name) =>
    typeof value === 'object' ? list(item)(value, name) : item(value, name);

export function bySystem(values: PerSystem, systems: SlipSystem[], name: string): number[] {
  if (typeof values === 'number') return systems.map(() => values);
  if (values.length === systems.length) return [...values];
  const families = [...new Set(systems.map((system) => system.family))];
  if (values.length === families.length)
    return systems.map(({ family }) => values[families.indexOf(family)]);
  throw new InputError(
    `${name} has ${values.length} values. Give one for all systems, one for each of the ` +
      `${systems.length} systems, or one for each family (${families.join(', ')}).`,
  );
}
