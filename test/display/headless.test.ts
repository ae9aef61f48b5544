import { readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { notebookOf } from '../support/lab.ts';
import { runPython } from '../support/python.ts';
import { scratchFolder } from '../support/scratch.ts';
import { count, decode, isColorful } from './pixels.ts';

test('ten figures executed without a browser leave ten pictures in under 2 MB', async () => {
  const folder = scratchFolder();
  const cells = [
    `const mesh = Mesh.voronoi({ cells: [12, 12, 12], grains: 300, seed: 1 });
     const waves = Field.project(mesh, { order: 2 }, ([x, y, z]) => Math.sin(19 * x * y + 11 * z));
     for (const cut of ['x', 'y', 'z'] as const) view(waves, { cut, edges: true, contours: true });`,
    'for (const component of "xyz") view(mesh, { orientations: Orientations.random(300), component });',
    'const hidden = view(mesh, { show: false });',
    'hidden',
    'display(plot({ x: [1, 2, 3], y: [1, 4, 9] }));',
    'plot({ x: [1, 2, 3], y: [1, 4, 9] }, { style: "bars" })',
    'view(waves)',
  ];
  writeFileSync(join(folder, 'in.ipynb'), notebookOf(cells));
  const nbconvert = async (...args: string[]) =>
    expect(await runPython(['-m', 'nbconvert', ...args], folder)).toMatchObject({ status: 0 });
  await nbconvert('--execute', '--to', 'notebook', '--output', 'out', 'in.ipynb');
  await nbconvert('--to', 'html', 'out.ipynb');

  expect(statSync(join(folder, 'out.ipynb')).size).toBeLessThan(2e6);
  const outputs = JSON.parse(readFileSync(join(folder, 'out.ipynb'), 'utf8')).cells.flatMap(
    (cell) => cell.outputs,
  );
  expect(outputs.map(({ data }) => Object.keys(data ?? {}).sort())).toEqual(
    new Array(10).fill(['application/vnd.grainbook.figure.v1+json', 'image/png', 'text/plain']),
  );
  const html = readFileSync(join(folder, 'out.html'), 'utf8');
  const pictures = [...html.matchAll(/<img[^>]*src="data:image\/png;base64,([^"]+)"/g)];
  expect(pictures).toHaveLength(10);
  for (const [, base64] of pictures) {
    expect(count(decode(Buffer.from(base64, 'base64')), isColorful)).toBeGreaterThan(1000);
  }
});
