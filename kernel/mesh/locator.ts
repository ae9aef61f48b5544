import { transform } from '../array/matrix3.ts';
import { norm, subtract, vectorAt, type Vector3 } from '../array/vector3.ts';
import { BoxTree } from '../geometry/box-tree.ts';
import type { Point } from '../geometry/point.ts';
import { ElementMap } from './element-map.ts';
import type { MeshCore } from './mesh-core.ts';
import { referenceElement } from './reference/shapes.ts';

/** Where a point lies in a mesh. */
export interface MeshLocation {
  element: number;
  /** The coordinates in the reference element, each from 0 to 1. */
  reference: Point;
}

/** A point counts as inside when it is outside by no more than this share of an element. */
const TOLERANCE = 1e-6;
/** A curved element can bulge beyond its nodes, by less than this share of its size. */
const BULGE = 0.2;

/**
 * Finds the element at a point: a tree of boxes names candidates, and Newton's method tries them.
 */
export class Locator {
  private readonly map: ElementMap;
  private readonly tree: BoxTree;
  private readonly sizes: Float64Array;

  constructor(private readonly mesh: MeshCore) {
    this.map = new ElementMap(mesh);
    this.sizes = new Float64Array(mesh.elementCount);
    const boxes = new Float64Array(6 * mesh.elementCount);
    for (let element = 0; element < mesh.elementCount; element++) {
      const { coordinates, basis } = this.map.setElement(element);
      const box = 6 * element;
      for (let i = 0; i < 3; i++) {
        let low = Infinity;
        let high = -Infinity;
        for (let node = 0; node < basis.size; node++) {
          low = Math.min(low, coordinates[3 * node + i]);
          high = Math.max(high, coordinates[3 * node + i]);
        }
        boxes[box + i] = low;
        boxes[box + 3 + i] = high;
        this.sizes[element] = Math.max(this.sizes[element], high - low);
      }
      const margin = this.sizes[element] * (mesh.order > 1 ? BULGE : TOLERANCE);
      for (let i = 0; i < 6; i++) boxes[box + i] += i < 3 ? -margin : margin;
    }
    this.tree = new BoxTree(boxes);
  }

  /** Of several elements that share the point, the one of lowest number. */
  locate(x: Point): MeshLocation | undefined {
    const candidates = this.tree.containing(x).sort((a, b) => a - b);
    let best: MeshLocation | undefined;
    let leastMiss = TOLERANCE;
    // A strongly curved element may lead Newton's method astray from its centre.
    for (const fromCenter of [true, false]) {
      for (const element of candidates) {
        const { basis } = this.map.setElement(element);
        const start = fromCenter ? referenceElement(basis.shape).center : this.nearestNode(x);
        const { reference, miss } = this.invert(x, start);
        if (miss < 1e-12) return { element, reference };
        if (miss < leastMiss) [best, leastMiss] = [{ element, reference }, miss];
      }
    }
    return best;
  }

  private nearestNode(x: Point): Vector3 {
    const { basis, coordinates } = this.map;
    const distance = (node: number): number => norm(subtract(vectorAt(coordinates, node), x));
    let nearest = 0;
    for (let node = 1; node < basis.size; node++)
      if (distance(node) < distance(nearest)) nearest = node;
    return vectorAt(basis.nodes, nearest);
  }

  /** The reference point that maps to x, and by what share of the element it lies outside. */
  private invert(x: Point, start: Vector3): { reference: Point; miss: number } {
    const { map } = this;
    const { dimension } = this.mesh;
    const reference: Point = [...start];
    // Coordinates far from the origin carry fewer digits of an element.
    const resolution = 1e-13 + (1e-15 * norm(x)) / this.sizes[map.element];
    for (let iteration = 0; iteration < 30; iteration++) {
      map.at(reference);
      const step = transform(map.inverse(), subtract(x, map.position));
      const length = Math.hypot(...step.slice(0, dimension));
      const damping = Math.min(1, 0.5 / length);
      for (let i = 0; i < dimension; i++) reference[i] += damping * step[i];
      if (!(this.outside(reference) < 1)) break;
      if (length < Math.max(1e-9, 100 * resolution)) {
        const offSurface = Math.hypot(...step.slice(dimension)) / this.sizes[map.element];
        return { reference, miss: Math.max(this.outside(reference), offSurface) };
      }
    }
    return { reference, miss: Infinity };
  }

  private outside(reference: Point): number {
    let most = 0;
    let axis = 0;
    for (const dimension of referenceElement(this.map.basis.shape).factors) {
      let sum = 0;
      for (let i = 0; i < dimension; i++, axis++) {
        sum += reference[axis];
        most = Math.max(most, -reference[axis]);
      }
      most = Math.max(most, sum - 1);
    }
    return most;
  }
}
