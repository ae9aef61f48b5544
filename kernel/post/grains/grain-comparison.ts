import type { Table } from 'apache-arrow';
import { fullTensor, hydrostatic, TENSOR_COMPONENTS, vonMises } from '../../array/symmetric.ts';
import { AXES, norm } from '../../array/vector3.ts';
import { InputError } from '../../base/errors.ts';
import { rounded } from '../../base/format.ts';
import * as check from '../../base/options.ts';
import { Summarized, type Summary } from '../../base/summary.ts';
import { angleOf, conjugate, DEGREE, fromAxisAngle, multiply } from '../../crystal/rotation.ts';
import { Field } from '../../fem/field.ts';
import { loadedComponent } from '../../results/lattice-strains.ts';
import type { Run } from '../../results/run.ts';
import { between, projection, type Component } from '../components.ts';
import { correlationOf, fitLine } from '../line-fit.ts';
import { COUNT, tableOfRows } from '../tables.ts';

const QUANTITIES = ['elasticStrain', 'stress', 'rotation'] as const;
const OF_ROTATION = [...AXES, 'angle'] as const;
type Quantity = (typeof QUANTITIES)[number];

/** Tensors in the sample frame, and a rotation vector in degrees. */
export type GrainValues = Partial<Record<Quantity, number[]>>;

interface Pair {
  grain: number;
  /** NaN for a grain of a map. */
  id: number;
  measured: GrainValues;
  simulated: GrainValues;
}

export interface Load {
  /** From 1, in the user's list. */
  number: number;
  name: string;
  /** With a fraction, between saved steps. */
  step: number;
  pairs: Pair[];
}

/** What is compared. */
export interface GrainQuantityOptions {
  /** Default: the first of these that was measured. */
  quantity?: 'elasticStrain' | 'stress' | 'rotation';
  /**
   * Of a tensor, in the sample frame; of a rotation, `'x'`, `'y'` or `'z'` for its part about that
   * axis, or `'angle'`. Default: along the load, or the angle.
   */
  component?: Component | 'x' | 'y' | 'z' | 'angle';
  /** One of the measurements, from 1. Default: all for a table or a chart, and else the last. */
  load?: number;
}

export const quantityFields = {
  quantity: check.optional(check.oneOf(QUANTITIES)),
  component: check.unchecked,
  load: check.optional(check.integer({ min: 1 })),
};

/** One number of each grain. */
export interface Reading {
  /** Such as "stress yy". */
  label: string;
  unit?: string;
  loads: (Load & { measured: number[]; simulated: number[] })[];
}

/** Pearson's r, and the slope, mean and root mean square of simulated against measured. */
export function agreementOf({
  measured,
  simulated,
}: Reading['loads'][number]): Record<'correlation' | 'slope' | 'bias' | 'rms', number> {
  const mean = (of: (gap: number) => number): number =>
    measured.reduce((sum, value, i) => sum + of(simulated[i] - value), 0) / measured.length;
  const { slope } = fitLine(measured, simulated);
  const correlation = correlationOf(measured, simulated);
  return { correlation, slope, bias: mean((gap) => gap), rms: Math.sqrt(mean((gap) => gap * gap)) };
}

/** The angle in degrees that remains between a grain's two rotations. */
function misorientationOf({ measured, simulated }: Pair): number {
  const [a, b] = [measured, simulated].map(({ rotation }) =>
    fromAxisAngle(rotation!, norm(rotation!) * DEGREE),
  );
  return angleOf(multiply(conjugate(a), b)) / DEGREE;
}

/** How a simulation differs from measured grains. Differences are simulated less measured. */
export class GrainComparison extends Summarized {
  /** @internal */
  constructor(
    private readonly run: Run,
    private readonly loads: Load[],
    private readonly isChange: boolean,
  ) {
    super();
  }

