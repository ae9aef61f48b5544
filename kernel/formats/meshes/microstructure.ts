import { formatCount } from '../../base/format.ts';
import { Summarized, type Summary } from '../../base/summary.ts';
import type { Orientations } from '../../crystal/orientations.ts';
import type { Mesh } from '../../mesh/mesh.ts';
import type { MapPhase } from '../grains/voxels.ts';
import type { MeshFile } from './mesh-file.ts';

/**
 * A mesh with its crystals. What the file lacks is left out, so it can be spread into `simulate`.
 * @example await simulate({ ...(await readMicrostructure('neper.msh')), material, loading })
 */
export class Microstructure extends Summarized {
  /** The attribute of each element is its grain. */
  readonly mesh: Mesh;
  /** Grain g has orientation g − 1. */
  declare readonly orientations?: Orientations;
  /** The phase of each grain, from 1. */
  declare readonly phases?: number[];
  readonly #phaseDetails: readonly MapPhase[];
  readonly #lengthUnit?: string;

  /** @internal */
  constructor({ mesh, orientations, phases, phaseDetails = [], lengthUnit }: MeshFile) {
    super();
    this.mesh = mesh;
    if (orientations) this.orientations = orientations;
    if (phases) this.phases = phases;
    this.#phaseDetails = phaseDetails;
    this.#lengthUnit = lengthUnit;
  }

  /** The unit of the coordinates, such as 'µm', if the format or the file states it. */
  get lengthUnit(): string | undefined {
    return this.#lengthUnit;
  }

  /** The name of each phase and its lattice, as far as the file gives them. */
  get phaseDetails(): readonly MapPhase[] {
    return this.#phaseDetails;
  }

  protected summary(): Summary {
    const { mesh, orientations, phases } = this;
    const grainCounts = new Map<number, number>();
    for (const grain of phases ? mesh.grains : []) {
      grainCounts.set(phases![grain - 1], (grainCounts.get(phases![grain - 1]) ?? 0) + 1);
    }
    const phaseRows = [...grainCounts]
      .sort(([a], [b]) => a - b)
      .slice(0, 12)
      .map(([phase, grains]): [string, string] => {
        const { name, lattice } = this.phaseDetails[phase - 1] ?? {};
        return [
          `Phase ${phase}`,
          [name, lattice, `${grains} ${grains === 1 ? 'grain' : 'grains'}`]
            .filter(Boolean)
            .join(', '),
        ];
      });
    return {
      title: `${mesh.dimension}-D microstructure`,
      rows: [
        ['Elements', formatCount(mesh.elementCount)],
        ['Grains', formatCount(mesh.grainCount)],
        ['Orientations', orientations ? 'one for each grain' : 'none in the file'],
        ...phaseRows,
      ],
    };
  }
}
