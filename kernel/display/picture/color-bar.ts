import { fractionOf } from '../color-maps.ts';
import type { ColorScale } from '../payload.ts';
import { cssColor, line, tag, text, textWidth } from './svg.ts';
import { ticks } from './ticks.ts';

const BAR_WIDTH = 14;

/** An upright colour bar with its top left corner at the origin, and the width that it takes. */
export function colorBar(
  scale: ColorScale,
  label: string,
  height: number,
): { svg: string; width: number } {
  const { colors, min, max, log } = scale;
  const stops = colors.flatMap((color, i) => {
    const offset = `${((100 * i) / (colors.length - 1)).toFixed(1)}%`;
    return i % 5 === 0 ? tag('stop', { offset, 'stop-color': cssColor(color) }) : [];
  });
  const marks = ticks(min, max, Math.max(2, height / 55), log);
  // A least width keeps the picture from shifting as the labels change from step to step.
  const labelsEnd = BAR_WIDTH + 8 + Math.max(36, ...marks.map((mark) => textWidth(mark.label)));
  const svg = [
    tag('linearGradient', { id: 'colors', x1: 0, y1: 1, x2: 0, y2: 0 }, ...stops),
    tag('rect', { width: BAR_WIDTH, height, fill: 'url(#colors)' }),
    ...marks.flatMap(({ value, label }) => {
      const y = height * (1 - fractionOf(scale, value));
      return [
        line(BAR_WIDTH, y, BAR_WIDTH + 4, y),
        text(label, BAR_WIDTH + 7, y, { anchor: 'start' }),
      ];
    }),
    text(label, labelsEnd + 8, height / 2, { size: 13, turned: true }),
  ];
  return { svg: svg.join(''), width: Math.ceil(labelsEnd + 20) };
}
