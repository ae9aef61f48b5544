import { setImmediate } from 'node:timers/promises';
import { seededRandom } from '../../base/random.ts';
import { costOf, leastSquares, type Minimum } from '../fitting/least-squares.ts';
import {
  HILL_NAMES,
  VON_MISES_HILL,
  YLD2004_NAMES,
  YieldFunction,
  hill48,
  normalOf,
  yld2004,
  type Equivalent,
} from './functions.ts';

/** A stress on the surface, and the plastic rate of deformation there. */
export interface YieldPoint {
  stress: number[];
  flow: number[];
}

/** An error of one radian in the direction of flow counts as this relative error in stress. */
const FLOW_WEIGHT = 0.1;
/** Two of the 18 coefficients are redundant. This weak pull towards isotropy settles them. */
const ISOTROPY_WEIGHT = 1e-3;
const STARTS = 4;

/** The components of a tensor, scaled so that the whole tensor has a norm of 1. */
function direction(tensor: number[]): number[] {
  const scaled = tensor.map((value, i) => (i < 3 ? value : Math.SQRT2 * value));
  const size = Math.hypot(...scaled);
  return scaled.map((value) => value / size);
}

async function fit(
  points: YieldPoint[],
  reference: number,
  make: (point: number[]) => Equivalent,
  starts: number[][],
): Promise<{ point: number[]; error: number }> {
  const flows = points.map(({ flow }) => direction(flow));
  const errors = (equivalent: Equivalent): number[] =>
    points.map(({ stress }) => equivalent(stress) / reference - 1);
  const residualsAt = (point: number[]): Float64Array | undefined => {
    const equivalent = make(point);
    const residuals = errors(equivalent);
    points.forEach(({ stress }, k) => {
      direction(normalOf(equivalent, stress)).forEach((value, i) =>
        residuals.push(FLOW_WEIGHT * (value - flows[k][i])),
      );
    });
    point.forEach((x, axis) => residuals.push(ISOTROPY_WEIGHT * (x - starts[0][axis])));
    return residuals.every(Number.isFinite) ? Float64Array.from(residuals) : undefined;
  };
  let best: Minimum | undefined;
  for (const point of starts) {
    const settings = { difference: 1e-5, tolerance: 1e-3, maxIterations: 60 };
    const found = await leastSquares(
      { point, residuals: residualsAt(point)! },
      async (each) => each.map(residualsAt),
      settings,
    );
    if (costOf(found.residuals) < costOf(best?.residuals)) best = found;
    await setImmediate();
  }
  return {
    point: best!.point,
    error: Math.hypot(...errors(make(best!.point))) / Math.sqrt(points.length),
  };
}

const named = (names: string[], values: number[]): Record<string, number> =>
  Object.fromEntries(names.map((name, i) => [name, values[i]]));

export async function fitHill(points: YieldPoint[], reference: number): Promise<YieldFunction> {
  // F, G or H may be a little below zero in a convex surface, and any may be large in a sharp
  // texture.
  const coefficientsAt = (point: number[]): number[] =>
    point.map((x, i) => VON_MISES_HILL[i] * (i < 3 ? 40 * x - 2 : 40 * x));
  const isotropic = VON_MISES_HILL.map((_, i) => (i < 3 ? 3 : 1) / 40);
  const { point, error } = await fit(points, reference, (each) => hill48(coefficientsAt(each)), [
    isotropic,
  ]);
  const coefficients = coefficientsAt(point);
  return new YieldFunction(
    'Hill 1948',
    named(HILL_NAMES, coefficients),
    reference,
    error,
    hill48(coefficients),
  );
}

export async function fitYld2004(
  points: YieldPoint[],
  reference: number,
  a: number,
): Promise<YieldFunction> {
  const coefficientsAt = (point: number[]): number[] => point.map((x) => 1 + 12 * (x - 0.5));
  // With both maps alike the fit is at a saddle, so the other starts set them apart.
  const random = seededRandom(1);
  const starts = Array.from({ length: STARTS }, (_, start) =>
    YLD2004_NAMES.map(() => 0.5 + 0.008 * start * random.normal()),
  );
  const { point, error } = await fit(
    points,
    reference,
    (each) => yld2004(coefficientsAt(each), a),
    starts,
  );
  const coefficients = coefficientsAt(point);
  return new YieldFunction(
    'Yld2004-18p',
    { ...named(YLD2004_NAMES, coefficients), a },
    reference,
    error,
    yld2004(coefficients, a),
  );
}
