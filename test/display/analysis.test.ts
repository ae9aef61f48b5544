// A user's own analysis: tables in and out of Arquero, in scripts and in cells.
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { desc, fromArrow, op } from 'arquero';
import { beforeAll, describe, expect, test } from 'vitest';
import { columnOf } from '../../kernel/display/tables.ts';
import * as grainbook from '../../kernel/index.ts';
import { sharedKernel } from '../support/shared-kernel.ts';

const { Load, Mesh, Orientations, plot, preset, simulate, toCsv, uniaxial } = grainbook;
const problem = {
  mesh: Mesh.voronoi({ cells: [3, 3, 3], grains: 5, seed: 1 }),
  material: preset('copper'),
  orientations: Orientations.random(5, { seed: 1 }),
  progress: false,
};
let run: grainbook.Run;
beforeAll(async () => {
  run = await simulate({ ...problem, loading: uniaxial({ rate: 1e-3, strain: 1e-3, steps: 2 }) });
});

function drawn(chart: grainbook.Chart) {
  const content = chart.content();
  return content.spec.panels[0].series.map(({ name, table }) => {
    const [x, y] = ['x', 'y'].map((axis) => [...columnOf(content, table, axis)!]);
    return { name, x, y };
  });
}

test('grouping the elements by grain gives the table of grains, and a join lines them up', () => {
  const mine = fromArrow(run.elements())
    .derive({ force: (d) => d.stress_33 * d.volume })
    .groupby('grain')
    .rollup({ mean: (d) => op.sum(d.force) / op.sum(d.volume) })
    .join(fromArrow(run.grains()), 'grain')
    .filter((d) => d.grain > 1)
    .orderby(desc('grain'));
  const [{ x, y }] = drawn(plot(mine, { x: 'mean', y: 'stress_zz' }));
  expect(y).toEqual([...run.grains().getChild('stress_33')!].slice(1).reverse());
  x.forEach((mean, i) => expect(mean).toBeCloseTo(y[i], 9));
  expect(toCsv(mine.select('grain').filter((d) => d.grain !== 4))).toBe('grain\n5\n3\n2\n');
});

test('every kind of our tables passes through Arquero unchanged', () => {
  const tables = [
    ...[
      run.averages,
      run.nodes(),
      run.latticeStrains({ hkl: ['111', '200'], direction: 'z', tolerance: 40 }),
    ],
    grainbook.schmidFactors(problem.orientations, { lattice: 'fcc' }),
    grainbook.statistics(run, 'vonMises', { by: 'grain' }),
    grainbook.boundaryMeasures(run),
    grainbook.slipActivity(run),
  ];
  for (const table of tables) expect(toCsv(fromArrow(table))).toBe(toCsv(table));
});

test('plain rows are plotted and written, with their gaps', () => {
  const rows = [
    { alloy: 'Cu', strain: 1, stress: 10 },
    { alloy: '=Al', strain: 2, stress: NaN },
    { alloy: 'Cu', strain: 3, stress: 30, note: 'a, b' },
  ];
  expect(drawn(plot(rows, { by: 'alloy' }))).toEqual([
    { name: 'Cu', x: [1, 3], y: [10, 30] },
    { name: '=Al', x: [2], y: [NaN] },
  ]);
  expect(toCsv(rows)).toBe(`alloy,strain,stress,note\nCu,1,10,\n"'=Al",2,,\nCu,3,30,"a, b"\n`);
  expect(drawn(plot([{ x: 1, y: 2 }]))).toEqual([{ name: '', x: [1], y: [2] }]);
  expect(drawn(plot(run.averages.toArray(), { x: 'step', y: 'step' }))[0].x).toEqual([0, 1, 2]);
  expect(() => plot(rows)).toThrow(/'alloy' has the text 'Cu' in row 1.*by: 'alloy'/);
  expect(() => toCsv([1, 2] as never)).toThrow(/an Arquero table, or a list of rows/);
});

