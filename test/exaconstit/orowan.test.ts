import { expect, test } from 'vitest';
import { cross, dot, type Vector3 } from '../../kernel/array/vector3.ts';
import { Orientations } from '../../kernel/crystal/orientations.ts';
import { rotateBack } from '../../kernel/crystal/rotation.ts';
import { readExaConstit } from '../../kernel/formats/exaconstit/deck.ts';
import type { Material } from '../../kernel/materials/material.ts';
import type { SlipLaw } from '../../kernel/materials/slip-law.ts';
import { Load } from '../../kernel/solver/loads/load.ts';
import { materialPoint, taylor } from '../../kernel/solver/taylor.ts';
import { expectClose } from '../support/close.ts';
import { grainbook } from '../support/cli.ts';
import { runsAllTests } from '../support/extent.ts';
import { collectNotices } from '../support/files.ts';
import { scratchFolder } from '../support/scratch.ts';
import { smallDeck } from './support.ts';

/** The parameters of ExaCMech's own tests, in Mbar, µm and µs. */
function properties({ count = 12, interaction = [1], geometry = [] as number[] } = {}) {
  const flow = [1, 300, 1e-4, 1e-3, 1e5, 0.02, 1e4, 2e4, 0.004, 0.28, 1.34, 1e-4];
  const densities = [0.01, 0.04].flatMap((each) => new Array(count).fill(each));
  const law = [...flow, ...interaction, 2e-4, 6e-4, 1e-3, 2.5e-3, ...densities, ...geometry];
  return [3, 2e-5, 1e-10, ...geometry, 3, 1, 1, ...law, 1.7, -6e-3];
}

const deckOf = (shortcut: string, values: number[]) =>
  smallDeck(
    {
      'Model.ExaCMech.shortcut': shortcut,
      'Properties.Matl_Props.num_props': undefined,
      'Properties.temperature': 300,
    },
    { 'props.txt': values.join('\n') },
  ).file;

const materialOf = async (shortcut: string, values: number[]) =>
  ((await readExaConstit(deckOf(shortcut, values))).material as Material[])[0];

// ExaCMech's test_orowan_px draws these, strains them alike, and records the mean axial deviator.
// prettier-ignore
const DRAWN = [
  [-0.072625, -0.647152, 0.407465, -0.640228], [0.036422, 0.815423, 0.036791, -0.576546],
  [0.208809, 0.090605, 0.959181, 0.167813], [0.763983, 0.586222, -0.095664, -0.252036],
  [-0.215141, 0.409653, -0.293002, -0.836689], [-0.347916, -0.234828, -0.907357, 0.022677],
  [-0.785759, -0.011564, -0.162207, -0.596773], [-0.061332, 0.713844, 0.313496, -0.623206],
  [0.786292, 0.451879, -0.187969, 0.377118], [0.714426, 0.027409, -0.168130, 0.678658],
  [-0.936020, -0.093356, -0.335414, 0.051471], [0.955945, -0.005852, -0.231726, -0.180108],
  [-0.285223, -0.750146, -0.464338, 0.374592], [0.437172, -0.524578, -0.384558, 0.621139],
  [0.064605, -0.065893, 0.577179, -0.811387], [0.399343, -0.009947, 0.362531, -0.842020],
];

test.each([
  ['evptn_FCC_C', 0.0081242716836088],
  ['evptn_BCC_C', 0.0026093700951796],
])('%s gives the stress that ExaCMech records for 16 grains', async (shortcut, expected) => {
  collectNotices();
  const rate = { xx: -5e-7, yy: -5e-7, zz: 1e-6, yz: 0, xz: 0, xy: 0 };
  const run = await taylor({
    material: await materialOf(shortcut, properties()),
    orientations: Orientations.fromQuaternions(DRAWN),
    loading: { loads: [Load.mean({ rate })], duration: 2e5, steps: 200 },
    saveEvery: 0,
  });
  const [xx, yy, zz] = run.averagesAt().stress;
  // ExaCMech holds a step's dislocation velocity while the density grows, which overshoots at first.
  expectClose(zz - (xx + yy + zz) / 3, expected, 5e-3);
});

