import { Dual, type DualLike } from '../array/dual.ts';
import { describeShape, sameShape } from '../array/jet.ts';
import { IDENTITY, multiply } from '../array/matrix3.ts';
import { FULL, STORED, rotatedInFull } from '../array/symmetric.ts';
import { InputError } from '../base/errors.ts';
import { callback, object, optional, reject, string, type Check } from '../base/options.ts';
import { toMatrix } from '../crystal/rotation.ts';
import { polarMeasures, relativeGradient } from './increment.ts';
import { Material, type HostPoint, type Law } from './material.ts';
import { expansionOf, isotropicExpansion, thermalLaw } from './thermal.ts';

/** One step of one material point. Tensors are 3 × 3, in the sample frame. */
export interface MaterialStep<Names extends string> {
  /** The deformation gradient at the end of the step. */
  F: Dual;
  /** The deformation gradient at its start. */
  oldF: Dual;
  /** The logarithmic strain that the step adds after its `rotation`: Δt D, zero in a rigid turn. */
  strainIncrement: Dual;
  /** The rotation during the step, for turning tensors of the state: R A Rᵀ. */
  rotation: Dual;
  /** The Cauchy stress at the start of the step, already turned by `rotation`. */
  stress: Dual;
  /** The state at the start of the step. */
  state: Record<Names, Dual>;
  /** The grain's initial rotation, from crystal to sample. */
  orientation: Dual;
  /** The length of the step. */
  dt: number;
  /** The time at its end. */
  t: number;
  /** In kelvin at its end, if the run prescribes it. */
  temperature?: number;
}

/** Options of `userMaterial`. */
export interface UserMaterialOptions<Names extends string> {
  /**
   * The initial values of what the law remembers: numbers, vectors or tensors. Each becomes a
   * field. Default: none.
   */
  state?: Record<Names, DualLike>;
  /**
   * Gives the Cauchy stress at the end of a step, and the entries of the state that change. It must
   * depend on nothing but its argument, since it is called for every trial of a step.
   */
  update: (
    step: MaterialStep<Names>,
  ) => Dual | { stress: DualLike; state?: Partial<Record<Names, DualLike>> };
  /** Per kelvin. The strains and gradients that `update` gets are without it. Default: none. */
  thermalExpansion?: number;
  /** The name of the phase in results. Default: that of the function. */
  name?: string;
}

/** The law's own state is F, the grain's rotation, and then the user's entries. */
const USER_STATE = 18;
const RESERVED = [
  'stress',
  'volume',
  'deformationGradient',
  'plasticWork',
  'displacement',
  'velocity',
];

const constant = (values: ArrayLike<number>, shape: readonly number[] = [3, 3]): Dual =>
  new Dual({ shape, size: values.length, variableCount: 0, data: Array.from(values) });

/** A stretch δ on top of the step, as a function of six engineering strains that are all zero. */
const STRETCH = ((): Dual => {
  const strains = Dual.variable([0, 0, 0, 0, 0, 0], [6]);
  const entry = (i: number): Dual => strains.get(FULL[i]).mul(FULL[i] < 3 ? 1 : 0.5);
  return Dual.of([0, 3, 6].map((row) => [entry(row), entry(row + 1), entry(row + 2)]));
})();

const checkState: Check<[string, Dual][]> = (value = {}, name) => {
  if (typeof value !== 'object' || value === null || Array.isArray(value))
    reject(value, name, 'values by name, such as { damage: 0 }');
  return Object.entries(value).map(([key, initial]) => {
    if (RESERVED.includes(key))
      throw new InputError(
        `${name} cannot have an entry '${key}', since every run has a field of that name.`,
      );
    return [key, Dual.of(initial)];
  });
};

function shaped(value: unknown, shape: readonly number[], label: string): Dual {
  const isValue = value instanceof Dual || typeof value === 'number' || Array.isArray(value);
  const dual = isValue ? Dual.of(value as DualLike) : reject(value, label, describeShape(shape));
  if (!sameShape(dual.shape, shape))
    throw new InputError(
      `${label} must be ${describeShape(shape)}, but it is ${describeShape(dual.shape)}.`,
    );
  return dual;
}

