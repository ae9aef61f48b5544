// What the readers of other codes' output give, before it is made a run.
import type { Mesh } from '../../mesh/mesh.ts';
import type { RunPhase } from '../../results/record.ts';
import type { Draft } from '../meshes/draft.ts';
import { gather, type ElementValues } from '../meshes/element-values.ts';

/** A step that is known by its averages. Its time is NaN if the files do not tell it. */
export interface AverageRow {
  step: number;
  time: number;
  averages: Record<string, number[]>;
}

/** Values element by element. With `exactness`, they lie at the points of that quadrature rule. */
export type FrameArray = ElementValues & { exactness?: number };

/** What an export of ours says of its run, in a place that other programs pass over. */
export interface Origin {
  phases: readonly RunPhase[];
  stressUnit?: string;
}

/** One cycle of a collection, with the pieces of all ranks one after another. */
export interface Frame {
  file: string;
  cycle: number;
  time: number;
  /** Called for the first frame alone, since joining the pieces takes long. */
  mesh(): Mesh | Promise<Mesh>;
  /** x, y and z of the nodes at this cycle. */
  positions: ElementValues;
  arrays: Map<string, FrameArray>;
  /** Whether the file has no place for boundary attributes, so that any were found by position. */
  isUntagged?: boolean;
  /** Whether the positions are those of the undeformed mesh, whatever program wrote them. */
  isUndeformed?: boolean;
  /** An `Origin` as JSON. */
  origin?: string;
}

/** The cycles of a collection, in order. `cycle` is what the name of a file says, if anything. */
export type Series = { cycle?: number; read(): Promise<Frame> }[];

export function positionsOf({ order = 1, nodes, vertices, elementVertices }: Draft): ElementValues {
  return { order, components: 3, values: nodes ?? gather(vertices, 3, elementVertices) };
}
