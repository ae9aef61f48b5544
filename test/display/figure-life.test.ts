// What becomes of figures in a real JupyterLab: saving, themes, reloads, restarts and closing.
import type { Locator, Page } from 'playwright-core';
import { expect, test } from 'vitest';
import { kernelIdle, labCommand } from '../support/lab.ts';
import { axisOf, canvasOf, curvesOf, evaluate, figureOf, press } from './page.ts';
import { runCell, saved, settled, type } from './page.ts';
import { VIRIDIS, bodyIn, brightness, count, decode, distance, expectColor } from './pixels.ts';
import { viewNotebook } from './view-notebook.ts';

let page: Page;
let figure: Locator;
const { show, key } = viewNotebook((...opened) => ([page, figure] = opened));

test('figures are saved as files', async () => {
  await show('view(ramp, small)');
  const png = decode(await saved(figure, 'PNG'));
  expect(png.height).toBe(3 * 260);
  expect(count(png, (color) => distance(color, VIRIDIS[2]) < 9)).toBeGreaterThan(10_000);

  await runCell(
    page,
    2,
    `plot({ x: [1, 2], y: [0.5, null], name: '=A1<img src=x>' }, { height: 200, style: 'points' })`,
  );
  const chart = figureOf(page, 2);
  await chart.locator('.legendtext', { hasText: '=A1<img src=x>' }).waitFor();
  const csv = `\ufeff"'=A1<img src=x>: x","'=A1<img src=x>: y"\r\n1,0.5\r\n2,\r\n`;
  expect(String(await saved(chart, 'CSV'))).toBe(csv);
  expect(String(await saved(chart, 'SVG'))).toMatch(/^<svg[^]*=A1&(lt|#60);img/);
  expect(decode(await saved(chart, 'PNG')).height).toBe(600);
});

test('the live chart has the ticks of the saved one, also when zoomed and with a curve hidden', async () => {
  const curves = `[1, 2].map((k) => ({ x: [0, 10], y: [0, 10 * k], name: 'E_{' + k + '}' }))`;
  await runCell(page, 2, `plot(${curves}, { height: 300 })`);
  const chart = figureOf(page, 2);
  await curvesOf(chart);
  const ticks = () => chart.locator('.xtick text, .ytick text').allTextContents();
  const inFile = async () =>
    [...String(await saved(chart, 'SVG')).matchAll(/<text[^>]*>(.*?)<\/text>/g)]
      .map(([, text]) => text.replace(/<[^>]*>/g, ''))
      .filter((text) => text !== 'x' && text !== 'y');
  const whole = await ticks();
  expect(await inFile()).toEqual([...whole, 'E1', 'E2']);

  await chart.locator('.legendtoggle').first().click();
  const { x, y } = (await chart.locator('.nsewdrag').boundingBox())!;
  await page.mouse.move(x + 200, y + 80);
  await page.mouse.down();
  await page.mouse.move(x + 300, y + 160, { steps: 3 });
  await page.mouse.up();
  await expect.poll(inFile).not.toContain('E1');
  await expect.poll(async () => (await ticks()).length).toBeGreaterThan(5);
  expect(await ticks()).not.toContain('0');
  expect(await inFile()).toEqual([...(await ticks()), 'E2']);
  await page.mouse.dblclick(x + 200, y + 80);
  await expect.poll(ticks).toEqual(whole);
  expect(String(await saved(chart, 'PDF'))).toMatch(/^%PDF/);
});

test('a chart spans its data on logarithmic axes, and on equal ones that start empty', async () => {
  const axis = (name: string) => axisOf(figureOf(page, 2), name);
  await runCell(page, 2, `plot({ x: [1, 2], y: [10, 1000] }, { log: 'y', height: 200 })`);
  expect((await axis('yaxis')).slice(0, 2).map(Math.round)).toEqual([1, 3]);
  await runCell(page, 2, `plot({ x: [0.125, 1], y: [1, 2] }, { log: 'x', height: 200 })`);
  await figureOf(page, 2).locator('.xtick', { hasText: '0.2' }).waitFor();
  await runCell(page, 2, `const c = plot({ x: [0, 0.01], y: [0, 1] }, { equalAxes: true })`);
  await axis('xaxis');
  await evaluate(
    page,
    `c.update({ panels: [{ axes: 'equal', series: [{ x: [0, 90], y: [0, 90] }] }] })`,
  );
  await expect.poll(async () => (await axis('xaxis'))[2]).toBeGreaterThan(300);
});

test('figures follow the width and the theme', async () => {
  await show('view(ramp, small)');
  await runCell(page, 2, 'plot({ x: [1, 2], y: [3, 4] }, { height: 200 })');
  const look = async () => {
    const pictures = [
      await canvasOf(figure),
      decode(await figureOf(page, 2).locator('.main-svg').first().screenshot()),
    ];
    return pictures.map(({ width, at }) => ({ width, isDark: brightness(at(4, 40)) < 150 }));
  };
  // JupyterLab stores the choice through its server, and now and then loses it or takes it back.
  const lookIn = (theme: string) => async () => {
    if ((await page.evaluate('document.body.dataset.jpThemeName')) !== theme)
      await labCommand(page, 'apputils:change-theme', { theme });
    return look();
  };
  const patience = { interval: 1000, timeout: 60_000 };
  await curvesOf(figureOf(page, 2));
  const [{ width }] = await look();
  await page.setViewportSize({ width: 1000, height: 1300 });
  const narrow = { width: expect.toSatisfy((now) => now < width - 50), isDark: true };
  await expect.poll(lookIn('JupyterLab Dark'), patience).toEqual([narrow, narrow]);
  await expect
    .poll(lookIn('JupyterLab Light'), patience)
    .toMatchObject([{ isDark: false }, { isDark: false }]);
});

test('a reload restores a live view as it was left', async () => {
  const body = await show('view(ramp, small)');
  await press(figure, 'Options');
  await type(figure, 'Greatest value', '2');
  await settled(figure);
  await labCommand(page, 'docmanager:save');
  await page.reload();
  await kernelIdle(page);
  const restored = bodyIn(await canvasOf(figure));
  expectColor(restored.at(0.5, 0.4), VIRIDIS[1]);
  await key('-');
  expect(bodyIn(await canvasOf(figure)).width / body.width).toBeCloseTo(0.8, 1);
});

test('thirty views, and thirty runs of a cell, leave none blank', async () => {
  const tiny = '{ ...small, height: 120, subdivision: 1 }';
  await runCell(page, 2, `for (let i = 0; i < 30; i++) view(ramp, ${tiny});`);
  for (let i = 0; i < 30; i++) await runCell(page, 1, `view(ramp, ${tiny})`);
  const views = await page.locator('.gb-figure').all();
  expect(views).toHaveLength(31);
  // Other code on the page may use up the contexts, and so take ours away.
  await page.evaluate(
    `window.others = Array.from({ length: 17 }, () => new OffscreenCanvas(1, 1).getContext('webgl2'))`,
  );
  await views[1].getByRole('application').press('-');
  for (const view of views) expectColor(bodyIn(await canvasOf(view)).at(0.5, 0.5), VIRIDIS[2]);
  await runCell(page, 2, '0');
});

test('closing a view, or clearing its output, frees it', async () => {
  await show('view(ramp, small)');
  await evaluate(page, 'v.close()');
  await page.locator('.gb-output img:visible').waitFor();
  expect(await figure.count()).toBe(0);
  expect(await evaluate(page, '[v.subject, v.scene, v.builder].some(Boolean)')).toBe('false');
  await show('view(ramp, small)');
  await labCommand(page, 'notebook:clear-cell-output');
  await expect.poll(() => evaluate(page, '[v.scene, v.builder].some(Boolean)')).toBe('false');
  await runCell(page, 1, 'v');
  expectColor(bodyIn(await canvasOf(figure)).at(0.5, 0.5), VIRIDIS[2]);
});

test('after a restart of the kernel, the picture shows the view as it was left', async () => {
  await show('view(ramp, small)');
  const image = page.locator('.gb-output img');
  await expect.poll(() => image.getAttribute('src')).toContain('image/png');
  const before = await image.getAttribute('src');
  await press(figure, 'Options');
  await type(figure, 'Greatest value', '2');
  await expect.poll(() => image.getAttribute('src')).not.toBe(before);
  await page.evaluate('jupyterapp.shell.currentWidget.sessionContext.restartKernel()');
  await image.waitFor();
  const picture = decode(Buffer.from((await image.getAttribute('src'))!.split(',')[1], 'base64'));
  expectColor(bodyIn(picture).at(0.5, 0.4), VIRIDIS[1]);
});
