// The lattice strain of one reflection in every direction of the sample.
import type { Table } from 'apache-arrow';
import { rotateTensor } from '../array/symmetric.ts';
import { cross, dot, normalize, type Vector3 } from '../array/vector3.ts';
import { InputError } from '../base/errors.ts';
import { rounded } from '../base/format.ts';
import * as check from '../base/options.ts';
import { sampleDirection, type SampleDirection } from '../crystal/direction.ts';
import { millerLabel, planeFamily } from '../crystal/miller.ts';
import { canonical, DEGREE, quaternionAt, rotate, toMatrix } from '../crystal/rotation.ts';
import { crystallitesOf } from '../results/crystallites.ts';
import { Run } from '../results/run.ts';
import { crystalPhase } from './crystals.ts';
import { LatticeStrainData, reflectionKey } from './lattice-strain-data.ts';
import { densityFigureFields, discTable, type PoleFigureOptions } from './pole-figures.ts';
import { binOf, concentrationOf } from './sphere.ts';

/** Options of `strainPoleFigure`. */
export interface StrainPoleFigureOptions extends Omit<PoleFigureOptions, 'as'> {
  /** For a measurement: the applied stress in MPa whose nearest reading is shown. Default: the last. */
  stress?: number;
}

export const strainPoleFigureFields = {
  ...densityFigureFields,
  stress: check.optional(check.number()),
};
const checkOptions = check.object(strainPoleFigureFields);
type Settings = ReturnType<typeof checkOptions>;

/** Is told of a plane's normal, of its weight, and of its crystal's strain in the sample frame. */
type Visit = (pole: Vector3, weight: number, strain: number[]) => void;

/** Directions further than this many half widths from every pole are blank. */
const REACH = 2;
/** A bin's sums: the pole, the weight, and the six strains. */
const WIDTH = 10;

function visitRun(run: Run, settings: Settings, visit: Visit): string {
  const { phase, lattice, cOverA } = crystalPhase(run, settings, 'strainPoleFigure');
  const normals = planeFamily(settings.hkl, lattice, cOverA);
  const collection = run.collection(settings.step);
  const crystals = crystallitesOf(collection, run, { hasStrain: true });
  crystals.phase.forEach((own, row) => {
    if (own !== phase) return;
    const q = canonical(quaternionAt(crystals.orientation, row));
    const strain = rotateTensor(toMatrix(q), crystals.elasticStrain.subarray(6 * row, 6 * row + 6));
    for (const normal of normals) visit(rotate(q, normal), crystals.volume[row], strain);
  });
  return `step ${collection.cycle}`;
}

function visitMeasurement(
  data: LatticeStrainData,
  { hkl, phase, lattice, stress }: Settings,
  visit: Visit,
): string {
  const keyOf = (label: string): string =>
    reflectionKey(label, hkl.length === 4 || lattice === 'hcp');
  const wanted = millerLabel(hkl);
  const alike = data.series.filter(
    (series) => series.vector && keyOf(series.hkl) === keyOf(wanted),
  );
  const named = alike.filter(
    (series) => series.phase?.toLowerCase() === String(phase).toLowerCase(),
  );
  const series = named.length > 0 ? named : alike;
  if (series.length === 0)
    throw new InputError(
      `strainPoleFigure: ${data.name} has no {${wanted}} with scattering vectors, as from columns qx, qy and qz.`,
    );
  if (series.some((each) => each.phase !== series[0].phase))
    throw new InputError(
      `strainPoleFigure: ${data.name} has {${wanted}} in several phases. Give phase.`,
    );
  if (stress !== undefined && !series[0].stress)
    throw new InputError(`strainPoleFigure: ${data.name} has no stress.`);
  // All directions must be of one load, so a series that misses it leaves a gap.
  const loadsOf = (each: (typeof series)[0]): Float64Array =>
    (each.stress ?? each.strain ?? each.time)!;
  const loads = loadsOf(
    series.reduce((a, b) => (b.latticeStrain.length > a.latticeStrain.length ? b : a)),
  );
  const nearest = (among: Float64Array, to: number): number =>
    among.reduce(
      (best, value, at) => (Math.abs(value - to) < Math.abs(among[best] - to) ? at : best),
      0,
    );
  const chosen = stress === undefined ? loads.length - 1 : nearest(loads, stress);
  const slack = 0.05 * loads.reduce((most, value) => Math.max(most, Math.abs(value) || 0), 0);
  for (const each of series) {
    const own = loadsOf(each);
    const at = own.length === loads.length ? chosen : nearest(own, loads[chosen]);
    const e = each.latticeStrain[at];
    if (Number.isFinite(e) && Math.abs(own[at] - loads[chosen]) <= slack)
      visit(each.vector!, 1, [e, e, e, 0, 0, 0]);
  }
  return series[0].stress ? `${rounded(loads[chosen])} MPa` : 'last reading';
}

