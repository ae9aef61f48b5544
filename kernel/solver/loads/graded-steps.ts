/** `count` steps that add up to `total`: growing evenly from about `first`, then all alike. */
export function gradedSteps(total: number, count: number, first: number): number[] {
  const ramp = Math.min(count - 1, Math.max(Math.floor(0.7 * count), 1), 28);
  const withGrowth = (growth: number): number[] =>
    Array.from({ length: count }, (_, step) => growth ** Math.min(step, ramp));
  const sum = (steps: number[]): number => steps.reduce((a, b) => a + b);
  let [low, high] = [1, 2];
  for (let halving = 0; halving < 30; halving++) {
    const growth = (low + high) / 2;
    if (sum(withGrowth(growth)) * first > total) high = growth;
    else low = growth;
  }
  const steps = withGrowth(low);
  const unit = total / sum(steps);
  return steps.map((step) => step * unit);
}
