import { vectorAt } from '../array/vector3.ts';
import { formatNumber } from '../base/format.ts';
import { Summarized, type Summary } from '../base/summary.ts';
import { Hexahedron } from '../geometry/hexahedron.ts';
import { formatPoint } from '../geometry/point.ts';
import { Tetrahedron } from '../geometry/tetrahedron.ts';
import { ElementMap } from './element-map.ts';
import { leastScaledJacobian } from './scaled-jacobian.ts';
import type { MeshCore } from './mesh-core.ts';
import { referenceElement } from './reference/shapes.ts';

/** An element is flat when its Jacobian is below this share of that of a well-shaped one. */
const FLAT = 1e-10;

function signedVolume(map: ElementMap): number {
  const { shape, order } = map.basis;
  const corners = referenceElement(shape).vertices.map((_, i) => vectorAt(map.coordinates, i));
  if (order === 1 && shape === 'hexahedron') return new Hexahedron(corners).signedVolume;
  if (order === 1 && shape === 'tetrahedron') return new Tetrahedron(corners).signedVolume;
  return map.measure();
}

/** An element that is inverted or flat. `cause` completes a sentence that starts with its name. */
export interface BadElement {
  element: number;
  cause: string;
}

/** The first inverted or flat element, if there is one. */
export function findBadElement(mesh: MeshCore): BadElement | undefined {
  const map = new ElementMap(mesh);
  const isBad = (element: number): boolean => leastScaledJacobian(map.setElement(element)) <= FLAT;
  let count = 0;
  let element = -1;
  for (let each = mesh.elementCount - 1; each >= 0; each--) {
    if (!isBad(each)) continue;
    element = each;
    count++;
  }
  if (count === 0) return undefined;

  const isInverted = leastScaledJacobian(map.setElement(element)) < -FLAT;
  const volume = signedVolume(map);
  const noun = ['length', 'area', 'volume'][mesh.dimension - 1];
  let fault = `is flat: it has no ${noun}`;
  if (isInverted && volume >= 0) fault = 'is inverted in part: it folds over itself';
  if (isInverted && volume < 0) {
    fault = `is inverted: its ${noun} is ${formatNumber(volume)}. Check the order of its vertices`;
  }
  const { shape } = map.basis;
  const center = formatPoint(map.at(referenceElement(shape).center).position);
  const others =
    count > 1 ? ` ${count} of the ${mesh.elementCount} elements are inverted or flat.` : '';
  return { element, cause: `${fault}. It is the ${shape} at ${center}.${others}` };
}

/** How well shaped the elements of a mesh are. */
export class MeshQuality extends Summarized {
  /**
   * For each element, the least determinant of its Jacobian with the columns scaled to length 1.
   * It is 1 for a cuboid, falls as angles close, and is negative where the element is inverted.
   */
  readonly scaledJacobian: Float64Array;
  /** For each element, its longest edge over its shortest. */
  readonly aspectRatio: Float64Array;
  /** The elements that are inside out, wholly or in part. */
  readonly inverted: number[] = [];
  /** The elements that have no volume. */
  readonly flat: number[] = [];

  /** @internal */
  constructor(mesh: MeshCore) {
    super();
    this.scaledJacobian = new Float64Array(mesh.elementCount);
    this.aspectRatio = new Float64Array(mesh.elementCount);
    const map = new ElementMap(mesh);
    for (let element = 0; element < mesh.elementCount; element++) {
      this.aspectRatio[element] = edgeRatio(map.setElement(element));
      const least = (this.scaledJacobian[element] = leastScaledJacobian(map));
      if (least < -FLAT) this.inverted.push(element);
      else if (least <= FLAT) this.flat.push(element);
    }
  }

  /** Whether no element is inverted or flat. */
  get isValid(): boolean {
    return this.inverted.length + this.flat.length === 0;
  }

  protected summary(): Summary {
    const worst = (values: Float64Array, sign: number): string => {
      const at = values.reduce((best, x, i) => (sign * x > sign * values[best] ? i : best), 0);
      return `${formatNumber(values[at])} (element ${at})`;
    };
    const listed = (elements: number[]): string =>
      elements.length === 0
        ? 'none'
        : `${elements.length}: ${elements.slice(0, 10).join(', ')}${elements.length > 10 ? ', …' : ''}`;
    return {
      title: 'Mesh quality',
      rows: [
        ['Least scaled Jacobian', worst(this.scaledJacobian, -1)],
        ['Greatest aspect ratio', worst(this.aspectRatio, 1)],
        ['Inverted elements', listed(this.inverted)],
        ['Flat elements', listed(this.flat)],
      ],
    };
  }
}

function edgeRatio({ basis, coordinates: x }: ElementMap): number {
  let shortest = Infinity;
  let longest = 0;
  for (const edge of referenceElement(basis.shape).edges) {
    const a = 3 * edge[0];
    const b = 3 * edge[1];
    const squared = (x[a] - x[b]) ** 2 + (x[a + 1] - x[b + 1]) ** 2 + (x[a + 2] - x[b + 2]) ** 2;
    shortest = Math.min(shortest, squared);
    longest = Math.max(longest, squared);
  }
  return shortest === 0 ? Infinity : Math.sqrt(longest / shortest);
}
