import { LOOK, type Scene } from '../payload.ts';
import { pixelsToDataUrl } from '../picture/png.ts';
import { line, tag, text } from '../picture/svg.ts';
import { overlay, projection } from '../shared/framing.ts';
import type { Content } from '../tables.ts';
import { rasterize } from './raster.ts';

/** A view drawn without a browser: its surfaces as an image, and the rest as lines and text. */
export function sceneSvg(content: Content<Scene>, width: number, pixelRatio: number): string {
  const scene = content.spec;
  const { height, legend } = scene;
  const view = projection(scene, scene.settings.camera, width);
  const room = width - (legend?.width ?? 0);
  const pixels = [room, height].map((size) => Math.ceil(size * pixelRatio)) as [number, number];
  const raster = rasterize(content, view, pixels, pixelRatio);
  const image = tag('image', {
    x: raster.left / pixelRatio,
    y: raster.top / pixelRatio,
    width: raster.width / pixelRatio,
    height: raster.height / pixelRatio,
    'image-rendering': 'optimizeSpeed',
    href: pixelsToDataUrl(raster.rgba, raster.width, raster.height),
  });
  const { boxes, lines, labels } = overlay(scene, view, width);
  return [
    image,
    legend
      ? tag('g', { transform: `translate(${room} ${(height - legend.height) / 2})` }, legend.svg)
      : '',
    ...boxes.map(({ box: [x, y, across, down], isInk }) =>
      tag('rect', { x, y, width: across, height: down, fill: isInk ? 'currentColor' : '#fff' }),
    ),
    ...lines.map(([x1, y1, x2, y2]) => line(x1, y1, x2, y2)),
    ...labels.map(({ at: [x, y], text: label, anchor, isWarning }) => {
      const written = text(label, x, y, { anchor });
      return isWarning ? tag('g', { color: LOOK.warningColor }, written) : written;
    }),
  ].join('');
}
