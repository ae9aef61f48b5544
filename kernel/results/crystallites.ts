// The crystals that diffraction sees. The solver keeps one lattice at each point, the parent's, and the
// share of the volume in each of its twins. Here each twin becomes a crystal of its own.
import { invertDense, multiplyDense } from '../array/dense.ts';
import { rotateTensor } from '../array/symmetric.ts';
import { multiply, quaternionAt, toMatrix, type Quaternion } from '../crystal/rotation.ts';
import { isTwin } from '../crystal/slip-systems.ts';
import type { DataCollection } from './collection/collection.ts';
import { elementValues } from './element-values.ts';
import type { RunPhase } from './record.ts';

/** Rows of crystals. */
export interface Crystallites {
  orientation: Float64Array;
  /** In each crystal's own frame. It is empty unless it was asked for. */
  elasticStrain: Float64Array;
  volume: Float64Array;
  phase: Int32Array;
  grain: Int32Array;
  /** The element or grain that each row is part of, if any has twins. Its rows follow each other. */
  parent?: Int32Array;
  /** How much of that it is. */
  share?: Float64Array;
}

/** A power law twins a little at any stress. A twin with less of the volume counts with its parent. */
const LEAST_TWIN = 1e-4;

interface Twin {
  /** Half a turn about the normal of the twin plane. */
  turn: Quaternion;
  /** From the parent's elastic strain to the twin's under the same stress, by rows. */
  strainMap: Float64Array;
}

function twinsOf({ systems = [], stiffness }: RunPhase): Twin[] {
  const twins = systems.filter(isTwin);
  const unit = (k: number): number[] => [0, 1, 2, 3, 4, 5].map((i) => Number(i === k));
  // Tensor shears count twice in the stress. Where the stiffness is unknown, the strain is shared.
  const stressOf = Array.from({ length: 36 }, (_, i) =>
    stiffness ? stiffness[i] * (i % 6 < 3 ? 1 : 2) : Number(i % 7 === 0),
  );
  return twins.map(({ normal }) => {
    const turn: Quaternion = [0, ...normal];
    const columns = unit(0).map((_, k) => rotateTensor(toMatrix(turn), unit(k)));
    const rotation = stressOf.map((_, i) => columns[i % 6][Math.floor(i / 6)]);
    const turned = multiplyDense(rotation, stressOf, 6);
    return { turn, strainMap: multiplyDense(invertDense(stressOf, 6)!, turned, 6) };
  });
}

/** The parents, each with its twins and the volume that they leave it. */
export function withTwins(
  parents: Crystallites,
  fractions: Float64Array,
  phases: readonly RunPhase[],
): Crystallites {
  const twins = phases.map(twinsOf);
  const count = parents.phase.length;
  const width = fractions.length / count;
  const most = fractions.reduce((sum, fraction) => sum + Number(fraction >= LEAST_TWIN), count);
  const hasStrain = parents.elasticStrain.length > 0;
  const [orientation, shares] = [new Float64Array(4 * most), new Float64Array(most)];
  const elasticStrain = new Float64Array(hasStrain ? 6 * most : 0);
  const rows = new Int32Array(most);
  let row = 0;
  for (let own = 0; own < count; own++) {
    const q = quaternionAt(parents.orientation, own);
    const strain = parents.elasticStrain.subarray(6 * own, 6 * own + 6);
    const add = (share: number, twin?: Twin): void => {
      orientation.set(twin ? multiply(q, twin.turn) : q, 4 * row);
      if (hasStrain)
        elasticStrain.set(twin ? multiplyDense(twin.strainMap, strain, 6) : strain, 6 * row);
      shares[row] = share;
      rows[row++] = own;
    };
    let left = 1;
    twins[parents.phase[own] - 1].forEach((twin, k) => {
      const fraction = fractions[width * own + k];
      if (!(fraction >= LEAST_TWIN)) return;
      add(fraction, twin);
      left -= fraction;
    });
    if (left > 1e-9) add(left);
  }
  const [parent, share] = [rows.subarray(0, row), shares.subarray(0, row)];
  return {
    ...{ orientation, elasticStrain, parent, share },
    volume: share.map((each, i) => each * parents.volume[parent[i]]),
    phase: parent.map((own) => parents.phase[own]),
    grain: parent.map((own) => parents.grain[own]),
  };
}

/** What tells the phases of a run's elements. */
export interface PhaseMap {
  phases: readonly RunPhase[];
  elementPhases: Int32Array;
}

/** The elements of a step, and their twins. */
export function crystallitesOf(
  collection: DataCollection,
  { phases, elementPhases }: PhaseMap,
  { hasStrain = false } = {},
): Crystallites {
  const parents = {
    phase: elementPhases,
    grain: collection.mesh.attributes,
    orientation: elementValues(collection, 'orientation'),
    elasticStrain: hasStrain ? elementValues(collection, 'elasticStrain') : new Float64Array(0),
    volume: elementValues(collection, 'volume'),
  };
  return collection.has('twinFractions')
    ? withTwins(parents, elementValues(collection, 'twinFractions'), phases)
    : parents;
}
