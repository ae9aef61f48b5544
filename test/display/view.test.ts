import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { tableFromIPC } from 'apache-arrow';
import { describe, expect, test } from 'vitest';
import { componentsOf } from '../../kernel/display/field/components.ts';
import { sceneSvg } from '../../kernel/display/field/scene-svg.ts';
import {
  Domain,
  Field,
  InputError,
  Mesh,
  Orientations,
  type View,
  readField,
  view,
} from '../../kernel/index.ts';
import { Recorder } from '../../kernel/results/recorder.ts';
import { recordStep, syntheticHeader, syntheticRun } from '../results/synthetic.ts';
import { describePublic, publicFile } from '../support/reference.ts';
import { scratchFolder } from '../support/scratch.ts';
import { VIRIDIS, bodyIn, count, decode, distance, isColorful } from './pixels.ts';

const square = Mesh.rectangle({ cells: [4, 4] });
const cube = Mesh.box({ cells: [4, 4, 4] });
const ramp = Field.project(square, { name: 'ramp', unit: 'K' }, ([x]) => x);
const sceneOf = (figure: View) => figure.content().spec;

/** A column of the payload, read by Arrow as the browser reads it. */
function sent(figure: View, role: string, table: string, column: string): number[] {
  const [{ spec, attached }, buffers] = figure.frame();
  return spec.surfaces
    .filter((surface) => surface.role === role)
    .flatMap((surface) => [
      ...tableFromIPC(buffers[attached.indexOf(surface[table])]).getChild(column)!,
    ])
    .flatMap((value) => (typeof value === 'number' ? value : [...value]));
}

const drawnElements = (figure: View) =>
  [...new Set(sent(figure, 'body', 'patches', 'element'))].sort((a, b) => a - b);

function pictureOf(figure: View) {
  const path = join(scratchFolder(), 'view.png');
  figure.save(path, { scale: 1, width: 500 });
  return decode(readFileSync(path));
}

describe('the payload', () => {
  test('holds the value at every position, as Arrow tables', () => {
    const figure = view(ramp, { subdivision: 2 });
    const positions = sent(figure, 'body', 'positions', 'position');
    const values = sent(figure, 'body', 'values', 'value');
    expect(values).toHaveLength(16 * 9);
    values.forEach((value, i) => expect(value).toBeCloseTo(positions[3 * i] + 0.5, 6));
  });

  test('sends only the tables that a change touches', () => {
    const figure = view(syntheticRun());
    const resent = (options) => {
      const known = new Set(figure.frame()[0].tables);
      figure.update(options);
      return figure.frame(known)[0].attached.length;
    };
    expect(resent({ colorMap: 'gray', camera: { azimuth: 10 }, edges: true })).toBe(0);
    expect(resent({ field: 'hardness' })).toBe(1);
  });

  test('warns where the subdivision is below the order', () => {
    const field = Field.project(square, { order: 4 }, ([x]) => x);
    expect(sceneOf(view(field, { subdivision: 3 })).warning).toMatch(/Not fully resolved: order 4/);
    expect(sceneOf(view(field, { subdivision: 4 })).warning).toBe('');
  });
});

test('the invariants of a tensor are those of its eigenvalues', () => {
  // Its eigenvalues are 5, 2 and −5.
  const tensor = Float64Array.of(3, -3, 2, 0, 0, 4);
  const measures = (name: string) =>
    componentsOf(Field.project(cube, { name, order: 0 }, () => [...tensor]));
  const expected = {
    maxPrincipal: 5,
    midPrincipal: 2,
    minPrincipal: -5,
    tresca: 10,
    hydrostatic: 2 / 3,
    vonMises: Math.sqrt(79),
    magnitude: Math.sqrt(54),
  };
  for (const [name, value] of Object.entries(expected)) {
    expect(measures('stress').get(name)(tensor), name).toBeCloseTo(value, 10);
  }
  expect(measures('elasticStrain').get('equivalent')(tensor)).toBeCloseTo(
    (2 / 3) * Math.sqrt(79),
    10,
  );
});

describe('a view of a run', () => {
  const run = syntheticRun();

  test('shows the von Mises stress of the last step on the deformed mesh', () => {
    const figure = view(run, { deformation: 100, subdivision: 1 });
    expect(sceneOf(figure)).toMatchObject({
      quantity: { name: 'von Mises stress', unit: 'MPa' },
      caption: 'step 4, time 2, overall strain zz 0.399 %  ·  element means  ·  deformation × 100',
    });
    const heights = sent(figure, 'body', 'positions', 'position').filter((_, at) => at % 3 === 2);
    expect(Math.max(...heights) - Math.min(...heights)).toBeCloseTo(1.4, 5);
  });

  test('takes a range from its step, from all steps, or from the user', () => {
    const ends = (range) => {
      const { min, max } = sceneOf(view(run, 'hardness', { step: 2, range })).colorScale!;
      return [min, max];
    };
    expect([ends('step'), ends('run'), ends([null, 50])]).toEqual([
      [19, 26],
      [17, 28],
      [19, 50],
    ]);
  });

  test('keeps the elements within a threshold, or of a fibre', () => {
    expect(drawnElements(view(run, 'hardness', { threshold: [23, 25] }))).toEqual([2, 3, 4]);
    const fibre = { hkl: '111', direction: 'z', tolerance: 25 } as const;
    const diffracting = [...run.diffracting(fibre)];
    expect(diffracting.length % 8).not.toBe(0);
    expect(drawnElements(view(run, { fibre }))).toEqual(diffracting);
  });

  test('follows new steps, unless it was asked for one', () => {
    const header = syntheticHeader();
    const recorder = Recorder.start(header);
    recordStep(recorder, header, 0);
    const views = [view(recorder.run), view(recorder.run, { step: 0 })];
    for (const step of [1, 2]) recordStep(recorder, header, step);
    recorder.finish('stopped');
    expect(views.map((each) => sceneOf(each).settings.step)).toEqual([2, 0]);
    expect(sceneOf(views[1]).choices.steps).toEqual([0, 1, 2]);
  });

  test.each([
    [{ field: 'vonmises' }, /Did you mean 'vonMises'/],
    [{ colormap: 'gray' }, /Did you mean 'colorMap'/],
    [{ field: 'stress', component: 'mises' }, /component cannot be 'mises'/],
    [{ component: '33' }, /'vonMises' has no components/],
    [{ step: 9 }, /nearest saved step is 4/],
    [{ range: [2, 1] }, /ascending/],
    [{ range: [0, 1], log: true }, /logarithmic range must be above 0/],
    [{ cut: [0, 0, 0] }, /not zero/],
    [{ arrows: 'stress' }, /arrows cannot be 'stress'/],
    [{ field: ramp }, /another mesh/],
  ])('refuses %o and stays as it was', (options, message) => {
    const figure = view(run, { subdivision: 1 });
    const before = JSON.stringify(sceneOf(figure).settings);
    expect(() => figure.update(options)).toThrow(InputError);
    expect(() => figure.update(options)).toThrow(message);
    figure.update({});
    expect(JSON.stringify(sceneOf(figure).settings)).toBe(before);
  });
});

