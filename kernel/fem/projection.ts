import { vectorAt } from '../array/vector3.ts';
import type { Point } from '../geometry/point.ts';
import type { Space } from './space.ts';
import { Site } from './quadrature-walk.ts';
import type { ValueReader } from './value.ts';

/** The element from which a node is reached. */
export interface NodeInfo {
  readonly element: number;
  readonly grain: number;
}

/** Values at the nodes of a space. */
interface Samples {
  values: Float64Array;
  shape: readonly number[];
}

/** Calls a function once at each node of a space. */
export function sampleFunction(
  space: Space,
  valueAt: (x: Point, at: NodeInfo, node: number) => unknown,
  reader: ValueReader,
): Samples {
  const { mesh, coordinates, elementOffsets, elementNodes } = space;
  const isDone = new Uint8Array(space.nodeCount);
  let values: Float64Array | undefined;
  for (let element = 0; element < mesh.elementCount; element++) {
    const info = { element, grain: mesh.attributes[element] };
    for (let at = elementOffsets[element]; at < elementOffsets[element + 1]; at++) {
      const node = elementNodes[at];
      if (isDone[node]) continue;
      isDone[node] = 1;
      const x = vectorAt(coordinates, node);
      const numbers = reader.read(valueAt(x, info, node), x);
      values ??= new Float64Array(space.nodeCount * numbers.length);
      for (let c = 0; c < numbers.length; c++) values[node * numbers.length + c] = numbers[c];
    }
  }
  return { values: values!, shape: reader.shape! };
}

/** Evaluates something inside each element at its nodes. A shared node gets the mean. */
export function sampleElements(
  space: Space,
  components: number,
  numbersAt: (site: Site) => Float64Array,
): Float64Array {
  const { mesh, elementOffsets, elementNodes } = space;
  const values = new Float64Array(space.nodeCount * components);
  const visits = new Int32Array(space.nodeCount);
  const site = new Site(mesh);
  for (let element = 0; element < mesh.elementCount; element++) {
    const { nodes, size } = space.basis(mesh.shape(element));
    site.enter(element, nodes);
    for (let k = 0; k < size; k++) {
      const node = elementNodes[elementOffsets[element] + k];
      const numbers = numbersAt(site.goTo(k));
      const count = ++visits[node];
      for (let c = 0, at = node * components; c < components; c++, at++) {
        values[at] += (numbers[c] - values[at]) / count;
      }
    }
  }
  return values;
}
