// Calibrates on one direction of a measured Mg-4.5Zn alloy, and predicts the other.
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import * as grainbook from '../../dist/kernel/index.js';
import { publicFile } from '../support/public-files.mjs';

const { calibrate, crystal, preset, readOrientations, readTensileTest, stressStrain, uniaxial } =
  grainbook;

const [RATE, YOUNG, OFFSET, GRAINS] = [1e-3, 45e3, 0.002, 200];

/** The files count strain from yield. This puts the elastic strain and the 0.2 % offset before it. */
async function measured(direction, folder) {
  const lines = readFileSync(publicFile('magnesium', `curve_${direction}.csv`), 'utf8');
  const rows = lines
    .trim()
    .split('\n')
    .slice(1)
    .map((line) => line.split(',').map(Number));
  const shift = rows[0][1] / YOUNG + OFFSET;
  const points = rows.filter((_, i) => i % 20 === 0).map(([e, stress]) => [e + shift, stress]);
  const file = join(folder, `${direction}.csv`);
  writeFileSync(file, ['True strain (mm/mm),True stress (MPa)', ...points].join('\n'));
  const texture = await readOrientations(publicFile('magnesium', `Texture_${direction}.TEX`));
  return { points, data: await readTensileTest(file), orientations: texture.resampled(GRAINS) };
}

/** Two ways from the strengths of pure magnesium to an alloy's. One curve cannot tell which is right. */
const STRENGTHENINGS = {
  multiplied: { bounds: [1, 8], apply: (g, by) => g * by },
  raised: { bounds: [1, 100], apply: (g, by) => g + by },
};

/** The preset, with every strength changed alike and another hardening of slip. */
function alloy(apply, { by, h0, rise }) {
  const { slip, lattice, cOverA, elastic, slipFamilies, twinFamilies } =
    preset('magnesium').parameters;
  const pure = { lattice, cOverA, elastic, slipFamilies, twinFamilies };
  const { g0, twin } = slip.parameters;
  const [slips, twins] = [g0, twin.g0].map((strengths) => strengths.map((g) => apply(g, by)));
  const gSat = slips.map((g) => g + rise);
  const parameters = { g0: slips, gSat, h0, twin: { ...twin, g0: twins } };
  return crystal({ ...pure, slip: slip.with({ parameters }) });
}

/** The root mean square of the error in stress, over the mean stress. */
async function errorOf(material, { points, orientations }) {
  const loading = uniaxial({ axis: 'x', rate: RATE, strain: 0.11 });
  const { strain, stress } = stressStrain(
    await grainbook.selfConsistent({ material, orientations, loading }),
  );
  const squares = points.map(([e, wanted]) => {
    const i = strain.findIndex((each) => each >= e);
    const share = (e - strain[i - 1]) / (strain[i] - strain[i - 1]);
    return (stress[i - 1] + share * (stress[i] - stress[i - 1]) - wanted) ** 2;
  });
  const mean = (values) => values.reduce((a, b) => a + b) / values.length;
  const rms = Math.sqrt(mean(squares));
  return `${rms.toFixed(1)} MPa, ${((100 * rms) / mean(points.map(([, s]) => s))).toFixed(1)} %`;
}

export default async function benchmark(report) {
  if (!existsSync(publicFile('magnesium'))) return report('skipped', 'no public files');
  const folder = mkdtempSync(join(tmpdir(), 'grainbook-bench-'));
  try {
    const tests = { 0: await measured(0, folder), 90: await measured(90, folder) };
    const { data, orientations } = tests[0];
    for (const [way, { bounds, apply }] of Object.entries(STRENGTHENINGS)) {
      const { material, values } = await calibrate({
        parameters: { by: bounds, h0: [50, 3000], rise: [20, 400] },
        material: (values) => alloy(apply, values),
        experiments: { data, rate: RATE, axis: 'x', steps: 30 },
        ...{ model: 'selfConsistent', orientations, out: join(folder, way) },
      });
      const shown = Object.entries(values).map(
        ([name, value]) => `${name} ${value.toPrecision(3)}`,
      );
      report(`${way}: fitted at 0° (${shown.join(', ')})`, await errorOf(material, tests[0]));
      report(`${way}: predicted at 90°`, await errorOf(material, tests[90]));
    }
  } finally {
    rmSync(folder, { recursive: true });
  }
}
