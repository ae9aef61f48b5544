// The answer of a uniform medium to nodal forces, by Fourier transforms. It preconditions the grid's
// equations.
import { multiply } from '../../array/matrix3.ts';
import { COMPONENT_INDICES } from '../../array/symmetric.ts';
import { LINE, SPECTRUM } from '../../compute/hot/spectral/green.ts';
import * as tasks from '../../compute/hot/spectral/spectral.ts';
import { transformRoom } from '../../compute/hot/spectral/transform.ts';
import type { SharedRecord } from '../../compute/record.ts';
import { passLength, planAxis } from './fourier.ts';
import { VOXELS_PER_TASK, type SharedGrid } from './shared-grid.ts';

/** The modulus that gives the stress ij of the displacement gradient kl. */
export type Moduli = (i: number, j: number, k: number, l: number) => number;

/** The sine and the cosine of π k/count. The cosine of the shortest wave is exactly zero. */
const halfAngle = (k: number, count: number): number[] => [
  Math.sin((Math.PI * k) / count),
  2 * k === count ? 0 : Math.cos((Math.PI * k) / count),
];

export class Green {
  private readonly spectrum: SharedRecord<typeof SPECTRUM>;
  private readonly moduli: Float32Array;
  private readonly groups: number;
  private scale = 1;
  private bracing = 0;

  constructor(private readonly grid: SharedGrid) {
    const { machine, width, blocks } = grid;
    const [nx, ny, nz] = grid.layout.counts;
    const lineCount = ((ny >> 1) + 1) * nz;
    this.groups = Math.ceil(lineCount / width);
    const lines = machine.array(Float32Array, this.groups * width * LINE.size);
    for (let index = 0; index < this.groups * width; index++) {
      const line = Math.min(index, lineCount - 1);
      const ky = Math.floor(line / nz);
      const [[sy, cy], [sz, cz]] = [halfAngle(ky, ny), halfAngle(line % nz, nz)];
      const weight = index > line ? 0 : (2 * ky) % ny === 0 ? 1 : 2;
      const start = (index - (index % width)) * LINE.size + (index % width);
      [cy * cz, sy * cz, cy * sz, sy * sz, weight].forEach(
        (value, i) => (lines[start + i * width] = value),
      );
    }
    const [alongX, alongY, alongZ] = [nx, ny, nz].map((count) =>
      planAxis(machine, grid.routines.stockhamPasses, count),
    );
    this.spectrum = machine.record(SPECTRUM, {
      ...{ grid: grid.record, alongX, alongY, alongZ, lineCount, lines },
      values: machine.array(Float32Array, 6 * blocks * width * lineCount),
      halfAngles: machine.array(
        Float32Array,
        Array.from({ length: nx }, (_, k) => halfAngle(k, nx)).flat(),
      ),
    });
    this.moduli = machine.array(Float32Array, 36);
    const size = Math.max(...[nx, ny, nz].map(passLength));
    machine.reserveScratch(4 * width * (6 * (size + 3) + transformRoom({ size })));
  }

  /** The medium's moduli are those in the deformed body, and `undo` is the inverse of its F. */
  setMedium(moduli: Moduli, bracing: number, undo: ArrayLike<number>): void {
    const { toReference, layout } = this.grid;
    const toGradient = multiply(toReference, undo);
    const onDifferences = (i: number, a: number, k: number, b: number): number => {
      let sum = 0;
      for (let j = 0; j < 3; j++)
        for (let l = 0; l < 3; l++)
          sum += toGradient[3 * a + j] * moduli(i, j, k, l) * toGradient[3 * b + l];
      return sum;
    };
    const entries = COMPONENT_INDICES.flatMap(([i, k]) =>
      COMPONENT_INDICES.map(([a, b]) => {
        if (layout.isPlanar && i < 2 && k === 2) return 0;
        return onDifferences(i, a, k, b) + (a === b ? 0 : onDifferences(i, b, k, a));
      }),
    );
    const largest = Math.max(...entries.map(Math.abs));
    this.moduli.set(entries.map((entry) => entry / largest));
    // The hot code's waves are an eighth of the true ones.
    this.scale = 1 / (64 * largest);
    this.bracing = bracing / largest;
  }

  /** Finds the answer to `forces`, for `addAnswer`, and returns the product of the two. */
  answer(forces: Float32Array): number {
    const { spectrum, moduli } = this;
    const product = this.filter(forces, (grain, scale) =>
      this.grid.run(tasks.respondToForces, this.groups, grain, {
        spectrum,
        moduli,
        bracing: this.bracing,
        scale: scale * this.scale,
      }),
    );
    return product / 2;
  }

  /** field = keep · field + the last answer */
  addAnswer(field: Float32Array, keep: number): void {
    this.grid.run(tasks.backAlongY, ...this.columnPairs(), {
      spectrum: this.spectrum,
      field,
      keep,
    });
  }

  /** Takes from a displacement the zigzags that the voxels do not feel. */
  smooth(field: Float32Array): void {
    this.filter(field, (grain, scale) =>
      this.grid.run(tasks.smoothZigzags, this.groups, grain, { spectrum: this.spectrum, scale }),
    );
    this.addAnswer(field, 0);
  }

  /** `respond` gets the grain of its task, and the factor that makes the way there and back an identity. */
  private filter(field: Float32Array, respond: (grain: number, scale: number) => number): number {
    const { grid, spectrum } = this;
    const [nx, ny, nz] = grid.layout.counts;
    const alongZ = (isBack: boolean): void => {
      const columns = 3 * grid.blocks * ((ny >> 1) + 1);
      if (nz > 1) grid.run(tasks.transformAlongZ, columns, this.grainOf(nz), { spectrum, isBack });
    };
    grid.run(tasks.forwardAlongY, ...this.columnPairs(), { spectrum, field });
    alongZ(false);
    const result = respond(this.grainOf(6 * nx), 1 / (2 * grid.layout.voxelCount));
    alongZ(true);
    return result;
  }

  private columnPairs(): [items: number, grain: number] {
    const [, ny, nz] = this.grid.layout.counts;
    return [Math.ceil((3 * this.grid.blocks * nz) / 2), this.grainOf(ny)];
  }

  /** For items that each transform `length` vectors. */
  private grainOf(length: number): number {
    return Math.ceil((3 * VOXELS_PER_TASK) / (length * this.grid.width));
  }
}
