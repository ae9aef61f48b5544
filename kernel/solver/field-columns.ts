// A step's fields, from the means over each element, as the columns of a table.
import * as core from '../compute/hot/core.ts';
import { GRAINS, MEANS, ROUTE, meansSize } from '../compute/hot/elements/means.ts';
import { COMMON_STATE } from '../compute/hot/laws/point.ts';
import type { Machine } from '../compute/machine.ts';
import type { SharedRecord } from '../compute/record.ts';
import type { LawField } from '../materials/material.ts';
import type { Mesh } from '../mesh/mesh.ts';
import { membershipOf } from '../results/grain-means.ts';
import type { LentField } from '../results/record.ts';
import { eachStretch, type ElementMeans } from './output.ts';
import type { PointSet } from './point-set.ts';

/** Enough work to be worth waking another thread. */
const VALUES_PER_TASK = 24_000;

/** Each field of a set of points, with its start counted within the means. */
function fieldsOf({ law, ownStart, stateSize }: PointSet): [string, LawField][] {
  const common: Record<string, LawField> = {
    volume: { start: MEANS.volume, width: 1 },
    stress: { start: MEANS.size, width: 6 },
    deformationGradient: { start: MEANS.gradient, width: 9 },
    plasticWork: { start: MEANS.size + COMMON_STATE.plasticWork, width: 1 },
  };
  const own = Object.entries(law.fields).map(([name, field]): [string, LawField] => [
    name,
    { ...field, start: MEANS.size + (field.isRate ? stateSize : ownStart) + field.start },
  ]);
  return [...Object.entries(common), ...own];
}

export class FieldColumns {
  private readonly fields: Record<string, Required<LentField>> = {};
  /** For each part, the call that takes its means to the columns. */
  private readonly fillers: (() => void)[];
  private readonly grains: SharedRecord<typeof GRAINS>;

  /** `spares` are shared memory that nothing needs between steps. They are used as far as they go. */
  constructor(
    private readonly machine: Machine,
    mesh: Mesh,
    parts: ElementMeans[],
    ...spares: (Float32Array | Float64Array)[]
  ) {
    const { elementCount, grainCount } = mesh;
    const rowOf = machine.array(Int32Array, membershipOf(mesh).rowOf);
    const shares = machine.array(Float64Array, elementCount);
    this.grains = machine.record(GRAINS, { elementCount, count: grainCount, rowOf, shares });
    machine.reserveScratch(8 * grainCount);

    const byPart = parts.map(({ points }) => new Map(fieldsOf(points)));
    // A user's law may keep NaN in its state.
    const usersFields = parts.flatMap(({ points: { law } }) =>
      law.update ? Object.keys(law.fields) : [],
    );
    const rooms: Float64Array[] = spares.map(
      ({ buffer, byteOffset, byteLength }) =>
        new Float64Array(buffer, byteOffset, Math.floor(byteLength / 8)),
    );
    const names = [...new Set(byPart.flatMap((own) => [...own.keys()]))];
    const widthsOf = (name: string): number[] => byPart.map((own) => own.get(name)?.width ?? 0);
    const widthOf = (name: string): number => Math.max(...widthsOf(name));
    const placed = new Map<string, Float64Array>();
    // The narrow fields fill what the wide ones leave.
    for (const name of names.toSorted((a, b) => widthOf(b) - widthOf(a))) {
      const length = widthOf(name) * elementCount;
      const at = rooms.findIndex((room) => room.length >= length);
      placed.set(
        name,
        at < 0 ? machine.array(Float64Array, length) : rooms[at].subarray(0, length),
      );
      if (at >= 0) rooms[at] = rooms[at].subarray(length);
    }
    for (const name of names) {
      const [widths, width, columns] = [widthsOf(name), widthOf(name), placed.get(name)!];
      const means = machine.array(Float64Array, width * grainCount);
      const grainMeans = (): Float64Array => {
        const grain = Math.ceil(VALUES_PER_TASK / elementCount);
        machine.run(core.grainMeans, width, grain, { grains: this.grains, means, columns });
        return means;
      };
      this.fields[name] = {
        columns,
        isComplete: widths.every((each) => each === width) && !usersFields.includes(name),
        grainMeans,
      };
    }

    this.fillers = parts.map(({ points, values }, part) => {
      const routes = [...byPart[part]].map(([name, { start, width }]) =>
        machine.record(ROUTE, { start, width, columns: this.fields[name].columns }),
      );
      const job = {
        set: points.record,
        isCrystal: points.law.crystal !== undefined,
        means: values,
        elements: machine.array(Int32Array, points.elements),
        rowCount: elementCount,
        routes: machine.addressList(routes),
        routeCount: routes.length,
      };
      const batchSize = points.lanes * meansSize(points);
      machine.reserveScratch(8 * batchSize);
      const grain = Math.ceil(VALUES_PER_TASK / batchSize);
      return () =>
        eachStretch(parts[part], (firstBatch, count) =>
          machine.run(core.meansToColumns, count, grain, { ...job, firstBatch }),
        );
    });
  }

  /** The fields of the means as they stand. One that only some phases have is NaN in the others. */
  fill(): Record<string, LentField> {
    for (const { columns, isComplete } of Object.values(this.fields)) {
      if (!isComplete) columns.fill(NaN);
    }
    for (const fillPart of this.fillers) fillPart();
    this.machine.run(core.weighGrains, 1, 1, {
      grains: this.grains,
      volumes: this.fields.volume.columns,
    });
    return this.fields;
  }
}
