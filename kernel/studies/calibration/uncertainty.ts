import { rounded } from '../../base/format.ts';
import { covarianceOf } from '../fitting/covariance.ts';
import { costOf, type Minimum } from '../fitting/least-squares.ts';
import type { Parameter } from './parameters.ts';

export interface Uncertainty {
  /** One standard deviation of each parameter. */
  deviations: number[];
  correlations: number[][];
  warnings: string[];
}

/** A parameter has no effect if its whole range moves the curves by less than this share. */
const NO_EFFECT = 1e-4;
/** A pair is warned of above the first correlation, or above the second if one of them is vague. */
const [TWINS, ENTANGLED] = [0.999, 0.95];
/** As shares of the value, and of the range. */
const [VAGUE, LOOSE] = [0.15, 0.25];

/** `lengths` are those of the series that make up the residuals. */
export function uncertaintyOf(
  minimum: Minimum,
  parameters: Parameter[],
  lengths: number[],
): Uncertainty {
  const { point, columns } = minimum;
  const n = parameters.length;
  const isIdle = columns.map((column) => Math.sqrt(costOf(column)) < NO_EFFECT);
  const seen = columns.map((column, i) => (isIdle[i] ? column.map(() => 0) : column));
  const covariance = covarianceOf({ ...minimum, columns: seen }, lengths);
  const spreads = parameters.map((_, i) =>
    isIdle[i] ? Infinity : Math.sqrt(Math.abs(covariance[i * n + i])),
  );
  const correlations = spreads.map((a, i) =>
    spreads.map((b, j) => (i === j ? 1 : covariance[i * n + j] / (a * b) || 0)),
  );
  const deviations = parameters.map((parameter, i) => spreads[i] * parameter.slopeAt(point[i]));
  const isVague = parameters.map(
    (parameter, i) =>
      spreads[i] > LOOSE || deviations[i] > VAGUE * Math.abs(parameter.valueAt(point[i])),
  );
  const warnings: string[] = [];
  const paired = new Set<number>();
  parameters.forEach(({ name }, i) => {
    for (let j = i + 1; j < n; j++) {
      const correlation = correlations[i][j];
      if (Math.abs(correlation) < (isVague[i] || isVague[j] ? ENTANGLED : TWINS)) continue;
      paired.add(i).add(j);
      warnings.push(
        `The data cannot tell ${name} from ${parameters[j].name}: their correlation is ${rounded(correlation)}. ` +
          'Fix one of them, or add a test at another rate or temperature, or to a larger strain.',
      );
    }
    if (isIdle[i])
      warnings.push(`${name} has no effect on the simulated data, so its value means nothing.`);
    else if (spreads[i] > LOOSE && !paired.has(i) && point[i] % 1 !== 0)
      warnings.push(`The data hardly determine ${name} within its bounds.`);
  });
  return { deviations, correlations, warnings };
}
