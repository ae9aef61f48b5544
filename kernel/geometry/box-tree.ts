const BOXES_IN_LEAF = 8;

/** A node covers `order[start]` up to `order[end]`. */
interface Node {
  bounds: number[];
  start: number;
  end: number;
  children?: [Node, Node];
}

/** A hierarchy of boxes that finds those around a point in logarithmic time. */
export class BoxTree {
  private readonly order: Int32Array;
  private readonly root: Node;

  /** Six numbers for each box: its least x, y and z, then its greatest. */
  constructor(private readonly boxes: Float64Array) {
    this.order = new Int32Array(boxes.length / 6).map((_, box) => box);
    this.root = this.build(0, this.order.length);
  }

  /** The numbers of the boxes that hold the point. */
  containing(x: ArrayLike<number>): number[] {
    const holds = (bounds: ArrayLike<number>, at: number): boolean => {
      for (let i = 0; i < 3; i++)
        if (x[i] < bounds[at + i] || x[i] > bounds[at + 3 + i]) return false;
      return true;
    };
    const found: number[] = [];
    const pending = [this.root];
    for (let node = pending.pop(); node; node = pending.pop()) {
      if (!holds(node.bounds, 0)) continue;
      if (node.children) {
        pending.push(...node.children);
        continue;
      }
      for (let at = node.start; at < node.end; at++) {
        if (holds(this.boxes, 6 * this.order[at])) found.push(this.order[at]);
      }
    }
    return found;
  }

  private build(start: number, end: number): Node {
    const { boxes, order } = this;
    const bounds = [Infinity, Infinity, Infinity, -Infinity, -Infinity, -Infinity];
    for (let at = start; at < end; at++) {
      for (let i = 0, box = 6 * order[at]; i < 3; i++) {
        bounds[i] = Math.min(bounds[i], boxes[box + i]);
        bounds[3 + i] = Math.max(bounds[3 + i], boxes[box + 3 + i]);
      }
    }
    if (end - start <= BOXES_IN_LEAF) return { bounds, start, end };
    const extent = [0, 1, 2].map((i) => bounds[3 + i] - bounds[i]);
    const axis = extent.indexOf(Math.max(...extent));
    const key = (at: number): number =>
      boxes[6 * order[at] + axis] + boxes[6 * order[at] + 3 + axis];
    let mean = 0;
    for (let at = start; at < end; at++) mean += key(at) / (end - start);
    let middle = start;
    for (let at = start; at < end; at++) {
      if (key(at) >= mean) continue;
      const box = order[at];
      order[at] = order[middle];
      order[middle++] = box;
    }
    if (middle === start || middle === end) middle = (start + end) >> 1;
    return { bounds, start, end, children: [this.build(start, middle), this.build(middle, end)] };
  }
}
