// Unit quaternions, and one step's deformation gradient f = V Q as a rigid turn and a stretch after
// it. A law that turns its state by Q and then strains it by ln V gives the same answer to every
// observer, and tr ln V = ln det f keeps the volume.
import { polynomial } from '../elementary.ts';
import { all, any, rolled, type Lanes } from '../language.ts';
import {
  added,
  adjugateAt,
  byComponent,
  columnOf,
  dot,
  inFull,
  norm,
  rowOf,
  scaled,
  shifted,
  sum,
} from '../tensor.ts';

/** cos(θ/2) and sin(θ/2)/θ in powers of θ², exact to double precision for θ² below the limit. */
const COSINE_SERIES = [1, -1 / 8, 1 / 384, -1 / 46080];
const SINE_SERIES = [1 / 2, -1 / 48, 1 / 3840, -1 / 645120];
const SERIES_LIMIT = 0.01;
const HALVINGS = 7;
const MOST_TERMS = 400;

export function compose([a, b, c, d]: Lanes[], [w, x, y, z]: Lanes[]): Lanes[] {
  return [
    a * w - b * x - c * y - d * z,
    a * x + b * w + c * z - d * y,
    a * y + c * w + d * x - b * z,
    a * z + d * w + b * y - c * x,
  ];
}

/** The quaternion of a rotation vector. */
export function quaternionOf(turn: Lanes[]): Lanes[] {
  const halvings = any(dot(turn, turn) > SERIES_LIMIT) ? HALVINGS : 0;
  const angleSquared = dot(turn, turn) * (halvings > 0 ? 1 / (1 << (2 * HALVINGS)) : 1);
  let cosine = polynomial(COSINE_SERIES, angleSquared);
  let sine = polynomial(SINE_SERIES, angleSquared);
  for (let doubling = 0; doubling < halvings; doubling++)
    [cosine, sine] = [2 * cosine * cosine - 1, sine * cosine];
  return [cosine, ...scaled(sine, turn)];
}

/** The rotation matrix, whose columns are the crystal's axes in the sample frame. */
export function matrixOf([w, x, y, z]: Lanes[]): Lanes[] {
  const [x2, y2, z2] = [x + x, y + y, z + z];
  // prettier-ignore
  return [
    1 - y2 * y - z2 * z, x2 * y - z2 * w, x2 * z + y2 * w,
    x2 * y + z2 * w, 1 - x2 * x - z2 * z, y2 * z - x2 * w,
    x2 * z - y2 * w, y2 * z + x2 * w, 1 - x2 * x - y2 * y,
  ];
}

/** a b, of symmetric tensors that commute. */
const multiplyCoaxial = (a: Lanes[], b: Lanes[]): Lanes[] =>
  byComponent((i, j) => dot(rowOf(inFull(a), i), columnOf(inFull(b), j)));

/**
 * ln V = artanh Z, with Z = A (2 I − A)⁻¹ and A = I − V⁻² = G + Gᵀ − Gᵀ G, for G = I − f⁻¹. It is NaN
 * for a stretch so great that the series does not end.
 */
export function logStretch(g: Lanes[]): Lanes[] {
  const a = byComponent(
    (i, j) => g[3 * i + j] + g[3 * j + i] - dot(columnOf(g, i), columnOf(g, j)),
  );
  const rest = inFull(shifted(scaled(-1, a), 2));
  const adjugate = byComponent((i, j) => adjugateAt(rest, i, j));
  let power = scaled(1 / dot(rowOf(rest, 0), inFull(adjugate)), multiplyCoaxial(a, adjugate));
  let strain = power;
  const square = multiplyCoaxial(power, power);
  const ratio = sum(square.slice(0, 3));
  for (let odd = 3; odd < rolled(MOST_TERMS); odd += 2) {
    power = multiplyCoaxial(power, square);
    strain = added(strain, 1 / odd, power);
    if (all(dot(power, power) * ratio * ratio < 1e-26)) return strain;
  }
  return strain.map(() => NaN);
}

/**
 * The quaternion of Q, for G = I − f⁻¹. It makes tr(Q f⁻¹) greatest, and so is the leading eigenvector
 * of a 4 × 4 matrix (Davenport's), whose other eigenvalues are of the size of the strain.
 */
export function rigidTurn(g: Lanes[]): Lanes[] {
  const trace = g[0] + g[4] + g[8];
  const [wx, wy, wz] = [g[7] - g[5], g[2] - g[6], g[3] - g[1]];
  const [yz, xz, xy] = [g[7] + g[5], g[2] + g[6], g[3] + g[1]];
  const rows = [
    [4 - trace, wx, wy, wz],
    [wx, trace - 2 * g[0], -xy, -xz],
    [wy, -xy, trace - 2 * g[4], -yz],
    [wz, -xz, -yz, trace - 2 * g[8]],
  ];
  // Half a turn has no part along the identity, so there the search starts from a skew direction.
  const [w] = rows[0];
  let quaternion = w < 0.01 ? [w, 0.31, 0.53, 0.79] : rows[0];
  for (let iteration = 0; iteration < rolled(MOST_TERMS); iteration++) {
    const last = quaternion;
    const next = rows.map((row) => dot(row, last) / 4);
    const moved = sum([1, 2, 3].map((i) => Math.abs(next[i] * last[0] - next[0] * last[i])));
    quaternion = next;
    if (all(moved <= 1e-10 * next[0] * last[0])) break;
  }
  return scaled(1 / norm(quaternion), quaternion);
}
