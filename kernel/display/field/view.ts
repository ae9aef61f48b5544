import { extname } from 'node:path';
import { InputError } from '../../base/errors.ts';
import * as check from '../../base/options.ts';
import type { Field } from '../../fem/field.ts';
import { withUnit } from '../chart/columns.ts';
import { Figure, type FontOptions, type SaveFigureOptions } from '../figure.ts';
import { followRun } from '../follow.ts';
import type { ColorScale, Scene, ViewSettings } from '../payload.ts';
import { type Drawing, type Length, type Room, pageFields } from '../picture/page.ts';
import { plainLabel } from '../shared/label.ts';
import { type Content, columnOf } from '../tables.ts';
import { writeFilm } from './animation.ts';
import { KeptSettings } from './kept-settings.ts';
import { type CameraOptions, type CheckedOptions, type ViewOptions } from './options.ts';
import { defined, isColoring, viewOptions } from './options.ts';
import type { OwnValues } from './own-values.ts';
import { sceneSvg } from './scene-svg.ts';
import { SceneBuilder } from './scene.ts';
import { Subject, type Viewable } from './subject.ts';

/** What was set for one quantity makes no sense for the next. */
const OF_ONE_QUANTITY = { range: undefined, threshold: undefined, label: undefined };

/** With more vertices, the live view comes first, and the notebook's picture a moment later. */
const MANY_VERTICES = 250_000;

/** Options of a view's `saveAnimation`. */
export interface AnimationOptions extends FontOptions {
  /** The saved steps to show, in this order. Default: all. */
  steps?: readonly number[];
  /** Frames in each second, up to 50. Default: 8. */
  fps?: number;
  /** In CSS pixels. Default: 760. */
  width?: Length;
  /** Default: the view's own. */
  height?: Length;
  /** Pixels in the file for each CSS pixel. Default: 1. */
  scale?: number;
}

const animationOptions = check.object({
  ...pageFields,
  steps: check.optional(check.list(check.integer({ min: 0 }))),
  fps: check.optional(check.number({ min: 0.1, max: 50 }), 8),
  scale: check.optional(check.number({ min: 0.5, max: 4 }), 1),
});

/** A mesh, a domain, a field or a run, drawn in 2-D or 3-D. */
export class View extends Figure {
  private subject?: Subject;
  private options: CheckedOptions = {};
  private builder?: SceneBuilder;
  private scene?: Content<Scene>;
  private stopFollowing?: () => void;
  private readonly kept = KeptSettings.ofNextView();

  /** @internal */
  constructor(subject: Subject, options: CheckedOptions) {
    super('FieldView');
    this.subject = subject;
    const byHand = this.kept?.recall(options, subject.mesh.spaceDimension);
    this.apply({ ...defined(subject.implied), ...defined(options), ...byHand });
    if (!subject.run) return;
    this.stopFollowing = followRun(subject.run, (isOver) => {
      this.scene = undefined;
      this.refresh();
      if (isOver) this.keepPicture();
    });
  }

  /**
   * The camera as it stands now, also after the view was turned by hand. Another view takes it.
   * @example view(run, 'hardness', { camera: view(run).camera })
   */
  get camera(): Required<CameraOptions> {
    return structuredClone(this.content().spec.settings.camera);
  }

  /** The cut as it stands now, in the form that the option `cut` takes. */
  get cut(): { normal: number[]; position: number } | false {
    return structuredClone(this.content().spec.settings.cut);
  }

  /**
   * Changes some options, as the view's controls do.
   * @example view(run).update({ field: 'stress', component: '33', cut: 'x' })
   */
  update(options: ViewOptions): void {
    this.apply(defined(viewOptions(options, 'view')));
    this.refresh();
    this.keepPicture();
  }

  /** Writes the view to a .pdf, .svg or .png file, or its steps to a .gif. */
  override save(path: string, options?: SaveFigureOptions): void {
    const isGif = typeof path === 'string' && extname(path).toLowerCase() === '.gif';
    if (isGif) this.saveAnimation(path, options);
    else super.save(path, options);
  }

  /**
   * Writes a run's steps as a .gif, an animated .png, or numbered files such as `'frames/###.png'`.
   * Unless the view has a range of its own, the colours span all steps.
   * @example view(run, 'vonMises').saveAnimation('stress.gif', { fps: 5, width: 400 })
   */
  saveAnimation(path: string, options?: AnimationOptions): void {
    const { run, steps: saved } = this.open();
    const { steps = saved, fps, scale, ...page } = animationOptions(options, 'saveAnimation');
    if (!run) throw new InputError('saveAnimation: only a view of a run has steps.');
    if (steps.length === 0) check.reject(steps, 'saveAnimation: steps', 'at least one saved step');
    // This raises the run's own error for a step that has no fields.
    for (const step of steps) if (!saved.includes(step)) run.collection(step);
    const own = this.options;
    try {
      const { range = 'run' } = own;
      const whole = this.build({ ...own, range: 'run' }).spec.colorScale;
      const [min, max] = Array.isArray(range) ? range : [];
      const ends =
        whole && range !== 'step'
          ? { range: [min ?? whole.min, max ?? whole.max] as [number, number] }
          : {};
      const png = (frame: number): Buffer => {
        this.options = { ...own, ...ends, step: steps[frame] };
        return this.page(page, scale).file('png', scale);
      };
      writeFilm(check.string(path, 'saveAnimation: the path'), {
        frameCount: steps.length,
        framesPerSecond: fps,
        png,
      });
    } finally {
      this.options = own;
    }
  }

