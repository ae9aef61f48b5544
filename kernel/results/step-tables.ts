// A run's results as tables. The same tables are given to users and stored in the run's folder.
import { measureEach, vonMises } from '../array/symmetric.ts';
import { Field } from '../fem/field.ts';
import { Space, type SpaceKind } from '../fem/space.ts';
import type { DataCollection } from './collection/collection.ts';
import { elementValues, isPerElement } from './element-values.ts';
import { GrainMeans } from './grain-means.ts';
import { conventions, quantityColumn } from './quantities.ts';
import type { RunPhase } from './record.ts';
import type { Step } from './step.ts';
import { joinComponents, type Column, type PlainTable } from './table.ts';

/** What the tables need to know of the run. */
export interface TableContext {
  order: number;
  phases: readonly RunPhase[];
  stressUnit?: string;
  /** The phase of each element. */
  elementPhases: Int32Array;
}

function indices(length: number): Int32Array {
  const values = new Int32Array(length);
  for (let index = 0; index < length; index++) values[index] = index;
  return values;
}

const stepColumn = ({ cycle }: DataCollection, rows: number): Column => ({
  name: 'step',
  values: new Int32Array(rows).fill(cycle),
});

const namesOn = (collection: DataCollection, space: Space): string[] =>
  collection.fieldNames.filter((name) => collection.field(name).space === space);

/** Puts the columns that say what a row is before the others, unless a field has their name. */
function withKeys(keys: Column[], columns: Column[]): Column[] {
  return [...keys.filter((key) => !columns.some(({ name }) => name === key.name)), ...columns];
}

function keyColumns(collection: DataCollection, space: Space, context: TableContext): Column[] {
  const { nodeCount } = space;
  const keys = [stepColumn(collection, nodeCount)];
  if (isPerElement(space)) {
    return keys.concat(
      { name: 'element', values: indices(nodeCount) },
      { name: 'grain', values: collection.mesh.attributes },
      { name: 'phase', values: context.elementPhases },
    );
  }
  keys.push({ name: 'node', values: indices(nodeCount) });
  if (space.kind !== 'continuous') {
    const values = new Int32Array(nodeCount);
    space.elementOffsets.forEach((start, e, starts) =>
      values.fill(e, start, starts[e + 1] ?? start),
    );
    keys.push({ name: 'element', values });
  }
  return keys.concat(quantityColumn('position', space.coordinates, 3));
}

/** All fields of one space, with a row for each of its nodes. */
export function spaceTable(
  collection: DataCollection,
  space: Space,
  context: TableContext,
): PlainTable {
  const fields = namesOn(collection, space).map((name) => [name, collection.field(name)] as const);
  const columns = fields.flatMap(([name, { values, components, unit }]) => {
    const own = quantityColumn(name, values, components, context);
    own.unit = unit ?? own.unit;
    if (name !== 'stress' || components !== 6 || collection.has('vonMises')) return own;
    return [own, quantityColumn('vonMises', measureEach(values, vonMises), 1, context)];
  });
  const described = fields.map(([name, { shape, unit }]) => ({ name, shape, unit }));
  return {
    columns: withKeys(keyColumns(collection, space, context), columns),
    metadata: {
      ...conventions(context.stressUnit),
      space: space.kind,
      degree: String(space.degree),
      fields: JSON.stringify(described),
    },
  };
}

/** Registers the fields of a table from `spaceTable`. */
export function registerTable(collection: DataCollection, { columns, metadata }: PlainTable): void {
  const space = Space[metadata.space as SpaceKind](collection.mesh, Number(metadata.degree));
  for (const described of JSON.parse(metadata.fields!)) {
    const values = joinComponents(columns, described.name);
    collection.register(described.name, new Field(space, values, described));
  }
}

/** The mean of each per-element field over each grain. */
export function grainTable(collection: DataCollection, context: TableContext): PlainTable {
  const { mesh } = collection;
  const { elementPhases, phases } = context;
  const means = new GrainMeans(mesh, elementValues(collection, 'volume'));
  const columns = namesOn(collection, Space.discontinuous(mesh, 0)).flatMap((name) => {
    if (name === 'volume') return [];
    const { values, components } = collection.field(name);
    const mean =
      name === 'orientation' && components === 4
        ? means.ofOrientations(values, (element) => phases[elementPhases[element] - 1].lattice)
        : means.of(values, components);
    return quantityColumn(name, mean, components, context);
  });
  const keys = [
    stepColumn(collection, mesh.grainCount),
    { name: 'grain', values: mesh.grains },
    { name: 'phase', values: means.firstOf(elementPhases) },
    quantityColumn('volume', means.volumes, 1),
  ];
  return { columns: withKeys(keys, columns), metadata: conventions(context.stressUnit) };
}

export const GRAINS = 'grains';

/** The tables that store a collection, by the names of their folders. */
export function storedTables(
  collection: DataCollection,
  context: TableContext,
): Record<string, PlainTable> {
  const tables: Record<string, PlainTable> = {};
  for (const space of new Set(collection.fieldNames.map((name) => collection.field(name).space))) {
    const isNodal = space.kind === 'continuous' && space.order === context.order;
    const name = isPerElement(space)
      ? 'elements'
      : isNodal
        ? 'nodes'
        : `${space.kind}-${space.degree}`;
    tables[name] = spaceTable(collection, space, context);
  }
  if (tables.elements) tables[GRAINS] = grainTable(collection, context);
  return tables;
}

export function averageNames(steps: readonly Step[]): string[] {
  return [...new Set(steps.flatMap(({ averages }) => Object.keys(averages)))];
}

/** One average at every step, with its components side by side, and NaN where it is missing. */
export function averageSeries(
  steps: readonly Step[],
  name: string,
): { values: Float64Array; components: number } {
  const components = steps.reduce(
    (most, { averages }) => Math.max(most, averages[name]?.length ?? 0),
    1,
  );
  const values = new Float64Array(steps.length * components).fill(NaN);
  steps.forEach(({ averages }, row) => values.set(averages[name] ?? [], row * components));
  return { values, components };
}

export function averagesTable(steps: readonly Step[], stressUnit: string | undefined): PlainTable {
  const keys = [
    { name: 'step', values: Int32Array.from(steps, ({ step }) => step) },
    quantityColumn(
      'time',
      Float64Array.from(steps, ({ time }) => time),
      1,
    ),
    quantityColumn(
      'timeStep',
      Float64Array.from(steps, ({ timeStep }) => timeStep),
      1,
    ),
  ];
  const columns = averageNames(steps).flatMap((name) => {
    const { values, components } = averageSeries(steps, name);
    return quantityColumn(name, values, components, { stressUnit, isTotal: true });
  });
  return { columns: withKeys(keys, columns), metadata: conventions(stressUnit) };
}
