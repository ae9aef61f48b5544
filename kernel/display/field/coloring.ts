// What the colours of a view stand for.
import { InputError } from '../../base/errors.ts';
import type { Lattice } from '../../crystal/lattice.ts';
import { canonical } from '../../crystal/rotation.ts';
import { ipfColour } from '../../crystal/standard-triangle.ts';
import { Field } from '../../fem/field.ts';
import { MeasuredField } from '../../fem/measured-field.ts';
import { type Scalar, nodalValues } from '../../fem/tessellation/sheet.ts';
import { referenceElement } from '../../mesh/reference/shapes.ts';
import { type ColorMap, colorScale, labelColor, packColor } from '../color-maps.ts';
import { type ColorScale, LOOK, type Scene, type ViewSettings } from '../payload.ts';
import { extremes, typeset } from '../shared/ticks.ts';
import { componentsOf, quantityOf } from './components.ts';
import { type Legend, listLegend, orientationLegend } from './legends.ts';
import { OwnField } from './own-values.ts';
import type { Subject } from './subject.ts';

const PLAIN = 0xb9cbe0;
const ACCENT = 0xf0922b;
const MOST_LISTED = 12;

export interface Coloring {
  quantity: Scene['quantity'];
  /** What the probe reads and a threshold tests. It gives the colours unless `colorOf` does. */
  scalar?: Scalar;
  colorOf?: (element: number) => number;
  legend?: Legend;
}

export const isOrientation = (field: Field): boolean =>
  field.name === 'orientation' && field.components === 4;

/** Whether a field's colours stand for numbers, and not for labels or orientations. */
export const isScalable = (field: Field): boolean =>
  field instanceof OwnField
    ? !field.categories
    : !isOrientation(field) &&
      field.name !== 'grain' &&
      !(field.name === 'phase' && field.order === 0 && field.values.every(Number.isInteger));

export const scalarOf = (field: Field, component: string): Scalar =>
  field instanceof MeasuredField
    ? { field: nodalValues(field.source), pick: field.measure }
    : { field: nodalValues(field), pick: componentsOf(field).get(component)! };

export function valuesAtCenter(field: Field, element: number): Float64Array {
  const { center } = referenceElement(field.mesh.shape(element));
  return Float64Array.from([field.inElement(element, center)].flat(2) as number[]);
}

function orientationColoring(
  field: Field,
  axis: string,
  lattices: (Lattice | undefined)[],
  phases?: Int32Array,
): Coloring {
  const direction = [...'xyz'].map((name) => Number(name === axis));
  return {
    quantity: { name: `orientation, IPF ${axis}`, unit: '' },
    legend: orientationLegend(
      lattices.filter((lattice) => lattice !== undefined),
      axis,
    ),
    colorOf(element) {
      const lattice = lattices[(phases?.[element] ?? 1) - 1];
      const color =
        lattice && ipfColour(canonical(valuesAtCenter(field, element)), lattice, direction);
      return color?.every(Number.isFinite)
        ? packColor(color.map((x) => 255 * x))
        : LOOK.missingColor;
    },
  };
}

function labelColoring(
  name: string,
  labels: ArrayLike<number>,
  names: [number, string][],
): Coloring {
  const isListed = names.length > 1 && names.length <= MOST_LISTED;
  return {
    quantity: { name, unit: '' },
    colorOf: (element) =>
      Number.isNaN(labels[element]) ? LOOK.missingColor : labelColor(labels[element]),
    legend: isListed
      ? listLegend(names.map(([label, text]) => [text, labelColor(label)]))
      : undefined,
  };
}

