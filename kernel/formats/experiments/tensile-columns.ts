// Which columns of a test machine's table make the curve.
import { peakOf } from '../../post/line-fit.ts';
import type { Row } from './cells.ts';
import { channelNamed, channelsOf, describe, listed, type Channel } from './channels.ts';
import { isDead } from './strain-signal.ts';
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

/** Those that pass `test`, or all if none does. */
function preferring(channels: Channel[], test: (channel: Channel) => boolean): Channel[] {
  const passing = channels.filter(test);
  return passing.length > 0 ? passing : channels;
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

/**
 * The channels of load and stretch, and of time if there is one; and the rows that are notes: first
 * those above the data, then those beside and below them.
 */
export function chooseChannels(
  table: DataTable,
  choices: Choices,
): { load: Channel; stretch: Channel; clock?: Channel; notes: Row[][]; remarks: string[] } {
  const headings = headingRows(table);
  const channels = channelsOf(table, headings);
  const remarks: string[] = [];
  const isAlive = ({ values, dimension, unit }: Channel): boolean =>
    !isDead(values, dimension === 'strain' ? LEAST_STRAIN / (unit?.factor ?? 1) : 0);
  const ofRole = (role: Role): Channel[] =>
    channels.filter(
      ({ dimension, words }) => dimension === DIMENSIONS[role] && !WORDS.other.test(words),
    );

  function choose(roles: [Role, Role], isTrue = false): Channel {
    const named = roles.filter((role) => choices[role] !== undefined);
    if (named.length > 1) table.fail(`give either ${roles.join(' or ')}, not both.`);
    for (const role of named) {
      return {
        ...channelNamed(table, channels, choices[role]!, role),
        dimension: DIMENSIONS[role],
      };
    }
    const role = roles.find((each) => ofRole(each).some(isAlive));
    const dead = roles.flatMap(ofRole).filter((channel) => !isAlive(channel));
    if (!role) {
      const why =
        dead.length > 0 ? `${dead.map(describe).join(' and ')} holds no signal, and ` : '';
      return table.fail(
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
    let found = ofRole(role).filter(isAlive);
    found = preferring(found, ({ words }) => WORDS.true.test(words) === isTrue);
    found = preferring(found, ({ words }) => !WORDS.crosshead.test(words));
    found = preferring(found, ({ words }) => WORDS.extensometer.test(words));
    found = preferring(found, ({ words }) => dimensionNamed(words) === DIMENSIONS[role]);
    found = preferring(found, ({ unit }) => !!unit);
    // Beside another strain, the nominal one is the crosshead's (ISO 527).
    if (role === 'strain') found = preferring(found, ({ words }) => !/nomin/.test(words));
    if (found.every((channel) => areAlike(channel, found[0]))) return found[0];
    return table.fail(
      `${found.length} columns could be the ${role}. Choose one by its heading or number, as in ` +
        `${role}: ${found[0].column + 1}. ${listed(channels)}`,
    );
  }

  const load = choose(choices.area ? ['force', 'stress'] : ['stress', 'force']);
  const stretch = choose(['strain', 'extension'], WORDS.true.test(load.words));
  if (choices.area && load.dimension === 'stress') {
    remarks.push(`The area is not used, since ${describe(load)} is a stress already.`);
  }
  if (choices.gauge && stretch.dimension === 'strain') {
    remarks.push(`The gauge length is not used, since ${describe(stretch)} is a strain already.`);
  }
  if (
    WORDS.crosshead.test(stretch.words) ||
    (stretch.dimension === 'length' && ofRole('strain').length > 0)
  ) {
    remarks.push("The strain is the crosshead's, so the machine's own give lowers the modulus.");
  }
  const clock = channels.find(({ unit }) => unit?.dimension === 'time');
  const notes = [
    [...table.above.filter((row) => !headings.includes(row)), ...table.elsewhere],
    [...marginOf(table, headings, channels), ...table.below],
  ];
  return { load, stretch, clock, notes, remarks };
}
