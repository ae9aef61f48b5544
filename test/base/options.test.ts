import { expect, test } from 'vitest';
import * as check from '../../kernel/base/options.ts';

const box = check.object({
  cells: check.list(check.integer({ min: 1 }), 3),
  lattice: check.optional(check.oneOf(['fcc', 'bcc']), 'fcc'),
  solver: check.object({ tolerance: check.optional(check.number({ above: 0, below: 1 }), 1e-6) }),
});

test('defaults are filled in, also in nested objects that were left out', () => {
  expect(box({ cells: new Int32Array([1, 2, 3]) }, 'box')).toEqual({
    cells: [1, 2, 3],
    lattice: 'fcc',
    solver: { tolerance: 1e-6 },
  });
});

test.each([
  [{ cels: [1, 1, 1] }, "box has no option 'cels'. Did you mean 'cells'?"],
  [{}, 'box: cells is missing. It must be a list of 3 values.'],
  [{ cells: [1, 0, 1] }, 'box: cells[1] must be a whole number of at least 1, but it is 0.'],
  [{ cells: [1, 1, 1], lattice: 'FCC' }, "box: lattice cannot be 'FCC'. Did you mean 'fcc'?"],
  [{ cells: [1, 1, 1], solver: { tolerance: NaN } }, 'box: solver.tolerance must be a number'],
  [Promise.resolve({}), 'but it is a promise. Is an await missing?'],
  [{ cells: Promise.resolve([]) }, 'box: cells must be a list of 3 values, but it is a promise.'],
  [7, 'box must be an object with the options cells, lattice, solver, but it is 7.'],
])('a bad option is named: %j', (options, message) => {
  expect(() => box(options, 'box')).toThrow(message);
});
