import type { Scene } from '../../kernel/display/payload.ts';
import { plainLabel } from '../../kernel/display/shared/label.ts';
import { button, element, takeKeys } from '../dom.ts';
import type { FigureModel } from '../figure-model.ts';
import type { Painter } from '../painter.ts';
import { announceStep, onStep } from '../step-link.ts';
import { afterKey } from './camera.ts';
import { SWITCHES, bar, cutControls, mainControls, moreControls } from './controls.ts';
import { type Change, Inputs } from './inputs.ts';
import { Stage } from './stage.ts';

const PLAY_PAUSE_MS = 90;
const KEYS =
  'Drag or arrow keys turn, with Shift they slide. After a click the wheel zooms, as + and − do. ' +
  'x, y, z look along an axis; r resets. o and O refine and coarsen. [ and ] move the cut. ' +
  'Space plays; comma and full stop step. p probes the centre; l switches the light.';

/** A field view: its controls, its picture and its time line. */
export class FieldPainter implements Painter {
  private readonly inputs = new Inputs((settings) => this.change(settings));
  private readonly error = element('div', { className: 'gb-error', role: 'alert', hidden: true });
  private readonly playButton = button('▶', 'Play (Space)', () => this.togglePlay());
  private readonly lifetime = new AbortController();
  private readonly stage = new Stage({
    cameraMoved: (camera) => this.change({ camera }),
    drawn: () => this.onDrawn(),
    failed: (message) => this.showError(message),
  });
  private isPlaying = false;
  private playTimer?: number;
  private announcedStep?: number;

  constructor(
    private readonly host: HTMLElement,
    private readonly model: FigureModel,
  ) {
    const { inputs, stage } = this;
    const help = element('div', { className: 'gb-quiet' }, KEYS);
    const more = element(
      'div',
      { className: 'gb-bar gb-options', hidden: true },
      ...moreControls(inputs),
      help,
    );
    const options = button('Options', 'Colours, threshold, deformation and more', () => {
      more.hidden = !more.hidden;
      options.ariaPressed = String(!more.hidden);
    });
    const top = bar(
      ...mainControls(inputs),
      options,
      element('span', { className: 'gb-grow' }),
      button('Reset', 'Reset the camera (r)', () => this.change({ camera: this.scene.home })),
      button('PNG', 'Save as PNG', () => void stage.savePng()),
    );
    host.append(top, more, cutControls(inputs), this.error, stage.node, this.timeLine());
    takeKeys(stage.node, (event) => this.onKey(event));
    onStep('pick', this.lifetime.signal, (run, step) => {
      if (run !== this.scene?.run) return;
      const distance = (saved: number): number => Math.abs(saved - step);
      const nearest = this.scene.choices.steps.reduce((a, b) =>
        distance(b) < distance(a) ? b : a,
      );
      this.change({ step: nearest });
    });
  }

  /** The kernel's scene, with the changes that are still on their way to it. */
  private get scene(): Scene {
    return this.inputs.scene;
  }

  update(): void {
    const { answer } = this.model.frame!;
    if (answer) this.showError(answer.error);
    this.refresh();
  }

  redraw(): void {
    this.stage.redraw();
  }

  dispose(): void {
    clearTimeout(this.playTimer);
    this.lifetime.abort();
    this.stage.dispose();
  }

  private change(settings: Change): void {
    if (!this.model.frame) return;
    this.model.change(settings);
    this.refresh();
  }

  private refresh(): void {
    if (!this.model.frame) return;
    const latest = this.model.frame.spec as Scene;
    // These are in a form that only the kernel can complete, until it has answered.
    const { cut, fibre, ...changes } = this.model.unansweredChanges;
    const settings = { ...latest.settings, ...changes };
    if (cut && Array.isArray(cut.normal)) settings.cut = cut;
    if (fibre && Array.isArray(fibre.direction)) settings.fibre = fibre;
    const scene = { ...latest, settings };
    this.inputs.update(scene);
    this.stage.show(scene, this.model.tables);
    this.host.ariaBusy = 'true';
    const subject = [scene.quantity.name, scene.caption, scene.warning].filter(Boolean).join('. ');
    this.stage.node.ariaLabel = `View of ${plainLabel(subject)}`;
  }

  private showError(message?: string): void {
    this.error.hidden = !message;
    this.error.textContent = message ?? '';
    if (message && this.isPlaying) this.togglePlay();
  }

  private onDrawn(): void {
    if (Object.keys(this.model.unansweredChanges).length > 0) return;
    this.host.ariaBusy = 'false';
    const { run, settings, choices } = this.scene;
    const moved = this.announcedStep !== undefined && this.announcedStep !== settings.step;
    if (run && moved) announceStep('show', run, settings.step);
    this.announcedStep = settings.step;
    if (!this.isPlaying) return;
    if (settings.step === choices.steps.at(-1)) return this.togglePlay();
    clearTimeout(this.playTimer);
    this.playTimer = window.setTimeout(() => this.advance(1), PLAY_PAUSE_MS);
  }

  private timeLine(): HTMLElement {
    const { inputs } = this;
    const steps = (): number[] => this.scene.choices.steps;
    const slider = inputs.slider(
      'Step',
      () => steps().length - 1,
      () => steps().indexOf(this.scene.settings.step),
      (at) => ({ step: steps()[at] }),
    );
    const label = inputs.keep(element('span', { className: 'gb-quiet' }), (node) => {
      node.textContent = `step ${this.scene.settings.step} of ${steps().at(-1)}`;
    });
    return inputs.shownIf(() => steps().length > 1, bar(this.playButton, slider, label));
  }

  private advance(by: number): void {
    const { steps } = this.scene.choices;
    const step = steps[steps.indexOf(this.scene.settings.step) + by];
    if (step !== undefined) this.change({ step });
  }

  private togglePlay(): void {
    const { steps } = this.scene.choices;
    this.isPlaying = !this.isPlaying && steps.length > 1;
    this.playButton.textContent = this.isPlaying ? '❚❚' : '▶';
    this.playButton.title = `${this.isPlaying ? 'Pause' : 'Play'} (Space)`;
    clearTimeout(this.playTimer);
    if (!this.isPlaying) return;
    if (this.scene.settings.step === steps.at(-1)) this.change({ step: steps[0] });
    else this.advance(1);
  }

  private onKey(event: KeyboardEvent): boolean {
    const { scene, stage } = this;
    const { settings } = scene;
    const factor = settings.subdivision === 'auto' ? scene.subdivision : settings.subdivision;
    const moveCut = (by: number): void => {
      if (!settings.cut) return;
      const position = Math.max(0, Math.min(1, settings.cut.position + by));
      this.change({ cut: { ...settings.cut, position } });
    };
    const actions: Record<string, () => void> = {
      o: () => this.change({ subdivision: factor + 1 }),
      O: () => this.change({ subdivision: Math.max(1, factor - 1) }),
      '[': () => moveCut(-0.025),
      ']': () => moveCut(0.025),
      ',': () => this.advance(-1),
      '.': () => this.advance(1),
      ' ': () => this.togglePlay(),
      p: () => stage.pin(stage.view.center),
    };
    const camera = afterKey(settings.camera, scene, stage.view, event);
    if (camera) this.change({ camera });
    else if (event.key in SWITCHES) this.change(SWITCHES[event.key](settings));
    else if (event.key in actions) actions[event.key]();
    else return false;
    return true;
  }
}
