import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { resolve } from 'node:path';
import { IDENTITY, invert, multiply, transpose } from '../array/matrix3.ts';
import { STORED, rotatedInFull } from '../array/symmetric.ts';
import { InputError } from '../base/errors.ts';
import { list, number, object, oneOf, optional, string, type Check } from '../base/options.ts';
import type { Quaternion } from '../crystal/rotation.ts';
import { midpointMeasures, polarRotation, relativeGradient } from './increment.ts';
import { Material, type HostPoint, type Law } from './material.ts';
import { expansionOf, isotropicExpansion, thermalLaw } from './thermal.ts';

type InitialState = (grain: number, orientation: Quaternion) => readonly number[];

/** Options of `umat`. */
export interface UmatOptions {
  /** The path of a shared library (.so, .dylib or .dll). */
  library: string;
  /** Default: the first of umat_, umat and UMAT that the library has. */
  symbol?: string;
  /** PROPS. Default: none. */
  properties?: readonly number[];
  /** The initial STATEV, for all grains or as a function of each. Default: none. */
  state?: readonly number[] | InitialState;
  /** TEMP, unless the run prescribes it. Default: 298. */
  temperature?: number;
  /** Per kelvin. The strains and gradients that the routine gets are without it. Default: none. */
  thermalExpansion?: number;
  /**
   * 'abaqus' turns STRESS and STRAN by DROT before the call, and takes DSTRAN at the middle of the
   * step. 'exaconstit' turns nothing, and passes Almansi strains (DSTRAN from the transposed
   * increment, as it does). Default: 'abaqus'.
   */
  convention?: 'abaqus' | 'exaconstit';
  /** CMNAME, and the name of the phase in results. Default: 'UMAT'. */
  name?: string;
}

const checkInitialState: Check<number[] | InitialState> = (value = [], name) =>
  typeof value === 'function' ? (value as InitialState) : list(number())(value, name);

const checkUmat = object({
  library: string,
  symbol: optional(string),
  properties: optional(list(number()), []),
  state: checkInitialState,
  temperature: optional(number(), 298),
  thermalExpansion: optional(isotropicExpansion),
  convention: optional(oneOf(['abaqus', 'exaconstit']), 'abaqus'),
  name: optional(string, 'UMAT'),
});

/** Abaqus orders components 11 22 33 12 13 23. The swap is its own inverse. */
const SWAPPED = [0, 1, 2, 5, 4, 3];
/** The law's own state is F, the total strain, SSE, SPD and SCD, and then STATEV. */
const [STRAIN, ENERGIES, STATEV] = [9, 15, 18];
const NAME_LENGTH = 80;

/** The arguments of a UMAT, in their order. Fortran passes each by its address. */
function newArguments(
  stateCount: number,
  { properties, name }: ReturnType<typeof checkUmat>,
): Record<string, Float64Array | Int32Array | Uint8Array> {
  const reals = (count = 1): Float64Array => new Float64Array(Math.max(count, 1));
  const whole = (value = 1): Int32Array => Int32Array.of(value);
  // prettier-ignore
  return {
    stress: reals(6), statev: reals(stateCount), ddsdde: reals(36), sse: reals(), spd: reals(), scd: reals(),
    rpl: reals(), ddsddt: reals(6), drplde: reals(6), drpldt: reals(), stran: reals(6), dstran: reals(6),
    time: reals(2), dtime: reals(), temp: reals(), dtemp: reals(), predef: reals(),
    dpred: reals(), cmname: Buffer.from(name.toUpperCase().padEnd(NAME_LENGTH), 'latin1'), ndi: whole(3),
    nshr: whole(3), ntens: whole(6), nstatv: whole(stateCount), props: Float64Array.of(...properties, 0),
    nprops: whole(properties.length), coords: reals(3), drot: reals(9), pnewdt: reals(), celent: reals(),
    dfgrd0: reals(9), dfgrd1: reals(9), noel: whole(), npt: whole(), layer: whole(), kspt: whole(),
    jstep: Int32Array.of(1, 1, 1, 0), kinc: whole(),
  };
}

function loadRoutine(
  file: string,
  symbol: string | undefined,
  argumentCount: number,
): (...args: unknown[]) => void {
  if (!existsSync(file)) throw new InputError('there is no such shared library.', { file });
  const koffi: typeof import('koffi') = createRequire(import.meta.url)('koffi');
  let library: ReturnType<typeof koffi.load>;
  try {
    library = koffi.load(resolve(file));
  } catch (error) {
    throw new InputError(`it cannot be loaded as a shared library (${(error as Error).message}).`, {
      file,
    });
  }
  const symbols = symbol ? [symbol] : ['umat_', 'umat', 'UMAT'];
  for (const candidate of symbols) {
    try {
      // Fortran also passes the length of CMNAME, by value, after all else.
      return library.func(candidate, 'void', [
        ...new Array(argumentCount).fill('void *'),
        'size_t',
      ]);
    } catch {
      continue;
    }
  }
  throw new InputError(
    `the library has no routine named ${symbols.join(' or ')}. Give its name as symbol.`,
    { file },
  );
}

