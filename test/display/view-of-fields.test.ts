// What a view makes of resolved fields, frames, a user's own values, maps and steps.
import { readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import UPNG from '@pdf-lib/upng';
import { beforeAll, describe, expect, test } from 'vitest';
import { overlay, projection } from '../../kernel/display/shared/framing.ts';
import { Field, Load, Mesh, Orientations, type Run, type View } from '../../kernel/index.ts';
import { alongLine, elastic, plotAlongLine, simulate, uniaxial, view } from '../../kernel/index.ts';
import { copper } from '../solver/helpers.ts';
import { expectClose } from '../support/close.ts';
import { scratchFolder } from '../support/scratch.ts';
import { VIRIDIS, brightness, count, decode, distance } from './pixels.ts';

const sceneOf = (figure: View) => figure.content().spec;

/** A column of the surfaces of one role, as it is sent. */
function drawn(figure: View, table: string, column: string, role = 'body'): number[] {
  const { spec, tables } = figure.content();
  return spec.surfaces
    .filter((surface) => surface.role === role)
    .flatMap((surface) => [...tables.find(({ key }) => key === surface[table]).columns[column]]);
}

function pictureOf(figure: View) {
  const path = join(scratchFolder(), 'view.png');
  figure.save(path, { scale: 1, width: 400 });
  return decode(readFileSync(path));
}

let bar: Run;
beforeAll(async () => {
  bar = await simulate({
    mesh: Mesh.voronoi({ cells: [4, 4, 4], grains: 6, seed: 1 }),
    material: copper,
    orientations: Orientations.random(6, { seed: 1 }),
    loading: uniaxial({ axis: 'z', rate: 1e-3, strain: 0.003, steps: 3 }),
  });
});

describe('a quadratic beam in pure bending', () => {
  let beam: Run;
  beforeAll(async () => {
    const loads = [
      Load.fixed('xmin', 'x'),
      Load.fixed({ point: [0, 1, 0] }, 'y'),
      Load.traction('xmax', ([, y]) => [1 - y, 0, 0]),
    ];
    beam = await simulate({
      mesh: Mesh.rectangle({ cells: [2, 1], size: [4, 2] }),
      order: 2,
      material: elastic({ E: 1e6, nu: 0 }),
      solver: { tolerance: 1e-8 },
      loading: { loads, duration: 1, steps: 1 },
    });
  });

  test('is drawn with its exact stress at every vertex, however far it is deformed', () => {
    for (const [name, component, exact] of [
      ['stress', 'xx', (y) => 1 - y],
      ['vonMises', undefined, (y) => Math.abs(1 - y)],
    ] as const) {
      const figure = view(beam, name, { component, deformation: 1e5, subdivision: 6 });
      const ys = drawn(figure, 'undeformed', 'position').filter((_, at) => at % 3 === 1);
      const expected = ys.map((y) => exact(y + sceneOf(figure).origin[1]));
      expectClose(drawn(figure, 'values', 'value'), expected, 1e-4);
      expect(sceneOf(figure).caption).toBe('step 1, time 1  ·  deformation × 100000');
    }
    expectClose(
      sceneOf(view(beam, 'stress', { component: 11, range: 'run' })).colorScale.max,
      1,
      1e-4,
    );
    expect(sceneOf(view(beam, 'stress', { resolved: false })).caption).toContain('element means');
  });

  test('gives its stress along a line, with gaps beyond the body', () => {
    const line = { from: [1, -1], to: [1, 2], points: 7 };
    const column = [...alongLine(beam, 'stress', line).getChild('stress_11')];
    expect(column.slice(0, 2)).toEqual([null, null]);
    expectClose(column.slice(2), [1, 0.5, 0, -0.5, -1], 1e-4);
    const { spec, tables } = plotAlongLine(beam, 'stress', { ...line, component: 'xx' }).content();
    expect(spec.panels[0].y.label).toBe('stress 11, sample frame (MPa)');
    expectClose(tables[0].columns.y.slice(2), column.slice(2), 1e-12);
    expect(() => alongLine(beam, 'stress', { from: [9, 9], to: [8, 8] })).toThrow(
      'misses the mesh',
    );
  });
});

describe('a bar of linear elements in tension', () => {
  test('is stretched everywhere in the sample frame, and names the frame', () => {
    const figure = view(bar, 'elasticStrain', { component: 'zz' });
    expect(sceneOf(figure).quantity.name).toBe('elastic strain 33, sample frame');
    expect(sceneOf(figure).colorScale.min).toBeGreaterThan(0);
    expect(
      sceneOf(view(bar.collection(), 'elasticStrain', { component: 'zz' })).colorScale,
    ).toEqual(sceneOf(figure).colorScale);
    figure.update({ frame: 'crystal' });
    expect(sceneOf(figure).quantity.name).toBe('elastic strain 33, crystal frame');
    expect(sceneOf(figure).colorScale.min).toBeLessThan(0);
    const handed = view(bar.field('elasticStrain'), { component: 'zz' });
    expect(String(handed)).toBe('View of elastic strain 33, crystal frame\nelement means');
    expect(() => handed.update({ frame: 'sample' })).toThrow('cannot be shown in the sample frame');
  });

  test('says what it shows, or has no caption', () => {
    const figure = view(bar, 'strain');
    expect(sceneOf(figure).caption).toBe(
      'step 3, time 3, overall strain zz 0.3 %  ·  element means',
    );
    figure.update({ resolved: true });
    expect(sceneOf(figure).caption).not.toContain('means');
    figure.update({ field: 'stress', step: 2 });
    expect(sceneOf(figure).warning).toMatch(/only element means.*resolved: true/);
    expect(sceneOf(view(bar, { caption: false })).caption).toBe('');
    expect(sceneOf(view(bar, { title: 'A', caption: 'B' })).caption).toBe('A  ·  B');
  });

  test('has contours through smoothed means, or tells why it has none', () => {
    const plain = pictureOf(view(bar, { smooth: true }));
    const lined = pictureOf(view(bar, { contours: 10 }));
    const isLine = (color, x, y) => brightness(color) < 0.8 * brightness(plain.at(x, y));
    expect(count(lined, isLine)).toBeGreaterThan(1000);
    expect(sceneOf(view(bar, { contours: 5 })).caption).toContain('element means, smoothed within');
    const warningOf = (...given) => sceneOf(view(bar, ...given)).warning;
    expect(warningOf({ contours: 5 })).toBe('');
    expect(warningOf({ contours: 5, smooth: false })).toMatch(/no contours.*each element/);
    expect(warningOf([1, 2, 3, 4, 5, 6], { contours: 5 })).toMatch(/no contours.*each grain/);
    expect(warningOf('grain', { contours: 5 })).toMatch(/Only a field of numbers/);
    expect(warningOf({ isosurfaces: [-5] })).toMatch(/does not take these values/);
  });

  test('saves its steps as frames on one scale of colours', () => {
    const [figure, folder] = [view(bar, 'plasticWork', { height: 160 }), scratchFolder()];
    const size = { width: 240 };
    figure.saveAnimation(join(folder, 'frames', '##.png'), size);
    expect(readdirSync(join(folder, 'frames'))).toEqual(['00.png', '01.png', '02.png', '03.png']);
    const frames = ['01', '03'].map((name) =>
      decode(readFileSync(join(folder, 'frames', `${name}.png`))),
    );
    const green = frames.map((frame) =>
      count(frame, ([red, level], x) => x < 130 && level > red + 70),
    );
    expect([green[0], green[1] > 500]).toEqual([0, true]);
    figure.saveAnimation(join(folder, 'run.png'), { ...size, steps: [1, 3], fps: 4 });
    const film = UPNG.decode(new Uint8Array(readFileSync(join(folder, 'run.png'))).buffer);
    expect(film.frames.map(({ delay }) => delay)).toEqual([250, 250]);
    figure.save(join(folder, 'run.gif'), size);
    const gif = readFileSync(join(folder, 'run.gif'));
    expect([gif.toString('latin1', 0, 6), gif.readUInt16LE(6)]).toEqual(['GIF89a', 240]);
    expect(gif.toString('latin1').split('!ù\u0004')).toHaveLength(5);
    expect(sceneOf(figure).settings).toMatchObject({ step: 3, range: 'step' });
    expect(() => figure.saveAnimation(join(folder, 'run.mp4'))).toThrow('ffmpeg');
    expect(() => view(bar.mesh).saveAnimation(join(folder, 'no.gif'))).toThrow(
      'only a view of a run',
    );
  });
});

describe("a user's own values", () => {
  const mesh = Mesh.rectangle({ cells: [4, 1], grains: [5, 5, 2, 9] });
  const shown = (...given) => {
    const figure = view(mesh, ...given);
    figure.update({ subdivision: 1 });
    return drawn(figure, 'values', 'value').filter((_, at) => at % 4 === 0);
  };

  test('colour elements or grains, by their number or by their keys', () => {
    expect(shown([1, 2, null, 4])).toEqual([1, 2, NaN, 4]);
    expect(shown(Float32Array.of(20, 50, 90))).toEqual([50, 50, 20, 90]);
    const rows = [
      { grain: 9, size: 3, other: 0 },
      { grain: 5, size: 1, other: 0 },
    ];
    expect(shown(rows, { column: 'size' })).toEqual([1, 1, NaN, 3]);
    const grains = bar.grains();
    const [byTable, byColumn] = [
      view(bar, grains, { column: 'vonMises' }),
      view(bar, grains.getChild('vonMises')),
    ];
    expect(drawn(byTable, 'values', 'value')).toEqual(drawn(byColumn, 'values', 'value'));
    expect(sceneOf(byTable).quantity).toEqual({ name: 'von Mises stress', unit: 'MPa' });
    byTable.update({ column: 'elasticStrain_33' });
    expect(sceneOf(byTable).quantity.name).toBe('elastic strain 33, crystal frame');
    expect(sceneOf(view(mesh, ['hard', 'soft', 'hard'])).legend.svg).toMatch(/hard.*soft/);
  });

  test.each([
    [[[1, 2]], /2 values, but the mesh has 4 elements and 3 grains/],
    [[[1, 'two', 3]], /entry 1 of the values must be a number/],
    [
      [
        [
          { grain: 5, a: 1 },
          { grain: 5, a: 2 },
        ],
      ],
      /several rows for grain 5/,
    ],
    [[[{ grain: 1, a: 1 }]], /grain 1, which the mesh lacks/],
    [[[{ grain: 5, size: 1, b: 2 }], { column: 'sise' }], /Did you mean 'size'/],
    [['grain', { column: 'a' }], /need a table/],
  ])('%j are refused', (given, message) => expect(() => view(mesh, ...given)).toThrow(message));

  test('are not guessed at where they could belong to either', () => {
    const shuffled = Mesh.rectangle({ cells: [2, 1], grains: [2, 1] });
    expect(() => view(shuffled, [10, 20])).toThrow(/by: 'element' or by: 'grain'/);
    expect(drawn(view(shuffled, [10, 20], { by: 'grain' }), 'values', 'value')[0]).toBe(20);
  });
});

test.each(['hexahedron', 'tetrahedron', 'wedge'])(
  'the isosurface of r² in %s cells is a sphere',
  (shape) => {
    const mesh = Mesh.box({ cells: [2, 2, 2], shape });
    const field = Field.project(mesh, { order: 2 }, (x) =>
      x.reduce((sum, c) => sum + (c - 0.5) ** 2, 0),
    );
    const points = drawn(view(field, { isosurfaces: [0.16] }), 'positions', 'position');
    let [area, miss] = [0, 0];
    for (let at = 0; at < points.length; at += 9) {
      const [u, v] = [3, 6].map((to) => [0, 1, 2].map((k) => points[at + to + k] - points[at + k]));
      area +=
        Math.hypot(
          ...[0, 1, 2].map(
            (k) => u[(k + 1) % 3] * v[(k + 2) % 3] - u[(k + 2) % 3] * v[(k + 1) % 3],
          ),
        ) / 2;
      miss = Math.max(miss, Math.abs(Math.hypot(...points.slice(at, at + 3)) - 0.4));
    }
    // A chord h of up to 0.14 misses the sphere by h²/8r.
    expect(miss).toBeLessThan(0.14 ** 2 / (8 * 0.4));
    expectClose(area, 4 * Math.PI * 0.16, 0.01);
  },
);

test('one value has one colour on every face, unless the light is on', () => {
  const field = Field.project(Mesh.box({ cells: [1, 1, 1] }), {}, () => 3);
  const share = (lit) => {
    const picture = pictureOf(view(field, { range: [0, 4], lit }));
    const near = (most) =>
      count(picture, (color, x) => x < 300 && distance(color, VIRIDIS[3]) < most);
    return near(4) / near(90);
  };
  expect(share(undefined)).toBeGreaterThan(0.97);
  expect(share(true)).toBeLessThan(0.5);
});

test.each(['quadrilateral', 'triangle'])(
  '%s patches finer than the pixels give the same picture',
  (shape) => {
    const field = Field.project(
      Mesh.rectangle({ cells: [30, 30], shape }),
      { order: 2 },
      ([x, y]) => x * x + y,
    );
    const [whole, thinned] = [2, 7].map((subdivision) =>
      pictureOf(view(field, { subdivision, edges: false })),
    );
    expect(count(thinned, (color, x, y) => distance(color, whole.at(x, y)) > 8)).toBe(0);
  },
);

test('a map opens flat with a true scale bar, and a block of grains does not', () => {
  const slab = (layers) => Mesh.voronoi({ cells: [12, 8, layers], size: [60, 40, 5], grains: 9 });
  const map = { mesh: slab(1), orientations: Orientations.random(9), lengthUnit: 'µm' };
  const scene = sceneOf(view({ ...map, phaseDetails: [{ name: 'Ti', lattice: 'hcp' }] }));
  expect(scene.settings).toMatchObject({ camera: { elevation: 90 }, scaleBar: true, lit: false });
  expect(scene.legend.svg).toContain('hexagonal');
  for (const [zoom, text, length] of [
    [1, '20 µm', 20],
    [10, '2 µm', 2],
  ]) {
    const seen = projection(scene, { ...scene.home, zoom }, 900);
    const { boxes, labels } = overlay(scene, seen, 900);
    expect(labels.map((label) => label.text)).toContain(text);
    expectClose(boxes.find(({ isInk }) => isInk).box[2], length * seen.scale, 1e-12);
  }
  expect(sceneOf(view(slab(6))).settings).toMatchObject({
    camera: { elevation: 24 },
    scaleBar: false,
  });
});

test('the camera and the cut of one view set up another', () => {
  const first = view(bar, {
    camera: { azimuth: 140, zoom: 2 },
    cut: { normal: 'x', position: 0.3 },
  });
  expect(first.camera).toEqual({ azimuth: 140, elevation: 24, zoom: 2, pan: [0, 0] });
  const second = view(bar, { camera: first.camera, cut: first.cut });
  expect(sceneOf(second).plane).toEqual(sceneOf(first).plane);
});
