// Figures for a paper: labels, looks, legends, panels, and files of a stated size.
import { readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { arrangeOnPage } from '../../kernel/display/chart/chart-svg.ts';
import { checkLabel } from '../../kernel/display/label.ts';
import { plainLabel, spansOf } from '../../kernel/display/shared/label.ts';
import { type Chart, Field, type Figure, InputError, Mesh } from '../../kernel/index.ts';
import { panels, plot, view } from '../../kernel/index.ts';
import { scratchFolder } from '../support/scratch.ts';
import { count, decode, distance } from './pixels.ts';

const rising = { x: [0, 1, 2], y: [0, 8, 10] };

function saved(figure: Figure, name: string, options?: object) {
  const path = join(scratchFolder(), name);
  figure.save(path, options);
  return readFileSync(path);
}
const svgOf = (figure: Figure, options?: object) => String(saved(figure, 'a.svg', options));
const textsIn = (svg: string) =>
  [...svg.matchAll(/<text[^>]*>(.*?)<\/text>/g)].map(([, text]) => text.replace(/<[^>]*>/g, ''));
/** At 85 mm with text of 8 points. */
const inColumn = (chart: Chart) =>
  arrangeOnPage(chart.content(), { width: 361, height: 270, grows: true });

describe('labels', () => {
  const read = (text: string) => checkLabel(text, 'label');

  test.each([
    ['$\\sigma_{33}$ (MPa)', 'σ_33 (MPa)'],
    ['\\Delta E_{hkl} in m^{-2}', 'Δ E_hkl in m^−2'],
    ['$\\dot\\gamma_0$ at $45^\\circ$', 'γ\u0307_0 at 45°'],
    ['$\\frac{a+b}{2}$, $\\langle 111\\rangle$', '(a+b)/2, ⟨111⟩'],
    // As JavaScript reads them when the backslashes are not doubled.
    ['$\tau / \beta$, $sigma_\text{pi}$', 'τ / β, σ_pi'],
    ['stress_33, {111}, $5 or $6, C:\\alpha', 'stress_33, {111}, $5 or $6, C:\\alpha'],
  ])('%j reads as %j', (text, plain) => expect(plainLabel(read(text))).toBe(plain));

  test('letters of a formula are italic, and its subscripts smaller and lower', () => {
    expect(spansOf(read('$E_\\mathrm{p}$ up'))).toEqual([
      { text: 'E', size: 1, rise: 0, isItalic: true },
      { text: 'p', size: 0.75, rise: -0.22, isItalic: false },
      { text: ' up', size: 1, rise: 0, isItalic: false },
    ]);
  });

  test('any text is read, or refused with its place', () => {
    expect(() => plot(rising, { xLabel: '$\\sigam$' })).toThrow(/plot: xLabel .*mean \\sigma/);
    const piece = fc.constantFrom(...'$ $ \\ { } _ ^ a \\dot \\frac \\mu \n'.split(' '), ' ');
    const isHandled = (text: string) => {
      try {
        return typeof read(text) === 'string';
      } catch (error) {
        return error instanceof InputError;
      }
    };
    fc.assert(fc.property(fc.string({ unit: piece }), isHandled), { seed: 1, numRuns: 2000 });
  });

  test('the names in a table stay text', () => {
    const rows = [1, 2].map((x) => ({ $x_1$: x, 'y_{2}': x, kind: '<b>$\\nope$' }));
    expect(textsIn(svgOf(plot(rows, { by: 'kind' })))).toEqual(
      expect.arrayContaining(['$x_1$', 'y_{2}', '&lt;b&gt;$\\nope$']),
    );
  });
});

describe('looks', () => {
  const two = ['a', '$\\beta$'].map((name) => ({ ...rising, name }));
  const second = (chart: Chart) => chart.content().spec.panels[0].series[1];

  test('are given with a series, by its place, or by its name', () => {
    const look = { color: 'teal', dash: [4, 1], width: 3, marker: 'square' } as const;
    const expected = { color: '#008080', dashes: [4, 1], width: 3, style: 'linePoints' };
    expect(second(plot([two[0], { ...two[1], ...look }]))).toMatchObject(expected);
    expect(second(plot(two, { series: [{}, look] }))).toMatchObject(expected);
    const byName = plot(two, { series: { '$\\beta$': look } });
    expect(second(byName)).toMatchObject(expected);
    expect(svgOf(byName)).toContain('stroke="#008080" stroke-width="3" stroke-dasharray="4 1"');
  });

  test('that fit no series, or name no colour, are refused', () => {
    expect(() => plot(two, { series: { A: {} } })).toThrow(/Did you mean 'a'/);
    expect(() => plot(two, { series: [{}, {}, {}] })).toThrow(/3 looks, but the chart has 2/);
    expect(() => plot({ ...rising, color: 'blu' })).toThrow(/color must be a colour/);
  });
});

describe('a legend', () => {
  const names = ['finite elements, 8000 hexahedra', 'the Taylor bound'];

  test('takes a free corner, and no width from the panel', () => {
    const {
      legend,
      panels: [{ box }],
    } = inColumn(plot(names.map((name) => ({ ...rising, name }))));
    expect(box.width).toBeGreaterThan(0.85 * 361);
    expect(legend!.y).toBeGreaterThan(box.y + box.height / 2);
    expect(legend!.x + legend!.width).toBeLessThan(box.x + box.width);
  });

  test('goes below curves that fill every corner, or where it is told', () => {
    const cross = names.map((name, i) => ({ name, x: [0, 1], y: [i, 1 - i] }));
    const {
      legend,
      panels: [{ box }],
    } = inColumn(plot(cross));
    expect(legend!.y).toBeGreaterThan(box.y + box.height + 30);
    expect(box.width).toBeGreaterThan(0.85 * 361);
    expect(inColumn(plot(cross, { legend: 'topLeft' })).legend!.x).toBe(box.x + 4);
    expect(inColumn(plot(cross, { legend: false })).legend).toBeUndefined();
  });
});

describe('files', () => {
  const chart = plot(
    { ...rising, color: 'red' },
    { yLabel: '$\\dot\\sigma_{33}$ ⟨1⟩', caption: 'Note' },
  );
  const size = { width: '85mm', height: '2in' };

  test('have the stated size, and text of the stated size', () => {
    const svg = svgOf(chart, { ...size, fontSize: 7 });
    expect(svg).toContain('width="85mm" height="50.8mm"');
    const units = Number(/viewBox="0 0 (\S+)/.exec(svg)![1]);
    expect(((12 / units) * 85 * 72) / 25.4).toBeCloseTo(7, 3);

    const png = saved(chart, 'a.png', { ...size, dpi: 300 });
    expect(decode(png)).toMatchObject({ width: 1004, height: 600 });
    expect(png.readUInt32BE(png.indexOf('pHYs') + 4)).toBe(11811);
    expect(count(decode(png), (color) => distance(color, [255, 0, 0]) < 9)).toBeGreaterThan(3000);

    const pdf = saved(chart, 'a.pdf', { ...size, font: 'Times' }).toString('latin1');
    const [, width, height] = /MediaBox \[0 0 (\S+) (\S+)\]/.exec(pdf)!;
    expect([(+width * 25.4) / 72, +height]).toEqual([expect.closeTo(85, 2), 144]);
    expect(pdf).toMatch(/\+Tinos-Italic[^]*%%EOF\n$/);
    expect(pdf).not.toMatch(/Helvetica|\/Subtype \/Image/);
  });

  test("take a font file of the user's, and refuse what is none", () => {
    const font = createRequire(import.meta.url).resolve('dejavu-fonts-ttf/ttf/DejaVuSansMono.ttf');
    expect(String(saved(chart, 'a.pdf', { font }))).toContain('+DejaVuSansMono');
    const other = join(scratchFolder(), 'other.ttf');
    writeFileSync(other, 'text');
    expect(() => svgOf(chart, { font: other })).toThrow(/other.ttf: is not a TrueType/);
    expect(() => svgOf(chart, { width: 85 })).toThrow(/such as '85mm'/);
  });

  test('have the caption that was asked for', () => {
    expect(textsIn(svgOf(chart))).toContain('Note');
  });
});

describe('panels', () => {
  const named = (factor: number, options = {}) =>
    plot(
      { x: [0, factor], y: [0, factor], name: 'line' },
      { xLabel: 'e', yLabel: 's', ...options },
    );
  const framesIn = (svg: string) =>
    [...svg.matchAll(/<rect x="(\S+)" y="(\S+)" width="(\S+)" height="(\S+)" fill="none"/g)].map(
      (match) => match.slice(1).map(Number),
    );
  const times = (texts: string[], text: string) => texts.filter((each) => each === text).length;

  test('line up the frames of charts whose numbers differ in width', () => {
    const svg = svgOf(panels([named(1), named(50_000)], { columns: 1, width: '85mm' }));
    const [upper, lower] = framesIn(svg);
    expect([upper[0], upper[2]]).toEqual([lower[0], expect.closeTo(lower[2], 1)]);
    expect(textsIn(svg)).toEqual(expect.arrayContaining(['(a)', '(b)']));
    const ids = [...svg.matchAll(/ id="([^"]*)"/g)].map(([, id]) => id);
    expect(new Set(ids).size).toBe(2);
  });

  test('share axes and a legend, and keep their frames of one size', () => {
    const parts = [1, 2, 3, 40].map((factor) => named(factor));
    const options = { shareX: true, shareY: true, shareLegend: true, height: '120mm' } as const;
    const svg = svgOf(panels(parts, options));
    const texts = textsIn(svg);
    expect(['e', 's', 'line', '40'].map((text) => times(texts, text))).toEqual([2, 2, 1, 2]);
    expect(svg).toContain('width="170mm" height="120mm"');
    const frames = framesIn(svg);
    for (const [, , width, height] of frames) {
      expect(Math.hypot(width - frames[0][2], height - frames[0][3])).toBeLessThan(8);
    }
    expect(parts[0].content().spec.panels[0].x.range[1]).toBeLessThan(1.1);
    expect(() => panels([named(1), named(1, { yLabel: 't' })], { shareY: true })).toThrow(
      /joins the axes 's' and 't'/,
    );
  });

  test('share a colour bar, on which a value has one colour in all views', () => {
    const mesh = Mesh.rectangle({ cells: [2, 1] });
    const map = (values: number[], unit = 'MPa') =>
      view(Field.ofElements(mesh, values, { name: 'p', unit }), { axes: false });
    const figure = panels([map([0, 5]), map([5, 10])], { shareColorBar: true, labels: false });
    expect(times(textsIn(svgOf(figure, { dpi: 48 })), 'p (MPa)')).toBe(1);
    const picture = decode(saved(figure, 'a.png', { dpi: 96 }));
    const inHalf = (right: boolean) =>
      count(picture, (color, x) => x > 290 === right && distance(color, [33, 145, 140]) < 9);
    expect(Math.min(inHalf(false), inHalf(true))).toBeGreaterThan(5000);
    expect(() => panels([map([0, 1]), map([0, 1], 'GPa')], { shareColorBar: 'p' })).toThrow(
      /units differ/,
    );
  });
});
