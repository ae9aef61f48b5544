// A user's own numbers or names, one for each element or each grain, as a field to colour by.
import { InputError } from '../../base/errors.ts';
import { formatCount } from '../../base/format.ts';
import * as check from '../../base/options.ts';
import { type TableLike, type Tabular, asTabular } from '../../base/tabular.ts';
import { Field, type FieldLabels } from '../../fem/field.ts';
import { Space } from '../../fem/space.ts';
import type { Mesh } from '../../mesh/mesh.ts';
import { storedFrame } from '../../results/frames.ts';

type Value = number | bigint | boolean | string | null | undefined;

/** A value for each element or each grain: a list, a table's column, or a table with `column`. */
export type OwnValues = ArrayLike<Value> | (Iterable<Value> & { length: number }) | TableLike;

export const OWNERS = ['element', 'grain'] as const;
export type Owner = (typeof OWNERS)[number];

/** If the values were names, each number is a place in `categories`, counted from 1. */
export class OwnField extends Field {
  constructor(
    mesh: Mesh,
    values: Float64Array,
    labels: FieldLabels,
    readonly owner: Owner,
    readonly categories?: string[],
  ) {
    super(Space.discontinuous(mesh, 0), values, labels);
  }
}

const isColumn = (value: unknown): value is Iterable<unknown> =>
  typeof value === 'object' && value !== null && Symbol.iterator in value && 'length' in value;

export const isOwnValues = (value: unknown): boolean => isColumn(value) || !!asTabular(value);

/** The row of each element in a plain list. */
function rowsOfList(mesh: Mesh, length: number, by?: Owner): [Owner, (element: number) => number] {
  const { elementCount, grainCount, grains, attributes } = mesh;
  const places = new Map(Array.from(grains, (grain, place) => [grain, place]));
  // A list of orientations has a place also for the grains that a part of the mesh lacks.
  const isByNumber = length !== grainCount && grains[0] >= 1 && length === grains.at(-1);
  const ofGrain = (element: number): number =>
    isByNumber ? attributes[element] - 1 : places.get(attributes[element])!;
  const fitsElements = length === elementCount && by !== 'grain';
  const fitsGrains = (length === grainCount || isByNumber) && by !== 'element';
  if (fitsElements && fitsGrains && attributes.some((_, element) => ofGrain(element) !== element)) {
    throw new InputError(
      `view: the ${formatCount(length)} values could be those of the elements or of the grains. Say which, with by: 'element' or by: 'grain'.`,
    );
  }
  if (fitsElements) return ['element', (element) => element];
  if (fitsGrains) return ['grain', ofGrain];
  throw new InputError(
    `view: there are ${formatCount(length)} values${by ? `, meant for each ${by}` : ''}, but the mesh has ` +
      `${formatCount(elementCount)} elements and ${formatCount(grainCount)} grains.`,
  );
}

/** The row of each element in a table, by its column `element` or `grain`; −1 if it has none. */
function rowsOfTable(mesh: Mesh, table: Tabular, by?: Owner): ReturnType<typeof rowsOfList> {
  const owner = (by ? [by] : OWNERS).find((name) => table.names.includes(name));
  if (!owner) return rowsOfList(mesh, table.rowCount, by);
  const grains = new Set(mesh.grains);
  const keyAt = table.column(owner);
  const rows = new Map<number, number>();
  for (let row = 0; row < table.rowCount; row++) {
    const key = Number(keyAt(row) ?? NaN);
    if (owner === 'grain' ? !grains.has(key) : !(key in mesh.attributes))
      throw new InputError(
        `view: row ${row} of the table is of ${owner} ${keyAt(row)}, which the mesh lacks.`,
      );
    if (rows.has(key)) {
      throw new InputError(
        `view: the table has several rows for ${owner} ${key}. Filter it or group it, so that one is left.`,
      );
    }
    rows.set(key, row);
  }
  return [
    owner,
    (element) => rows.get(owner === 'grain' ? mesh.attributes[element] : element) ?? -1,
  ];
}

export function ownField(
  mesh: Mesh,
  source: OwnValues,
  { column, by }: { column?: string; by?: Owner },
): OwnField {
  const table = Array.isArray(source) && source.length === 0 ? undefined : asTabular(source);
  if (!table && column) throw new InputError('view: column needs a table, but a list was given.');
  const others = table?.names.filter((name) => !OWNERS.includes(name as Owner));
  const only = others?.length === 1 ? others[0] : undefined;
  const name = table ? check.oneOf(table.names)(column ?? only, 'view: column') : 'values';
  const valueAt = table?.column(name);
  const given = table
    ? Array.from({ length: table.rowCount }, (_, row) => valueAt!(row))
    : Array.from(source as Iterable<unknown>);
  const [owner, rowOf] = table ? rowsOfTable(mesh, table, by) : rowsOfList(mesh, given.length, by);

  const present = given.filter((value) => value !== null && value !== undefined);
  const isOfNames = ['string', 'boolean'].includes(typeof present[0]);
  const kinds = isOfNames ? ['string', 'boolean'] : ['number', 'bigint'];
  const odd = present.find((value) => !kinds.includes(typeof value));
  if (odd !== undefined) {
    const expected = isOfNames ? 'a name, as the first is' : 'a number';
    check.reject(
      odd,
      `view: entry ${given.indexOf(odd)} of ${table ? `'${name}'` : 'the values'}`,
      expected,
    );
  }
  const categories = isOfNames ? [...new Set(present.map(String))].sort() : undefined;
  const places = new Map(categories?.map((category, place) => [category, place + 1]));
  const values = Float64Array.from(mesh.attributes, (_, element) => {
    const value = given[rowOf(element)] ?? NaN;
    return categories ? (places.get(String(value)) ?? NaN) : Number(value);
  });
  const unit = table?.unit(name);
  const labels = {
    name,
    unit: unit === '1' ? undefined : unit,
    frame: storedFrame(/^(\w+)_[123]{2}$/.exec(name)?.[1] ?? '', 6),
  };
  return new OwnField(mesh, values, labels, owner, categories);
}
