import type { Table } from 'apache-arrow';
import { rotateTensor, TENSOR_DIGITS } from '../../array/symmetric.ts';
import { AXES, type Vector3 } from '../../array/vector3.ts';
import { InputError } from '../../base/errors.ts';
import { formatCount, rounded } from '../../base/format.ts';
import * as check from '../../base/options.ts';
import { Summarized, type Summary } from '../../base/summary.ts';
import { Orientations } from '../../crystal/orientations.ts';
import { conjugate, toMatrix, type Quaternion } from '../../crystal/rotation.ts';
import type { RunPhase } from '../../results/record.ts';
import { COUNT, tableOfRows } from '../tables.ts';

/** What is known of one grain at one load. Tensors are 11 22 33 23 13 12, in the sample frame. */
export interface Grain {
  id: number;
  orientation: Quaternion;
  phase?: number;
  center?: Vector3;
  /** Of the sphere of the same volume. */
  radius?: number;
  confidence?: number;
  elasticStrain?: number[];
  stress?: number[];
}

/** Which of the measured grains to keep. Default: all. */
export interface GrainFilter {
  /** The grains' numbers in the file. */
  ids?: readonly number[];
  /** The phase's number in the file. */
  phase?: number;
  /** The least completeness (hexrd) or confidence (MIDAS), from 0 to 1. */
  minConfidence?: number;
}

/** Hooke's law in the crystal's frame, for a strain and a stress in the sample's. */
export function stressOf(
  { orientation, elasticStrain }: Grain,
  stiffness: readonly number[],
): number[] {
  const strain = rotateTensor(toMatrix(conjugate(orientation)), elasticStrain!);
  const stress = strain.map((_, i) =>
    strain.reduce((sum, e, j) => sum + stiffness[6 * i + j] * e * (j < 3 ? 1 : 2), 0),
  );
  return rotateTensor(toMatrix(orientation), stress);
}

export function weightedMean(rows: readonly number[][], weights: readonly number[]): number[] {
  const total = weights.reduce((a, b) => a + b, 0);
  return rows[0].map((_, k) => rows.reduce((sum, row, i) => sum + weights[i] * row[k], 0) / total);
}

/** The grains of a specimen at one load, as `readGrains` gives them. */
export class MeasuredGrains extends Summarized {
  /** @internal */
  constructor(
    /** The name of the file. */
    readonly name: string,
    /** @internal */
    readonly grains: readonly Grain[],
    /** `'mm'`, or undefined if the file states no unit. */
    readonly lengthUnit: string | undefined,
    /** The columns and conventions that were taken, in words. */
    readonly source: readonly string[],
  ) {
    super();
  }

  /** How many grains there are. */
  get length(): number {
    return this.grains.length;
  }

  /** The number that each grain has in the file. */
  get ids(): number[] {
    return this.grains.map(({ id }) => id);
  }

  /** The orientation of each grain. */
  get orientations(): Orientations {
    return Orientations.fromQuaternions(this.grains.flatMap(({ orientation }) => orientation));
  }

  /**
   * A row for each grain: `grain`, its number from 1; its `id` in the file; its centre, radius,
   * confidence and Bunge angles; and its elastic strain in the sample frame.
   */
  get table(): Table {
    const named = (names: readonly string[], values?: readonly number[]): [string, number][] =>
      values ? names.map((name, k) => [name, values[k]]) : [];
    const [angles, strains] = [
      ['phi1', 'Phi', 'phi2'],
      TENSOR_DIGITS.map((ij) => `elasticStrain_${ij}`),
    ];
    const bunge = this.orientations.asBunge();
    const rows = this.grains.map(({ id, phase, center, radius, confidence, elasticStrain }, i) => ({
      ...{ grain: i + 1, id, phase },
      ...Object.fromEntries(named(AXES, center)),
      ...{ radius, confidence },
      ...Object.fromEntries([...named(angles, bunge[i]), ...named(strains, elasticStrain)]),
    }));
    const notesOf = (name: string): object => {
      if (['grain', 'id', 'phase'].includes(name)) return COUNT;
      if (name === 'confidence' || strains.includes(name)) return { unit: '1' };
      return { unit: angles.includes(name) ? 'degrees' : this.lengthUnit };
    };
    const known = Object.entries(rows[0]).filter(([, value]) => value !== undefined);
    const columns = Object.fromEntries(known.map(([name]) => [name, notesOf(name)]));
    return tableOfRows(rows, columns, { name: this.name });
  }

