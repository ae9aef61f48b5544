import { expect, test } from 'vitest';
import { seededRandom } from '../../kernel/base/random.ts';
import { Machine } from '../../kernel/compute/machine.ts';
import { Orientations } from '../../kernel/crystal/orientations.ts';
import { Space } from '../../kernel/fem/space.ts';
import { BlockMatrix, newVector } from '../../kernel/linalg/matrix.ts';
import { Smoother } from '../../kernel/linalg/smoother.ts';
import { neoHookean } from '../../kernel/materials/public.ts';
import { programOf } from '../../kernel/materials/programs.ts';
import { Mesh } from '../../kernel/mesh/mesh.ts';
import { Assembler } from '../../kernel/solver/elements/assembler.ts';
import { groupElements } from '../../kernel/solver/elements/element-block.ts';
import { Nodes } from '../../kernel/solver/elements/nodes.ts';
import { microstructureOf } from '../../kernel/solver/phases.ts';
import { expectClose } from '../support/close.ts';
import { backendFor } from '../support/machine.ts';
import { copper } from './helpers.ts';

const rubber = neoHookean({ E: 300, nu: 0.4 });

test.each([
  { shape: 'hexahedron', cells: [7, 7, 7], order: 1, isBbar: false, threads: 3 },
  { shape: 'hexahedron', cells: [5, 3, 3], order: 1, isBbar: true, threads: 1 },
  { shape: 'hexahedron', cells: [3, 1, 3], order: 3, isBbar: true, threads: 2 },
  { shape: 'tetrahedron', cells: [3, 3, 5], order: 2, isBbar: false, threads: 2 },
  { shape: 'wedge', cells: [3, 3, 3], order: 1, isBbar: true, threads: 1 },
  { shape: 'quadrilateral', cells: [7, 5], order: 2, isBbar: true, threads: 1 },
] as const)(
  'the assembled stiffness acts as the plain tangent forces do: $shape of order $order, B-bar $isBbar',
  async ({ shape, cells, order, isBbar, threads }) => {
    const random = seededRandom(1);
    const mesh = Mesh.voronoi({ cells: [...cells], shape, grains: 4, seed: 1 });
    const given = {
      material: [copper, rubber],
      phases: [1, 2, 1, 2],
      orientations: Orientations.random(4, { seed: 1 }),
    };
    const microstructure = microstructureOf(mesh.grains, given, 'test');
    const nodes = new Nodes(Space.continuous(mesh, order));
    const machine = Machine.acquire(
      await backendFor(given.material.map(({ law }) => programOf(law, false))),
      threads,
    );
    const assembler = new Assembler(machine, nodes, groupElements(nodes.space, microstructure), {
      microstructure,
      isBbar: () => isBbar,
      schemes: { endKinematics: false, laggedHardening: false },
      localTolerance: 1e-8,
    });
    // Enough to yield the crystal, and to give the rubber a stress that stiffens it.
    assembler.increments.forEach(
      (_, i, all) => (all[i] = i % 3 < cells.length ? 0.01 * nodes.spacing * random.normal() : 0),
    );
    await assembler.update({ step: 1, time: 0, timeStep: 1 }, 'cold', async () => {});

    const rows = machine.array(Int32Array, nodes.count);
    rows.forEach((_, node) => (rows[node] = node));
    const matrix = new BlockMatrix(assembler.pattern(rows, nodes.count, false));
    new Smoother(matrix);
    for (const block of assembler.blocks) block.locateIn(matrix, rows);
    matrix.values.fill(NaN);
    assembler.assemble(matrix, rows);

    const [x, product] = [0, 1].map(() => newVector(machine, nodes.count));
    x.forEach((_, i) => (x[i] = i % 4 < cells.length ? random.normal() : 0));
    matrix.multiply(product, x);
    const narrowed = (vector: Float32Array) =>
      Float64Array.from(vector).filter((_, i) => i % 4 < 3);
    const [ours, plain] = [narrowed(product), assembler.tangentTimes(narrowed(x)).slice()];
    machine.release();
    expect(plain.some((force) => force !== 0)).toBe(true);
    // Node by node, since the rubber is a thousand times softer than the crystal.
    for (let at = 0; at < plain.length; at += 3)
      expectClose(ours.subarray(at, at + 3), plain.subarray(at, at + 3), 1e-4);
  },
);