  /** Frees the view's memory in the kernel and in the browser. Its picture stays on the page. */
  override close(): void {
    this.stopFollowing?.();
    super.close();
    this.subject = undefined;
    this.options = {};
  }

  /** What the view shows, in words. */
  override toString(): string {
    if (this.closed) return 'View, closed';
    const { quantity, caption, warning } = this.content().spec;
    return plainLabel([`View of ${quantity.name}`, caption, warning].filter(Boolean).join('\n'));
  }

  /** @internal */
  content(): Content<Scene> {
    return (this.scene ??= this.build(this.options));
  }

  /** @internal */
  draw({ width, height, pixelRatio, sharedRange }: Room): Drawing {
    const content = this.build({
      ...this.options,
      ...(height && { height }),
      ...(sharedRange && { range: sharedRange, legend: false }),
    });
    return { svg: sceneSvg(content, width, pixelRatio), height: content.spec.height };
  }

  /** @internal */
  colorBar(): (ColorScale & { label: string }) | undefined {
    const { colorScale, quantity } = this.content().spec;
    const { label = withUnit(quantity.name, quantity.unit) } = this.options;
    return colorScale && { ...colorScale, label };
  }

  /** @internal */
  protected override applyChange(settings: Partial<ViewSettings>): void {
    const changes = defined(viewOptions(settings, 'view'));
    // At the end of its time line, a view follows a running simulation again.
    if (changes.step === this.subject?.steps.at(-1)) changes.step = undefined;
    this.apply(changes);
    this.kept?.note(changes, this.options);
  }

  /** @internal */
  protected override isSlowToDraw(): boolean {
    const content = this.content();
    const lengths = content.spec.surfaces.map(
      ({ positions }) => columnOf(content, positions, 'position')!.length,
    );
    return lengths.reduce((sum, length) => sum + length / 3, 0) > MANY_VERTICES;
  }

  /** @internal */
  protected override dropContent(): void {
    this.builder = this.scene = undefined;
  }

  private open(): Subject {
    if (this.subject) return this.subject;
    throw new InputError('This view is closed.');
  }

  private build(options: CheckedOptions): Content<Scene> {
    return (this.builder ??= new SceneBuilder(this.open())).build(options);
  }

  /** Nothing changes if the new options are refused. */
  private apply(given: CheckedOptions): void {
    const changes = this.open().adopt(given);
    const differs = (key: 'field' | 'component' | 'frame'): boolean =>
      key in changes && changes[key] !== this.options[key];
    const range = this.options.range === 'run' ? { range: 'run' as const } : {};
    const { isosurfaces } = this.options;
    const levels = Array.isArray(isosurfaces) ? { isosurfaces: isosurfaces.length } : {};
    const options: CheckedOptions = {
      ...this.options,
      ...((differs('field') || differs('component')) && {
        ...OF_ONE_QUANTITY,
        ...range,
        ...levels,
      }),
      ...(differs('frame') && { label: undefined }),
      ...(differs('field') && { component: undefined, frame: undefined }),
      ...changes,
      camera: { ...this.options.camera!, ...defined(changes.camera) },
    };
    this.scene = this.build(options);
    // From here on, the cut and the defaults stay as they are when the camera or the step moves.
    const { cut, field } = this.scene.spec.settings;
    const fixedCut = cut && {
      normal: { direction: cut.normal, facesCamera: false },
      position: cut.position,
      point: undefined,
    };
    const isProvisional = this.open().run?.savedSteps.length === 0;
    this.options = { ...options, cut: fixedCut, ...(!isProvisional && { field }) };
  }
}

/**
 * Shows a mesh, a domain, a field or a run. In JupyterLab you can turn it, cut it, play it and
 * probe it; everywhere else it is a picture.
 *
 * @example
 * view(run, 'vonMises');
 * view(run, 'stress', { component: '33', cut: 'x', deformation: 5 });
 * view(run, run.grains(), { column: 'vonMises' });
 * view(Field.project(mesh, { order: 6 }, ([x, y]) => Math.sin(x * y)), { contours: 12 });
 */
export function view(source: Viewable, options?: ViewOptions): View;
export function view(
  source: Viewable,
  field: string | Field | OwnValues,
  options?: ViewOptions,
): View;
export function view(
  source: Viewable,
  second?: string | Field | OwnValues | ViewOptions,
  third?: ViewOptions,
): View {
  const subject = new Subject(source);
  const isField = isColoring(second);
  const options = viewOptions(isField ? third : (second ?? third), 'view');
  const made = new View(subject, isField ? { ...options, field: second } : options);
  return options.show ? made.show() : made;
}
