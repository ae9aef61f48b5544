import { join } from 'node:path';
import { Mesh, Orientations, crystal, uniaxial, voce } from '../../kernel/index.ts';
import type { VoceOptions } from '../../kernel/index.ts';
import { scratchFolder } from '../support/scratch.ts';

export const elastic = { c11: 168.4e3, c12: 121.4e3, c44: 75.2e3 };

export const copper = (changes: Partial<VoceOptions> = {}) =>
  crystal({
    lattice: 'fcc',
    elastic,
    slip: voce({ m: 0.02, h0: 400, g0: 17, gSat: 122.4, ...changes }),
  });

const mesh = Mesh.voronoi({ cells: [3, 3, 3], grains: 6, seed: 1 });
const orientations = Orientations.random(6, { seed: 1 });

/** A simulation that takes a moment. With `steps` in the millions it lasts until it is stopped. */
export const small = (g0: number, steps = 8) => ({
  mesh,
  orientations,
  material: copper({ g0 }),
  loading: { loads: uniaxial({ rate: 1e-3, strain: 0.01 }).loads, duration: 10, steps },
});

export const ENDLESS = 2_000_000;

/** A folder whose name a shell, Slurm and Flux would each take for something else. */
export const awkwardFolder = () => join(scratchFolder(), 'it\'s "100%j" $HOME `id` {{id}}; ü');

export const column = (table, name: string) => [...table.getChild(name)];