test('what cannot be shown is refused by name', () => {
  expect(() => view(Promise.resolve(cube))).toThrow(/await/);
  expect(() => view([1, 2])).toThrow(/a mesh, a domain, a field or a run/);
  expect(() => view(square, { cut: 'x' })).toThrow(/3-D/);
  expect(() => view(Mesh.rectangle({ cells: [20, 20] }), { subdivision: 256 })).toThrow(
    /at most 12,000,000/,
  );
  const grains = cube.withGrains(([x]) => (x < 0.5 ? 1 : 3));
  expect(() => view(grains, { orientations: Orientations.random(2) })).toThrow(/2 orientations/);
  expect(() => view(cube).save('view.jpg')).toThrow(/\.png or \.svg/);
});

test('a cut through a point lies there', () => {
  const figure = view(cube, { cut: { normal: 'y', point: [0, 0.3, 0] } });
  const ys = sent(figure, 'cap', 'positions', 'position').filter((_, at) => at % 3 === 1);
  expect(ys.length).toBeGreaterThan(0);
  for (const y of new Set(ys)) expect(y + 0.5).toBeCloseTo(0.3, 4);
});

test('an empty domain, a constant field and one without values are still drawn', () => {
  expect(sceneOf(view(Domain.ofBoundary(cube, () => false))).warning).toMatch(/Nothing/);
  const constant = sceneOf(view(Field.project(square, { order: 3 }, () => 7))).colorScale!;
  expect((constant.min + constant.max) / 2).toBeCloseTo(7, 5);
  expect(constant.max - constant.min).toBeGreaterThan(1);
  const picture = pictureOf(
    view(Field.ofElements(square, new Float64Array(16).fill(NaN)), { axes: false }),
  );
  expect(picture.at(180, 200)).toEqual([180, 180, 180]);
});

describe('the picture that needs no browser', () => {
  test('has the colours of the map, and the same on its bar', () => {
    const picture = pictureOf(view(ramp, { edges: false }));
    const body = bodyIn(picture);
    expect(body.width / body.height).toBeCloseTo(1, 1);
    for (const i of [1, 2, 3]) expect(distance(body.at(i / 4, 0.4), VIRIDIS[i])).toBeLessThan(5);
    for (const color of VIRIDIS) {
      expect(count(picture, (each, x) => x > 400 && distance(each, color) < 5)).toBeGreaterThan(10);
    }
  });

  test('shows the inside behind a cut, and hides what lies in front', () => {
    const depth = Field.project(cube, {}, ([, y]) => y);
    const camera = { azimuth: -90, elevation: 0 };
    const shade = (cut) =>
      bodyIn(pictureOf(view(depth, { camera, cut, edges: false, subdivision: 1 }))).at(0.4, 0.4);
    expect(distance(shade(false), VIRIDIS[0])).toBeLessThan(9);
    expect(distance(shade({ normal: 'y', position: 0.75 }), VIRIDIS[3])).toBeLessThan(9);
  });

  test("keeps users' names as text", () => {
    const name = '</text><script>alert(1)</script>\u0001';
    const svg = sceneSvg(
      view(
        Field.project(square, { name }, ([x]) => x),
        { title: name },
      ).content(),
      400,
      0.5,
    );
    expect(svg).not.toContain('<script');
    expect(svg.match(/&lt;script&gt;/g)).toHaveLength(2);
  });

  test('stays within a tenth of 2 MB even if it is noise', () => {
    const mesh = Mesh.rectangle({ cells: [300, 200], size: [3, 2] });
    const noise = new Float64Array(60_000).map((_, i) => Math.sin(i * i));
    const figure = view(Field.ofElements(mesh, noise), { axes: false });
    const png = figure[Symbol.for('Jupyter.display')]()['image/png'];
    expect(Buffer.from(png).toString('base64').length).toBeLessThan(190_000);
    expect(count(decode(png), isColorful)).toBeGreaterThan(200_000);
  });
});

describePublic("GLVis's streams", () => {
  test.each(['ex27', 'laghos', 'mobius-strip', 'quadrature-lor'])('%s is drawn', async (name) => {
    const figure = view(await readField(publicFile('glvis', `${name}.saved`)));
    expect(sceneOf(figure).warning).toBe('');
    expect(count(pictureOf(figure), (color, x) => x < 400 && isColorful(color))).toBeGreaterThan(
      10_000,
    );
  });
});
