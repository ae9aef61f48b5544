import type { Vector, ViewSettings } from '../../kernel/display/payload.ts';
import { element, shortNumber } from '../dom.ts';
import type { Change, Inputs } from './inputs.ts';

type Bounds = [number | null, number | null];
type Fibre = Exclude<ViewSettings['fibre'], false>;

const NO_BOUNDS: Bounds = [null, null];

export const bar = (...children: (Node | string)[]): HTMLElement =>
  element('div', { className: 'gb-bar' }, ...children);

const withBound = (bounds: Bounds, end: number, value: number | null): Bounds =>
  bounds.with(end, value) as Bounds;

/** A direction as the name of an axis, if it is one, or as three numbers. */
function directionText(direction: Vector): string {
  const axis = direction.findIndex((component) => Math.abs(component) > 1 - 1e-9);
  if (axis >= 0) return (direction[axis] < 0 ? '-' : '') + 'xyz'[axis];
  const largest = Math.max(...direction.map(Math.abs));
  return direction.map((component) => +(component / largest).toFixed(3)).join(' ');
}

/** The kernel reads the names of axes, and refuses what is neither that nor three numbers. */
function parseDirection(text: string): Vector {
  const numbers = text.split(/[\s,;]+/).map(Number);
  return (numbers.every(Number.isFinite) ? numbers : text) as Vector;
}

/** The switches that have both a button and a key. `true` asks the kernel for its default. */
export const SWITCHES: Record<string, (settings: ViewSettings) => Change> = {
  e: ({ edges }) => ({ edges: !edges }),
  g: ({ grainBoundaries }) => ({ grainBoundaries: !grainBoundaries }),
  a: ({ axes }) => ({ axes: !axes }),
  l: ({ lit }) => ({ lit: !lit }),
  c: ({ cut }) => ({ cut: !cut as never }),
};

const flag = (
  inputs: Inputs,
  text: string,
  title: string,
  name: 'resolved' | 'smooth' | 'lit' | 'scaleBar',
): HTMLElement =>
  inputs.toggle(
    text,
    title,
    () => inputs.settings[name],
    () => ({ [name]: !inputs.settings[name] }),
  );

/** A count, or values in brackets. The kernel says what is wrong with anything else. */
function parseLevels(text: string): ViewSettings['isosurfaces'] {
  const numbers = text
    .split(/[\s,;[\]]+/)
    .filter(Boolean)
    .map(Number);
  if (!numbers.every(Number.isFinite)) return text as never;
  return text.includes('[') || numbers.length > 1 ? numbers : (numbers[0] ?? 0);
}

export function mainControls(inputs: Inputs): HTMLElement[] {
  const choices = (): Inputs['scene']['choices'] => inputs.scene.choices;
  const toggle = (text: string, key: string, name: keyof ViewSettings): HTMLElement =>
    inputs.toggle(
      text,
      `${text} (${key})`,
      () => inputs.settings[name],
      () => SWITCHES[key](inputs.settings),
    );
  const choice = (
    name: string,
    list: 'fields' | 'components',
    key: 'field' | 'component',
  ): HTMLElement =>
    inputs.shownIf(
      () => choices()[list].length > 1,
      inputs.select(
        name,
        () => choices()[list],
        () => inputs.settings[key],
        (value) => ({ [key]: value }),
      ),
    );
  return [
    choice('Field', 'fields', 'field'),
    choice('Component', 'components', 'component'),
    inputs.shownIf(
      () => inputs.settings.frame,
      inputs.select(
        'Frame',
        () => ['sample frame', 'crystal frame'],
        () => `${inputs.settings.frame} frame`,
        (name) => ({ frame: name.split(' ')[0] }),
      ),
    ),
    inputs.shownIf(
      () => choices().canResolve,
      flag(
        inputs,
        'Resolved',
        'The field as it varies inside elements, in place of their means',
        'resolved',
      ),
    ),
    inputs.shownIf(
      () => choices().canSmooth,
      flag(inputs, 'Smooth', 'Average between the elements of each grain', 'smooth'),
    ),
    toggle('Edges', 'e', 'edges'),
    inputs.shownIf(() => choices().hasGrains, toggle('Grain boundaries', 'g', 'grainBoundaries')),
    toggle('Axes', 'a', 'axes'),
    inputs.shownIf(() => choices().canCut, toggle('Cut', 'c', 'cut')),
  ];
}

export function cutControls(inputs: Inputs): HTMLElement {
  const cut = (): Exclude<ViewSettings['cut'], false> =>
    inputs.settings.cut || { normal: [1, 0, 0], position: 0.5 };
  const normal = inputs.text(
    'Normal of the cut: x, -y, or three numbers',
    () => directionText(cut().normal),
    (text) => ({ cut: { ...cut(), normal: parseDirection(text) } }),
  );
  const position = inputs.slider(
    'Position of the cut',
    () => 200,
    () => 200 * cut().position,
    (at) => ({ cut: { ...cut(), position: at / 200 } }),
  );
  return inputs.shownIf(() => inputs.settings.cut, bar('Cut normal', normal, position));
}

