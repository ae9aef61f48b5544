import type { Table } from 'apache-arrow';
import { fullTensor, rotateTensor, vonMises } from '../array/symmetric.ts';
import { dot } from '../array/vector3.ts';
import { InputError } from '../base/errors.ts';
import * as check from '../base/options.ts';
import { sampleDirection, type SampleDirection } from '../crystal/direction.ts';
import { conjugate, rotateBack, toMatrix } from '../crystal/rotation.ts';
import { familiesOf, familyFields, isTwin, type FamilyOptions } from '../crystal/slip-systems.ts';
import { elementValues } from '../results/element-values.ts';
import type { Run } from '../results/run.ts';
import { crystalPhase, crystalsOf, phaseFields, systemsIn, textureFields } from './crystals.ts';
import type { PhaseOptions, TextureOptions, TextureSource } from './crystals.ts';
import { deviator5, leastSlip } from './least-slip.ts';
import { checkRun, elementsOf, partFields, type PartOptions } from './parts.ts';
import { COUNT, tableOfRows } from './tables.ts';

/** Options of `schmidFactors`. Unless families are given, a run's own systems are taken. */
export interface SchmidFactorOptions extends TextureOptions, FamilyOptions {
  /** The axis of the load. Default: `'z'`. */
  direction?: SampleDirection;
}

/** Options of `taylorFactors`. */
export interface TaylorFactorOptions extends SchmidFactorOptions {
  /** In place of stretching along `direction`: any strain, as 11 22 33 23 13 12. */
  strain?: readonly number[];
  /** The relative strength of each slip family, as in `{ 'pyramidal-ca': 3 }`. Default: all 1. */
  strengths?: Record<string, number>;
}

/** Options of `slipActivity`. */
export interface SlipActivityOptions extends PhaseOptions, PartOptions {
  /** Whether the shares are those of families or of single systems. Default: `'family'`. */
  by?: 'family' | 'system';
  /** A system counts as active above this share of its element's fastest. Default: 0.05. */
  threshold?: number;
}

const PLAIN = { unit: '1' };
const direction = check.optional(sampleDirection, [0, 0, 1]);
const plainColumns = (names: string[]): Record<string, typeof PLAIN> =>
  Object.fromEntries(names.map((name) => [name, PLAIN]));

/**
 * For each grain under uniaxial stress: its largest Schmid factor |cos φ cos λ|, the system that
 * has it (from 1), its share of the volume, and if there are several families, the largest factor
 * of each. That of a family of twins has its sign, and is for tension.
 */
export function schmidFactors(source: TextureSource, options?: SchmidFactorOptions): Table {
  const settings = check.object({ direction, ...textureFields, ...familyFields })(
    options,
    'schmidFactors',
  );
  const phase = crystalPhase(source, settings, 'schmidFactors');
  const systems = systemsIn(source, phase, settings, 'schmidFactors');
  const families = familiesOf(systems).length > 1 ? familiesOf(systems) : [];
  const slipCount = systems.filter((system) => !isTwin(system)).length || systems.length;
  const rows = crystalsOf(source, phase, 'parent', settings.step).map(
    ({ grain, orientation, weight }): Record<string, unknown> => {
      const axis = rotateBack(orientation, settings.direction);
      const factors = systems.map((system) => {
        const factor = dot(axis, system.normal) * dot(axis, system.direction);
        return isTwin(system) ? factor : Math.abs(factor);
      });
      const schmid = Math.max(...factors.slice(0, slipCount));
      const best = factors.indexOf(schmid);
      const ofFamily = (name: string): number =>
        Math.max(...factors.filter((_, k) => systems[k].family === name));
      const byFamily = Object.fromEntries(families.map((name) => [name, ofFamily(name)]));
      return { grain, schmid, system: best + 1, indices: systems[best].label, weight, ...byFamily };
    },
  );
  return tableOfRows(rows, {
    indices: 'text',
    grain: COUNT,
    schmid: PLAIN,
    system: COUNT,
    weight: PLAIN,
    ...plainColumns(families),
  });
}

/**
 * The full-constraint Taylor factor of each grain: the least Σ τ|γ| that makes up the strain, over
 * its von Mises equivalent. The polycrystal's factor is the sum of `taylor` times `weight`, and
 * stands in the table's metadata as `mean`. Twinning takes no part.
 */
