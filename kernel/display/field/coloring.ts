// What the colours of a view stand for.
import { InputError } from '../../base/errors.ts';
import type { Lattice } from '../../crystal/lattice.ts';
import { canonical } from '../../crystal/rotation.ts';
import { ipfColour } from '../../crystal/standard-triangle.ts';
import type { Field } from '../../fem/field.ts';
import { type Scalar, nodalValues } from '../../fem/tessellation/sheet.ts';
import { referenceElement } from '../../mesh/reference/shapes.ts';
import { type ColorMap, colorScale, labelColor, packColor } from '../color-maps.ts';
import { type ColorScale, LOOK, type Scene, type ViewSettings } from '../payload.ts';
import { extremes, typeset } from '../shared/ticks.ts';
import { componentsOf, quantityOf } from './components.ts';
import { type Legend, listLegend, orientationLegend } from './legends.ts';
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

export const scalarOf = (field: Field, component: string): Scalar => ({
  field: nodalValues(field),
  pick: componentsOf(field).get(component)!,
});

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

function labelColoring(name: string, labels: Int32Array, names: [number, string][]): Coloring {
  const isListed = names.length > 1 && names.length <= MOST_LISTED;
  return {
    quantity: { name, unit: '' },
    colorOf: (element) => labelColor(labels[element]),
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
  const { mesh, run } = subject;
  if (!field)
    return { quantity: { name: 'mesh', unit: '' }, colorOf: () => (isPart ? ACCENT : PLAIN) };
  if (isOrientation(field)) {
    return orientationColoring(field, component, subject.lattices(lattice), run?.elementPhases);
  }
  if (field.name === 'grain') {
    const names = Array.from(mesh.grains, (grain): [number, string] => [grain, `grain ${grain}`]);
    return labelColoring('grains', mesh.attributes, names);
  }
  if (field.name === 'phase' && run) {
    return labelColoring(
      'phases',
      run.elementPhases,
      run.phases.map(({ name }, i) => [i + 1, name]),
    );
  }
  return { quantity: quantityOf(field, component), scalar: scalarOf(field, component) };
}

/** The scalar at the nodes of the whole field, so that cutting does not change the colours. */
export function valuesAtNodes(field: Field, component: string): Float64Array {
  const { values, components } = field;
  if (components === 1) return values;
  const { pick } = scalarOf(field, component);
  return new Float64Array(values.length / components).map((_, node) =>
    typeof pick === 'number'
      ? values[node * components + pick]
      : pick(values.subarray(node * components, (node + 1) * components)),
  );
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
