import { dot, normalize } from '../../array/vector3.ts';
import * as check from '../../base/options.ts';
import { type SampleDirection, sampleDirection } from '../../crystal/direction.ts';
import { LATTICES, type Lattice } from '../../crystal/lattice.ts';
import { type Miller, millerIndices, millerLabel } from '../../crystal/miller.ts';
import { type Orientations, orientationList } from '../../crystal/orientations.ts';
import { type Domain, checkDomain } from '../../fem/domain.ts';
import { Field, type Frame } from '../../fem/field.ts';
import { fibreChecks } from '../../results/fibre.ts';
import { runFieldChecks } from '../../results/saved-step.ts';
import { COLOR_MAP_NAMES, type ColorMap } from '../color-maps.ts';
import { type FigureOptions, figureOptions } from '../figure.ts';
import { checkLabel } from '../label.ts';
import type { Camera, Vector, ViewSettings } from '../payload.ts';
import { cameraAxes } from '../shared/framing.ts';
import { OWNERS, type OwnValues, isOwnValues } from './own-values.ts';

/** A plane that cuts a solid open. What lies on the side of its normal is taken away. */
export interface CutOptions {
  /** An axis, such as `'x'` (the side that faces the camera) or `'-x'`, or any vector. */
  normal: SampleDirection | '-x' | '-y' | '-z' | '+x' | '+y' | '+z';
  /** How far through the body, from 0 to 1 along the normal. Default: 0.5. */
  position?: number;
  /** A point of the plane, in place of `position`. */
  point?: readonly number[];
}

/** The crystals that one reflection comes from. */
export interface FibreOptions {
  /** The reflection, such as `'111'`. */
  hkl: Miller;
  /** The scattering vector. Default: 'z'. */
  direction?: SampleDirection;
  /** In degrees. Default: 5. */
  tolerance?: number;
  /** By name or number. Needed only if the run has several crystals. */
  phase?: string | number;
}

/** Where the body is seen from. The projection is parallel, with z up. */
export interface CameraOptions {
  /** Degrees from the x axis towards the y axis. Default: −55. */
  azimuth?: number;
  /** Degrees above the x-y plane. Default: 24. */
  elevation?: number;
  /** Default: 1, which fits the whole body. */
  zoom?: number;
  /** A shift to the right and up, in heights of the view. Default: [0, 0]. */
  pan?: readonly number[];
}

