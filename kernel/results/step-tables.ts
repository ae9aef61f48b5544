// A run's results as tables. The same tables are given to users and stored in the run's folder.
import { owners } from '../array/incidence.ts';
import { vonMises } from '../array/symmetric.ts';
import { Field } from '../fem/field.ts';
import { Space, type SpaceKind } from '../fem/space.ts';
import type { DataCollection } from './collection/collection.ts';
import { isPerElement } from './element-values.ts';
import { storedFrame } from './frames.ts';
import { GrainMeans, type Cells } from './grain-means.ts';
import { conventions, quantityColumn } from './quantities.ts';
import type { LentField, RunPhase } from './record.ts';
import type { StepColumns } from './step-content.ts';
import type { Step } from './step.ts';
import { joinComponents, transposed, type Column, type PlainTable } from './table.ts';

/** What the tables need to know of the run. */
export interface TableContext {
  order: number;
  phases: readonly RunPhase[];
  stressUnit?: string;
  /** The phase of each element. */
  elementPhases: Int32Array;
}

const stepColumn = (step: number, rows: number): Column => ({
  name: 'step',
  values: new Int32Array(rows).fill(step),
});

/** Puts the columns that say what a row is before the others, unless a field has their name. */
function withKeys(keys: Column[], columns: Column[]): Column[] {
  return [...keys.filter((key) => !columns.some(({ name }) => name === key.name)), ...columns];
}

const knownKeys = new WeakMap<Space, Column[]>();

/** The columns that say which element or node of a space a row is. */
function placeColumns(space: Space): Column[] {
  const { nodeCount, mesh } = space;
  const numbers = new Int32Array(nodeCount).map((_, index) => index);
  if (isPerElement(space)) {
    return [
      { name: 'element', values: numbers },
      { name: 'grain', values: mesh.attributes },
    ];
  }
  const keys: Column[] = [{ name: 'node', values: numbers }];
  if (space.kind !== 'continuous')
    keys.push({ name: 'element', values: owners({ starts: space.elementOffsets }) });
  const position = quantityColumn('position', transposed(space.coordinates, nodeCount), 3);
  return [...keys, { ...position, isComplete: true }];
}

function keyColumns(step: number, space: Space, context: TableContext): Column[] {
  if (!knownKeys.has(space)) knownKeys.set(space, placeColumns(space));
  const phase = isPerElement(space) ? [{ name: 'phase', values: context.elementPhases }] : [];
  return [stepColumn(step, space.nodeCount), ...knownKeys.get(space)!, ...phase];
}

/** The columns that follow from one, unless the step has fields of their names. */
function derivedColumns(
  { name, values: tensors, labels, isComplete }: Column,
  fields: { name: string }[],
  context: TableContext,
): Column[] {
  if (name !== 'stress' || labels?.length !== 6) return [];
  if (fields.some((field) => field.name === 'vonMises')) return [];
  const values = new Float64Array(tensors.length / 6);
  for (let row = 0; row < values.length; row++) values[row] = vonMises(tensors, row, values.length);
  return [{ ...quantityColumn('vonMises', values, 1, context), isComplete }];
}

/** All fields of one space, with a row for each of its nodes. */
export function spaceTable(
  { step, fields: all }: StepColumns,
  space: Space,
  context: TableContext,
): PlainTable {
  const fields = all.filter((field) => field.space === space);
  const columns: Column[] = [];
  for (const { name, columns: values, unit, isComplete } of fields) {
    const components = values.length / space.nodeCount;
    const own = quantityColumn(name, values, components, context);
    own.unit = unit ?? own.unit;
    own.isComplete = isComplete;
    columns.push(own, ...derivedColumns(own, all, context));
  }
  const described = fields.map(({ name, shape, unit }) => ({ name, shape, unit }));
  return {
    columns: withKeys(keyColumns(step, space, context), columns),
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
    const frame = storedFrame(described.name, values.length / space.nodeCount);
    collection.register(described.name, new Field(space, values, { ...described, frame }));
  }
}

/** The mean of each per-element field over each grain. Without a `volume`, that of the mesh serves. */
export function grainTable(
  { mesh, step, fields: all }: StepColumns,
  context: TableContext,
): PlainTable {
  const fields = all.filter(({ space }) => isPerElement(space));
  const volumes = fields.find(({ name }) => name === 'volume')?.columns;
  return meansTable(step, mesh, volumes ?? mesh.elementVolumes().map(Math.abs), fields, context);
}

/** The same for fields on any pieces of grains. */
export function meansTable(
  step: number,
  cells: Cells,
  volumes: Float64Array,
  fields: (LentField & { name: string })[],
  context: TableContext,
): PlainTable {
  const { elementPhases, phases } = context;
  const means = new GrainMeans(cells, volumes);
  const columns = fields
    .filter(({ name }) => name !== 'volume')
    .flatMap(({ name, columns: values, isComplete, grainMeans = () => means.of(values) }) => {
      const components = values.length / volumes.length;
      const mean =
        name === 'orientation' && components === 4
          ? means.ofOrientations(
              values,
              (element) => phases[elementPhases[element] - 1].lattice,
              grainMeans,
            )
          : grainMeans();
      const own = { ...quantityColumn(name, mean, components, context), isComplete };
      return [own, ...derivedColumns(own, fields, context)];
    });
  const keys = [
    stepColumn(step, cells.grains.length),
    { name: 'grain', values: cells.grains },
    { name: 'phase', values: means.firstOf(elementPhases) },
    quantityColumn('volume', means.volumes, 1),
  ];
  return { columns: withKeys(keys, columns), metadata: conventions(context.stressUnit) };
}

export const GRAINS = 'grains';

/** The tables that store a step's fields, by the names of their folders. */
export function storedTables(step: StepColumns, context: TableContext): Record<string, PlainTable> {
  const tables: Record<string, PlainTable> = {};
  for (const space of new Set(step.fields.map((field) => field.space))) {
    const isNodal = space.kind === 'continuous' && space.order === context.order;
    const name = isPerElement(space)
      ? 'elements'
      : isNodal
        ? 'nodes'
        : `${space.kind}-${space.degree}`;
    tables[name] = spaceTable(step, space, context);
  }
  if (tables.elements) tables[GRAINS] = grainTable(step, context);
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
    return quantityColumn(name, transposed(values, steps.length), components, {
      stressUnit,
      isTotal: true,
    });
  });
  return { columns: withKeys(keys, columns), metadata: conventions(stressUnit) };
}
