import { createRequire } from 'node:module';
import { crc32 } from 'node:zlib';
import type { RenderedImage } from '@resvg/resvg-js';
import { DEFAULT_FONT, FALLBACK_FILE, type Font, fontPath } from './fonts.ts';
import { withSignsSet } from './lettering.ts';

const require = createRequire(import.meta.url);

/** In base64, ten pictures of this size leave a notebook under 2 MB. */
const MOST_BYTES_KEPT = 135_000;

function render(svg: string, scale: number, { files }: Font): RenderedImage {
  const { Resvg } = require('@resvg/resvg-js') as typeof import('@resvg/resvg-js');
  const fontFiles = [...new Set([...Object.values(files), FALLBACK_FILE])].map(fontPath);
  const font = { fontFiles, loadSystemFonts: false, defaultFontFamily: 'DejaVu Sans' };
  return new Resvg(svg, { font, fitTo: { mode: 'zoom', value: scale }, logLevel: 'off' }).render();
}

export const svgToPng = (svg: string, scale: number, font = DEFAULT_FONT): Buffer =>
  render(withSignsSet(svg, font), scale, font).asPng();

/** States the resolution in a PNG, from which other programs take its size on paper. */
export function withResolution(png: Buffer, dotsPerInch: number): Buffer {
  const chunk = Buffer.alloc(21);
  chunk.writeUInt32BE(9);
  chunk.write('pHYs', 4);
  for (const at of [8, 12]) chunk.writeUInt32BE(Math.round(dotsPerInch / 0.0254), at);
  chunk[16] = 1;
  chunk.writeUInt32BE(crc32(chunk.subarray(4, 17)), 17);
  const headerEnd = 33;
  return Buffer.concat([png.subarray(0, headerEnd), chunk, png.subarray(headerEnd)]);
}

/** A PNG small enough to keep in a notebook. It gives up colours only when it has to. */
export function notebookPng(
  drawSvg: (scale: number) => string,
  scale = 1.25,
  font = DEFAULT_FONT,
): Uint8Array {
  const image = render(withSignsSet(drawSvg(scale), font, false), scale, font);
  let png: Uint8Array = image.asPng();
  for (let colors = 256; png.length > MOST_BYTES_KEPT && colors >= 4; colors /= 4) {
    const upng = require('@pdf-lib/upng').default as {
      encode(frames: ArrayBuffer[], width: number, height: number, colors: number): ArrayBuffer;
    };
    const pixels = new Uint8Array(image.pixels).buffer;
    png = new Uint8Array(upng.encode([pixels], image.width, image.height, colors));
  }
  return png;
}

/** RGBA pixels, top row first, as the address of an image inside an SVG. */
export function pixelsToDataUrl(rgba: Uint8Array, width: number, height: number): string {
  const { PNG } = require('pngjs') as typeof import('pngjs');
  const image = Object.assign(new PNG(), { width, height, data: Buffer.from(rgba.buffer) });
  const png = PNG.sync.write(image, { deflateLevel: 1, filterType: 0 });
  return `data:image/png;base64,${png.toString('base64')}`;
}
