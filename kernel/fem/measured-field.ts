import type { BasisTable } from '../mesh/reference/basis.ts';
import { Field, type FieldLabels } from './field.ts';

export type Measure = (components: Float64Array) => number;

/**
 * A number that is worked out from another field wherever it is asked for. Von Mises stress has a
 * kink where a beam's stress changes sign, which a polynomial through its nodal values would miss.
 */
export class MeasuredField extends Field<number> {
  private readonly measured = new Float64Array(1);

  constructor(
    readonly source: Field,
    readonly measure: Measure,
    labels: FieldLabels,
  ) {
    const { space, values, components } = source;
    const tuple = new Float64Array(components);
    const atNodes = new Float64Array(space.nodeCount);
    for (let node = 0; node < atNodes.length; node++) {
      for (let k = 0; k < components; k++) tuple[k] = values[node * components + k];
      atNodes[node] = measure(tuple);
    }
    super(space, atNodes, labels);
  }

  /** @internal */
  override combine(element: number, table: BasisTable, point: number): Float64Array {
    this.measured[0] = this.measure(this.source.combine(element, table, point));
    return this.measured;
  }
}
