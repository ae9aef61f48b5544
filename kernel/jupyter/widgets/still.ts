// What stands for widgets where they are not live: in a saved notebook, and in nbconvert's output.
import { createRequire } from 'node:module';
import { escapeMarkup } from '../../base/summary.ts';
import type { MimeBundle } from '../protocol.ts';

const require = createRequire(import.meta.url);

type Direction = 'row' | 'column';

interface Upng {
  decode(png: Uint8Array): { width: number; height: number };
  toRGBA8(image: object): ArrayBuffer[];
  encode(frames: ArrayBuffer[], width: number, height: number, colors: number): ArrayBuffer;
}

/** PNGs in base64, as one on white. */
function joinedPictures(pictures: string[], direction: Direction): string {
  if (pictures.length === 1) return pictures[0];
  const upng = require('@pdf-lib/upng').default as Upng;
  const images = pictures.map((picture) =>
    upng.decode(new Uint8Array(Buffer.from(picture, 'base64'))),
  );
  const extent = (side: 'width' | 'height', adds: boolean): number =>
    images.reduce((all, image) => (adds ? all + image[side] : Math.max(all, image[side])), 0);
  const isRow = direction === 'row';
  const [width, height] = [extent('width', isRow), extent('height', !isRow)];
  const pixels = new Uint32Array(width * height).fill(0xffffffff);
  let corner = 0;
  for (const image of images) {
    const own = new Uint32Array(upng.toRGBA8(image)[0]);
    for (let y = 0; y < image.height; y++) {
      pixels.set(own.subarray(y * image.width, (y + 1) * image.width), corner + y * width);
    }
    corner += isRow ? image.width : image.height * width;
  }
  return Buffer.from(upng.encode([pixels.buffer], width, height, 256)).toString('base64');
}

function htmlOf(bundle: MimeBundle): string {
  const image = ['image/png', 'image/jpeg'].find((type) => bundle[type]);
  const text = escapeMarkup(String(bundle['text/plain'] ?? '').trimEnd());
  if (bundle['text/html']) return String(bundle['text/html']);
  if (!image) return text && `<pre style="margin:2px 0">${text}</pre>`;
  const source = escapeMarkup(`data:${image};base64,${bundle[image]}`);
  return `<img alt="${text}" style="max-width:min(100%,760px)" src="${source}">`;
}

/** Several outputs as one: all in HTML, and their pictures also as a PNG, for LaTeX. */
export function joined(bundles: MimeBundle[], direction: Direction): MimeBundle {
  const texts = bundles.map((bundle) => String(bundle['text/plain'] ?? '').trimEnd());
  const still: MimeBundle = { 'text/plain': texts.filter(Boolean).join('\n') };
  const pictures = bundles.flatMap((bundle) => (bundle['image/png'] as string) ?? []);
  if (pictures.length > 0) still['image/png'] = joinedPictures(pictures, direction);
  if (
    bundles.some((bundle) => bundle['text/html'] ?? bundle['image/png'] ?? bundle['image/jpeg'])
  ) {
    const parts = bundles.map((bundle) => `<div style="min-width:0">${htmlOf(bundle)}</div>`);
    const style = `display:flex;flex-direction:${direction}`;
    still['text/html'] = `<div style="${style}">${parts.join('')}</div>`;
  }
  return still;
}
