import type { Locator, Page } from 'playwright-core';
import { afterAll, beforeAll } from 'vitest';
import { startLab } from '../support/lab.ts';
import { canvasOf, figureOf, runCell } from './page.ts';
import { bodyIn } from './pixels.ts';

const SET_UP = `
const square = Mesh.rectangle({ cells: [4, 4] });
const ramp = Field.project(square, { name: 'ramp', unit: 'K' }, ([x]) => x);
const cube = Mesh.box({ cells: [2, 2, 2], grains: [1, 2, 1, 2, 1, 2, 1, 2] });
// [001] and [111] along z.
const orientations = Orientations.fromQuaternions([[1, 0, 0, 0], [0.8880738, 0.3250576, -0.3250576, 0]]);
const material = crystal({ lattice: 'fcc', elastic: { c11: 168e3, c12: 121e3, c44: 75e3 },
  slip: voce({ m: 0.05, h0: 400, g0: 17, gSat: 122 }) });
const test = (steps: number) => ({ mesh: cube, material, orientations, threads: 1,
  loading: uniaxial({ rate: 1e-3, strain: 0.01, steps }) });
const run = await simulate({ ...test(4), progress: false });
const small = { height: 260, subdivision: 2, axes: false, edges: false };
const front = { ...small, camera: { azimuth: -90, elevation: 0 } };
`;

/** One notebook for all tests of a file: the set-up, a cell for a view, and a spare cell. */
export function viewNotebook(onOpen: (page: Page, figure: Locator) => unknown) {
  let lab: Awaited<ReturnType<typeof startLab>>;
  let page: Page;
  beforeAll(async () => {
    lab = await startLab();
    page = await lab.open('views.ipynb', [SET_UP, '', ''], { width: 1100, height: 1300 });
    onOpen(page, figureOf(page, 1));
    await runCell(page, 0);
  });
  afterAll(() => lab?.stop());
  return {
    async show(code: string) {
      await runCell(page, 1, `const v = ${code};`);
      return bodyIn(await canvasOf(figureOf(page, 1)));
    },
    key: (name: string) => figureOf(page, 1).getByRole('application').press(name),
  };
}
