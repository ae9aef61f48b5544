// From the positions of a peak and its unstrained position to lattice strains.
import { rounded } from '../../base/format.ts';
import { notice } from '../../base/notice.ts';
import { DEGREE } from '../../crystal/rotation.ts';
import { millerIndices } from '../../crystal/miller.ts';
import { describe } from './channels.ts';
import {
  isReferenceRow,
  phaseIn,
  reflectionIn,
  type LatticeChannel,
  type LatticeHeadings,
} from './lattice-headings.ts';
import type { SeriesLayout } from './lattice-layout.ts';
import {
  CONSTANT_OF,
  factorInHeading,
  PEAK_NOUNS,
  spacingOf,
  type Diffractometer,
  type PeakKind,
} from './peaks.ts';
import type { DataTable } from './table.ts';

/** No crystal bears more elastic strain than this. */
export const LARGEST_ELASTIC_STRAIN = 0.06;

type Unstrained = 'first' | [label: string, value: number][] | undefined;

export interface PeakSettings {
  peaks?: PeakKind;
  d0: Unstrained;
  peak0: Unstrained;
  angleUnit?: 'degrees' | 'radians';
  instrument: Diffractometer;
}

const firstOf = ({ values }: LatticeChannel, rows: number[]): number | undefined =>
  rows.map((row) => values[row]).find((value) => value > 0);

export class PeakReader {
  constructor(
    private readonly table: DataTable,
    private readonly headings: LatticeHeadings,
    private readonly settings: PeakSettings,
    private readonly layouts: SeriesLayout[],
    private readonly source: Set<string>,
  ) {}

  /** Whether a column holds the positions of a peak, and not strains. */
  holdsPositions({ peak, unit }: LatticeChannel): boolean {
    const { peaks, d0, peak0 } = this.settings;
    return !!(peak ?? peaks ?? (unit ? undefined : (d0 ?? peak0)));
  }

  /** Higher orders have smaller spacings, but larger angles, wave vectors and energies. */
  private riseWithOrder(): boolean {
    const points = this.layouts
      .filter(({ phase }, _, [first]) => phase === first.phase)
      .map(({ hkl, rows, columns }) => [
        Math.hypot(...millerIndices(hkl, 'hkl')),
        firstOf(columns.value, rows)!,
      ])
      .sort(([a], [b]) => a - b);
    const [[lowOrder, low], [highOrder, high]] = [points[0], points.at(-1)!];
    return highOrder > 1.1 * lowOrder && high > 1.1 * low;
  }

  private kindOf(channel: LatticeChannel): PeakKind {
    const kind = this.settings.peaks ?? channel.peak;
    if (kind === 'angle')
      this.table.fail(`${describe(channel)} may hold θ or 2θ. Give peaks: 'twoTheta' or 'theta'.`);
    if (kind) return kind;
    const choices = "'twoTheta', 'q', 'energy', 'timeOfFlight' or 'spacing'";
    if (this.riseWithOrder())
      this.table.fail(
        `its peaks rise with their order, as d-spacings do not. Say what they are, as in peaks: ${choices}.`,
      );
    const remark = 'the headings do not say what the peaks are, so they are taken as d-spacings.';
    if (!this.source.has(remark))
      notice(`${this.table.file}: ${remark} The option peaks may be ${choices}.`);
    this.source.add(remark);
    return 'spacing';
  }

  /** From the file's unit to that of `spacingOf`. Only an angle's unit matters to a ratio. */
  private factorOf(kind: PeakKind, channel: LatticeChannel): number | undefined {
    const stated = factorInHeading(kind, channel.heading);
    if (kind !== 'twoTheta' && kind !== 'theta') return stated;
    const { angleUnit } = this.settings;
    if (angleUnit) return angleUnit === 'degrees' ? 1 : 1 / DEGREE;
    const areLarge = this.layouts.some(({ columns }) =>
      columns.value.values.some((angle) => angle > Math.PI),
    );
    if (stated ?? areLarge) return stated ?? 1;
    return this.table.fail(
      `${describe(channel)} may be in degrees or radians. Give angleUnit: 'degrees' or 'radians'.`,
    );
  }

