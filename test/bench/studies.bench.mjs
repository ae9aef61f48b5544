// Calibrations to public measurements, a yield surface and a sweep, on this machine's cores.
import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import * as grainbook from '../../dist/kernel/index.js';
import { aluminium, twoPhaseAlloy } from '../studies/public-fits.mjs';
import { publicFile, publicFolder } from '../support/public-files.mjs';

const { Mesh, Orientations, calibrate, preset, sweep, uniaxial, yieldSurface } = grainbook;

const percent = (share) => `${(100 * share).toPrecision(2)} %`;

async function timed(study, options) {
  const out = mkdtempSync(join(tmpdir(), 'grainbook-bench-'));
  const start = performance.now();
  const result = await study({ ...options, out }).finally(() => rmSync(out, { recursive: true }));
  return [result, (performance.now() - start) / 1000];
}

const polycrystal = (edge, grains) => ({
  mesh: Mesh.voronoi({ cells: [edge, edge, edge], grains, seed: 1 }),
  orientations: Orientations.random(grains, { seed: 1 }),
});

async function fitAluminium(report) {
  const [fit, seconds] = await timed(calibrate, {
    ...(await aluminium(grainbook, publicFile)),
    ...polycrystal(8, 100),
  });
  report(
    'calibrate: aluminium 6061, 8³ elements',
    `${seconds.toFixed(1)} s`,
    '120 s',
    seconds < 120,
  );
  const [error] = fit.errors;
  report('  RMS error, of the largest stress', percent(error), '2 %', error < 0.02);
  const flowing = fit.residuals.toArray().filter(({ x }) => x > 0.002);
  const relative =
    Math.hypot(...flowing.map(({ residual, measured }) => residual / measured)) /
    Math.sqrt(flowing.length);
  report('  RMS of the relative errors above 0.2 % strain', percent(relative));
}

async function fitAlloy(report, maxStress) {
  const grains = Array.from({ length: 1000 }, (_, grain) => grain + 1);
  const [fit, seconds] = await timed(calibrate, {
    ...(await twoPhaseAlloy(grainbook, publicFile, grains.length, maxStress)),
    mesh: Mesh.box({ cells: [10, 10, 10], grains }),
    orientations: Orientations.random(grains.length, { seed: 1 }),
  });
  report(
    `calibrate: two phases, 10³ grains, ${maxStress ? `to ${maxStress} MPa` : 'all points'}`,
    `${seconds.toFixed(1)} s`,
  );
  const rows = fit.residuals.toArray();
  ['loading', 'transverse'].forEach((detector, k) => {
    const own = rows.filter(({ series }) => series.endsWith(detector));
    const rms = Math.hypot(...own.map(({ residual }) => residual)) / Math.sqrt(own.length);
    report(
      `  RMS error, ${detector}`,
      `${Math.round(1e6 * rms)} microstrain, ${percent(fit.errors[k])} of the largest`,
    );
  });
}

export default async function benchmark(report) {
  if (existsSync(publicFolder)) {
    await fitAluminium(report);
    await fitAlloy(report);
    await fitAlloy(report, 1400);
  } else report('calibrate', 'skipped: the public reference files are absent');

  const material = preset('copper');
  const random = polycrystal(8, 300);
  const cube = {
    ...random,
    orientations: Orientations.component(300, { name: 'cube', spread: 8 }),
  };
  for (const [name, microstructure] of Object.entries({ random, cube })) {
    const [surface, seconds] = await timed(yieldSurface, { microstructure, material });
    report(
      `yieldSurface: ${name} texture, 8³ elements`,
      `${seconds.toFixed(1)} s, anisotropy ${percent(surface.anisotropy)}`,
    );
    report(
      '  RMS error of Hill 1948, and of Yld2004-18p',
      `${percent(surface.hill.error)}, ${percent(surface.yld2004.error)}`,
    );
  }

  const { orientations } = polycrystal(2, 8);
  const [, seconds] = await timed(sweep, {
    over: { rate: Array.from({ length: 200 }, (_, k) => 1e-3 * (k + 1)) },
    simulation: ({ rate }) => ({
      material,
      orientations,
      loading: uniaxial({ rate, strain: 1e-3, steps: 1 }),
    }),
  });
  report('sweep: 200 jobs of one step', `${(5 * seconds).toFixed(0)} ms a job`);
}
