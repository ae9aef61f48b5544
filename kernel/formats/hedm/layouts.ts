// What the columns of a grain table mean: hexrd's, MIDAS's, or those of a plain table.
import { COMPONENT_INDICES, TENSOR_COMPONENTS } from '../../array/symmetric.ts';
import { norm } from '../../array/vector3.ts';
import { notice } from '../../base/notice.ts';
import { LARGEST_RADIANS, type AngleUnit, type Reading } from '../../crystal/descriptors.ts';
import { DEGREE, fromAxisAngle, type Quaternion } from '../../crystal/rotation.ts';
import { splitUnit } from '../experiments/vocabulary.ts';
import type { GrainTable } from './grain-table.ts';

/** Columns from 0, and what their numbers are multiplied by. */
export interface Columns {
  at: number[];
  factor?: number;
}

export interface Layout {
  id?: Columns;
  phase?: Columns;
  confidence?: Columns;
  center?: Columns;
  /** The radius is this power of the size, once that is multiplied by its factor. */
  size?: Columns & { power: number };
  /** 11 22 33 23 13 12 in the sample frame, with tensor shears. */
  elasticStrain?: Columns;
  orientation: Columns & Omit<Reading, 'placeOf'> & { expand?: (row: number[]) => number[] };
  /** From our crystal axes to the file's. */
  crystalTurn?: Quaternion;
  lengthUnit?: 'mm';
  source: string[];
}

export interface LayoutSettings {
  strain: 'eFab' | 'eKen' | undefined;
  unit: AngleUnit | undefined;
}

const run = (first: number, length: number): number[] =>
  Array.from({ length }, (_, k) => first + k);
const bareName = (heading: string): string => heading.toLowerCase().replace(/[\s_%]/g, '');
const HEXRD_COLUMNS = 21;

function hexrdLayout(table: GrainTable): Layout {
  if (table.width !== HEXRD_COLUMNS)
    table.fail(
      `hexrd's table has ${HEXRD_COLUMNS} columns, but this row has ${table.width}.`,
      table.rows[0].line,
    );
  // hexrd keeps the row of a grain that it could not fit, with its first guess.
  table.leaveOut((row) => {
    const [completeness, chiSquared] = table.numbers(row, [1, 2]);
    return !(completeness > 0 && chiSquared >= 0);
  }, "hexrd's fit failed");
  return {
    ...{ id: { at: [0] }, confidence: { at: [1] }, center: { at: run(6, 3) }, lengthUnit: 'mm' },
    elasticStrain: { at: run(15, 6) },
    orientation: {
      ...{ at: run(3, 3), descriptor: 'quaternion' },
      expand: (vector) => fromAxisAngle(vector, norm(vector)),
    },
    source: [
      "hexrd's sample frame, in which y is upright",
      'the strain ln V, and the completeness as confidence',
    ],
  };
}

/** Without its heading, hexrd's table is known by giving the strain twice: as V⁻¹ and as ln V. */
function isBareHexrd(table: GrainTable): boolean {
  if (table.width !== HEXRD_COLUMNS || /\p{L}/u.test(table.notes)) return false;
  const values = table.numbers(table.rows[0], run(9, 9));
  return [0, 1, 2].every((k) => Math.abs(Math.log(values[k]) + values[6 + k]) < 1e-3);
}

