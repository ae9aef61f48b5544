// Isotropic power-law flow of an elastic crystal. The step's plastic strain is a s + b p I/3, for the
// deviator s and the mean p of the Kirchhoff stress. With the strength, that leaves three numbers to find.
import { exp, logOfPositive } from '../elementary.ts';
import { all, layout, list, rolled, type Lanes, type Span } from '../language.ts';
import {
  IDENTITY,
  added,
  determinant,
  dot,
  meanNormal,
  norm,
  read,
  scaled,
  shifted,
  triangle,
  write,
} from '../tensor.ts';
import { intoLattice, sampleBasis } from './deviator.ts';
import { COMMON_ENTRIES, lawTask, withoutCorotation } from './point.ts';
import { compose, logStretch, matrixOf, rigidTurn } from './rotation.ts';

export const VISCOPLASTIC = layout({
  /** Of the five components of a deviator, of the volume, and between component 1 and the volume. */
  compliances: 5,
  volumeCompliance: 1,
  coupling: 1,
  /** The step's thermal strain: its trace, and component 1 of its deviator. */
  thermalVolume: 1,
  thermalStretch: 1,
  ...{ gammaDot0: 1, n: 1, taylorFactor: 1, dilatation: 1 },
  ...{ gSat: 1, h0: 1, hLog: 1, a: 1, c1: 1, c2: 1, c3: 1, c4: 1 },
});

export const VISCOPLASTIC_STATE = layout({
  ...COMMON_ENTRIES,
  hardness: 1,
  plasticStrain: 1,
  logVolume: 1,
  /** The elastic strain in the crystal frame: a deviator, and then the trace. */
  strain: 6,
  orientation: 4,
});

const TINY = 1e-60;
const MOST_ITERATIONS = 60;
const TOLERANCE = 1e-10;
/** A first guess of ln a or ln b is at most this far above the logarithm of the elastic compliance. */
const FARTHEST_START = 12;

const logOf = (x: Lanes): Lanes => logOfPositive(Math.max(x, TINY));
const power = (x: Lanes, exponent: Lanes): Lanes => exp(exponent * logOf(x));

/** The inverse of the elastic compliance with a and b added: its diagonal, and then its coupling. */
function stiffnessWith(p: Span, a: Lanes, b: Lanes): Lanes[] {
  const own = list(5, (k) => p[VISCOPLASTIC.compliances + k] + a);
  const [volume, coupling] = [p[VISCOPLASTIC.volumeCompliance] + b, p[VISCOPLASTIC.coupling]];
  const inverse = 1 / (own[1] * volume - coupling * coupling);
  const diagonal = own.map((entry, k) => (k === 1 ? volume * inverse : 1 / entry));
  return [...diagonal, own[1] * inverse, -coupling * inverse];
}

const applied = (stiffness: Lanes[], strain: Lanes[]): Lanes[] =>
  strain.map(
    (entry, k) => stiffness[k] * entry + (k === 1 || k === 5 ? stiffness[6] * strain[6 - k] : 0),
  );

function saturationAt(p: Span, logRate: Lanes, overstress: Lanes): Lanes {
  let strength = p[VISCOPLASTIC.gSat];
  if (p[VISCOPLASTIC.c1] > 0) {
    const y = exp((logRate - logOf(p[VISCOPLASTIC.c1])) / p[VISCOPLASTIC.c2]);
    const arsinh = y < 1e-6 ? y : logOf(y + Math.sqrt(y * y + 1));
    strength += (power(arsinh, 1 / p[VISCOPLASTIC.c3]) * overstress) / p[VISCOPLASTIC.c4];
  }
  return strength;
}

