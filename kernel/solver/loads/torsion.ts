import { AXES } from '../../array/vector3.ts';
import { number, object, oneOf, optional, positive } from '../../base/options.ts';
import { DEGREE } from '../../crystal/rotation.ts';
import type { Point } from '../../geometry/point.ts';
import type { Mesh } from '../../mesh/mesh.ts';
import { gradedSteps } from './graded-steps.ts';
import { Load, type LoadComponents } from './load.ts';
import type { Axis } from './mean-control.ts';
import { boundingPlane } from './region.ts';
import { ready, stepCount, type Stage } from './stage.ts';
import { titled } from './summary.ts';

/** Options of `torsion`. */
export interface TorsionOptions {
  /** The axis of the bar, through the middle of its bounding box. Default: 'z'. */
  axis?: Axis;
  /** How far the upper end turns, in degrees, anticlockwise about the axis. */
  angle: number;
  /** The size of its angular velocity, in degrees per time. */
  rate: number;
  /** Whether the ends may warp and the bar change its length, or both are held. Default: 'free'. */
  ends?: 'free' | 'fixed';
  /** The number of steps, which start short and grow. Default: 40. */
  steps?: number;
}

const checkTorsion = object({
  axis: optional(oneOf(AXES), 'z'),
  angle: number(),
  rate: positive,
  ends: optional(oneOf(['free', 'fixed']), 'free'),
  steps: stepCount,
});

/**
 * Twists a bar: its lower end is held and its upper end turns.
 * @example torsion({ angle: 10, rate: 0.1 })
 */
export function torsion(options: TorsionOptions): Stage {
  const { axis, angle, rate, ends, steps = 40 } = checkTorsion(options, 'torsion');
  positive(Math.abs(angle), 'torsion: the size of angle');
  const k = AXES.indexOf(axis);
  const [i, j] = [(k + 1) % 3, (k + 2) % 3];
  const loads = (mesh: Mesh): Load[] => {
    const { center, min } = mesh.bounds;
    const across = AXES.filter((each) => each !== axis).join('') as LoadComponents;
    const turn = Load.motion('torsion', boundingPlane(mesh, k, 'max'), () => ({
      axes: ends === 'fixed' ? [i, j, k] : [i, j],
      overrides: false,
      callsUser: false,
      increment: (x, _, { timeStep }) => {
        const step = Math.sign(angle) * rate * DEGREE * timeStep;
        const [sine, versine] = [Math.sin(step), 2 * Math.sin(step / 2) ** 2];
        const [u, v] = [x[i] - center[i], x[j] - center[j]];
        const increment: Point = [0, 0, 0];
        [increment[i], increment[j]] = [-versine * u - sine * v, sine * u - versine * v];
        return increment;
      },
    }));
    const foot = Load.fixed(boundingPlane(mesh, k, 'min'), ends === 'fixed' ? 'xyz' : across);
    return [foot, turn, Load.fixed({ nearest: center.with(k, min[k]) }, axis)];
  };
  Object.assign(loads, { recipe: ['torsion', { axis, angle, rate, ends }] });
  const duration = Math.abs(angle) / rate;
  const stage = { loads, steps: ready(gradedSteps(duration, steps, 2e-3 * duration)) };
  return titled(`Torsion about ${axis}, by ${angle}°`, stage);
}
