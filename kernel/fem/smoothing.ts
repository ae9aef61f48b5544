import type { Interpolant } from './interpolant.ts';
import { Space } from './space.ts';

/**
 * A field's values at the nodes of each element, averaged among the elements of one grain that
 * share the node. Gaps count for nothing, and stay gaps.
 */
export function smoothWithinGrains(field: Interpolant): { space: Space; values: Float64Array } {
  const { mesh, components } = field;
  const order = Math.max(field.space.order, 1);
  const [space, shared] = [Space.discontinuous(mesh, order), Space.continuous(mesh, order)];
  const { elementOffsets } = space;
  const values = new Float64Array(space.nodeCount * components);
  const sums = new Float64Array(values.length);
  const counts = new Int32Array(values.length);
  // Each shared node heads a chain with one link for each grain that meets there.
  const heads = new Int32Array(shared.nodeCount).fill(-1);
  const [links, grains, leaders] = [0, 1, 2].map(() => new Int32Array(space.nodeCount));
  for (let element = 0; element < mesh.elementCount; element++) {
    const shape = mesh.shape(element);
    const table = field.space.basis(shape).tabulate(space.basis(shape).nodes);
    const grain = mesh.attributes[element];
    for (let node = elementOffsets[element]; node < elementOffsets[element + 1]; node++) {
      const place = shared.elementNodes[node];
      let leader = heads[place];
      while (leader >= 0 && grains[leader] !== grain) leader = links[leader];
      if (leader < 0) {
        links[node] = heads[place];
        grains[node] = grain;
        heads[place] = leader = node;
      }
      leaders[node] = leader;
      const own = field.combine(element, table, node - elementOffsets[element]);
      for (let k = 0; k < components; k++) {
        values[node * components + k] = own[k];
        if (Number.isNaN(own[k])) continue;
        sums[leader * components + k] += own[k];
        counts[leader * components + k]++;
      }
    }
  }
  for (let node = 0, at = 0; node < space.nodeCount; node++) {
    for (let k = 0, from = leaders[node] * components; k < components; k++, at++, from++)
      if (!Number.isNaN(values[at])) values[at] = sums[from] / counts[from];
  }
  return { space, values };
}