function colorControls(inputs: Inputs): HTMLElement[] {
  const fixed = (): Bounds =>
    Array.isArray(inputs.settings.range) ? inputs.settings.range : NO_BOUNDS;
  const inUse = (): [number, number] => [
    inputs.scene.colorScale?.min ?? 0,
    inputs.scene.colorScale?.max ?? 1,
  ];
  const modes: Record<string, () => ViewSettings['range']> = {
    automatic: () => 'step',
    'all steps': () => 'run',
    fixed: inUse,
  };
  const mode = inputs.select(
    'Range',
    () => Object.keys(modes).filter((name) => name !== 'all steps' || inputs.scene.run),
    () => Object.keys(modes).find((name) => modes[name]() === inputs.settings.range) ?? 'fixed',
    (name) => ({ range: modes[name]() }),
  );
  const ends = ['Least value', 'Greatest value'].map((name, end) =>
    inputs.number(
      name,
      () => fixed()[end],
      (value) => ({ range: withBound(fixed(), end, value) }),
      () => shortNumber(inUse()[end]),
    ),
  );
  const map = inputs.select(
    'Colour map',
    () => inputs.scene.choices.colorMaps,
    () => inputs.settings.colorMap,
    (colorMap) => ({ colorMap }),
  );
  const log = inputs.toggle(
    'Log',
    'Logarithmic colours',
    () => inputs.settings.log,
    () => ({ log: !inputs.settings.log }),
  );
  const threshold = ['Hide below', 'Hide above'].map((name, end) =>
    inputs.number(
      name,
      () => (inputs.settings.threshold || NO_BOUNDS)[end],
      (value) => ({ threshold: withBound(inputs.settings.threshold || NO_BOUNDS, end, value) }),
    ),
  );
  const contours = inputs.number(
    'Contour lines',
    () => inputs.settings.contours,
    (count) => ({ contours: count ?? 0 }),
  );
  const isosurfaces = inputs.text(
    'Isosurfaces: how many, or their values in brackets',
    () => {
      const levels = inputs.settings.isosurfaces;
      return Array.isArray(levels) ? `[${levels.join(', ')}]` : `${levels}`;
    },
    (text) => ({ isosurfaces: parseLevels(text) }),
  );
  return [
    bar('Colours', map, log),
    bar('Range', mode, ...ends),
    bar('Threshold', threshold[0], 'to', threshold[1]),
    bar(
      'Contours',
      contours,
      inputs.shownIf(() => inputs.scene.choices.canSeeInside, bar('Isosurfaces', isosurfaces)),
    ),
  ].map((group) => inputs.shownIf(() => inputs.scene.colorScale, group));
}

function fibreControls(inputs: Inputs): HTMLElement {
  const fibre = (): Fibre =>
    inputs.settings.fibre || { hkl: '', direction: [0, 0, 1], tolerance: 5 };
  const alter = (part: Partial<Fibre>): Change => {
    const next = { ...fibre(), ...part };
    return { fibre: next.hkl !== '' && next };
  };
  const hkl = inputs.text(
    'Reflection',
    () => fibre().hkl,
    (text) => alter({ hkl: text }),
    () => 'hkl',
  );
  const direction = inputs.text(
    'Direction of the fibre',
    () => directionText(fibre().direction),
    (text) => alter({ direction: parseDirection(text) }),
  );
  const tolerance = inputs.number(
    'Tolerance in degrees',
    () => fibre().tolerance,
    (degrees) => alter({ tolerance: degrees ?? 5 }),
  );
  const details = inputs.shownIf(
    () => inputs.settings.fibre,
    bar('along', direction, 'within', tolerance, '°'),
  );
  return inputs.shownIf(() => inputs.scene.choices.canDiffract, bar('Fibre', hkl, details));
}

/** The panel behind the Options button. */
export function moreControls(inputs: Inputs): HTMLElement[] {
  const deformation = inputs.number(
    'Scale of the deformation',
    () => inputs.settings.deformation,
    (scale) => ({ deformation: scale ?? 1 }),
  );
  const subdivision = inputs.number(
    'Subdivision (o finer, O coarser)',
    () => (inputs.settings.subdivision === 'auto' ? null : inputs.settings.subdivision),
    (factor) => ({ subdivision: factor ?? 'auto' }),
    () => `auto: ${inputs.scene.subdivision}`,
  );
  const arrows = inputs.select(
    'Arrows',
    () => ['none', ...inputs.scene.choices.arrows],
    () => inputs.settings.arrows || 'none',
    (name) => ({ arrows: name !== 'none' && name }),
  );
  return [
    ...colorControls(inputs),
    inputs.shownIf(() => inputs.scene.choices.canDeform, bar('Deformation ×', deformation)),
    inputs.shownIf(() => inputs.scene.choices.arrows.length, bar('Arrows', arrows)),
    bar('Subdivision', subdivision),
    fibreControls(inputs),
    bar(
      inputs.shownIf(
        () => !inputs.scene.flat,
        flag(inputs, 'Light', 'Shade the surface, which changes its colours (l)', 'lit'),
      ),
      flag(inputs, 'Scale bar', 'A bar of a round length', 'scaleBar'),
    ),
    inputs.keep(element('code', { title: 'The option that gives this camera' }), (node) => {
      const { azimuth, elevation, zoom, pan } = inputs.settings.camera;
      const [a, e, z, x, y] = [azimuth, elevation, zoom, ...pan].map((value) => +value.toFixed(3));
      node.textContent = `camera: { azimuth: ${a}, elevation: ${e}, zoom: ${z}, pan: [${x}, ${y}] }`;
    }),
  ];
}
