// The laws without a lattice. Their tangents are spatial ones, to which the element adds the
// stiffness of the stress.
import { exp, logOfPositive } from '../elementary.ts';
import { all, layout, list, rolled, type Lanes } from '../language.ts';
import {
  COLUMN,
  IDENTITY,
  ROW,
  added,
  byComponent,
  columnOf,
  contract,
  determinant,
  dot,
  inverse,
  meanNormal,
  multiply,
  pushForward,
  read,
  rowOf,
  scaled,
  shifted,
  triangle,
  write,
} from '../tensor.ts';
import { COMMON_ENTRIES, COMMON_STATE, lawTask, withoutCorotation, type Point } from './point.ts';
import { logStretch, matrixOf, rigidTurn } from './rotation.ts';

/** The state of an elastic law is F without its thermal part, so it is exact under any rigid rotation. */
const ELASTIC_STATE = layout({ ...COMMON_ENTRIES, deformation: 9 });

const undoneStep = ({ increment }: Point): Lanes[] => added(IDENTITY, -1, increment);

/** The first parameters of an elastic law: whether the step expands it, and the stretch that undoes that. */
const CONTRACTION = { expands: 1, contraction: 9 };
export const ELASTIC = layout({ ...CONTRACTION, stiffness: 36 });

function deform(point: Point): Lanes[] {
  let old = read(point.old, 9, ELASTIC_STATE.deformation);
  if (point.parameters[ELASTIC.expands] > 0)
    old = multiply(old, read(point.parameters, 9, ELASTIC.contraction));
  const gradient = multiply(inverse(undoneStep(point)), old);
  write(point.next.from(ELASTIC_STATE.deformation), gradient);
  point.next[COMMON_STATE.plasticWork] = 0;
  return gradient;
}

/**
 * S = C : E with E = (FᵀF − I)/2. C is stored by rows. F starts as the grain's rotation,
 * which puts E and S in the frame of C.
 */
export const elastic = lawTask((point) => {
  const f = deform(point);
  const stiffness = list(6, (row) => read(point.parameters, 6, ELASTIC.stiffness + 6 * row));
  const strain = byComponent((i, j) => {
    const product = dot(columnOf(f, i), columnOf(f, j));
    return i === j ? (product - 1) / 2 : product;
  });
  const push = ROW.map((i, row) => {
    const [first, second] = [rowOf(f, i), rowOf(f, COLUMN[row])];
    return byComponent((k, l) => first[k] * second[l] + (k === l ? 0 : first[l] * second[k]));
  });
  const inverseVolume = 1 / determinant(f);
  const pushed = push.map((row) => stiffness.map((column) => inverseVolume * dot(row, column)));
  write(
    point.next,
    pushed.map((row) => dot(row, strain)),
  );
  point.report(
    triangle(6, (row, column) => dot(pushed[row], push[column])),
    [],
  );
  return all(determinant(undoneStep(point)) > 0);
});

export const NEO_HOOKEAN = layout({ ...CONTRACTION, shear: 1, bulk: 1 });

/** W = μ/2 (J^−⅔ tr b − 3) + K/4 (J² − 1 − 2 ln J) */
export const neoHookean = lawTask((point) => {
  const f = deform(point);
  const volume = determinant(f);
  const shear = point.parameters[NEO_HOOKEAN.shear] * exp((-5 / 3) * logOfPositive(volume));
  const bulk = point.parameters[NEO_HOOKEAN.bulk];
  const whole = byComponent((i, j) => shear * dot(rowOf(f, i), rowOf(f, j)));
  const modulus = meanNormal(whole);
  const deviator = shifted(whole, -modulus);
  const meanStress = (bulk * (volume - 1 / volume)) / 2;
  write(point.next, shifted(deviator, meanStress));
  const tangent = triangle(6, (row, column) => {
    let entry = row === column ? (row < 3 ? 2 : 1) * (modulus - meanStress) : 0;
    if (row < 3) entry -= (2 / 3) * deviator[column];
    if (column < 3) entry += bulk * volume - (2 / 3) * (modulus + deviator[row]);
    return entry;
  });
  point.report(tangent, []);
  return all(determinant(undoneStep(point)) > 0);
});

