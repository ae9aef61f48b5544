// Calibrates on one direction of a measured Mg-4.5Zn plate, and predicts the other.
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import * as grainbook from '../../dist/kernel/index.js';
import { publicFile } from '../support/public-files.mjs';

const { calibrate, crystal, preset, readOrientations, readTensileTest, stressStrain, uniaxial } =
  grainbook;

const [RATE, YOUNG, OFFSET, GRAINS] = [1e-3, 45e3, 0.002, 200];
const METHOD = process.env.METHOD ?? 'taylor';

/** The files count strain from yield. This puts the elastic strain and the 0.2 % offset before it. */
async function measured(direction, folder) {
  const lines = readFileSync(publicFile('magnesium', `curve_${direction}.csv`), 'utf8');
  const rows = lines.trim().split('\n').slice(1).map((line) => line.split(',').map(Number));
  const shift = rows[0][1] / YOUNG + OFFSET;
  const points = rows.filter((_, i) => i % 20 === 0).map(([e, stress]) => [e + shift, stress]);
  const file = join(folder, `${direction}.csv`);
  writeFileSync(file, ['True strain (mm/mm),True stress (MPa)', ...points].join('\n'));
  const texture = await readOrientations(publicFile('magnesium', `Texture_${direction}.TEX`));
  return { points, data: await readTensileTest(file), orientations: texture.resampled(GRAINS) };
}

/** The preset of pure magnesium, with every strength raised alike and another hardening of slip. */
function alloy({ added, h0, rise }) {
  const { source, slip, ...pure } = preset('magnesium').parameters;
  const { g0, twin } = slip.parameters;
  const raised = (strengths, by) => strengths.map((g) => g + by);
  const parameters = {
    ...{ g0: raised(g0, added), gSat: raised(g0, added + rise), h0 },
    twin: { ...twin, g0: raised(twin.g0, added) },
  };
  return crystal({ ...pure, slip: slip.with({ parameters }) });
}

/** The root mean square of the error in stress, over the mean stress. */
async function errorOf(material, { points, orientations }) {
  const loading = uniaxial({ axis: 'x', rate: RATE, strain: 0.11 });
  const { strain, stress } = stressStrain(await grainbook[METHOD]({ material, orientations, loading }));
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
    for (const [fitted, other] of [[0, 90], [90, 0]]) {
      const { data, orientations } = tests[fitted];
      const { material, values } = await calibrate({
        parameters: { added: [1, 100], h0: [50, 3000], rise: [20, 400] },
        material: alloy,
        experiments: { data, rate: RATE, axis: 'x', steps: 30 },
        ...{ orientations, out: join(folder, `fit-${fitted}`) },
      });
      const shown = Object.entries(values).map(([name, value]) => `${name} ${value.toFixed(0)}`);
      report(`fitted at ${fitted}° (${shown.join(', ')})`, await errorOf(material, tests[fitted]));
      report(`predicted at ${other}°`, await errorOf(material, tests[other]));
    }
  } finally {
    rmSync(folder, { recursive: true });
  }
}
