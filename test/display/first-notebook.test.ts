import { copyFileSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { packagePath } from '../../kernel/base/paths.ts';
import { labCommand, runAllCells, startLab } from '../support/lab.ts';
import { canvasOf, curvesOf, evaluate, figureOf, probe } from './page.ts';
import { bodyIn, count, decode, distance, isColorful } from './pixels.ts';

const NAME = '01-first-polycrystal.ipynb';
const CELLS = { grains: 0, progress: 2, curve: 3, lattice: 4, stress: 5 };

let lab: Awaited<ReturnType<typeof startLab>>;
beforeAll(async () => {
  lab = await startLab();
});
afterAll(() => lab?.stop());

test(
  'the first notebook runs in JupyterLab and draws its figures',
  { timeout: 600_000 },
  async () => {
    copyFileSync(packagePath('notebooks', NAME), join(lab.folder, NAME));
    const page = await lab.open(NAME, undefined, { width: 1280, height: 4600 });
    const outside: string[] = [];
    page.on(
      'request',
      (request) =>
        /^(?!blob|data)/.test(request.url()) &&
        !request.url().startsWith(lab.url) &&
        outside.push(request.url()),
    );

    // Before anything runs, the saved pictures stand in for the figures.
    await expect.poll(() => page.locator('.gb-output img:visible').count()).toBe(5);
    expect(await page.locator('.jp-Notebook').innerText()).not.toMatch(
      /model not found|Loading widget/,
    );

    await runAllCells(page);
    await figureOf(page, CELLS.progress).getByText('Finished 40 steps').waitFor();
    await page.getByText('Self-consistent: 129.2 GPa').waitFor();
    expect(
      await page.locator('[data-mime-type$=stderr], [data-mime-type$=error]').allInnerTexts(),
    ).toEqual([]);

    const chart = figureOf(page, CELLS.curve).last();
    const [curve, taylor] = await curvesOf(chart);
    const stress = Number(await evaluate(page, 'run.averagesAt().stress[2]'));
    expect([curve.name, curve.x.length, curve.y.at(-1)]).toEqual(['finite elements', 41, stress]);
    expect(curve.x.at(-1)).toBeCloseTo(2, 2);
    expect(taylor.y.at(-1)).toBeGreaterThan(stress);
    expect(await chart.innerText()).toContain('True stress zz (MPa)');
    const blue = (color: number[]) => distance(color, [26, 127, 193]) < 40;
    expect(count(decode(await chart.screenshot()), blue)).toBeGreaterThan(400);

    // Until the first grains yield, {200} is the softest reflection and {111} the stiffest.
    const lattice = await curvesOf(figureOf(page, CELLS.lattice));
    const bySlope = lattice.toSorted((a, b) => a.y[1] / a.x[1] - b.y[1] / b.x[1]);
    expect(bySlope.map(({ name }) => name)).toEqual(['{200}', '{311}', '{220}', '{111}']);
    expect(await figureOf(page, CELLS.lattice).locator('.js-line').count()).toBeGreaterThanOrEqual(
      4,
    );

    const view = figureOf(page, CELLS.stress);
    const picture = await canvasOf(view);
    const [body, undeformed] = [
      bodyIn(picture),
      bodyIn(await canvasOf(figureOf(page, CELLS.grains))),
    ];
    expect(count(picture, isColorful)).toBeGreaterThan(60_000);
    expect(body.height / body.width).toBeGreaterThan((1.07 * undeformed.height) / undeformed.width);
    const hit = await probe(view, body.pixel(0.3, 0.5));
    expect(hit.text).toMatch(/^von Mises stress = [\d.]+ MPa/);
    expect(hit.value).toBeCloseTo(
      Number(await evaluate(page, `run.field('vonMises').values[${hit.element}]`)),
      1,
    );
    expect(hit.grain).toBe(Number(await evaluate(page, `mesh.attributes[${hit.element}]`)));

    // A click on the curve moves the view to that step.
    const point = await chart.locator('.gb-chart').evaluate(
      (plot, [x, y]) => {
        const { xaxis, yaxis } = plot._fullLayout;
        return { x: xaxis._offset + xaxis.l2p(x), y: yaxis._offset + yaxis.l2p(y) };
      },
      [curve.x[30], curve.y[30]],
    );
    await chart.locator('.gb-chart').hover({ position: point });
    await chart.locator('.hovertext').waitFor();
    await chart.locator('.gb-chart').click({ position: point });
    await view.getByText('step 30 of 40').waitFor();
    const earlier = await probe(view, body.pixel(0.3, 0.5));
    expect(earlier.value).toBeCloseTo(
      Number(await evaluate(page, `run.field('vonMises', 30).values[${earlier.element}]`)),
      1,
    );

    await labCommand(page, 'docmanager:save');
    const outputs = JSON.parse(readFileSync(join(lab.folder, NAME), 'utf8')).cells.flatMap(
      (cell) => cell.outputs ?? [],
    );
    expect(outputs.filter(({ data }) => data?.['image/png']).length).toBeGreaterThanOrEqual(5);
    expect(outside).toEqual([]);
  },
);
