// Decides where every part of a chart goes. The live chart and the saved one both draw this.
import type { ChartAxis, ChartFocus, ChartPanel, ChartSeries, ChartSpec } from '../payload.ts';
import { colorBarParts } from './color-bar.ts';
import { FONT_SIZE, LINE_HEIGHT, textWidth, wrapped } from './label.ts';
import { CORNERS, inCorner, isClear, legendOf } from './legend.ts';
import type { Box, Legend, LegendMetrics, Points } from './legend.ts';
import { type Tick, shareAlong, ticks, typeset } from './ticks.ts';

export const TICK_LENGTH = 4;
/** From the frame to the numbers of an axis. */
export const NUMBER_GAP = TICK_LENGTH + 3;
export const TITLE_SIZE = 14;
/** A legend stands beside the panels only if it takes less than this share of the width. */
const LEGEND_SHARE = 0.25;

export interface Margins {
  left: number;
  right: number;
  top: number;
  bottom: number;
}

export interface Space {
  width: number;
  height: number;
  /** A legend above or below, and a caption, add to the height and take nothing from the panels. */
  grows: boolean;
  /** The least room around the panels, with which they line up with those of other charts. */
  margins?: Partial<Margins>;
  /** The colour bar is drawn by someone else. */
  sharesColors?: boolean;
  legendMetrics: LegendMetrics;
  pointsOf(series: ChartSeries): Points;
}

export interface ArrangedAxis {
  ticks: Tick[];
  /** The lines of its label. */
  lines: string[];
  /** From the frame to the end of its numbers, and to the end of its label. */
  numbersEnd: number;
  end: number;
}

export interface ArrangedPanel {
  box: Box;
  x: ArrangedAxis;
  y: ArrangedAxis;
}

export interface Arrangement {
  height: number;
  /** What the panels need around them, with a legend and a colour bar. */
  margins: Margins;
  panels: ArrangedPanel[];
  /** The titles of the chart and of its panels, line by line, each centred on its place. */
  titles: { text: string; x: number; y: number; size: number }[];
  /** Its lines, and the middle of the first one's left end. */
  caption: { lines: string[]; x: number; y: number };
  legend?: Legend;
  colorBar?: Omit<Box, 'width'>;
}

/** A chart with the ranges that the user has zoomed to, and without the series switched off. */
export function focused(spec: ChartSpec, { ranges, hidden }: ChartFocus): ChartSpec {
  const panels = spec.panels.map((panel, i) => ({
    ...panel,
    x: { ...panel.x, range: ranges[i]?.x ?? panel.x.range },
    y: { ...panel.y, range: ranges[i]?.y ?? panel.y.range },
    series: panel.series.filter(({ legend }) => !hidden.includes(legend)),
  }));
  return { ...spec, panels };
}

/** Round numbers about `spacing` apart: three if they fit, and never so many that they touch. */
function ticksAlong(
  axis: ChartAxis,
  length: number,
  spacing: number,
  extent: (label: string) => number,
): Tick[] {
  const { range, log, tickUnit } = axis;
  const of = (count: number): Tick[] =>
    tickUnit
      ? ticks(range[0] / tickUnit, range[1] / tickUnit, count).map(({ value }) => ({
          value: value * tickUnit,
          label: typeset(value * tickUnit),
        }))
      : ticks(...range, count, log);
  const place = ({ value }: Tick): number => length * shareAlong(axis, value);
  const areApart = (a: Tick, b: Tick): boolean =>
    Math.abs(place(a) - place(b)) > (extent(a.label) + extent(b.label)) / 2 + 6;
  const wanted = Math.max(2, length / spacing);
  const fitting = [1, 1.4, 2, 0.7, 0.5]
    .map((factor) => of(factor * wanted))
    .filter((found) => found.slice(1).every((tick, i) => areApart(tick, found[i])));
  const enough = (least: number): Tick[] | undefined =>
    fitting.find(({ length }) => length >= least);
  return enough(3) ?? enough(2) ?? enough(1) ?? of(1);
}

function arrangeAxes(panel: ChartPanel, box: Box, breadth: number): ArrangedPanel {
  const widthOf = (label: string): number => breadth * textWidth(label);
  const arranged = (axis: ChartAxis, isAcross: boolean): ArrangedAxis => {
    if (panel.axes === 'none') return { ticks: [], lines: [], numbersEnd: 0, end: 0 };
    const length = isAcross ? box.width : box.height;
    const marks = isAcross
      ? ticksAlong(axis, length, 80, widthOf)
      : ticksAlong(axis, length, 50, () => FONT_SIZE);
    if (axis.isBare) return { ticks: marks, lines: [], numbersEnd: TICK_LENGTH, end: TICK_LENGTH };
    const numbers = isAcross ? FONT_SIZE : Math.max(0, ...marks.map(({ label }) => widthOf(label)));
    const lines = wrapped(axis.label, (length + 24) / breadth);
    const numbersEnd = NUMBER_GAP + numbers;
    return { ticks: marks, lines, numbersEnd, end: numbersEnd + 3 + LINE_HEIGHT * lines.length };
  };
  return { box, x: arranged(panel.x, true), y: arranged(panel.y, false) };
}

