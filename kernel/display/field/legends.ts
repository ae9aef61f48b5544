import type { Lattice } from '../../crystal/lattice.ts';
import { directionColour, triangleCorners } from '../../crystal/standard-triangle.ts';
import type { ColorScale, Scene } from '../payload.ts';
import { colorBar } from '../picture/color-bar.ts';
import { pixelsToDataUrl } from '../picture/png.ts';
import { cssColor, svgElement, tag, text, textWidth } from '../picture/svg.ts';

export type Legend = NonNullable<Scene['legend']>;

const legend = (width: number, height: number, ...inside: string[]): Legend => ({
  svg: svgElement(width, height, ...inside),
  width,
  height,
});

export function scaleLegend(scale: ColorScale, label: string, viewHeight: number): Legend {
  const height = Math.round(Math.min(0.62 * viewHeight, 340));
  // A browser that lacks Arial draws the numbers in a broader font.
  const fit = { leastRoom: height > 200 ? 34 : 0, breadth: 1.13 };
  const { svg, width } = colorBar(scale, label, height, fit);
  const top = Math.round((viewHeight - height) / 2);
  return legend(width + 10, viewHeight, tag('g', { transform: `translate(8 ${top})` }, svg));
}

/** A patch of colour beside each name. */
export function listLegend(entries: [name: string, color: number][]): Legend {
  const rows = entries.flatMap(([name, color], row) => [
    tag('rect', { x: 8, y: 20 * row + 3, width: 14, height: 14, fill: cssColor(color) }),
    text(name, 28, 20 * row + 10, { anchor: 'start' }),
  ]);
  const widest = Math.max(...entries.map(([name]) => textWidth(name)));
  return legend(Math.ceil(Math.min(widest, 200) + 40), 20 * entries.length, ...rows);
}

const KEY = { width: 168, height: 160, side: 104, left: 28, base: 128 };

/** The standard triangle in stereographic projection, filled with its colours. */
function triangleKey(lattice: Lattice, title: string): string {
  const isCubic = lattice !== 'hcp';
  const reach = isCubic ? Math.SQRT2 - 1 : 1;
  const n = 52;
  const rgba = new Uint8Array(4 * n * n);
  for (let pixel = 0; pixel < n * n; pixel++) {
    const [u, v] = [(pixel % n) + 0.5, n - Math.floor(pixel / n) - 0.5].map((x) => (x * reach) / n);
    const color = directionColour([2 * u, 2 * v, 1 - u * u - v * v], lattice);
    rgba.set([...color.map((channel) => 255 * channel), 255], 4 * pixel);
  }
  // The far side is an arc: of radius √2 for a cubic lattice, and the equator for a hexagonal one.
  const far = isCubic ? [(Math.sqrt(3) - 1) / 2, (Math.sqrt(3) - 1) / 2] : [Math.sqrt(3) / 2, 0.5];
  const { side, left, base } = KEY;
  const [x, y] = [left + (side * far[0]) / reach, base - (side * far[1]) / reach];
  const radius = (side * (isCubic ? Math.SQRT2 : 1)) / reach;
  const d = `M${left} ${base}h${side}A${radius} ${radius} 0 0 0 ${x} ${y}z`;
  const id = `key-${lattice}`;
  const image = { x: left, y: base - side, width: side, height: side, 'clip-path': `url(#${id})` };
  const [red, green, blue] = triangleCorners(lattice).map((name) => `[${name}]`);
  return [
    tag('clipPath', { id }, tag('path', { d })),
    tag('image', { ...image, href: pixelsToDataUrl(rgba, n, n) }),
    tag('path', { d, fill: 'none', stroke: 'currentColor', 'stroke-width': 0.75 }),
    text(title, KEY.width / 2, y - 29, { size: 13 }),
    text(red, left, base + 11),
    text(green, left + side, base + 11),
    text(blue, x, y - 10),
  ].join('');
}

/** One key for the cubic phases and one for the hexagonal, as far as there are such. */
export function orientationLegend(lattices: Lattice[], direction: string): Legend {
  const kinds = [
    ...new Set(lattices.map((lattice): Lattice => (lattice === 'hcp' ? 'hcp' : 'fcc'))),
  ];
  const keys = kinds.map((lattice, row) => {
    const title = `IPF ${direction}, ${lattice === 'hcp' ? 'hexagonal' : 'cubic'}`;
    return tag(
      'g',
      { transform: `translate(0 ${KEY.height * row + 4})` },
      triangleKey(lattice, title),
    );
  });
  return legend(KEY.width, KEY.height * kinds.length, ...keys);
}
