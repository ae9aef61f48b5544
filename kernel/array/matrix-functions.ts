// Functions of a square matrix. They use products and inverses alone, so their derivatives stay
// right where eigenvalues coincide, as they do in an undeformed body.

interface Matrix<M> {
  add(other: M): M;
  sub(other: M): M;
  mul(factor: number): M;
  dot(other: M): M;
  inv(): M;
  norm(): { value: number };
}

/** Taylor's series of a matrix that has been halved until it is small, then squared back. */
export function matrixExp<M extends Matrix<M>>(a: M, identity: M): M {
  const halvings = Math.min(64, Math.max(0, Math.ceil(Math.log2(8 * a.norm().value))));
  const small = a.mul(2 ** -halvings);
  let sum = identity;
  for (let k = 10; k >= 1; k--) sum = identity.add(small.dot(sum).mul(1 / k));
  for (let i = 0; i < halvings; i++) sum = sum.dot(sum);
  return sum;
}

/** The iteration of Denman and Beavers. Like `Math.sqrt`, it gives NaN if there is no real root. */
export function matrixSqrt<M extends Matrix<M>>(a: M, identity: M): M {
  let root = a;
  let inverseRoot = identity;
  // The derivatives lag the values by a step, so the values must stand still twice.
  for (let iteration = 0, still = 0; iteration < 60; iteration++) {
    const next = root.add(inverseRoot.inv()).mul(0.5);
    inverseRoot = inverseRoot.add(root.inv()).mul(0.5);
    if (next.sub(root).norm().value <= 1e-8 * next.norm().value && ++still === 2) return next;
    root = next;
  }
  return a.mul(NaN);
}

/**
 * Square roots bring the matrix near I, where log A = 2 artanh((A − I)(A + I)⁻¹) converges fast.
 */
export function matrixLog<M extends Matrix<M>>(a: M, identity: M): M {
  let near = a;
  let factor = 2;
  for (; near.sub(identity).norm().value > 0.2; factor *= 2) near = matrixSqrt(near, identity);
  const ratio = near.sub(identity).dot(near.add(identity).inv());
  const square = ratio.dot(ratio);
  let sum = identity.mul(1 / 17);
  for (let k = 15; k >= 1; k -= 2) sum = identity.mul(1 / k).add(square.dot(sum));
  return ratio.dot(sum).mul(factor);
}
