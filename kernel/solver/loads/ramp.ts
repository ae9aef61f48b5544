import { AXES } from '../../array/vector3.ts';
import { InputError } from '../../base/errors.ts';
import { list, object, oneOf, optional, positive } from '../../base/options.ts';
import { holdLoads } from './holds.ts';
import { BOUNDARIES, type Axis, type Boundary } from './mean-control.ts';
import { ready, stepCount, type Stage } from './stage.ts';
import { titled } from './summary.ts';
import { kelvin } from './temperature.ts';

/** Options of `temperatureRamp`. */
export interface TemperatureRampOptions {
  /** In kelvin. Default: the temperature reached so far. */
  from?: number;
  to: number;
  duration: number;
  /**
   * 'stress' keeps the stress that the loading before it has reached, as `creep` does; at the start
   * the body is free. 'strain' holds its length, as `relaxation` does. Default: 'stress'.
   */
  hold?: 'stress' | 'strain';
  /** The axis of a held strain. Default: whatever the stage before it loads, or 'z'. */
  axis?: Axis;
  /** Default: that of the stage before it; for a free body, that of the next, or 'minimal'. */
  boundary?: Boundary;
  /** The size of the periodic cell. Default: that of the mesh. */
  period?: readonly number[];
  /** The number of recorded steps, which are all alike. Default: 30. */
  steps?: number;
}

const checkRamp = object({
  from: optional(kelvin),
  to: kelvin,
  duration: positive,
  hold: optional(oneOf(['stress', 'strain']), 'stress'),
  axis: optional(oneOf(AXES)),
  boundary: optional(oneOf(BOUNDARIES)),
  period: optional(list(positive)),
  steps: stepCount,
});

/**
 * Heats or cools the body at an even rate.
 * @example [temperatureRamp({ from: 900, to: 300, duration: 600 }), uniaxial({ rate: 1e-3, strain: 0.02 })]
 */
export function temperatureRamp(options: TemperatureRampOptions): Stage {
  const { from, to, duration, hold, steps = 30, ...rest } = checkRamp(options, 'temperatureRamp');
  if (rest.axis && hold === 'stress')
    throw new InputError("temperatureRamp: an axis needs hold: 'strain'.");
  const held = hold === 'strain' ? rest : { ...rest, stress: 'hold' as const, startsFree: true };
  return titled('Temperature ramp', {
    loads: holdLoads(held, 'temperatureRamp'),
    steps: ready(new Array<number>(steps).fill(duration / steps)),
    temperature: from === undefined ? to : { time: [0, duration], values: [from, to] },
  });
}
