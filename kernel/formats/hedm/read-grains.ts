import { basename } from 'node:path';
import type { Vector3 } from '../../array/vector3.ts';
import { rounded } from '../../base/format.ts';
import * as check from '../../base/options.ts';
import { ANGLE_UNITS, type AngleUnit } from '../../crystal/descriptors.ts';
import { Orientations } from '../../crystal/orientations.ts';
import { multiply } from '../../crystal/rotation.ts';
import { MeasuredGrains, type Grain } from '../../post/grains/measured-grains.ts';
import type { Row } from '../experiments/cells.ts';
import { GrainTable } from './grain-table.ts';
import { layoutOf, type Columns, type Layout } from './layouts.ts';

/** Options of `readGrains`. */
export interface GrainTableOptions {
  /**
   * MIDAS: `'eFab'` is the strain of the fitted lattice parameters, as hexrd's is, and `'eKen'` is
   * fitted to the spots. Default: `'eFab'`.
   */
  strain?: 'eFab' | 'eKen';
  /** Of the Euler angles in a plain table. Default: what its headings or its numbers show. */
  unit?: AngleUnit;
}

const checkOptions = check.object({
  strain: check.optional(check.oneOf(['eFab', 'eKen'])),
  unit: check.optional(check.oneOf(ANGLE_UNITS)),
});

/** No crystal bears a quarter of this. */
const ABSURD_STRAIN = 0.25;

function grainsOf(table: GrainTable, layout: Layout): Grain[] {
  const { id, phase, confidence, center, size, elasticStrain, orientation, crystalTurn } = layout;
  const read = (row: Row, columns?: Columns): number[] | undefined =>
    columns && table.numbers(row, columns.at).map((value) => value * (columns.factor ?? 1));
  const all = [id, phase, confidence, center, size, elasticStrain, orientation];
  table.leaveOut(
    (row) => all.some((columns) => read(row, columns)?.some(Number.isNaN)),
    'values are missing',
  );
  const isAbsurd = (row: Row): boolean =>
    !!read(row, elasticStrain)?.some((e) => Math.abs(e) > ABSURD_STRAIN);
  if (table.rows.filter(isAbsurd).length > table.rows.length / 2)
    table.fail(
      'its strains are too large for fractions. Head them with their unit, as in exx (microstrain).',
    );
  table.leaveOut(isAbsurd, `the elastic strain exceeds ${ABSURD_STRAIN}`);

  const { rows, file } = table;
  const { expand = (row) => row } = orientation;
  const orientations = Orientations.read(
    rows.flatMap((row) => expand(read(row, orientation)!)),
    { ...orientation, placeOf: (index) => ({ file, line: rows[index].line }) },
  );
  // A program that has not fitted the centres, sizes or strains writes zeros.
  const [placed, sized, strained] = [center, size, elasticStrain].map((columns) =>
    rows.some((row) => read(row, columns)?.some(Boolean)) ? columns : undefined,
  );
  const seen = new Map<number, number>();
  return rows.map((row, index) => {
    const whole = (
      name: string,
      columns: Columns | undefined,
      least: number,
    ): number | undefined => {
      const value = read(row, columns)?.[0];
      if (value === undefined || ((value | 0) === value && value >= least)) return value;
      return table.fail(
        `the ${name} must be a whole number from ${least}, but it is ${value}.`,
        row.line,
      );
    };
    const number = whole("grain's number", id, 0) ?? index + 1;
    if (seen.has(number))
      table.fail(
        `grain ${number} is also on line ${seen.get(number)}. Give each load or layer a file.`,
        row.line,
      );
    seen.set(number, row.line);
    const [measure] = read(row, sized) ?? [];
    if (measure <= 0) table.fail(`the size of grain ${number} is ${rounded(measure)}.`, row.line);
    const [x, y, z = 0] = read(row, placed) ?? [];
    return {
      id: number,
      orientation: multiply(orientations.at(index), crystalTurn ?? [1, 0, 0, 0]),
      phase: whole('phase', phase, 1),
      center: placed && ([x, y, z] as Vector3),
      radius: sized && measure ** size!.power,
      confidence: read(row, confidence)?.[0],
      elasticStrain: read(row, strained),
    };
  });
}

/**
 * Reads the grains of one load: hexrd's grains.out, MIDAS's Grains.csv, or a table with the columns
 * phi1, Phi and phi2, and any of id, phase, x, y, z, radius and exx to exy. Lengths become mm.
 */
export async function readGrains(
  path: string,
  options?: GrainTableOptions,
): Promise<MeasuredGrains> {
  const settings = checkOptions(options, 'readGrains');
  const table = await GrainTable.read(path);
  const layout = layoutOf(table, settings);
  return new MeasuredGrains(
    basename(path),
    grainsOf(table, layout),
    layout.lengthUnit,
    layout.source,
  );
}
