// From `view` to a finished Arrow payload, and on to the first frame in JupyterLab.
import { execFileSync } from 'node:child_process';
import { existsSync, rmSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { packagePath } from '../../dist/kernel/base/paths.js';
import { publicFile } from '../support/public-files.mjs';

const LIBRARY = new URL('../../dist/kernel/index.js', import.meta.url).href;
const STAR = publicFile('mfem', 'star.mesh');

/** Code for MFEM's star, or where that is absent for a star of the same 20 quadrilaterals. */
const STAR_CODE = existsSync(STAR)
  ? `(await readMesh(${JSON.stringify(STAR)}))`
  : `new Mesh({
      shapes: 'quadrilateral',
      vertices: [0, 0, 0, ...Array.from({ length: 10 }, (_, i) =>
        [Math.cos, Math.sin, () => 0].map((f) => (i % 2 ? 1.618 : 1) * f((i * Math.PI) / 5))).flat()],
      elementVertices: [1, 3, 5, 7, 9].flatMap((i) => [0, i, i + 1, (i + 2) % 10]),
    }).refine(1)`;
const SET_UP = `const field = Field.project(${STAR_CODE}.refine(5), { order: 6 }, ([x, y]) => Math.sin(x * y));`;

const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];
const seconds = (milliseconds) => `${(milliseconds / 1000).toFixed(3)} s`;

/** Times seven payloads in a new process, so that the first is truly the first. */
function timePayloads(options) {
  const script = `
    import { Field, Mesh, readMesh, view } from ${JSON.stringify(LIBRARY)};
    ${SET_UP}
    const times = [];
    let figure, bytes;
    for (let i = 0; i < 7; i++) {
      gc();
      const start = performance.now();
      figure = view(field, ${JSON.stringify(options)});
      bytes = figure.frame()[1].reduce((sum, buffer) => sum + buffer.length, 0);
      times.push(performance.now() - start);
    }
    const vertices = field.mesh.elementCount * (figure.content().spec.subdivision + 1) ** 2;
    console.log(JSON.stringify({ times, vertices, bytes }));`;
  const flags = ['--expose-gc', '--input-type=module', '-e', script];
  return JSON.parse(execFileSync(process.execPath, flags, { encoding: 'utf8' }));
}

/** The helpers that start a kernel or JupyterLab are TypeScript, which Node 20 does not run. */
async function helpersIn(name) {
  const { build } = await import('esbuild');
  const outfile = packagePath('dist', '.cache', `${name}-helpers.mjs`);
  const entryPoints = [fileURLToPath(new URL(`../support/${name}.ts`, import.meta.url))];
  await build({
    entryPoints,
    outfile,
    bundle: true,
    packages: 'external',
    format: 'esm',
    platform: 'node',
  });
  const helpers = await import(new URL(`../../dist/.cache/${name}-helpers.mjs`, import.meta.url));
  rmSync(outfile);
  return helpers;
}

/** From the request until the kernel is idle, with the payload received. */
async function timeCells(report) {
  const kernel = await (await helpersIn('kernel')).startKernel();
  try {
    await kernel.run(SET_UP);
    const times = [];
    for (let i = 0; i < 6; i++) {
      // The picture that the notebook keeps is drawn in this pause.
      await sleep(2000);
      const start = performance.now();
      await kernel.run('view(field)', {}, { cellId: 'view' });
      times.push(performance.now() - start);
    }
    const time = median(times.slice(1));
    report('a cell that views 1,003,520 vertices', seconds(time), seconds(300), time <= 300);
    report('  the first in a kernel', seconds(times[0]));
  } finally {
    await kernel.stop();
  }
}

/** Runs in the page: milliseconds from running the selected cell until its view has been drawn. */
const TIME_CELL = `new Promise((resolve) => {
  const old = document.querySelector('.gb-figure');
  const start = performance.now();
  const observer = new MutationObserver(() => {
    const drawn = document.querySelector('.gb-figure[aria-busy=false]');
    if (!drawn || drawn === old) return;
    observer.disconnect();
    drawn.querySelector('canvas').getContext('2d').getImageData(0, 0, 1, 1);
    resolve(performance.now() - start);
  });
  observer.observe(document.body, { subtree: true, attributeFilter: ['aria-busy'] });
  jupyterapp.commands.execute('notebook:run-cell');
})`;

async function timeFirstFrames(report) {
  const { startLab, labCommand, kernelIdle } = await helpersIn('lab');
  const lab = await startLab();
  try {
    const cases = [
      ['1,003,520 vertices', SET_UP, 'view(field)'],
      [
        '16³ polycrystal',
        'const mesh = Mesh.voronoi({ cells: [16, 16, 16], grains: 200 });',
        'view(mesh)',
      ],
    ];
    for (const [index, [name, ...cells]] of cases.entries()) {
      const page = await lab.open(`${index}.ipynb`, cells, { width: 1280, height: 900 });
      await labCommand(page, 'notebook:run-cell-and-select-next');
      const times = [];
      for (let i = 0; i < 4; i++) {
        await kernelIdle(page);
        times.push(await page.evaluate(TIME_CELL));
      }
      const figure = `${seconds(median(times.slice(1)))}; first in the page ${seconds(times[0])}`;
      report(`first frame, software WebGL, ${name}`, figure);
      await page.close();
    }
  } finally {
    await lab.stop();
  }
}

export default async function benchmark(report) {
  for (const [options, target] of [
    [{}, 100],
    [{ subdivision: 9 }, 200],
  ]) {
    const { times, vertices, bytes } = timePayloads(options);
    const time = median(times.slice(1));
    const name = `payload of ${vertices.toLocaleString('en-US')} vertices, ${(bytes / 1e6).toFixed(0)} MB`;
    report(name, seconds(time), seconds(target), time <= target);
    report('  the first in a process', seconds(times[0]));
  }
  await timeCells(report);
  await timeFirstFrames(report);
}
