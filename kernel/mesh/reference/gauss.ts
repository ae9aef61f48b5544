/** The Jacobi polynomial Pₙ^(α,β) on [−1, 1], by its three-term recurrence. */
function jacobi(n: number, alpha: number, beta: number, x: number): number {
  let previous = 1;
  let current = n === 0 ? 1 : ((alpha + beta + 2) * x + alpha - beta) / 2;
  for (let k = 2; k <= n; k++) {
    const c = 2 * k + alpha + beta;
    const next =
      ((c - 1) * (c * (c - 2) * x + alpha ** 2 - beta ** 2) * current -
        2 * (k + alpha - 1) * (k + beta - 1) * c * previous) /
      (2 * k * (k + alpha + beta) * (c - 2));
    previous = current;
    current = next;
  }
  return current;
}

const jacobiSlope = (n: number, alpha: number, beta: number, x: number): number =>
  ((n + alpha + beta + 1) / 2) * jacobi(n - 1, alpha + 1, beta + 1, x);

/** Newton's method from Chebyshev's points, with the roots already found divided out. */
function jacobiRoots(n: number, alpha: number, beta: number): number[] {
  const roots: number[] = [];
  for (let k = 0; k < n; k++) {
    let x = -Math.cos(((2 * k + 1) * Math.PI) / (2 * n));
    if (k > 0) x = (x + roots[k - 1]) / 2;
    for (let iteration = 0, step = 1; iteration < 100 && Math.abs(step) > 1e-15; iteration++) {
      const value = jacobi(n, alpha, beta, x);
      const poles = roots.reduce((sum, root) => sum + 1 / (x - root), 0);
      step = value / (jacobiSlope(n, alpha, beta, x) - value * poles);
      x -= step;
    }
    roots.push(x);
  }
  return alpha === beta ? roots.map((x, k) => (x - roots[n - 1 - k]) / 2) : roots;
}

/** The Gauss rule of `count` points on [0, 1] for the weight (1 − x)^α; α = 0 is Legendre's. */
export function gaussRule(count: number, alpha = 0): { points: number[]; weights: number[] } {
  const roots = jacobiRoots(count, alpha, 0);
  return {
    points: roots.map((x) => (x + 1) / 2),
    weights: roots.map((x) => 1 / ((1 - x * x) * jacobiSlope(count, alpha, 0, x) ** 2)),
  };
}

/** The `count` Gauss–Lobatto points on [0, 1], both ends included. */
export function lobattoPoints(count: number): number[] {
  return [0, ...jacobiRoots(count - 2, 1, 1).map((x) => (x + 1) / 2), 1];
}
