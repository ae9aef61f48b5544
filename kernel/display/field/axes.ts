import { dot, scale, subtract } from '../../array/vector3.ts';
import { withUnit } from '../chart/columns.ts';
import type { Anchor, Camera, Scene, Vector } from '../payload.ts';
import { textWidth } from '../picture/svg.ts';
import { cameraAxes } from '../shared/framing.ts';
import { ticks, typeset } from '../shared/ticks.ts';

/** Pixels between the body's box and an axis. */
const GAP = 8;

/** The four edges of a box along an axis, by their middles. */
function edgeMiddles(extent: Vector, axis: number): Vector[] {
  return [0, 1, 2, 3].map((signs) => {
    const middle: Vector = [0, 0, 0];
    for (const i of [0, 1]) {
      const other = (axis + 1 + i) % 3;
      middle[other] = (signs >> i) & 1 ? extent[other] : -extent[other];
    }
    return middle;
  });
}

/** Rulers along those edges of the body's box that lie outermost, below it and to its left. */
export function boxAxes(
  origin: Vector,
  extent: Vector,
  camera: Camera,
  height: number,
  unit: string,
): Scene['axes'] {
  const [right, up] = cameraAxes(camera);
  const axes: Scene['axes'] = { lines: [], labels: [] };
  for (let axis = 0; axis < 3; axis++) {
    const seen = Math.hypot(right[axis], up[axis]);
    if (seen < 0.2 || extent[axis] < 1e-6 * Math.max(...extent)) continue;
    // At right angles to the axis on screen, in pixels to the right and down.
    let away = [up[axis] / seen, right[axis] / seen];
    if (Math.abs(away[1]) < 0.2 ? away[0] > 0 : away[1] < 0) away = away.map((x) => -x);
    const outward = subtract(scale(right, away[0]), scale(up, away[1]));
    const middle = edgeMiddles(extent, axis).reduce((a, b) =>
      dot(b, outward) > dot(a, outward) ? b : a,
    );
    const at = (along: number, pixels: number): Anchor => ({
      position: middle.with(axis, along) as Vector,
      offset: [away[0] * pixels, away[1] * pixels],
    });
    const share = (seen * extent[axis]) / Math.max(...extent);
    const count = Math.max(1.5, (share * height * Math.min(camera.zoom, 8)) / 110);
    const [from, to] = [origin[axis] - extent[axis], origin[axis] + extent[axis]];
    const round = ticks(from, to, count);
    const marks =
      round.length > 1 ? round : [from, to].map((value) => ({ value, label: typeset(value, 3) }));
    const room = (label: string): number =>
      Math.abs(away[0]) * textWidth(label) + Math.abs(away[1]) * 12;
    axes.lines.push([at(-extent[axis], GAP), at(extent[axis], GAP)]);
    for (const { value, label } of marks) {
      const along = value - origin[axis];
      axes.lines.push([at(along, GAP), at(along, GAP + 4)]);
      axes.labels.push({ ...at(along, GAP + 7 + room(label) / 2), text: label });
    }
    const labelRoom = Math.max(0, ...marks.map(({ label }) => room(label)));
    const name = withUnit('xyz'[axis], unit);
    axes.labels.push({ ...at(0, GAP + 13 + labelRoom + room(name) / 2), text: name });
  }
  return axes;
}
