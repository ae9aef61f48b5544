import type { Basis } from '../../mesh/reference/basis.ts';
import { lagrangeBasis } from '../../mesh/reference/basis.ts';

/** Interpolates one component of an element's nodal values to a fixed list of points. */
export interface Sampler {
  /** The component lies at `nodal[stride * node + offset]`. */
  sample(nodal: Float64Array, stride: number, offset: number, out: Float64Array): void;
}

/** For any points. Nodes that do not reach a point, as those off its face, cost nothing. */
export class PointSampler implements Sampler {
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

  at(point: number, nodal: Float64Array, stride: number, offset: number): number {
    const { nodes, weights, starts } = this;
    let sum = 0;
    for (let k = starts[point], end = starts[point + 1]; k < end; k++) {
      sum += weights[k] * nodal[stride * nodes[k] + offset];
    }
    return sum;
  }

  sample(nodal: Float64Array, stride: number, offset: number, out: Float64Array): void {
    for (let point = 0, count = this.starts.length - 1; point < count; point++) {
      out[point] = this.at(point, nodal, stride, offset);
    }
  }
}

/**
 * For the even grid on a quadrilateral, one direction at a time: about 2 p³ operations for an
 * element of order p, where all nodes at all points would take p⁴.
 */
export class GridSampler implements Sampler {
  private readonly toNodes: PointSampler;
  /** The 1-D basis at each point of the grid. */
  private readonly line: Float64Array;
  private readonly onFace: Float64Array;
  private readonly halfway: Float64Array;
  private readonly nodeCount: number;
  private readonly pointCount: number;

  /** `embed` takes points (u, v, 0) of the quadrilateral to the element that `basis` is on. */
  constructor(
    basis: Basis,
    order: number,
    factor: number,
    embed: (uv: Float64Array) => Float64Array,
  ) {
    const segment = lagrangeBasis('segment', order);
    const [n, m] = [(this.nodeCount = order + 1), (this.pointCount = factor + 1)];
    const faceNodes = new Float64Array(3 * n * n);
    for (let k = 0; k < n * n; k++) {
      faceNodes.set([segment.nodes[3 * (k % n)], segment.nodes[3 * Math.floor(k / n)]], 3 * k);
    }
    this.toNodes = new PointSampler(basis, embed(faceNodes));
    this.line = new Float64Array(m * n);
    for (let i = 0; i < m; i++) segment.evaluate([i / factor, 0, 0], this.line.subarray(i * n));
    this.onFace = new Float64Array(n * n);
    this.halfway = new Float64Array(m * n);
  }

  sample(nodal: Float64Array, stride: number, offset: number, out: Float64Array): void {
    this.toNodes.sample(nodal, stride, offset, this.onFace);
    this.alongRows(this.onFace, this.nodeCount, this.halfway);
    this.alongRows(this.halfway, this.pointCount, out);
  }

  /** Interpolates each row of `source` to the grid, and writes it as a column. */
  private alongRows(source: Float64Array, rows: number, out: Float64Array): void {
    const { line, nodeCount: n, pointCount: m } = this;
    for (let row = 0; row < rows; row++) {
      const from = row * n;
      if (n === 2) {
        const start = source[from];
        const rise = source[from + 1] - start;
        for (let i = 0; i < m; i++) out[i * rows + row] = start + rise * line[2 * i + 1];
        continue;
      }
      // Two points at a time: the sums do not wait for each other, and share their loads.
      for (let i = 0; i < m; i += 2) {
        const next = Math.min(i + 1, m - 1);
        let first = 0;
        let second = 0;
        for (let k = 0; k < n; k++) {
          const value = source[from + k];
          first += line[i * n + k] * value;
          second += line[next * n + k] * value;
        }
        out[i * rows + row] = first;
        out[next * rows + row] = second;
      }
    }
  }
}