test("the forest is that of ExaCMech's recorded step of hardening", async () => {
  // There a shear of 0.001 on one system takes its mobile density from 0.01 to this, by backward Euler.
  const mobile = 3.217582497718392e-2;
  const root = ((mobile - 0.01) / (1000 * mobile) + 1.2e-7 * mobile) / 1.5e-3;
  const { slip } = (await materialOf('evptn_FCC_C', properties())).parameters;
  const [row] = (slip as SlipLaw).parameters.forest as number[][];
  expectClose(0.04 * row.reduce((sum, entry) => sum + entry), root ** 2, 1e-9);
});

test('a matrix goes by rows in the order of the systems, and 24 systems add {112}', async () => {
  const interaction = Array.from({ length: 576 }, (_, at) => 1 + Math.floor(at / 24));
  const { law, phase } = await materialOf('evptn_BCC_D_24', properties({ count: 24, interaction }));
  expect([3, 12].map((i) => phase.systems![i].label)).toEqual(['(011)[11-1]', '(-211)[111]']);
  const { start, width } = law.fields.strengths;
  const strengths = Array.from(law.initialState([1, 0, 0, 0], 1)).slice(start, start + width);
  expectClose(
    strengths,
    strengths.map((_, i) => 1e-4 * Math.sqrt(24 * (i + 1) * 0.04)),
    1e-12,
  );
});

test.runIf(runsAllTests)(
  'a matrix of ones acts as one number, and 24 systems are softer than 12',
  async () => {
    collectNotices();
    const stressOf = async (shortcut: string, count: number, entries: number) => {
      const interaction = new Array(entries).fill(12 / count);
      const run = await taylor({
        material: await materialOf(shortcut, properties({ count, interaction })),
        orientations: Orientations.fromQuaternions(DRAWN),
        loading: { loads: [Load.mean({ rate: { zz: 1e-6 } })], duration: 2e4, steps: 20 },
      });
      return run.averagesAt().stress[2];
    };
    const [of12, of24] = [
      await stressOf('evptn_BCC_C', 12, 1),
      await stressOf('evptn_BCC_C_24', 24, 1),
    ];
    expectClose(await stressOf('evptn_BCC_D', 12, 144), of12, 1e-4);
    expectClose(await stressOf('evptn_BCC_D_24', 24, 576), of24, 1e-4);
    expect(of24).toBeLessThan(of12);
  },
);

test.runIf(runsAllTests)('the non-Schmid model slips as its projection says', async () => {
  collectNotices();
  const omega = [0.3, 0.2, 0.15];
  const interaction = new Array(144).fill(1);
  const material = await materialOf('evptn_BCC_E', properties({ interaction, geometry: omega }));
  const orientation = Orientations.fromQuaternions([0.5, 0.7, 0.1, 0.5]);
  const axis = rotateBack(orientation.quaternions, [0, 0, 1]);
  for (const stress of [2e-3, -2e-3]) {
    const loading = { loads: [Load.mean({ stress: { zz: stress } })], steps: [1e-3] };
    const run = await materialPoint({ material, orientation, loading });
    const on = (a: Vector3, b: Vector3) => stress * dot(a, axis) * dot(b, axis);
    const drives = material.phase.systems!.map(({ normal: m, direction }) =>
      Math.max(
        ...[1, -1].map((sense) => {
          const s = direction.map((x) => sense * x) as Vector3;
          const other = m.map((x, i) => x / 2 + Math.sqrt(0.75) * cross(s, m)[i]) as Vector3;
          const terms = [on(other, s), -on(m, cross(s, m)), on(other, cross(other, s))];
          return on(m, s) + dot(omega as Vector3, terms as Vector3);
        }),
      ),
    );
    const plain = await materialOf('evptn_BCC_C', properties());
    const expected = drives.map((tau) => plain.law.crystal!.flowRule()(tau)[0]);
    expectClose(run.field('slipRates').values.map(Math.abs), expected, 0.02);
  }
});

test('a value out of range, and a list of another length, are refused at their place', async () => {
  await expect(materialOf('evptn_FCC_C', properties().with(24, -1))).rejects.toThrow(
    /props\.txt, line 25: property 25 of 49: mobile0\[1\]/,
  );
  await expect(materialOf('evptn_BCC_D', properties())).rejects.toThrow(/gives 49 .* takes 192/);
});

test.runIf(runsAllTests)('grainbook run takes such a deck', () => {
  const { status, stdout, stderr } = grainbook(
    ['run', deckOf('evptn_FCC_C', properties())],
    scratchFolder(),
  );
  expect(status, stderr).toBe(0);
  expect(stdout).toContain('Finished at step 10');
});
