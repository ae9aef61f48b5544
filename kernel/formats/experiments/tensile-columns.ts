// Which columns of a test machine's table make the curve.
import { peakOf } from '../../post/line-fit.ts';
import type { Row } from './cells.ts';
import {
  channelNamed,
  channelsOf,
  describe,
  listed,
  preferring,
  type Channel,
} from './channels.ts';
import { firstLoading } from './response.ts';
import { isDead } from './strain-signal.ts';
import { chooseStretch, type StretchChoice } from './stretch-choice.ts';
import type { DataTable } from './table.ts';
import {
  dimensionNamed,
  parseUnit,
  splitUnit,
  WORDS,
  wordsOf,
  type Dimension,
} from './vocabulary.ts';

type Role = 'stress' | 'force' | 'strain' | 'extension';
type Choices = Partial<Record<Role, string | number>> & { area?: number; gauge?: number };

const DIMENSIONS: Record<Role, Dimension> = {
  stress: 'stress',
  force: 'force',
  strain: 'strain',
  extension: 'length',
};
const MOST_HEADING_ROWS = 3;
const MARGIN_ROWS = 30;
/** A strain that moves less than this has not followed any specimen. */
const LEAST_STRAIN = 2e-5;

/** The rows just above the data, up to the one that names the columns. */
function headingRows({ above, width }: DataTable): Row[] {
  const isUnit = (cell: string): boolean => !!parseUnit(cell) && !/^strain$/i.test(cell);
  const isName = (cell: string): boolean =>
    !isUnit(cell) && !!(dimensionNamed(wordsOf(cell)) ?? splitUnit(cell.slice(0, 200)).unit);
  const isLoad = (cell: string): boolean =>
    ['force', 'stress'].includes(
      (parseUnit(cell) ?? splitUnit(cell.slice(0, 200)).unit)?.dimension ??
        dimensionNamed(wordsOf(cell)) ??
        '',
    );
  // Data loggers list each channel's settings between its unit and its values.
  const units = above.findLastIndex(({ cells }) => cells.length === width && cells.every(isUnit));
  const isApart =
    units > 0 &&
    above[units].cells.some(isLoad) &&
    !above.slice(units + 1).some(({ cells }) => cells.some(isLoad));
  const headings: Row[] = [];
  for (const row of above
    .slice(0, isApart ? units + 1 : undefined)
    .slice(-MOST_HEADING_ROWS)
    .reverse()) {
    const cells = row.cells.filter(Boolean);
    if (cells.length < 2 && !cells.some(isUnit)) continue;
    headings.unshift(row);
    // In a language that we do not know, the names are the words above the units.
    const isAboveUnits = headings[1]?.cells.some(isUnit) && cells.length >= width - 1;
    if (cells.filter(isName).length >= 2 || (isAboveUnits && !cells.some(isUnit))) break;
  }
  return headings;
}

/** Whether two channels are one signal, perhaps in different units. */
function areAlike(a: Channel, b: Channel): boolean {
  const [first, second] = [a, b].map(({ values, unit }) =>
    values.map((x) => x * (unit?.factor ?? 1)),
  );
  const isComparable = first.every((value, i) => Number.isNaN(value) === Number.isNaN(second[i]));
  return isComparable && peakOf(first.map((value, i) => value - second[i])) <= peakOf(first) / 1000;
}

/** What a sheet has beside its signals: columns of one constant, and notes in the margin. */
function marginOf(table: DataTable, headings: Row[], channels: Channel[]): Row[] {
  const isSignal = ({ values, words }: Channel): boolean => {
    const present = values.filter(Number.isFinite);
    if (present.length < Math.min(MARGIN_ROWS, values.length / 2)) return false;
    const isMeasured = WORDS.length.test(words) || WORDS.strain.test(words);
    return isMeasured || present.some((value) => value !== present[0]);
  };
  const signals = channels.filter(isSignal).map(({ column }) => column);
  return [...headings, ...table.rows.slice(0, MARGIN_ROWS)].map(({ line, cells }) => ({
    line,
    cells: cells.map((cell, column) => (signals.includes(column) ? '' : cell)),
  }));
}

/** Whether the newest reading comes first, as some loggers and database exports have it. */
function runsBackwards({ values, words }: Channel): boolean {
  const times = values.filter(Number.isFinite);
  const falls = times[0] > times.at(-1)! && times.every((time, i) => !(time > times[i - 1]));
  return falls && !/remain|left|rest/.test(words);
}

