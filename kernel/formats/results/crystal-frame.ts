import { rotateTensor } from '../../array/symmetric.ts';
import { conjugate, quaternionAt, toMatrix } from '../../crystal/rotation.ts';

/** Symmetric tensors of the sample frame, each turned into the frame of its own crystal. */
export function inCrystalFrame(tensors: Float64Array, orientations: Float64Array): Float64Array {
  const turned = new Float64Array(tensors.length);
  for (let at = 0; at < tensors.length; at += 6) {
    const back = toMatrix(conjugate(quaternionAt(orientations, at / 6)));
    turned.set(rotateTensor(back, tensors.subarray(at, at + 6)), at);
  }
  return turned;
}
