import { createRequire } from 'node:module';
import type { RenderedImage } from '@resvg/resvg-js';

const require = createRequire(import.meta.url);

/** In base64, ten pictures of this size leave a notebook under 2 MB. */
const MOST_BYTES_KEPT = 135_000;

function render(svg: string, scale: number): RenderedImage {
  const { Resvg } = require('@resvg/resvg-js') as typeof import('@resvg/resvg-js');
  // Our own font makes the picture the same everywhere, also on a server that has none.
  const fontFiles = [require.resolve('dejavu-fonts-ttf/ttf/DejaVuSans.ttf')];
  const font = { fontFiles, loadSystemFonts: false, defaultFontFamily: 'DejaVu Sans' };
  return new Resvg(svg, { font, fitTo: { mode: 'zoom', value: scale }, logLevel: 'off' }).render();
}

export const svgToPng = (svg: string, scale: number): Buffer => render(svg, scale).asPng();

/** A PNG small enough to keep in a notebook. It gives up colours only when it has to. */
export function notebookPng(drawSvg: (scale: number) => string): Uint8Array {
  const scale = 1.25;
  const image = render(drawSvg(scale), scale);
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
