import { type Camera, LOOK, type Scene } from '../../kernel/display/payload.ts';
import {
  type Overlay,
  type Projection,
  overlay,
  projection,
} from '../../kernel/display/shared/framing.ts';
import { FONT_SIZE, spansOf } from '../../kernel/display/shared/label.ts';
import { download, element } from '../dom.ts';
import { currentTheme } from '../theme.ts';
import { dragged, zoomed } from './camera.ts';
import { GpuScene } from './gpu.ts';
import { type Patches, readPatches } from './patches.ts';
import { describeHit, probe } from './probe.ts';

type Pixel = [number, number];

export interface StageListener {
  cameraMoved(camera: Camera): void;
  drawn(): void;
  failed(message: string): void;
}

/** Writes a label with its subscripts and italics, centred on y. */
function write(
  pen: CanvasRenderingContext2D,
  { at: [x, y], text, anchor }: Overlay['labels'][number],
  family: string,
): void {
  const spans = spansOf(text).map((span) => {
    const font =
      (pen.font = `${span.isItalic ? 'italic ' : ''}${FONT_SIZE * span.size}px ${family}`);
    return { ...span, font, width: pen.measureText(span.text).width };
  });
  const whole = spans.reduce((sum, { width }) => sum + width, 0);
  let left = x - (anchor === 'start' ? 0 : anchor === 'end' ? whole : whole / 2);
  for (const span of spans) {
    pen.font = span.font;
    pen.fillText(span.text, left, y + FONT_SIZE * (0.36 - span.rise));
    left += span.width;
  }
}

/** The picture of a view, and what the pointer does on it. */
export class Stage {
  private readonly canvas = element('canvas');
  readonly node = element('div', { className: 'gb-stage' }, this.canvas);
  private readonly tip = element('div', { className: 'gb-probe', hidden: true });
  /** What lies under the pinned point, now and after every change. */
  private readonly reading = element('div', { className: 'gb-reading', ariaLive: 'polite' });
  private readonly gpu = new GpuScene();
  private readonly legend = { source: '', image: new Image() };
  private scene?: Scene;
  private surfaces: Patches[] = [];
  private camera!: Camera;
  private drag?: { last: Pixel; moved: boolean };
  private pinned?: Pixel;
  private scheduled = 0;

  constructor(private readonly listener: StageListener) {
    this.node.append(this.reading, this.tip);
    const { canvas } = this;
    canvas.onpointerdown = (event) => {
      // The right button belongs to JupyterLab's menu, which may swallow its release.
      if (event.button === 2) return;
      canvas.setPointerCapture(event.pointerId);
      this.drag = { last: [event.offsetX, event.offsetY], moved: false };
    };
    canvas.onpointermove = (event) => this.onPointerMove(event);
    canvas.onpointerup = canvas.onpointercancel = (event) => {
      if (this.drag?.moved) listener.cameraMoved(this.camera);
      else if (this.drag) this.pin([event.offsetX, event.offsetY]);
      this.drag = undefined;
    };
    canvas.onpointerleave = () => (this.tip.hidden = true);
    canvas.ondblclick = () => listener.cameraMoved(this.scene!.home);
    canvas.addEventListener('wheel', (event) => this.onWheel(event), { passive: false });
  }

  get view(): Projection {
    return projection(this.scene!, this.camera, this.node.clientWidth);
  }

  show(scene: Scene, tables: Map<string, Uint8Array>): void {
    if (!this.drag?.moved) this.moveCamera(scene.settings.camera);
    this.scene = scene;
    this.surfaces = scene.surfaces.map((surface) => readPatches(surface, tables));
    this.gpu.update(scene, this.surfaces);
    this.canvas.style.height = `${scene.height}px`;
    this.tip.hidden = true;
    this.redraw();
  }

  /** Marks a pixel and reports what is there. A pixel beside the body takes the mark away. */
  pin(pixel: Pixel): void {
    this.pinned = pixel;
    this.redraw();
  }

  redraw(): void {
    cancelAnimationFrame(this.scheduled);
    this.scheduled = requestAnimationFrame(() => void this.draw());
  }

  async savePng(): Promise<void> {
    const canvas = element('canvas');
    await this.loadLegend();
    this.paint(canvas, 3);
    canvas.toBlob((blob) => download('view.png', blob!));
  }

  dispose(): void {
    cancelAnimationFrame(this.scheduled);
    this.gpu.dispose();
    this.scene = undefined;
    this.surfaces = [];
    this.canvas.width = this.canvas.height = 0;
  }

  private moveCamera(camera: Camera): void {
    if (JSON.stringify(camera) !== JSON.stringify(this.camera)) this.pinned = undefined;
    this.camera = camera;
  }

