// Where a view's body lies in its picture, and what is written over it.
import type { Anchor, Camera, Scene, Vector } from '../payload.ts';
import { LINE_HEIGHT, textWidth, wrapped } from './label.ts';
import { typeset } from './ticks.ts';

/** Between the parts of a caption. */
export const CAPTION_JOINT = '  ·  ';
const INSET = 8;

/** How a camera maps a position p to the pixel center + scale (right · p, −up · p). */
export interface Projection {
  right: Vector;
  up: Vector;
  /** Points at the viewer. */
  out: Vector;
  scale: number;
  center: [number, number];
}

export function cameraAxes({ azimuth, elevation }: Camera): [Vector, Vector, Vector] {
  const [a, e] = [azimuth, elevation].map((degrees) => (degrees * Math.PI) / 180);
  const { sin, cos } = Math;
  return [
    [-sin(a), cos(a), 0],
    [-sin(e) * cos(a), -sin(e) * sin(a), cos(e)],
    [cos(e) * cos(a), cos(e) * sin(a), sin(e)],
  ];
}

const roomIn = (scene: Scene, width: number): number => width - (scene.legend?.width ?? 0);

/** Breaks a caption between its parts where that is enough. */
function linesOf(caption: string, room: number): string[] {
  const lines: string[] = [];
  for (const part of caption ? caption.split(CAPTION_JOINT) : []) {
    const joined = lines.at(-1) + CAPTION_JOINT + part;
    if (lines.length > 0 && textWidth(joined) <= room) lines[lines.length - 1] = joined;
    else lines.push(...wrapped(part, room));
  }
  return lines;
}

/** The arms of the triad that can be seen, as close to the lower left corner as they allow. */
function triad(
  height: number,
  right: Vector,
  up: Vector,
): { from: number[]; to: number[]; letter: number[]; text: string }[] {
  const length = height < 240 ? 14 : 24;
  const seen = [0, 1, 2].filter((k) => Math.hypot(right[k], up[k]) > 0.24);
  const reach = (k: number): number => length + 8 / Math.hypot(right[k], up[k]);
  const behind = (axis: Vector): number => Math.max(0, ...seen.map((k) => -reach(k) * axis[k]));
  const from = [INSET + behind(right), height - INSET - behind(up)];
  const at = (k: number, pixels: number): number[] => [
    from[0] + pixels * right[k],
    from[1] - pixels * up[k],
  ];
  return seen.map((k) => ({ from, to: at(k, length), letter: at(k, reach(k)), text: 'xyz'[k] }));
}

/** The largest scale at which the box, as the home camera sees it, leaves the triad free. */
function scaleBesideTriad({ home, extent, height }: Scene, center: number[]): number {
  const [right, up] = cameraAxes(home);
  // The outline of a box has two sides along each axis. A point beyond any of them is outside.
  const limits = triad(height, right, up).map(({ letter }) => {
    const [x, y] = [letter[0] - center[0], center[1] - letter[1]];
    const beyond = extent.map((_, k) => {
      const across = (u: number, v: number): number => Math.abs(right[k] * v - up[k] * u);
      const half = extent.reduce((sum, size, j) => sum + size * across(right[j], up[j]), 0);
      return half > 1e-9 * Math.max(...extent)
        ? (across(x, y) - 6 * Math.hypot(right[k], up[k])) / half
        : 0;
    });
    return Math.max(...beyond);
  });
  return Math.min(...limits);
}

