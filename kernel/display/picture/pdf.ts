import { createRequire } from 'node:module';
import type SvgToPdfkit from 'svg-to-pdfkit';
import { FALLBACK_FILE, type Font, fontPath } from './fonts.ts';
import { FALLBACK_FAMILY, withSignsSet } from './lettering.ts';

const require = createRequire(import.meta.url);

/** Journals ask for no transparency in images, and pdfkit would unpack it only asynchronously. */
function onWhite(dataUrl: string): Buffer {
  const { PNG } = require('pngjs') as typeof import('pngjs');
  const image = PNG.sync.read(Buffer.from(dataUrl.slice(dataUrl.indexOf(',') + 1), 'base64'));
  return PNG.sync.write(image, {
    colorType: 2,
    deflateLevel: 6,
    deflateStrategy: 0,
    filterType: 1,
  });
}

/** One page of this size in points. Lines stay lines and text stays text, in embedded fonts. */
export function svgToPdf(svg: string, [width, height]: [number, number], font: Font): Buffer {
  const Document = require('pdfkit') as typeof import('pdfkit');
  const draw = require('svg-to-pdfkit') as typeof SvgToPdfkit;
  const { regular, italic, bold } = font.files;
  const pdf = new Document({
    size: [width, height],
    margin: 0,
    font: fontPath(regular),
    pdfVersion: '1.4',
    info: { Creator: 'Grainbook' },
  });
  draw(pdf, withSignsSet(svg, font), 0, 0, {
    width,
    height,
    fontCallback: (family, isBold, isItalic) =>
      fontPath(
        family === FALLBACK_FAMILY ? FALLBACK_FILE : isItalic ? italic : isBold ? bold : regular,
      ),
    imageCallback: (link) => onWhite(link) as unknown as string,
  });
  pdf.end();
  return pdf.read() as Buffer;
}
