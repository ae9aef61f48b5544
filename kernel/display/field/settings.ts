// From the user's options to the value of every control.
import { InputError } from '../../base/errors.ts';
import * as check from '../../base/options.ts';
import type { Field } from '../../fem/field.ts';
import { frameOf } from '../../results/frames.ts';
import type { RunFieldOptions } from '../../results/saved-step.ts';
import { COLOR_MAP_NAMES } from '../color-maps.ts';
import type { Camera, Scene, ViewSettings } from '../payload.ts';
import { isOrientation, isScalable } from './coloring.ts';
import { componentsOf, isVector, spellComponent } from './components.ts';
import { type CheckedOptions, defined } from './options.ts';
import { NO_FIELD, type Subject } from './subject.ts';

const OBLIQUE: Camera = { azimuth: -55, elevation: 24, zoom: 1, pan: [0, 0] };
const FROM_ABOVE: Camera = { ...OBLIQUE, azimuth: -90, elevation: 90 };

export const homeCamera = (subject: Subject): Camera =>
  subject.mesh.spaceDimension < 3 || subject.isMap ? FROM_ABOVE : OBLIQUE;

function defaultField({ mesh }: Subject, names: string[], { domain }: CheckedOptions): string {
  const found = ['vonMises', 'orientation'].find((name) => names.includes(name));
  const stored = names.find((name) => !['grain', 'phase', NO_FIELD].includes(name));
  const showsGrains =
    mesh.grainCount > 1 && (!domain || (mesh.dimension === 3 && domain.kind !== 'boundary'));
  return found ?? stored ?? (showsGrains ? 'grain' : NO_FIELD);
}

function componentNames(field: Field | undefined): string[] {
  if (!field) return [''];
  return isOrientation(field) ? ['z', 'x', 'y'] : [...componentsOf(field).keys()];
}

function chooseStep({ steps, run }: Subject, step = steps.at(-1)!): number {
  if (steps.includes(step)) return step;
  if (!run) throw new InputError('view: only a run has steps.');
  const nearest = steps.reduce((a, b) => (Math.abs(b - step) < Math.abs(a - step) ? b : a));
  throw new InputError(
    `view: the run has no fields at step ${step}. The nearest saved step is ${nearest}.`,
  );
}

function chooseArrows(
  given: CheckedOptions['arrows'],
  shown: string,
  vectors: string[],
): string | false {
  if (!given) return false;
  if (vectors.length === 0)
    throw new InputError('view: arrows need a vector field, and there is none.');
  if (given === true) return vectors.includes(shown) ? shown : vectors[0];
  return check.oneOf(vectors)(given, 'view: arrows');
}

/** Contours and isosurfaces need a field that varies inside the elements. */
const wantsLevels = ({ contours, isosurfaces }: CheckedOptions): boolean =>
  !!contours || !!isosurfaces;

const canResolve = (subject: Subject, stored: Field, name: string, step: number): boolean =>
  stored.order === 0 && subject.isOfRun(name, step) && subject.run!.saved(step).resolves(name);

/** How a field is read at one step. `stored` is the field as it is without any of these options. */
export function readingOf(
  subject: Subject,
  options: CheckedOptions,
  { field: name, component, step }: Pick<ViewSettings, 'field' | 'component' | 'step'>,
  stored: Field | undefined,
): RunFieldOptions & { resolved: boolean; smooth: boolean } {
  if (!stored || !isScalable(stored)) return { resolved: false, smooth: false };
  const { run } = subject;
  const resolved =
    canResolve(subject, stored, name, step) &&
    (options.resolved ?? run!.resolvesByDefault(name, step));
  const smooth =
    stored.space.kind !== 'continuous' &&
    (options.smooth ?? (wantsLevels(options) && stored.order === 0 && !resolved));
  const own = frameOf(stored);
  const canTurn = !!own && stored.components === 6 && subject.canTurn(name, step);
  if (options.frame && !canTurn && stored.components >= 6 && options.frame !== own) {
    throw new InputError(
      `view: '${name}' cannot be shown in the ${options.frame} frame. Only the stress and the strains of a run with orientations can be turned, when they are given by name.`,
    );
  }
  // Invariants are the same in both frames, and phases without a lattice have them too.
  const frame = canTurn && /^\d+$/.test(component) ? (options.frame ?? 'sample') : undefined;
  return { resolved, smooth, frame };
}

