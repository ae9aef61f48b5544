// The two frames in which a run's tensors can be given.
import { rotateTensor } from '../array/symmetric.ts';
import { canonical, conjugate, quaternionAt, toMatrix } from '../crystal/rotation.ts';
import type { Field, Frame } from '../fem/field.ts';

const STORED_FRAMES = new Map<string, Frame>([
  ['stress', 'sample'],
  ['strain', 'sample'],
  ['deformationGradient', 'sample'],
  ['plasticDeformationRate', 'sample'],
  ['elasticStrain', 'crystal'],
]);

/** The frame in which a run keeps the tensor of this name, if it is a known one. */
export const storedFrame = (name: string, components: number): Frame | undefined =>
  components === 6 || components === 9 ? STORED_FRAMES.get(name) : undefined;

export const frameOf = ({ frame, name, components }: Field): Frame | undefined =>
  frame ?? storedFrame(name, components);

/** Symmetric tensors of the other frame in this one, each turned by its own orientation. */
export function intoFrame(
  frame: Frame,
  tensors: Float64Array,
  orientations: Float64Array,
): Float64Array {
  const turned = new Float64Array(tensors.length).fill(NaN);
  for (let at = 0; at < tensors.length; at += 6) {
    const given = quaternionAt(orientations, at / 6);
    if (Number.isNaN(given[0])) continue;
    const rotation = toMatrix(frame === 'sample' ? canonical(given) : conjugate(canonical(given)));
    turned.set(rotateTensor(rotation, tensors.subarray(at, at + 6)), at);
  }
  return turned;
}
