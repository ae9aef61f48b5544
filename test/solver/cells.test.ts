import { expect, test } from 'vitest';
import { elastic } from '../../kernel/materials/public.ts';
import { Mesh } from '../../kernel/mesh/mesh.ts';
import { biaxial, uniaxial, type Boundary } from '../../kernel/solver/public.ts';
import { simulate } from '../../kernel/solver/simulate.ts';
import { expectClose } from '../support/close.ts';
import { averageOf } from './helpers.ts';

const material = elastic({ E: 1e5, nu: 0.3 });
const stretch = { rate: 1, strain: 1e-6, steps: 1 };

/** A square of 5 × 5 elements without one. */
function porous(pore: number) {
  const { vertices, elementVertices } = Mesh.box({ cells: [5, 5] });
  return new Mesh({
    vertices,
    shapes: 'quadrilateral',
    elementVertices: elementVertices.filter((_, i) => i >> 2 !== pore),
  });
}

async function stressWith(pore: number, boundary: Boundary) {
  const loading = biaxial({ ...stretch, boundary });
  return averageOf(await simulate({ mesh: porous(pore), material, loading }), 'stress')[0];
}

test('a periodic cell has the same stiffness wherever its pore is', async () => {
  const expected = await stressWith(12, 'periodic');
  expectClose(await stressWith(6, 'periodic'), expected, 1e-4);
  // With the pore in the middle, the sides are planes of symmetry.
  expectClose(await stressWith(12, 'symmetry'), expected, 1e-4);
});

test('affine boundaries leave the wall of a pore free', async () => {
  const [affine, periodic] = [await stressWith(12, 'affine'), await stressWith(12, 'periodic')];
  expect(affine).toBeGreaterThan(periodic);
  expectClose(affine, periodic, 0.01);
});

test('a ready path deforms a periodic cell that is not a box', async () => {
  const mesh = Mesh.box({ cells: [4, 4, 2], size: [1, 1, 1] }).transform(([x, y, z]) => [
    x + 0.1 * Math.sin(2 * Math.PI * y),
    y,
    z,
  ]);
  const loading = uniaxial({ ...stretch, boundary: 'periodic', period: [1, 1, 1] });
  const run = await simulate({ mesh, material, loading });
  expectClose(averageOf(run, 'stress'), [0, 0, 0.1, 0, 0, 0], 1e-4);
  await expect(
    simulate({ mesh, material, loading: uniaxial({ ...stretch, boundary: 'periodic' }) }),
  ).rejects.toThrow(/not periodic.*period/);
});
