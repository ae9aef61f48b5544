import type { Table } from 'apache-arrow';
import { dot, type Vector3 } from '../array/vector3.ts';
import { rounded } from '../base/format.ts';
import { Summarized, type Summary } from '../base/summary.ts';
import { DEGREE } from '../crystal/rotation.ts';
import { tableOfRows } from './tables.ts';

/** Evenly spaced angles, in degrees. */
export interface AngleSteps {
  first: number;
  step: number;
  count: number;
}

/** Intensities on rings about the centre. */
export interface PolarGrid {
  hkl: string;
  tilts: AngleSteps;
  /** Round the whole circle, anticlockwise from the right. */
  azimuths: AngleSteps;
  /** The sample directions at the right, at the top and in the centre of the figure. */
  frame: Vector3[];
  /** Ring after ring, in multiples of a random texture's. */
  values: Float64Array;
}

const angleAt = ({ first, step }: AngleSteps, index: number): number => first + step * index;

/** Each point of a figure, with its direction in the sample and its share of the hemisphere. */
export function pointsOf({ tilts, azimuths, frame, values }: PolarGrid): {
  tilt: number;
  azimuth: number;
  direction: Vector3;
  area: number;
  density: number;
}[] {
  return Array.from(values, (density, at) => {
    const [tilt, azimuth] = [
      angleAt(tilts, Math.floor(at / azimuths.count)),
      angleAt(azimuths, at % azimuths.count),
    ];
    const [inner, outer] = [-1, 1].map((side) =>
      Math.cos(Math.min(90, Math.max(0, tilt + (side * tilts.step) / 2)) * DEGREE),
    );
    const across = Math.sin(tilt * DEGREE);
    const inFigure = [
      across * Math.cos(azimuth * DEGREE),
      across * Math.sin(azimuth * DEGREE),
      Math.cos(tilt * DEGREE),
    ];
    const direction = [0, 1, 2].map((k) =>
      dot(
        inFigure,
        frame.map((axis) => axis[k]),
      ),
    ) as Vector3;
    return { tilt, azimuth, direction, area: (inner - outer) / azimuths.count, density };
  });
}

/** The mean over the part of the sphere that was measured. */
export function meanOf(figure: PolarGrid): number {
  const points = pointsOf(figure);
  return (
    points.reduce((sum, { area, density }) => sum + area * density, 0) /
    points.reduce((sum, { area }) => sum + area, 0)
  );
}

export const largestTilt = ({ tilts }: PolarGrid): number => angleAt(tilts, tilts.count - 1);

/** The density along a unit vector of the sample, between the measured points. NaN beyond them. */
export function densityAlong(
  { tilts, azimuths, frame, values }: PolarGrid,
  direction: Vector3,
): number {
  const sense = dot(frame[2], direction) < 0 ? -1 : 1;
  const [x, y, z] = frame.map((axis) => sense * dot(axis, direction));
  const ring = (Math.acos(Math.min(1, z)) / DEGREE - tilts.first) / tilts.step;
  if (ring > tilts.count - 0.5 + 1e-9) return NaN;
  const spoke = (Math.atan2(y, x) / DEGREE + 360 - azimuths.first) / azimuths.step;
  const onRing = (index: number): number => {
    const start = azimuths.count * Math.min(tilts.count - 1, Math.max(0, index));
    const [a, b] = [0, 1].map(
      (next) => values[start + ((Math.floor(spoke) + next) % azimuths.count)],
    );
    return a + (spoke % 1) * (b - a);
  };
  const inner = Math.floor(ring);
  return onRing(inner) + (ring - inner) * (onRing(inner + 1) - onRing(inner));
}

/** The pole figures of a file, as `readPoleFigures` gives them. */
export class MeasuredPoleFigures extends Summarized {
  /** @internal */
  constructor(
    /** The name of the file. */
    readonly name: string,
    /** @internal */
    readonly figures: readonly PolarGrid[],
    /** The conventions that were taken, in words. */
    readonly source: readonly string[],
  ) {
    super();
  }

  /** The reflection of each figure. */
  get hkl(): string[] {
    return this.figures.map(({ hkl }) => hkl);
  }

  /**
   * A row for each measured point: its tilt and azimuth in the file, its direction in the sample,
   * and its density in multiples of a random texture's.
   */
  get table(): Table {
    const rows = this.figures.flatMap((figure) =>
      pointsOf(figure).map(({ direction: [x, y, z], ...point }) => ({
        ...point,
        hkl: figure.hkl,
        x,
        y,
        z,
      })),
    );
    const [angle, plain] = [{ unit: 'degrees' }, { unit: '1' }];
    return tableOfRows(
      rows,
      {
        hkl: 'text',
        tilt: angle,
        azimuth: angle,
        x: plain,
        y: plain,
        z: plain,
        density: { unit: 'm.r.d.' },
      },
      { name: this.name },
    );
  }

  protected summary(): Summary {
    const rows: Summary['rows'] = this.figures.map((figure) => {
      const largest = figure.values.reduce((a, b) => Math.max(a, b));
      return [
        `{${figure.hkl}}`,
        `tilts to ${largestTilt(figure)}°, up to ${rounded(largest, 3)} times random`,
      ];
    });
    for (const line of this.source) rows.push(['Taken', line]);
    return { title: `${this.name}: measured pole figures`, rows };
  }
}
