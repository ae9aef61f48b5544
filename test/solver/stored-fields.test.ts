import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { tableFromIPC, type Table } from 'apache-arrow';
import { expect, test } from 'vitest';
import { Orientations } from '../../kernel/crystal/orientations.ts';
import { j2, preset } from '../../kernel/materials/public.ts';
import { Mesh } from '../../kernel/mesh/mesh.ts';
import { uniaxial } from '../../kernel/solver/public.ts';
import { simulate } from '../../kernel/solver/simulate.ts';
import { expectClose } from '../support/close.ts';
import { scratchFolder } from '../support/scratch.ts';
import { copper } from './helpers.ts';

const gapsOf = (values: (number | null)[]) => values.map((value) => value === null);
const namesOf = (table: Table) => table.schema.fields.map(({ name }) => name);

test.each([
  { shape: 'hexahedron', material: [copper] },
  {
    shape: 'tetrahedron',
    material: [copper, preset('titanium'), j2({ E: 7e4, nu: 0.3, yieldStress: 40 })],
  },
] as const)(
  'the files that the threads fill hold the plain tables: $shape',
  async ({ shape, material }) => {
    const options = {
      mesh: Mesh.voronoi({ cells: [7, 7, 7], shape, grains: 7, seed: 1 }),
      material: [...material],
      phases: [0, 1, 2, 3, 4, 5, 6].map((grain) => 1 + (grain % material.length)),
      orientations: Orientations.random(7, { seed: 1 }),
      loading: uniaxial({ axis: 'z', rate: 1e-3, strain: 0.003, steps: 3 }),
      threads: 2,
    };
    const out = join(scratchFolder(), 'run');
    const [kept] = [await simulate(options), await simulate({ ...options, out })];
    for (const step of [1, 3]) {
      for (const name of ['elements', 'grains', 'nodes'] as const) {
        const stored = tableFromIPC(readFileSync(join(out, name, `00000${step}.arrow`)));
        const plain = kept[name](step);
        expect(namesOf(stored)).toEqual(namesOf(plain));
        for (const column of namesOf(plain)) {
          const [ours, theirs] = [stored, plain].map((table) => [...table.getChild(column)!]);
          expect(gapsOf(ours), column).toEqual(gapsOf(theirs));
          expectClose(ours.map(Number), theirs.map(Number), 1e-12, column);
        }
      }
    }
  },
);
