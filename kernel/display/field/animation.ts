// Pictures of equal size, as a GIF, an animated PNG or numbered files.
import { createRequire } from 'node:module';
import { basename, dirname, extname, join } from 'node:path';
import { InputError } from '../../base/errors.ts';
import { makeFolder, writeAtomically } from '../../results/folder/files.ts';

const require = createRequire(import.meta.url);

type Palette = number[][];

interface Gifenc {
  quantize(rgba: Uint8Array, colors: number): Palette;
  applyPalette(rgba: Uint8Array, palette: Palette): Uint8Array;
  GIFEncoder(): {
    writeFrame(
      index: Uint8Array,
      width: number,
      height: number,
      options: { palette?: Palette; delay: number },
    ): void;
    finish(): void;
    bytes(): Uint8Array;
  };
}

interface Upng {
  encode(
    frames: ArrayBuffer[],
    width: number,
    height: number,
    colors: number,
    delays: number[],
  ): ArrayBuffer;
}

export interface Film {
  frameCount: number;
  framesPerSecond: number;
  /** One frame as a PNG file. */
  png(frame: number): Buffer;
}

function pixelsOf(png: Buffer): { width: number; height: number; rgba: Uint8Array<ArrayBuffer> } {
  const { PNG } = require('pngjs') as typeof import('pngjs');
  const { width, height, data } = PNG.sync.read(png);
  return { width, height, rgba: new Uint8Array(data) };
}

/** All frames share one palette, or their colours would flicker. */
function gif({ frameCount, framesPerSecond, png }: Film): Uint8Array {
  const { GIFEncoder, applyPalette, quantize } = require('gifenc') as Gifenc;
  const samples = new Map(
    [...new Set([0, frameCount >> 1, frameCount - 1])].map((frame) => [
      frame,
      pixelsOf(png(frame)),
    ]),
  );
  const together = new Uint8Array(Buffer.concat([...samples.values()].map(({ rgba }) => rgba)));
  const palette = [[255, 255, 255], ...quantize(together, 255)];
  const encoder = GIFEncoder();
  for (let frame = 0; frame < frameCount; frame++) {
    const { width, height, rgba } = samples.get(frame) ?? pixelsOf(png(frame));
    encoder.writeFrame(applyPalette(rgba, palette), width, height, {
      palette: frame === 0 ? palette : undefined,
      delay: 1000 / framesPerSecond,
    });
  }
  encoder.finish();
  return encoder.bytes();
}

/** An animated PNG is encoded from all its frames at once. */
const MOST_PIXELS_AT_ONCE = 250e6;

function animatedPng({ frameCount, framesPerSecond, png }: Film, path: string): Uint8Array {
  const { width, height, rgba } = pixelsOf(png(0));
  if (width * height * frameCount > MOST_PIXELS_AT_ONCE) {
    throw new InputError(
      `${frameCount} frames of this size are too many for an animated PNG. Write a .gif, or numbered files.`,
      { file: path },
    );
  }
  const frames = Array.from(
    { length: frameCount },
    (_, i) => (i ? pixelsOf(png(i)).rgba : rgba).buffer,
  );
  const delays = frames.map(() => Math.round(1000 / framesPerSecond));
  return new Uint8Array(
    (require('@pdf-lib/upng').default as Upng).encode(frames, width, height, 0, delays),
  );
}

export function writeFilm(path: string, film: Film): void {
  const extension = extname(path).toLowerCase();
  if (!['.gif', '.png', '.apng'].includes(extension)) {
    throw new InputError(
      "an animation is saved as .gif or .png. For a video, write numbered files such as 'frames/###.png', and join them with ffmpeg.",
      { file: path },
    );
  }
  const folder = dirname(path);
  makeFolder(folder);
  if (extension === '.gif') return writeAtomically(path, [gif(film)]);
  if (!basename(path).includes('#')) return writeAtomically(path, [animatedPng(film, path)]);
  for (let frame = 0; frame < film.frameCount; frame++) {
    const name = basename(path).replace(/#+/, (marks) => String(frame).padStart(marks.length, '0'));
    writeAtomically(join(folder, name), [film.png(frame)]);
  }
}