/** Stores the stress, and the tangent of the Kirchhoff stress over J: dσ/dδ + σ ⊗ I. */
function writeStress(point: HostPoint, stress: Dual, label: string): void {
  const largest = Math.max(...FULL.map((_, i) => Math.abs(stress.entry(i))));
  if (
    [
      [1, 3],
      [2, 6],
      [5, 7],
    ].some(
      ([i, j]) =>
        Math.abs(stress.entry(i) - stress.entry(j)) >
        1e-6 * largest + 1e-12 * Math.abs(stress.slope(0, 0)),
    )
  ) {
    throw new InputError(
      `${label} is not symmetric. Return the Cauchy stress, not a Piola–Kirchhoff stress.`,
    );
  }
  STORED.forEach((entry, row) => {
    point.stress[row] = stress.entry(entry);
    for (let column = 0; column < 6; column++) {
      point.tangent[6 * row + column] =
        stress.slope(entry, column) + (column < 3 ? point.stress[row] : 0);
    }
  });
}

/**
 * A material of your own, as a function on dual numbers, from which its tangent follows. It runs on
 * one thread and far slower than the built-in laws.
 * @example
 * const [lambda, mu] = [115e3, 77e3];
 * userMaterial({
 *   update: ({ stress, strainIncrement: e }) =>
 *     stress.add(e.mul(2 * mu)).add(Dual.identity().mul(e.trace().mul(lambda))),
 * });
 */
export function userMaterial<Names extends string = never>(
  options: UserMaterialOptions<Names>,
): Material {
  type Update = (step: MaterialStep<string>) => unknown;
  const given = object({
    state: checkState,
    thermalExpansion: optional(isotropicExpansion),
    update: callback<Update>(),
    name: optional(string),
  })(options, 'userMaterial');
  const {
    update,
    name = update.name === 'update' || !update.name ? 'user material' : update.name,
  } = given;
  const label = `userMaterial: what the callback ${update.name || 'update'} returns`;
  let end = USER_STATE;
  const entries = given.state.map(([key, { shape, jet }]) => ({
    key,
    shape,
    start: end,
    end: (end += jet.size),
  }));
  const initial = given.state.flatMap(([, value]) =>
    Array.from({ length: value.jet.size }, (_, i) => value.entry(i)),
  );

  const step = (point: HostPoint): boolean => {
    const { state, increment } = point;
    const gradient = multiply(relativeGradient(increment), state);
    const { strain, rotation } = polarMeasures(increment);
    const result = update({
      F: STRETCH.dot(constant(gradient)).add(constant(gradient)),
      oldF: constant(state.subarray(0, 9)),
      strainIncrement: STRETCH.add(constant(strain)),
      rotation: constant(rotation),
      stress: constant(rotatedInFull(rotation, point.stress)),
      state: Object.fromEntries(
        entries.map(({ key, shape, start, end }) => [
          key,
          constant(state.subarray(start, end), shape),
        ]),
      ),
      orientation: constant(state.subarray(9, USER_STATE)),
      dt: point.timeStep,
      t: point.time + point.timeStep,
      temperature: point.temperature?.to,
    });
    const isPair = typeof result === 'object' && result !== null && 'stress' in result;
    const { stress, state: changed = {} } = (isPair ? result : { stress: result }) as {
      stress: unknown;
      state?: object;
    };
    writeStress(point, shaped(stress, [3, 3], `${label} as the stress`), `${label} as the stress`);
    state.set(gradient);
    for (const [key, value] of Object.entries(changed)) {
      const entry = entries.find((each) => each.key === key);
      if (!entry)
        throw new InputError(`${label} has the state '${key}', which was given no initial value.`);
      const dual = shaped(value, entry.shape, `${label} as the state '${key}'`);
      for (let i = entry.start; i < entry.end; i++) state[i] = dual.entry(i - entry.start);
    }
    return point.tangent.every(Number.isFinite);
  };
  const { thermalExpansion } = given;
  const expansion = expansionOf(given);
  const law: Law = {
    kind: 'host',
    parameters: [],
    thermal: thermalLaw(expansion),
    initialState: (orientation) => [...IDENTITY, ...toMatrix(orientation), ...initial],
    needsOrientations: false,
    rateCount: 0,
    stressStiffness: true,
    fields: Object.fromEntries(
      entries.map(({ key, start, end }) => [key, { start, width: end - start }]),
    ),
    update: step,
  };
  return new Material(
    law,
    { name, expansion },
    { name, state: options.state, update, thermalExpansion },
  );
}
