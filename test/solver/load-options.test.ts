import { expect, test } from 'vitest';
import { Mesh } from '../../kernel/mesh/public.ts';
import { planStages } from '../../kernel/solver/loads/stage.ts';
import { Load, shear, uniaxial } from '../../kernel/solver/public.ts';

test('a place that is misspelt, or is two places, is refused', () => {
  const at = [0, 0, 0];
  expect(() => Load.fixed({ neerest: at })).toThrow("Did you mean 'nearest'?");
  expect(() => Load.fixed({ point: at, nearest: at })).toThrow('the place must be');
});

test('a number names a face, but for a body force a grain', () => {
  expect(String(Load.pressure([2, 'zmax'], 1))).toBe("Load.pressure on face 2, 'zmax'");
  expect(String(Load.bodyForce([2], [0, 0, 1]))).toBe('Load.bodyForce on grain 2');
});

test('a strain that cannot be a fraction is refused at once', () => {
  expect(() => uniaxial({ rate: 1, strain: 2e7 })).toThrow('strain must be a fraction');
  expect(() => shear({ rate: 1, strain: -2e4 })).toThrow('strain must be a fraction');
});

test.each([1, 2, 40, 1000])('%i steps of a path never shrink, and add up to its time', (count) => {
  const steps = uniaxial({ rate: 1e-3, strain: 0.1, steps: count }).steps as number[];
  expect(steps).toHaveLength(count);
  expect(steps).toEqual(steps.toSorted((a, b) => a - b));
  expect(steps.reduce((a, b) => a + b)).toBeCloseTo(100, 9);
});

test('automatic steps whose min exceeds their max are refused', () => {
  const stage = { loads: [], duration: 1, steps: { min: 0.5, max: 0.1 } };
  expect(() => planStages(stage, Mesh.box({ cells: [1, 1, 1] }), 'simulate: loading')).toThrow(
    'steps.min must be a number up to 0.1',
  );
});
