// Plans for the Fourier transforms along one axis.
import { AXIS, RADICES } from '../../compute/hot/spectral/transform.ts';
import type { Address } from '../../compute/engine.ts';
import type { Machine } from '../../compute/machine.ts';
import type { SharedRecord } from '../../compute/record.ts';

/** The radices of the passes for a length, unless it has a prime factor for which there is none. */
function radicesOf(length: number): number[] | undefined {
  const radices: number[] = [];
  for (let rest = length; rest > 1; rest /= radices.at(-1)!) {
    // Two passes of 4 are quicker than one of 8 and one of 2.
    const radix = RADICES.find((each) => rest % each === 0 && !(each === 8 && rest % 32 === 16));
    if (radix === 1) return undefined;
    radices.push(radix!);
  }
  return length === 1 ? [1] : radices;
}

/** The least length from `least` on that has no prime factor above 7. */
export function quickLength(least: number): number {
  let length = least;
  while (!radicesOf(length)?.every((radix) => radix <= 8)) length++;
  return length;
}

/** The length that the passes take, which is that of a convolution if the line's own does not do. */
export const passLength = (count: number): number =>
  radicesOf(count) ? count : quickLength(2 * count - 1);

/** exp(−2πi turns(k)) for k from 0 up to `count`, as pairs. */
const phases = (count: number, turns: (k: number) => number): Float64Array =>
  Float64Array.from({ length: 2 * count }, (_, i) =>
    (i % 2 === 0 ? Math.cos : Math.sin)(-2 * Math.PI * turns(i >> 1)),
  );

/** The transform of the chirp's conjugate, continued evenly to negative places, over its length. */
function kernelOf(chirp: Float64Array, roots: Float64Array): Float64Array {
  const size = roots.length / 2;
  const kernel = new Float64Array(2 * size);
  for (let k = 0; k < size; k++) {
    for (let j = 0; 2 * j < chirp.length; j++) {
      const weight = ((j === 0 ? 1 : 2) * roots[2 * ((j * k) % size)]) / size;
      kernel[2 * k] += weight * chirp[2 * j];
      kernel[2 * k + 1] -= weight * chirp[2 * j + 1];
    }
  }
  return kernel;
}

export function planAxis(
  machine: Machine,
  passes: Address,
  count: number,
): SharedRecord<typeof AXIS> {
  const size = passLength(count);
  const roots = phases(size, (k) => k / size);
  const chirp = phases(size === count ? 0 : count, (k) => ((k * k) % (2 * count)) / (2 * count));
  return machine.record(AXIS, {
    count,
    size,
    passes,
    radices: machine.array(Int32Array, radicesOf(size)!),
    roots: machine.array(Float32Array, roots),
    chirp: machine.array(Float32Array, chirp),
    kernel: machine.array(Float32Array, kernelOf(chirp, roots)),
  });
}
