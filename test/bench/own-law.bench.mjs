// What a user's slip law costs: beside the built-in one, and until its first answer.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Mesh, Orientations, crystal, simulate, slipLaw, uniaxial, voce } from 'grainbook';
import { root } from './decks/stage.mjs';
import { withBackend } from './loops/machines.mjs';

const ROUNDS = 5;
const COPPER = { m: 0.02, h0: 400, g0: 17, gSat: 122.4 };
const ELASTIC = { c11: 168.4e3, c12: 121.4e3, c44: 75.2e3 };

const VOCE = `{
  parameters: ${JSON.stringify(COPPER)},
  pointState: { g: (p) => p.g0 },
  flow: (tau, { g }, p) => Math.sign(tau) * Math.abs(tau / g) ** (1 / p.m),
  evolve: (_, { g }, p, { totalSlipRate }) => ({ g: (p.h0 * totalSlipRate * (p.gSat - g)) / (p.gSat - p.g0) }),
}`;
const FOREST = `{
  parameters: { a: { self: 0.12, coplanar: 0.12, collinear: 0.6, other: 0.13 }, n: 20 },
  state: { rho: { initial: 1e6, logarithmic: true } },
  flow: (tau, _, p, { sum }) =>
    1e-3 * Math.sign(tau) * Math.abs(tau / (0.0115 * Math.sqrt(sum(p.a, (other) => other.rho)))) ** p.n,
  evolve: (slipRate, { rho }, p, { sum }) => ({
    rho: (3e5 * Math.sqrt(sum((other) => other.rho) - rho) - 16 * rho) * Math.abs(slipRate),
  }),
}`;

async function secondsWith(slip) {
  const start = performance.now();
  await simulate({
    mesh: Mesh.voronoi({ cells: [10, 10, 10], grains: 100, seed: 1 }),
    material: crystal({ lattice: 'fcc', elastic: ELASTIC, slip }),
    orientations: Orientations.random(100, { seed: 1 }),
    loading: uniaxial({ rate: 1e-3, strain: 0.02 }),
    ...{ threads: 1, saveEvery: 0 },
  });
  return (performance.now() - start) / 1000;
}

/** From the definition to the end of a short pull on one point, in a new process with this cache. */
function secondsToAnswer(definition, cache) {
  const script = `
    import { crystal, materialPoint, slipLaw, uniaxial } from 'grainbook';
    const start = performance.now();
    const material = crystal({ lattice: 'fcc', elastic: ${JSON.stringify(ELASTIC)}, slip: slipLaw(${definition}) });
    await materialPoint({ material, loading: uniaxial({ rate: 1e-3, strain: 1e-3, steps: 2 }) });
    console.log((performance.now() - start) / 1000);`;
  const env = { ...process.env, GRAINBOOK_CACHE: cache };
  return Number(
    execFileSync(process.execPath, ['--input-type=module', '-e', script], { cwd: root, env }),
  );
}

export default async function (report) {
  const laws = [slipLaw((0, eval)(`(${VOCE})`)), voce(COPPER)];
  for (const backend of ['native', 'wasm']) {
    const best = [Infinity, Infinity];
    for (let round = 0; round < ROUNDS; round++)
      for (const [index, law] of laws.entries())
        best[index] = Math.min(best[index], await withBackend(backend, () => secondsWith(law)));
    const ratio = best[0] / best[1];
    report(
      `${backend}: a user's Voce over the built-in's ${best[1].toFixed(2)} s`,
      `${ratio.toFixed(2)}×`,
      '1.2×',
      ratio <= 1.2,
    );
  }
  for (const [name, definition] of Object.entries({ Voce: VOCE, 'a forest matrix': FOREST })) {
    const cache = mkdtempSync(join(tmpdir(), 'grainbook-bench-'));
    const [fresh, cached] = [0, 1].map(() => secondsToAnswer(definition, cache));
    rmSync(cache, { recursive: true });
    report(`${name}: first answer of a new law`, `${fresh.toFixed(2)} s`, '2 s', fresh < 2);
    report(`${name}: the same from the cache`, `${cached.toFixed(2)} s`);
  }
}