  private describe(pixel: Pixel): string[] {
    const hit = probe(this.scene!, this.surfaces, this.view, pixel);
    return hit ? describeHit(hit, this.scene!, 1 / this.view.scale) : [];
  }

  private onPointerMove({ offsetX: x, offsetY: y, shiftKey, buttons }: PointerEvent): void {
    if (!this.scene) return;
    const lines = this.drag ? [] : this.describe([x, y]);
    this.tip.hidden = lines.length === 0;
    this.tip.textContent = lines.join('\n');
    const onLeft = x > this.node.clientWidth - this.tip.offsetWidth - 20;
    this.tip.style.left = `${onLeft ? x - this.tip.offsetWidth - 10 : x + 14}px`;
    this.tip.style.top = `${Math.min(y + 14, this.scene.height - this.tip.offsetHeight)}px`;
    if (!this.drag) return;
    const [dx, dy] = [x - this.drag.last[0], y - this.drag.last[1]];
    if (!this.drag.moved && Math.hypot(dx, dy) < 3) return;
    this.drag = { last: [x, y], moved: true };
    this.moveCamera(dragged(this.camera, this.scene, dx, dy, shiftKey || buttons > 1));
    this.redraw();
  }

  /** The wheel keeps scrolling the notebook until the view has been clicked. */
  private onWheel(event: WheelEvent): void {
    if (!this.scene || (document.activeElement !== this.node && !event.ctrlKey)) return;
    event.preventDefault();
    const factor = Math.exp(-event.deltaY * (event.deltaMode === 0 ? 0.002 : 0.05));
    const pixel: Pixel = [event.offsetX, event.offsetY];
    this.listener.cameraMoved(zoomed(this.camera, this.scene, this.view, factor, pixel));
  }

  private async loadLegend(): Promise<void> {
    const svg = this.scene?.legend?.svg.replaceAll('currentColor', currentTheme().ink);
    if (!svg) return;
    if (svg !== this.legend.source) {
      this.legend.source = svg;
      this.legend.image = new Image();
      this.legend.image.src = `data:image/svg+xml,${encodeURIComponent(svg)}`;
    }
    await this.legend.image.decode();
  }

  private async draw(): Promise<void> {
    try {
      await this.loadLegend();
      if (!this.scene || this.node.clientWidth === 0) return;
      const lines = this.pinned ? this.describe(this.pinned) : [];
      this.paint(
        this.canvas,
        Math.min(devicePixelRatio, 2),
        lines.length ? this.pinned : undefined,
      );
      this.reading.textContent = lines.join(', ');
      this.listener.drawn();
    } catch (error) {
      this.listener.failed(`This browser could not draw the view, which needs WebGL 2. ${error}`);
    }
  }

  private paint(canvas: HTMLCanvasElement, pixelRatio: number, mark?: Pixel): void {
    const [scene, view, theme] = [this.scene!, this.view, currentTheme()];
    const [width, height] = [this.node.clientWidth, scene.height];
    const picture = this.gpu.draw(scene, view, width, pixelRatio);
    [canvas.width, canvas.height] = [picture.width, picture.height];
    const pen = canvas.getContext('2d')!;
    pen.fillStyle = theme.paper;
    pen.fillRect(0, 0, canvas.width, canvas.height);
    pen.drawImage(picture, 0, 0);
    pen.scale(pixelRatio, pixelRatio);
    if (scene.legend) {
      const { width: across, height: down } = scene.legend;
      pen.fillRect(width - across, 0, across, height);
      pen.drawImage(this.legend.image, width - across, (height - down) / 2, across, down);
    }

    const { boxes, lines, labels } = overlay(scene, view, width);
    for (const { box, isInk } of boxes) {
      pen.fillStyle = isInk ? theme.ink : theme.paper;
      pen.fillRect(...box);
    }
    pen.strokeStyle = theme.ink;
    pen.beginPath();
    for (const [x1, y1, x2, y2] of lines) {
      pen.moveTo(x1, y1);
      pen.lineTo(x2, y2);
    }
    pen.stroke();
    for (const label of labels) {
      pen.fillStyle = label.isWarning ? LOOK.warningColor : theme.ink;
      write(pen, label, theme.font);
    }

    if (!mark) return;
    pen.beginPath();
    pen.arc(...mark, 5, 0, 2 * Math.PI);
    Object.assign(pen, { strokeStyle: '#000', lineWidth: 3.5 }).stroke();
    Object.assign(pen, { strokeStyle: '#fff', lineWidth: 1.5 }).stroke();
  }
}
