import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { ticks } from '../../kernel/display/shared/ticks.ts';
import { columnOf } from '../../kernel/display/tables.ts';
import { type Chart, Mesh, plot, plotLatticeStrain, plotStressStrain } from '../../kernel/index.ts';
import { readLatticeStrains, readTensileTest } from '../../kernel/index.ts';
import { Recorder } from '../../kernel/results/recorder.ts';
import { scratchFolder } from '../support/scratch.ts';
import { bodyIn, count, decode, distance } from './pixels.ts';

/**
 * A synthetic linear run, of modulus 100 GPa, whose {200} planes stretch by 1.2 times the strain.
 */
function linearRun(stressUnit: string | undefined, megapascals = 1) {
  const mesh = Mesh.box({ cells: [1, 1, 1] });
  const recorder = Recorder.start({
    mesh,
    order: 1,
    phases: [{ name: 'copper', lattice: 'fcc' }],
    stressUnit,
  });
  for (let step = 0; step <= 4; step++) {
    const strain = step / 1000;
    recorder.record({
      ...{ step, time: step, timeStep: 1 },
      averages: {
        stress: [0, 0, (1e5 * strain) / megapascals, 0, 0, 0],
        deformationGradient: [1, 0, 0, 0, 1, 0, 0, 0, Math.exp(strain)],
      },
      fields: {
        orientation: Float64Array.of(1, 0, 0, 0),
        elasticStrain: Float64Array.of(-0.4 * strain, 0, 1.2 * strain, 0, 0, 0),
      },
    });
  }
  recorder.finish('finished');
  return recorder.run;
}

function file(name: string, lines: string[]) {
  const path = join(scratchFolder(), name);
  writeFileSync(path, lines.join('\n'));
  return path;
}

const tensileTest = () =>
  readTensileTest(
    file('test.csv', [
      'True strain (%),True stress (MPa)',
      '0,0',
      '0.1,110',
      '0.2,220',
      '0.3,330',
      '0.5,400',
    ]),
  );
const diffraction = () =>
  readLatticeStrains(
    file('peaks.csv', [
      'Stress (MPa),002 (microstrain),002 error (microstrain),111 (microstrain)',
      '100,1100,50,700',
      '200,2200,60,1400',
      '300,3300,70,2100',
    ]),
  );

/** Every series of a panel, with its numbers rounded. */
function seriesOf(chart: Chart, panel = 0) {
  const content = chart.content();
  return content.spec.panels[panel].series.map((series) => {
    const [x, y, xError] = ['x', 'y', 'xError'].map((name) =>
      Array.from(columnOf(content, series.table, name) ?? [], (value) => +value.toFixed(6) + 0),
    );
    return { ...series, x, y, xError };
  });
}

describe('plotStressStrain', () => {
  test('sets runs in other units against a test, with their residuals', async () => {
    const chart = plotStressStrain(linearRun('GPa', 1000), linearRun('MPa'), await tensileTest(), {
      names: ['A', 'B'],
    });
    const { panels, note } = chart.content().spec;
    expect(panels.map(({ y }) => y.label)).toEqual(['True stress zz (MPa)', 'Residual (MPa)']);
    const line = { style: 'line', x: [0, 0.1, 0.2, 0.3, 0.4], y: [0, 100, 200, 300, 400] };
    expect(seriesOf(chart)).toMatchObject([
      { name: 'test.csv', style: 'points' },
      { name: 'A', ...line },
      { name: 'B', ...line },
    ]);
    const [, residual] = seriesOf(chart, 1);
    expect(residual).toMatchObject({
      x: [0, 0.1, 0.2, 0.3],
      y: [0, -10, -20, -30],
      color: seriesOf(chart)[1].color,
    });
    expect(note).toContain('A − test.csv: RMS 18.7 MPa, largest 30 MPa');
  });

  test('never draws a run a thousand times off', async () => {
    const measured = await tensileTest();
    expect(() => plotStressStrain(linearRun(undefined, 1000), measured)).toThrow(/stressUnit/);
    expect(() => plotStressStrain(linearRun('MPa', 1000), measured)).toThrow(/another unit/);
    const chart = plotStressStrain([linearRun(undefined, 1000), linearRun('MPa')], measured, {
      stressUnit: 'GPa',
      unit: 'kPa',
    });
    expect(seriesOf(chart).map(({ y }) => y.at(-1))).toEqual([4e5, 4e5, 4e5]);
  });

  test('says what is wrong with its arguments', () => {
    expect(() => plotStressStrain()).toThrow(/nothing to plot/);
    expect(() => plotStressStrain(Promise.resolve())).toThrow(/await/);
    expect(() => plotStressStrain('a.csv')).toThrow(/source 1 must be a run/);
    expect(() => plotStressStrain(linearRun('MPa'), { residual: true })).toThrow(/'residuals'/);
  });
});

