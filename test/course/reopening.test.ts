// What a user finds on the next day: notebooks that were saved, in a JupyterLab that was restarted.
// Only the lessons with live controls or plotly figures are run here, unless GRAINBOOK_LESSONS=all.
import { cpSync, readFileSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Page } from 'playwright-core';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { packagePath } from '../../kernel/base/paths.ts';
import { runsAllTests } from '../support/extent.ts';
import { kernelIdle, labCommand, notebookOf, runAllCells, startLab } from '../support/lab.ts';
import { fixture } from '../support/reference.ts';

const OWN = 'boxes.ipynb';
const RELEASED = 'saved-by-0.1.0.ipynb';
const CELLS = [
  `const line = (n: number) => plot({ x: [0, 1], y: [0, n] }, { height: 150, title: 'Slope ' + n });
   hbox(line(1), view(Mesh.box({ cells: [1, 1, 1] }), { height: 150 }))`,
  `interact({ n: slider({ value: 2 }) }, ({ n }) => line(n))`,
  `slider({ description: 'alone', value: 7 })`,
  `plotly([{ type: 'contour', z: [Float64Array.of(1, 2), [3, 5]] }], { height: 250 })`,
];
const PANEL = 'window.jupyterapp.shell.currentWidget';
const lessons = readdirSync(packagePath('notebooks')).filter((name) => name.endsWith('.ipynb'));

let lab: Awaited<ReturnType<typeof startLab>>;
let page: Page;
beforeAll(async () => {
  if (!runsAllTests) return;
  lab = await startLab();
  cpSync(packagePath('notebooks'), lab.folder, { recursive: true });
  cpSync(fixture('notebooks', RELEASED), join(lab.folder, RELEASED));
  writeFileSync(join(lab.folder, OWN), notebookOf(CELLS));
});
afterAll(() => lab?.stop());

const textOf = (name: string) => readFileSync(join(lab.folder, name), 'utf8');
const outputsOf = (name: string) => JSON.parse(textOf(name)).cells.flatMap((c) => c.outputs ?? []);
const inNotebook = (selector: string) =>
  page.locator('.jp-NotebookPanel:visible').locator(selector);

/** Opens a notebook with all its cells on the page. Starting no kernel for it saves seconds. */
async function open(name: string, kernelId: string) {
  await labCommand(page, 'docmanager:open', { path: name, kernel: { id: kernelId } });
  await page.waitForFunction(`${PANEL}.context.path === '${name}' && ${PANEL}.context.isReady`);
  await kernelIdle(page);
}

/** Saves until the file holds all that the page does, and shows what `isWhole` asks for. */
async function save(name: string, isWhole: (text: string) => boolean = () => true) {
  const isSaved = async () => {
    await labCommand(page, 'docmanager:save');
    return isWhole(textOf(name));
  };
  await expect.poll(isSaved, { interval: 500, timeout: 60_000 }).toBe(true);
}

test.runIf(runsAllTests)(
  'every lesson is saved, and reopens after a restart with its figures and no error',
  { timeout: 3e6 },
  async () => {
    await lab.configure('@jupyterlab/notebook-extension:tracker', { windowingMode: 'none' });
    page = await lab.open(OWN);
    await runAllCells(page);
    await inNotebook('.widget-hbox .gb-chart').getByText('Slope 1').waitFor();
    await inNotebook('.contourlayer .contour').waitFor({ state: 'attached' });
    await inNotebook('.noUi-handle').first().press('ArrowRight');
    await inNotebook('.gb-chart').getByText('Slope 3').waitFor();
    await save(
      OWN,
      (text) => text.includes('Slope 3') && text.split('"image/png": "').length === 4,
    );

    const kernelId = (): Promise<string> =>
      page.evaluate(`${PANEL}.sessionContext.session.kernel.id`);
    const first = await kernelId();
    for (const name of lessons) {
      await open(name, first);
      if (process.env.GRAINBOOK_LESSONS === 'all' || /\b(interact|[hv]box)\(/.test(textOf(name))) {
        await runAllCells(page);
      }
      await save(name);
      await page.evaluate(`${PANEL}.dispose()`);
    }
    await page.close();

    await lab.restart();
    page = await lab.open(OWN);
    const second = await kernelId();
    const errors: Error[] = [];
    page.on('pageerror', (error) => errors.push(error));
    for (const name of [OWN, RELEASED, ...lessons]) {
      await open(name, second);
      const outputs = outputsOf(name);
      const isPlotly = ({ data }) => data?.['application/vnd.plotly.v1+json'];
      const pictures = outputs.filter((output) => output.data?.['image/png'] && !isPlotly(output));
      const withPictures = inNotebook(
        '.gb-output:has(img:visible), .jp-OutputArea .jp-RenderedImage',
      );
      await expect
        .poll(() => withPictures.count(), { message: name })
        .toBeGreaterThanOrEqual(pictures.length);
      const broken = await inNotebook('img').evaluateAll((all: HTMLImageElement[]) =>
        all.filter(({ src, naturalWidth }) => src.startsWith('data:') && naturalWidth === 0),
      );
      const text = await inNotebook('.jp-OutputArea-output').allInnerTexts();
      expect(text.join('\n'), name).not.toMatch(
        /model not found|Loading widget|Error|cannot be drawn/,
      );
      expect([broken, outputs.filter(({ ename }) => ename)], name).toEqual([[], []]);
      if (name !== OWN) {
        expect(pictures.length > 0 || name.startsWith('00'), name).toBe(true);
        await page.evaluate(`${PANEL}.dispose()`);
        continue;
      }
      expect(await inNotebook('.gb-output img:visible').count()).toBe(3);
      expect(text.map((each) => each.trim())).toEqual(expect.arrayContaining(['n: 3', 'alone: 7']));
      await inNotebook('.contourlayer .contour').waitFor({ state: 'attached' });
    }
    expect(errors).toEqual([]);
  },
);
