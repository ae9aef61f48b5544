// A uniaxial loading that follows a table, or a measured test.
import { AXES } from '../../array/vector3.ts';
import { InputError } from '../../base/errors.ts';
import { formatCount, rounded } from '../../base/format.ts';
import { notice } from '../../base/notice.ts';
import {
  list,
  nonNegative,
  object,
  oneOf,
  optional,
  positive,
  satisfying,
} from '../../base/options.ts';
import { gradedSteps } from './graded-steps.ts';
import { cornerRows, rangeOf, type History } from './history.ts';
import { Load } from './load.ts';
import { meanControl } from './mean-control.ts';
import { FIRST_STRAIN, along, axialChecks, type AxialOptions } from './paths.ts';
import { MEASURED_ROWS, legsThrough, noiseOf } from './smoothing.ts';
import { isCurve, ready, type Stage } from './stage.ts';
import { titled } from './summary.ts';
import { kelvin } from './temperature.ts';

/** Columns of one length. A row with a gap (NaN or null) is left out. */
export interface LoadTable {
  /** It counts from its first row. Default: that which the option `rate` gives. */
  time?: ArrayLike<number>;
  /** It is added to the strain reached so far, counting from its first row. */
  strain?: ArrayLike<number>;
  stress?: ArrayLike<number>;
  force?: ArrayLike<number>;
  /** In kelvin. Default: it stays as it is. */
  temperature?: ArrayLike<number>;
  /** Whether strains and stresses are true or engineering values. Default: 'true'. */
  measure?: 'true' | 'engineering';
}

/** A curve from `readTensileTest` or `stressStrain`. */
export interface LoadCurve {
  /** The curve in the values that are followed. */
  asTrue(): LoadCurve;
}

/** Options of `tabulated`. */
export interface TabulatedOptions extends AxialOptions {
  /** The column to follow. Default: the only one, or the strain of a test. */
  control?: 'strain' | 'stress' | 'force';
  /** In place of the table's times: the size of the rate at which that column changes. */
  rate?: number;
  /** The initial area that carries a force. Default: that of the mesh. */
  area?: number;
  /** The standard deviation of the column's noise; 0 follows every row. Default: it is estimated. */
  noise?: number;
  /** About the number of recorded steps. Default: 60, or 20 for each reversal. */
  steps?: number;
}

const CONTROLS = ['strain', 'stress', 'force'] as const;
type Control = (typeof CONTROLS)[number];

const column = optional(
  list((value, name) =>
    value === null
      ? NaN
      : satisfying<number>('a number', (x) => Number.isFinite(x) || Number.isNaN(x))(value, name),
  ),
);
const checkTable = object({
  time: column,
  strain: column,
  stress: column,
  force: column,
  temperature: column,
  measure: optional(oneOf(['true', 'engineering']), 'true'),
});
const checkOptions = object({
  control: optional(oneOf(CONTROLS)),
  rate: optional(positive),
  area: optional(positive),
  noise: optional(nonNegative),
  ...axialChecks,
});

/** A clean table is followed to within this share of its range, and this strain. */
const FINEST_SHARE = 2e-4;
const FINEST_STRAIN = 2e-6;
/** A turn by this share of the range ends a recorded step. */
const RECORDED_TURN = 0.02;
/** Two rows at one time are a jump, which takes this share of the time to the next row. */
const JUMP_SHARE = 1e-4;

function controlOf(table: Partial<Record<Control, unknown>>, wanted?: Control): Control {
  const present = CONTROLS.filter((name) => table[name]);
  if (wanted ? present.includes(wanted) : present.length === 1) return wanted ?? present[0];
  throw new InputError(
    present.length === 0 || wanted
      ? `tabulated: the table has no ${wanted ?? 'strain, stress or force'}.`
      : `tabulated: the table has ${present.join(' and ')}. Say which to follow, as in { control: '${present[0]}' }.`,
  );
}

/** The rows that have no gap. */
function completeRows(columns: Record<string, number[] | undefined>): number[] {
  const present = Object.entries(columns).filter(([, values]) => values) as [string, number[]][];
  if (present.some(([, { length }]) => length !== present[0][1].length)) {
    const lengths = present.map(([name, { length }]) => `${name} has ${length}`).join(', ');
    throw new InputError(`tabulated: the columns differ in their number of rows: ${lengths}.`);
  }
  const rows = [...present[0][1].keys()].filter((row) =>
    present.every(([, values]) => !Number.isNaN(values[row])),
  );
  if (rows.length < 2) throw new InputError('tabulated: the table needs two rows without gaps.');
  return rows;
}

/** Times from zero that rise throughout. Equal ones come from a coarse clock, or mean a jump. */
function risingTimes(given: number[], rows: number[]): number[] {
  const time = rows.map((row) => given[row] - given[rows[0]]);
  const fall = time.findIndex((t, i) => t < time[i - 1]);
  if (fall > 0)
    throw new InputError(
      `tabulated: the time falls from ${given[rows[fall - 1]]} to ${given[rows[fall]]}, at time[${rows[fall]}].`,
    );
  const starts = [...time.keys()].filter((i) => time[i] !== time[i - 1]);
  if (starts.length < 2) throw new InputError('tabulated: no time passes in the table.');
  const isCoarse = time.length >= MEASURED_ROWS && starts.length < 0.9 * time.length;
  return starts.flatMap((first, k) => {
    const count = (starts[k + 1] ?? time.length) - first;
    const tick = Math.abs(time[starts[k + 1] ?? starts[k - 1]] - time[first]);
    const spacing = ((isCoarse ? 1 : JUMP_SHARE) * tick) / count;
    return Array.from({ length: count }, (_, i) => time[first] + i * spacing);
  });
}

