import { escapeMarkup } from '../../base/summary.ts';
import { FONT_SIZE, spansOf } from '../shared/label.ts';
import { DEFAULT_FONT } from './fonts.ts';

export { textWidth } from '../shared/label.ts';

type Attributes = Record<string, string | number | undefined>;

/** One SVG element. Attribute values are escaped; `inside` is markup. */
export function tag(name: string, attributes: Attributes, ...inside: string[]): string {
  const written = Object.entries(attributes).map(([key, value]) => {
    if (value === undefined) return '';
    return ` ${key}="${typeof value === 'number' ? +value.toFixed(2) : escapeMarkup(value)}"`;
  });
  return `<${name}${written.join('')}>${inside.join('')}</${name}>`;
}

interface TextStyle {
  anchor?: 'start' | 'middle' | 'end';
  size?: number;
  /** Reads upwards. */
  turned?: boolean;
  bold?: boolean;
}

/** A label in the current colour, centred on y. */
export function text(label: string, x: number, y: number, style: TextStyle = {}): string {
  const { anchor = 'middle', size = FONT_SIZE, turned, bold } = style;
  const spans = spansOf(label).map((span, i, all) => {
    // Drawing programs agree on dy, but not on baseline-shift.
    const dy = size * ((all[i - 1]?.rise ?? 0) - span.rise);
    const look = {
      dy: dy || undefined,
      'font-size': span.size === 1 ? undefined : size * span.size,
      'font-style': span.isItalic ? 'italic' : undefined,
    };
    const safe = escapeMarkup(span.text);
    return Object.values(look).some(Boolean) ? tag('tspan', look, safe) : safe;
  });
  if (spans.length === 0) return '';
  const transform = turned ? `rotate(-90 ${x.toFixed(2)} ${y.toFixed(2)})` : undefined;
  const place = { x, y: y + 0.36 * size, transform, 'text-anchor': anchor, 'font-size': size };
  const ink = { fill: 'currentColor', 'font-weight': bold ? 'bold' : undefined };
  return tag('text', { ...place, ...ink, 'xml:space': 'preserve' }, ...spans);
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

export const movedBy = (x: number, y: number, ...inside: string[]): string =>
  tag('g', { transform: `translate(${+x.toFixed(2)} ${+y.toFixed(2)})` }, ...inside);

/** A transparent SVG element, whose `currentColor` is set by whatever holds it. */
export function svgElement(width: number, height: number, ...inside: string[]): string {
  const root = { xmlns: 'http://www.w3.org/2000/svg', width, height };
  const font = { 'font-family': DEFAULT_FONT.family };
  return tag('svg', { ...root, ...font, viewBox: `0 0 ${width} ${height}` }, ...inside);
}

/** Makes the ids in a drawing differ from those of the others on its page. */
export const withOwnIds = (svg: string, prefix: string): string =>
  svg.replace(/ id="|="url\(#/g, `$&${prefix}`);

export const cssColor = (rgb: number): string => `#${rgb.toString(16).padStart(6, '0')}`;
