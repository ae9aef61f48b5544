import type { Table } from 'apache-arrow';
import { dot, type Vector3 } from '../array/vector3.ts';
import * as check from '../base/options.ts';
import { sampleDirection, type SampleDirection } from '../crystal/direction.ts';
import type { Lattice } from '../crystal/lattice.ts';
import { millerIndices, millerLabel, planeFamily, type Miller } from '../crystal/miller.ts';
import { angleOf, DEGREE, rotate, rotateBack } from '../crystal/rotation.ts';
import { toStandardTriangle } from '../crystal/standard-triangle.ts';
import { disorientation, symmetries } from '../crystal/symmetry.ts';
import type { Run } from '../results/run.ts';
import { crystalPhase, crystalsOf, phaseFields, textureFields } from './crystals.ts';
import type { Crystal, PhaseOptions, TextureOptions, TextureSource } from './crystals.ts';
import { checkRun, partFields } from './parts.ts';
import {
  densityOf,
  fromDisc,
  mergePoles,
  PROJECTIONS,
  toDisc,
  type DiscProjection,
  type Pole,
} from './sphere.ts';
import { COUNT, tableOfRows } from './tables.ts';

/** How directions are laid on the page. */
export interface DiscOptions {
  /** Default: `'equalArea'` for pole figures, and `'stereographic'` for inverse ones. */
  projection?: DiscProjection;
}

/** What pole figures and inverse pole figures have in common. */
export interface TextureFigureOptions extends TextureOptions, DiscOptions {
  /**
   * `'grains'` and `'elements'` give a point for each; `'density'` gives a grid of values in
   * multiples of a random texture's, null outside the figure. Default: `'grains'`.
   */
  as?: 'grains' | 'elements' | 'density';
  /**
   * For a density: the angle in degrees at which a pole's share has fallen to half. Default: 7.5.
   */
  halfWidth?: number;
}

/** Options of `poleFigure`. */
export interface PoleFigureOptions extends TextureFigureOptions {
  /** The family of planes, such as `'111'` or `'0001'`. */
  hkl: Miller;
  /**
   * The sample axis at the centre. The next two in the cycle x, y, z point right and up.
   * Default: `'z'`.
   */
  center?: 'x' | 'y' | 'z';
}

/** Options of `inversePoleFigure`. */
export interface InversePoleFigureOptions extends TextureFigureOptions {
  /** The sample direction whose place in the crystal is shown. Default: `'z'`. */
  direction?: SampleDirection;
}

/** Options of `rotationPaths`. */
export interface RotationPathOptions extends PhaseOptions, DiscOptions {
  /** The sample direction whose place in the crystal is followed. Default: `'z'`. */
  direction?: SampleDirection;
  /** A grain, or several. Default: all of the phase. */
  grain?: number | readonly number[];
}

const kindField = { as: check.optional(check.oneOf(['grains', 'elements', 'density']), 'grains') };
const spreadFields = {
  halfWidth: check.optional(check.number({ min: 2, max: 45 }), 7.5),
  ...textureFields,
};
const inverseFields = {
  direction: check.optional(sampleDirection, [0, 0, 1]),
  projection: check.optional(check.oneOf(PROJECTIONS), 'stereographic'),
};
/** The options of a pole figure that is always a grid of values. */
export const densityFigureFields = {
  hkl: millerIndices,
  center: check.optional(check.oneOf(['x', 'y', 'z']), 'z'),
  projection: check.optional(check.oneOf(PROJECTIONS), 'equalArea'),
  ...spreadFields,
};
export const poleFigureFields = { ...densityFigureFields, ...kindField };
export const inversePoleFigureFields = { ...inverseFields, ...kindField, ...spreadFields };
export const rotationPathFields = { ...inverseFields, grain: partFields.grain, ...phaseFields };

/** Points along each side of a density's grid. */
const GRID_POINTS = 161;
const PLAIN = { unit: '1' };

function pointTable(
  poles: (Pole & Pick<Crystal, 'grain' | 'share'>)[],
  projection: DiscProjection,
  notes: Record<string, string>,
): Table {
  const rows = poles.map(({ axis, weight, grain, share }) => {
    const [x, y] = toDisc(axis, projection);
    return { x, y, weight, grain, share };
  });
  return tableOfRows(
    rows,
    {
      x: PLAIN,
      y: PLAIN,
      weight: PLAIN,
      grain: COUNT,
      ...(poles[0]?.share !== undefined && { share: PLAIN }),
    },
    { ...notes, projection },
  );
}

/** A square grid from `from` to `to` along x and y, with x running fastest. */
function densityTable(
  [from, to]: number[],
  densityAt: (x: number, y: number) => number,
  notes: Record<string, string>,
  [name, unit] = ['density', 'm.r.d.'],
): Table {
  const place = (index: number): number => from + ((to - from) * index) / (GRID_POINTS - 1);
  const rows = Array.from({ length: GRID_POINTS ** 2 }, (_, index) => {
    const [x, y] = [place(index % GRID_POINTS), place(Math.floor(index / GRID_POINTS))];
    return { x, y, [name]: densityAt(x, y) };
  });
  return tableOfRows(rows, { x: PLAIN, y: PLAIN, [name]: { unit } }, notes);
}

interface Disc {
  hkl: number[];
  center: 'x' | 'y' | 'z';
  projection: DiscProjection;
}

/** The sample axes that point right, up and out of the page. */
const axesOf = ({ center }: Disc): number[] =>
  [1, 2, 3].map((k) => ('xyz'.indexOf(center) + k) % 3);

