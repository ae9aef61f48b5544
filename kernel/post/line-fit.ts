/** y = intercept + slope x, by least squares. */
export interface Line {
  slope: number;
  intercept: number;
  /** The standard error of the slope; NaN for fewer than three points. */
  slopeError: number;
  count: number;
}

/** The line through the points from `first` to `last`, both included. Gaps are passed over. */
export function fitLine(
  x: ArrayLike<number>,
  y: ArrayLike<number>,
  first = 0,
  last = x.length - 1,
): Line {
  let [count, meanX, meanY, xx, xy, yy] = [0, 0, 0, 0, 0, 0];
  for (let i = first; i <= last; i++) {
    if (Number.isNaN(x[i] + y[i])) continue;
    const dx = x[i] - meanX;
    const dy = y[i] - meanY;
    count++;
    meanX += dx / count;
    meanY += dy / count;
    xx += dx * (x[i] - meanX);
    xy += dx * (y[i] - meanY);
    yy += dy * (y[i] - meanY);
  }
  const slope = xy / xx;
  const slopeError = count > 2 ? Math.sqrt(Math.max(0, yy - slope * xy) / (count - 2) / xx) : NaN;
  return { slope, intercept: meanY - slope * meanX, slopeError, count };
}

/** Pearson's correlation. Gaps are passed over, and it is NaN if either list is constant. */
export function correlationOf(x: ArrayLike<number>, y: ArrayLike<number>): number {
  const { slope } = fitLine(x, y);
  return Math.sign(slope) * Math.sqrt(slope * fitLine(y, x).slope);
}

/** The largest absolute value, passing over gaps; 0 if there is none. */
export const peakOf = (values: Float64Array): number =>
  values.reduce((peak, value) => (Math.abs(value) > peak ? Math.abs(value) : peak), 0);
