// A label is a string. Subscripts, superscripts and italics stand in it between noncharacters,
// which Unicode reserves for a program's own use. So labels can be joined like any text, and what
// comes from a file is never taken for markup.

export const MARKS = { sub: '\ufdd0', sup: '\ufdd1', italic: '\ufdd2', end: '\ufdd3' };

export const FONT_SIZE = 12;
export const LINE_HEIGHT = 15;
/** The size of a subscript or superscript, relative to its base. */
const SCRIPT_SIZE = 0.75;

/** A stretch of a label in one style. Both numbers are in units of the label's font size. */
export interface Span {
  text: string;
  size: number;
  /** Of the baseline, upwards. */
  rise: number;
  isItalic: boolean;
}

const RAISED = '⁰¹²³⁴⁵⁶⁷⁸⁹⁻';

export function spansOf(label: string): Span[] {
  // Fonts have few of these characters, and draw those at different heights.
  const marked = label.replace(/[⁰¹²³⁴-⁹⁻]+/g, (power) => {
    const lowered = [...power].map((digit) => '0123456789−'[RAISED.indexOf(digit)]);
    return MARKS.sup + lowered.join('') + MARKS.end;
  });
  const spans: Span[] = [];
  const styles = [{ size: 1, rise: 0, isItalic: false }];
  for (const part of marked.split(/([\ufdd0-\ufdd3])/)) {
    const style = styles.at(-1)!;
    const script = (by: number): typeof style => ({
      ...style,
      size: style.size * SCRIPT_SIZE,
      rise: style.rise + by * style.size,
    });
    if (part === MARKS.sub) styles.push(script(-0.22));
    else if (part === MARKS.sup) styles.push(script(0.38));
    else if (part === MARKS.italic) styles.push({ ...style, isItalic: true });
    else if (part === MARKS.end) styles.length = Math.max(1, styles.length - 1);
    // XML has no way to write control characters.
    else if (part) spans.push({ ...style, text: part.replace(/[\p{Cc}\ufffe\uffff]/gu, ' ') });
  }
  return spans;
}

/** A label where there is only plain text: σ_33. */
export const plainLabel = (label: string): string =>
  label
    .replaceAll(MARKS.sub, '_')
    .replaceAll(MARKS.sup, '^')
    .replace(/[\ufdd2\ufdd3]/g, '');

/** Arial's widths in ems, by kinds of character. Digits and most small letters take 0.556. */
const WIDTHS: [RegExp, number][] = [
  [/\p{M}/u, 0],
  [/[ijl'|]/, 0.23],
  [/[ .,:;!/\\[\]ftI]/, 0.28],
  [/[(){}r°-]/, 0.34],
  [/[cksvxyzJ]/, 0.5],
  [/[mMW%@…\u2e80-\u{10ffff}]/u, 0.92],
  [/[\p{Lu}w&ω]/u, 0.71],
  [/[−+=×<>]/, 0.59],
];

/** In pixels, within a few per cent. It needs no font, so kernel and browser agree on it. */
export function textWidth(label: string, size = FONT_SIZE): number {
  let ems = 0;
  for (const span of spansOf(label)) {
    for (const character of span.text) {
      ems += span.size * (WIDTHS.find(([kind]) => kind.test(character))?.[1] ?? 0.556);
    }
  }
  return ems * size;
}

/** Breaks a label at its newlines, and at spaces where a line would be wider than `room`. */
export function wrapped(label: string, room: number, size = FONT_SIZE): string[] {
  const isWhole = (line: string): boolean =>
    line.split(/[\ufdd0-\ufdd2]/).length === line.split(MARKS.end).length;
  return label.split('\n').flatMap((paragraph) => {
    const lines: string[] = [];
    for (const word of paragraph.split(' ').filter(Boolean)) {
      const last = lines.at(-1);
      const joins = last && (!isWhole(last) || textWidth(`${last} ${word}`, size) <= room);
      lines.push(joins ? `${lines.pop()} ${word}` : word);
    }
    return lines;
  });
}

/** The start of a label, with an ellipsis if the whole is wider than `room`. */
export function shortened(label: string, room: number): string {
  if (textWidth(label) <= room) return label;
  const kept = [...label].slice(0, Math.ceil(room));
  while (kept.length > 1 && textWidth(`${kept.join('')}…`) > room) kept.pop();
  return `${kept.join('')}…`;
}
