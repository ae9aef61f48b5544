// Meshes that Neper writes and that are no continuum. Their elements would only seem to be faulty.
import { InputError } from '../../../base/errors.ts';
import type { GmshModel } from './model.ts';

/** Whether some wedge has its two triangles in one place. */
function hasCohesiveWedges({ elements: { 3: solids }, points }: GmshModel): boolean {
  const at = (element: number, corner: number): number[] =>
    [0, 1, 2].map((axis) => points.data[3 * solids.node(element, corner) + axis]);
  const distance = (element: number, a: number, b: number): number =>
    Math.hypot(...at(element, a).map((x, axis) => x - at(element, b)[axis]));
  return solids.layouts.some(
    ({ shape }, element) =>
      shape === 'wedge' &&
      [0, 1, 2].every((k) => distance(element, k, k + 3) < 1e-6 * distance(element, 0, 1)),
  );
}

/** Throws the real reason for which the mesh of `model` could not be built, or else `error`. */
export function explainRefusal(
  error: unknown,
  model: GmshModel,
  dimension: number,
  isNeper: boolean,
): never {
  const { file } = model.input.scanner;
  if (!(error instanceof InputError)) throw error;
  const shapes = new Set(model.elements[dimension].layouts.map(({ shape }) => shape));
  // Neper's meshes have no wedges of their own, and its cohesive ones may be pulled open.
  if (dimension === 3 && ((isNeper && shapes.has('wedge')) || hasCohesiveWedges(model))) {
    throw new InputError(
      "it has cohesive elements between its grains, which are not supported. In Neper, mesh it with '-interface continuous'.",
      { file },
    );
  }
  if (dimension < 3 && isNeper && error.message.includes('A face has two sides')) {
    throw new InputError(
      `it holds only the ${dimension === 2 ? 'faces' : 'edges'} of its grains, and not their insides. In Neper, mesh it with '-dim all'.`,
      { file },
    );
  }
  throw error;
}