function notesOf(disc: Disc): Record<string, string> {
  const [right, up] = axesOf(disc).map((axis) => 'xyz'[axis]);
  return { hkl: millerLabel(disc.hkl), right, up, projection: disc.projection };
}

/** A grid over a pole figure's disc, of a function of the direction in the sample. */
export function discTable(
  disc: Disc,
  valueAlong: (direction: Vector3) => number,
  column?: [name: string, unit: string],
): Table {
  const axes = axesOf(disc);
  const valueAt = (x: number, y: number): number => {
    if (Math.hypot(x, y) > 1) return NaN;
    const onPage = fromDisc(x, y, disc.projection);
    return valueAlong([0, 1, 2].map((axis) => onPage[axes.indexOf(axis)]) as Vector3);
  };
  return densityTable([-1, 1], valueAt, notesOf(disc), column);
}

/**
 * Where the normals of a family of planes point in the sample, projected onto the unit disc.
 * @example poleFigure(run, { hkl: '111', as: 'density' })
 */
export function poleFigure(source: TextureSource, options: PoleFigureOptions): Table {
  const { hkl, center, projection, as, halfWidth, step, ...settings } = check.object(
    poleFigureFields,
  )(options, 'poleFigure');
  const phase = crystalPhase(source, settings, 'poleFigure');
  const normals = planeFamily(hkl, phase.lattice, phase.cOverA);
  const disc = { hkl, center, projection };
  const [right, up, out] = axesOf(disc);
  const poles = crystalsOf(source, phase, as === 'grains' ? 'grain' : 'element', step).flatMap(
    ({ orientation, weight, grain, share }) =>
      normals.map((normal) => {
        const pole = rotate(orientation, normal);
        return {
          axis: [pole[right], pole[up], pole[out]] as Vector3,
          weight: weight / normals.length,
          grain,
          share,
        };
      }),
  );
  if (as !== 'density') return pointTable(poles, projection, notesOf(disc));
  const density = densityOf(mergePoles(poles), halfWidth);
  return discTable(disc, (direction) => density([direction[right], direction[up], direction[out]]));
}

const inTriangle = ({ orientation }: Crystal, direction: Vector3, lattice: Lattice): Vector3 =>
  toStandardTriangle(rotateBack(orientation, direction), lattice);

/**
 * Where a sample direction points in each crystal, in the standard triangle: [001] or [0001] lies
 * at the origin, and [101] or [2-1-10] on the x axis.
 * @example inversePoleFigure(run, { direction: 'z', as: 'density' })
 */
export function inversePoleFigure(
  source: TextureSource,
  options?: InversePoleFigureOptions,
): Table {
  const { direction, projection, as, halfWidth, step, ...settings } = check.object(
    inversePoleFigureFields,
  )(options, 'inversePoleFigure');
  const phase = crystalPhase(source, settings, 'inversePoleFigure');
  const { lattice } = phase;
  const poles = crystalsOf(source, phase, as === 'grains' ? 'grain' : 'element', step).map(
    (crystal) => ({
      ...crystal,
      axis: inTriangle(crystal, direction, lattice),
    }),
  );
  const notes = { lattice, projection };
  if (as !== 'density') return pointTable(poles, projection, notes);
  // A pole near an edge spreads across it, and its images spread back in.
  const images = mergePoles(poles).flatMap(({ axis, weight }) =>
    symmetries(lattice).map((s) => ({ axis: rotate(s, axis), weight })),
  );
  const density = densityOf(images, halfWidth);
  const densityAt = (x: number, y: number): number => {
    const axis = fromDisc(x, y, projection);
    return dot(axis, toStandardTriangle(axis, lattice)) > 1 - 1e-12 ? density(axis) : NaN;
  };
  const [reach] = toDisc(
    lattice === 'hcp' ? [1, 0, 0] : [Math.SQRT1_2, 0, Math.SQRT1_2],
    projection,
  );
  return densityTable([0, reach], densityAt, notes);
}

/**
 * How each grain turns: a row for each grain and saved step, with its place in the inverse pole
 * figure, and the angle in degrees by which its mean orientation has left its first.
 */
export function rotationPaths(run: Run, options?: RotationPathOptions): Table {
  const { direction, projection, grain, ...settings } = check.object(rotationPathFields)(
    options,
    'rotationPaths',
  );
  const phase = crystalPhase(checkRun(run, 'rotationPaths: run'), settings, 'rotationPaths');
  const { lattice } = phase;
  const steps = run.savedSteps.length > 0 ? run.savedSteps : [undefined];
  const history = steps.map((step) => crystalsOf(run, phase, 'parent', step));
  const absent = grain?.find((wanted) => !history[0].some((crystal) => crystal.grain === wanted));
  if (absent) check.reject(absent, 'rotationPaths: grain', 'a grain of the phase');
  const rows = history[0].flatMap((first, index) =>
    grain && !grain.includes(first.grain)
      ? []
      : history.map(({ [index]: crystal }, k) => {
          const [x, y] = toDisc(inTriangle(crystal, direction, lattice), projection);
          const turn = disorientation(first.orientation, crystal.orientation, symmetries(lattice));
          return { grain: first.grain, step: steps[k], x, y, rotation: angleOf(turn) / DEGREE };
        }),
  );
  return tableOfRows(
    rows,
    { grain: COUNT, step: COUNT, x: PLAIN, y: PLAIN, rotation: { unit: 'degrees' } },
    { lattice, projection },
  );
}
