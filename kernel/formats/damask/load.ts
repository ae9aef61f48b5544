// DAMASK's load file.
import { IDENTITY, determinant } from '../../array/matrix3.ts';
import { integer, list, type Check } from '../../base/options.ts';
import { DEGREE, fromAxisAngle, toMatrix } from '../../crystal/rotation.ts';
import {
  atSmallStrain,
  type GradientControl,
  type MaskedTensor,
} from '../../solver/loads/gradient-control.ts';
import { Load } from '../../solver/loads/load.ts';
import { MOST_STEPS, type Stage } from '../../solver/loads/stage.ts';
import { titled } from '../../solver/loads/summary.ts';
import type { Section } from '../section.ts';
import { inMegapascals, positiveReal, real, reals, spelled } from './values.ts';

/** One entry of `loadstep`. */
export interface LoadStep {
  conditions: Section;
  control: GradientControl;
  /** The lengths of its increments. */
  steps: number[];
  /** The increments from one output, or one restart file, to the next. Infinity if there is none. */
  outputEvery: number;
  restartEvery: number;
}

/** Each key, and the type that it gives. F_dot and P_dot are DAMASK 3.1's other spellings. */
const DEFORMATIONS = { L: 'L', dot_F: 'dot_F', F_dot: 'dot_F', F: 'F' } as const;
const STRESSES = { P: 'P', dot_P: 'dot_P', P_dot: 'dot_P' } as const;
const SOLVERS = ['spectral_basic', 'spectral_polarization', 'spectral_Galerkin', 'FEM'];
/** The fields that DAMASK can solve for and Grainbook cannot. */
export const OTHER_PHYSICS = ['damage', 'chemical', 'electrical'];

const count = spelled(integer({ min: 1 }));
const entryName = (entry: number): string => `${Math.floor(entry / 3) + 1}${(entry % 3) + 1}`;

const masked =
  (check: Check<number>): Check<MaskedTensor> =>
  (value, name) =>
    list(
      list((entry, place) => (entry === 'x' ? null : check(entry, `${place}, unless it is x,`)), 3),
      3,
    )(value, name).flat();

function readTensor<Type>(
  mechanical: Section,
  types: Record<string, Type>,
  check: Check<number>,
): { key: string; type: Type; values: MaskedTensor } | undefined {
  const [key, second] = Object.keys(types).filter((name) => mechanical.has(name));
  if (second) mechanical.fail(second, `cannot be given together with ${key}.`);
  return key ? { key, type: types[key], values: mechanical.get(key, masked(check)) } : undefined;
}

/** R turns the sample's axes into those of the load. */
function readFrame(mechanical: Section): number[] | undefined {
  const [x, y, z, angle] = mechanical.or('R', reals(4), [0, 0, 1, 0]);
  if (angle % 360 === 0) return undefined;
  if (Math.hypot(x, y, z) === 0) mechanical.fail('R', 'needs an axis: [x, y, z, degrees].');
  return toMatrix(fromAxisAngle([x, y, z], -angle * DEGREE));
}

function readControl(conditions: Section, duration: number): GradientControl {
  const mechanical = conditions.required('mechanical');
  const { key, ...deformation } =
    readTensor(mechanical, DEFORMATIONS, real) ??
    conditions.fail('mechanical', 'needs one of L, dot_F and F.');
  const given = readTensor(mechanical, STRESSES, inMegapascals(real));
  const stress = { type: given?.type ?? 'P', values: given?.values ?? IDENTITY.map(() => null) };
  deformation.values.forEach((value, entry) => {
    const [name, isFree] = [entryName(entry), value === null];
    if (isFree === (stress.values[entry] === null)) {
      const other = given?.key ?? 'P';
      const fault = isFree ? `neither it nor ${other} gives` : `both it and ${other} give`;
      mechanical.fail(
        key,
        `does not fit the stress: ${fault} the entry ${name}. Just one of them must have an x there.`,
      );
    }
    const mirror = 3 * (entry % 3) + Math.floor(entry / 3);
    if (isFree && mirror > entry && deformation.values[mirror] === null)
      mechanical.fail(
        key,
        `has an x at both ${name} and ${entryName(mirror)}, which leaves the cell free to rotate. Give one of them.`,
      );
  });
  const { type, values } = deformation;
  if (type === 'F' && !values.includes(null) && determinant(values as number[]) <= 0)
    mechanical.fail(key, 'turns the cell inside out. Without deformation it is the identity.');
  return { deformation, stress, duration, frame: readFrame(mechanical) };
}