/** The mean of s·ε s over the poles near each direction s, and the load that it belongs to. */
export function strainOnSphere(
  source: unknown,
  settings: Settings,
): { strainAlong(direction: Vector3): number; when: string } {
  const bins = new Map<number, number[]>();
  const visit: Visit = (pole, weight, strain) => {
    const key = binOf(pole);
    const sums = bins.get(key) ?? bins.set(key, new Array(WIDTH).fill(0)).get(key)!;
    for (let k = 0; k < 3; k++) sums[k] += (pole[2] < 0 ? -weight : weight) * pole[k];
    sums[3] += weight;
    for (let k = 0; k < 6; k++) sums[4 + k] += weight * strain[k];
  };
  const when =
    source instanceof LatticeStrainData
      ? visitMeasurement(source, settings, visit)
      : visitRun(
          check.instance(Run, 'a Run, or the result of readLatticeStrains')(
            source,
            'strainPoleFigure: the source',
          ),
          settings,
          visit,
        );
  const flat = Float64Array.from(
    [...bins.values()].flatMap((sums) => [...normalize(sums), ...sums.slice(3)]),
  );
  const kappa = concentrationOf(settings.halfWidth);
  const [seen, counted] = [REACH, 2 * REACH].map((widths) =>
    Math.cos(Math.min(90, widths * settings.halfWidth) * DEGREE),
  );
  function strainAlong([x, y, z]: Vector3): number {
    let [sum, total, nearest] = [0, 0, 0];
    for (let at = 0; at < flat.length; at += WIDTH) {
      const cosine = Math.abs(flat[at] * x + flat[at + 1] * y + flat[at + 2] * z);
      if (cosine < counted) continue;
      const share = Math.exp(kappa * (cosine - 1));
      const shears = flat[at + 7] * y * z + flat[at + 8] * x * z + flat[at + 9] * x * y;
      sum +=
        share * (flat[at + 4] * x * x + flat[at + 5] * y * y + flat[at + 6] * z * z + 2 * shears);
      total += share * flat[at + 3];
      nearest = Math.max(nearest, cosine);
    }
    return nearest >= seen ? sum / total : NaN;
  }
  return { strainAlong, when };
}

/**
 * The lattice strain of one reflection in all directions of the sample, on a grid over the unit
 * disc. It is null where no plane's normal lies within twice `halfWidth`.
 * @example strainPoleFigure(run, { hkl: '200' })
 */
export function strainPoleFigure(
  source: Run | LatticeStrainData,
  options: StrainPoleFigureOptions,
): Table {
  const settings = checkOptions(options, 'strainPoleFigure');
  return discTable(settings, strainOnSphere(source, settings).strainAlong, ['strain', '1']);
}

/** A place on the ring of an area detector. */
export interface DetectorPlace {
  /** The degrees round the ring from `zero`, turning about the beam by the right-hand rule. */
  azimuth: number;
  /** The scattering angle in degrees. Default: 0, which is close for hard X-rays. */
  twoTheta?: number;
  /** The way that the beam travels through the sample. Default: `'x'`. */
  beam?: SampleDirection;
  /** The sample direction that lies towards the azimuth 0. Default: `'z'`. */
  zero?: SampleDirection;
}

/**
 * The scattering vector in the sample for a place on an area detector.
 * @example run.latticeStrains({ hkl: '111', direction: scatteringVector({ azimuth: 45 }), tolerance: 15 })
 */
export function scatteringVector(place: DetectorPlace): Vector3 {
  const { azimuth, twoTheta, beam, zero } = check.object({
    azimuth: check.number(),
    twoTheta: check.optional(check.number({ min: 0, max: 180 }), 0),
    beam: check.optional(sampleDirection, [1, 0, 0]),
    zero: check.optional(sampleDirection, [0, 0, 1]),
  })(place, 'scatteringVector');
  if (Math.abs(dot(beam, zero)) > 0.999)
    check.reject(zero, 'scatteringVector: zero', 'a direction across the beam');
  const side = normalize(cross(beam, zero));
  const up = cross(side, beam);
  const [eta, theta] = [azimuth * DEGREE, (twoTheta / 2) * DEGREE];
  return up.map(
    (_, k) =>
      Math.cos(theta) * (Math.cos(eta) * up[k] + Math.sin(eta) * side[k]) -
      Math.sin(theta) * beam[k],
  ) as Vector3;
}