/** What a panel's numbers, labels and title take on each side of its frame. */
function needsOf(panel: ChartPanel, { box, x, y }: ArrangedPanel, breadth: number): Margins {
  const overhangs = (panel.x.isBare ? [] : x.ticks).map(
    ({ value, label }) =>
      (breadth * textWidth(label)) / 2 - box.width * (1 - shareAlong(panel.x, value)),
  );
  const titleLines = wrapped(panel.title, box.width / breadth).length;
  return {
    left: y.end + 2,
    right: Math.max(3, ...overhangs) + 2,
    top: titleLines > 0 ? LINE_HEIGHT * titleLines + 5 : 6,
    bottom: x.end + 3,
  };
}

/** Splits a length among columns or rows, by weight, leaving the room before and after each. */
function split(
  length: number,
  parts: { weight: number; before: number; after: number }[],
): { start: number; size: number }[] {
  const free = parts.reduce((rest, { before, after }) => rest - before - after, length);
  const unit = Math.max(free, 10 * parts.length) / parts.reduce((sum, one) => sum + one.weight, 0);
  let end = 0;
  return parts.map(({ weight, before, after }) => {
    const start = end + before;
    end = start + weight * unit + after;
    return { start, size: weight * unit };
  });
}

/** The largest box within `room` in which x and y have one scale, if the panel asks for that. */
function shaped({ axes, x, y }: ChartPanel, room: Box): Box {
  if (axes === 'free') return room;
  const span = ({ range, log }: ChartAxis): number =>
    Math.abs(log ? Math.log(range[1] / range[0]) : range[1] - range[0]);
  const aspect = span(x) / span(y);
  const width = Math.min(room.width, room.height * aspect);
  const height = width / aspect;
  const [left, top] = [(room.width - width) / 2, (room.height - height) / 2];
  return { x: room.x + left, y: room.y + top, width, height };
}

/** Lays the panels out within `outer`, the room that title, legend and colour bar have taken. */
function arrangePanels(
  { panels, columns, font: { breadth } }: ChartSpec,
  space: Space,
  outer: Margins,
): { arranged: ArrangedPanel[]; margins: Margins } {
  const rows = Math.ceil(panels.length / columns);
  const [columnOf, rowOf] = [(i: number) => i % columns, (i: number) => Math.floor(i / columns)];
  const margins = { ...outer };
  let needs = panels.map((): Margins => ({ left: 0, right: 0, top: 0, bottom: 0 }));
  let arranged: ArrangedPanel[] = [];
  const along = (
    [length, count]: [number, number],
    placeOf: (panel: number) => number,
    [first, last]: (keyof Margins)[],
  ): ReturnType<typeof split> => {
    const parts = Array.from({ length: count }, (_, place) => {
      const most = (side: keyof Margins): number =>
        Math.max(...needs.map((need, i) => (placeOf(i) === place ? need[side] : 0)));
      const weight = count === panels.length ? panels[place].weight : 1;
      const gap = place > 0 && first === 'left' ? 8 : 0;
      return { weight, before: most(first) + gap, after: most(last) };
    });
    margins[first] = outer[first] + parts[0].before;
    margins[last] = outer[last] + parts[count - 1].after;
    parts[0].before = Math.max(margins[first], space.margins?.[first] ?? 0);
    parts[count - 1].after = Math.max(margins[last], space.margins?.[last] ?? 0);
    return split(length, parts);
  };
  // The numbers depend on the room, and the room on the numbers. Needs only grow, so this settles.
  for (let pass = 0; pass < 4; pass++) {
    const across = along([space.width, columns], columnOf, ['left', 'right']);
    const down = along([space.height, rows], rowOf, ['top', 'bottom']);
    arranged = panels.map((panel, i) => {
      const [x, y] = [across[columnOf(i)], down[rowOf(i)]];
      const room = { x: x.start, y: y.start, width: x.size, height: y.size };
      return arrangeAxes(panel, shaped(panel, room), breadth);
    });
    needs = needs.map((known, i) => {
      const found = Object.entries(needsOf(panels[i], arranged[i], breadth));
      const most = found.map(([side, need]) => [side, Math.max(need, known[side as 'top'])]);
      return Object.fromEntries(most);
    });
  }
  return { arranged, margins };
}

