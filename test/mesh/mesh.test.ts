import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { Domain } from '../../kernel/fem/public.ts';
import { ElementMap } from '../../kernel/mesh/element-map.ts';
import { Mesh } from '../../kernel/mesh/public.ts';
import { ALL_SHAPES, bend, mixedSolid, periodicSquare, scrambled, unitBox } from './samples.ts';

const cube = unitBox('hexahedron', 1).asData();
const plain = { vertices: cube.vertices, shapes: 'hexahedron' };

describe('refinement', () => {
  test.each([...ALL_SHAPES, 'mixed'])(
    'of curved %s elements keeps geometry and grains',
    (shape) => {
      const straight = scrambled(shape === 'mixed' ? mixedSolid() : unitBox(shape));
      const mesh = bend(
        straight.withGrains(([x]) => (x < 0.5 ? 2 : 5)),
        3,
      );
      const fine = mesh.refine().checkQuality();
      expect(fine.elementCount).toBe(mesh.elementCount * 2 ** mesh.dimension);
      expect(fine.faces.exteriorCount).toBe(mesh.faces.exteriorCount * 2 ** (mesh.dimension - 1));
      const measures = (m) =>
        [Domain.ofElements(m, 5), Domain.ofBoundary(m, 'xmin'), Domain.ofBoundary(m, 5)].map((d) =>
          d.measure(),
        );
      expect(measures(fine)).toEqual(measures(mesh).map((value) => expect.closeTo(value, 11)));
    },
  );

  test('keeps sets, and the direction of a tagged interior surface', () => {
    const bar = Mesh.box({ cells: [2, 1, 1] }).asData();
    const mesh = new Mesh({
      ...bar,
      faceGroups: [{ name: 'cut', attribute: 9, vertices: [1, 7, 10, 4] }],
      elementSets: [['right', [1]]],
      vertexSets: [['edge', [0, 1, 2]]],
    }).refine(2);
    expect(Domain.ofElements(mesh, 'right').integrate(([x]) => x)).toBeCloseTo(3 / 8, 12);
    expect(mesh.vertexSets.get('edge')).toHaveLength(9);
    expect(Domain.ofInteriorFaces(mesh, 'cut').integrate((_, at) => at.normal[0])).toBeCloseTo(
      -1,
      12,
    );
    expect(Domain.ofInteriorFaces(mesh, 9).size).toBe(16);
    expect(new Mesh(mesh.asData()).faces.elements).toEqual(mesh.faces.elements);
  });

  test('keeps a periodic mesh closed', () => {
    const mesh = periodicSquare().refine();
    expect([mesh.vertexCount, mesh.faces.exteriorCount]).toEqual([36, 0]);
    expect(mesh.volume).toBeCloseTo(1, 12);
    expect(Domain.ofInteriorFaces(mesh).measure()).toBeCloseTo(12, 12);
  });

  test('does not let tetrahedra degenerate', () => {
    const vertices = [0, 0, 0, 1, 0.1, 0, 0.7, 0.8, 0.1, 0.2, 0.3, 0.6];
    const mesh = new Mesh({ vertices, shapes: 'tetrahedron', elementVertices: [0, 1, 2, 3] });
    const worst = (times) => Math.max(...mesh.refine(times).quality().aspectRatio);
    expect(worst(4)).toBeLessThan(worst(1) * (1 + 1e-9));
  });
});

describe('locating', () => {
  test.each(['hexahedron', 'tetrahedron', 'wedge', 'triangle'])(
    'inverts curved %s elements',
    (shape) => {
      const mesh = bend(unitBox(shape, 3), 3);
      const map = new ElementMap(mesh);
      const share = fc.integer({ min: 0, max: 10 }).map((i) => i / 30);
      const findsAgain = (element, reference) => {
        const x = [...map.setElement(element).at(reference).position];
        const found = mesh.locate(x);
        const image = [...map.setElement(found.element).at(found.reference).position];
        expect(image).toEqual(x.map((value) => expect.closeTo(value, 12)));
        expect(Math.min(...found.reference)).toBeGreaterThan(-1e-9);
      };
      fc.assert(
        fc.property(fc.nat(mesh.elementCount - 1), fc.tuple(share, share, share), findsAgain),
        { seed: 1 },
      );
      expect(mesh.locate([0.5, -0.3, 0])).toBeUndefined();
    },
  );

  test('works on a surface, and far from the origin at any scale', () => {
    const saddle = unitBox('triangle').transform(([x, y]) => [x, y, x * y], { order: 2 });
    expect([saddle.dimension, saddle.spaceDimension]).toEqual([2, 3]);
    expect(saddle.locate([0.8, 0.6, 0.48]).element).toBe(6);
    expect(saddle.locate([0.8, 0.6, 0.49])).toBeUndefined();
    const tiny = Mesh.box({ cells: [2, 2, 2], size: [1e-9, 1e-9, 1e-9], origin: [1e-3, 0, 0] });
    expect(tiny.checkQuality().locate([1e-3 + 7e-10, 1e-10, 6e-10]).element).toBe(5);
  });
});

