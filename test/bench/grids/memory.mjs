// The peak memory of a whole process that takes a copper polycrystal through one short step.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { CORES } from '../decks/processes.mjs';
import { root } from '../decks/stage.mjs';

export const MOST_BYTES_PER_VOXEL = 1000;

/** With `isStored`, the fields and a checkpoint go to a folder. Otherwise only averages are kept. */
export function measure(edge, { isStored = false, backend = process.env.GRAINBOOK_BACKEND } = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'grainbook-grid-'));
  const script = `
    import { Mesh, Orientations, preset, spectral, uniaxial } from 'grainbook';
    const start = performance.now();
    const run = await spectral({
      mesh: Mesh.voronoi({ cells: [${edge}, ${edge}, ${edge}], grains: 500, seed: 1 }),
      material: preset('copper'),
      orientations: Orientations.random(500, { seed: 1 }),
      loading: { loads: uniaxial({ rate: 1e-3, strain: 1 }).loads, duration: 0.05, steps: 1 },
      threads: ${CORES},
      ...${JSON.stringify(isStored ? { out: join(folder, 'run') } : { saveEvery: 0 })},
    });
    console.log(JSON.stringify({
      seconds: (performance.now() - start) / 1000,
      bytes: 1024 * process.resourceUsage().maxRSS,
      modulus: run.averagesAt().stress[2] / 5e-5,
      backend: run.inputs.backend,
    }));`;
  try {
    const env = { ...process.env, GRAINBOOK_BACKEND: backend };
    return JSON.parse(
      execFileSync(process.execPath, ['--input-type=module', '-e', script], { cwd: root, env }),
    );
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

export function reportLarge(report, edge, backend) {
  const { bytes, seconds, modulus, backend: used } = measure(edge, { backend });
  const each = bytes / edge ** 3;
  report(
    `${edge}³ voxels: one step`,
    `${seconds.toFixed(0)} s; modulus ${(modulus / 1e3).toFixed(1)} GPa; ${used}`,
  );
  report(
    'peak memory',
    `${(bytes / 1e9).toFixed(2)} GB, or ${each.toFixed(0)} B a voxel`,
    '1 kB',
    each <= MOST_BYTES_PER_VOXEL,
  );
}
