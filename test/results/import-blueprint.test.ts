import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { conduitHdf5 } from '../../kernel/formats/results/blueprint/conduit-hdf5.ts';
import { toSidre } from '../../kernel/formats/results/blueprint/sidre.ts';
import { openRun } from '../../kernel/formats/results/open-run.ts';
import { DataGroup } from '../../kernel/results/collection/tree.ts';
import { collectNotices } from '../support/files.ts';
import { scratchFolder } from '../support/scratch.ts';

function opened(content: object | string, name = 'mesh.json') {
  const file = join(scratchFolder(), name);
  writeFileSync(file, typeof content === 'string' ? content : JSON.stringify(content));
  return openRun(file);
}

const perElement = (values) => ({ association: 'element', topology: 'mesh', values });
const mesh = (coords, topology, fields = {}) => ({
  coordsets: { coords },
  topologies: { mesh: { coordset: 'coords', ...topology } },
  fields,
});
const uniform = (x: number, fields = {}) =>
  mesh(
    { type: 'uniform', dims: { i: 3, j: 2 }, origin: { x }, spacing: { dy: 3 } },
    { type: 'uniform' },
    fields,
  );

/** A unit square at x, with all four edges tagged, as a rank tags its seam too. */
const square = (x: number) => ({
  state: { cycle: 4, time: 2.5 },
  coordsets: {
    coords: {
      type: 'explicit',
      values: { x: Float64Array.of(x, x + 1, x + 1, x), y: Float64Array.of(0, 0, 1, 1) },
    },
  },
  topologies: {
    mesh: {
      type: 'unstructured',
      coordset: 'coords',
      elements: { shape: 'quad', connectivity: Int32Array.of(0, 1, 2, 3) },
    },
    boundary: {
      type: 'unstructured',
      coordset: 'coords',
      elements: { shape: 'line', connectivity: Int32Array.of(0, 1, 1, 2, 2, 3, 3, 0) },
    },
  },
  fields: {
    element_attribute: perElement(Int32Array.of(x + 1)),
    boundary_attribute: { ...perElement(Int32Array.of(11, 12, 13, 14)), topology: 'boundary' },
    many: perElement(
      Object.fromEntries(Array.from({ length: 12 }, (_, i) => [`v${i}`, Float64Array.of(i)])),
    ),
    // The vertices, the middles of the edges, and the centre, of the function x.
    x: {
      basis: 'H1_2D_P2',
      topology: 'mesh',
      values: Float64Array.of(0, 1, 1, 0, 0.5, 1, 0.5, 0, 0.5).map((dx) => x + dx),
    },
  },
});

test.each(['hdf5', 'sidre_hdf5'])(
  'domains in files of %s are joined along their seam',
  async (protocol) => {
    const folder = scratchFolder();
    mkdirSync(join(folder, 'parts'));
    for (const rank of [0, 1]) {
      const domain = new DataGroup(square(rank));
      const tree =
        protocol === 'hdf5'
          ? domain
          : new DataGroup({ datagroup: toSidre(new DataGroup({ blueprint: domain })) });
      writeFileSync(join(folder, 'parts', `part_00${rank}.hdf5`), await conduitHdf5(tree));
    }
    const root = {
      number_of_files: 2,
      file_pattern: 'elsewhere/parts/part_%03d.hdf5',
      protocol: { name: protocol },
    };
    writeFileSync(join(folder, 'a.root'), await conduitHdf5(new DataGroup(root)));
    const run = await openRun(join(folder, 'a.root'));
    const { faces, attributes } = run.mesh;
    expect([run.steps, run.times, [...attributes]]).toEqual([[4], [2.5], [1, 2]]);
    expect([
      faces.interiorCount,
      faces.exteriorCount,
      faces.attributes.filter(Boolean).length,
    ]).toEqual([1, 6, 6]);
    expect(run.field('x').at([1.3, 0.2])).toBeCloseTo(1.3, 14);
    expect(run.field('many').at([0.5, 0.5])).toEqual([...Array(12).keys()]);
  },
);

