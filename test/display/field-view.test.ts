// Each feature of the view in a real JupyterLab, judged by its pixels and by what it probes.
import type { Locator, Page } from 'playwright-core';
import { describe, expect, test } from 'vitest';
import { runsAllTests } from '../support/extent.ts';
import { labCommand } from '../support/lab.ts';
import { canvasOf, curvesOf, evaluate, figureOf, press, probe } from './page.ts';
import { runCell, settled, type } from './page.ts';
import { VIRIDIS, bodyIn, brightness, count, distance, expectColor, isColorful } from './pixels.ts';
import { viewNotebook } from './view-notebook.ts';

let page: Page;
let figure: Locator;
const { show, key } = viewNotebook((...opened) => ([page, figure] = opened));
const number = async (expression: string) => Number(await evaluate(page, expression));

describe('a field in the plane', () => {
  test('has its colours and values, and a colour bar, range and map', async () => {
    const body = await show('view(ramp, small)');
    for (const i of [1, 2, 3]) expectColor(body.at(i / 4, 0.4), VIRIDIS[i]);
    const picture = await canvasOf(figure);
    expect(
      count(picture, (color, x) => x > picture.width - 90 && distance(color, VIRIDIS[4]) < 9),
    ).toBeGreaterThan(10);
    const hit = await probe(figure, body.pixel(0.6, 0.4));
    expect(hit.text).toMatch(
      /^ramp = [\d.]+ K\nelement 6, grain 1\nat \(0\.(59|60?)\d*, 0\.(39|40?)\d*\)$/,
    );
    expect(hit.value).toBeCloseTo(0.6, 1);
    await figure.locator('canvas').click({ position: body.pixel(0.9, 0.9) });
    await figure.locator('.gb-reading', { hasText: 'element 15' }).waitFor();

    await press(figure, 'Options');
    await type(figure, 'Greatest value', '2');
    expectColor(body.at(0.5, 0.4, await canvasOf(figure)), VIRIDIS[1]);
    await type(figure, 'Least value', '0.125');
    await press(figure, 'Log');
    expectColor(body.at(0.5, 0.4, await canvasOf(figure)), VIRIDIS[2]);
    await figure.getByLabel('Colour map').selectOption('inferno');
    expectColor(body.at(0.5, 0.4, await canvasOf(figure)), [188, 55, 84]);

    await type(figure, 'Least value', '-1');
    await figure.getByRole('alert').getByText('logarithmic range must be above 0').waitFor();
    expect(await figure.getByLabel('Least value').inputValue()).toBe('0.125');

    const errors: Error[] = [];
    page.on('pageerror', (error) => errors.push(error));
    await type(figure, 'Contour lines', '0,5');
    await figure.getByRole('alert').getByText("'0,5'").waitFor();
    expect(errors.filter(({ stack }) => stack?.includes('extensions/grainbook'))).toEqual([]);
  });

  test('has edges, contours, axes and a threshold', async () => {
    const body = await show('view(ramp, small)');
    const darkening = async (u: number, v: number) => {
      const picture = await canvasOf(figure);
      const near = [-1, 0, 1].map((pixels) => u + pixels / body.width);
      return Math.max(
        ...near.map((at) => brightness(body.at(at, v)) - brightness(body.at(at, v, picture))),
      );
    };
    // A key that the view has no use for must not reach the notebook, where this deletes the cell.
    for (const name of 'dde') await key(name);
    expect(await darkening(0.75, 0.4)).toBeGreaterThan(30);
    expect(await darkening(0.8, 0.4)).toBe(0);
    await press(figure, 'Options');
    await type(figure, 'Contour lines', '4');
    expect(await darkening(0.8, 0.4)).toBeGreaterThan(30);
    await type(figure, 'Hide below', '0.5');
    expect(Math.min(...body.at(0.4, 0.4, await canvasOf(figure)))).toBeGreaterThan(235);
    expect((await probe(figure, body.pixel(0.4, 0.4))).text).toBe('');
    expect((await probe(figure, body.pixel(0.6, 0.4))).element).toBe(6);

    const longestRule = async () => {
      const picture = await canvasOf(figure);
      const rows = new Array(picture.height).fill(0);
      count(
        picture,
        (color, _, y) => !isColorful(color) && brightness(color) < 500 && ++rows[y] > 0,
      );
      return Math.max(...rows.slice(200));
    };
    expect(await longestRule()).toBeLessThan(60);
    await press(figure, 'Axes');
    expect(await longestRule()).toBeGreaterThan(140);
  });

  test('of high order is resolved by the key o, and says so until then', async () => {
    const bump =
      'Field.project(Mesh.rectangle({ cells: [1, 1] }), { order: 2 }, ([x]) => 4 * x * (1 - x))';
    const body = await show(`view(${bump}, { ...small, subdivision: 1, range: [0, 1] })`);
    const label = () => figure.getByRole('application').getAttribute('aria-label');
    const orange = async () =>
      count(await canvasOf(figure), (color, _, y) => y < 22 && distance(color, [213, 94, 0]) < 60);
    expect(await label()).toContain('Not fully resolved');
    expect(await orange()).toBeGreaterThan(100);
    expect((await probe(figure, body.pixel(0.5, 0.3))).value).toBe(0);
    await key('o');
    expect((await probe(figure, body.pixel(0.5, 0.5))).value).toBeCloseTo(1, 1);
    expect([await orange(), await label()]).toEqual([0, 'View of field']);
    await show(`view(${bump}, { height: 260 })`);
    for (const name of ['o', 'o', 'O']) await key(name);
    await settled(figure);
    expect(await number('v.content().spec.subdivision')).toBe(17);
  });

  test('may jump between elements, or lie at quadrature points', async () => {
    const body = await show(
      `view(Field.project(square, { order: 1, continuous: false }, ([x], at) => x + (at.element % 2)), small)`,
    );
    expect((await probe(figure, body.pixel(0.23, 0.1))).value).toBeCloseTo(0.23, 1);
    expect((await probe(figure, body.pixel(0.27, 0.1))).value).toBeCloseTo(1.27, 1);
    await show('view(Field.project(square, { quadrature: 3 }, ([x, y]) => x * y), small)');
    expect((await probe(figure, body.pixel(0.9, 0.6))).value).toBeCloseTo(0.54, 1);
  });

  test('of many vertices is live at once, and its picture follows', async () => {
    const outputs = 'jupyterapp.shell.currentWidget.content.widgets[1].model.toJSON().outputs';
    const body = await show('view(ramp, { ...small, subdivision: 128 })');
    expectColor(body.at(0.5, 0.4), VIRIDIS[2]);
    await page.waitForFunction(`${outputs}[0].data['image/png']`);
  });

  test('of vectors has arrows and components', async () => {
    const body = await show(
      'view(Field.project(square, {}, ([x]) => [0, 2 * x - 1]), { ...small, arrows: false })',
    );
    const white = async (from: number) => {
      const [a, b] = [body.pixel(from, 0.95), body.pixel(from + 0.2, 0.05)];
      return count(
        await canvasOf(figure),
        (color, x, y) => x > a.x && x < b.x && y > a.y && y < b.y && Math.min(...color) > 150,
      );
    };
    expect(await white(0.78)).toBe(0);
    expect((await probe(figure, body.pixel(0.25, 0.5))).value).toBeCloseTo(0.5, 1);
    await figure.getByLabel('Component').selectOption('y');
    expect((await probe(figure, body.pixel(0.25, 0.5))).value).toBeCloseTo(-0.5, 1);
    await press(figure, 'Options');
    await figure.getByLabel('Arrows').selectOption('field');
    expect(await white(0.78)).toBeGreaterThan(20 + 3 * (await white(0.4)));
  });
});

