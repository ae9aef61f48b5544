// Ways to look at figures in a real JupyterLab.
import { readFileSync } from 'node:fs';
import type { Locator, Page } from 'playwright-core';
import { expect } from 'vitest';
import { labCommand } from '../support/lab.ts';
import { decode } from './pixels.ts';

const NOTEBOOK = 'window.jupyterapp.shell.currentWidget';

/** The figure that a cell shows. Markdown cells do not count. */
export const figureOf = (page: Page, cell: number) =>
  page.locator('.jp-CodeCell').nth(cell).locator('.gb-figure');

/** Replaces the code of a cell, runs it, and waits until it has finished with this many errors. */
export async function runCell(page: Page, cell: number, code?: string, errors = 0) {
  await page.evaluate(
    `${NOTEBOOK}.content.deselectAll(); ${NOTEBOOK}.content.activeCellIndex = ${cell}`,
  );
  const source = `${NOTEBOOK}.content.activeCell.model.sharedModel`;
  if (code) await page.evaluate(`${source}.setSource(${JSON.stringify(code)})`);
  await labCommand(page, 'notebook:run-cell');
  const outputs: { output_type: string }[] = await page.evaluate(`${source}.toJSON().outputs`);
  expect(outputs.filter(({ output_type }) => output_type === 'error')).toHaveLength(errors);
}

/** The value of an expression in the kernel, as text. */
export const evaluate = (page: Page, expression: string): Promise<string> =>
  page.evaluate(`${NOTEBOOK}.sessionContext.session.kernel
    .requestExecute({ code: '', silent: true, user_expressions: { it: ${JSON.stringify(expression)} } })
    .done.then(({ content }) => content.user_expressions.it.data?.['text/plain'])`);

/** Waits until a view has drawn the kernel's answer to all that was asked of it. */
export const settled = (figure: Locator) =>
  figure.and(figure.page().locator('[aria-busy=false]')).waitFor();

export async function canvasOf(figure: Locator) {
  await settled(figure);
  const url = await figure
    .locator('canvas')
    .evaluate((canvas: HTMLCanvasElement) => canvas.toDataURL());
  return decode(Buffer.from(url.split(',')[1], 'base64'));
}

/** Points at a pixel of a view, and reads what it says. */
export async function probe(figure: Locator, position: { x: number; y: number }) {
  await settled(figure);
  await figure.locator('canvas').hover({ position });
  const tip = figure.locator('.gb-probe');
  const text = (await tip.isVisible()) ? await tip.innerText() : '';
  const [value, element, grain] = [/= (\S+)/, /element (\d+)/, /grain (\d+)/].map((pattern) =>
    Number(pattern.exec(text)?.[1]),
  );
  return { text, value, element, grain };
}

export async function type(figure: Locator, label: string, text: string) {
  const input = figure.getByLabel(label, { exact: true });
  await input.fill(text);
  await input.press('Enter');
}

export const press = (figure: Locator, name: string) =>
  figure.getByRole('button', { name, exact: true }).click();

/** The numbers that plotly drew for each curve of a chart. */
export async function curvesOf(
  figure: Locator,
): Promise<{ name: string; x: number[]; y: number[] }[]> {
  await figure.locator('.scatterlayer .trace').first().waitFor({ state: 'attached' });
  return figure
    .locator('.gb-chart')
    .evaluate((plot) => plot.data.map(({ meta, x, y }) => ({ name: meta, x: [...x], y: [...y] })));
}

/** Presses a button, and gives the file that it saves. */
export async function saved(figure: Locator, button: string) {
  const [download] = await Promise.all([
    figure.page().waitForEvent('download'),
    press(figure, button),
  ]);
  return readFileSync(await download.path());
}

/** The two ends of an axis as plotly drew it, and its length in pixels. */
export async function axisOf(figure: Locator, name: string): Promise<number[]> {
  await curvesOf(figure);
  return figure
    .locator('.gb-chart')
    .evaluate((plot, key) => [...plot._fullLayout[key].range, plot._fullLayout[key]._length], name);
}
