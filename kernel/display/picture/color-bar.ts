import type { ColorScale } from '../payload.ts';
import { BAR_WIDTH, colorBarParts } from '../shared/color-bar.ts';
import { LINE_HEIGHT } from '../shared/label.ts';
import { cssColor, line, tag, text } from './svg.ts';

/**
 * An upright colour bar with its top left corner at the origin, and the width that it takes. By
 * default the numbers get a least room, so that a view does not shift from step to step.
 */
export function colorBar(
  scale: ColorScale,
  label: string,
  height: number,
  fit: Parameters<typeof colorBarParts>[3] = { leastRoom: height > 200 ? 34 : 0 },
): { svg: string; width: number } {
  const { colors } = scale;
  const stops = colors.flatMap((color, i) => {
    const offset = `${((100 * i) / (colors.length - 1)).toFixed(1)}%`;
    return i % 5 === 0 ? tag('stop', { offset, 'stop-color': cssColor(color) }) : [];
  });
  const { marks, lines, labelX, width } = colorBarParts(scale, label, height, fit);
  const svg = [
    tag('linearGradient', { id: 'colors', x1: 0, y1: 1, x2: 0, y2: 0 }, ...stops),
    tag('rect', { width: BAR_WIDTH, height, fill: 'url(#colors)' }),
    ...marks.flatMap(({ y, label }) => [
      line(BAR_WIDTH, y, BAR_WIDTH + 3, y),
      text(label, BAR_WIDTH + 6, y, { anchor: 'start' }),
    ]),
    ...lines.map((words, i) => text(words, labelX + LINE_HEIGHT * i, height / 2, { turned: true })),
  ];
  return { svg: svg.join(''), width };
}
