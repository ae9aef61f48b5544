import { lagrangeBasis } from '../../mesh/reference/basis.ts';
import type { Layout } from './layout.ts';
import { intList } from './lists.ts';

/**
 * Elements as a file lists them: each has a layout, and indices into a list of points or values.
 */
export class Cells {
  readonly layouts: Layout[] = [];
  /** The nodes of each cell in turn. Push them after `begin`. */
  readonly nodes = intList();
  private readonly starts = intList();

  get count(): number {
    return this.layouts.length;
  }

  /** The highest order among the cells. */
  get order(): number {
    return this.layouts.reduce((highest, { order }) => Math.max(highest, order), 0);
  }

  begin(layout: Layout): void {
    this.layouts.push(layout);
    this.starts.push(this.nodes.length);
  }

  node(cell: number, local: number): number {
    return this.nodes.data[this.starts.data[cell] + local];
  }

  /** The nodes at a cell's vertices. */
  corners(cell: number): number[] {
    return this.layouts[cell].corners.map((local) => this.node(cell, local));
  }

  shapes(): Uint8Array {
    const shapes = new Uint8Array(this.count);
    for (let cell = 0; cell < shapes.length; cell++) shapes[cell] = this.layouts[cell].code;
    return shapes;
  }

  /** The nodes at the vertices of each cell in turn. */
  allCorners(): Int32Array {
    const all = new Int32Array(this.layouts.reduce((sum, { corners }) => sum + corners.length, 0));
    for (let cell = 0, at = 0; cell < this.count; cell++) {
      const { corners } = this.layouts[cell];
      for (let i = 0; i < corners.length; i++) all[at++] = this.node(cell, corners[i]);
    }
    return all;
  }

  /** From `values` by node, the values at the Lagrange nodes of `order` of each cell in turn. */
  interpolate(values: Float64Array, components: number, order: number): Float64Array {
    const sizeOf = ({ shape }: Layout): number => lagrangeBasis(shape, order).size;
    const size = this.layouts.reduce((sum, layout) => sum + sizeOf(layout), 0);
    const result = new Float64Array(size * components);
    const terms = new Map(
      [...new Set(this.layouts)].map((layout) => [layout, nonzeroTerms(layout, order)]),
    );
    for (let cell = 0, first = 0; cell < this.count; first += sizeOf(this.layouts[cell++])) {
      for (const { to, from, weight } of terms.get(this.layouts[cell])!) {
        const target = (first + to) * components;
        const source = this.node(cell, from) * components;
        for (let c = 0; c < components; c++) result[target + c] += weight * values[source + c];
      }
    }
    return result;
  }
}

function nonzeroTerms(
  layout: Layout,
  order: number,
): { to: number; from: number; weight: number }[] {
  const terms: ReturnType<typeof nonzeroTerms> = [];
  layout.conversion(order).forEach((weight, at) => {
    if (weight !== 0)
      terms.push({ to: Math.floor(at / layout.size), from: at % layout.size, weight });
  });
  return terms;
}
