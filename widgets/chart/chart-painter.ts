import type { Data, PlotlyHTMLElement } from 'plotly.js';
import type { ChartFocus, ChartSpec, FileFormat } from '../../kernel/display/payload.ts';
import { arrange, focused } from '../../kernel/display/shared/arrange.ts';
import { plainLabel } from '../../kernel/display/shared/label.ts';
import { button, element, shortNumber, takeKeys } from '../dom.ts';
import type { FigureModel } from '../figure-model.ts';
import type { Painter } from '../painter.ts';
import { announceStep, onStep } from '../step-link.ts';
import { column } from '../tables.ts';
import { type Theme, currentTheme } from '../theme.ts';
import { saveCsv } from './export.ts';
import { breadthOf, chartLayout, legendMetrics } from './layout.ts';
import Plotly from './plotly.ts';
import { type Curve, axisSuffix, holdsData, readCurves } from './traces.ts';
import { curveTrace, gridTrace, rimTrace } from './traces.ts';

const CONFIG = {
  displayModeBar: false,
  typesetMath: false,
  showTips: false,
  doubleClick: false,
} as const;

/** A chart: the plot, its progress bar, and a line with the marked point and the export buttons. */
export class ChartPainter implements Painter {
  private readonly plot = element('div', { className: 'gb-chart' });
  private readonly progress = element('progress', { max: 1, ariaLabel: 'Progress' });
  private readonly progressText = element('span', { className: 'gb-quiet' });
  private readonly progressBar = element('div', { className: 'gb-bar gb-progress', hidden: true });
  private readonly note = element('span', { className: 'gb-grow gb-note', ariaLive: 'polite' });
  private readonly lifetime = new AbortController();
  private spec?: ChartSpec;
  private curves: Curve[] = [];
  private grids: (Float64Array | undefined)[] = [];
  /** The point that was clicked, walked to with the keys, or is shown by a view of the same run. */
  private marked?: { curve: number; point: number };
  private readonly focus: ChartFocus = { ranges: {}, hidden: [] };
  private scheduled = 0;
  private listening = false;

  constructor(
    private readonly host: HTMLElement,
    private readonly model: FigureModel,
  ) {
    this.progressBar.append(this.progress, this.progressText);
    const footer = element(
      'div',
      { className: 'gb-bar gb-quiet gb-exports' },
      this.note,
      button('PDF', 'Save as PDF', () => this.save('pdf')),
      button('SVG', 'Save as SVG', () => this.save('svg')),
      button('PNG', 'Save as PNG', () => this.save('png')),
      button('CSV', 'Save as CSV', () => saveCsv(this.spec!, this.curves, this.grids)),
    );
    host.append(this.progressBar, this.plot, footer);
    takeKeys(this.plot, ({ key }) => this.walk(key));
    onStep('show', this.lifetime.signal, (run, step) => this.markStep(run, step));
  }

  update(): void {
    const spec = (this.spec = this.model.frame!.spec as ChartSpec);
    const { tables } = this.model;
    this.curves = readCurves(spec, tables);
    this.grids = spec.panels.map(({ grid }) => grid && column(tables.get(grid.table), 'value'));
    this.progressBar.hidden = !spec.progress;
    this.progress.value = spec.progress?.fraction ?? 0;
    this.progressText.textContent = spec.progress?.text ?? '';
    const [{ x, y }] = spec.panels;
    const subject = plainLabel(spec.title || `${y.label} against ${x.label}`);
    this.plot.ariaLabel = `Chart: ${subject}. The arrow keys walk along the curves.`;
    this.plot.style.height ||= `${spec.height}px`;
    this.redraw();
  }

  redraw(): void {
    cancelAnimationFrame(this.scheduled);
    this.scheduled = requestAnimationFrame(() => void this.draw());
  }

  dispose(): void {
    cancelAnimationFrame(this.scheduled);
    this.lifetime.abort();
    Plotly.purge(this.plot);
  }

  private async draw(): Promise<void> {
    const { spec } = this;
    if (!spec || this.host.clientWidth === 0) return;
    const theme = currentTheme();
    const { scale } = spec.font;
    const width = this.host.clientWidth / scale;
    const font = { ...spec.font, breadth: breadthOf(spec.font.family) };
    // The caption is text below the plot, and what is switched off keeps its place in the legend.
    const shown = focused({ ...spec, font, note: '' }, { ...this.focus, hidden: [] });
    const arrangement = arrange(shown, {
      ...{ width, height: spec.height / scale, grows: true },
      legendMetrics: legendMetrics(scale),
      pointsOf: ({ table }) => this.curves.find((curve) => curve.table === table)!,
    });
    const entryOf = ({ legend }: Curve): string =>
      arrangement.legend?.entries.find(({ series }) => series.legend === legend)?.text ?? legend;
    const traces = [
      ...this.gridTraces(spec, theme),
      ...this.curves.map((curve, i) => ({
        ...curveTrace(curve, entryOf(curve), scale, theme),
        uid: `curve${i}`,
        visible: this.focus.hidden.includes(curve.legend) ? 'legendonly' : true,
      })),
      ...this.markTrace(theme),
    ] as Data[];
    this.note.textContent = plainLabel([spec.note, this.describeMark()].filter(Boolean).join('\n'));
    this.plot.style.height = `${arrangement.height * scale}px`;
    const layout = chartLayout(shown, arrangement, width, theme);
    const plot: PlotlyHTMLElement = await Plotly.react(this.plot, traces, layout, CONFIG);
    if (this.listening || this.lifetime.signal.aborted) return;
    this.listening = true;
    this.listen(plot);
  }

