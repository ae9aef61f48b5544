// A step's fields in their two layouts: node by node for computing, and by component for tables.
import { Field } from '../fem/field.ts';
import { Space } from '../fem/space.ts';
import type { Mesh } from '../mesh/mesh.ts';
import { DataCollection } from './collection/collection.ts';
import { storedFrame } from './frames.ts';
import { NODAL, STRESSES } from './quantities.ts';
import type { LentField, StepFields, StepRecord } from './record.ts';
import { transposed } from './table.ts';

/** A field whose values are stored one component after another. */
export interface ColumnField extends LentField {
  name: string;
  space: Space;
  shape: readonly number[];
  unit?: string;
}

export interface StepColumns {
  mesh: Mesh;
  step: number;
  fields: ColumnField[];
}

function asColumns(name: string, { space, shape, unit, values }: Field): ColumnField {
  return { name, space, shape, unit, columns: transposed(values, space.nodeCount) };
}

/** The fields of a collection, or those of one space. */
export function columnsOf(collection: DataCollection, space?: Space): StepColumns {
  const names = collection.fieldNames.filter(
    (name) => !space || collection.field(name).space === space,
  );
  const fields = names.map((name) => asColumns(name, collection.field(name)));
  return { mesh: collection.mesh, step: collection.cycle, fields };
}

const isLent = (given: StepFields[string]): given is LentField => 'columns' in given;

/** The fields of a step as they were handed over. Each layout is made only if it is asked for. */
export class StepContent {
  #collection?: DataCollection;
  #nodalSpace?: Space;
  #elementSpace?: Space;

  constructor(
    private readonly run: { mesh: Mesh; order: number; stressUnit?: string },
    private readonly moment: Pick<StepRecord, 'step' | 'time' | 'timeStep'>,
    private given: StepFields,
  ) {}

  collection(): DataCollection {
    if (this.#collection) return this.#collection;
    const { step, time, timeStep } = this.moment;
    const collection = new DataCollection(this.run.mesh, { cycle: step, time, timeStep });
    for (const name of Object.keys(this.given)) collection.register(name, this.#field(name));
    this.given = {};
    return (this.#collection = collection);
  }

  columns(): StepColumns {
    if (this.#collection) return columnsOf(this.#collection);
    const fields = Object.entries(this.given).map(([name, given]) => {
      if (!isLent(given)) return asColumns(name, this.#field(name));
      const { space, unit } = this.#describe(name);
      const components = given.columns.length / space.nodeCount;
      return { name, space, shape: components === 1 ? [] : [components], unit, ...given };
    });
    return { mesh: this.run.mesh, step: this.moment.step, fields };
  }

  /** Copies what was only lent, and returns what gives the collection at any later time. */
  keep(): () => DataCollection {
    this.given = Object.fromEntries(
      Object.entries(this.given).map(([name, given]) => [
        name,
        isLent(given) ? { columns: given.columns.slice() } : given,
      ]),
    );
    return () => this.collection();
  }

  #describe(name: string): { space: Space; unit?: string } {
    const { mesh, order, stressUnit } = this.run;
    return {
      space: NODAL.includes(name)
        ? (this.#nodalSpace ??= Space.continuous(mesh, order))
        : (this.#elementSpace ??= Space.discontinuous(mesh, 0)),
      unit: STRESSES.includes(name) ? stressUnit : undefined,
    };
  }

  #field(name: string): Field {
    const given = this.given[name];
    if (given instanceof Field) return given;
    const { space, unit } = this.#describe(name);
    const values = isLent(given)
      ? transposed(given.columns, given.columns.length / space.nodeCount)
      : given;
    const frame = storedFrame(name, values.length / space.nodeCount);
    return new Field(space, values, { name, unit, frame });
  }
}