  /**
   * Some of the grains.
   * @example (await readGrains('grains.out')).select({ minConfidence: 0.9 })
   */
  select(filter: GrainFilter): MeasuredGrains {
    const { ids, phase, minConfidence } = check.object({
      ids: check.optional(check.list(check.integer())),
      phase: check.optional(check.integer({ min: 1 })),
      minConfidence: check.optional(check.number({ min: 0, max: 1 })),
    })(filter, 'select');
    if (minConfidence !== undefined && this.grains[0].confidence === undefined)
      throw new InputError(`select: ${this.name} states no confidence.`);
    const wanted = ids && new Set(ids);
    const kept = this.grains.filter(
      (grain) =>
        (wanted?.has(grain.id) ?? true) &&
        (phase === undefined || phase === (grain.phase ?? 1)) &&
        (minConfidence === undefined || grain.confidence! >= minConfidence),
    );
    if (kept.length === 0) throw new InputError(`select: no grain of ${this.name} fits.`);
    return new MeasuredGrains(this.name, kept, this.lengthUnit, this.source);
  }

  /**
   * The mean stress that the elastic strains give with a material's stiffness: 11 22 33 23 13 12,
   * in the unit of its constants. Grains count by their volume if it is measured, and else alike.
   */
  meanStress(material: { readonly name: string }): number[] {
    const stiffness = (material as { phase?: RunPhase } | undefined)?.phase?.stiffness;
    if (!stiffness)
      check.reject(material, 'meanStress: material', 'a material from crystal({ … })');
    if (!this.grains[0].elasticStrain)
      throw new InputError(`meanStress: ${this.name} has no elastic strains.`);
    if (this.grains.some(({ phase }) => phase !== this.grains[0].phase))
      throw new InputError(
        `meanStress: ${this.name} has several phases. Choose one with select({ phase }).`,
      );
    return this.#mean((grain) => stressOf(grain, stiffness));
  }

  #mean(of: (grain: Grain) => number[]): number[] {
    return weightedMean(
      this.grains.map(of),
      this.grains.map(({ radius = 1 }) => radius ** 3),
    );
  }

  protected summary(): Summary {
    const { grains, lengthUnit = '' } = this;
    const span = (of: (grain: Grain) => number): string => {
      const values = Float64Array.from(grains, of).sort();
      return `${rounded(values[0], 3)} to ${rounded(values.at(-1)!, 3)}`;
    };
    const [{ center, radius, confidence, elasticStrain }] = grains;
    const spans = center && AXES.map((axis, k) => `${axis} ${span((grain) => grain.center![k])}`);
    const strain = elasticStrain && this.#mean((grain) => grain.elasticStrain!);
    const rows: Summary['rows'] = [
      ['Centres', spans ? `${spans.join(', ')} ${lengthUnit}`.trim() : 'not measured'],
      ['Radii', radius ? `${span((grain) => grain.radius!)} ${lengthUnit}`.trim() : 'not measured'],
      [
        'Mean elastic strain (11 22 33 23 13 12)',
        strain
          ? `${strain.map((e) => Math.round(1e6 * e) + 0).join(', ')} microstrain`
          : 'not measured',
      ],
    ];
    if (confidence !== undefined) rows.push(['Confidence', span((grain) => grain.confidence!)]);
    for (const line of this.source) rows.push(['Taken', line]);
    return { title: `${this.name}: ${formatCount(grains.length)} measured grains`, rows };
  }
}