/** What makes the curve of a table. */
export interface Curve extends StretchChoice {
  load: Channel;
  clock?: Channel;
  /** The rows from the start of the test. */
  order: number[];
  /** The rows that are notes: first those above the data, then those beside and below them. */
  notes: Row[][];
  /** Asks which of some channels is meant. */
  ask(channels: Channel[], reason: string): never;
}

export function chooseChannels(table: DataTable, choices: Choices): Curve {
  const headings = headingRows(table);
  const channels = channelsOf(table, headings);
  const remarks: string[] = [];
  const isAlive = ({ values, dimension, unit }: Channel): boolean =>
    !isDead(values, dimension === 'strain' ? LEAST_STRAIN / (unit?.factor ?? 1) : 0);
  const ofRole = (role: Role): Channel[] =>
    channels.filter(
      ({ dimension, words }) => dimension === DIMENSIONS[role] && !WORDS.other.test(words),
    );

  /** The channel that the user names for one of the roles, or else all that might fill them. */
  function candidates(roles: [Role, Role]): Channel[] {
    const named = roles.filter((role) => choices[role] !== undefined);
    if (named.length > 1) table.fail(`give either ${roles.join(' or ')}, not both.`);
    for (const role of named) {
      return [
        { ...channelNamed(table, channels, choices[role]!, role), dimension: DIMENSIONS[role] },
      ];
    }
    const alive = roles.flatMap(ofRole).filter(isAlive);
    const dead = roles.flatMap(ofRole).filter((channel) => !alive.includes(channel));
    if (alive.length === 0) {
      const why =
        dead.length > 0 ? `${dead.map(describe).join(' and ')} holds no signal, and ` : '';
      table.fail(
        `${why}no column is recognized as ${roles.join(' or ')}. Name one by its heading or ` +
          `number, as in ${roles[0]}: 2. ${listed(channels)}`,
      );
    }
    // A constant length that names no signal, such as "L0 (mm)", is a size of the specimen.
    for (const channel of dead.filter(
      ({ dimension, words }) =>
        dimension !== 'length' || dimensionNamed(words) || WORDS.extensometer.test(words),
    )) {
      remarks.push(`The signal of ${describe(channel)} is dead.`);
    }
    return alive;
  }

  function ask(found: Channel[], reason: string): never {
    const [{ dimension, column }] = found;
    const role = dimension === 'length' ? 'extension' : dimension;
    const numbers = found.slice(0, 12).map((channel) => channel.column + 1);
    return table.fail(
      `the columns ${numbers.join(', ')} ${reason}. Choose one by its heading or number, as in ` +
        `${role}: ${column + 1}. ${listed(channels)}`,
    );
  }

  let loads = candidates(choices.area ? ['force', 'stress'] : ['stress', 'force']);
  loads = loads.filter(({ dimension }) => dimension === loads[0].dimension);
  loads = preferring(loads, ({ words }) => !WORDS.true.test(words));
  loads = preferring(loads, ({ words, dimension }) => dimensionNamed(words) === dimension);
  loads = preferring(loads, ({ unit }) => !!unit);
  const [load] = loads;
  if (!loads.every((channel) => areAlike(channel, load)))
    ask(loads, `could each be the ${load.dimension}`);

  const clock = channels.find(({ unit }) => unit?.dimension === 'time');
  const order = [...table.rows.keys()];
  const isBackwards = clock && runsBackwards(clock);
  if (isBackwards) order.reverse();
  const said = remarks.length;
  const stretches = candidates(['strain', 'extension']);
  const choice = chooseStretch(stretches, {
    loading: firstLoading(load.values, order),
    times: clock?.values,
    isTrue: WORDS.true.test(load.words),
    lacksExtensometer: remarks.length > said,
    ask,
  });
  const { stretch } = choice;
  remarks.push(...choice.remarks);
  if (choices.area && load.dimension === 'stress') {
    remarks.push(`The area is not used, since ${describe(load)} is a stress already.`);
  }
  if (choices.gauge && stretch.dimension === 'strain') {
    remarks.push(`The gauge length is not used, since ${describe(stretch)} is a strain already.`);
  }
  if (choice.place === 'machine') {
    remarks.push(
      `The strain ${WORDS.crosshead.test(stretch.words) ? 'is' : 'seems to be'} the crosshead's, so the ` +
        "machine's own give lowers the modulus and may shift the yield strength.",
    );
  }
  if (isBackwards) {
    remarks.push('The time runs backwards, so the rows are taken from the last to the first.');
  }
  const notes = [
    [...table.above.filter((row) => !headings.includes(row)), ...table.elsewhere],
    [...marginOf(table, headings, channels), ...table.below],
  ];
  return { ...choice, load, clock, order, notes, remarks, ask };
}