describe('text', () => {
  test('may hold several uniform domains, with ghosts', async () => {
    const run = await opened({
      domain_000000: uniform(0, { f: perElement([1, 2]) }),
      domain_000001: uniform(1, { f: perElement([2, 'nan']), ascent_ghosts: perElement([1, 0]) }),
    });
    expect([run.mesh.volume, run.mesh.faces.interiorCount]).toEqual([expect.closeTo(9, 13), 2]);
    expect([...run.field('f').values]).toEqual([1, 2, NaN]);
  });

  test('may be YAML, of a rectilinear grid', async () => {
    const run = await opened(
      `coordsets: {c: {type: rectilinear, values: {x: [0, 1, 3], y: [0, 2], z: [0, 1]}}}
topologies: {t: {type: rectilinear, coordset: c}}
fields: {f: {association: vertex, topology: t, values: [0, 1, 3, 0, 1, 3, 0, 1, 3, 0, 1, 3]}}`,
      'mesh.yaml',
    );
    expect(run.field('f').integrate()).toBeCloseTo(9, 13);
  });

  test('may be base64 with a schema', async () => {
    const bytes = Buffer.concat([
      Buffer.from(Float64Array.of(0, 9, 2, 9).buffer),
      Buffer.from('rectilinear\0coords\0'),
    ]);
    const text = (offset, length) => ({ dtype: 'char8_str', number_of_elements: length, offset });
    const x = { dtype: 'float64', number_of_elements: 2, offset: 0, stride: 16 };
    const schema = mesh(
      { type: text(32, 12), values: { x, y: x } },
      { type: text(32, 12), coordset: text(44, 7) },
    );
    expect(
      (await opened({ schema, data: { base64: bytes.toString('base64') } })).mesh.volume,
    ).toBeCloseTo(4, 13);
  });

  test('with a pyramid on a cube becomes tetrahedra that fit together', async () => {
    collectNotices();
    const values = {
      x: [0, 1, 1, 0, 0, 1, 1, 0, 0.5],
      y: [0, 0, 1, 1, 0, 0, 1, 1, 0.5],
      z: [0, 0, 0, 0, 1, 1, 1, 1, 2],
    };
    const elements = {
      shape: 'mixed',
      shape_map: { hex: 1, pyramid: 2 },
      shapes: [1, 2],
      connectivity: [0, 1, 2, 3, 4, 5, 6, 7, 5, 6, 7, 4, 8],
    };
    const run = await opened(
      mesh(
        { type: 'explicit', values },
        { type: 'unstructured', elements },
        { f: perElement([0, 3]) },
      ),
    );
    expect([run.mesh.volume, run.field('f').integrate()]).toEqual([
      expect.closeTo(4 / 3, 13),
      expect.closeTo(1, 13),
    ]);
    expect(run.mesh.faces.exteriorCount).toBe(14);
  });

  test('whose mesh moves between cycles gives a displacement', async () => {
    const folder = scratchFolder();
    for (const cycle of [0, 2])
      writeFileSync(join(folder, `a_00000${cycle}.json`), JSON.stringify(uniform(cycle)));
    expect((await openRun(join(folder, 'a.json'))).field('displacement', 2).at([1, 1])).toEqual([
      expect.closeTo(2, 13),
      0,
      0,
    ]);
  });

  const points = { type: 'explicit', values: { x: [0, 1, 0], y: [0, 0, 1] } };
  test.each([
    ['{"a": ', 'cannot be read as JSON'],
    [{ a: 1 }, 'holds no Blueprint mesh'],
    [uniform(0, { f: perElement([1]) }), 'the field f has 1 values, but needs 2'],
    [
      mesh({ type: 'uniform', dims: { i: 1e6, j: 1e6 } }, { type: 'uniform' }),
      'coordsets/coords/dims',
    ],
    [
      mesh(points, { type: 'unstructured', elements: { shape: 'tri', connectivity: [0, 1, 3] } }),
      'uses vertex 3',
    ],
    [
      mesh(points, { type: 'unstructured', elements: { shape: 'polyhedral' } }),
      "'polyhedral' is not supported",
    ],
    [
      { file_pattern: 'gone_%06d.json', number_of_files: 1e9 },
      'its piece gone_000000.json is missing',
    ],
  ])('is refused by name if it is faulty (%#)', async (content, message) => {
    await expect(opened(content)).rejects.toThrow(new RegExp(`mesh\\.json: .*${message}`));
  });
});

test('a stress that is no tensor has no invariants, and keeps those of its file', async () => {
  const run = await opened(
    uniform(0, { stress: perElement([1, 2]), vonMises: perElement([3, 4]) }),
  );
  expect(run.fieldNames()).not.toContain('hydrostatic');
  expect([...run.field('vonMises').values]).toEqual([3, 4]);
});
