import fc from 'fast-check';
import { expect, test } from 'vitest';
import { principalValues, rotateTensor } from '../../kernel/array/symmetric.ts';
import { Orientations } from '../../kernel/crystal/public.ts';

test('the principal values of a turned diagonal tensor are its entries, also when some are equal', () => {
  const entry = fc.integer({ min: -3, max: 3 });
  const holds = (diagonal, seed) => {
    const [rotation] = Orientations.random(1, { seed }).asMatrices();
    const descending = diagonal.toSorted((a, b) => b - a);
    // A double root keeps half the digits.
    expect(principalValues(rotateTensor(rotation, [...diagonal, 0, 0, 0]))).toEqual(
      descending.map((value) => expect.closeTo(value, 6)),
    );
  };
  fc.assert(fc.property(fc.tuple(entry, entry, entry), fc.nat(), holds), { seed: 1 });
});
