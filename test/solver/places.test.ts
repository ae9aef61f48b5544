import { expect, test } from 'vitest';
import { Load } from '../../kernel/solver/public.ts';

test('a place that is misspelt, or is two places, is refused', () => {
  const at = [0, 0, 0];
  expect(() => Load.fixed({ neerest: at })).toThrow("Did you mean 'nearest'?");
  expect(() => Load.fixed({ point: at, nearest: at })).toThrow('the place must be');
});

test('a number names a face, but for a body force a grain', () => {
  expect(String(Load.pressure([2, 'zmax'], 1))).toBe("Load.pressure on face 2, 'zmax'");
  expect(String(Load.bodyForce([2], [0, 0, 1]))).toBe('Load.bodyForce on grain 2');
});
