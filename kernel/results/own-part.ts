// What one of several ranks records: the fields of its own elements.
import type { Mesh } from '../mesh/mesh.ts';
import { allGatherValues, gatherValues, type Communicator } from '../parallel/communicator.ts';
import type { Checksums } from './folder/journal.ts';
import { bodyOf } from './folder/mesh-file.ts';
import type { FolderWriter } from './folder/writer.ts';
import { membershipOf } from './grain-means.ts';
import { placedTable } from './parts.ts';
import { NODAL } from './quantities.ts';
import type { LentField, RankPart, ResolvedFields, RunPhase, StepFields } from './record.ts';
import type { Run } from './run.ts';
import { GRAINS, meansTable, type TableContext } from './step-tables.ts';
import type { PlainTable } from './table.ts';

/** Up to this many grains, rank 0 gathers their means however small its own part is. */
const FEW_GRAINS = 10_000;

/** On rank 0, the table of the whole grains from each rank's table of its pieces of them. */
function joinedGrains(own: PlainTable, step: number, part: OwnPart): PlainTable | undefined {
  const { ranks, mesh, elements } = part;
  const { firsts } = membershipOf(mesh);
  const sent = {
    grains: mesh.grains,
    firsts: firsts.map((element) => elements[element]),
    phases: firsts.map((element) => part.elementPhases[element]),
    columns: own.columns.map(({ values }) => values),
  };
  const parts = gatherValues(ranks, sent);
  if (ranks.rank > 0) return undefined;
  // A grain's orientations are brought near to that of its first element, as on one process.
  const pieces = parts
    .flatMap((part) => Array.from(part.firsts, (first, row) => ({ part, row, first })))
    .sort((a, b) => a.first - b.first);
  const joined = (index: number): Float64Array => {
    const width = own.columns[index].values.length / firsts.length;
    return new Float64Array(width * pieces.length).map((_, at) => {
      const { part, row } = pieces[at % pieces.length];
      return part.columns[index][Math.floor(at / pieces.length) * part.firsts.length + row];
    });
  };
  const attributes = Int32Array.from(pieces, ({ part, row }) => part.grains[row]);
  const fields = own.columns.flatMap(({ name, values }, index) =>
    values instanceof Int32Array || name === 'vonMises' ? [] : { name, columns: joined(index) },
  );
  const cells = { attributes, grains: Int32Array.from(new Set(attributes)).sort() };
  const volumes = fields.find(({ name }) => name === 'volume')!.columns;
  const elementPhases = Int32Array.from(pieces, ({ part, row }) => part.phases[row]);
  return meansTable(step, cells, volumes, fields, { ...part, elementPhases });
}

/** Stands for the run wherever fields are laid out, with the part's mesh in place of the whole. */
export class OwnPart implements TableContext {
  readonly ranks: Communicator;
  readonly mesh: Mesh;
  readonly elements: Int32Array;
  readonly elementPhases: Int32Array;
  readonly order: number;
  readonly phases: readonly RunPhase[];
  readonly stressUnit?: string;
  readonly #joinsGrains: boolean;
  /** The most components that any rank has of each field. */
  readonly #widths: Partial<Record<'elements' | 'points', Map<string, number>>> = {};

  constructor({ ranks, mesh, elements }: RankPart, run: Run, grainPhases?: ArrayLike<number>) {
    [this.ranks, this.mesh, this.elements] = [ranks, mesh, elements];
    this.elementPhases = bodyOf(mesh, grainPhases).elementPhases;
    [this.order, this.phases, this.stressUnit] = [run.order, run.phases, run.stressUnit];
    const { grainCount, elementCount } = run.mesh;
    this.#joinsGrains = grainCount <= Math.max(FEW_GRAINS, elementCount / ranks.size);
  }

  /** What only other ranks' phases have becomes a gap here, so that all parts have the same columns. */
  withAllFields(fields: StepFields): StepFields {
    const lent = Object.entries(fields as Record<string, LentField>);
    const own = new Map(lent.filter(([name]) => !NODAL.includes(name)));
    const columns = new Map([...own].map(([name, { columns }]) => [name, columns]));
    const widened = this.#widen('elements', columns, this.mesh.elementCount).map(
      ([name, columns]) => [name, columns === own.get(name)?.columns ? own.get(name) : { columns }],
    );
    return Object.fromEntries([...lent.filter(([name]) => !own.has(name)), ...widened]);
  }

  withAllPoints(resolved: ResolvedFields): ResolvedFields {
    const own = new Map(Object.entries(resolved.columns));
    return {
      ...resolved,
      columns: Object.fromEntries(this.#widen('points', own, resolved.pointCount)),
    };
  }

  /** Stores the tables of this part. Rank 0 stores that of the whole grains. */
  write(
    writer: FolderWriter,
    step: number,
    tables: Record<string, PlainTable>,
  ): Record<string, Checksums> {
    const { [GRAINS]: pieces, ...others } = tables;
    const placed = Object.entries(others).map(([name, table]) => [name, placedTable(table, this)]);
    const sums = writer.writeTables(step, Object.fromEntries(placed));
    const grains = pieces && this.#joinsGrains && joinedGrains(pieces, step, this);
    return grains ? { ...sums, [GRAINS]: writer.writeWhole(step, GRAINS, grains) } : sums;
  }

  #widen(
    kind: 'elements' | 'points',
    own: Map<string, Float64Array>,
    rows: number,
  ): [string, Float64Array][] {
    if (!this.#widths[kind]) {
      const widths = [...own].map(([name, { length }]): [string, number] => [name, length / rows]);
      const most = (this.#widths[kind] = new Map<string, number>());
      for (const [name, width] of allGatherValues(this.ranks, widths).flat())
        most.set(name, Math.max(width, most.get(name) ?? 0));
    }
    return [...this.#widths[kind]].map(([name, width]) => {
      const values = own.get(name);
      if (values?.length === width * rows) return [name, values];
      const wider = new Float64Array(width * rows).fill(NaN);
      wider.set(values ?? []);
      return [name, wider];
    });
  }
}
