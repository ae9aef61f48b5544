import { CRYSTAL_STATE } from '../../kernel/compute/hot/laws/crystal-state.ts';
import { RECORD } from '../../kernel/compute/hot/laws/point.ts';
import { Machine } from '../../kernel/compute/machine.ts';
import { WASM } from '../../kernel/compute/wasm.ts';
import { Orientations } from '../../kernel/crystal/orientations.ts';
import type { Material } from '../../kernel/materials/material.ts';
import { PointSet, TANGENT_ENTRIES } from '../../kernel/solver/point-set.ts';
import type { Schemes } from '../../kernel/solver/schemes.ts';

let last: Machine | undefined;

/** Drives one point of a law directly. It lasts until the next is made. The other lane holds another orientation. */
export function pointOf(material: Material, seed: number, tolerance = 1e-10, schemes?: Schemes) {
  // A property test makes hundreds of points, one after another.
  last?.release();
  const machine = (last = Machine.acquire(WASM, 1));
  const orientations = Orientations.random(2, { seed });
  const points = new PointSet(
    machine,
    material,
    Int32Array.of(0, 1),
    1,
    Int32Array.of(1, 2),
    orientations,
    schemes,
  );
  return {
    orientation: orientations.at(0),
    commit: () => points.commit(),
    /** Tries the increment Δt L from the accepted state. A warm try starts from the last one. */
    update(increment: ArrayLike<number>, timeStep: number, isWarm = false) {
      points.deformUniformly(
        increment,
        { step: 1, time: 0, timeStep },
        { timeStep, tolerance, isWarm, trend: 0 },
      );
      const tangent = new Array<number>(36);
      TANGENT_ENTRIES.forEach(([row, column], i) => {
        tangent[6 * row + column] = tangent[6 * column + row] =
          points.records[2 * (RECORD.tangent + i)];
      });
      return {
        stress: [0, 1, 2, 3, 4, 5].map((i) => points.next[2 * i]),
        tangent,
        totalRate: points.next[2 * CRYSTAL_STATE.slipRate],
      };
    },
  };
}