function midasLayout(table: GrainTable, { strain }: LayoutSettings): Layout {
  const { headings, notes } = table;
  const columnsNamed = (...names: string[]): number[] | undefined => {
    const at = names.map((name) =>
      headings.findIndex((heading) => bareName(heading) === bareName(name)),
    );
    return at.includes(-1) ? undefined : at;
  };
  const first = (...choices: string[]): Columns | undefined =>
    choices.map((name) => columnsNamed(name)).flatMap((at) => (at ? { at } : []))[0];
  const matrix = columnsNamed(...run(0, 9).map((k) => `O${Math.floor(k / 3) + 1}${(k % 3) + 1}`));
  if (!matrix) table.fail('its heading lacks some of the columns O11 to O33.');
  if (headings.length !== table.width)
    table.fail(
      `the row has ${table.width} columns under ${headings.length} headings.`,
      table.rows[0].line,
    );
  const stated = Number(/NumGrains\W+(\d+)/.exec(notes)?.[1] ?? table.rows.length);
  if (stated !== table.rows.length)
    notice(
      `${table.file} says that it has ${stated} grains, but has ${table.rows.length}. Is it cut short?`,
    );

  const tensorOf = (name: string): number[] | undefined =>
    columnsNamed(...COMPONENT_INDICES.map(([i, j]) => `${name}${i + 1}${j + 1}`));
  const kind = strain ?? (tensorOf('eFab') ? 'eFab' : 'eKen');
  const tensor = tensorOf(kind);
  if (strain && !tensor) table.fail(`it has no columns ${strain}11 to ${strain}33.`);
  const source = ["MIDAS's sample frame, in which z is upright"];
  if (tensor) source.push(`the strain ${kind}; the option strain chooses between eFab and eKen`);

  // MIDAS lays a* along x. In a hexagonal lattice, that is 30° from our a₁.
  const groups = [...notes.matchAll(/SpaceGroup\W+(\d+)/g)].map(([, number]) => Number(number));
  const gamma = columnsNamed('gamma');
  const isHexagonal = (angle: number): boolean => Math.abs(angle - 120) < 5;
  const kinds = new Set(
    gamma
      ? table.rows.map((row) => isHexagonal(table.numbers(row, gamma)[0]))
      : groups.map((group) => group >= 143 && group <= 194),
  );
  if (kinds.size !== 1)
    table.fail(
      kinds.size
        ? 'it mixes hexagonal grains with others. Give each phase a file.'
        : 'it states neither a space group nor lattice angles, on which its crystal axes depend.',
    );
  if (kinds.has(true)) source.push('hexagonal axes turned by 30°, from a* along x to a₁ along x');
  const [center, size] = [columnsNamed('X', 'Y', 'Z'), first('GrainRadius', 'Radius')];
  return {
    ...{ id: first('GrainID', 'ID'), phase: first('PhaseNr'), confidence: first('Confidence') },
    center: center && { at: center, factor: 1e-3 },
    size: size && { ...size, factor: 1e-3, power: 1 },
    elasticStrain: tensor && { at: tensor, factor: 1e-6 },
    orientation: { at: matrix, descriptor: 'matrix' },
    crystalTurn: kinds.has(true) ? fromAxisAngle([0, 0, 1], -30 * DEGREE) : undefined,
    lengthUnit: 'mm',
    source,
  };
}

/** The sizes, each with the factor and the power that make a radius of it. */
const SIZES: [RegExp, number, number][] = [
  [/^(?:grain|equivalent)?radius$/, 1, 1],
  [/^(?:grain|equivalent)?diameter$/, 1 / 2, 1],
  [/^(?:grain)?volume$/, 3 / (4 * Math.PI), 1 / 3],
  [/^(?:grain)?area$/, 1 / Math.PI, 1 / 2],
];

