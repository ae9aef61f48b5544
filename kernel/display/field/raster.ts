// Draws the surfaces of a scene without a graphics card, as the browser's shaders do. First it
// finds the nearest triangle at four samples in each pixel; then it shades each patch seen there.
import type { Scene } from '../payload.ts';
import type { Projection } from '../shared/framing.ts';
import type { Content } from '../tables.ts';
import { type Placed, Shader } from './shader.ts';
import { type Patches, patchesOf, thinned, widestPatch } from './thinning.ts';

/** Samples along each side of a pixel. */
const SAMPLES = 2;
/** Triangles are merged until they are about this many pixels across. */
const TRIANGLE_PIXELS = 3;
/** Where all patches are narrower than this many pixels, one of them colours a whole pixel. */
const FINE_PATCH_PIXELS = 6;

/** RGBA pixels on white, and where their top left corner lies in the whole picture. */
export interface Raster {
  rgba: Uint8Array;
  left: number;
  top: number;
  width: number;
  height: number;
}

function place(patches: Patches, { plane }: Scene, view: Projection, pixelRatio: number): Placed {
  const { right, up, out, scale, center } = view;
  const { positions, surface } = patches;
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
  return { ...patches, screen, beyond };
}

/** Moves the surfaces to the corner of the picture, along one axis, and gives what they cover. */
function crop(all: Placed[], axis: number, size: number): [start: number, length: number] {
  let [low, high] = [size - 1, 0];
  for (const { screen } of all) {
    for (let at = axis; at < screen.length; at += 3) {
      if (screen[at] < low) low = screen[at];
      if (screen[at] > high) high = screen[at];
    }
  }
  const start = Math.max(0, Math.floor(low));
  for (const { screen } of all)
    for (let at = axis; at < screen.length; at += 3) screen[at] -= start;
  return [start, Math.max(1, Math.min(size, Math.ceil(high)) - start)];
}

/** The nearest triangle at each sample. `owners` counts the surfaces from 1, and 0 is none. */
interface Samples {
  across: number;
  down: number;
  depths: Float32Array;
  triangles: Int32Array;
  owners: Uint8Array;
}

type Visit = (sample: number, triangle: number) => void;

/** Enters each triangle where it is the nearest. With `visit`, that is called there instead. */
function scan(placed: Placed, owner: number, samples: Samples, visit?: Visit): void {
  const { corners, size, screen, beyond } = placed;
  const { across, down, depths, triangles, owners } = samples;
  // A ghost does not tint a surface in the same place.
  const lead = visit ? 2 : 0;
  let triangle = -1;
  for (let first = 0; first < screen.length / 3; first += size) {
    for (let i = 0; i < corners.length; i += 3) {
      triangle++;
      const a = first + corners[i];
      const b = first + corners[i + 1];
      const c = first + corners[i + 2];
      const ax = SAMPLES * screen[3 * a] - 0.5;
      const ay = SAMPLES * screen[3 * a + 1] - 0.5;
      const bx = SAMPLES * screen[3 * b] - 0.5 - ax;
      const by = SAMPLES * screen[3 * b + 1] - 0.5 - ay;
      const cx = SAMPLES * screen[3 * c] - 0.5 - ax;
      const cy = SAMPLES * screen[3 * c + 1] - 0.5 - ay;
      const area = bx * cy - cx * by;
      if (!(Math.abs(area) > 1e-9)) continue;
      const left = Math.min(across, Math.max(0, Math.ceil(ax + Math.min(0, bx, cx)))) | 0;
      const right = Math.max(-1, Math.min(across - 1, Math.floor(ax + Math.max(0, bx, cx)))) | 0;
      const top = Math.min(down, Math.max(0, Math.ceil(ay + Math.min(0, by, cy)))) | 0;
      const bottom = Math.max(-1, Math.min(down - 1, Math.floor(ay + Math.max(0, by, cy)))) | 0;
      const [vAlongX, wAlongX] = [cy / area, -by / area];
      for (let y = top; y <= bottom; y++) {
        let v = ((left - ax) * cy - cx * (y - ay)) / area;
        let w = (bx * (y - ay) - (left - ax) * by) / area;
        const end = y * across + right;
        for (let sample = y * across + left; sample <= end; sample++, v += vAlongX, w += wAlongX) {
          const u = 1 - v - w;
          if (u < -1e-4 || v < -1e-4 || w < -1e-4) continue;
          if (beyond && u * beyond[a] + v * beyond[b] + w * beyond[c] > 0) continue;
          const depth = u * screen[3 * a + 2] + v * screen[3 * b + 2] + w * screen[3 * c + 2];
          if (owners[sample] !== 0 && depth <= depths[sample] + lead) continue;
          if (visit) visit(sample, triangle);
          else {
            depths[sample] = depth;
            triangles[sample] = triangle;
            owners[sample] = owner;
          }
        }
      }
    }
  }
}

