import { escapeMarkup } from '../../base/summary.ts';

const FONT_SIZE = 12;
const FONTS = "'DejaVu Sans', system-ui, sans-serif";

type Attributes = Record<string, string | number | undefined>;

/** One SVG element. Attribute values are escaped; `inside` is markup. */
export function tag(name: string, attributes: Attributes, ...inside: string[]): string {
  const written = Object.entries(attributes).map(([key, value]) => {
    if (value === undefined) return '';
    return ` ${key}="${typeof value === 'number' ? +value.toFixed(2) : escapeMarkup(value)}"`;
  });
  return `<${name}${written.join('')}>${inside.join('')}</${name}>`;
}

/** Text in the current colour, centred on y. `turned` text reads upwards. */
export function text(
  content: string,
  x: number,
  y: number,
  style: { anchor?: 'start' | 'middle' | 'end'; size?: number; turned?: boolean } = {},
): string {
  const { anchor = 'middle', size = FONT_SIZE, turned } = style;
  const transform = turned ? `rotate(-90 ${x.toFixed(2)} ${y.toFixed(2)})` : undefined;
  const place = { x, y: y + 0.36 * size, transform, 'text-anchor': anchor, 'font-size': size };
  // XML has no way to write control characters.
  const safe = escapeMarkup(content.replace(/\p{Cc}/gu, ' '));
  return tag('text', { ...place, fill: 'currentColor' }, safe);
}

export function line(
  x1: number,
  y1: number,
  x2: number,
  y2: number,
  stroke = 'currentColor',
): string {
  return tag('line', { x1, y1, x2, y2, stroke });
}

/** A generous estimate in pixels. */
export const textWidth = (content: string, size = FONT_SIZE): number => content.length * size * 0.6;

/** A transparent SVG element, whose `currentColor` is set by whatever holds it. */
export function svgElement(width: number, height: number, ...inside: string[]): string {
  const root = { xmlns: 'http://www.w3.org/2000/svg', width, height, 'font-family': FONTS };
  return tag('svg', { ...root, viewBox: `0 0 ${width} ${height}` }, ...inside);
}

/** A whole picture: dark text on white. */
export function svgPage(width: number, height: number, ...inside: string[]): string {
  const paper = tag('rect', { width, height, fill: '#fff' });
  return svgElement(width, height, paper, tag('g', { color: '#212121' }, ...inside));
}

export const cssColor = (rgb: number): string => `#${rgb.toString(16).padStart(6, '0')}`;