/** What a view shows. Every control of the view has its option here. */
export interface ViewOptions extends FigureOptions {
  /**
   * The name of a field of the run, `'grain'`, `'phase'`, `'orientation'` (inverse-pole-figure
   * colours), `'none'`, any Field on the same mesh, or a list or a table with a value for each
   * element or each grain. Default: von Mises stress, or the grains.
   */
  field?: string | Field | OwnValues;
  /** Of a table: the column to colour by. Needed only if it has several. */
  column?: string;
  /**
   * Whose values a list or a table holds. Default: as the table's column `element` or `grain`
   * says, or else the number of values.
   */
  by?: 'element' | 'grain';
  /**
   * Of a vector: `'magnitude'`, `'x'`, `'y'`, `'z'`. Of a tensor: `'11'`, `'23'` and so on,
   * `'vonMises'` (`'equivalent'` for a strain), `'hydrostatic'`, `'maxPrincipal'`, `'tresca'` and
   * more. Of orientations: the sample axis. Default: the first in the view's own list.
   */
  component?: string | number;
  /** A saved step. Default: the latest, which follows a running simulation. */
  step?: number;
  /**
   * Draws a run's field as it varies inside the elements, in place of their means. Default: true
   * for a run that keeps it at every saved step.
   */
  resolved?: boolean;
  /**
   * Averages the field between elements, but never across a grain boundary. Default: only where
   * contours or isosurfaces are asked of one value for each element.
   */
  smooth?: boolean;
  /** The axes of the components of a run's tensor. Default: 'sample'. */
  frame?: Frame;
  /** Default: 'viridis'. */
  colorMap?: ColorMap;
  /**
   * The values at the ends of the colours, or those of this `'step'` (the default) or the whole
   * `'run'`.
   */
  range?: 'step' | 'run' | readonly [min: number | null, max: number | null];
  /** Logarithmic colours. Default: false. */
  log?: boolean;
  /** The factor on the displacement; 0 shows the undeformed mesh. Default: 1. */
  deformation?: number;
  /** A vector field that deforms the mesh. Default: the run's displacement. */
  displacement?: Field;
  /** Parts along each edge of an element. Default: 'auto', which is GLVis's rule. */
  subdivision?: number | 'auto';
  /**
   * Element edges. Default: true, unless they would be too many, or grains are outlined on a field.
   */
  edges?: boolean;
  /** Default: true. */
  grainBoundaries?: boolean;
  /** Rulers beside the body, in place of the small triad. Default: true in 2-D, but for a map. */
  axes?: boolean;
  /** A bar of a round length. Default: true for a 2-D map of grains. */
  scaleBar?: boolean;
  /** The unit of the mesh's lengths, such as `'µm'`. Default: that of a map's file, or none. */
  lengthUnit?: string;
  /**
   * Shades the surface by its slope, which changes its colours. Default: only where they do not
   * stand for numbers or orientations, and for isosurfaces.
   */
  lit?: boolean;
  /** The number of evenly spaced contour lines; true means 10. Default: 0. */
  contours?: number | boolean;
  /**
   * Surfaces of equal value inside a solid: a list of values, or the number of evenly spaced ones;
   * true means 3. Default: none.
   */
  isosurfaces?: number | boolean | readonly number[];
  /** A vector field, or its name, to draw as arrows. Default: none, or a vector Field itself. */
  arrows?: boolean | string | Field;
  /** A cutting plane, or just its normal. Default: none. */
  cut?: boolean | CutOptions['normal'] | CutOptions;
  /**
   * Show only the elements whose value at the centre lies in this range. null is open.
   * Default: none.
   */
  threshold?: false | readonly [min: number | null, max: number | null];
  /** Show only the elements of a run that diffract, as in `{ hkl: '200' }`. Default: none. */
  fibre?: false | FibreOptions;
  /** Show only this part of the mesh, inside its outline. Default: all. */
  domain?: Domain;
  /** The grains' orientations, to colour a mesh by. Default: none. */
  orientations?: Orientations;
  /** For those orientations, or for an imported run that does not state it. Default: cubic. */
  lattice?: Lattice;
  /** Default: obliquely from above, or straight down on a body in 2-D and on a map. */
  camera?: CameraOptions;
  /** Text in the top left corner. Default: none. */
  title?: string;
  /** Text after the title, or false for none. Default: the step, its strain and what is shown. */
  caption?: string | boolean;
  /** Beside the colour bar, such as `'$\\sigma_{33}$ (MPa)'`. Default: the quantity and its unit. */
  label?: string;
  /** Whether the colour bar or the key is drawn. Default: true. */
  legend?: boolean;
}

const { optional } = check;

/** Lets `words` pass, and checks anything else. */
function besides<const Word, T>(
  words: readonly Word[],
  otherwise: check.Check<T>,
): check.Check<Word | T> {
  return (value, name) => {
    if (words.includes(value as Word)) return value as Word;
    const texts = words.filter((word) => typeof word === 'string');
    if (typeof value === 'string' && texts.length > 0 && !/^[\d.]/.test(value))
      check.oneOf(texts)(value, name);
    return otherwise(value, name);
  };
}

const bounds: check.Check<[number | null, number | null]> = (value, name) => {
  const [min, max] = check.list(besides([null], check.number()), 2)(value, name);
  if (min !== null && max !== null && min > max) check.reject(value, name, 'in ascending order');
  return [min, max];
};

const anyField = check.instance<Field>(Field, 'a Field');
const nameOrField = check.satisfying<string | Field>(
  'the name of a field, or a Field',
  (value) => typeof value === 'string' || value instanceof Field,
);

export const isColoring = (value: unknown): value is string | Field | OwnValues =>
  typeof value === 'string' || value instanceof Field || isOwnValues(value);

const MOST_ISOSURFACES = 20;

const levels: check.Check<number | number[]> = (value, name) => {
  if (!check.isList(value)) {
    const expected = `a list of values such as [50], or how many surfaces, up to ${MOST_ISOSURFACES}`;
    const isCount =
      Number.isInteger(value) && Number(value) >= 0 && Number(value) <= MOST_ISOSURFACES;
    return isCount ? Number(value) : check.reject(value, name, expected);
  }
  if (value.length > MOST_ISOSURFACES)
    check.reject(value, name, `at most ${MOST_ISOSURFACES} values`);
  return value.length > 0 ? check.list(check.number())(value, name) : 0;
};