  /** The d0 in a note such as "d0_111 = 2.087", or NaN. */
  private d0InNotes(fits: (label: string) => boolean): number {
    const title = this.headings.notes.map(({ cells }) => cells.join(' ')).join('\n');
    const notes = [...title.matchAll(/\bd_?0([^\n=:]{3,30})[=:] *(\d+[.,]\d+)/gi)];
    return this.table.valueOf(notes.find(([, label]) => fits(label))?.[2] ?? '');
  }

  /** The unstrained value, by row, and whether it is a d-spacing or a position like the peaks. */
  private unstrained({ hkl, phase, rows, columns: { value, reference } }: SeriesLayout): {
    at: (row: number) => number;
    isSpacing: boolean;
  } {
    const { d0, peak0 } = this.settings;
    const fits = (label: string): boolean =>
      reflectionIn(label) === hkl && (phaseIn(label) ?? phase) === phase;
    const given = peak0 ?? d0;
    const chosen =
      given === 'first' ? firstOf(value, rows) : given?.find(([label]) => fits(label))?.[1];
    if (chosen && given === 'first' && !(value.values[rows[0]] > 0))
      notice(
        `${this.table.file}: the first reading of ${hkl} is missing, so a later one is taken as unstrained.`,
      );
    if (chosen) return { at: () => chosen, isSpacing: !peak0 && d0 !== 'first' };
    if (reference) {
      const first = firstOf(reference, rows) ?? NaN;
      return {
        at: (row) => reference.values[row] || first,
        isSpacing: /\bd ?(?:0|zero|ref)/.test(reference.words),
      };
    }
    const row = this.headings.notes.find(isReferenceRow);
    const inRow = this.table.valueOf(row?.cells[value.column] ?? '');
    const stated = inRow || this.d0InNotes(fits);
    return { at: () => stated, isSpacing: !inRow || /^d/i.test(row!.cells[0]) };
  }

  /** The lattice strain at each row, if the peak lay `shifts` further on in the file's unit. */
  strains(layout: SeriesLayout): (shifts?: Float64Array) => Float64Array {
    const { table, settings, source } = this;
    const { hkl, rows, columns } = layout;
    const { instrument } = settings;
    const kind = this.kindOf(columns.value);
    const factor = this.factorOf(kind, columns.value);
    const spacing = (position: number): number =>
      spacingOf(kind, position * (factor ?? 1), instrument);
    table.checkColumn(columns.value.column);

    const { at, isSpacing } = this.unstrained(layout);
    const d0 = (row: number): number => (isSpacing ? at(row) : spacing(at(row)));
    const start = rows.find((row) => columns.value.values[row] > 0) ?? rows[0];
    const first = columns.value.values[start];
    const constant = CONSTANT_OF[kind];
    const needsConstant =
      (isSpacing && at(start) > 0) || (kind === 'timeOfFlight' && instrument.difa);
    if (constant && needsConstant && !instrument[constant]) {
      table.fail(
        `to set ${PEAK_NOUNS[kind]} against d-spacings, give instrument: { ${constant} }. Or give ` +
          `the unstrained peaks themselves, as in peak0: { '${hkl}': ${first} }.`,
      );
    }
    if (!(Math.abs(spacing(first) / d0(start) - 1) <= LARGEST_ELASTIC_STRAIN)) {
      const option = kind === 'spacing' ? 'd0' : 'peak0';
      const found =
        kind !== 'spacing' && isSpacing && at(start) > 0
          ? ` That is a d-spacing of ${rounded(spacing(first), 5)} Å, against a d0 of ${at(start)}.`
          : '';
      table.fail(
        `the ${PEAK_NOUNS[kind]} of ${hkl} start at ${first}, and need a ${option} near that.${found} Give it, as ` +
          `in ${option}: { '${hkl}': ${first} }, or ${option}: 'first' to take each one's first value.`,
      );
    }
    if (kind !== 'spacing') source.add(`peaks as ${PEAK_NOUNS[kind]}`);
    if (kind === 'timeOfFlight' && instrument.zero === undefined)
      source.add('times of flight with no zero offset');
    source.add(
      `${isSpacing || kind === 'spacing' ? 'd0' : 'unstrained peak'} of ${hkl}: ${at(start)}`,
    );
    return (shifts) =>
      columns.value.values.map((position, row) =>
        position > 0 ? spacing(position + (shifts?.[row] ?? 0)) / d0(row) - 1 : NaN,
      );
  }
}
