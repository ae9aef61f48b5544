// A step's fields, from the means over each element, as the columns of a table.
import type { Machine } from '../compute/machine.ts';
import type { LawField } from '../materials/material.ts';
import type { Mesh } from '../mesh/mesh.ts';
import { membershipOf } from '../results/grain-means.ts';
import type { LentField } from '../results/record.ts';
import { MEAN_STATE, meansSize, type ElementMeans } from './output.ts';
import { PLASTIC_WORK, type PointSet } from './point-set.ts';

/** Each field of a set of points, with its start counted within the means. */
function fieldsOf({ law, ownStart, stateSize }: PointSet): [string, LawField][] {
  const common: Record<string, LawField> = {
    volume: { start: 0, width: 1 },
    stress: { start: MEAN_STATE, width: 6 },
    deformationGradient: { start: 1, width: 9 },
    plasticWork: { start: MEAN_STATE + PLASTIC_WORK, width: 1 },
  };
  const own = Object.entries(law.fields).map(([name, field]): [string, LawField] => [
    name,
    { ...field, start: MEAN_STATE + (field.isRate ? stateSize : ownStart) + field.start },
  ]);
  return [...Object.entries(common), ...own];
}

export class FieldColumns {
  private readonly fields: Record<string, Required<LentField>> = {};
  /** For each part, the call that takes its means to the columns. */
  private readonly fillers: (() => void)[];
  /** `Grains` in kernel/compute/assembly/elements/output.ts. */
  private readonly grains: Int32Array;

  /** `spare` is shared memory that nothing needs between steps. It is used as far as it goes. */
  constructor(
    private readonly machine: Machine,
    mesh: Mesh,
    parts: ElementMeans[],
    spare?: Float32Array,
  ) {
    const { elementCount, grainCount } = mesh;
    const { kernels } = machine;
    const rowOf = machine.array(Int32Array, membershipOf(mesh).rowOf);
    const shares = machine.array(Float64Array, elementCount);
    this.grains = machine.record({ elementCount, count: grainCount, rowOf, shares });
    machine.reserveScratch(8 * grainCount);

    const byPart = parts.map(({ points }) => new Map(fieldsOf(points)));
    // A user's law may keep NaN in its state.
    const usersFields = parts.flatMap(({ points: { law } }) =>
      law.update ? Object.keys(law.fields) : [],
    );
    let room = spare && new Float64Array(spare.buffer, spare.byteOffset, spare.length >> 1);
    for (const name of new Set(byPart.flatMap((own) => [...own.keys()]))) {
      const widths = byPart.map((own) => own.get(name)?.width ?? 0);
      const width = Math.max(...widths);
      if (!room || room.length < width * elementCount)
        room = machine.array(Float64Array, width * elementCount);
      const columns = room.subarray(0, width * elementCount);
      room = room.subarray(columns.length);
      const means = machine.array(Float64Array, width * grainCount);
      const grainMeans = (): Float64Array => {
        kernels.grainMeans(this.grains.byteOffset, means.byteOffset, columns.byteOffset, width);
        return means;
      };
      this.fields[name] = {
        columns,
        isComplete: widths.every((each) => each === width) && !usersFields.includes(name),
        grainMeans,
      };
    }

    this.fillers = parts.map(({ points, values }, part) => {
      const routes = [...byPart[part]].flatMap(([name, { start, width }]) => {
        const first = this.fields[name].columns.byteOffset;
        return Array.from({ length: width }, (_, i) => [start + i, first + 8 * i * elementCount]);
      });
      const [elements, route] = [points.elements, routes.flat()].map(
        (list) => machine.array(Int32Array, list).byteOffset,
      );
      machine.reserveScratch(16 * meansSize(points));
      return () =>
        kernels.meansToColumns(points.address, values.byteOffset, elements, route, routes.length);
    });
  }

  /** The fields of the means as they stand. One that only some phases have is NaN in the others. */
  fill(): Record<string, LentField> {
    for (const { columns, isComplete } of Object.values(this.fields)) {
      if (!isComplete) columns.fill(NaN);
    }
    for (const fillPart of this.fillers) fillPart();
    this.machine.kernels.weighGrains(this.grains.byteOffset, this.fields.volume.columns.byteOffset);
    return this.fields;
  }
}
