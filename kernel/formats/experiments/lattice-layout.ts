// Which columns and rows of a table make each series of lattice strains.
import type { Detector } from '../../post/lattice-strain-data.ts';
import { quoted } from '../text.ts';
import { describe, listed } from './channels.ts';
import { detectorIn, phaseIn, RECIPROCAL, reflectionIn } from './lattice-headings.ts';
import type { LatticeChannel, LatticeHeadings, Role } from './lattice-headings.ts';
import type { DataTable } from './table.ts';
import { WORDS } from './vocabulary.ts';

/** One series: what it is, its rows of the table, and its column for each role. */
export interface SeriesLayout {
  hkl: string;
  phase?: string;
  direction?: Detector;
  rows: number[];
  columns: Partial<Record<Role, LatticeChannel>> & { value: LatticeChannel };
}

const SHARED_ROLES = ['stress', 'force', 'strain', 'time'] as const;

/** Runs are in true stress and strain, so those are preferred where a table has both. */
const preferTrue = (channels: LatticeChannel[]): LatticeChannel | undefined =>
  channels.find(({ words }) => WORDS.true.test(words)) ?? channels[0];

function longLayout(table: DataTable, { channels, keys }: LatticeHeadings): SeriesLayout[] {
  const withRole = (role: Role): LatticeChannel[] =>
    channels.filter((channel) => channel.role === role);
  const strains = withRole('value').filter(({ isSpacing }) => !isSpacing);
  const named = strains.filter(({ words }) => /lattice|gitter|elastic|hkl|micro/.test(words));
  const values = [named, strains, withRole('value')].find((found) => found.length > 0) ?? [];
  const directions = new Set(values.map(({ direction }) => direction));
  if (values.length === 0 || directions.size < values.length) {
    table.fail(`name the column of lattice strains, as in latticeStrain: 3. ${listed(channels)}`);
  }
  const shared = Object.fromEntries(SHARED_ROLES.map((role) => [role, preferTrue(withRole(role))]));
  shared.strain ??= strains.find((channel) => !values.includes(channel));

  const groups = new Map<string, Omit<SeriesLayout, 'columns'>>();
  table.rows.forEach(({ cells, line }, row) => {
    const text = keys.hkl!.map((column) => cells[column] ?? '').join(' ');
    // A spreadsheet drops the leading zeros of 002.
    const hkl = reflectionIn(/^\d\d?$/.test(text) ? text.padStart(3, '0') : text);
    if (!hkl) table.fail(`${quoted(text)} is no reflection, such as 111 or 10-11.`, line);
    const phase = cells[keys.phase!]?.toLowerCase() || phaseIn(text);
    const detector = cells[keys.direction!];
    const direction = detector ? detectorIn(detector) : undefined;
    if (detector && !direction)
      table.fail(`the direction ${quoted(detector)} is neither loading nor transverse.`, line);
    const key = JSON.stringify([hkl, phase, direction]);
    if (!groups.has(key)) groups.set(key, { hkl, phase, direction, rows: [] });
    groups.get(key)!.rows.push(row);
  });
  return values.flatMap((value) => {
    const error = withRole('error').find(({ column }) => column > value.column);
    const columns = { ...shared, value, error, reference: withRole('reference')[0] };
    return [...groups.values()].map((group) => ({
      ...group,
      direction: group.direction ?? value.direction,
      columns,
    }));
  });
}

function wideLayout(table: DataTable, { channels }: LatticeHeadings): SeriesLayout[] {
  const withRole = (role: Role): LatticeChannel[] =>
    channels.filter((channel) => channel.role === role);
  // In column pairs, the reflection may be named over either column of a pair.
  const repeats = (role: Role): boolean =>
    withRole(role).length > 1 && withRole(role).length >= withRole('value').length;
  const arePaired = withRole('value').length === 0 && withRole('stress').some(({ hkl }) => hkl);
  const values = arePaired ? withRole('strain') : withRole('value');
  const rows = [...table.rows.keys()];

  const layouts = values.flatMap((value, index): SeriesLayout[] => {
    const columns: SeriesLayout['columns'] = { value };
    for (const role of SHARED_ROLES.filter((each) => !(arePaired && each === 'strain'))) {
      const found = withRole(role);
      const areAlike = found.every(
        ({ words }) => WORDS.true.test(words) === WORDS.true.test(found[0].words),
      );
      if (found.length < 2 || !areAlike) columns[role] = preferTrue(found);
      else if (found[0].column < values[0].column)
        columns[role] = found.findLast(({ column }) => column < value.column);
      else columns[role] = found.find(({ column }) => column > value.column);
    }
    const partner = repeats('stress') ? columns.stress : undefined;
    const hkl = value.hkl ?? partner?.hkl;
    if (!hkl) return [];
    const [phase, direction] = [
      value.phase ?? partner?.phase,
      value.direction ?? partner?.direction,
    ];
    for (const role of ['error', 'reference'] as const) {
      const fits = (other: LatticeChannel): boolean =>
        (other.hkl ?? hkl) === hkl &&
        (other.phase ?? phase) === phase &&
        (other.direction ?? direction) === direction;
      const follows = ({ column }: LatticeChannel): boolean =>
        column > value.column && column < (values[index + 1]?.column ?? Infinity);
      const fitting = withRole(role).filter(fits);
      columns[role] = fitting.find(follows) ?? fitting.find((other) => other.hkl);
    }
    return [{ hkl, phase, direction, rows, columns }];
  });
  // Where a reflection has both a strain and a spacing, the strain is the finished result.
  const hasStrain = (hkl: string): boolean =>
    layouts.some((other) => other.hkl === hkl && !other.columns.value.isSpacing);
  return layouts.filter(({ hkl, columns }) => !columns.value.isSpacing || !hasStrain(hkl));
}

export function layoutOf(table: DataTable, headings: LatticeHeadings): SeriesLayout[] {
  const layouts = headings.keys.hkl ? longLayout(table, headings) : wideLayout(table, headings);
  if (layouts.length > 0) return layouts;
  const angle = headings.channels.find(({ words, hkl }) => hkl && RECIPROCAL.test(words));
  if (angle) {
    table.fail(
      `${describe(angle)} holds angles, wave vectors or energies. Turn them into d-spacings first.`,
    );
  }
  return table.fail(
    "no heading names a reflection, as '111' or 'fcc 200' would, and no column is headed 'hkl'. " +
      `Name them, as in columns: { '111': 2, '200': 3 }. ${listed(headings.channels)}`,
  );
}
