import { Field } from '../../fem/field.ts';
import type { DataCollection } from '../../results/collection/collection.ts';
import { isPerElement } from '../../results/element-values.ts';
import type { Run } from '../../results/run.ts';
import { RESOLVED_ENDING } from '../../results/saved-step.ts';

/** Labels, and what the displacement already tells. */
const LEFT_AS_THEY_ARE = ['grain', 'phase', 'volume', 'deformationGradient'];

/** Beside each of a step's means, puts the field that varies inside the elements. */
export function addResolvedFields(
  collection: DataCollection,
  run: Run,
  options: { resolved?: boolean; smooth?: boolean },
): DataCollection {
  const { mesh, cycle: step } = collection;
  const saved = run.saved(step);
  for (const name of collection.fieldNames) {
    if (LEFT_AS_THEY_ARE.includes(name) || !isPerElement(collection.field(name).space)) continue;
    const resolved =
      saved.isResolved &&
      (options.resolved ?? run.resolvesByDefault(name, step)) &&
      saved.resolves(name);
    const smooth = options.smooth && name !== 'orientation';
    if (!resolved && !smooth) continue;
    const field = saved.field(name, { resolved, smooth });
    const ownName = name + (smooth ? '_smoothed' : RESOLVED_ENDING);
    const like = { order: field.order, continuous: false, name: ownName };
    collection.register(ownName, Field.project(mesh, like, field));
  }
  return collection;
}
