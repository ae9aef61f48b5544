import type { Annotations, Layout, LayoutAxis } from 'plotly.js';
import type { ChartAxis, ChartSpec } from '../../kernel/display/payload.ts';
import type { Theme } from '../theme.ts';
import { axisSuffix, colorAxis, plainText } from './traces.ts';

function axisLayout({ label, range, log }: ChartAxis, theme: Theme): Partial<LayoutAxis> {
  const ends = log ? range.map(Math.log10) : range;
  const sizes = range.map(Math.abs);
  const isPlain =
    (log ? Math.min(...sizes) : Math.max(...sizes)) >= 1e-3 && Math.max(...sizes) < 1e6;
  return {
    title: { text: plainText(label), standoff: 8, font: { size: 14 } },
    type: log ? 'log' : 'linear',
    // As the automatic range, which a double click returns to and a zoom outlasts.
    autorange: range[0] < range[1] || 'reversed',
    autorangeoptions: { minallowed: Math.min(...ends), maxallowed: Math.max(...ends) },
    showline: true,
    mirror: true,
    ticks: 'outside',
    ticklen: 4,
    linecolor: theme.ink,
    tickcolor: theme.ink,
    gridcolor: theme.grid,
    zeroline: false,
    exponentformat: isPlain ? 'none' : 'power',
    automargin: true,
    // By itself, plotly labels 0.2 and 2000 alike as a small 2.
    ...(log && { minorloglabels: 'complete' }),
  };
}

/** Splits 0…1 by weight, with `gap` between the parts. */
function shares(weights: number[], gap: number): [number, number][] {
  const unit = (1 - gap * (weights.length - 1)) / weights.reduce((sum, weight) => sum + weight);
  let start = 0;
  return weights.map((weight) => {
    const part: [number, number] = [start, Math.min(1, start + weight * unit)];
    start = part[1] + gap;
    return part;
  });
}

export function chartLayout(spec: ChartSpec, theme: Theme, width: number): Partial<Layout> {
  const { panels, height } = spec;
  const stacked = spec.arrangement === 'column';
  const bare = panels.every((panel) => panel.axes === 'none');
  const titled = panels.some((panel) => panel.title);
  const gap = stacked ? (titled ? 36 : 16) / height : (bare || spec.sharesY ? 24 : 120) / width;
  const parts = shares(
    panels.map((panel) => panel.weight),
    gap,
  );
  const annotations: Partial<Annotations>[] = [];
  const axes: Record<string, Partial<LayoutAxis>> = {};
  panels.forEach((panel, i) => {
    const [x, y] = [`x${axisSuffix(i)}`, `y${axisSuffix(i)}`] as ['x', 'y'];
    const common = { visible: panel.axes !== 'none', constrain: 'domain' as const };
    // Plotly ignores the limits of an automatic range on axes of one scale, and may cut the data.
    const fixed = ({ range, log }: ChartAxis): Partial<LayoutAxis> =>
      panel.axes === 'free'
        ? {}
        : { autorange: false, range: log ? range.map(Math.log10) : [...range] };
    const above = stacked && i < panels.length - 1;
    axes[`xaxis${axisSuffix(i)}`] = {
      ...axisLayout(panel.x, theme),
      ...fixed(panel.x),
      ...common,
      anchor: y,
      domain: stacked ? [0, 1] : parts[i],
      ...(above && {
        matches: `x${axisSuffix(panels.length - 1)}` as 'x',
        showticklabels: false,
        title: { text: '' },
      }),
    };
    axes[`yaxis${axisSuffix(i)}`] = {
      ...axisLayout(panel.y, theme),
      ...fixed(panel.y),
      ...common,
      anchor: x,
      domain: stacked ? [1 - parts[i][1], 1 - parts[i][0]] : [0, 1],
      ...(panel.axes !== 'free' && { scaleanchor: x }),
      ...(spec.sharesY && i > 0 && { matches: 'y', showticklabels: false, title: { text: '' } }),
    };
    for (const { text, ...at } of panel.labels) {
      annotations.push({ ...at, xref: x, yref: y, text: plainText(text), showarrow: false });
    }
    if (!panel.title) return;
    const top = { x: 0.5, y: 1, xref: `${x} domain`, yref: `${y} domain` } as const;
    annotations.push({ ...top, text: plainText(panel.title), yanchor: 'bottom', showarrow: false });
  });
  const legendBelow = width < 560 || spec.colorBar !== undefined;
  return {
    ...axes,
    ...(spec.colorBar && { coloraxis: colorAxis(spec.colorBar) }),
    width,
    height,
    annotations,
    title: { text: plainText(spec.title), font: { size: 15 } },
    font: { family: theme.font, size: 13, color: theme.ink },
    paper_bgcolor: theme.paper,
    plot_bgcolor: theme.paper,
    margin: {
      l: bare ? 12 : 68,
      r: 16,
      t: 12 + (spec.title ? 30 : 0) + (titled ? 18 : 0),
      b: bare ? 12 : 48,
    },
    showlegend: panels.some((panel) => panel.series.some((series) => series.inLegend)),
    legend: {
      tracegroupgap: 0,
      ...(legendBelow && { orientation: 'h', yref: 'container', y: 0, yanchor: 'bottom' }),
    },
    separators: '.',
    barmode: 'overlay',
    bargap: 0.04,
    hovermode: 'closest',
    // Keeps the user's zoom while a live curve grows.
    uirevision: 'kept',
  };
}