/** The yield stress is σ₀ + H ε + Q (1 − exp(−b ε)). */
export const J2 = layout({
  shear: 1,
  bulk: 1,
  yieldStress: 1,
  hardening: 1,
  Q: 1,
  b: 1,
  /** The shear modulus over that at the start of the step, and the trace of the step's thermal strain. */
  stiffening: 1,
  thermalVolume: 1,
});
export const J2_STATE = layout({ ...COMMON_ENTRIES, plasticStrain: 1, logVolume: 1 });

/**
 * Von Mises plasticity with isotropic hardening, by radial return on the Kirchhoff stress. The old
 * stress is turned with the step, and then strained by its logarithmic stretch.
 */
export const j2 = lawTask((point) => {
  const { parameters: p, old, next, increment, timeStep } = point;
  const shrinkage = determinant(undoneStep(point));
  const logVolume = old[J2_STATE.logVolume] - logOfPositive(shrinkage) - p[J2.thermalVolume];
  const inverseVolume = exp(-logVolume);
  const turned = pushForward(matrixOf(rigidTurn(increment)), read(old, 6));
  const whole = added(
    scaled(p[J2.stiffening] * exp(old[J2_STATE.logVolume]), turned),
    2 * p[J2.shear],
    logStretch(increment),
  );
  const trial = shifted(whole, -meanNormal(whole));
  const equivalent = Math.max(Math.sqrt(1.5 * contract(trial, trial)), 1e-30 * p[J2.yieldStress]);

  const threeShear = 3 * p[J2.shear];
  let [flow, stiffness] = [0, threeShear];
  // With no time there is no flow: the solver asks for the elastic tangent that way.
  for (let iteration = 0; iteration < rolled(timeStep > 0 ? 50 : 0); iteration++) {
    const strain = old[J2_STATE.plasticStrain] + flow;
    const toCome = p[J2.Q] * exp(-p[J2.b] * strain);
    const strength = p[J2.yieldStress] + p[J2.Q] + p[J2.hardening] * strain - toCome;
    stiffness = threeShear + p[J2.hardening] + p[J2.b] * toCome;
    const before = flow;
    flow = Math.max(flow + (equivalent - threeShear * flow - strength) / stiffness, 0);
    if (all(Math.abs(flow - before) <= 1e-12 * flow)) break;
  }

  const kept = 1 - (threeShear * flow) / equivalent;
  const shear = p[J2.shear] * kept;
  const softening = flow > 0 ? threeShear / stiffness - (1 - kept) : 0;
  const alongFlow = (threeShear * softening) / (equivalent * equivalent);
  const stress = scaled(inverseVolume, shifted(scaled(kept, trial), p[J2.bulk] * logVolume));
  const tangent = triangle(6, (row, column) => {
    const diagonal = row === column ? (row < 3 ? 2 : 1) * shear : 0;
    const volumetric = column < 3 ? p[J2.bulk] - (2 / 3) * shear : 0;
    return inverseVolume * (diagonal + volumetric - alongFlow * trial[row] * trial[column]);
  });
  write(next, stress);
  next[J2_STATE.plasticWork] = old[J2_STATE.plasticWork] + inverseVolume * kept * equivalent * flow;
  next[J2_STATE.plasticStrain] = old[J2_STATE.plasticStrain] + flow;
  next[J2_STATE.logVolume] = logVolume;
  const perTime = timeStep > 0 ? 1.5 / timeStep : 0;
  point.report(withoutCorotation(tangent, stress), scaled((perTime * flow) / equivalent, trial));
  return all(shrinkage > 0 && equivalent > 0);
});

/** A law that runs in JavaScript keeps its own state after these. */
export const HOST_STATE = layout({ ...COMMON_ENTRIES, increment: 9, tangent: 21 });

/**
 * Such a law takes two passes. The first leaves the increment in the state; the host then writes the
 * stress and the tangent (for the Jaumann rate) there, which the second pass picks up.
 */
export const host = lawTask(({ next, increment, report }) => {
  write(next.from(HOST_STATE.increment), increment);
  report(withoutCorotation(read(next, 21, HOST_STATE.tangent), read(next, 6)), []);
  return true;
});
