import { Field } from '../../fem/field.ts';
import { withUnit } from '../chart/columns.ts';
import { Figure } from '../figure.ts';
import type { ColorScale, Scene, ViewSettings } from '../payload.ts';
import type { Drawing, Room } from '../picture/page.ts';
import type { Content } from '../tables.ts';
import { type CheckedOptions, type ViewOptions, defined, viewOptions } from './options.ts';
import { sceneSvg } from './scene-svg.ts';
import { SceneBuilder } from './scene.ts';
import { Subject, type Viewable } from './subject.ts';
import { followRun } from '../follow.ts';
import { InputError } from '../../base/errors.ts';

/** What was set for one quantity makes no sense for the next. */
const OF_ONE_QUANTITY = { range: undefined, threshold: undefined };

/** A mesh, a domain, a field or a run, drawn in 2-D or 3-D. */
export class View extends Figure {
  private subject?: Subject;
  private options: CheckedOptions = {};
  private builder?: SceneBuilder;
  private scene?: Content<Scene>;
  private stopFollowing?: () => void;

  /** @internal */
  constructor(subject: Subject, options: CheckedOptions) {
    super('FieldView');
    this.subject = subject;
    this.apply({ ...subject.implied, ...defined(options) });
    if (!subject.run) return;
    this.stopFollowing = followRun(subject.run, (isOver) => {
      this.scene = undefined;
      this.refresh();
      if (isOver) this.keepPicture();
    });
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
    return [`View of ${quantity.name}`, caption, warning].filter(Boolean).join('\n');
  }

  /** @internal */
  content(): Content<Scene> {
    return (this.scene ??= this.build(this.options));
  }

  /** @internal */
  draw({ width, height, pixelRatio }: Room): Drawing {
    const content = this.content();
    const spec = { ...content.spec, height: height ?? content.spec.height };
    return { svg: sceneSvg({ ...content, spec }, width, pixelRatio), height: spec.height };
  }

  /** @internal */
  colorBar(): (ColorScale & { label: string }) | undefined {
    const { colorScale, quantity } = this.content().spec;
    return colorScale && { ...colorScale, label: withUnit(quantity.name, quantity.unit) };
  }

  /** @internal */
  protected override applyChange(settings: Partial<ViewSettings>): void {
    const changes = defined(viewOptions(settings, 'view'));
    // At the end of its time line, a view follows a running simulation again.
    if (changes.step === this.subject?.steps.at(-1)) changes.step = undefined;
    this.apply(changes);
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
    const differs = (key: 'field' | 'component'): boolean =>
      key in changes && changes[key] !== this.options[key];
    const range = this.options.range === 'run' ? { range: 'run' as const } : {};
    const options: CheckedOptions = {
      ...this.options,
      ...((differs('field') || differs('component')) && { ...OF_ONE_QUANTITY, ...range }),
      ...(differs('field') && { component: undefined }),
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
 * view(Field.project(mesh, { order: 6 }, ([x, y]) => Math.sin(x * y)), { contours: 12 });
 */
export function view(source: Viewable, options?: ViewOptions): View;
export function view(source: Viewable, field: string | Field, options?: ViewOptions): View;
export function view(
  source: Viewable,
  second?: string | Field | ViewOptions,
  third?: ViewOptions,
): View {
  const subject = new Subject(source);
  const isField = typeof second === 'string' || second instanceof Field;
  const options = viewOptions(isField ? third : (second ?? third), 'view');
  const made = new View(subject, isField ? { ...options, field: second } : options);
  return options.show ? made.show() : made;
}
