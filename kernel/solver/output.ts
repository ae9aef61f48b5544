// A step's averages and fields, from the means over each element.
import type { Machine } from '../compute/machine.ts';
import type { LawField } from '../materials/material.ts';
import type { LentField } from '../results/record.ts';
import { PLASTIC_WORK, type PointSet } from './point-set.ts';

/** In the shared memory, for each pair of elements: the volume, F, the state and the rates. */
export interface ElementMeans {
  points: PointSet;
  values: Float64Array;
}

export const MEAN_STATE = 10;
export const meansSize = ({ stateSize, law }: PointSet): number =>
  MEAN_STATE + stateSize + law.rateCount;

export interface VolumeAverages extends Record<string, number | number[]> {
  stress: number[];
  deformationGradient: number[];
  plasticWork: number;
  plasticDeformationRate: number[];
  volume: number;
}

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

/** The columns of all fields, and for each part the arguments with which its means get there. */
interface Columns {
  fields: Record<string, LentField>;
  routings: { elements: Int32Array; routes: Int32Array }[];
}

/** Lays the columns out in `spare`, as far as they fit there. */
function layOutColumns(
  machine: Machine,
  parts: ElementMeans[],
  rows: number,
  spare?: Float32Array,
): Columns {
  const byPart = parts.map(({ points }) => new Map(fieldsOf(points)));
  const fields: Columns['fields'] = {};
  let room = spare && new Float64Array(spare.buffer, spare.byteOffset, spare.length >> 1);
  for (const name of new Set(byPart.flatMap((own) => [...own.keys()]))) {
    const widths = byPart.map((own) => own.get(name)?.width ?? 0);
    const length = Math.max(...widths) * rows;
    if (!room || room.length < length) room = machine.array(Float64Array, length);
    const isComplete = widths.every((width) => width === widths[0]);
    fields[name] = { columns: room.subarray(0, length), isComplete };
    room = room.subarray(length);
  }
  const routings = parts.map(({ points }, part) => {
    const routes = [...byPart[part]].flatMap(([name, { start, width }]) =>
      Array.from({ length: width }, (_, i) => [
        start + i,
        fields[name].columns.byteOffset + 8 * i * rows,
      ]).flat(),
    );
    machine.reserveScratch(16 * meansSize(points));
    return {
      elements: machine.array(Int32Array, points.elements),
      routes: machine.array(Int32Array, routes),
    };
  });
  return { fields, routings };
}

/** Reads the means of all parts of a body, as they stand. */
export class ElementOutput {
  private readonly sums: Float64Array;
  private columns?: Columns;

  /** `spare` is shared memory that nothing needs between steps. */
  constructor(
    private readonly machine: Machine,
    private readonly parts: ElementMeans[],
    private readonly spare?: Float32Array,
  ) {
    const size = Math.max(...parts.map(({ points }) => meansSize(points)));
    this.sums = machine.array(Float64Array, 2 * size);
  }

  averages(): VolumeAverages {
    const { sums } = this;
    const totals = new Array<number>(MEAN_STATE + PLASTIC_WORK + 1).fill(0);
    const flow = [0, 0, 0, 0, 0, 0];
    for (const { points, values } of this.parts) {
      this.machine.kernels.integrateMeans(sums.byteOffset, points.address, values.byteOffset);
      const integral = (i: number): number => sums[2 * i] + sums[2 * i + 1];
      for (let i = 0; i < totals.length; i++) totals[i] += integral(i);
      for (let i = 0; i < 6 && points.law.rateCount > 0; i++)
        flow[i] += integral(MEAN_STATE + points.stateSize + i);
    }
    const [volume] = totals;
    const means = (integrals: number[]): number[] => integrals.map((each) => each / volume);
    return {
      stress: means(totals.slice(MEAN_STATE, MEAN_STATE + 6)),
      deformationGradient: means(totals.slice(1, MEAN_STATE)),
      plasticWork: totals[MEAN_STATE + PLASTIC_WORK],
      plasticDeformationRate: means(flow),
      volume,
    };
  }

  /** A field that only some phases have is NaN in the others. */
  fields(): Record<string, LentField> {
    const { machine, parts } = this;
    const rows = parts.reduce((sum, { points }) => sum + points.elements.length, 0);
    this.columns ??= layOutColumns(machine, parts, rows, this.spare);
    for (const { columns, isComplete } of Object.values(this.columns.fields)) {
      if (!isComplete) columns.fill(NaN);
    }
    this.columns.routings.forEach(({ elements, routes }, part) => {
      const { points, values } = parts[part];
      machine.kernels.meansToColumns(
        points.address,
        values.byteOffset,
        elements.byteOffset,
        routes.byteOffset,
        routes.length / 2,
      );
    });
    return this.columns.fields;
  }
}
