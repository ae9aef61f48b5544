import { type Basis, lagrangeBasis } from '../../mesh/reference/basis.ts';

/** Every `stride`-th number of an array, from `start` on. */
export interface Strided<Numbers> {
  numbers: Numbers;
  start: number;
  stride: number;
}

/** Interpolates one component of an element's nodal values to a fixed list of points. */
export interface Sampler {
  /** Adds scale · value − shift at each point to `to`. */
  add(from: Strided<Float64Array>, to: Strided<Float32Array>, scale: number, shift: number): void;
}

/** For any points. Nodes that do not reach a point, as those off its face, cost nothing. */
export class PointSampler implements Sampler {
  /** Where each point's nodes and weights start. */
  private readonly starts: Int32Array;
  private readonly nodes: Int32Array;
  private readonly weights: Float64Array;

  constructor(basis: Basis, points: Float64Array) {
    const count = points.length / 3;
    const row = new Float64Array(basis.size);
    this.starts = new Int32Array(count + 1);
    this.nodes = new Int32Array(count * basis.size);
    this.weights = new Float64Array(count * basis.size);
    for (let point = 0, at = 0; point < count; this.starts[++point] = at) {
      basis.evaluate(points.subarray(3 * point, 3 * point + 3), row);
      for (let node = 0; node < basis.size; node++) {
        if (Math.abs(row[node]) < 1e-13) continue;
        this.nodes[at] = node;
        this.weights[at++] = row[node];
      }
    }
  }

  /** The node that each point lies on, if every point lies on one. */
  get coincidentNodes(): Int32Array | undefined {
    const coincide = this.starts.every((start, point) => start === point);
    return coincide ? this.nodes.subarray(0, this.starts.length - 1) : undefined;
  }

  at(point: number, nodal: Float64Array, stride: number, start: number): number {
    const { nodes, weights, starts } = this;
    let sum = 0;
    for (let k = starts[point], end = starts[point + 1]; k < end; k++) {
      sum += weights[k] * nodal[stride * nodes[k] + start];
    }
    return sum;
  }

  add(from: Strided<Float64Array>, to: Strided<Float32Array>, scale: number, shift: number): void {
    for (let point = 0, at = to.start; point < this.starts.length - 1; point++, at += to.stride) {
      to.numbers[at] += scale * this.at(point, from.numbers, from.stride, from.start) - shift;
    }
  }
}

/**
 * For the even grid on a quadrilateral, one direction at a time: about p³ operations for an
 * element of order p, where all nodes at all points would take p⁴.
 */
export class GridSampler implements Sampler {
  private readonly toNodes: PointSampler;
  private readonly coincidentNodes?: Int32Array;
  /** Nodes and points along one side. */
  private readonly n: number;
  private readonly m: number;
  /** The weights of the sums and the differences of mirrored nodes, for half of the points. */
  private readonly even: Float64Array;
  private readonly odd: Float64Array;
  private readonly onFace: Float64Array;
  private readonly halfway: Float64Array;
  private readonly onGrid: Float64Array;

  /** `embed` takes points (u, v, 0) of the quadrilateral to the element that `basis` is on. */
  constructor(
    basis: Basis,
    order: number,
    factor: number,
    embed: (uv: Float64Array) => Float64Array,
  ) {
    const segment = lagrangeBasis('segment', Math.max(order, 1));
    const [n, m] = [(this.n = segment.size), (this.m = factor + 1)];
    const place = (node: number): number => segment.nodes[3 * node];
    const ascending = [...Array(n).keys()].sort((a, b) => place(a) - place(b));
    const faceNodes = ascending.flatMap((j) => ascending.flatMap((i) => [place(i), place(j), 0]));
    this.toNodes = new PointSampler(basis, embed(Float64Array.from(faceNodes)));
    this.coincidentNodes = this.toNodes.coincidentNodes;
    const [even, odd] = [[], []] as number[][];
    const weights = new Float64Array(n);
    for (let i = 1; 2 * i < m; i++) {
      segment.evaluate([i / factor, 0, 0], weights);
      for (let k = 0; 2 * k < n; k++) {
        const [near, far] = [weights[ascending[k]], weights[ascending[n - 1 - k]]];
        even.push((near + far) / (2 * k === n - 1 ? 4 : 2));
        odd.push((near - far) / 2);
      }
    }
    [this.even, this.odd] = [Float64Array.from(even), Float64Array.from(odd)];
    [this.onFace, this.halfway, this.onGrid] = [n * n, m * n, m * m].map(
      (size) => new Float64Array(size),
    );
  }

  add(from: Strided<Float64Array>, to: Strided<Float32Array>, scale: number, shift: number): void {
    const { onFace, onGrid, coincidentNodes, toNodes } = this;
    const { numbers: nodal, start, stride } = from;
    for (let k = 0; k < onFace.length; k++) {
      const value = coincidentNodes
        ? nodal[stride * coincidentNodes[k] + start]
        : toNodes.at(k, nodal, stride, start);
      onFace[k] = scale * value - shift;
    }
    if (this.n === 2) return this.addBilinear(to);
    this.alongRows(onFace, this.n, this.halfway);
    this.alongRows(this.halfway, this.m, onGrid);
    const { numbers: out, stride: step } = to;
    for (let i = 0, at = to.start; i < onGrid.length; i++, at += step) out[at] += onGrid[i];
  }

  private addBilinear({ numbers: out, start, stride }: Strided<Float32Array>): void {
    const { onFace, m } = this;
    const part = 1 / (m - 1);
    for (let j = 0, at = start; j < m; j++) {
      let value = onFace[0] + j * part * (onFace[2] - onFace[0]);
      const rise = part * (onFace[1] + j * part * (onFace[3] - onFace[1]) - value);
      for (let i = 0; i < m; i++, at += stride, value += rise) out[at] += value;
    }
  }

  /**
   * Interpolates each row of `source` to the grid, and writes it as a column. Nodes and points are
   * both symmetric, so two sums of half the length give a point and its mirror image.
   */
  private alongRows(source: Float64Array, rows: number, out: Float64Array): void {
    const { even, odd, n, m } = this;
    for (let row = 0; row < rows; row++) {
      const first = row * n;
      const last = first + n - 1;
      out[row] = source[first];
      out[(m - 1) * rows + row] = source[last];
      for (let i = 1, at = 0; 2 * i < m; i++) {
        let mean = 0;
        let swing = 0;
        for (let near = first, far = last; near <= far; near++, far--, at++) {
          const a = source[near];
          const b = source[far];
          mean += even[at] * (a + b);
          swing += odd[at] * (a - b);
        }
        out[i * rows + row] = mean + swing;
        out[(m - 1 - i) * rows + row] = mean - swing;
      }
    }
  }
}