describe('quality', () => {
  test('is the same by the short cut for linear hexahedra and by the general map', () => {
    const mesh = bend(unitBox('hexahedron'), 1);
    const map = new ElementMap(mesh).setElement(3);
    const gauss = [0.5 - Math.sqrt(1 / 12), 0.5 + Math.sqrt(1 / 12)];
    const values = [0, 1, 2, 3, 4, 5, 6, 7].map((q) => {
      const { jacobian: j, determinant } = map.at([
        gauss[q & 1],
        gauss[(q >> 1) & 1],
        gauss[q >> 2],
      ]);
      return [0, 1, 2].reduce(
        (value, c) => value / Math.hypot(j[c], j[3 + c], j[6 + c]),
        determinant,
      );
    });
    expect(mesh.quality().scaledJacobian[3]).toBeCloseTo(Math.min(...values), 13);
  });

  test('names inverted, folded and flat elements', () => {
    const bar = Mesh.box({ cells: [3, 1, 1], size: [3, 1, 1] }).asData();
    const withLastAt = (x) =>
      new Mesh({ ...bar, vertices: bar.vertices.map((v, i) => (i % 3 === 0 && v === 3 ? x : v)) });
    expect(() => withLastAt(1.5).checkQuality()).toThrow(
      /^Element 2 is inverted: its volume is -0.5/,
    );
    expect(() => withLastAt(2).checkQuality()).toThrow(/^Element 2 is flat/);
    expect(withLastAt(1.5).quality()).toMatchObject({ inverted: [2], flat: [], isValid: false });
    const folded = new Mesh({ ...bar, vertices: bar.vertices.with(9, 0.5) });
    expect(() => folded.checkQuality()).toThrow(/^Element 2 is inverted in part/);
    const clockwise = {
      vertices: [0, 0, 0, 0, 1, 0, 1, 0, 0],
      shapes: 'triangle',
      elementVertices: [0, 1, 2],
    };
    expect(() => new Mesh(clockwise).checkQuality()).toThrow(/its area is -0.5/);
  });
});

describe('the constructor', () => {
  test('drops vertices that no element uses', () => {
    const mesh = new Mesh({
      vertices: [9, 9, 9, 0, 0, 0, 1, 0, 0, 0, 1, 0],
      shapes: 'triangle',
      elementVertices: [1, 2, 3],
      faceGroups: [{ attribute: 7, vertices: [3, 2, -1, -1] }],
      vertexSets: [['some', [0, 3]]],
    });
    expect([mesh.vertexCount, mesh.spaceDimension, [...mesh.vertexSets.get('some')]]).toEqual([
      3,
      2,
      [2],
    ]);
    expect(Domain.ofBoundary(mesh, 7).measure()).toBeCloseTo(Math.SQRT2, 12);
  });

  test.each([
    [{ elementVertices: [0, 1, 3, 2, 4, 5, 7, 8] }, /element 0 uses vertex 8/],
    [{ elementVertices: [0, 1, 3, 2, 4, 5, 7] }, /need 8 vertex numbers/],
    [{ elementVertices: [0, 1, 3, 2, 4, 5, 7, 7] }, /twice in element 0/],
    [{ elementVertices: [] }, /no elements/],
    [{ elementVertices: undefined }, /elementVertices is missing/],
    [{ shapes: 'pyramid' }, /cannot be 'pyramid'/],
    [{ attribute: [1] }, /Did you mean 'attributes'/],
    [{ vertices: cube.vertices.with(4, NaN) }, /Vertex 1 has the coordinate NaN/],
    [{ attributes: [1, 2] }, /1 elements but 2 attributes/],
    [{ order: 2 }, /needs nodes/],
    [{ faceGroups: [{ name: 'a', vertices: [0, 1, 2, 7] }] }, /'a'.*not a face of any element/],
    [{ faceGroups: [{ atribute: 3, vertices: [] }] }, /Did you mean 'attribute'/],
    [{ faceGroups: [{ name: 'a', vertices: [0, 1, 2] }] }, /four vertices for each face/],
    [{ elementSets: [['a', [1]]] }, /holds element 1, which does not exist/],
    [{ elementVertices: [1, 2, 3].flatMap(() => [...cube.elementVertices]) }, /listed twice/],
  ])('refuses %j', (change, message) => {
    expect(() => new Mesh({ ...plain, elementVertices: cube.elementVertices, ...change })).toThrow(
      message,
    );
  });
});