/** (I − (F Fᵀ)⁻¹)/2 */
function almansi(gradient: Float64Array): Float64Array {
  const inverse = invert(gradient);
  return multiply(transpose(inverse), inverse).map((entry, i) => (IDENTITY[i] - entry) / 2);
}

/** A full symmetric tensor in Abaqus's order, with its shears multiplied by `shearFactor`. */
const inAbaqusOrder = (full: ArrayLike<number>, shearFactor: number): number[] =>
  SWAPPED.map((component) => full[STORED[component]] * (component < 3 ? 1 : shearFactor));

/**
 * An Abaqus-style UMAT in a shared library, with NTENS = 6. It is native code: it runs on one
 * thread with your rights, and a fault in it ends the process. STATEV becomes the field `state`.
 * @example umat({ library: './umat.so', properties: [200e3, 0.3], state: [0] })
 */
export function umat(options: UmatOptions): Material {
  const given = checkUmat(options, 'umat');
  const stateOf = (grain: number, orientation: Quaternion, length?: number): number[] =>
    typeof given.state === 'function'
      ? list(number(), length)(
          given.state(grain, orientation),
          'umat: what the callback state returns',
        )
      : given.state;
  const stateCount = stateOf(1, [1, 0, 0, 0]).length;
  const args = newArguments(stateCount, given);
  const values = Object.values(args);
  const routine = loadRoutine(given.library, given.symbol, values.length);
  const isAbaqus = given.convention === 'abaqus';

  const update = (point: HostPoint): boolean => {
    const { state } = point;
    const relative = relativeGradient(point.increment);
    const gradient = multiply(relative, state);
    const { strain, rotation } = isAbaqus
      ? midpointMeasures(point.increment)
      : { strain: almansi(transpose(relative)), rotation: polarRotation(relative) };
    const total = isAbaqus ? rotatedInFull(rotation, state.subarray(STRAIN)) : almansi(gradient);
    args.stress.set(inAbaqusOrder(rotatedInFull(isAbaqus ? rotation : IDENTITY, point.stress), 1));
    args.stran.set(inAbaqusOrder(total, 2));
    args.dstran.set(inAbaqusOrder(strain, 2));
    args.statev.set(state.subarray(STATEV));
    args.ddsdde.fill(0);
    // Fortran stores matrices by columns.
    args.drot.set(transpose(rotation));
    args.dfgrd0.set(transpose(state));
    args.dfgrd1.set(transpose(gradient));
    const { from, to } = point.temperature ?? { from: given.temperature, to: given.temperature };
    [args.temp[0], args.dtemp[0]] = [from, to - from];
    args.coords.set(point.position());
    args.time.set([point.time, isAbaqus ? point.time : point.time + point.timeStep]);
    [args.sse[0], args.spd[0], args.scd[0]] = state.subarray(ENERGIES);
    [args.dtime[0], args.pnewdt[0], args.celent[0]] = [
      point.timeStep,
      1e36,
      Math.cbrt(point.volume),
    ];
    [args.noel[0], args.npt[0], args.kinc[0]] = [point.element + 1, point.point + 1, point.step];

    routine(...values, NAME_LENGTH);

    SWAPPED.forEach((row, i) => {
      point.stress[row] = args.stress[i];
      SWAPPED.forEach((column, j) => (point.tangent[6 * row + column] = args.ddsdde[6 * j + i]));
    });
    state.set(gradient);
    state.set(
      STORED.map((entry) => total[entry] + strain[entry]),
      STRAIN,
    );
    state.set([args.sse[0], args.spd[0], args.scd[0]], ENERGIES);
    state.set(args.statev.subarray(0, stateCount), STATEV);
    point.plasticWork = args.spd[0] + args.scd[0];
    return args.pnewdt[0] >= 1 && point.tangent.every(Number.isFinite);
  };
  const expansion = expansionOf(given);
  const law: Law = {
    kind: 'host',
    parameters: [],
    thermal: thermalLaw(expansion),
    initialState: (orientation, grain) => [
      ...IDENTITY,
      ...new Array(STATEV - STRAIN).fill(0),
      ...stateOf(grain, orientation, stateCount),
    ],
    needsOrientations: false,
    rateCount: 0,
    stressStiffness: true,
    fields: stateCount > 0 ? { state: { start: STATEV, width: stateCount } } : {},
    update,
  };
  return new Material(law, { name: given.name, expansion }, given);
}