/** Steps that end at the table's main turns, and start short after each reversal. */
function recordedSteps(table: History, firstChange: number, wanted?: number): number[] {
  const corners = cornerRows(table, RECORDED_TURN * rangeOf(table.values));
  const legs = corners.slice(1).map((row, k) => ({
    duration: table.time[row] - table.time[corners[k]],
    change: table.values[row] - table.values[corners[k]],
  }));
  const turns = legs.map(({ change }, k) => Math.sign(change) !== Math.sign(legs[k - 1]?.change));
  const count = wanted ?? Math.max(60, 20 * turns.filter(Boolean).length);
  const path = legs.reduce((sum, { change }) => sum + Math.abs(change), 0);
  const end = table.time[table.time.length - 1];
  return legs.flatMap(({ duration, change }, k) => {
    const share = path > 0 ? (Math.abs(change) / path + duration / end) / 2 : duration / end;
    const own = Math.max(Math.round(share * count), 1);
    const first = turns[k] ? Math.min(firstChange / Math.abs(change), 1) * duration : duration;
    return gradedSteps(duration, own, change === 0 ? 1e-3 * duration : first);
  });
}

function legsOf(signal: History, control: Control, given?: number): ReturnType<typeof legsThrough> {
  const range = rangeOf(signal.values);
  const finest = Math.min(FINEST_SHARE * range, control === 'strain' ? FINEST_STRAIN : Infinity);
  const isTyped = given === 0 || signal.time.length < MEASURED_ROWS;
  const noise = given ?? noiseOf(signal);
  const legs = legsThrough(signal, noise, isTyped ? 1e-12 * range : finest);
  if (given === undefined && noise > finest) {
    notice(
      `tabulated: the ${control} has a noise of about ${rounded(noise, 2)}, so its ${formatCount(signal.time.length)} rows are followed as ` +
        `${formatCount(legs.rows.length - 1)} straight legs through it. Give noise to set another; 0 follows every row.`,
    );
  }
  return legs;
}

/** The table's values that the loading follows: strains as true ones. */
function valuesOf(values: number[], control: Control, measure: string): number[] {
  if (control !== 'strain') return values;
  const wild = values.find((x) => (measure === 'true' ? Math.abs(x) > 10 : x > 10 || x <= -1));
  if (wild !== undefined)
    throw new InputError(
      `tabulated: a strain must be a fraction (0.02 for 2 %), but one is ${wild}.`,
    );
  return measure === 'true' ? values : values.map(Math.log1p);
}

/**
 * Loads one axis as a table or a measured test says, with no stress across it. Between rows the
 * values are linear in time, and the noise of a measurement is smoothed.
 * @example tabulated({ time: [0, 10, 70, 80], strain: [0, 0.01, 0.01, 0] })
 * @example tabulated(await readTensileTest('copper.csv'), { rate: 1e-3 })
 */
export function tabulated(table: LoadTable | LoadCurve, options?: TabulatedOptions): Stage {
  const { axis, rate, area, noise, steps, boundary, period, ...given } = checkOptions(
    options,
    'tabulated',
  );
  const curve = isCurve(table) ? table.data : undefined;
  const { measure, ...columns } = checkTable(
    curve ? { time: curve.time, ...curve.true } : table,
    'tabulated: the table',
  );
  const control = controlOf(columns, given.control ?? (curve && 'strain'));
  if (area && control !== 'force') throw new InputError('tabulated: an area needs a force.');
  const [time, heat] = [rate ? undefined : columns.time, columns.temperature];
  if (!time && !rate)
    throw new InputError(
      `tabulated: ${curve ? `'${curve.name}'` : 'the table'} has no times. Give the rate of its ${control}, as in { rate: ${control === 'strain' ? '1e-3' : 10} }.`,
    );
  if (heat && !time) throw new InputError('tabulated: a temperature needs the times of the table.');
  const rows = completeRows({ time, [control]: columns[control], temperature: heat });
  const signal = {
    time: time ? risingTimes(time, rows) : [...rows.keys()],
    values: valuesOf(
      rows.map((row) => columns[control]![row]),
      control,
      measure,
    ),
  };
  const legs = legsOf(signal, control, noise);
  const followed = rate
    ? atRate(legs.values, rate)
    : { time: legs.rows.map((row) => signal.time[row]), values: legs.values };
  const range = rangeOf(followed.values);
  if (control === 'strain' && Math.abs(followed.values[0]) > RECORDED_TURN * range)
    notice(
      `tabulated: the strain counts from that of the first row, which is ${rounded(followed.values[0])}.`,
    );

  const kind = control === 'strain' ? control : 'stress';
  const mean = meanControl({ [kind]: along(axis, followed), boundary, period }, 'tabulated');
  const isForce = control === 'force' || (control === 'stress' && measure === 'engineering');
  if (isForce) mean.force = { axis: AXES.indexOf(axis), area: control === 'force' ? area : 1 };
  return titled(`A table of ${control} along ${axis}`, {
    loads: [new Load('Load.mean', mean)],
    steps: ready(recordedSteps(followed, control === 'strain' ? FIRST_STRAIN : Infinity, steps)),
    temperature: heat && {
      time: signal.time,
      values: rows.map((row) => kelvin(heat[row], `tabulated: temperature[${row}]`)),
    },
    stressUnit: control === 'stress' ? curve?.stressUnit : undefined,
  });
}

/** The corners of a path, reached one after another at one rate. */
function atRate(corners: number[], rate: number): History {
  const values = corners.filter((value, k) => value !== corners[k - 1]);
  if (values.length < 2) throw new InputError('tabulated: with a rate, the values must change.');
  let t = 0;
  return {
    time: values.map((value, k) => (t += Math.abs(value - (values[k - 1] ?? value)) / rate)),
    values,
  };
}