/** `field` is undefined where none is chosen, or where this step lacks it. */
export function coloringOf(
  subject: Subject,
  field: Field | undefined,
  { component }: ViewSettings,
  { lattice, isPart }: { lattice?: Lattice; isPart: boolean },
): Coloring {
  const { mesh, elementPhases, phases } = subject;
  if (!field)
    return { quantity: { name: 'mesh', unit: '' }, colorOf: () => (isPart ? ACCENT : PLAIN) };
  if (isOrientation(field)) {
    return orientationColoring(field, component, subject.lattices(lattice), elementPhases);
  }
  if (field instanceof OwnField && field.categories) {
    return labelColoring(
      field.name,
      field.values,
      field.categories.map((name, i) => [i + 1, name]),
    );
  }
  if (isScalable(field))
    return { quantity: quantityOf(field, component), scalar: scalarOf(field, component) };
  if (field.name === 'grain') {
    const names = Array.from(mesh.grains, (grain): [number, string] => [grain, `grain ${grain}`]);
    return labelColoring('grains', mesh.attributes, names);
  }
  const present = [...new Set(field.values)].sort((a, b) => a - b);
  const names = present.map((phase): [number, string] => [
    phase,
    phases[phase - 1]?.name ?? `phase ${phase}`,
  ]);
  return labelColoring('phases', field.values, names);
}

/**
 * The scalar at the nodes of the whole field, so that cutting does not change the colours. A field
 * at quadrature points has its extremes beyond them, on the sides of the elements.
 */
export function valuesAtNodes(field: Field, component: string): Float64Array {
  const { space, mesh, order, components } = field;
  const isAtPoints = space.kind === 'quadrature';
  const { values } = isAtPoints ? Field.project(mesh, { order, continuous: false }, field) : field;
  if (components === 1) return values;
  const pick = componentsOf(field).get(component)!;
  return new Float64Array(values.length / components).map((_, node) =>
    typeof pick === 'number'
      ? values[node * components + pick]
      : pick(values.subarray(node * components, (node + 1) * components)),
  );
}

/** Whether a field differs anywhere within one element, by more than rounding. */
export function variesInside({ space, values, components }: Field): boolean {
  const { elementOffsets, elementNodes } = space;
  for (let element = 0; element + 1 < elementOffsets.length; element++) {
    const first = components * elementNodes[elementOffsets[element]];
    for (let at = elementOffsets[element] + 1; at < elementOffsets[element + 1]; at++) {
      for (let k = 0; k < components; k++) {
        const difference = values[components * elementNodes[at] + k] - values[first + k];
        if (Math.abs(difference) > 1e-9 * Math.abs(values[first + k])) return true;
      }
    }
  }
  return false;
}

/** A logarithmic scale spans at most this ratio by itself, or round-off would take most of it. */
const WIDEST_RATIO = 1e8;

export function scaleFor(settings: ViewSettings, values: ArrayLike<number>[]): ColorScale {
  const { range, log, colorMap } = settings;
  const [fixedMin, fixedMax] = Array.isArray(range) ? range : [null, null];
  if (log && Math.min(fixedMin ?? 1, fixedMax ?? 1) <= 0) {
    const ends = [fixedMin, fixedMax].filter((end) => end !== null);
    throw new InputError(
      `view: a logarithmic range must be above 0, but it reaches ${typeset(Math.min(...ends))}.`,
    );
  }
  let [min, max] = extremes(values, log ? 0 : -Infinity);
  if (!(min <= max)) [min, max] = log ? [1, 10] : [0, 1];
  if (log) min = Math.max(min, max / WIDEST_RATIO);
  // The middle of a diverging map stands for zero.
  if (colorMap === 'blueRed' && min < 0 && max > 0)
    [min, max] = [Math.min(min, -max), Math.max(-min, max)];
  [min, max] = [fixedMin ?? min, fixedMax ?? max];
  // Closer than this, single precision would show as noise.
  if (max - min <= 1e-5 * Math.abs(max)) {
    const middle = fixedMin ?? fixedMax ?? max;
    const room = 0.1 * Math.abs(middle);
    [min, max] = room === 0 ? [0, 1] : [middle - room, middle + room];
  }
  return colorScale(colorMap as ColorMap, min, max, log);
}
