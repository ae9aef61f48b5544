// popLA's pole figures: for each, a title, a line that describes the grid, and whole numbers in
// fields of four characters, ring after ring from the centre.
import { basename } from 'node:path';
import { cross, dot, type Vector3 } from '../../array/vector3.ts';
import { InputError } from '../../base/errors.ts';
import { rounded } from '../../base/format.ts';
import { notice } from '../../base/notice.ts';
import * as check from '../../base/options.ts';
import {
  largestTilt,
  meanOf,
  MeasuredPoleFigures,
  type AngleSteps,
  type PolarGrid,
} from '../../post/measured-pole-figures.ts';
import { reflectionIn } from '../experiments/lattice-headings.ts';
import { SIGNED_AXES, type SignedAxis } from '../grains/options.ts';
import { fileSize, quoted, readText } from '../text.ts';

/** Options of `readPoleFigures`. */
export interface PoleFigureFileOptions {
  /**
   * The sample directions at the right, at the top and in the centre of the file's figures, such as
   * `['-y', 'x', 'z']`. Default: those that its header names, with 1, 2 and 3 as x, y and z.
   */
  axes?: readonly [SignedAxis, SignedAxis, SignedAxis];
}

const checkOptions = check.object({
  axes: check.optional(check.list(check.oneOf(SIGNED_AXES), 3)),
});

/** Fifty figures at steps of one degree take less. */
const LARGEST_FILE = 8 * 2 ** 20;
/** The reflection; the step and the end of the tilt and of the azimuth; and five flags and a scale. */
const HEADER = new RegExp(
  `^ {0,9}(\\S{3,7})\\s{1,9}${'(\\d{1,3}\\.\\d)\\s{0,9}'.repeat(4)}${'(-?\\d)\\s{0,9}'.repeat(5)}(\\d{1,5})`,
);
/** A complete figure has the mean 1. One that lacks its rim may differ by a factor. */
const LARGEST_MISFIT = { complete: 1.1, incomplete: 2 };

type Fail = (cause: string, line?: number) => never;

/** The numbers of a line of data. Those of four digits have no space between them. */
function numbersIn(line: string): number[] | undefined {
  if (!/^[\d\s-]+$/.test(line)) return undefined;
  const words = line.trim().split(/\s+/);
  const text = line.trimEnd();
  const isSpaced = words.every(({ length }) => length <= 4);
  const fields = isSpaced
    ? words
    : text
        .padStart(4 * Math.ceil(text.length / 4))
        .match(/.{4}/g)!
        .filter((field) => field.trim());
  return fields.every((field) => /^ *-?\d+$/.test(field)) ? fields.map(Number) : undefined;
}

/** A flag of 1 starts the angles at zero, and one of 0 at half a step. */
function stepsOf(step: number, end: number, flag: number): AngleSteps {
  const first = flag === 1 ? 0 : step / 2;
  return { first, step, count: Math.floor((end - first) / step + 1e-6) + 1 };
}