  private listen(plot: PlotlyHTMLElement): void {
    const curveAt = (trace: number): number =>
      Number((plot.data[trace] as { uid?: string }).uid?.slice('curve'.length));
    plot.on('plotly_click', ({ points: [{ curveNumber, pointIndex }] }) => {
      if (this.curves[curveAt(curveNumber)]) this.pick(curveAt(curveNumber), pointIndex);
    });
    plot.on('plotly_legendclick', ({ curveNumber }) => {
      const { legend } = this.curves[curveAt(curveNumber)];
      const { hidden } = this.focus;
      const others = hidden.filter((name) => name !== legend);
      this.focus.hidden = others.length < hidden.length ? others : [...hidden, legend];
      this.redraw();
      return false;
    });
    plot.on('plotly_relayout', (changes) => this.zoom(changes as Record<string, number>));
    plot.on('plotly_doubleclick', () => {
      this.focus.ranges = {};
      this.redraw();
    });
  }

  /** Notes the ranges that were dragged out. Drawing again gives them their ticks. */
  private zoom(changes: Record<string, number | undefined>): void {
    const { panels, shared } = this.spec!;
    const { ranges } = this.focus;
    panels.forEach((panel, i) => {
      for (const axis of ['x', 'y'] as const) {
        const ends = [0, 1].map((end) => changes[`${axis}axis${axisSuffix(i)}.range[${end}]`]);
        if (ends.every((end) => end === undefined)) continue;
        const range = (ranges[i]?.[axis] ?? panel[axis].range).map((old, k) =>
          ends[k] === undefined ? old : panel[axis].log ? 10 ** ends[k] : ends[k],
        );
        for (const each of axis === shared ? panels.keys() : [i]) {
          ranges[each] = { ...ranges[each], [axis]: range };
        }
      }
    });
    this.redraw();
  }

  /** The kernel draws the file, as `save` would, of what is in view. */
  private save(format: FileFormat): void {
    this.model.request({ type: 'save', format, width: this.host.clientWidth, focus: this.focus });
  }

  private gridTraces({ panels, colorBar }: ChartSpec, theme: Theme): Data[] {
    return panels.flatMap(({ grid }, i) => {
      if (!grid) return [];
      const colors = gridTrace(grid, i, this.grids[i]!, colorBar!);
      const rim = this.model.tables.get(grid.clip ?? '');
      const [x, y] = ['x', 'y'].map((name) => column<Float64Array>(rim, name));
      return x && y ? [colors, rimTrace(grid, i, { x, y }, theme)] : [colors];
    });
  }

  private markTrace(theme: Theme): Data[] {
    const curve = this.marked && this.curves[this.marked.curve];
    if (!curve) return [];
    const { point } = this.marked!;
    const suffix = axisSuffix(curve.panel);
    const marker = { symbol: 'circle-open', size: 12, color: theme.ink, line: { width: 2 } };
    const at = {
      x: [curve.x[point]],
      y: [curve.y[point]],
      xaxis: `x${suffix}`,
      yaxis: `y${suffix}`,
    };
    const aside = { showlegend: false, hoverinfo: 'skip', cliponaxis: false } as const;
    return [{ type: 'scatter', mode: 'markers', ...at, ...aside, marker }];
  }

  private describeMark(): string {
    const curve = this.marked && this.curves[this.marked.curve];
    if (!curve || this.marked!.point >= curve.x.length) return '';
    const { point } = this.marked!;
    const name = [curve.name, curve.step && `step ${curve.step[point]}`].filter(Boolean).join(', ');
    return `${name}: ${shortNumber(curve.x[point])}, ${shortNumber(curve.y[point])}`;
  }

  private pick(curve: number, point: number): void {
    this.marked = { curve, point };
    this.redraw();
    const { run, step } = this.curves[curve];
    if (run && step) announceStep('pick', run, step[point]);
  }

  private markStep(run: string, step: number): void {
    const follows = (curve?: Curve): boolean => curve?.run === run && !!curve.step?.includes(step);
    const kept = this.marked && follows(this.curves[this.marked.curve]);
    const curve = kept ? this.marked!.curve : this.curves.findIndex(follows);
    if (curve < 0) return;
    this.marked = { curve, point: this.curves[curve].step!.indexOf(step) };
    this.redraw();
  }

  /** Left, right, Home and End move along a curve; up and down go to the next curve. */
  private walk(key: string): boolean {
    const order = this.curves.flatMap((curve, i) => (holdsData(curve) ? i : []));
    if (order.length === 0) return false;
    const { curve, point } = this.marked ?? { curve: order[0], point: -1 };
    const neighbour = (by: number): number => order.at((order.indexOf(curve) + by) % order.length)!;
    const moves: Record<string, [number, number]> = {
      ArrowRight: [curve, point + 1],
      ArrowLeft: [curve, point - 1],
      ArrowDown: [neighbour(1), point],
      ArrowUp: [neighbour(-1), point],
      Home: [curve, 0],
      End: [curve, Infinity],
    };
    if (!(key in moves)) return false;
    const [next, to] = moves[key];
    this.pick(next, Math.max(0, Math.min(to, this.curves[next].x.length - 1)));
    return true;
  }
}
