/** `count` steps that add up to `total`: growing evenly from about `first`, then all alike. */
export function gradedSteps(total: number, count: number, first: number): number[] {
  const ramp = Math.min(count - 1, Math.max(Math.floor(0.7 * count), 1), 28);
  /** In units of the first step. */
  function sumWith(growth: number): number {
    let sum = (count - ramp) * growth ** ramp;
    for (let step = 0; step < ramp; step++) sum += growth ** step;
    return sum;
  }
  let [low, high] = [1, 2];
  for (let halving = 0; halving < 30; halving++) {
    const growth = (low + high) / 2;
    if (sumWith(growth) * first > total) high = growth;
    else low = growth;
  }
  const unit = total / sumWith(low);
  return Array.from({ length: count }, (_, step) => low ** Math.min(step, ramp) * unit);
}