/** The scale fits the box as the home camera sees it, so that turning does not zoom. */
export function projection(scene: Scene, camera: Camera, width: number): Projection {
  const [right, up, out] = cameraAxes(camera);
  const { height, margin } = scene;
  const across = roomIn(scene, width);
  const written = LINE_HEIGHT * linesOf(scene.caption, across - INSET).length + INSET;
  const top = Math.min(Math.max(written - margin[1], 0), height / 2);
  const fits = [across, height - top].map((pixels, i) => {
    const axis = cameraAxes(scene.home)[i];
    const reach = scene.extent.reduce((sum, half, k) => sum + half * Math.abs(axis[k]), 0);
    return Math.max(pixels / 2 - margin[i], pixels / 4) / reach;
  });
  const center: [number, number] = [
    across / 2 + camera.pan[0] * height,
    (height + top) / 2 - camera.pan[1] * height,
  ];
  const whole = Math.min(...fits);
  const clear = scene.settings.axes
    ? whole
    : scaleBesideTriad(scene, [across / 2, (height + top) / 2]);
  const scale = Math.min(whole, Math.max(clear, 0.75 * whole)) * camera.zoom;
  return { right, up, out, scale, center };
}

function pixelOf(view: Projection, { position: p, offset }: Anchor): [number, number] {
  const along = (axis: Vector): number => axis[0] * p[0] + axis[1] * p[1] + axis[2] * p[2];
  return [
    view.center[0] + view.scale * along(view.right) + offset[0],
    view.center[1] - view.scale * along(view.up) + offset[1],
  ];
}

type Box = [x: number, y: number, width: number, height: number];

/** What is drawn over a scene, in pixels and in this order. */
export interface Overlay {
  /** In the colour of the paper or of the text. */
  boxes: { box: Box; isInk: boolean }[];
  lines: number[][];
  labels: { at: number[]; text: string; anchor?: 'start' | 'end'; isWarning?: boolean }[];
}

function addTriad({ lines, labels }: Overlay, { height }: Scene, view: Projection): void {
  for (const { from, to, letter, text } of triad(height, view.right, view.up)) {
    lines.push([...from, ...to]);
    labels.push({ at: letter, text });
  }
}

/** A round length of up to a third of the body, below its right end. */
function addScaleBar(
  { boxes, labels }: Overlay,
  scene: Scene,
  view: Projection,
  room: number,
): void {
  const reach =
    view.scale * scene.extent.reduce((sum, x, k) => sum + x * Math.abs(view.right[k]), 0);
  const most = Math.max(Math.min(2 * reach, room) / 3, 24) / view.scale;
  const decade = 10 ** Math.floor(Math.log10(most));
  const length = decade * ([5, 2].find((factor) => factor * decade <= most) ?? 1);
  const text = `${typeset(length)} ${scene.lengthUnit}`.trim();
  const pixels = length * view.scale;
  const whole = pixels + 6 + textWidth(text);
  const end = Math.min(Math.max(view.center[0] + reach, whole + 50), room - INSET);
  const below = view.scale * scene.extent.reduce((sum, x, k) => sum + x * Math.abs(view.up[k]), 0);
  const lowest = scene.height - 10;
  const y = scene.settings.axes
    ? lowest
    : Math.min(Math.max(view.center[1] + below + 13, 40), lowest);
  boxes.push({ box: [end - whole - 4, y - 9, whole + 8, 18], isInk: false });
  boxes.push({ box: [end - pixels, y - 2, pixels, 4], isInk: true });
  labels.push({ at: [end - pixels - 6, y], text, anchor: 'end' });
}

/** The axes or a triad, the scale bar, the caption and any warning. */
export function overlay(scene: Scene, view: Projection, width: number): Overlay {
  const room = roomIn(scene, width);
  const drawn: Overlay = {
    boxes: [],
    lines: scene.axes.lines.map((ends) => ends.flatMap((end) => pixelOf(view, end))),
    labels: scene.axes.labels.map((label) => ({ at: pixelOf(view, label), text: label.text })),
  };
  if (!scene.settings.axes) addTriad(drawn, scene, view);
  if (scene.settings.scaleBar) addScaleBar(drawn, scene, view, room);
  const [caption, warning] = [scene.caption, scene.warning].map((text) =>
    linesOf(text, room - INSET),
  );
  [...caption, ...warning].forEach((text, row) => {
    const isWarning = row >= caption.length;
    drawn.labels.push({ at: [INSET, 12 + LINE_HEIGHT * row], text, anchor: 'start', isWarning });
  });
  return drawn;
}
