import { PNG } from 'pngjs';
import { expect } from 'vitest';

export type Color = number[];

export interface Picture {
  width: number;
  height: number;
  at(x: number, y: number): Color;
}

export function decode(png: Uint8Array): Picture {
  const { width, height, data } = PNG.sync.read(Buffer.from(png));
  const at = (x: number, y: number) => {
    const start = 4 * (Math.floor(y) * width + Math.floor(x));
    return [...data.subarray(start, start + 3)];
  };
  return { width, height, at };
}

export const distance = (a: Color, b: Color) => Math.max(...a.map((x, i) => Math.abs(x - b[i])));

/** How many pixels pass a test. */
export function count(picture: Picture, passes: (color: Color, x: number, y: number) => boolean) {
  let found = 0;
  for (let y = 0; y < picture.height; y++) {
    for (let x = 0; x < picture.width; x++) if (passes(picture.at(x, y), x, y)) found++;
  }
  return found;
}

export const isColorful = (color: Color) => Math.max(...color) - Math.min(...color) > 24;

/**
 * The box around the colourful pixels to the left of the legend, with a way to name a place in it
 * from 0 to 1, rightwards and upwards.
 */
export function bodyIn(picture: Picture) {
  let [left, right, top, bottom] = [Infinity, -Infinity, Infinity, -Infinity];
  count(picture, (color, x, y) => {
    if (!isColorful(color) || x > picture.width - 170 || y < 22) return false;
    [left, right, top, bottom] = [
      Math.min(left, x),
      Math.max(right, x + 1),
      Math.min(top, y),
      Math.max(bottom, y + 1),
    ];
    return true;
  });
  const pixel = (u: number, v: number) => ({
    x: left + u * (right - left),
    y: bottom - v * (bottom - top),
  });
  const at = (u: number, v: number, among = picture) => among.at(pixel(u, v).x, pixel(u, v).y);
  return { width: right - left, height: bottom - top, pixel, at };
}

/** Matplotlib's values at 0, ¼, ½, ¾ and 1. */
export const VIRIDIS = [
  [68, 1, 84],
  [59, 82, 139],
  [33, 145, 140],
  [94, 201, 98],
  [253, 231, 37],
];

export const brightness = (color: Color) => color[0] + color[1] + color[2];

export const expectColor = (color: Color, wanted: Color) =>
  expect(distance(color, wanted), `${color}`).toBeLessThan(10);