/** Each increment is r times as long as the one before it. */
function readIncrements(discretization: Section, duration: number): number[] {
  const length = discretization.get('N', spelled(integer({ min: 1, max: MOST_STEPS })));
  const ratio = discretization.or('r', positiveReal, 1);
  const shares = Array.from({ length }, (_, i) => ratio ** (ratio > 1 ? i + 1 - length : i));
  const total = shares.reduce((sum, share) => sum + share);
  if (Math.min(shares[0], shares[length - 1]) < 1e-100)
    discretization.fail('r', `makes the shortest of ${length} increments as good as zero.`);
  return shares.map((share) => (duration * share) / total);
}

function readStep(step: Section): LoadStep {
  const discretization = step.required('discretization');
  const duration = discretization.get('t', positiveReal);
  const conditions = step.required('boundary_conditions');
  for (const key of OTHER_PHYSICS.filter((name) => conditions.has(name)))
    conditions.fail(key, 'is not supported.');
  step.skip('estimate_rate');
  return {
    conditions,
    control: readControl(conditions, duration),
    steps: readIncrements(discretization, duration),
    outputEvery:
      step.values.f_out === 'none' && step.has('f_out') ? Infinity : step.or('f_out', count, 1),
    restartEvery: step.or('f_restart', count, Infinity),
  };
}

export function readLoadSteps(top: Section): LoadStep[] {
  if (top.sections('loadstep').length === 0)
    top.fail('loadstep', "is missing or empty. Is this DAMASK's load file?");
  const solver = top.section('solver');
  solver.choice('mechanical', Object.fromEntries(SOLVERS.map((name) => [name, name])), SOLVERS[0]);
  for (const key of OTHER_PHYSICS.filter((name) => solver.has(name)))
    solver.fail(key, 'is not supported: Grainbook solves for the deformation alone.');
  const steps = top.sections('loadstep').map(readStep);
  steps.slice(1).forEach(({ conditions, control }, before) => {
    if (`${control.frame}` === `${steps[before].control.frame}`) return;
    conditions
      .section('mechanical')
      .note(
        'R',
        'differs from that of the load step before. Here the cell goes on from the shape that it has. In DAMASK that shape jumps into the new axes, so its results differ.',
      );
  });
  return steps;
}

export const stagesOf = (steps: LoadStep[]): Stage[] =>
  titled(
    "DAMASK's load steps",
    steps.map(({ control: gradient, steps }) => ({
      loads: [
        new Load('Load.mean', {
          kind: 'mean',
          ...atSmallStrain(gradient),
          boundary: 'periodic',
          gradient,
        }),
      ],
      steps,
    })),
  );

/** The increments at which DAMASK writes results. It counts them anew in each load step. */
export function savedSteps(steps: LoadStep[]): number | number[] {
  const [{ outputEvery }] = steps;
  const isRegular = steps.every(
    (step, at) =>
      step.outputEvery === outputEvery &&
      (at === steps.length - 1 || step.steps.length % outputEvery === 0),
  );
  if (isRegular && outputEvery < Infinity) return outputEvery;
  const areSaved = steps.flatMap((step) =>
    step.steps.map((_, i) => (i + 1) % step.outputEvery === 0),
  );
  return areSaved.flatMap((isSaved, i) => (isSaved ? i + 1 : []));
}
