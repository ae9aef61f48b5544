import { LOOK, type Scene, overlay, projection } from '../payload.ts';
import { pixelsToDataUrl } from '../picture/png.ts';
import { line, tag, text } from '../picture/svg.ts';
import type { Content } from '../tables.ts';
import { rasterize } from './raster.ts';

/** A view drawn without a browser: its surfaces as an image, and the rest as lines and text. */
export function sceneSvg(content: Content<Scene>, width: number, pixelRatio: number): string {
  const scene = content.spec;
  const { height, legend, caption, warning } = scene;
  const view = projection(scene, scene.settings.camera, width);
  const room = width - (legend?.width ?? 0);
  const pixels = [room, height].map((size) => Math.ceil(size * pixelRatio)) as [number, number];
  const image = tag('image', {
    width: pixels[0] / pixelRatio,
    height: pixels[1] / pixelRatio,
    'image-rendering': 'optimizeSpeed',
    href: pixelsToDataUrl(rasterize(content, view, pixels, pixelRatio), ...pixels),
  });
  const { lines, labels } = overlay(scene, view);
  return [
    image,
    legend
      ? tag('g', { transform: `translate(${room} ${(height - legend.height) / 2})` }, legend.svg)
      : '',
    ...lines.map(([x1, y1, x2, y2]) => line(x1, y1, x2, y2)),
    ...labels.map(({ at, text: label }) => text(label, at[0], at[1])),
    text(caption, 8, 12, { anchor: 'start' }),
    tag(
      'g',
      { color: LOOK.warningColor },
      text(warning, 8, caption ? 28 : 12, { anchor: 'start' }),
    ),
  ].join('');
}
