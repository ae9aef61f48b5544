// DAMASK conducts heat, and Grainbook prescribes one temperature for the whole body. The two agree
// where the temperature stays uniform.
import { InputError } from '../../base/errors.ts';
import { formatNumber } from '../../base/format.ts';
import { string } from '../../base/options.ts';
import type { DamaskGrid } from '../grains/damask.ts';
import type { Section } from '../section.ts';
import type { LoadStep } from './load.ts';
import { readPolynomial } from './polynomial.ts';
import { positiveReal, real, reals } from './values.ts';

/** DAMASK's temperature where it solves for none. */
export const ROOM_TEMPERATURE = 293.15;
/** Differences within the cell may come to this share of the change in time. */
const MOST_SPREAD = 0.01;

interface HeatedPhase {
  /** Its share of the volume. */
  share: number;
  /** ρ C_p, and the least conductivity, at a temperature. */
  capacity(temperature: number): number;
  conductivity: number;
  /** The heat per volume and time that it is given. */
  power(time: number): number;
  source?: Section;
}

/** The ends of the table go on as straight lines. */
function readPower(source: Section): HeatedPhase['power'] {
  const type = source.get('type', string);
  if (type !== 'externalheat')
    source.fail(
      'type',
      `is ${type}, which is not supported: Grainbook conducts no heat. It has externalheat, while the temperature stays uniform.`,
    );
  const times = source.get('t', reals());
  const powers = source.get('f', reals(times.length));
  if (times.length === 0 || times.some((time, i) => time <= times[i - 1]))
    source.fail('t', 'must be a list of times that rise.');
  return (time) => {
    if (times.length === 1) return powers[0];
    const i = Math.min(
      Math.max(
        times.findLastIndex((each) => each < time),
        0,
      ),
      times.length - 2,
    );
    return (
      powers[i] + ((time - times[i]) * (powers[i + 1] - powers[i])) / (times[i + 1] - times[i])
    );
  };
}

function readHeatedPhase(phase: Section, share: number, initial: number): HeatedPhase {
  const thermal = phase.required('thermal');
  const density = phase.get('rho', positiveReal);
  const terms = readPolynomial(thermal, 'C_p', real, initial);
  if (!(terms[0] > 0)) thermal.fail('C_p', 'must be above 0.');
  const conductivities = ['K_11', ...(thermal.has('K_33') ? ['K_33'] : [])].map(
    (key) => readPolynomial(thermal, key, real, initial)[0],
  );
  const sources = thermal.sections('source', 0);
  const powers = sources.map(readPower);
  return {
    share,
    capacity: (now) => density * terms.reduceRight((sum, term) => sum * (now - initial) + term),
    conductivity: Math.min(...conductivities),
    power: (time) => powers.reduce((sum, power) => sum + power(time), 0),
    source: sources[0],
  };
}

async function readInitial(grid: DamaskGrid, file: string): Promise<number> {
  const fail = (cause: string): never => {
    throw new InputError(cause, { file });
  };
  const values =
    (await grid.cellArray('T')) ??
    fail("the load file has solver.thermal, so the grid needs the initial temperature 'T'.");
  const other = values.find((value) => !(Math.abs(value - values[0]) <= 1e-6 * values[0]));
  if (other !== undefined || !(values[0] > 0))
    fail(
      `the initial temperature T must be the same in all cells, and above 0 K, but it is ${values[0]} in one and ${other ?? values[0]} in another. Grainbook conducts no heat.`,
    );
  return values[0];
}

/** The rate that a load step of DAMASK 3.1 prescribes for the mean temperature, if it does. */
function prescribedRate({ conditions, control }: LoadStep, reached: number): number | undefined {
  const thermal = conditions.section('thermal');
  thermal.skip('thermostat');
  if (thermal.has('T') && thermal.has('dot_T'))
    thermal.fail('dot_T', 'cannot be given together with T.');
  if (thermal.has('T')) return (thermal.get('T', positiveReal) - reached) / control.duration;
  return thermal.has('dot_T') ? thermal.get('dot_T', real) : undefined;
}

/**
 * The temperature at the start and after each increment; nothing if the load file has no thermal
 * solver. `shares` has each phase of the grid, with its share of the volume.
 */
export async function readTemperatures(
  load: Section,
  steps: LoadStep[],
  shares: Map<Section, number>,
  grid: DamaskGrid,
  geometry: string,
): Promise<{ time: number[]; values: number[] } | undefined> {
  const solver = load.section('solver');
  if (!solver.has('thermal')) {
    const idle = steps.find(({ conditions }) => conditions.has('thermal'));
    return idle?.conditions.fail('thermal', 'needs solver: {thermal: spectral}.');
  }
  solver.choice('thermal', { spectral: true });
  const initial = await readInitial(grid, geometry);
  const phases = [...shares].map(([phase, share]) => readHeatedPhase(phase, share, initial));
  const mean = (value: (phase: HeatedPhase) => number): number =>
    phases.reduce((sum, phase) => sum + phase.share * value(phase), 0);
  const length = Math.max(...grid.cells.map((count, axis) => count * grid.spacing[axis]));
  const resistance = length ** 2 / (8 * Math.min(...phases.map((phase) => phase.conductivity)));
  const [time, values] = [[0], [initial]];
  let [conducted, isolated, range] = [0, 0, 0];
  for (const step of steps) {
    const prescribed = prescribedRate(step, values.at(-1)!);
    for (const timeStep of step.steps) {
      // As in DAMASK, an increment is heated at the power of its end.
      const [end, now] = [time.at(-1)! + timeStep, values.at(-1)!];
      const rate = mean((phase) => phase.power(end)) / mean((phase) => phase.capacity(now));
      const surplus = phases.map((phase) =>
        Math.abs(phase.power(end) - rate * phase.capacity(now)),
      );
      // A phase runs ahead by at most what conduction allows, and at most by all of its surplus.
      conducted = Math.max(conducted, resistance * Math.max(...surplus) || 0);
      isolated += timeStep * Math.max(...surplus.map((heat, i) => heat / phases[i].capacity(now)));
      time.push(end);
      values.push(now + timeStep * (prescribed ?? rate));
      range = Math.max(range, Math.abs(values.at(-1)! - initial));
    }
    if (!(values.at(-1)! > 0))
      step.conditions.fail(
        'thermal',
        `or a source takes the temperature to ${formatNumber(values.at(-1)!)} K.`,
      );
  }
  const spread = Math.min(conducted, isolated);
  if (spread > MOST_SPREAD * range) {
    phases
      .find(({ source }) => source)!
      .source!.fail(
        'f',
        `heats the phases unequally, by up to about ${formatNumber(spread)} K. That is not supported: Grainbook conducts no heat, so the temperature must stay uniform.`,
      );
  }
  return { time, values };
}
