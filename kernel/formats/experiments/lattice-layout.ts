// Which columns and rows of a table make each series of lattice strains.
import type { Vector3 } from '../../array/vector3.ts';
import type { Detector } from '../../post/lattice-strain-data.ts';
import { quoted } from '../text.ts';
import { listed } from './channels.ts';
import { detectorIn, phaseIn, reflectionIn } from './lattice-headings.ts';
import { angleIn, angleInRow, vectorInRow, type StatedAngle } from './lattice-directions.ts';
import type { LatticeChannel, LatticeHeadings, Role } from './lattice-headings.ts';
import type { DataTable } from './table.ts';
import { WORDS } from './vocabulary.ts';

/** One series: what it is, its rows of the table, and its column for each role. */
export interface SeriesLayout {
  hkl: string;
  phase?: string;
  direction?: Detector;
  angle?: StatedAngle;
  vector?: Vector3;
  rows: number[];
  columns: Partial<Record<Role, LatticeChannel>> & { value: LatticeChannel };
}

const SHARED_ROLES = ['stress', 'force', 'strain', 'time'] as const;

/** Runs are in true stress and strain, so those are preferred where a table has both. */
const preferTrue = (channels: LatticeChannel[]): LatticeChannel | undefined =>
  channels.find(({ words }) => WORDS.true.test(words)) ?? channels[0];

/** The strain is the finished result, and the spacing is nearer to it than any other position. */
const rankOf = ({ peak }: LatticeChannel): number => (!peak ? 0 : peak === 'spacing' ? 1 : 2);

/** An error bar or an unstrained value of 2θ is not that of the strain or the spacing beside it. */
const goesWith =
  (value: LatticeChannel) =>
  (other: LatticeChannel): boolean =>
    rankOf(other) < 2 || other.peak === value.peak;

function longLayout(
  table: DataTable,
  { channels, keys, angleHeading }: LatticeHeadings,
): SeriesLayout[] {
  const withRole = (role: Role): LatticeChannel[] =>
    channels.filter((channel) => channel.role === role);
  const strains = withRole('value').filter(({ peak }) => !peak);
  const named = strains.filter(({ words }) => /lattice|gitter|elastic|hkl|micro/.test(words));
  const spacings = withRole('value').filter(({ peak }) => peak === 'spacing');
  // A column that never changes is the beam's energy or the detector's angle.
  const moving = withRole('value').filter(({ values }) =>
    values.some((x) => Math.abs(x - values[0]) > 0),
  );
  const values =
    [named, strains, spacings, moving, withRole('value')].find((found) => found.length > 0) ?? [];
  const directions = new Set(values.map(({ direction, angle }) => direction ?? angle?.degrees));
  if (values.length === 0 || directions.size < values.length) {
    table.fail(`name the column of lattice strains, as in latticeStrain: 3. ${listed(channels)}`);
  }
  const shared = Object.fromEntries(SHARED_ROLES.map((role) => [role, preferTrue(withRole(role))]));
  shared.strain ??= strains.find((channel) => !values.includes(channel));

  const groups = new Map<string, Omit<SeriesLayout, 'columns'>>();
  table.rows.forEach((whole, row) => {
    const { cells, line } = whole;
    const text = keys.hkl!.map((column) => cells[column] ?? '').join(' ');
    // A spreadsheet drops the leading zeros of 002.
    const hkl = reflectionIn(/^\d\d?$/.test(text) ? text.padStart(3, '0') : text);
    if (!hkl) table.fail(`${quoted(text)} is no reflection, such as 111 or 10-11.`, line);
    const phase = cells[keys.phase!]?.toLowerCase() || phaseIn(text);
    const detector = cells[keys.direction!];
    const direction = detector ? detectorIn(detector) : undefined;
    const angle =
      keys.angle === undefined
        ? angleIn(detector ?? '')
        : angleInRow(table, whole, keys.angle, angleHeading);
    const vector = keys.vector && vectorInRow(table, whole, keys.vector);
    if (detector && !(direction ?? angle ?? vector))
      table.fail(
        `the direction ${quoted(detector)} is neither loading nor transverse, nor an angle such as 45°.`,
        line,
      );
    const key = JSON.stringify([
      hkl,
      phase,
      direction,
      angle,
      vector?.map((x) => Math.round(100 * x)),
    ]);
    if (!groups.has(key)) groups.set(key, { hkl, phase, direction, angle, vector, rows: [] });
    groups.get(key)!.rows.push(row);
  });
  return values.flatMap((value) => {
    const error = withRole('error')
      .filter(goesWith(value))
      .find(({ column }) => column > value.column);
    const columns = {
      ...shared,
      value,
      error,
      reference: withRole('reference').find(goesWith(value)),
    };
    return [...groups.values()].map((group) => ({
      ...group,
      direction: group.direction ?? value.direction,
      angle: group.angle ?? value.angle,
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
    const angle = value.angle ?? partner?.angle;
    const [phase, direction] = [
      value.phase ?? partner?.phase,
      value.direction ?? partner?.direction,
    ];
    for (const role of ['error', 'reference'] as const) {
      const fits = (other: LatticeChannel): boolean =>
        (other.hkl ?? hkl) === hkl &&
        (other.phase ?? phase) === phase &&
        (other.direction ?? direction) === direction &&
        (other.angle ?? angle)?.degrees === angle?.degrees &&
        goesWith(value)(other);
      const follows = ({ column }: LatticeChannel): boolean =>
        column > value.column && column < (values[index + 1]?.column ?? Infinity);
      const fitting = withRole(role).filter(fits);
      columns[role] = fitting.find(follows) ?? fitting.find((other) => other.hkl);
    }
    return [{ hkl, phase, direction, angle, rows, columns }];
  });
  const isBest = ({ hkl, columns }: SeriesLayout): boolean =>
    layouts.every(
      (other) => other.hkl !== hkl || rankOf(other.columns.value) >= rankOf(columns.value),
    );
  return layouts.filter(isBest);
}

export function layoutOf(table: DataTable, headings: LatticeHeadings): SeriesLayout[] {
  const layouts = headings.keys.hkl ? longLayout(table, headings) : wideLayout(table, headings);
  if (layouts.length > 0) return layouts;
  return table.fail(
    "no heading names a reflection, as '111' or 'fcc 200' would, and no column is headed 'hkl'. " +
      `Name them, as in columns: { '111': 2, '200': 3 }. ${listed(headings.channels)}`,
  );
}