export const viscoplastic = lawTask((point) => {
  const { parameters: p, old, next, increment, timeStep } = point;
  const at = VISCOPLASTIC_STATE;
  const shrinkage = determinant(added(IDENTITY, -1, increment));
  const turned = compose(rigidTurn(increment), read(old, 4, at.orientation));
  const orientation = scaled(1 / norm(turned), turned);
  const rotation = matrixOf(orientation);
  const stretch = logStretch(increment);
  const swelling = 3 * meanNormal(stretch) - p[VISCOPLASTIC.thermalVolume];
  const trial = [...intoLattice(rotation, shifted(stretch, -meanNormal(stretch))), swelling].map(
    (entry, k) => old[at.strain + k] + entry - (k === 1 ? p[VISCOPLASTIC.thermalStretch] : 0),
  );

  const [n, dilatation] = [p[VISCOPLASTIC.n], p[VISCOPLASTIC.dilatation]];
  // With no time there is no flow: the solver asks for the elastic tangent that way.
  const logShear = timeStep > 0 ? logOf(timeStep * p[VISCOPLASTIC.gammaDot0]) : -1e6;
  // As in DAMASK, the volume flows under the second Piola–Kirchhoff stress p/λ², with λ its own stretch.
  const logStretched = (old[at.logVolume] + swelling - old[at.strain + 5]) / 3;
  const logSwelling = dilatation > 0 ? logShear + logOf(3) - 2 * n * logStretched : -1e6;
  /** ln a and ln b, as the flow rule has them at a stress and a strength. */
  const flowAt = (stress: Lanes[], strength: Lanes): Lanes[] => {
    const logStrength = n * logOf(p[VISCOPLASTIC.taylorFactor] * strength);
    return [
      logShear + (n * logOf(1.5)) / 2 - logStrength + (n - 1) * logOf(norm(stress.slice(0, 5))),
      logSwelling - logStrength + (n - 1) * logOf(Math.abs(stress[5])),
    ];
  };
  let hardness = old[at.hardness];
  let stress = applied(stiffnessWith(p, 0, 0), trial);
  const farthest = logOf(p[VISCOPLASTIC.compliances]) + FARTHEST_START;
  let logs = flowAt(stress, hardness).map((entry) => Math.min(entry, farthest));
  let [a, b, moved, rise, excess, low, high] = [0, 0, 0, 0, 0, 0, 1e30];
  for (let outer = 0; outer < rolled(MOST_ITERATIONS); outer++) {
    // How fast ln |s| falls with ln a, and ln |p| with ln b. Each equation is convex in its logarithm.
    let falls = [0, 0];
    for (let inner = 0; inner < rolled(MOST_ITERATIONS); inner++) {
      [a, b] = logs.map((entry) => exp(entry));
      const stiffness = stiffnessWith(p, a, b);
      stress = applied(stiffness, trial);
      const squares = stress.slice(0, 5).map((entry) => entry * entry + TINY);
      falls = [(a * dot(squares, stiffness)) / dot(squares, [1, 1, 1, 1, 1]), b * stiffness[5]];
      const steps = flowAt(stress, hardness).map(
        (aim, i) => (aim - logs[i]) / (1 + (n - 1) * falls[i]),
      );
      logs = added(logs, 1, steps);
      // The change of the stress, as a share of it. A rise from no flow at all counts too.
      moved = dot(
        steps.map((step, i) => Math.abs(step) * (falls[i] + (step > 1 ? 1 : 0))),
        [1, 1],
      );
      if (all(moved < TOLERANCE)) break;
    }
    const parts = [dot(stress.slice(0, 5), stress) + TINY, 3 * dilatation * stress[5] * stress[5]];
    const overstress =
      Math.sqrt(1.5 * (parts[0] + parts[1])) / (p[VISCOPLASTIC.taylorFactor] * hardness);
    const logRate = logOf(p[VISCOPLASTIC.gammaDot0]) + n * logOf(overstress);
    const saturation = saturationAt(p, logRate, overstress);
    const gap = 1 - hardness / saturation;
    const modulus = p[VISCOPLASTIC.h0] + p[VISCOPLASTIC.hLog] * logRate;
    const perGap = timeStep * exp(logRate) * modulus * power(Math.abs(gap), p[VISCOPLASTIC.a] - 1);
    const levelling = 1 + Math.max((p[VISCOPLASTIC.a] * perGap) / saturation, 0);
    rise = Math.max((n * perGap * gap) / (hardness * levelling), 0);
    const following = falls.map((fall) => (n * fall) / (1 + (n - 1) * fall));
    const slope = levelling * (1 + rise * (1 - dot(parts, following) / (parts[0] + parts[1])));
    const residual = hardness - old[at.hardness] - perGap * gap;
    excess = Math.abs(residual / slope) / hardness;
    if (all(excess < TOLERANCE)) break;
    [low, high] = [residual < 0 ? hardness : low, residual > 0 ? hardness : high];
    const guess = Math.min(hardness - residual / slope, 2 * hardness);
    hardness = guess >= low && guess <= high && guess > 0 ? guess : (low + high) / 2;
  }

  const logVolume = old[at.logVolume] + swelling;
  const inverseVolume = exp(-logVolume);
  const basis = sampleBasis(rotation).map((row, i) => [...row, i < 3 ? 1 : 0]);
  const cauchy = basis.map((row) => inverseVolume * dot(row, stress));
  const deviator = [...stress.slice(0, 5), 0];
  const size = norm(deviator) + TINY;
  write(next, cauchy);
  write(next.from(at.orientation), orientation);
  write(
    next.from(at.strain),
    trial.map((entry, k) => entry - (k < 5 ? a : b) * stress[k]),
  );
  next[at.plasticWork] =
    old[at.plasticWork] + inverseVolume * (a * size * size + b * stress[5] * stress[5]);
  next[at.hardness] = hardness;
  next[at.plasticStrain] = old[at.plasticStrain] + Math.sqrt(2 / 3) * a * size;
  next[at.logVolume] = logVolume;

  // Along s the compliance of the flow is n a and not a, less what hardening takes of that.
  const stiffness = stiffnessWith(p, a, n * b);
  const extra = (n * a) / (1 + (1 - dilatation) * rise) - a;
  const along = applied(stiffness, scaled(1 / size, deviator));
  const softening = extra / (1 + (extra * dot(along, deviator)) / size);
  const softened = basis.map((row) => dot(row, along));
  const columns = basis.map((row) => applied(stiffness, row));
  const tangent = triangle(
    6,
    (row, column) =>
      inverseVolume *
      (dot(basis[row], columns[column]) - softening * softened[row] * softened[column]),
  );
  const perTime = timeStep > 0 ? 1 / timeStep : 0;
  const flow = stress.map((entry, k) => perTime * (k < 5 ? a : b / 3) * entry);
  point.report(
    withoutCorotation(tangent, cauchy),
    basis.map((row) => dot(row, flow)),
  );
  return all(shrinkage > 0 && moved < TOLERANCE && excess < TOLERANCE);
});