describe('a solid', () => {
  test('is cut rightly inside curved elements', async () => {
    const cylinder = 'Mesh.cylinder({ radius: 1, height: 2, cells: [1, 8, 1], order: 3 })';
    const radius = `Field.project(${cylinder}, { order: 4 }, ([x, y]) => x * x + y * y)`;
    const body = await show(`view(${radius}, { ...front, subdivision: 8 })`);
    expect((await probe(figure, body.pixel(0.75, 0.5))).value).toBeCloseTo(1, 1);
    await press(figure, 'Cut');
    expect((await probe(figure, body.pixel(0.75, 0.5))).value).toBeCloseTo(0.25, 1);
    expectColor(body.at(0.75, 0.5, await canvasOf(figure)), VIRIDIS[1]);
    await figure.getByLabel('Position of the cut').fill('40');
    // The plane is now 0.6 behind the axis, where the chord is 1.6 long.
    expect(bodyIn(await canvasOf(figure)).width / body.width).toBeCloseTo(0.8, 1);
    expect((await probe(figure, body.pixel(0.5, 0.5))).value).toBeCloseTo(0.36, 1);
  });

  test('turns and zooms by pointer and by keys', async () => {
    const body = await show(
      'view(Field.project(Mesh.box({ cells: [1, 1, 1], size: [2, 1, 1] }), {}, ([x]) => x), front)',
    );
    const aspect = async () => {
      const { width, height } = bodyIn(await canvasOf(figure));
      return width / height;
    };
    expect(await aspect()).toBeCloseTo(2, 1);
    const { x, y } = (await figure.locator('canvas').boundingBox())!;
    await page.mouse.move(x + 400, y + 100);
    await page.mouse.down();
    await page.mouse.move(x + 175, y + 100, { steps: 2 });
    await page.mouse.up();
    expect(await aspect()).toBeCloseTo(1, 1);
    expect((await probe(figure, body.pixel(0.5, 0.5))).value).toBe(2);
    await key('y');
    await key('-');
    expect(bodyIn(await canvasOf(figure)).width / body.width).toBeCloseTo(0.8, 1);
    await key('p');
    await figure.locator('.gb-reading', { hasText: 'field = 1,' }).waitFor();
  });

  test('shows grains, their boundaries, and orientations with a key', async () => {
    const body = await show('view(cube, { ...front, orientations })');
    expect(distance(body.at(0.25, 0.3), [250, 0, 0])).toBeLessThan(15);
    expect(distance(body.at(0.75, 0.3), [0, 0, 250])).toBeLessThan(15);
    const picture = await canvasOf(figure);
    expect(
      count(
        picture,
        (color, x) => x > picture.width - 168 && color[1] > 230 && color[0] + color[2] < 200,
      ),
    ).toBeGreaterThan(10);
    await figure.getByLabel('Field').selectOption('grain');
    const grains = bodyIn(await canvasOf(figure));
    expect(distance(grains.at(0.25, 0.3), grains.at(0.75, 0.3))).toBeGreaterThan(40);
    expect((await probe(figure, grains.pixel(0.75, 0.3))).grain).toBe(2);
    const darkest = async () => {
      const now = await canvasOf(figure);
      return Math.min(
        ...[-1, 0, 1].map((pixels) => brightness(grains.at(0.5 + pixels / grains.width, 0.3, now))),
      );
    };
    const outlined = await darkest();
    await key('g');
    expect(await darkest()).toBeGreaterThan(outlined + 60);
  });

  test('shows a domain of faces inside its outline', async () => {
    const whole = await show(`view(cube, 'none', front)`);
    const corner = await show(
      `view(Domain.ofBoundary(cube, (face) => face.center[0] < 0.5 && face.center[2] > 0.5), front)`,
    );
    expect(
      [corner.width / whole.width, corner.height / whole.height].map((x) => +x.toFixed(1)),
    ).toEqual([0.5, 0.5]);
    const ghost = whole.at(0.75, 0.25, await canvasOf(figure));
    expect(brightness(ghost)).toBeGreaterThan(690);
    expect(brightness(ghost)).toBeLessThan(750);
    await show(
      `view(Domain.ofInteriorFaces(cube, (face) => face.grains[0] !== face.grains[1]), { ...small, camera: { azimuth: 0, elevation: 0 } })`,
    );
    const picture = bodyIn(await canvasOf(figure));
    expect((await probe(figure, picture.pixel(0.25, 0.25))).element).toBe(0);
  });
});

