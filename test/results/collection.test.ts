import { describe, expect, test } from 'vitest';
import { Field } from '../../kernel/fem/field.ts';
import { Space } from '../../kernel/fem/space.ts';
import { Mesh } from '../../kernel/mesh/mesh.ts';
import { DataCollection } from '../../kernel/results/collection/collection.ts';
import { BufferView } from '../../kernel/results/collection/tree.ts';

const mesh = Mesh.box({ cells: [2, 1, 1], grains: [1, 2] });
const position = () => Field.project(mesh, { order: 1 }, (x) => [...x]);

test('the tree follows the Mesh Blueprint, over the arrays of the mesh itself', () => {
  const collection = new DataCollection(mesh, { cycle: 3, time: 1.5 });
  const tree = collection.blueprint;
  collection.timeStep = 0.5;
  expect(['cycle', 'time', 'time_step'].map((name) => tree.number(`state/${name}`))).toEqual([
    3, 1.5, 0.5,
  ]);
  expect(tree.view('coordsets/coords/values/y')).toMatchObject({
    offset: 1,
    stride: 3,
    length: 12,
  });
  expect(tree.view('coordsets/coords/values/y').buffer).toBe(mesh.vertices);
  expect(tree.text('topologies/mesh/elements/shape')).toBe('hex');
  expect(tree.view('topologies/mesh/elements/connectivity').buffer).toBe(mesh.elementVertices);
  expect(tree.text('topologies/mesh/boundary_topology')).toBe('boundary');
  expect([...tree.view('fields/mesh_material_attribute/values').toArray()]).toEqual([1, 2]);
  expect([...tree.view('fields/boundary_material_attribute/values').toArray()].sort()).toEqual([
    1, 1, 2, 3, 3, 4, 4, 5, 6, 6,
  ]);
  expect(collection.verify()).toEqual([]);
});

test('a field is registered, found and removed without a copy', () => {
  const collection = new DataCollection(mesh);
  const field = position();
  collection.register('x', field);
  expect(collection.field('x')).toBe(field);
  field.values[5] = 42;
  expect(collection.blueprint.view('fields/x/values/x2').at(1)).toBe(42);
  expect(collection.blueprint.text('fields/x/basis')).toBe('H1_3D_P1');
  expect(collection.index.number('fields/x/number_of_components')).toBe(3);
  expect(collection.buffers.names).toEqual([]);
  expect([collection.remove('x'), collection.remove('x')]).toEqual([true, false]);
  expect([collection.blueprint.has('fields/x'), collection.index.has('fields/x')]).toEqual([
    false,
    false,
  ]);
  expect(field.values[5]).toBe(42);
});

test("fields lie in the collection's own buffers, alone or together", () => {
  const collection = new DataCollection(mesh);
  const space = Space.quadrature(mesh, 3);
  const state = collection.createBuffer('state', 16 * 7);
  collection.allocate('stress', space, { shape: [6], buffer: 'state' });
  collection.allocate('hardness', space, { buffer: 'state', offset: 96 }).values.fill(2);
  expect([state[95], state[96]]).toEqual([0, 2]);
  expect(collection.field('hardness').integrate()).toBeCloseTo(2, 14);
  expect(collection.blueprint.text('fields/stress/basis')).toBe('QF_3_6');
  collection.allocate('own', space);
  expect(collection.buffers.names).toEqual(['state', 'own']);
  collection.remove('own');
  expect(collection.buffers.names).toEqual(['state']);
  expect(collection.verify()).toEqual([]);
  expect(() => collection.allocate('more', space, { buffer: 'state', offset: 100 })).toThrow(
    'needs 116 numbers',
  );
});

test('a field of another mesh, a reserved name and an unknown name are refused', () => {
  const collection = new DataCollection(Mesh.box({ cells: [1, 1, 1] }));
  expect(() => collection.register('x', position())).toThrow('another mesh');
  expect(() => new DataCollection(mesh).register('mesh_nodes', position())).toThrow(
    'must be a name',
  );
  expect(() => new DataCollection(mesh).register('speed', position()).field('sped')).toThrow(
    "Did you mean 'speed'?",
  );
});

describe('verify', () => {
  test.each([
    ['state/time', 'noon', 'state/time must be a number'],
    ['topologies/mesh/coordset', 'other', 'there is no coordsets/other'],
    ['topologies/mesh/elements/shape', 'hexa', "Did you mean 'hex'?"],
    ['topologies/mesh/elements/connectivity', new Int32Array(15), 'ends before element 1'],
    ['topologies/boundary/elements/connectivity', new Int32Array(40).fill(12), 'uses vertex 12'],
    ['coordsets/coords/values/z', new Float64Array(11), 'different lengths'],
    ['fields/x/topology', 'skin', 'there is no topologies/skin'],
    ['fields/x/association', 'edge', "must be 'element' or 'vertex'"],
    ['fields/x/values', new Float64Array(11), 'has 11 values, but needs 12'],
    ['fields/x/values', new BufferView(new Float64Array(12), 1, 1, 12), 'outside its buffer'],
    ['fields/cubic/values', new Float64Array(3), 'has 3 values, but needs 112'],
  ])('finds a wrong %s', (path, content, message) => {
    const collection = new DataCollection(mesh).register('x', position());
    collection.allocate('cubic', Space.continuous(mesh, 3));
    collection.blueprint.set(path, content);
    expect(collection.verify()).toEqual([expect.stringContaining(message)]);
  });
});
