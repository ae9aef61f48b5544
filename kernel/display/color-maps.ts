import * as chromatic from 'd3-scale-chromatic';
import type { ColorScale } from './payload.ts';

export { fractionOf } from './shared/ticks.ts';

/** All are even in lightness, or symmetric about their middle, but for turbo. */
const COLOR_MAPS = {
  viridis: chromatic.interpolateViridis,
  inferno: chromatic.interpolateInferno,
  plasma: chromatic.interpolatePlasma,
  cividis: chromatic.interpolateCividis,
  blueRed: (t: number) => chromatic.interpolateRdBu(0.97 - 0.94 * t),
  gray: (t: number) => chromatic.interpolateGreys(0.9 - 0.8 * t),
  turbo: chromatic.interpolateTurbo,
};

/** The name of a colour map. `blueRed` is centred on zero where the values change sign. */
export type ColorMap = 'viridis' | 'inferno' | 'plasma' | 'cividis' | 'blueRed' | 'gray' | 'turbo';

export const COLOR_MAP_NAMES = Object.keys(COLOR_MAPS) as ColorMap[];

/** Red, green and blue from 0 to 255, as 0xRRGGBB. */
export const packColor = (channels: ArrayLike<number>): number =>
  (Math.round(channels[0]) << 16) | (Math.round(channels[1]) << 8) | Math.round(channels[2]);

function parseColor(css: string): number {
  return css.startsWith('#')
    ? parseInt(css.slice(1), 16)
    : packColor(css.match(/\d+/g)!.map(Number));
}

export function colorScale(map: ColorMap, min: number, max: number, log = false): ColorScale {
  const colors = Array.from({ length: 256 }, (_, i) => parseColor(COLOR_MAPS[map](i / 255)));
  return { colors, min, max, log };
}

export function colorAt({ colors }: ColorScale, fraction: number): number {
  return colors[Math.max(0, Math.min(colors.length - 1, Math.floor(fraction * colors.length)))];
}

/** A colour for each grain or other label, far in hue or lightness from those of near numbers. */
export function labelColor(label: number): number {
  // Steps of irrational length never repeat, and spread evenly.
  const spread = (step: number): number => (Math.abs(label) * step + 0.5) % 1;
  const [hue, lightness, saturation] = [
    12 * spread(0.618034),
    0.48 + 0.26 * spread(0.754878),
    0.42 + 0.3 * spread(0.56984),
  ];
  const reach = saturation * Math.min(lightness, 1 - lightness);
  const channel = (offset: number): number => {
    const k = (offset + hue) % 12;
    return 255 * (lightness - reach * Math.max(-1, Math.min(k - 3, 9 - k, 1)));
  };
  return packColor([0, 8, 4].map(channel));
}