export function taylorFactors(source: TextureSource, options?: TaylorFactorOptions): Table {
  const name = 'taylorFactors';
  const settings = check.object({
    direction,
    strain: check.optional(check.list(check.number(), 6)),
    strengths: (value) => value,
    ...textureFields,
    ...familyFields,
  })(options, name);
  const phase = crystalPhase(source, settings, name);
  const systems = systemsIn(source, phase, settings, name).filter((system) => !isTwin(system));
  const families = Object.fromEntries(
    systems.map(({ family }) => [family, check.optional(check.positive, 1)]),
  );
  const strengths = check.object(families)(settings.strengths, `${name}: strengths`);
  const [x, y, z] = settings.direction;
  const strain = settings.strain ?? [x * x, y * y, z * z, y * z, x * z, x * y];
  const equivalent = (2 / 3) * vonMises(strain);
  if (!(equivalent > 0))
    throw new InputError(`${name}: strain must change the shape, not just the volume.`);

  const workFor = leastSlip(
    systems,
    systems.map(({ family }) => strengths[family]),
  );
  if (!workFor)
    throw new InputError(
      `${name}: fewer than five of the slip systems are independent, so slip cannot make up every strain.`,
    );
  const rows = crystalsOf(source, phase, 'parent', settings.step).map(
    ({ grain, orientation, weight }) => {
      const inCrystal = deviator5(
        fullTensor(rotateTensor(toMatrix(conjugate(orientation)), strain)),
      );
      return { grain, taylor: workFor(inCrystal) / equivalent, weight };
    },
  );
  const mean = rows.reduce((sum, { taylor, weight }) => sum + taylor * weight, 0);
  return tableOfRows(rows, { grain: COUNT, taylor: PLAIN, weight: PLAIN }, { mean: String(mean) });
}

/**
 * A row for each saved step: the mean total slip rate, the mean number of active systems in an
 * element (weighted by its slip), and the share of all shear that each family or system carries.
 * Twin systems count too.
 */
export function slipActivity(run: Run, options?: SlipActivityOptions): Table {
  const name = 'slipActivity';
  const { by, threshold, ...settings } = check.object({
    by: check.optional(check.oneOf(['family', 'system']), 'family'),
    threshold: check.optional(check.number({ above: 0, max: 1 }), 0.05),
    ...partFields,
    ...phaseFields,
  })(options, name);
  const { phase, lattice, cOverA } = crystalPhase(checkRun(run, `${name}: run`), settings, name);
  const elements = elementsOf(run, { ...settings, phase }, name);
  // Which system belongs to which family does not depend on the axial ratio.
  const groups = systemsIn(run, { phase, lattice, cOverA: cOverA ?? 1.6 }, {}, name).map(
    (system) =>
      by === 'family' ? system.family : `${isTwin(system) ? 'twin ' : ''}${system.label}`,
  );
  const rows = run.records.flatMap(({ step, time, load }): Record<string, number>[] => {
    if (!load || !run.collection(step).has('slipRates')) return [];
    const [rates, volumes] = ['slipRates', 'volume'].map((field) =>
      elementValues(run.collection(step), field),
    );
    const stride = rates.length / volumes.length;
    const slip = Object.fromEntries(groups.map((group) => [group, 0]));
    let [volume, total, active] = [0, 0, 0];
    for (const element of elements) {
      const own = rates.subarray(stride * element, stride * element + groups.length).map(Math.abs);
      const least = threshold * Math.max(...own);
      const carried = volumes[element] * own.reduce((a, b) => a + b);
      own.forEach((rate, k) => (slip[groups[k]] += volumes[element] * rate));
      volume += volumes[element];
      total += carried;
      active += carried * own.filter((rate) => rate >= least).length;
    }
    for (const group in slip) slip[group] /= total;
    return [{ step, time, slipRate: total / volume, activeSystems: active / total, ...slip }];
  });
  if (rows.length === 0)
    throw new InputError(`${name}: no saved step of the run has the field slipRates.`);
  return tableOfRows(rows, {
    step: COUNT,
    time: { unit: 'time' },
    slipRate: { unit: '1/time' },
    activeSystems: PLAIN,
    ...plainColumns(groups),
  });
}