describe('plotLatticeStrain', () => {
  const along = (direction: 'x' | 'z', run = linearRun('GPa', 1000)) =>
    run.latticeStrains({ hkl: '200', direction });

  test('gives a reflection one colour, however it is spelt, detected or obtained', async () => {
    const chart = plotLatticeStrain([along('z'), along('x')], await diffraction());
    const [loading, transverse, measured, other] = seriesOf(chart);
    expect(loading).toMatchObject({
      x: [0, 1200, 2400, 3600, 4800],
      y: [0, 100, 200, 300, 400],
      dashes: [],
    });
    expect(transverse).toMatchObject({ x: [0, -400, -800, -1200, -1600], color: loading.color });
    expect(transverse.dashes).not.toEqual([]);
    expect(measured).toMatchObject({
      style: 'points',
      xError: [50, 60, 70],
      color: loading.color,
      legend: '{200}',
    });
    expect(other.color).not.toBe(loading.color);
    expect(chart.content().spec.panels).toHaveLength(1);
  });

  test('draws residuals, deviations, and against strain or time', async () => {
    const compared = plotLatticeStrain(along('z'), await diffraction(), { residuals: true });
    expect(seriesOf(compared, 1)[0]).toMatchObject({ x: [100, 200, 300], y: [100, 200, 300] });
    expect(seriesOf(plotLatticeStrain(along('z'), { deviation: true }))[0].x).toEqual([
      0, 0, 0, 0, 0,
    ]);
    expect(seriesOf(plotLatticeStrain(along('z'), { against: 'strain' }))[0].x).toEqual([
      0, 0.1, 0.2, 0.3, 0.4,
    ]);
    expect(seriesOf(plotLatticeStrain(along('z'), { against: 'time' }))[0].x).toEqual([
      0, 1, 2, 3, 4,
    ]);
  });

  test('questions units, and axes that a measurement lacks', async () => {
    const measured = await diffraction();
    expect(() => plotLatticeStrain(along('z', linearRun(undefined)), measured)).toThrow(
      /stressUnit/,
    );
    expect(() => plotLatticeStrain(along('z', linearRun('MPa', 1000)), measured)).toThrow(
      /another unit/,
    );
    expect(() => plotLatticeStrain(along('z'), measured, { against: 'time' })).toThrow(
      /has no time/,
    );
  });
});

describe('plot', () => {
  test('takes columns of a table, with their unit', () => {
    const chart = plot(linearRun('MPa').averages, { x: 'time', y: 'stress_33' });
    expect(chart.content().spec.panels[0].y.label).toBe('stress_33 (MPa)');
    expect(seriesOf(chart)[0].y).toEqual([0, 100, 200, 300, 400]);
    expect(() => plot(linearRun('MPa').averages, { y: 'stress33' })).toThrow(/'stress_33'/);
    expect(() => plot({ x: [1], y: [1] }, { log: 'y', yRange: [0, 9] })).toThrow(/yRange.*above 0/);
    expect(() => plot({ x: [1, 2], y: [1] })).toThrow(/2 values of x but 1 of y/);
  });

  test('saves a picture in which a power law is straight on logarithmic axes, with its gap', () => {
    const x = [1, 3, 10, 30, 100, 300, 1000, 3000, 10_000];
    const path = join(scratchFolder(), 'chart.png');
    plot({ x, y: x.map((value) => (value === 30 ? null : value ** 2)) }, { log: 'both' }).save(
      path,
      { scale: 1 },
    );
    const picture = decode(readFileSync(path));
    const curve = bodyIn(picture);
    const isDrawn = (u: number) => {
      const { x, y } = curve.pixel(u, u);
      return (
        count(
          picture,
          (color, i, j) => Math.hypot(i - x, j - y) < 3 && distance(color, [26, 127, 193]) < 30,
        ) > 0
      );
    };
    expect([0.1, 0.2, 0.45, 0.7, 0.9].map(isDrawn)).toEqual([true, true, false, true, true]);
  });
});

test('ticks are round numbers within their range', () => {
  const labels = (...args: Parameters<typeof ticks>) => ticks(...args).map(({ label }) => label);
  expect(labels(-0.3, 0.31, 3)).toEqual(['−0.2', '0', '0.2']);
  expect(labels(0, 4.2e-6, 2)).toEqual(['0', '2×10⁻⁶', '4×10⁻⁶']);
  expect(labels(1e-6, 1, 3, true)).toEqual(['10⁻⁶', '10⁻⁴', '10⁻²', '10⁰']);
});