/** The cut and the default for edges depend on the geometry, and are left for later. */
export function settle(
  subject: Subject,
  options: CheckedOptions,
): { settings: ViewSettings; choices: Scene['choices'] } {
  const { mesh, run, steps } = subject;
  const step = chooseStep(subject, options.step);
  // Some files lack fields at their first step, so a field counts if the last step has it.
  let fields = subject.names(step);
  const wanted = [options.field, options.arrows].filter((name) => typeof name === 'string');
  const listed = wanted.every((name) => fields.includes(name)) ? step : steps.at(-1)!;
  fields = subject.names(listed);
  const field = check.oneOf(fields)(
    options.field ?? defaultField(subject, fields, options),
    'view: field',
  );
  const stored = subject.field(field, listed);
  const components = componentNames(stored);
  if (options.component && components.length === 1) {
    throw new InputError(
      `view: '${field}' has no components, so component cannot be '${options.component}'.`,
    );
  }
  const component = check.oneOf(components)(
    spellComponent(options.component || components[0], components),
    'view: component',
  );
  const {
    resolved,
    smooth,
    frame = '',
  } = readingOf(subject, options, { field, component, step }, stored);
  const arrows = fields.filter((name) => {
    const each =
      !['grain', 'phase', 'vonMises', 'hydrostatic', 'strain'].includes(name) &&
      subject.field(name, listed);
    return each && isVector(each);
  });
  const canDiffract = !!run && fields.includes('orientation');
  if (options.fibre && !canDiffract)
    throw new InputError('view: a fibre needs a run that has orientations.');
  if (options.cut && mesh.spaceDimension < 3)
    throw new InputError('view: only a body in 3-D can be cut.');
  const canSeeInside = mesh.dimension === 3 && (options.domain?.kind ?? 'elements') === 'elements';
  if (options.isosurfaces && !canSeeInside)
    throw new InputError('view: only a solid has isosurfaces. On a surface, ask for contours.');
  const hasNumbers = !!stored && isScalable(stored);
  const { threshold = false, contours = 0, isosurfaces = 0 } = options;
  const areColorsRead = hasNumbers
    ? !isosurfaces
    : subject.isMap || (!!stored && isOrientation(stored));
  return {
    settings: {
      field,
      component,
      step,
      resolved,
      smooth,
      frame,
      colorMap: options.colorMap ?? 'viridis',
      range: options.range ?? 'step',
      log: options.log ?? false,
      deformation: options.deformation ?? 1,
      subdivision: options.subdivision ?? 'auto',
      edges: options.edges ?? false,
      grainBoundaries: options.grainBoundaries ?? true,
      axes: options.axes ?? (mesh.spaceDimension < 3 && !subject.isMap),
      scaleBar: options.scaleBar ?? subject.isMap,
      lit: mesh.spaceDimension === 3 && (options.lit ?? !areColorsRead),
      contours: contours === true ? 10 : +contours,
      isosurfaces: !hasNumbers ? 0 : isosurfaces === true ? 3 : isosurfaces || 0,
      arrows: chooseArrows(options.arrows, field, arrows),
      cut: false,
      threshold: threshold && threshold.some((end) => end !== null) && threshold,
      fibre: options.fibre ?? false,
      camera: { ...homeCamera(subject), ...(defined(options.camera) as Partial<Camera>) },
    },
    choices: {
      fields,
      components,
      arrows,
      steps,
      colorMaps: COLOR_MAP_NAMES,
      canResolve: hasNumbers && canResolve(subject, stored, field, step),
      canSmooth: hasNumbers && stored.space.kind !== 'continuous',
      canSeeInside,
      canDeform:
        fields.includes('displacement') &&
        (!!run || !!options.displacement || 'deformation' in options),
      canCut: mesh.spaceDimension === 3,
      canDiffract,
      hasGrains: mesh.grainCount > 1,
    },
  };
}
