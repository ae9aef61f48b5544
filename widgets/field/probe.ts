import type { Scene, Vector } from '../../kernel/display/payload.ts';
import type { Projection } from '../../kernel/display/shared/framing.ts';
import { shortNumber } from '../dom.ts';
import type { Patches } from './patches.ts';

export interface Hit {
  element: number;
  grain: number;
  value?: number;
  /** In the undeformed mesh, as `field.at` takes it. */
  position: number[];
  isMoved: boolean;
  /** Towards the viewer. */
  depth: number;
}

/** What is nearest to the viewer at a pixel, with the value interpolated as it is drawn. */
export function probe(
  scene: Scene,
  surfaces: Patches[],
  view: Projection,
  pixel: [number, number],
): Hit | undefined {
  const [x0, y0] = [
    (pixel[0] - view.center[0]) / view.scale,
    (view.center[1] - pixel[1]) / view.scale,
  ];
  let nearest: Hit | undefined;
  for (const {
    surface,
    size,
    corners,
    positions,
    undeformed,
    values,
    element,
    grain,
  } of surfaces) {
    if (surface.role === 'ghost' || surface.role === 'glyph') continue;
    const along = (axis: number[], vertex: number): number =>
      axis[0] * positions[3 * vertex] +
      axis[1] * positions[3 * vertex + 1] +
      axis[2] * positions[3 * vertex + 2];
    const plane = surface.role === 'body' ? scene.plane : undefined;
    const [x, y] = [new Float64Array(size), new Float64Array(size)];
    for (let patch = 0, first = 0; patch < element.length; patch++, first += size) {
      let quadrants = 0;
      for (let i = 0; i < size; i++) {
        x[i] = along(view.right, first + i) - x0;
        y[i] = along(view.up, first + i) - y0;
        quadrants |= (x[i] < 0 ? 1 : 2) | (y[i] < 0 ? 4 : 8);
      }
      if (quadrants !== 15) continue;
      for (let i = 0; i < corners.length; i += 3) {
        const [a, b, c] = corners.subarray(i, i + 3);
        const areas: Vector = [
          x[b] * y[c] - x[c] * y[b],
          x[c] * y[a] - x[a] * y[c],
          x[a] * y[b] - x[b] * y[a],
        ];
        const whole = areas[0] + areas[1] + areas[2];
        if (!areas.every((area) => area / whole >= -1e-6) || whole === 0) continue;
        const blend = (at: (vertex: number) => number): number =>
          (areas[0] * at(first + a) + areas[1] * at(first + b) + areas[2] * at(first + c)) / whole;
        const depth = blend((vertex) => along(view.out, vertex));
        if (nearest && depth <= nearest.depth) continue;
        if (plane && blend((vertex) => along(plane, vertex)) + plane[3] > 0) continue;
        const value = values && blend((vertex) => values[vertex]);
        const position = scene.origin.map(
          (middle, k) => middle + blend((vertex) => (undeformed ?? positions)[3 * vertex + k]),
        );
        const isMoved = !!undeformed;
        nearest = { element: element[patch], grain: grain[patch], value, position, isMoved, depth };
      }
    }
  }
  return nearest;
}

/** `pixelSize` is in the mesh's lengths, and sets how many digits the position is worth. */
export function describeHit(hit: Hit, scene: Scene, pixelSize: number): string[] {
  const { element, grain, value, position, isMoved } = hit;
  const { quantity, flat, lengthUnit } = scene;
  const last = 10 ** Math.floor(Math.log10(pixelSize));
  const coordinates = position
    .slice(0, flat ? 2 : 3)
    .map((x) => Number((Math.round(x / last) * last).toPrecision(12)) + 0);
  const point = `at (${coordinates.join(', ')}) ${lengthUnit}`.trim();
  const place = [`element ${element}, grain ${grain}`, isMoved ? `${point}, undeformed` : point];
  if (value === undefined) return place;
  const amount = Number.isFinite(value) ? `${shortNumber(value)} ${quantity.unit}` : 'no value';
  return [`${quantity.name} = ${amount}`.trim(), ...place];
}