describe('a run', () => {
  test('deforms by a scale, shows any component, and lights up a fibre', async () => {
    const body = await show(`view(run, 'stress', { ...front, deformation: 0 })`);
    await figure.getByLabel('Component').selectOption('33');
    const hit = await probe(figure, body.pixel(0.75, 0.25));
    expect(hit.element).toBe(1);
    expect(hit.value).toBeCloseTo(await number(`run.field('stress').values[6 + 2]`), 1);
    await press(figure, 'Options');
    await type(figure, 'Reflection', '111');
    expect((await probe(figure, body.pixel(0.25, 0.25))).text).toBe('');
    expect((await probe(figure, body.pixel(0.75, 0.25))).grain).toBe(2);
    await type(figure, 'Reflection', '');
    await type(figure, 'Scale of the deformation', '30');
    const stretched = bodyIn(await canvasOf(figure));
    expect(stretched.height / stretched.width).toBeGreaterThan(1.3);
  });

  test('is resolved, smoothed and turned by its controls, and probed where it was undeformed', async () => {
    const body = await show(
      `view(run, 'elasticStrain', { ...front, component: 'zz', deformation: 20, subdivision: 8 })`,
    );
    const read = async (options: string) => {
      const { text, value } = await probe(figure, body.pixel(0.8, 0.7));
      const point = /at \((.*)\), undeformed/.exec(text)![1];
      const exact = await number(
        `run.field('elasticStrain', ${options}).component(2).at([${point}])`,
      );
      expect(value / exact).toBeCloseTo(1, 1.7);
      return text;
    };
    expect(await read(`{ frame: 'sample' }`)).toContain('33, sample frame');
    await press(figure, 'Resolved');
    await read(`{ frame: 'sample', resolved: true }`);
    await press(figure, 'Smooth');
    await figure.getByLabel('Frame', { exact: true }).selectOption('crystal frame');
    expect(await read('{ resolved: true, smooth: true }')).toContain('33, crystal frame');
    await press(figure, 'Options');
    await type(figure, 'Isosurfaces: how many, or their values in brackets', '[2e-4]');
    await settled(figure);
    expect(await evaluate(page, 'String(v)')).toContain('isosurfaces at 2×10⁻⁴');
  });

  test('keeps the camera and the cut that were set by hand when a slider moves', async () => {
    await runCell(
      page,
      1,
      `let latest: View;
      interact({ step: slider({ min: 1, max: 4, step: 1, value: 1 }), zoom: false }, ({ step, zoom }) => {
        latest = view(run, { ...small, step, camera: { zoom: zoom ? 2 : 1 } });
      });`,
    );
    await settled(figure);
    for (const name of ['x', 'c', ']']) {
      await key(name);
      await settled(figure);
    }
    const state = () => evaluate(page, 'JSON.stringify([latest.camera, latest.cut])');
    const before = await state();
    expect(before).toMatch(/"azimuth":0,"elevation":0.*"position":0.525/);
    await page.locator('.noUi-handle').press('ArrowRight');
    await figure.getByText('step 2 of 4').waitFor();
    expect(await state()).toBe(before);
    // A camera that the code itself changes goes first.
    await page.getByRole('checkbox', { name: 'zoom' }).check();
    await expect.poll(state).toMatch(/"azimuth":-55.*"zoom":2.*"position":0.525/);
  });

  test('plays its steps, and is moved from its chart by the keyboard', async () => {
    const body = await show('view(run, front)');
    const at = (step: number) => number(`run.field('vonMises', ${step}).values[0]`);
    await figure.getByRole('slider', { name: 'Step' }).fill('2');
    expect((await probe(figure, body.pixel(0.25, 0.25))).value).toBeCloseTo(await at(2), 1);
    await key(' ');
    await figure.getByText('step 4 of 4').waitFor();
    expect((await probe(figure, body.pixel(0.25, 0.25))).value).toBeCloseTo(await at(4), 1);
    await runCell(page, 2, 'plotStressStrain(run, { height: 200 })');
    await curvesOf(figureOf(page, 2));
    for (const name of ['Home', 'ArrowRight'])
      await figureOf(page, 2).getByRole('application').press(name);
    await figure.getByText('step 1 of 4').waitFor();
    await key('.');
    await figureOf(page, 2).getByText('simulation, step 2').waitFor();
  });

  test('is followed while it runs, and keeps its steps when it is stopped', async () => {
    const running = runCell(
      page,
      1,
      'await simulate({ ...test(100_000), onStart: (r) => view(r, front) })',
      1,
    );
    const view = figure.nth(1);
    const shown = async () =>
      Number(/of (\d+)/.exec(await view.getByText(/^step (\d+) of \1$/).innerText())![1]);
    const first = await shown();
    await expect.poll(shown).toBeGreaterThan(first);
    const points = async () => (await curvesOf(figure.first()))[0].x.length;
    const share = () => figure.locator('progress').evaluate((bar) => bar.value);
    const before = [await points(), await share()];
    await expect.poll(points).toBeGreaterThan(before[0]);
    await expect.poll(share).toBeGreaterThan(before[1]);
    await labCommand(page, 'notebook:interrupt-kernel');
    await running;
    const last = await number('lastRun().steps.at(-1)');
    await figure.first().getByText(`Stopped after step ${last},`).waitFor();
    await view.getByText(`step ${last} of ${last}`).waitFor();
  });

  test.runIf(runsAllTests && process.platform !== 'win32')(
    'is followed and stopped on two ranks too',
    async () => {
      const running = runCell(page, 1, 'await simulate({ ...test(100_000), ranks: 2 })', 1);
      await figure
        .first()
        .getByText(/^Step [1-9]/)
        .waitFor();
      const points = async () => (await curvesOf(figure.first()))[0].x.length;
      const before = await points();
      await expect.poll(points).toBeGreaterThan(before);
      await labCommand(page, 'notebook:interrupt-kernel');
      await running;
      await figure
        .first()
        .getByText(/^Stopped after step/)
        .waitFor();
      const last = await number('lastRun().steps.at(-1)');
      await figure.first().getByText(`Stopped after step ${last},`).waitFor();
      expect(await number("lastRun().field('stress').values.length")).toBe(6 * 8);
    },
  );
});
