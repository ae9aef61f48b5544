// The colour of a pixel, as widgets/field/shaders.ts gives it.
import { colorAt, fractionOf } from '../color-maps.ts';
import { LOOK, type Scene } from '../payload.ts';
import type { Patches } from './thinning.ts';

/** A surface with its numbers, as the camera sees it. */
export interface Placed extends Patches {
  /** Each vertex in pixels: right, down, and towards the viewer. */
  screen: Float32Array;
  /** How far each vertex is beyond the cutting plane. */
  beyond?: Float32Array;
}

/** At each vertex, the sum of the area vectors of its triangles. */
function vertexNormals({ screen, corners, size }: Placed): Float32Array {
  const normals = new Float32Array(screen.length);
  for (let first = 0; first < screen.length; first += 3 * size) {
    for (let i = 0; i < corners.length; i += 3) {
      const a = first + 3 * corners[i];
      const b = first + 3 * corners[i + 1];
      const c = first + 3 * corners[i + 2];
      for (let k = 0; k < 3; k++) {
        const m = (k + 1) % 3;
        const n = (k + 2) % 3;
        const area =
          (screen[b + m] - screen[a + m]) * (screen[c + n] - screen[a + n]) -
          (screen[b + n] - screen[a + n]) * (screen[c + m] - screen[a + m]);
        normals[a + k] += area;
        normals[b + k] += area;
        normals[c + k] += area;
      }
    }
  }
  return normals;
}

export class Shader {
  /** Red, green and blue from 0 to 255, and an opacity. */
  private readonly result = new Float64Array(4);
  private readonly normals?: Float32Array;
  /** The weights of a triangle's corners at the pixel, and their changes along x and along y. */
  private readonly weights = new Float64Array(9);
  /** The three reference coordinates and the value, each with its changes along x and along y. */
  private readonly varying = new Float64Array(12);

  constructor(
    private readonly scene: Scene,
    private readonly placed: Placed,
    private readonly pixelRatio: number,
  ) {
    if (placed.surface.isLit) this.normals = vertexNormals(placed);
  }

  patchOf(triangle: number): number {
    return Math.floor((3 * triangle) / this.placed.corners.length);
  }

  /** The result is overwritten by the next call. */
  shade(triangle: number, x: number, y: number): Float64Array {
    const { corners, size, local, values, screen, surface } = this.placed;
    const patch = this.patchOf(triangle);
    const first = patch * size;
    const i = 3 * triangle - patch * corners.length;
    const a = first + corners[i];
    const b = first + corners[i + 1];
    const c = first + corners[i + 2];
    this.weigh(3 * a, 3 * b, 3 * c, x, y);
    const shared = local.length < screen.length ? 3 * first : 0;
    for (let k = 0; k < 3; k++) {
      this.vary(k, local[3 * a - shared + k], local[3 * b - shared + k], local[3 * c - shared + k]);
    }
    let line = this.sideLines(this.placed.bold[patch]);
    if (surface.role === 'ghost') {
      this.result[3] = Math.max(LOOK.ghost.opacity, line * LOOK.ghost.lineOpacity);
      return this.finish(LOOK.ghost.color, 1, 0);
    }
    let color = this.placed.color[patch];
    if (color < 0) {
      this.vary(3, values![a], values![b], values![c]);
      const fraction = fractionOf(this.scene.colorScale!, this.varying[9]);
      color = Number.isFinite(fraction)
        ? colorAt(this.scene.colorScale!, fraction)
        : LOOK.missingColor;
      line = Math.max(line, this.contourLine(fraction));
    }
    return this.finish(color, this.light(3 * a, 3 * b, 3 * c), line);
  }

  private weigh(a: number, b: number, c: number, x: number, y: number): void {
    const { weights: w } = this;
    const { screen } = this.placed;
    const bx = screen[b] - screen[a];
    const by = screen[b + 1] - screen[a + 1];
    const cx = screen[c] - screen[a];
    const cy = screen[c + 1] - screen[a + 1];
    const area = bx * cy - cx * by;
    w[4] = cy / area;
    w[5] = -by / area;
    w[7] = -cx / area;
    w[8] = bx / area;
    w[1] = w[4] * (x - screen[a]) + w[7] * (y - screen[a + 1]);
    w[2] = w[5] * (x - screen[a]) + w[8] * (y - screen[a + 1]);
    w[0] = 1 - w[1] - w[2];
    w[3] = -w[4] - w[5];
    w[6] = -w[7] - w[8];
  }

  private vary(slot: number, a: number, b: number, c: number): void {
    const { weights: w, varying } = this;
    for (let k = 0; k < 3; k++)
      varying[3 * slot + k] = w[3 * k] * a + w[3 * k + 1] * b + w[3 * k + 2] * c;
  }

  private coverage(pixelsAway: number, { halfWidth, opacity }: typeof LOOK.edge): number {
    return opacity * Math.max(0, Math.min(1, halfWidth * this.pixelRatio + 0.5 - pixelsAway));
  }

  private sideLines(bold: number): number {
    const { varying: v, scene } = this;
    const { sides, role } = this.placed.surface;
    const edges = scene.settings.edges && (role !== 'ghost' || scene.flat);
    let line = 0;
    for (let i = 0; i < sides.length; i++) {
      const isBold = (bold >> i) & 1;
      if (!isBold && !edges) continue;
      const side = sides[i];
      const alongX = side[0] * v[1] + side[1] * v[4] + side[2] * v[7];
      const alongY = side[0] * v[2] + side[1] * v[5] + side[2] * v[8];
      const slope = Math.sqrt(alongX * alongX + alongY * alongY) + 1e-12;
      const away = (side[0] * v[0] + side[1] * v[3] + side[2] * v[6] + side[3]) / slope;
      const strength = isBold ? 1 : Math.min(1, 1 / (slope * this.pixelRatio * LOOK.fadeBelow));
      line = Math.max(line, strength * this.coverage(away, isBold ? LOOK.bold : LOOK.edge));
    }
    return line;
  }

  private contourLine(fraction: number): number {
    const { contours } = this.scene.settings;
    const level = fraction * (contours + 1);
    if (!(level > 0.5 && level < contours + 0.5)) return 0;
    const { varying: v } = this;
    const change = Math.sqrt(v[10] * v[10] + v[11] * v[11]);
    const slope = (fractionOf(this.scene.colorScale!, v[9] + change) - fraction) * (contours + 1);
    return slope > 1e-5
      ? this.coverage(Math.abs(level - Math.round(level)) / slope, LOOK.contour)
      : 0;
  }

  private light(a: number, b: number, c: number): number {
    const { normals: n, weights: w } = this;
    if (!n) return 1;
    const x = w[0] * n[a] + w[1] * n[b] + w[2] * n[c];
    const down = w[0] * n[a + 1] + w[1] * n[b + 1] + w[2] * n[c + 1];
    const z = w[0] * n[a + 2] + w[1] * n[b + 2] + w[2] * n[c + 2];
    const { light, ambient, diffuse } = LOOK;
    const length = Math.sqrt(x * x + down * down + z * z) * (z < 0 ? -1 : 1);
    return (
      ambient + diffuse * Math.max(0, (x * light[0] - down * light[1] + z * light[2]) / length || 0)
    );
  }

  private finish(color: number, light: number, line: number): Float64Array {
    for (let k = 0, bits = 16; k < 3; k++, bits -= 8) {
      const lit = Math.min(255, light * ((color >> bits) & 255));
      this.result[k] = lit + line * (((LOOK.lineColor >> bits) & 255) - lit);
    }
    return this.result;
  }
}