  /** The quantities that both sides have. */
  get #quantities(): Quantity[] {
    const has = (name: Quantity, { measured, simulated }: Pair): boolean =>
      !!(measured[name] && simulated[name]);
    return QUANTITIES.filter((name) =>
      this.loads.some(({ pairs }) => pairs.some((pair) => has(name, pair))),
    );
  }

  /** @internal */
  read(options: GrainQuantityOptions | undefined, name: string): Reading {
    const known = this.#quantities;
    const { quantity = known[0], component, load } = check.object(quantityFields)(options, name);
    if (!known.includes(quantity))
      throw new InputError(
        `${name}: ${quantity} is not known on both sides. There is ${known.join(', ')}.`,
      );
    const chosen = this.loads.filter(({ number }) => number === (load ?? number));
    if (chosen.length === 0)
      check.reject(
        load,
        `${name}: load`,
        `from ${this.loads[0].number} to ${this.loads.at(-1)!.number}`,
      );
    const [part, valueOf] = this.#componentOf(quantity, component, `${name}: component`);
    const loads = chosen.map((each) => {
      const pairs = each.pairs.filter(
        (pair) => pair.measured[quantity] && pair.simulated[quantity],
      );
      const [measured, simulated] = (['measured', 'simulated'] as const).map((side) =>
        pairs.map((pair) => valueOf(pair[side][quantity]!)),
      );
      return { ...each, pairs, measured, simulated };
    });
    const noun = quantity === 'elasticStrain' ? 'elastic strain' : quantity;
    const label = `${this.isChange && quantity !== 'rotation' ? 'change of ' : ''}${noun} ${part}`;
    const unit = { elasticStrain: '1', stress: this.run.stressUnit, rotation: 'degrees' }[quantity];
    return { label, unit, loads };
  }

  #componentOf(
    quantity: Quantity,
    component: unknown,
    name: string,
  ): [string, (values: number[]) => number] {
    if (quantity === 'rotation') {
      const part = check.oneOf(OF_ROTATION)(component ?? 'angle', name);
      return part === 'angle'
        ? [part, norm]
        : [`about ${part}`, (vector) => vector[AXES.indexOf(part)]];
    }
    const { label, onto } = projection(
      component ?? TENSOR_COMPONENTS[loadedComponent(this.run.records)],
      name,
    );
    // As on a stress–strain curve, these are the equivalent and the volumetric strain.
    const isStrain = quantity === 'elasticStrain';
    if (onto === 'vonMises')
      return [isStrain ? 'equivalent' : 'von Mises', (t) => (isStrain ? 2 / 3 : 1) * vonMises(t)];
    if (onto === 'hydrostatic')
      return [isStrain ? 'volumetric' : label, (t) => (isStrain ? 3 : 1) * hydrostatic(t)];
    return [label, (t) => between(onto[0], fullTensor(t), onto[1])];
  }

  /**
   * A row for each load and grain: its number in the run, its `id` in the file, both values and
   * their difference. For rotations, `misorientation` is the angle that remains between the two.
   */
  pairs(options?: GrainQuantityOptions): Table {
    const { label, unit, loads } = this.read(options, 'pairs');
    const rows = loads.flatMap(({ number, pairs, measured, simulated }) =>
      pairs.map((pair, i) => ({
        ...{
          load: number,
          grain: pair.grain,
          id: pair.id,
          measured: measured[i],
          simulated: simulated[i],
        },
        ...{ difference: simulated[i] - measured[i], misorientation: misorientationOf(pair) },
      })),
    );
    const value = { unit, description: label };
    return tableOfRows(rows, {
      ...{
        load: COUNT,
        grain: COUNT,
        id: {},
        measured: value,
        simulated: value,
        difference: value,
      },
      misorientation: unit === 'degrees' ? { unit } : undefined,
    });
  }

  /** Pearson's correlation between the simulated and the measured values, over the grains of one load. */
  correlation(options?: GrainQuantityOptions): number {
    return agreementOf(this.read(options, 'correlation').loads.at(-1)!).correlation;
  }

  /**
   * The difference in each grain as a field for `view`, with a gap where a grain was not found. For
   * a rotation, unless a component is named, it is the misorientation that remains.
   */
  difference(options?: GrainQuantityOptions): Field {
    const { label, unit, loads } = this.read(options, 'difference');
    const { pairs, measured, simulated } = loads.at(-1)!;
    const isMisorientation = unit === 'degrees' && options?.component === undefined;
    const byGrain = new Map(
      pairs.map((pair, i) => [
        pair.grain,
        isMisorientation ? misorientationOf(pair) : simulated[i] - measured[i],
      ]),
    );
    const { mesh } = this.run;
    const values = Float64Array.from(mesh.attributes, (grain) => byGrain.get(grain) ?? NaN);
    const name = isMisorientation ? 'misorientation' : `difference in ${label}`;
    return Field.ofElements(mesh, values, { name, unit: unit === '1' ? undefined : unit });
  }

  /**
   * A row for each load, quantity and component: the run's step, the number of grains, the
   * correlation, the slope of simulated against measured, and the mean (`bias`) and RMS difference.
   */
  get agreement(): Table {
    const rows = this.#quantities.flatMap((quantity) =>
      (quantity === 'rotation' ? OF_ROTATION : TENSOR_COMPONENTS).flatMap((component) =>
        this.read({ quantity, component }, 'agreement').loads.map((load) => ({
          ...{ quantity, component, load: load.number, step: load.step, grains: load.pairs.length },
          ...agreementOf(load),
        })),
      ),
    );
    return tableOfRows(
      rows.sort((a, b) => a.load - b.load),
      {
        quantity: 'text',
        component: 'text',
        load: COUNT,
        step: {},
        grains: COUNT,
        correlation: {},
        slope: {},
        bias: {},
        rms: {},
      },
      { stressUnit: this.run.stressUnit },
    );
  }

  protected summary(): Summary {
    const rows = this.loads
      .slice(0, 12)
      .flatMap(({ number, name, step, pairs }): Summary['rows'] => [
        [
          `Load ${number}`,
          `${name}: ${pairs.length} of ${this.run.mesh.grainCount} grains, at step ${rounded(step, 3)}`,
        ],
        ...this.#quantities.flatMap((quantity): Summary['rows'] => {
          const { label, unit, loads } = this.read({ quantity, load: number }, 'summary');
          if (!loads[0].measured.some(Boolean)) return [];
          const { correlation, rms } = agreementOf(loads[0]);
          const error =
            unit === '1'
              ? `${rounded(1e6 * rms, 3)} microstrain`
              : `${rounded(rms, 3)} ${unit ?? ''}`;
          const r = Number.isNaN(correlation) ? '' : `correlation ${correlation.toFixed(2)}, `;
          return [[label, `${r}RMS difference ${error.trim()}`]];
        }),
      ]);
    return { title: `Simulated against measured grains`, rows };
  }
}
