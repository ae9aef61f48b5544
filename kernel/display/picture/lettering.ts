// A browser takes a missing sign from another font, and centres an accent. The PDF writer does
// neither, and the PNG renderer changes the font of the whole line. So such lines are set here.
import type * as Fontkit from 'fontkit';
import { notice } from '../../base/notice.ts';
import { FALLBACK_FILE, type Font, openFont } from './fonts.ts';

export const FALLBACK_FAMILY = 'DejaVu Sans';

/** Any character but the Latin and Greek letters and the signs that all our fonts have. */
const UNUSUAL = /[^ -ſΑ-ω−–—…]/u;
const SPACING_ACCENTS: Record<string, string> = {
  '\u0302': 'ˆ',
  '\u0303': '˜',
  '\u0304': 'ˉ',
  '\u0307': '˙',
  '\u0308': '¨',
};

const attribute = (element: string, name: string): string | undefined =>
  new RegExp(` ${name}="([^"]*)"`).exec(element)?.[1];

/** One `<text>` of ours as several, each in one font and at a place of its own. */
function setInPieces(
  element: string,
  inside: string,
  faces: Record<keyof Font['files'] | 'fallback', Fontkit.Font>,
  missing: Set<string>,
): string {
  const pieces: { x: number; y: number; look: string; text: string }[] = [];
  let [x, y] = [0, Number(attribute(element, 'y'))];
  let base = { middle: 0, lift: 0 };
  for (const [, span = '', text] of inside.matchAll(/(?:<\/tspan>)?(<tspan[^>]*>)?([^<]+)/g)) {
    const size = Number(attribute(span, 'font-size') ?? attribute(element, 'font-size'));
    const style = attribute(span, 'font-style') ?? 'normal';
    const isBold = attribute(element, 'font-weight') !== undefined;
    const own = faces[style === 'italic' ? 'italic' : isBold ? 'bold' : 'regular'];
    y += Number(attribute(span, 'dy') ?? 0);
    let open: (typeof pieces)[number] | undefined;
    for (const written of text.match(/&\w+;|./gsu)!) {
      const accent = SPACING_ACCENTS[written] as string | undefined;
      const code = (accent ?? written).codePointAt(0)!;
      const face = own.hasGlyphForCodePoint(code) ? own : faces.fallback;
      if (!face.hasGlyphForCodePoint(code)) missing.add(written);
      const { advanceWidth, bbox } = face.glyphForCodePoint(code);
      const unit = size / face.unitsPerEm;
      const middle = (unit * (bbox.minX + bbox.maxX)) / 2;
      const look = `font-size="${size}" ${face === own ? `font-style="${style}"` : `font-family="${FALLBACK_FAMILY}"`}`;
      if (accent) {
        pieces.push({ x: base.middle - middle, y: y - base.lift, look, text: accent });
        open = undefined;
        continue;
      }
      if (open?.look === look) open.text += written;
      else pieces.push((open = { x, y, look, text: written }));
      const slant = style === 'italic' ? 0.08 * size : 0;
      base = { middle: x + middle + slant, lift: Math.max(0, unit * bbox.maxY - 0.54 * size) };
      x += unit * advanceWidth;
    }
  }
  const share = { start: 0, middle: 0.5, end: 1 }[attribute(element, 'text-anchor')!]!;
  const left = Number(attribute(element, 'x')) - share * x;
  const common = element
    .slice('<text'.length, -1)
    .replace(/ (x|y|text-anchor|font-size)="[^"]*"/g, '');
  const place = (piece: (typeof pieces)[number]): string =>
    `x="${(left + piece.x).toFixed(2)}" y="${piece.y.toFixed(2)}"`;
  return pieces
    .map((one) => `<text${common} ${place(one)} ${one.look}>${one.text}</text>`)
    .join('');
}

/** Unless `warns` is false, a notice names the characters that no font has. */
export function withSignsSet(svg: string, font: Font, warns = true): string {
  let faces: Parameters<typeof setInPieces>[2] | undefined;
  const missing = new Set<string>();
  const unusual = font.isFromFile ? /[^ -~]/ : UNUSUAL;
  const set = svg.replace(/(<text [^>]*>)(.*?)<\/text>/gs, (whole, element, inside) => {
    if (!unusual.test(inside)) return whole;
    const { regular, italic, bold } = font.files;
    faces ??= {
      regular: openFont(regular),
      italic: openFont(italic),
      bold: openFont(bold),
      fallback: openFont(FALLBACK_FILE),
    };
    return setInPieces(element, inside, faces, missing);
  });
  if (warns && missing.size > 0) {
    notice(`The font lacks ${[...missing].join(' ')}. The option font takes a file that has them.`);
  }
  return set;
}
