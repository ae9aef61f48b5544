// Strengths from the sizes of a mesh's own grains.
import { InputError } from '../base/errors.ts';
import { instance, nonNegative, object, positive } from '../base/options.ts';
import type { PerGrain, PerSystem } from '../materials/slip/definition.ts';
import { perSystem } from '../materials/slip/parameters.ts';
import { Mesh } from '../mesh/mesh.ts';

/** g = g₀ + k/√d, where d is the diameter of a sphere of the grain's volume, or in 2-D of a circle. */
export interface HallPetchOptions {
  mesh: Mesh;
  /** The strength of a very large grain: one number, or a list by family or system. */
  g0: PerSystem;
  /** The slope for the resolved shear stress, in stress × √(the mesh's unit of length). */
  k: PerSystem;
}

const check = object({
  mesh: instance(Mesh, 'a Mesh'),
  g0: perSystem(positive),
  k: perSystem(nonNegative),
});

/**
 * A strength for each grain of a mesh, for the `g0` of a slip law.
 * @example voce({ m: 0.02, h0: 400, gSat: 122.4, g0: hallPetch({ mesh, g0: 10, k: 1.5 }) })
 */
export function hallPetch(options: HallPetchOptions): PerGrain {
  const { mesh, g0, k } = check(options, 'hallPetch');
  const lists = [g0, k].filter((each) => typeof each !== 'number');
  if (lists.some(({ length }) => length !== lists[0].length))
    throw new InputError(
      `hallPetch: g0 has ${lists[0].length} values, but k has ${lists[1].length}.`,
    );
  const volumes = new Array<number>(mesh.grains.at(-1)!).fill(0);
  const { attributes } = mesh;
  mesh
    .elementVolumes()
    .forEach((own, element) => (volumes[attributes[element] - 1] += Math.abs(own)));
  const entry = (values: PerSystem, i: number): number =>
    typeof values === 'number' ? values : values[i];
  const byGrain = volumes.map((volume) => {
    const diameter =
      mesh.dimension === 3 ? Math.cbrt((6 * volume) / Math.PI) : Math.sqrt((4 * volume) / Math.PI);
    // A number that no element has is no grain, and its strength is never read.
    const strength = (i: number): number =>
      entry(g0, i) + (volume > 0 ? entry(k, i) / Math.sqrt(diameter) : 0);
    return lists[0]?.map((_, i) => strength(i)) ?? strength(0);
  });
  return { byGrain } as PerGrain;
}