/** The least box that holds the frames of all panels. */
function around(panels: ArrangedPanel[]): Box {
  const boxes = panels.map(({ box }) => box);
  const [x, y] = (['x', 'y'] as const).map((axis) => Math.min(...boxes.map((box) => box[axis])));
  const width = Math.max(...boxes.map((box) => box.x + box.width)) - x;
  return { x, y, width, height: Math.max(...boxes.map((box) => box.y + box.height)) - y };
}

/** The chart with its legend, if any, on this side of the panels. */
function arrangeAround(
  spec: ChartSpec,
  space: Space,
  side?: 'right' | 'above' | 'below',
  legend?: Legend,
): Arrangement {
  const { width } = space;
  const { breadth } = spec.font;
  const titleLines = wrapped(spec.title, (width - 8) / breadth, TITLE_SIZE);
  const titleHeight = titleLines.length && 18 * titleLines.length + 4;
  const lines = wrapped(spec.note, (width - 8) / breadth, FONT_SIZE - 1);
  const captionHeight = LINE_HEIGHT * lines.length;
  const [above, below] = ['above', 'below'].map((at) => (side === at ? legend!.height : 0));
  const height = space.height + (space.grows ? above + below + captionHeight : 0);
  const bar = space.sharesColors ? undefined : spec.colorBar;
  const barWidth = (length: number): number =>
    bar ? 6 + colorBarParts(bar, bar.label, length, { breadth }).width : 0;
  const legendWidth = side === 'right' ? legend!.width + 4 : 0;
  const within = (right: number): ReturnType<typeof arrangePanels> => {
    const outer = { left: 0, right, top: titleHeight + above, bottom: below + captionHeight };
    return arrangePanels(spec, { ...space, height }, outer);
  };
  const first = within(legendWidth + barWidth(height));
  const barLength = 0.8 * around(first.arranged).height;
  const { arranged, margins } = bar ? within(legendWidth + barWidth(barLength)) : first;

  const all = around(arranged);
  const centred = (size: number): number =>
    Math.max(0, Math.min(all.x + (all.width - size) / 2, width - size));
  const titles = titleLines.map((text, i) => {
    const size = breadth * textWidth(text, TITLE_SIZE);
    return { text, x: centred(size) + size / 2, y: 18 * i + 12, size: TITLE_SIZE };
  });
  arranged.forEach(({ box }, i) =>
    wrapped(spec.panels[i].title, box.width / breadth).forEach((text, line, { length }) => {
      const y = box.y - LINE_HEIGHT * (length - line - 0.5) - 3;
      titles.push({ text, x: box.x + box.width / 2, y, size: FONT_SIZE });
    }),
  );
  const beside = all.x + all.width + margins.right - legendWidth - barWidth(barLength);
  const places = legend && {
    right: { x: beside + barWidth(barLength) + 4, y: Math.min(all.y, height - legend.height) },
    above: { x: centred(legend.width), y: titleHeight },
    below: { x: centred(legend.width), y: height - captionHeight - below },
  };
  const longest = breadth * Math.max(0, ...lines.map((line) => textWidth(line, FONT_SIZE - 1)));
  return {
    height,
    margins,
    panels: arranged,
    titles,
    caption: {
      lines,
      x: Math.max(2, Math.min(all.x, width - longest - 4)),
      y: height - captionHeight + LINE_HEIGHT / 2,
    },
    legend: legend && { ...legend, ...places![side!] },
    colorBar: bar && { x: beside + 6, y: all.y + (all.height - barLength) / 2, height: barLength },
  };
}

/**
 * Left to itself, a legend takes a corner where it covers nothing; or else the right, if it is
 * narrow; or else rows below the panels.
 */
export function arrange(spec: ChartSpec, space: Space): Arrangement {
  const listed = spec.panels.flatMap(({ series }) => series.filter((one) => one.inLegend));
  const metrics = { ...space.legendMetrics, breadth: spec.font.breadth };
  const column = (room: number): Legend => legendOf(listed, room, false, metrics);
  const rows = (): Legend => legendOf(listed, space.width, true, metrics);
  const place = listed.length > 0 && spec.legend;
  if (place === 'right') return arrangeAround(spec, space, place, column(space.width / 2));
  if (place === 'above' || place === 'below') return arrangeAround(spec, space, place, rows());
  const bare = arrangeAround(spec, space);
  if (!place) return bare;
  if (place !== 'auto') {
    const [{ box }] = bare.panels;
    return { ...bare, legend: inCorner(column(box.width - 8), box, place) };
  }
  const whole = column(Infinity);
  for (const [i, { box }] of bare.panels.entries()) {
    const legend = CORNERS.map((corner) => inCorner(whole, box, corner)).find((candidate) =>
      isClear(candidate, spec.panels[i], box, space.pointsOf),
    );
    if (legend) return { ...bare, legend };
  }
  return whole.width <= LEGEND_SHARE * space.width && whole.height <= space.height
    ? arrangeAround(spec, space, 'right', whole)
    : arrangeAround(spec, space, 'below', rows());
}