function shadeRow(
  rgba: Uint8ClampedArray,
  y: number,
  samples: Samples,
  shaders: Shader[],
  isFine: boolean[],
): void {
  const { across, triangles, owners } = samples;
  for (let x = 0, at = (4 * y * across) / SAMPLES; x < across / SAMPLES; x++, at += 4) {
    let shaded = -1;
    let color!: Float64Array;
    let red = 0;
    let green = 0;
    let blue = 0;
    for (let k = 0; k < SAMPLES * SAMPLES; k++) {
      const sample = SAMPLES * (y * across + x) + (k % SAMPLES) + across * ((k / SAMPLES) | 0);
      const owner = owners[sample] - 1;
      if (owner < 0) continue;
      const shader = shaders[owner];
      const patch =
        owner + (isFine[owner] ? 0 : shaders.length * shader.patchOf(triangles[sample]));
      if (patch !== shaded) color = shader.shade(triangles[sample], x + 0.5, y + 0.5);
      shaded = patch;
      red += color[0] - 255;
      green += color[1] - 255;
      blue += color[2] - 255;
    }
    if (shaded < 0) continue;
    rgba[at] = 255 + red / SAMPLES ** 2;
    rgba[at + 1] = 255 + green / SAMPLES ** 2;
    rgba[at + 2] = 255 + blue / SAMPLES ** 2;
  }
}

/** The part of a picture of `size` pixels that a scene's surfaces cover. */
export function rasterize(
  content: Content<Scene>,
  view: Projection,
  size: [number, number],
  pixelRatio: number,
): Raster {
  const scene = content.spec;
  const whole = scene.surfaces.map((surface) => patchesOf(content, surface));
  const spans = whole.map((patches) => widestPatch(patches) * view.scale * pixelRatio);
  const all = whole.map((patches, i) => {
    const parts = Math.max(1, Math.ceil(spans[i] / TRIANGLE_PIXELS));
    return place(thinned(patches, parts), scene, view, pixelRatio);
  });
  const [[left, width], [top, height]] = size.map((pixels, axis) => crop(all, axis, pixels));
  const shaders = all.map((placed) => new Shader(scene, placed, pixelRatio));
  const [across, down] = [SAMPLES * width, SAMPLES * height];
  const samples: Samples = {
    ...{ across, down },
    depths: new Float32Array(across * down),
    triangles: new Int32Array(across * down),
    owners: new Uint8Array(across * down),
  };
  all.forEach((placed, i) => placed.surface.role !== 'ghost' && scan(placed, i + 1, samples));

  const rgba = new Uint8ClampedArray(4 * width * height).fill(255);
  const isFine = spans.map((span) => span < FINE_PATCH_PIXELS);
  for (let y = 0; y < height; y++) shadeRow(rgba, y, samples, shaders, isFine);

  all.forEach((placed, i) => {
    if (placed.surface.role !== 'ghost') return;
    scan(placed, i + 1, samples, (sample, triangle) => {
      const x = Math.floor((sample % across) / SAMPLES);
      const y = Math.floor(sample / across / SAMPLES);
      const color = shaders[i].shade(triangle, x + 0.5, y + 0.5);
      for (let k = 0, at = 4 * (y * width + x); k < 3; k++, at++) {
        rgba[at] += ((color[k] - rgba[at]) * color[3]) / SAMPLES ** 2;
      }
    });
  });
  return { rgba: new Uint8Array(rgba.buffer), left, top, width, height };
}
