// Draws the surfaces of a scene without a graphics card, as the browser's shaders do. First it
// finds the nearest triangle at four samples in each pixel; then it shades each patch seen there.
import type { Scene } from '../payload.ts';
import type { Projection } from '../shared/framing.ts';
import { type Content, columnOf } from '../tables.ts';
import { type Placed, Shader } from './shader.ts';

/** Samples along each side of a pixel. */
const SAMPLES = 2;

function place(content: Content<Scene>, view: Projection, pixelRatio: number): Placed[] {
  const { plane, surfaces } = content.spec;
  const { right, up, out, scale, center } = view;
  return surfaces.map((surface) => {
    const positions = columnOf<Float32Array>(content, surface.positions, 'position')!;
    const count = positions.length / 3;
    const screen = new Float32Array(3 * count);
    const beyond = plane && surface.role === 'body' ? new Float32Array(count) : undefined;
    for (let vertex = 0, at = 0; vertex < count; vertex++, at += 3) {
      const x = positions[at];
      const y = positions[at + 1];
      const z = positions[at + 2];
      screen[at] = pixelRatio * (center[0] + scale * (right[0] * x + right[1] * y + right[2] * z));
      screen[at + 1] = pixelRatio * (center[1] - scale * (up[0] * x + up[1] * y + up[2] * z));
      screen[at + 2] = pixelRatio * scale * (out[0] * x + out[1] * y + out[2] * z);
      if (beyond) beyond[vertex] = plane![0] * x + plane![1] * y + plane![2] * z + plane![3];
    }
    const color = columnOf<Int32Array>(content, surface.patches, 'color')!;
    return {
      surface,
      size: count / color.length,
      corners: columnOf(content, surface.triangles, 'corner')!,
      local: columnOf(content, surface.local, 'local')!,
      values: columnOf(content, surface.values, 'value'),
      bold: columnOf(content, surface.patches, 'bold')!,
      color,
      screen,
      beyond,
    };
  });
}

type Visit = (sample: number, depth: number, triangle: number) => void;

/** Visits the samples that each triangle covers, in a grid of `width` by `height` of them. */
function scan(placed: Placed, width: number, height: number, visit: Visit): void {
  const { corners, size, screen, beyond } = placed;
  let triangle = -1;
  for (let first = 0; first < screen.length / 3; first += size) {
    for (let i = 0; i < corners.length; i += 3) {
      triangle++;
      const a = first + corners[i];
      const b = first + corners[i + 1];
      const c = first + corners[i + 2];
      const ax = SAMPLES * screen[3 * a] - 0.5;
      const ay = SAMPLES * screen[3 * a + 1] - 0.5;
      const bx = SAMPLES * screen[3 * b] - 0.5;
      const by = SAMPLES * screen[3 * b + 1] - 0.5;
      const cx = SAMPLES * screen[3 * c] - 0.5;
      const cy = SAMPLES * screen[3 * c + 1] - 0.5;
      const area = (bx - ax) * (cy - ay) - (cx - ax) * (by - ay);
      if (!(Math.abs(area) > 1e-9)) continue;
      const left = Math.max(0, Math.ceil(Math.min(ax, bx, cx)));
      const right = Math.min(width - 1, Math.max(ax, bx, cx));
      const bottom = Math.min(height - 1, Math.max(ay, by, cy));
      for (let y = Math.max(0, Math.ceil(Math.min(ay, by, cy))); y <= bottom; y++) {
        for (let x = left; x <= right; x++) {
          const v = ((x - ax) * (cy - ay) - (cx - ax) * (y - ay)) / area;
          const w = ((bx - ax) * (y - ay) - (x - ax) * (by - ay)) / area;
          const u = 1 - v - w;
          if (u < -1e-4 || v < -1e-4 || w < -1e-4) continue;
          if (beyond && u * beyond[a] + v * beyond[b] + w * beyond[c] > 0) continue;
          const depth = u * screen[3 * a + 2] + v * screen[3 * b + 2] + w * screen[3 * c + 2];
          visit(y * width + x, depth, triangle);
        }
      }
    }
  }
}

/** The RGBA pixels of a scene on white, `width` by `height` of them. */
export function rasterize(
  content: Content<Scene>,
  view: Projection,
  [width, height]: [number, number],
  pixelRatio: number,
): Uint8Array {
  const all = place(content, view, pixelRatio);
  const shaders = all.map((placed) => new Shader(content.spec, placed, pixelRatio));
  const across = SAMPLES * width;
  const depths = new Float32Array(across * SAMPLES * height).fill(-Infinity);
  const triangles = new Int32Array(depths.length);
  const owners = new Int8Array(depths.length).fill(-1);
  all.forEach((placed, owner) => {
    if (placed.surface.role === 'ghost') return;
    scan(placed, across, SAMPLES * height, (sample, depth, triangle) => {
      if (depth <= depths[sample]) return;
      depths[sample] = depth;
      triangles[sample] = triangle;
      owners[sample] = owner;
    });
  });

  const rgba = new Float32Array(4 * width * height).fill(255);
  for (let pixel = 0; pixel < width * height; pixel++) {
    const x = pixel % width;
    const y = (pixel - x) / width;
    let shaded = -1;
    let color!: Float64Array;
    for (let k = 0; k < SAMPLES * SAMPLES; k++) {
      const sample = SAMPLES * (y * across + x) + (k % SAMPLES) + across * Math.floor(k / SAMPLES);
      if (owners[sample] < 0) continue;
      const shader = shaders[owners[sample]];
      const patch = shaders.length * shader.patchOf(triangles[sample]) + owners[sample];
      if (patch !== shaded) color = shader.shade(triangles[sample], x + 0.5, y + 0.5);
      shaded = patch;
      for (let i = 0; i < 3; i++) rgba[4 * pixel + i] += (color[i] - 255) / SAMPLES ** 2;
    }
  }

  all.forEach((placed, owner) => {
    if (placed.surface.role !== 'ghost') return;
    scan(placed, across, SAMPLES * height, (sample, depth, triangle) => {
      // A ghost does not tint a surface in the same place.
      if (depth < depths[sample] + 2) return;
      const x = Math.floor((sample % across) / SAMPLES);
      const y = Math.floor(sample / across / SAMPLES);
      const color = shaders[owner].shade(triangle, x + 0.5, y + 0.5);
      for (let k = 0, at = 4 * (y * width + x); k < 3; k++, at++) {
        rgba[at] += ((color[k] - rgba[at]) * color[3]) / SAMPLES ** 2;
      }
    });
  });
  return new Uint8Array(new Uint8ClampedArray(rgba).buffer);
}
