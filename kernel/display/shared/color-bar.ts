import type { ColorScale } from '../payload.ts';
import { LINE_HEIGHT, textWidth, wrapped } from './label.ts';
import { type Tick, fractionOf, ticks } from './ticks.ts';

export const BAR_WIDTH = 12;

/** The parts of an upright colour bar, in pixels from its top left corner. */
export interface ColorBarParts {
  marks: (Tick & { y: number })[];
  /** The lines of the label, and the middle of the first one. */
  lines: string[];
  labelX: number;
  width: number;
}

/** The numbers get at least `leastRoom` pixels. `breadth` is that of the font. */
export function colorBarParts(
  scale: ColorScale,
  label: string,
  height: number,
  { leastRoom = 0, breadth = 1 } = {},
): ColorBarParts {
  const marks = ticks(scale.min, scale.max, Math.max(3, height / 55), scale.log).map((tick) => ({
    ...tick,
    y: height * (1 - fractionOf(scale, tick.value)),
  }));
  const room = Math.max(leastRoom, ...marks.map((mark) => breadth * textWidth(mark.label)));
  const lines = wrapped(label, (1.25 * height) / breadth);
  const labelX = BAR_WIDTH + 6 + room + 12;
  return { marks, lines, labelX, width: Math.ceil(labelX + LINE_HEIGHT * (lines.length - 0.4)) };
}
