// Puts the arrangement that the kernel's pictures have too into plotly's terms.
import type { Annotations, Layout, LayoutAxis } from 'plotly.js';
import type { ChartAxis, ChartSpec } from '../../kernel/display/payload.ts';
import { TICK_LENGTH } from '../../kernel/display/shared/arrange.ts';
import type { ArrangedAxis, Arrangement } from '../../kernel/display/shared/arrange.ts';
import { BAR_WIDTH, colorBarParts } from '../../kernel/display/shared/color-bar.ts';
import { FONT_SIZE, LINE_HEIGHT, textWidth } from '../../kernel/display/shared/label.ts';
import type { LegendMetrics } from '../../kernel/display/shared/legend.ts';
import { fractionOf } from '../../kernel/display/shared/ticks.ts';
import { type Theme, cssColor } from '../theme.ts';
import { axisSuffix, markup } from './traces.ts';

/** plotly's legend has these measures, and its samples do not grow with the font. */
export const legendMetrics = (scale: number): LegendMetrics => ({
  row: (Math.max(1.3 * FONT_SIZE * scale, 16) + 3) / scale,
  key: 46 / scale,
  padding: 10 / scale,
});

/** The breadth of the font that this browser has for a family, which may be only a stand-in. */
export function breadthOf(family: string): number {
  const sample = 'True stress of run 0123456789';
  const context = new OffscreenCanvas(1, 1).getContext('2d')!;
  context.font = `100px ${family}`;
  return context.measureText(sample).width / textWidth(sample, 100);
}

function axisLayout(
  { range, log, isBare }: ChartAxis,
  { ticks, lines }: ArrangedAxis,
  { font: { scale }, gridLines }: ChartSpec,
  theme: Theme,
): Partial<LayoutAxis> {
  const font = { size: FONT_SIZE * scale };
  return {
    title: { text: lines.map(markup).join('<br>'), standoff: 4 * scale, font },
    type: log ? 'log' : 'linear',
    range: log ? range.map(Math.log10) : [...range],
    tickvals: ticks.map(({ value }) => value),
    ticktext: ticks.map(({ label }) => markup(label)),
    tickangle: 0,
    showticklabels: !isBare,
    showline: true,
    mirror: true,
    ticks: 'outside',
    ticklen: TICK_LENGTH * scale,
    linecolor: theme.ink,
    tickcolor: theme.ink,
    showgrid: gridLines,
    gridcolor: theme.grid,
    zeroline: false,
  };
}

/** `width` is that of the arrangement, before it is scaled to the font. */
export function chartLayout(
  spec: ChartSpec,
  { height, panels, titles, legend, colorBar }: Arrangement,
  width: number,
  theme: Theme,
): Partial<Layout> {
  const { scale, family, breadth } = spec.font;
  const within = (share: number): number => Math.max(0, Math.min(1, share));
  const [across, up] = [(x: number) => within(x / width), (y: number) => within(1 - y / height)];
  const placed = (text: string, x: number, y: number, size = FONT_SIZE): Partial<Annotations> => ({
    ...{ xref: 'paper', yref: 'paper', xanchor: 'center', yanchor: 'middle' },
    ...{ x: across(x), y: up(y), text: markup(text), font: { size: size * scale } },
    showarrow: false,
  });
  const annotations = titles.map(({ text, x, y, size }) => placed(text, x, y, size));
  const parts: Record<string, object> = {};
  spec.panels.forEach((panel, i) => {
    const [x, y] = [`x${axisSuffix(i)}`, `y${axisSuffix(i)}`] as ['x', 'y'];
    const { box } = panels[i];
    const visible = panel.axes !== 'none';
    parts[`xaxis${axisSuffix(i)}`] = {
      ...axisLayout(panel.x, panels[i].x, spec, theme),
      ...{ visible, anchor: y, domain: [across(box.x), across(box.x + box.width)] },
    };
    parts[`yaxis${axisSuffix(i)}`] = {
      ...axisLayout(panel.y, panels[i].y, spec, theme),
      ...{ visible, anchor: x, domain: [up(box.y + box.height), up(box.y)] },
    };
    for (const { text, anchor = 'middle', ...at } of panel.labels) {
      const xanchor = ({ start: 'left', middle: 'center', end: 'right' } as const)[anchor];
      annotations.push({ ...placed(text, 0, 0), ...at, xref: x, yref: y, xanchor });
    }
  });
  if (colorBar && spec.colorBar) {
    const bar = spec.colorBar;
    const { marks, lines, labelX } = colorBarParts(bar, bar.label, colorBar.height, { breadth });
    const middle = colorBar.y + colorBar.height / 2;
    lines.forEach((words, i) => {
      const x = colorBar.x + labelX + LINE_HEIGHT * i;
      annotations.push({ ...placed(words, x, middle), textangle: '-90' });
    });
    parts.coloraxis = {
      ...{ cmin: 0, cmax: 1 },
      colorscale: bar.colors.map((color, i) => [i / (bar.colors.length - 1), cssColor(color)]),
      colorbar: {
        ...{ x: across(colorBar.x), y: up(middle), xpad: 0, ypad: 0, outlinewidth: 0 },
        ...{ thickness: BAR_WIDTH * scale, len: colorBar.height / height },
        ...{ ticks: 'outside', ticklen: 3 * scale, tickcolor: theme.ink },
        tickvals: marks.map(({ value }) => fractionOf(bar, value)),
        ticktext: marks.map(({ label }) => markup(label)),
      },
    };
  }
  if (legend) {
    const { key } = legendMetrics(scale);
    const entrywidth = scale * (legend.width / legend.columns - key);
    parts.legend = {
      ...{ x: across(legend.x), y: up(legend.y), xanchor: 'left', yanchor: 'top' },
      ...{ traceorder: 'normal', maxheight: 1, itemdoubleclick: false },
      ...(legend.columns > 1 && { orientation: 'h', entrywidth }),
    };
  }
  return {
    ...parts,
    width: width * scale,
    height: height * scale,
    margin: { l: 0, r: 0, t: 0, b: 0, autoexpand: false } as Layout['margin'],
    annotations,
    font: { family, size: FONT_SIZE * scale, color: theme.ink },
    paper_bgcolor: theme.paper,
    plot_bgcolor: theme.paper,
    showlegend: legend !== undefined,
    separators: '.',
    barmode: 'overlay',
    bargap: 0.04,
    hovermode: 'closest',
  };
}
