// The fixtures were written by the first release, whose crystals kept no equivalent plastic strain.
import { cpSync } from 'node:fs';
import { expect, test } from 'vitest';
import { Orientations } from '../../kernel/crystal/orientations.ts';
import { j2, preset } from '../../kernel/materials/public.ts';
import { Mesh } from '../../kernel/mesh/mesh.ts';
import { uniaxial } from '../../kernel/solver/public.ts';
import { simulate } from '../../kernel/solver/simulate.ts';
import { taylor } from '../../kernel/solver/taylor.ts';
import { expectClose } from '../support/close.ts';
import { collectNotices } from '../support/files.ts';
import { fixture } from '../support/reference.ts';
import { scratchFolder } from '../support/scratch.ts';

const pull = uniaxial({ rate: 1e-3, strain: 0.002, steps: 8 });
const orientations = Orientations.random(3, { seed: 1 });
const automatic = { loads: pull.loads, duration: 2 };

test.each([
  [
    'mesh',
    (options) =>
      simulate({
        mesh: Mesh.box({ cells: [3, 1, 1], size: [3, 1, 1], grains: [1, 2, 3] }),
        material: [
          preset('copper'),
          preset('ferrite'),
          j2({ E: 200e3, nu: 0.3, yieldStress: 100 }),
        ],
        phases: [1, 2, 3],
        orientations,
        loading: [pull, pull],
        ...options,
      }),
  ],
  [
    'taylor',
    (options) =>
      taylor({
        material: preset('copper'),
        orientations,
        loading: [automatic, automatic],
        ...options,
      }),
  ],
])('a checkpoint of format 1 goes on as an unbroken run does: %s', async (name, run) => {
  const notices = collectNotices();
  const out = scratchFolder();
  cpSync(fixture('results', `format-1-${name}`), out, { recursive: true });
  const [resumed, unbroken] = [await run({ out, resume: true }), await run({})];
  expectClose(resumed.times.at(-1), 4, 1e-9);
  expectClose(resumed.averagesAt().stress, unbroken.averagesAt().stress, 5e-3);
  for (const field of ['accumulatedSlip', 'orientation']) {
    const [ours, theirs] = [resumed, unbroken].map((each) =>
      each.field(field).values.subarray(0, 2),
    );
    expectClose(ours, theirs, 0.02);
  }
  expect(notices()).toContain('plasticStrain counts from here');
  expectClose(resumed.field('plasticStrain').values[0], 0.002, 0.15);
});
