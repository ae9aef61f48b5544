// How finite elements approach DAMASK's result for a cell, as each voxel is cut into more elements.
import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { Mesh, readDamask, simulate } from 'grainbook';

const VOXELS = 9;

function subdivided({ attributes }, parts) {
  const voxelOf = (centre) =>
    centre.reduceRight((voxel, x) => voxel * VOXELS + Math.floor(x * VOXELS), 0);
  const cells = [0, 1, 2].map(() => parts * VOXELS);
  return Mesh.box({ cells, grains: (centre) => attributes[voxelOf(centre)] });
}

export default async function (report) {
  for (const name of ['fcc-matrix-cell', 'hcp-twin-cell']) {
    const path = (file) =>
      fileURLToPath(new URL(`../fixtures/damask/${name}/${file}`, import.meta.url));
    const [geometry, load, material] = ['grid.vti', 'load.yaml', 'material.yaml'].map(path);
    const problem = await readDamask({ geometry, load, material });
    const [, ...lines] = readFileSync(path('expected/mean.csv'), 'utf8').trim().split('\n');
    const rows = lines.map((line) => line.split(',').map(Number));
    const peak = Math.max(...rows.flatMap((row) => row.slice(2, 8).map(Math.abs)));
    let last = Infinity;
    for (const parts of [1, 2, 3]) {
      const mesh = subdivided(problem.mesh, parts);
      const run = await simulate({ ...problem, mesh, saveEvery: 0 });
      const gaps = rows.flatMap((row) =>
        run.averagesAt(row[0]).stress.map((stress, i) => Math.abs(stress - row[2 + i])),
      );
      const error = Math.max(...gaps) / peak;
      const label = `${name}, ${parts ** 3} to a voxel: off DAMASK by`;
      report(label, `${(100 * error).toFixed(2)} %`, 'falling', error < last);
      last = error;
    }
  }
}