function gridOf(header: string[], data: number[], axes: SignedAxis[], fail: Fail): PolarGrid {
  const [tiltStep, tiltEnd, azimuthStep, azimuthEnd, tiltFlag, azimuthFlag] = header
    .slice(2)
    .map(Number);
  const hkl = reflectionIn(header[1]);
  if (!hkl)
    fail(
      `${quoted(header[1])} is no reflection. popLA's orientation distributions and inverse pole figures are not read.`,
    );
  if (!(tiltStep > 0 && tiltEnd >= tiltStep && tiltEnd <= 90))
    fail(`tilts up to ${tiltEnd}° in steps of ${tiltStep}° make no pole figure.`);
  if (
    ![90, 360].includes(azimuthEnd) ||
    !(Math.abs(((azimuthEnd / azimuthStep + 0.5) % 1) - 0.5) < 1e-6)
  )
    fail(
      `its azimuths run to ${azimuthEnd}° in steps of ${azimuthStep}°. Whole circles and quadrants are read.`,
    );
  if (![tiltFlag, azimuthFlag].every((flag) => flag === 0 || flag === 1))
    fail(
      `the flags ${tiltFlag} and ${azimuthFlag} must each be 1, for angles from zero, or 0, from half a step.`,
    );
  const tilts = stepsOf(tiltStep, tiltEnd, tiltFlag);
  const azimuths = {
    ...stepsOf(azimuthStep, 360, azimuthFlag),
    count: Math.round(360 / azimuthStep),
  };
  const width = azimuthEnd === 360 ? azimuths.count : stepsOf(azimuthStep, 90, azimuthFlag).count;
  // popLA fills the rings beyond the last measured one, and other programs leave them out.
  const [fewest, most] = [tilts.count, stepsOf(tiltStep, 90, 1).count].map(
    (rings) => rings * width,
  );
  if (data.length < fewest || data.length > most || data.length % width)
    fail(
      `the figure {${hkl}} has ${data.length} values, but ${tilts.count} rings of ${width} need ${fewest}.`,
    );
  const scale = Number(header[11]) || 100;
  const values = new Float64Array(tilts.count * azimuths.count).map((_, at) => {
    const azimuth = azimuths.first + azimuthStep * (at % azimuths.count);
    // A quadrant stands for a sample with three mirror planes.
    const stored =
      azimuthEnd === 360 ? azimuth : Math.abs(azimuth - 180 * Math.round(azimuth / 180));
    return (
      data[
        width * Math.floor(at / azimuths.count) +
          Math.round((stored - azimuths.first) / azimuthStep)
      ] / scale
    );
  });
  const frame = axes.map(
    (axis) =>
      [...'xyz'].map((name) => (axis === name ? 1 : axis === `-${name}` ? -1 : 0)) as Vector3,
  );
  if (!dot(cross(frame[0], frame[1]), frame[2]))
    fail(
      `its axes ${header.slice(8, 11).join(' ')} are not 1, 2 and 3 in some order. Give axes, as in ['x', 'y', 'z'].`,
    );
  return { hkl, tilts, azimuths, frame, values };
}

/**
 * Reads the pole figures of a popLA file, such as .epf, .wpf or .gpf, in multiples of a random
 * texture's density.
 */
export async function readPoleFigures(
  path: string,
  options?: PoleFigureFileOptions,
): Promise<MeasuredPoleFigures> {
  const { axes: given } = checkOptions(options, 'readPoleFigures');
  if (given && new Set(given.map((axis) => axis.at(-1))).size < 3)
    check.reject(given, 'readPoleFigures: axes', 'three different axes');
  const fail: Fail = (cause, line) => {
    throw new InputError(cause, { file: path, line });
  };
  const text = fileSize(path) <= LARGEST_FILE ? readText(path) : undefined;
  if (text === undefined || text.length > LARGEST_FILE)
    fail(`a file of pole figures may have up to ${LARGEST_FILE / 2 ** 20} MiB.`);
  const lines = text.split('\n');
  const headers = lines.flatMap((line, at) => (HEADER.test(line) ? at : []));
  if (headers.length === 0) {
    fail(
      "it has no header of a popLA pole figure, such as '(111)  5.0 80.0  5.0360.0 1 1 2-1 3  100'. " +
        'A list of orientations is read by readOrientations.',
    );
  }
  const source = new Set<string>();
  const figures = headers.map((at, index) => {
    const header = HEADER.exec(lines[at])!;
    // The line before the next header is its title, whatever that holds.
    const body = lines.slice(
      at + 1,
      index + 1 < headers.length ? headers[index + 1] - 1 : undefined,
    );
    const data = body.flatMap((line, k) =>
      line.trim()
        ? (numbersIn(line) ??
          fail(`${quoted(line.trim())} is no row of whole numbers.`, at + k + 2))
        : [],
    );
    const axes =
      given ??
      header
        .slice(8, 11)
        .map((code) => code.replace(/[123]/, (digit) => 'xyz'[Number(digit) - 1]) as SignedAxis);
    const figure = gridOf(header, data, axes, (cause) => fail(cause, at + 1));
    source.add(
      `${axes[0]} at the right, ${axes[1]} at the top and ${axes[2]} in the centre of the file's figures`,
    );
    const mean = meanOf(figure);
    if (!(mean > 0)) fail(`the figure {${figure.hkl}} has no intensity.`, at + 1);
    const isComplete = largestTilt(figure) + figure.tilts.step / 2 >= 90;
    if (Math.max(mean, 1 / mean) <= LARGEST_MISFIT[isComplete ? 'complete' : 'incomplete'])
      return figure;
    notice(
      `${path}: the figure {${figure.hkl}} has the mean ${rounded(mean, 3)}, and is scaled to a mean of 1. No background or defocusing is corrected.`,
    );
    source.add(`{${figure.hkl}} scaled to a mean of 1`);
    return { ...figure, values: figure.values.map((value) => value / mean) };
  });
  return new MeasuredPoleFigures(basename(path), figures, [...source]);
}