/** A table that a user has put together, as of grains tracked by EBSD. Only plain names count. */
function plainLayout(table: GrainTable, settings: LayoutSettings): Layout {
  const { headings } = table;
  const bare = headings.map((heading) =>
    heading
      .replace(/[([].*/, '')
      .toLowerCase()
      .replace(/[\s_.-]/g, '')
      .replace(/[φϕ]/, 'phi'),
  );
  const used = new Set<number>();
  const find = (...patterns: RegExp[]): number[] | undefined => {
    const at = patterns.map((pattern) => bare.findIndex((name) => pattern.test(name)));
    if (at.includes(-1)) return undefined;
    for (const column of at) used.add(column);
    return at;
  };
  const one = (pattern: RegExp): Columns | undefined =>
    [find(pattern)].flatMap((at) => (at ? { at } : []))[0];
  const angles = headings.length === table.width ? find(/^phi1$/, /^phi$/, /^phi2$/) : undefined;
  if (!angles) {
    table.fail(
      "it is neither hexrd's grains.out nor MIDAS's Grains.csv, and it has no columns headed phi1, " +
        `Phi and phi2. ${headings.length > 0 ? `Its headings are ${headings.slice(0, 12).join(', ').slice(0, 200)}.` : 'It has no headings.'}`,
    );
  }
  const inHeading = /deg|°/i.test(headings[angles[0]])
    ? 'degrees'
    : /rad/i.test(headings[angles[0]])
      ? 'radians'
      : undefined;
  const exceedsTurn = table.rows.some((row) =>
    table.numbers(row, angles).some((angle) => Math.abs(angle) > LARGEST_RADIANS),
  );
  const unit = settings.unit ?? inHeading ?? (exceedsTurn ? 'degrees' : undefined);
  if (!unit)
    table.fail("its angles may be in degrees or in radians. Give unit: 'degrees' or 'radians'.");

  /** The one factor to mm, or to a fraction, that the columns' headings state. */
  const factorOf = (at: number[], dimension: string): number | undefined => {
    const factors = new Set(
      at
        .map((column) => splitUnit(headings[column].replace(/\^?[23²³](?=[)\]])/, '')).unit)
        .map((found) => (found?.dimension === dimension ? found.factor : undefined)),
    );
    if (factors.size > 1)
      table.fail(
        `the columns ${at.map((column) => headings[column]).join(', ')} must state one unit.`,
      );
    return [...factors][0];
  };
  const axis = (name: string): RegExp =>
    new RegExp(`^(?:centroid|cent(?:er|re)|pos(?:ition)?)?${name}$`);
  const center = find(axis('x'), axis('y'), axis('z')) ?? find(axis('x'), axis('y'));
  const [size] = SIZES.flatMap(([pattern, factor, power]) => {
    const at = bare.some((name) => pattern.test(name))
      ? [bare.findIndex((name) => pattern.test(name))]
      : undefined;
    return at ? { at, power, factor: factor * (factorOf(at, 'length') ?? 1) ** (1 / power) } : [];
  });
  if (size) used.add(size.at[0]);
  const toMillimetres = factorOf([...(center ?? []), ...(size?.at ?? [])], 'length');
  // With digits, as eps11, some programs mean the crystal's frame. Letters mean the sample's.
  const strain = find(
    ...TENSOR_COMPONENTS.map(
      ([i, j]) => new RegExp(`^(?:e|eps|ε|(?:elastic)?strain)(?:${i}${j}|${j}${i})$`),
    ),
  );
  const layout: Layout = {
    ...{ id: one(/^(?:grain|feature)?id$/) ?? one(/^grain$/), phase: one(/^phase(?:id)?$/), size },
    confidence: one(/^(?:confidence|completeness)$/),
    center: center && { at: center, factor: toMillimetres },
    elasticStrain: strain && { at: strain, factor: factorOf(strain, 'strain') },
    orientation: { at: angles, descriptor: 'bunge', unit },
    lengthUnit: toMillimetres ? 'mm' : undefined,
    source: [
      `Bunge angles in ${unit}`,
      ...(strain ? ['strains in the sample frame, with tensor shears'] : []),
    ],
  };
  const unused = headings.filter((_, column) => !used.has(column));
  if (unused.length > 0)
    notice(
      `${table.file}: the columns ${unused.slice(0, 20).join(', ').slice(0, 300)} are not used.`,
    );
  return layout;
}

export function layoutOf(table: GrainTable, settings: LayoutSettings): Layout {
  const isMidas = table.headings.map(bareName).includes('o11');
  const isHexrd =
    /completeness.*\b(?:xi|exp_map_c)\W*0.*\bt_?vec_c/i.test(table.notes) || isBareHexrd(table);
  if (settings.strain && !isMidas)
    table.fail("the option strain is for MIDAS's files, and this is none.");
  if (settings.unit && (isMidas || isHexrd))
    table.fail('the option unit is for Euler angles, and this file is not read by them.');
  return isMidas
    ? midasLayout(table, settings)
    : isHexrd
      ? hexrdLayout(table)
      : plainLayout(table, settings);
}
