// The arithmetic under `Dual`: the rules of differentiation, apart from any particular operation.
import { InputError } from '../base/errors.ts';

/**
 * A small tensor with its first derivatives. `data` holds the `size` values, row by row, and then
 * as many derivatives for each variable in turn. Ordinary arrays are quicker to make than typed
 * ones.
 */
export interface Jet {
  readonly shape: readonly number[];
  readonly size: number;
  readonly variableCount: number;
  readonly data: number[];
}

export function zeroJet(shape: readonly number[], variableCount: number): Jet {
  let size = 1;
  for (const length of shape) size *= length;
  const data: number[] = [];
  for (let i = size * (variableCount + 1); i > 0; i--) data.push(0);
  return { shape, size, variableCount, data };
}

export const sameShape = (a: readonly number[], b: readonly number[]): boolean =>
  a.length === b.length && a.every((length, axis) => length === b[axis]);

export function describeShape(shape: readonly number[]): string {
  if (shape.length === 0) return 'a scalar';
  return shape.length === 1 ? `a vector of ${shape[0]}` : `a ${shape.join(' × ')} tensor`;
}

function sharedVariables(a: number, b: number): number {
  if (a === b || a === 0 || b === 0) return Math.max(a, b);
  throw new InputError(
    'These dual numbers depend on different variables. To keep one for later, store its plain ' +
      'numbers, from .value or .toArray().',
  );
}

/** Parts of one shape, side by side along a new first axis. */
export function stack(parts: readonly Jet[]): Jet {
  const { shape, size } = parts[0];
  const other = parts.find((part) => !sameShape(part.shape, shape));
  if (other) {
    throw new InputError(
      `A list mixes ${describeShape(shape)} with ${describeShape(other.shape)}.`,
    );
  }
  const variableCount = parts.reduce(
    (count, part) => sharedVariables(count, part.variableCount),
    0,
  );
  const out = zeroJet([parts.length, ...shape], variableCount);
  parts.forEach((part, index) => {
    for (let layer = 0; layer <= part.variableCount; layer++) {
      for (let i = 0; i < size; i++)
        out.data[layer * out.size + index * size + i] = part.data[layer * size + i];
    }
  });
  return out;
}

/** a + factor b, for equal shapes. */
export function addScaled(a: Jet, b: Jet, factor: number): Jet {
  const out = zeroJet(a.shape, sharedVariables(a.variableCount, b.variableCount));
  for (let i = 0; i < a.data.length; i++) out.data[i] = a.data[i];
  for (let i = 0; i < b.data.length; i++) out.data[i] += factor * b.data[i];
  return out;
}

/** A linear map, where `entry` gives one entry of the result from the layer that starts at `at`. */
export function linear(
  a: Jet,
  shape: readonly number[],
  entry: (data: number[], at: number, index: number) => number,
): Jet {
  const out = zeroJet(shape, a.variableCount);
  for (let layer = 0, next = 0; layer <= a.variableCount; layer++) {
    for (let index = 0; index < out.size; index++)
      out.data[next++] = entry(a.data, layer * a.size, index);
  }
  return out;
}

/**
 * The product rule. Every product of tensors is a matrix product, in which the last `inner` entries
 * of a meet the first `inner` of b.
 */
export function product(a: Jet, b: Jet, inner: number, shape: readonly number[]): Jet {
  const out = zeroJet(shape, sharedVariables(a.variableCount, b.variableCount));
  const rows = a.size / inner;
  const columns = b.size / inner;
  const { data } = out;
  function accumulate(layerOfA: number, layerOfB: number): void {
    const target = (layerOfA + layerOfB) * out.size;
    for (let i = 0; i < rows; i++) {
      for (let k = 0; k < inner; k++) {
        const left = a.data[layerOfA * a.size + i * inner + k];
        if (left === 0 && layerOfA > 0) continue;
        const from = layerOfB * b.size + k * columns;
        for (let j = 0; j < columns; j++) data[target + i * columns + j] += left * b.data[from + j];
      }
    }
  }
  for (let layer = 0; layer <= a.variableCount; layer++) accumulate(layer, 0);
  for (let layer = 1; layer <= b.variableCount; layer++) accumulate(0, layer);
  return out;
}

/** The chain rule for a scalar result, given its value and its derivative by each entry of a. */
export function chain(a: Jet, value: number, slopes: ArrayLike<number>): Jet {
  const out = zeroJet([], a.variableCount);
  out.data[0] = value;
  for (let layer = 1; layer <= a.variableCount; layer++) {
    for (let i = 0; i < a.size; i++) {
      // What does not vary adds nothing, even where the slope is infinite, as that of √x at 0.
      const change = a.data[layer * a.size + i];
      if (change !== 0) out.data[layer] += slopes[i] * change;
    }
  }
  return out;
}

/** The cofactors of a matrix of order 1, 2 or 3, which are the derivatives of its determinant. */
export function cofactors(a: readonly number[], n: number): number[] {
  if (n === 1) return [1];
  if (n === 2) return [a[3], -a[2], -a[1], a[0]];
  const entry = (i: number, j: number): number => a[3 * (i % 3) + (j % 3)];
  const result: number[] = [];
  for (let i = 0; i < 3; i++) {
    for (let j = 0; j < 3; j++) {
      result.push(
        entry(i + 1, j + 1) * entry(i + 2, j + 2) - entry(i + 1, j + 2) * entry(i + 2, j + 1),
      );
    }
  }
  return result;
}