test('an axis has no unit where the table knows only the dimension', () => {
  const [{ x, y }] = plot(run.averages, { x: 'time', y: 'stress_33' }).content().spec.panels;
  expect([x.label, y.label]).toEqual(['time', 'stress_33 (MPa)']);
});

test('loads take components in digits as in letters', async () => {
  const end = async (rate: object, stress: object, until: object) => {
    const loading = { loads: [Load.mean({ rate, stress })], duration: 1, steps: 4, until };
    return (await simulate({ ...problem, loading })).averagesAt().stress;
  };
  const inDigits = await end({ 33: 1e-3 }, { 11: 5 }, { 33: 30 });
  expect(inDigits).toEqual(await end({ zz: 1e-3 }, { xx: 5 }, { zz: 30 }));
  expect(inDigits[0]).toBeGreaterThan(1);
  expect(() => Load.mean({ rate: { zz: 1, 33: 2 } })).toThrow(/zz twice/);
});

describe('in a cell', () => {
  const { kernel, valueOf } = sharedKernel();
  /** The matches at the bar. */
  async function completions(text: string) {
    const [code, cursor_pos] = [text.replace('|', ''), text.indexOf('|')];
    const { matches, cursor_start } = await kernel.request('complete_request', {
      code,
      cursor_pos,
    });
    return matches.map((match: string) => code.slice(0, cursor_start).split(/['"]/).at(-1) + match);
  }

  test('Arrow and Arquero can be imported, with their types, and a table shows as one', async () => {
    const { data, id: first } =
      await kernel.run(`import { Table, tableFromArrays } from 'apache-arrow';
      import * as aq from 'arquero';
      const run = await simulate({ mesh: Mesh.box({ cells: [1, 1, 1] }), material: elastic({ E: 1, nu: 0 }),
        loading: uniaxial({ rate: 1, strain: 0.01, steps: 2 }), progress: false });
      const own: Table = tableFromArrays({ step: Int32Array.of(1, 2), name: ['<b>', 'last'] });
      const joined = aq.fromArrow(run.averages).join(aq.fromArrow(own)).select('step', 'name');
      plot(joined, { x: 'step', y: 'step', show: false });
      joined.derive({ twice: (d) => 2 * d!.step })`);
    expect(data['text/html']).toContain('<td>1</td><td>&lt;b&gt;</td><td>2</td>');
    expect(await valueOf('run.averages instanceof Table')).toBe('true');
    const { id } = await kernel.run('const n: string = own.numRows, m: string = joined.numRows()');
    await expect.poll(() => kernel.output(id).stderr.match(/'number' is not/g)).toHaveLength(2);
    expect(kernel.output(first).stderr).toBe('');
  });

  test('Tab completes the names of fields, averages and columns', async () => {
    expect(await completions(`view(run, 'vonM|`)).toEqual(['vonMises']);
    expect(await completions(`run.field("disp|", 1)`)).toEqual(['displacement']);
    expect(await completions(`view(run, { field: 'hydro|' })`)).toEqual(['hydrostatic']);
    expect(await completions(`run.average('deformationG|')`)).toEqual(['deformationGradient']);
    expect(await completions(`plot(run.grains(), { y: ['stress_3|'] })`)).toEqual(['stress_33']);
    expect(await completions(`joined.groupby('na|')`)).toEqual(['name']);
    expect(await completions(`view(run, { colorMap: 'vir|' })`)).toEqual(['viridis']);
  });

  test('Tab completes paths', async () => {
    mkdirSync(join(kernel.folder, 'my data'));
    for (const name of ['stress 1.csv', '.hidden']) {
      writeFileSync(join(kernel.folder, 'my data', name), '');
    }
    expect(await completions(`await readTensileTest('my|`)).toEqual(['my data/']);
    expect(await completions(`const path = "my data/|"`)).toEqual(['my data/stress 1.csv']);
    expect(await completions(`writeCsv(joined, 'na|')`)).toEqual([]);
  });
});
