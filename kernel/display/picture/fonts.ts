// Our own font files make a picture the same everywhere, also on a server that has none.
import { createRequire } from 'node:module';
import { resolve } from 'node:path';
import type * as Fontkit from 'fontkit';
import { InputError } from '../../base/errors.ts';
import * as check from '../../base/options.ts';
import { textWidth } from '../shared/label.ts';

const require = createRequire(import.meta.url);

export interface Font {
  /** For CSS: the font, and those that stand in for it. */
  family: string;
  /** The width of its text, relative to Arial's. */
  breadth: number;
  /** Paths, or files in packages. */
  files: { regular: string; italic: string; bold: string };
  /** It is the user's own, so nothing is known of the characters that it has. */
  isFromFile?: boolean;
}

const croscore = (source: string, name: string): Font['files'] => {
  const file = (style: string): string => `${source}/${style}/${name}_${style}.ttf`;
  return { regular: file('400Regular'), italic: file('400Regular_Italic'), bold: file('700Bold') };
};

const dejaVu = (source: string, name: string, italic: string): Font['files'] => {
  const file = (style: string): string => `${source}/ttf/DejaVu${name}${style}.ttf`;
  return { regular: file(''), italic: file(italic), bold: file('-Bold') };
};

// Arimo and Tinos are free, and each letter is as wide as in Arial and Helvetica, or in Times.
const sans = (first: string): Font => ({
  family: `${first}, Arimo, 'Liberation Sans', 'DejaVu Sans', sans-serif`,
  breadth: 1,
  files: croscore('@expo-google-fonts/arimo', 'Arimo'),
});
const TIMES: Font = {
  family: `'Times New Roman', Times, Tinos, 'Liberation Serif', 'DejaVu Sans', serif`,
  breadth: 0.94,
  files: croscore('@expo-google-fonts/tinos', 'Tinos'),
};
const FONTS = {
  Arial: sans('Arial'),
  Helvetica: sans('Helvetica'),
  Times: TIMES,
  'Times New Roman': TIMES,
  'DejaVu Sans': {
    family: `'DejaVu Sans', sans-serif`,
    breadth: 1.15,
    files: dejaVu('dejavu-fonts-ttf', 'Sans', '-Oblique'),
  },
  'DejaVu Serif': {
    family: `'DejaVu Serif', 'DejaVu Sans', serif`,
    breadth: 1.17,
    files: dejaVu('dejavu-fonts-ttf', 'Serif', '-Italic'),
  },
};

export const DEFAULT_FONT = FONTS.Arial;
/** Has the signs that other fonts lack. */
export const FALLBACK_FILE = FONTS['DejaVu Sans'].files.regular;

/** A font that comes with Grainbook, or the path of a .ttf or .otf file. */
export type FontName =
  | 'Arial'
  | 'Helvetica'
  | 'Times'
  | 'Times New Roman'
  | 'DejaVu Sans'
  | 'DejaVu Serif'
  | `${string}.${'ttf' | 'otf'}`;

export const fontPath = (file: string): string => require.resolve(file);

export const openFont = (file: string): Fontkit.Font =>
  (require('fontkit') as typeof Fontkit).openSync(fontPath(file)) as Fontkit.Font;

function fontInFile(given: string): Font {
  const path = resolve(given);
  const sample = 'True stress 0123456789';
  try {
    const font = openFont(path);
    return {
      family: `'${font.familyName.replace(/['\\]/g, '')}', 'DejaVu Sans', sans-serif`,
      breadth: font.layout(sample).advanceWidth / font.unitsPerEm / textWidth(sample, 1),
      files: { regular: path, italic: path, bold: path },
      isFromFile: true,
    };
  } catch (error) {
    const isMissing = (error as NodeJS.ErrnoException).code === 'MODULE_NOT_FOUND';
    const cause = isMissing ? 'there is no such file.' : 'is not a TrueType or OpenType font.';
    throw new InputError(cause, { file: given });
  }
}

export const checkFont: check.Check<Font> = (value, name) => {
  if (/\.[ot]tf$/i.test(check.string(value, name))) return fontInFile(value as string);
  const names = Object.keys(FONTS) as (keyof typeof FONTS)[];
  return FONTS[check.oneOf(names)(value, `${name}, unless it is a .ttf or .otf file,`)];
};