/** A normal, and whether it is still to be turned to face the camera. */
const cutNormal: check.Check<{ direction: Vector; facesCamera: boolean }> = (value, name) => {
  const [, sign, axis] = (typeof value === 'string' && /^([+-]?)([xyz])$/i.exec(value)) || [];
  const direction = sampleDirection(axis ?? value, name).map((x) =>
    sign === '-' ? 0 - x : x,
  ) as Vector;
  return { direction, facesCamera: sign === '' };
};

const cutFields = check.object({
  normal: cutNormal,
  position: optional(check.number({ min: 0, max: 1 }), 0.5),
  point: optional(check.list(check.number(), 3)),
});

const fibreFields = check.object({
  hkl: (value, name) => millerLabel(millerIndices(value, name)),
  direction: optional(sampleDirection, [0, 0, 1]),
  tolerance: fibreChecks.tolerance,
  phase: fibreChecks.phase,
});

export const viewOptions = check.object({
  ...figureOptions,
  field: optional(
    check.satisfying<string | Field | OwnValues>(
      'the name of a field, a Field, a list of values, or a table',
      isColoring,
    ),
  ),
  column: optional(check.string),
  by: optional(check.oneOf(OWNERS)),
  ...runFieldChecks,
  component: optional((value, name) =>
    check.string(typeof value === 'number' ? `${value}` : value, name),
  ),
  step: optional(check.integer({ min: 0 })),
  colorMap: optional(check.oneOf(COLOR_MAP_NAMES)),
  range: optional(besides(['step', 'run'], bounds)),
  log: optional(check.boolean),
  deformation: optional(check.number()),
  displacement: optional(anyField),
  subdivision: optional(besides(['auto'], check.integer({ min: 1, max: 256 }))),
  edges: optional(check.boolean),
  grainBoundaries: optional(check.boolean),
  axes: optional(check.boolean),
  contours: optional(besides([true, false], check.integer({ min: 0, max: 200 }))),
  isosurfaces: optional(besides([true, false], levels)),
  scaleBar: optional(check.boolean),
  lengthUnit: optional(check.string),
  lit: optional(check.boolean),
  arrows: optional(besides([true, false], nameOrField)),
  cut: optional(
    besides([true, false], (value, name) => {
      const isNormal = typeof value === 'string' || Array.isArray(value);
      return cutFields(isNormal ? { normal: value } : value, name);
    }),
  ),
  threshold: optional(besides([false], bounds)),
  fibre: optional(besides([false], fibreFields)),
  domain: optional(checkDomain),
  orientations: optional(orientationList),
  lattice: optional(check.oneOf(LATTICES)),
  camera: optional(
    check.object({
      azimuth: optional(check.number()),
      elevation: optional(check.number({ min: -90, max: 90 })),
      zoom: optional(check.positive),
      pan: optional(check.list(check.number(), 2)),
    }),
  ),
  title: optional(checkLabel),
  caption: optional(besides([true, false], checkLabel)),
  label: optional(checkLabel),
  legend: optional(check.boolean),
});

export type CheckedOptions = Partial<ReturnType<typeof viewOptions>>;

/** The entries that are not undefined. */
export function defined<Entries extends object>(entries: Entries | undefined): Partial<Entries> {
  const kept = Object.entries(entries ?? {}).filter(([, value]) => value !== undefined);
  return Object.fromEntries(kept) as Partial<Entries>;
}

/** Half the width of a box along a unit vector. */
export const reachAlong = (extent: Vector, normal: Vector): number =>
  dot(extent, normal.map(Math.abs));

/** A cut as a unit normal and a position in the box about `origin`. */
export function settleCut(
  cut: CheckedOptions['cut'],
  camera: Camera,
  { origin, extent }: { origin: Vector; extent: Vector },
): ViewSettings['cut'] {
  if (!cut) return false;
  const towardsCamera = cameraAxes(camera)[2];
  const sizes = towardsCamera.map(Math.abs);
  const nearestAxis = sizes.map((_, k) => +(k === sizes.indexOf(Math.max(...sizes)))) as Vector;
  const { direction, facesCamera } =
    cut === true ? { direction: nearestAxis, facesCamera: true } : cut.normal;
  const sign = facesCamera && dot(direction, towardsCamera) < 0 ? -1 : 1;
  const normal = normalize(direction.map((x) => sign * x + 0));
  if (cut === true) return { normal, position: 0.5 };
  if (!cut.point) return { normal, position: sign > 0 ? cut.position : 1 - cut.position };
  const along = dot(normal, cut.point) - dot(normal, origin);
  return {
    normal,
    position: Math.max(0, Math.min(1, 0.5 + along / (2 * reachAlong(extent, normal)))),
  };
}
