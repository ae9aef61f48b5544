// Where the detector of a series looked: along the load, across it, at an angle or along a vector.
import { normalize, type Vector3 } from '../../array/vector3.ts';
import * as check from '../../base/options.ts';
import { sampleDirection } from '../../crystal/direction.ts';
import { atAngle, DETECTORS, type Sight } from '../../post/lattice-strain-data.ts';
import { quoted } from '../text.ts';
import type { Row } from './cells.ts';
import type { DataTable } from './table.ts';
import { plain } from './vocabulary.ts';

const NUMBER = String.raw`([+-]?\d{1,3}(?:[.,]\d+)?)`;
const DEGREES = String.raw` ?(?:°(?! ?[cf]\b)|deg(?:rees?)?\b(?! ?[cf]\b))`;
/** Such as "ψ = 45", "eta 90" or "45°". */
const ANGLE = new RegExp(
  String.raw`(?<!\p{L})(psi|ψ|eta|η|azimuth|azi?|chi|χ)[ _]?(?:[=:] ?${NUMBER}(?:${DEGREES})?|${NUMBER}${DEGREES}|([+-]?\d{1,3})(?![\d.]))|(?<![\d.])${NUMBER}${DEGREES}`,
  'iu',
);
/** ψ is the angle from the load. The others run round the detector, from a zero that varies. */
const FROM_LOAD = /^(?:psi|ψ|angle (?:to|from) (?:the )?load)/;

const ANGLE_HEADING =
  /^(?:psi|ψ|eta|η|azimuth\w*|azi|chi|χ|angle)(?: (?:to|from) (?:the )?load)? ?(?:[([]?(?:°|deg\w*)[)\]]?)?$/;

/** An angle as a file states it. */
export interface StatedAngle {
  degrees: number;
  isFromLoad: boolean;
}

/** In "eta 135 111" the 135 is an angle, but in "eta 111" the 111 is the reflection. */
function matchAngle(heading: string): string[] {
  const found = ANGLE.exec(heading);
  const isReflection =
    /\d{3}/.test(found?.[4] ?? '') && !/\d-?\d-?\d/.test(heading.replace(ANGLE, ' '));
  return !found || isReflection ? [] : found;
}

export const withoutAngle = (heading: string): string =>
  matchAngle(heading).length > 0 ? heading.replace(ANGLE, ' ') : heading;

export function angleIn(heading: string): StatedAngle | undefined {
  const [, name = '', ...numbers] = matchAngle(heading.replaceAll('−', '-'));
  const text = numbers.find(Boolean);
  return text
    ? { degrees: Number(text.replace(',', '.')), isFromLoad: FROM_LOAD.test(plain(name)) }
    : undefined;
}

/** In a long table, the column of angles, given the words over each column. */
export function angleColumn(table: DataTable, headings: string[]): number | undefined {
  const column = headings.findIndex((words, at) => {
    if (!ANGLE_HEADING.test(words)) return false;
    if (/°|deg/.test(words)) return true;
    const values = table.numbers(at);
    const areSmall = !values.some((value) => Math.abs(value) > 2 * Math.PI);
    // In a peak fit, χ is also the misfit, and η the share of the Lorentzian.
    if (/^(?:chi|χ)/.test(words) || (areSmall && /^(?:eta|η)/.test(words))) return false;
    if (areSmall && values.some((value) => value % 1))
      table.fail(
        `column ${at + 1} may be in degrees or radians. Give degrees, headed as '${words} (deg)'.`,
      );
    return true;
  });
  return column < 0 ? undefined : column;
}

export function angleInRow(
  table: DataTable,
  { cells, line }: Row,
  column: number,
  heading: string,
): StatedAngle {
  const degrees = table.valueOf((cells[column] ?? '').replace(/ ?(?:°|deg\w*)$/i, ''));
  if (!(Math.abs(degrees) <= 360))
    table.fail(`${quoted(cells[column] ?? '')} is no angle in degrees.`, line);
  return { degrees, isFromLoad: FROM_LOAD.test(heading) };
}

export function vectorInRow(table: DataTable, { cells, line }: Row, columns: number[]): Vector3 {
  const vector = columns.map((column) => table.valueOf(cells[column] ?? ''));
  if (!(Math.hypot(...vector) > 0)) table.fail('its qx, qy and qz give no direction.', line);
  return normalize(vector);
}

export function sightAt(
  table: DataTable,
  { degrees, isFromLoad }: StatedAngle,
  loadAzimuth?: number,
): Sight {
  if (isFromLoad) return atAngle(degrees);
  if (loadAzimuth !== undefined) return atAngle(degrees - loadAzimuth);
  return table.fail(
    `it gives directions as angles, such as ${degrees}°. Say which angle is along the load, as in loadAzimuth: 0 or 90.`,
  );
}

/** Checks the option `direction`. */
export const checkSight: check.Check<Sight> = (value, name) => {
  if (typeof value === 'number') return atAngle(check.number({ min: -360, max: 360 })(value, name));
  if (typeof value === 'object') return { vector: sampleDirection(value, name) };
  return { direction: check.oneOf(DETECTORS)(value, name) };
};
