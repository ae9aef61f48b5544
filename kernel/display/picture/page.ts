// Figures are drawn in pixels, with text of 12. A page scales that to its size and its type size.
import { InputError } from '../../base/errors.ts';
import * as check from '../../base/options.ts';
import type { FileFormat } from '../payload.ts';
import { FONT_SIZE } from '../shared/label.ts';
import { type Font, checkFont } from './fonts.ts';
import { svgToPdf } from './pdf.ts';
import { svgToPng, withResolution } from './png.ts';
import { tag } from './svg.ts';

/** The space that a figure is to fill. */
export interface Room {
  width: number;
  /** Default: the figure's own. */
  height?: number;
  /** For the images inside it. */
  pixelRatio: number;
  font: Font;
  /** Colours span this range, and their bar is drawn by someone else. */
  sharedRange?: [number, number];
}

/** SVG elements on nothing, in `currentColor`. */
export interface Drawing {
  svg: string;
  height: number;
}

/** A number of CSS pixels, or a length on paper such as `'85mm'`, `'8.5 cm'` or `'3.3in'`. */
export type Length = number | `${number}${'' | ' '}${'mm' | 'cm' | 'in' | 'pt'}`;

export interface Size {
  pixels: number;
  isOnPaper: boolean;
}

export const PIXELS_PER_INCH = 96;
const PER_INCH = { mm: 25.4, cm: 2.54, in: 1, pt: 72 };
const MOST_PIXELS = 50e6;

const length =
  (min: number, max: number): check.Check<Size> =>
  (value, name) => {
    const [, amount, unit] = /^([\d.]+) ?(mm|cm|in|pt)$/.exec(String(value)) ?? [];
    const inches = +amount / PER_INCH[unit as 'mm'];
    if (inches >= 20 / 25.4 && inches <= 1000 / 25.4) {
      return { pixels: inches * PIXELS_PER_INCH, isOnPaper: true };
    }
    const pixels = value as number;
    if (Number.isInteger(pixels) && pixels >= min && pixels <= max) {
      return { pixels, isOnPaper: false };
    }
    const expected = `a length such as '85mm', from 20 to 1000 mm, or ${min} to ${max} whole pixels`;
    return check.reject(value, name, expected);
  };

export const fontFields = {
  font: check.optional(checkFont),
  fontSize: check.optional(check.number({ min: 4, max: 36 })),
};

export const pageFields = {
  width: check.optional(length(200, 2000)),
  height: check.optional(length(120, 4000)),
  ...fontFields,
};

/** What has been chosen of a page. `fontSize` is in points. */
export interface PageSettings {
  width?: Size;
  height?: Size;
  font?: Font;
  fontSize?: number;
}

/** CSS pixels for each pixel of a drawing whose text is this many points high. */
export const scaleOfType = (points: number): number =>
  (points * PIXELS_PER_INCH) / PER_INCH.pt / FONT_SIZE;

/** A drawing on white. */
export class Page {
  /** In CSS pixels. */
  readonly height: number;

  constructor(
    private readonly drawing: Drawing,
    private readonly room: Room,
    readonly width: Size,
  ) {
    this.height = (drawing.height * width.pixels) / room.width;
  }

  /** A whole SVG document, whose size is in CSS pixels unless it is asked for in millimetres. */
  svg(inMillimetres = false): string {
    const [width, height] = [this.width.pixels, this.height].map((pixels) =>
      inMillimetres ? `${+((pixels * PER_INCH.mm) / PIXELS_PER_INCH).toFixed(2)}mm` : pixels,
    );
    const inside = { width: this.room.width, height: this.drawing.height };
    const viewBox = `0 0 ${+inside.width.toFixed(3)} ${+inside.height.toFixed(3)}`;
    // The page's font also holds for parts that name one because they can stand alone.
    const parts = this.drawing.svg.replace(/ font-family="[^"]*"/g, '');
    const ink = { color: '#000', 'font-family': this.room.font.family };
    return tag(
      'svg',
      { xmlns: 'http://www.w3.org/2000/svg', width, height, viewBox },
      tag('rect', {
        x: -1,
        y: -1,
        width: inside.width + 2,
        height: inside.height + 2,
        fill: '#fff',
      }),
      tag('g', ink, parts),
    );
  }

  /** `scale` is the number of a PNG's pixels for each CSS pixel. */
  file(format: FileFormat, scale: number): Buffer {
    const { font } = this.room;
    if (format === 'svg') return Buffer.from(this.svg(this.width.isOnPaper));
    if (format === 'png') {
      return withResolution(svgToPng(this.svg(), scale, font), scale * PIXELS_PER_INCH);
    }
    const points = (pixels: number): number => (pixels * PER_INCH.pt) / PIXELS_PER_INCH;
    return svgToPdf(this.svg(), [points(this.width.pixels), points(this.height)], font);
  }
}

export function checkPixelCount(width: number, height: number): void {
  if (width * height <= MOST_PIXELS) return;
  const size = `${Math.round(width)} × ${Math.round(height)}`;
  throw new InputError(`save: ${size} pixels are too many. Choose a lower dpi or a smaller size.`);
}
