// From the user's options to the value of every control.
import { InputError } from '../../base/errors.ts';
import * as check from '../../base/options.ts';
import type { Field } from '../../fem/field.ts';
import { COLOR_MAP_NAMES } from '../color-maps.ts';
import type { Camera, Scene, ViewSettings } from '../payload.ts';
import { isOrientation } from './coloring.ts';
import { componentsOf, isVector, spellComponent } from './components.ts';
import { type CheckedOptions, defined } from './options.ts';
import { NO_FIELD, type Subject } from './subject.ts';

const OBLIQUE: Camera = { azimuth: -55, elevation: 24, zoom: 1, pan: [0, 0] };
const FROM_ABOVE: Camera = { ...OBLIQUE, azimuth: -90, elevation: 90 };

export const homeCamera = ({ mesh }: Subject): Camera =>
  mesh.spaceDimension < 3 ? FROM_ABOVE : OBLIQUE;

function defaultField({ mesh }: Subject, names: string[], { domain }: CheckedOptions): string {
  const found = ['vonMises', 'orientation'].find((name) => names.includes(name));
  const stored = names.find((name) => name !== 'grain' && name !== NO_FIELD);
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
  const components = componentNames(subject.field(field, listed));
  if (options.component && components.length === 1) {
    throw new InputError(
      `view: '${field}' has no components, so component cannot be '${options.component}'.`,
    );
  }
  const component = spellComponent(options.component || components[0], components);
  const arrows = fields.filter((name) => {
    const each =
      !['grain', 'vonMises', 'hydrostatic'].includes(name) && subject.field(name, listed);
    return each && isVector(each);
  });
  const canDiffract = !!run && fields.includes('orientation');
  if (options.fibre && !canDiffract)
    throw new InputError('view: a fibre needs a run that has orientations.');
  if (options.cut && mesh.spaceDimension < 3)
    throw new InputError('view: only a body in 3-D can be cut.');
  const { threshold = false, contours = 0 } = options;
  return {
    settings: {
      field,
      component: check.oneOf(components)(component, 'view: component'),
      step,
      colorMap: options.colorMap ?? 'viridis',
      range: options.range ?? 'step',
      log: options.log ?? false,
      deformation: options.deformation ?? 1,
      subdivision: options.subdivision ?? 'auto',
      edges: options.edges ?? false,
      grainBoundaries: options.grainBoundaries ?? true,
      axes: options.axes ?? mesh.spaceDimension < 3,
      contours: contours === true ? 10 : +contours,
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
      canDeform:
        fields.includes('displacement') &&
        (!!run || !!options.displacement || 'deformation' in options),
      canCut: mesh.spaceDimension === 3,
      canDiffract,
      hasGrains: mesh.grainCount > 1,
    },
  };
}
