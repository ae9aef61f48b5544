// The [Time] table.
import { boolean, integer, number, optional, positive } from '../../base/options.ts';
import { MOST_STEPS } from '../../solver/loads/stage.ts';
import { readNumbers } from './numbers.ts';
import type { Section } from '../section.ts';
import type { Dialect } from './version.ts';

/** The bounds of automatic steps. */
export interface AutomaticTime {
  first: number;
  min: number;
  max?: number;
  endTime: number;
}

/** ExaConstit stops once the end is within this share of the step just taken. */
const END_TOLERANCE = 1e-3;

function fixedSteps(table: Section): number[] {
  const size = table.or('dt', positive, 1);
  const end = table.or('t_final', positive, 1);
  const most = Math.ceil(end / size);
  if (most > MOST_STEPS) {
    table.fail('dt', `makes ${most} steps up to t_final = ${end}. The limit is ${MOST_STEPS}.`);
  }
  const steps: number[] = [];
  for (let time = 0; steps.length < most;) {
    const step = Math.min(size, end - time);
    steps.push(step);
    time += step;
    if (Math.abs(time - end) <= END_TOLERANCE * step) break;
  }
  return steps;
}

function listedSteps(table: Section): number[] {
  const count = table.or('nsteps', integer({ min: 1 }), 1);
  const file = table.inputFile('floc', 'custom_dt.txt');
  const { values, surplus, fail } = readNumbers(
    file,
    count,
    `${table.nameOf('nsteps')} is ${count}`,
  );
  const bad = values.findIndex((step) => !(step > 0));
  if (bad >= 0) fail(bad, `time step ${bad + 1} must be above 0, but it is ${values[bad]}.`);
  if (surplus > 0 && !table.has('nsteps')) {
    table.note('nsteps', `is not given, so only the first of ${1 + surplus} steps is taken.`);
  }
  return [...values];
}

function automaticSteps(table: Section, { isNewer }: Dialect): AutomaticTime {
  const first = table.or('dt_start', positive, isNewer ? 0.1 : 1);
  const min = Math.min(first, table.or('dt_min', positive, isNewer ? 0.05 : 1));
  table.or('dt_scale', number({ min: 0, max: 1 }), 0.25);
  const max = table.get('dt_max', optional(number({ min })));
  return { first, min, max, endTime: table.or('t_final', positive, 1) };
}

/** The size of every step, or the rule for automatic ones. */
export function readSteps(time: Section, dialect: Dialect): number[] | AutomaticTime {
  time.skip('Fixed', 'restart_time', 'restart_cycle');
  if (time.or('restart', boolean, false)) {
    time.note('restart', 'is ignored. To go on with a run, use --out and --resume.');
  }
  const present = ['Custom', 'Auto', 'Fixed'].find((name) => time.has(name));
  const kinds = { custom: 'Custom', auto: 'Auto', fixed: 'Fixed' };
  const kind = time.choice('time_type', kinds, present ?? 'fixed');
  time.skip('Auto', 'Custom');
  if (present === undefined && kind === 'Fixed') {
    time.note('Fixed', 'is missing, as are Auto and Custom, so one step of length 1 is taken.');
  }
  if (kind === 'Fixed') return fixedSteps(time.section('Fixed'));
  const table = time.required(kind);
  if (kind === 'Custom') return listedSteps(table);
  if (table.has('dt') && !table.has('dt_start')) {
    table.note('dt', 'is read as a fixed step, as it was before version 0.4.');
    return fixedSteps(table);
  }
  return automaticSteps(table, dialect);
}
